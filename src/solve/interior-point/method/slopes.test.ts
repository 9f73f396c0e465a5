// Models on which a dual residual is small but stays: as a true gain, which has to be earned, or as the error of a step.
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { convexFunction, defineProblem, log, norm, power, square, sum } from "../../../model/api.js";
import { processes } from "../../../process/processes.js";
import { solveAt } from "../../solve.testkit.js";
import { solveInTwo } from "../two-variables.testkit.js";

function expectBracket({ status, reason, lower, upper }, value) {
  expect(status, reason).toBe("optimal");
  expect(lower).toBeLessThanOrEqual(value + 1e-15 * Math.abs(value));
  expect(upper).toBeGreaterThanOrEqual(value - 1e-15 * Math.abs(value));
}

/** Holds for any `cap`. An infinite one leaves the model unbounded. */
async function expectEarned(body, horizon, cap, value) {
  const solution = await solveInTwo((s, x, y) => {
    body(s, x, y);
    if (cap < Infinity) s.atMost(y, cap);
  }, horizon);
  if (cap < Infinity) expectBracket(solution, value);
  else expect(solution.status, solution.reason).toBe("unbounded");
}

describe("a thin margin", () => {
  const trade = (margin) => (s, x, y) => {
    for (const each of [x, y]) s.atLeast(each, 0);
    s.cost(x.minus(y.times(1 + margin)));
  };

  test.each([1e3, 1e6, Infinity])("of 2^-43 is earned up to %f", async (cap) => {
    const body = (s, x, y) => trade(2 ** -43)(s, x, y) ?? s.atLeast(x.minus(y), 1);
    await expectEarned(body, 0, cap, 1 - 2 ** -43 * cap);
  });

  // A newsvendor who pays 4 for a shortfall orders x − y = 1.7, and is short by 0.2 one time in five.
  test.each([
    [23, 1e3],
    [30, 1e6],
    [30, 1e12],
    [36, 1e6],
    [30, Infinity],
  ])("of 2^-%i is earned up to %f, where the next stage ties the two sides", async (digits, cap) => {
    const body = (s, x, y) => {
      const short = s.variable("short", { lower: 0 });
      trade(2 ** -digits)(s, x, y);
      s.atLeast(x.minus(y).plus(short), s.xi.u.plus(1));
      s.cost(short.times(4));
    };
    await expectEarned(body, 1, cap, 1.86 - 2 ** -digits * cap);
  });

  test("that is too thin to follow gives no value, and the reason says so", async () => {
    const { status, reason } = await solveInTwo((s, x, y) => {
      trade(2 ** -36)(s, x, y);
      s.atMost(y, 1e12);
      s.cost(square(x.minus(y).minus(s.xi.u)));
    }, 1);
    expect([status, reason]).toEqual(["failed", expect.stringMatching(/too little to follow.* [xy] \(stage 0\)/)]);
  });

  test.each([1e6, Infinity])("in a reward of 1e-16 beside costs of 1 is earned up to %f", async (cap) => {
    const body = (s, _, y) => {
      const spent = sum(s.vector("spent", 30, { lower: 1 }));
      s.atLeast(y, spent);
      s.cost(spent.minus(y.times(1e-16)));
    };
    await expectEarned(body, 0, cap, 30 - 1e-16 * cap);
  });
});

describe("a light term is followed to", () => {
  const light = (utility, limit) =>
    solveInTwo((s, x, y) => {
      s.atLeast(x, 1);
      s.atLeast(y, x);
      s.cost(x.minus(utility(y)));
      s.atMost(limit(x, y), 1e12);
    });

  test.each([
    ["a far bound", (_, y) => y],
    ["a far side, and is not taken for unbounded", (x, y) => y.plus(x).minus(1)],
  ])("%s", async (_, limit) => {
    expectBracket(await light((y) => log(y).times(1e-9), limit), 1 - 1e-9 * Math.log(1e12));
    expectBracket(await light((y) => power(y, 0.5).times(1e-11), limit), 1 - 1e-5);
  });
});

describe("along the edge of a norm", () => {
  test("a parabola is unbounded", async () => {
    const { status, reason } = await solveInTwo((s, x, y) => s.atMost(norm([y, x]), x.plus(s.xi.u)) ?? s.reward(y), 1);
    expect([status, reason]).toEqual(["unbounded", expect.stringContaining("moves y at stage 0")]);
  });

  test("a price on its axis bounds it", async () => {
    // y² ≤ 2x + 1, so y − x / 1024 is largest at y = 1024.
    const body = (s, x, y) => s.atMost(norm([y, x]), x.plus(1)) ?? s.reward(y.minus(x.dividedBy(1024)));
    expectBracket(await solveInTwo(body), -512 - 1 / 2048);
  });
});

describe("the error of a step is no slope", () => {
  const ownExp = convexFunction({ name: "ownExp", value: Math.exp, gradient: Math.exp, hessian: Math.exp });
  const functions = {
    square: ([x]) => square(x),
    power: ([x], exponent) => power(x, exponent).times(exponent < 1 && exponent > 0 ? -1 : 1),
    custom: ([x]) => ownExp(x),
    "negative-log": ([x]) => log(x).times(-1),
    norm: (members) => norm(members),
  };

  /** A fixture lists each stage's variables and rows. A number [a, b] in it stands for a + b × noise. */
  function stored(name) {
    const stages = JSON.parse(readFileSync(new URL(`../fixtures/${name}.json`, import.meta.url), "utf8"));
    function stage(s) {
      const { constant, variables, rows } = stages[s.k];
      const number = (given) => (Array.isArray(given) ? s.xi.noise.times(given[1]).plus(given[0]) : given);
      const x = variables.map(({ lower, upper }, j) => s.variable(`x${j}`, { lower, upper }));
      s.cost(sum(variables.map(({ cost }, j) => x[j].times(number(cost)))).plus(number(constant)));
      for (const { own = [], parent = [], terms = [], lower, upper } of rows) {
        const left = sum([
          ...own.map(([j, a]) => x[j].times(number(a))),
          ...parent.map(([j, a]) => s.previous(`x${j}`).times(number(a))),
          ...terms.map(([js, weight, kind, exponent]) =>
            functions[kind](
              js.map((j) => x[j]),
              exponent,
            ).times(weight),
          ),
        ]);
        s[lower === undefined ? "atMost" : upper === undefined ? "atLeast" : "equal"](left, number(upper ?? lower));
      }
    }
    const process = processes.independent({ noise: { law: "uniform", lower: -1, upper: 1 } });
    return defineProblem({ name, horizon: stages.length - 1, process, stage });
  }

  async function solveOnce(problem, level) {
    const lines = [];
    const solution = await solveAt(problem, level, { solver: "tree", log: (line) => lines.push(line) });
    expect(lines.filter((line) => line.startsWith("Retry"))).toEqual([]);
    return solution;
  }

  test("in a degenerate linear program, which has HiGHS's value", async () => {
    expectBracket(await solveOnce(stored("degenerate"), 3), (await solveAt(stored("degenerate"), 3)).value);
  });

  test("in a convex program without an interior, which has the value of its spelling with cones", async () => {
    expect((await solveOnce(stored("pinched"), 4)).value).toBeCloseTo(-3.52588315, 7);
  });
});
