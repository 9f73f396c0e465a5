import { describe, expect, test } from "vitest";
import { constant, defineProblem, exp, max, quadraticForm, square, sum } from "../../model/api.js";
import { compile } from "../../model/compile.js";
import { processes } from "../../process/processes.js";
import { ownDiscretization } from "../../tree/own-tree.js";
import { randomProblem } from "../random-models.testkit.js";
import { noScaling } from "../scaling.js";
import { fillSlots } from "../slots.js";
import { solveAt } from "../solve.testkit.js";
import { certify, settle } from "./certificate.js";
import { softened } from "./models.testkit.js";
import { probabilitiesUnder, weigh } from "./objective.js";
import { assemble } from "./program.js";
import { withPenaltiesMarked } from "./relaxation.js";

const process = processes.independent({ demand: { law: "uniform", upper: 8 } });
const problem = (stage, horizon = 1) => defineProblem({ name: "test", horizon, process, stage });

function trucks(s) {
  if (s.k === 0) return s.cost(s.variable("trucks", { lower: 0, integer: true }).times(3));
  s.cost(max(s.xi.demand.minus(s.previous("trucks").times(2)), 0).times(4));
}

test("integer variables take whole values", async () => {
  // Demand is 1, 3, 5 or 7. Two trucks cost 6 + 4, three 9 + 1, and the relaxation's 2.5 cost 7.5 + 2.
  const { status, value, lower, upper, firstStage } = await solveAt(problem(trucks), 4);
  expect(status).toBe("optimal");
  for (const number of [value, lower, upper]) expect(number).toBeCloseTo(10, 7);
  expect([2, 3]).toContain(firstStage.trucks);
});

test("a model that only its integer variables make infeasible says so", async () => {
  const odd = (s) => s.equal(s.variable("x", { lower: 0, upper: 5, integer: true }).times(2), 3);
  const { status, reason } = await solveAt(problem(odd, 0), 1);
  expect(status).toBe("infeasible");
  expect(reason).toContain("integer variables");
});

test.each([
  [(s) => s.cost(exp(s.variable("x"))), "stage 0 has the term exp(x)"],
  [(s) => s.atMost(square(s.variable("x")), 1), 'stage 0 has the nonlinear constraint "square(x) ≤ 1"'],
  [(s) => s.cost(square(s.variable("x", { integer: true }))), "beside integer variables"],
])("what HiGHS cannot take is refused: case %#", async (stage, message) => {
  await expect(solveAt(problem(stage), 2)).rejects.toThrow(message);
});

test.each([{}, { degenerate: true }, { quadratic: true }, { quadratic: true, degenerate: true }])(
  "the value of a random model %j does not depend on the units of its variables and rows",
  async (options) => {
    for (let seed = 0; seed < 12; seed++) {
      const plain = await solveAt(randomProblem(seed, options), 2);
      const scaled = await solveAt(randomProblem(seed, { ...options, spread: 4 }), 2);
      expect([plain.status, scaled.status], `seed ${seed}`).toEqual(["optimal", "optimal"]);
      expect(scaled.value, `seed ${seed}`).toBeCloseTo(plain.value, 7);
    }
  },
);

test("the bracket holds when the variables are 10^7 times as large as their differences", async () => {
  for (let seed = 0; seed < 30; seed++) {
    const { value } = await solveAt(randomProblem(seed), 3);
    const { status, lower, upper } = await solveAt(randomProblem(seed, { shift: 1e7 }), 3);
    expect(status, `seed ${seed}`).toBe("optimal");
    // Adding 10^7 to the model's numbers rounds each by 1e-9.
    expect(Math.max(lower - value, value - upper), `seed ${seed}`).toBeLessThan(2e-7);
  }
});

test("the certificate measures how far a claimed optimum is from the true one", () => {
  // Minimize x + 2y with x + y ≥ 1 and both in [0, 3]: the optimum is 1, at (1, 0), with the dual 1.
  const model = compile(
    problem((s) => {
      const [x, y] = s.vector("x", 2, { lower: 0, upper: 3 });
      s.atLeast(x.plus(y), 1);
      s.cost(x.plus(y.times(2)));
    }, 0),
  );
  const tree = ownDiscretization(process, 0).tree();
  const program = assemble(model, tree, fillSlots(model, tree), noScaling(model));
  const objective = weigh(program, probabilitiesUnder(program, Uint8Array.of(1)), 1e6);
  const gap = (x, dual) => certify(program, objective, Float64Array.from(x), Float64Array.of(-dual * objective.factor));
  expect(gap([1, 0], 1)).toEqual({ below: 0, doubtful: Uint8Array.of(0) });
  expect(gap([0, 1], 1).below).toBeCloseTo(1, 10);
  expect(gap([0, 1], 2).below).toBeCloseTo(3, 10);
  expect(gap([0, 1], 2).doubtful).toEqual(Uint8Array.of(1));
  expect(settle(program, Float64Array.of(0.999999, 0))).toBe(false);
  expect(settle(program, Float64Array.of(1, -1e-9))).toBe(true);
});

test("duals as large as a penalty hide no ordinary cost from the certificate", () => {
  // x = y = 0 is 3 above the optimum. The duals of the two equal rows cancel.
  const model = compile(
    problem((s) => {
      const [x, y] = s.vector("x", 2, { lower: -1, upper: 3 });
      s.equal(x, y);
      s.equal(x, y);
      s.cost(s.variable("miss", { lower: 0 }).times(1e14).minus(x));
    }, 0),
  );
  const tree = ownDiscretization(process, 0).tree();
  const program = withPenaltiesMarked(assemble(model, tree, fillSlots(model, tree), noScaling(model)));
  const objective = weigh(program, probabilitiesUnder(program, Uint8Array.of(1)), 1e6);
  const duals = Float64Array.of(1e14, -1e14).map((dual) => dual * objective.factor);
  expect(certify(program, objective, new Float64Array(3), duals).below).toBeCloseTo(3, 6);
});

const lots = (M) =>
  defineProblem({
    ...{ name: "lots", horizon: 2, process: processes.independent({ d: { law: "lognormal", logStd: 0.2 } }) },
    stage(s) {
      const stock = s.variable("stock", { lower: 0 });
      if (s.k === 0) s.equal(stock, 0);
      else {
        const lost = s.variable("lost", { lower: 0 });
        s.equal(stock, sum(s.previous("stock"), s.previous("make"), lost).minus(s.xi.d));
        s.cost(stock.times(0.9).plus(lost.times(20)));
      }
      if (s.k === 2) return;
      const [make, open] = [
        s.variable("make", { lower: 0 }),
        s.variable("open", { lower: 0, upper: 1, integer: true }),
      ];
      s.atMost(make, open.times(M));
      s.cost(open.times(1.5).plus(make));
    },
  });

test.each([10, 1e9, 1e18])("lot sizing with M = %d has the value that SciPy finds with a tight one", async (M) => {
  expect((await solveAt(lots(M), 3)).value).toBeCloseTo(5.459644773, 8);
});

test("a constant beside M (1 − z) keeps its digits", async () => {
  function stage(s) {
    const [start, late] = [
      s.variable("start", { lower: 0 }),
      s.variable("late", { lower: 0, upper: 1, integer: true }),
    ];
    s.atLeast(start.plus(constant(1).minus(late).times(1e15)), 2.3);
    s.cost(start.minus(late.times(3)));
  }
  const { value, firstStage } = await solveAt(problem(stage, 0), 1);
  expect([value, firstStage]).toEqual([expect.closeTo(-0.7, 12), { start: expect.closeTo(2.3, 12), late: 1 }]);
});

test("a battery with a penalty of 1e9 has the value that SciPy finds with a hard constraint", async () => {
  const price = processes.gaussian({ field: "P", initial: 50, mean: 50 + 15 * Math.sin(1), covariance: 19.7 ** 2 });
  function stage(s) {
    const [bought, sold] = ["in", "out"].map((name) => s.variable(name, { lower: 0, upper: 50 }));
    const charge = s.variable("charge", { lower: 0, upper: 100 });
    s.equal(charge, sum(bought.times(0.898), sold.dividedBy(-0.898), s.k ? s.previous("charge") : 50));
    s.reward(sold.minus(bought).times(s.xi.P));
    if (s.k === 0) return;
    const miss = s.variable("miss", { lower: 0, upper: 1e9 });
    s.atLeast(charge.plus(miss), 50);
    s.cost(miss.times(1e9));
  }
  const battery = defineProblem({ name: "battery", sense: "maximize", horizon: 1, process: price, stage });
  expect((await solveAt(battery, 32, { rule: "gauss-hermite" })).value).toBeCloseTo(25.1242666, 6);
});

/** With x ≥ y + 1, each unit of y gains `margin`. */
const thinMargin = (margin, cap) => (s) => {
  const [x, y] = [s.variable("x", { lower: 0 }), s.variable("y", { lower: 0, upper: cap })];
  s.atLeast(x.minus(y), 1);
  s.cost(x.minus(y.times(1 + margin)));
};

test.each([
  ["a far bound that binds", thinMargin(0.5, 1e12), 1 - 0.5e12],
  ["a thin margin up to a far bound", thinMargin(1e-9, 1e6), 0.999],
  [
    "a far bound that binds beside one that does not",
    (s) => {
      thinMargin(0.5, 1e7)(s);
      s.atMost(s.variable("spare", { lower: -1e15, upper: 1e15 }), 1);
    },
    1 - 0.5e7,
  ],
  [
    "a penalty that has to be paid",
    (s) => {
      const [x, miss] = [s.variable("x", { lower: 0, upper: 1 }), s.variable("miss", { lower: 0 })];
      s.atLeast(x.plus(miss), 1.5);
      s.cost(x.plus(miss.times(1e9)));
    },
    1 + 0.5e9,
  ],
  [
    "an M that binds",
    (s) => {
      const [make, open] = [
        s.variable("make", { lower: 1 }),
        s.variable("open", { lower: 0, upper: 1, integer: true }),
      ];
      s.atMost(make, open.times(1e9));
      s.cost(open.times(5).minus(make));
    },
    5 - 1e9,
  ],
])("%s counts", async (_, stage, optimum) => {
  const { status, reason, lower, upper } = await solveAt(problem(stage, 0), 1);
  expect(status, reason).toBe("optimal");
  expect([lower / optimum, upper / optimum]).toEqual([expect.closeTo(1, 7), expect.closeTo(1, 7)]);
});

/** What else the model holds, each at no cost in the optimum. */
const BESIDE = {
  nothing: () => {},
  "a square": (s) => s.cost(square(s.variable("level").minus(2))),
  "an integer": (s) => {
    const trips = s.variable("trips", { lower: 0, integer: true });
    s.atLeast(trips.times(2), 1);
    s.cost(trips.minus(1));
  },
};

describe.each(Object.entries(BESIDE))("beside %s, in the last stage", (_, beside) => {
  const trade = (margin, limit) =>
    problem((s) => {
      if (s.k === 0) return;
      const [x, y] = [s.variable("x", { lower: 0 }), s.variable("y", { lower: 0 })];
      s.atLeast(x.minus(y), 1);
      s.cost(x.minus(y.times(1 + margin)));
      limit(s, y);
      beside(s);
    });

  test.each([
    [2 ** -37, 1e9],
    [2 ** -43, 1e12],
  ])("a margin of %d is followed to %d, which only two rows together imply", async (margin, cap) => {
    const limit = (s, y) => {
      const swapped = s.variable("swapped");
      s.atMost(y.plus(swapped), cap);
      s.atMost(y.minus(swapped), cap);
    };
    const { status, reason, value, lower, upper } = await solveAt(trade(margin, limit), 2);
    expect(status, reason).toBe("optimal");
    expect(value).toBeCloseTo(1 - margin * cap, 3);
    expect(Math.max(lower - (1 - margin * cap), 1 - margin * cap - upper)).toBeLessThanOrEqual(0);
  });

  test.each([
    [1e-9, "unbounded"],
    [1e-13, "unbounded"],
    [0, "optimal"],
    [Number.EPSILON, "optimal"],
  ])("a margin of %d with no limit is %s", async (margin, status) => {
    expect((await solveAt(trade(margin, BESIDE.nothing), 2)).status).toBe(status);
  });
});

test("costs that cancel but for rounding are no margin", async () => {
  function stage(s) {
    const spare = s.variable("spare", { lower: 0 });
    s.cost(sum(s.variable("x", { lower: 1 }), spare.times(0.3), spare.times(-0.1), spare.times(-0.2)));
    s.atLeast(spare.minus(s.variable("y", { lower: 0, upper: 1 })), 0);
  }
  expect((await solveAt(problem(stage, 0), 1)).value).toBeCloseTo(1, 10);
});

test.each([
  [73, 1e9, 3, "midpoint"],
  [79, 1e15, 5, "gauss-hermite"],
  [121, 1e7, 3, "midpoint"],
])("squares beside penalties on redundant equations: case %#", async (seed, penalty, level, rule) => {
  const hard = randomProblem(seed, { quadratic: true, horizon: 2 });
  const { value, reason } = await solveAt(softened(hard, penalty), level, { rule });
  expect(value, reason).toBeCloseTo((await solveAt(hard, level, { rule, solver: "tree" })).value, 6);
});

test("a thin margin pays for the set-up that opens it", async () => {
  const [margin, cap] = [2 ** -41, 1e10];
  function stage(s) {
    const [x, y] = [s.variable("x", { lower: 0 }), s.variable("y", { lower: 0 })];
    const open = s.variable("open", { lower: 0, upper: 1, integer: true });
    s.atLeast(x.minus(y), 1);
    s.atMost(y, open.times(cap));
    s.cost(sum(x, y.times(-1 - margin), open.times(1e-3)));
  }
  expect((await solveAt(problem(stage, 0), 1)).value).toBeCloseTo(1.001 - margin * cap, 4);
});

test("a covariance of rank 2 that was saved with 8 digits has the least variance that SciPy finds", async () => {
  const covariance = [
    [0.030787608, -0.036442475, 0.018535397, 0.011466813, -0.023781856],
    [-0.036442475, 0.058014744, 0.018535397, -0.011341149, 0.056810467],
    [0.018535397, 0.018535397, 0.12126548, 0.012974778, 0.063648667],
    [0.011466813, -0.011341149, 0.012974778, 0.0046055748, -0.0045584509],
    [-0.023781856, 0.056810467, 0.063648667, -0.0045584509, 0.073578194],
  ];
  function stage(s) {
    const x = s.vector("x", 5, { lower: 0 });
    s.equal(sum(x), 1);
    s.cost(quadraticForm(x, covariance));
  }
  expect((await solveAt(problem(stage, 0), 1)).value).toBeCloseTo(0.00162445, 8);
});

test("the bracket includes the rounding of costs of 1e9 that cancel", async () => {
  const [margin, cap] = [2 ** -37, 1e9];
  function stage(s) {
    const [x, y] = [s.variable("x"), s.variable("y", { lower: 0, upper: cap })];
    s.atLeast(x.minus(y), 1);
    s.cost(x.minus(y.times(1 + margin)));
  }
  const process = processes.independent({ unused: { law: "uniform" } });
  const { lower, upper } = await solveAt(defineProblem({ name: "test", horizon: 0, process, stage }), 1);
  expect(lower).toBeLessThanOrEqual(1 - margin * cap);
  expect(upper).toBeGreaterThanOrEqual(1 - margin * cap);
  expect(upper - lower).toBeLessThan(1e-5);
});
