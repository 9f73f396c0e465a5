import { expect, test } from "vitest";
import { abs, compute, defineProblem, exp, max } from "../../model/api.js";
import { problems } from "../../problems/problems.js";
import { processes } from "../../process/processes.js";
import { solveAt } from "../solve.testkit.js";
import { solvers } from "../solvers.js";
import { answerOf, cellOf, expectBracket, stocksProblem } from "./nested.testkit.js";
import { nestedSolver } from "./solver.js";

const uniform = processes.independent({ demand: { law: "uniform", lower: 0, upper: 8 } });
const model = (horizon, stage, process = uniform) => defineProblem({ name: "test", horizon, process, stage });

/** A store that is filled once, with at most `capacity`, and must then meet every demand. */
const store = (capacity, horizon, stocks = 1) =>
  model(horizon, (s) => {
    for (let i = 0; i < stocks; i++) {
      const left = s.variable(`left${i}`, { lower: 0, upper: capacity });
      if (s.k === 0) s.cost(left);
      else s.equal(left, s.previous(`left${i}`).minus(s.xi.demand), "balance");
    }
  });

test("the bracket holds the value of inventory that was computed independently", async () => {
  const answer = await answerOf(cellOf(problems.inventory({ horizon: 4 }), 32));
  expectBracket(answer, 213.3811987, 1e-6);
  expect(answer).toMatchObject({ bound: "certain", value: answer.lower });
  expect(answer.upper - answer.lower).toBeLessThanOrEqual(1e-4 * answer.lower);
  expect(Math.abs(answer.root[0] - 99.929)).toBeLessThan(1);
});

test("a maximization's value is its upper bound", async () => {
  const problem = problems.alm({ horizon: 2 });
  const solution = await solveAt(problem, 8, { rule: "sobol", solver: "nested" });
  expectBracket(solution, (await solveAt(problem, 8, { rule: "sobol" })).value);
  expect(solution.value).toBe(solution.upper);
});

test("a large penalty that is never paid does not widen the gap", async () => {
  const stocks = (balance) =>
    model(3, (s) => {
      const [order, stock] = [s.variable("order", { lower: 0, upper: 5 }), s.variable("stock")];
      s.cost(max(stock, stock.times(-4)).plus(order.times(0.1)));
      balance(
        s,
        s.k === 0 ? stock.minus(3) : stock.minus(s.previous("stock")).minus(s.previous("order")).plus(s.xi.demand),
      );
    });
  const { value } = await solveAt(
    stocks((s, miss) => s.equal(miss, 0)),
    8,
  );
  const answer = await answerOf(
    cellOf(
      stocks((s, miss) => s.cost(abs(miss).times(1e6))),
      8,
    ),
  );
  expectBracket(answer, value, 1e-9);
  const huge = await answerOf(
    cellOf(
      stocks((s, miss) => s.cost(abs(miss).times(1e12))),
      8,
    ),
  );
  expect(huge.value ?? value).toBeCloseTo(value, 2);
  expect(answer.upper - answer.lower).toBeLessThanOrEqual(1e-4 * value);
});

test("weights as small as Gauss–Hermite's do no harm", async () => {
  const cell = cellOf(problems.inventory({ horizon: 2 }), 60, { rule: "gauss-hermite" });
  expectBracket(await answerOf(cell), (await answerOf(cell, { solver: solvers.tree })).value, 1e-7);
});

test("feasibility cuts provide for the worst of 4^20 paths", async () => {
  // The largest of the four midpoints is 7.
  expectBracket(await answerOf(cellOf(store(1000, 20), 4)), 20 * 7);
  const wide = await answerOf(cellOf(store(1000, 20, 5), 4));
  expectBracket(wide, 5 * 20 * 7);
  expect(wide.bound).toBe("statistical");
});

test.each([1, 5])("an infeasible model with %i stocks names the stage and ξ", async (stocks) => {
  const { status, reason } = await answerOf(cellOf(store(83, 12, stocks), 4));
  expect(status).toBe("infeasible");
  expect(reason).toMatch(/^No decisions are feasible at stage 12 where ξ_1 = \(demand 7\), .*ξ_12 = \(demand 7\)\. /);
  expect(reason).toContain("balance (stage 12)");
});

test.each([
  [0.9, "unbounded"],
  [1.1, "optimal"],
])("a free variable whose gain of 10 is taxed by %f at each of ten later stages is %s", async (tax, status) => {
  const problem = model(10, (s) => {
    const x = s.variable("x");
    if (s.k === 0) return s.cost(x.times(-10));
    s.equal(x, s.previous("x"));
    s.cost(abs(x.minus(s.xi.demand)).times(tax));
  });
  const answer = await answerOf(cellOf(problem, 4));
  expect(answer.status).toBe(status);
  if (status === "optimal") expectBracket(answer, -70 + 11 * 3);
  else expect(answer.reason).toContain("moves x at stage 0");
});

test("at the time limit the gap is open, and its bounds hold", async () => {
  const lines = [];
  const answer = await answerOf(cellOf(problems.inventory({ horizon: 12 }), 256), {
    shouldStop: () => lines.length > 0,
    log: (line) => lines.push(line),
  });
  expect(lines).toEqual([expect.stringMatching(/^nested +1 {2}lower 7\d\d\.\d+ {2}upper 7\d\d\.\d+ {2}gap /)]);
  expect(answer).toMatchObject({ status: "time-limit", bound: "certain" });
  expect(answer.value).toBeUndefined();
  expect(answer.lower).toBeLessThan(729.3086);
  expect(answer.upper).toBeGreaterThan(729.3087);
});

test("a statistical bracket holds the sum of separate certain values, with the same bits whatever ran before", async () => {
  const capacities = [120, 130, 140, 150, 160];
  const first = await answerOf(cellOf(stocksProblem(capacities, 5), 6));
  let total = 0;
  for (const capacity of capacities)
    total += (await answerOf(cellOf(stocksProblem([capacity], 5), 6), { tolerance: 1e-8 })).value;
  expectBracket(first, total, 1e-8);
  expect(first.bound).toBe("statistical");
  expect(first.upper - first.lower).toBeLessThanOrEqual(0.02 * first.lower);
  const { lower, upper, root } = await answerOf(cellOf(stocksProblem(capacities, 5), 6));
  expect(first).toMatchObject({ lower, upper, root });
});

test("the policy decides at a ξ outside the rule, with what earlier stages observed", async () => {
  const problem = model(3, (s) => {
    const x = s.variable("x", { upper: 100 });
    s.equal(
      x,
      s.k < 2
        ? 1
        : s
            .previous("x")
            .plus(s.xi.demand)
            .plus(exp(s.xiAt(s.k - 1).demand)),
    );
  });
  const { policy } = await answerOf(cellOf(problem, 1)).then((tight) => {
    expect(tight.status).toBe("infeasible");
    return answerOf(cellOf({ ...problem, horizon: 2 }, 1));
  });
  const history = (...demands) => ({
    xi: [[], ...demands.map((d) => [d])].map((xi) => Float64Array.from(xi)),
    state: new Float64Array(0),
  });
  expect(policy(2, Float64Array.of(1), history(2, 0.3))[0]).toBeCloseTo(1.3 + Math.exp(2), 12);
  expect(policy(2, Float64Array.of(1), history(5, 0.3))).toBe("infeasible");
});

test("a model that does not qualify is refused with the reason", async () => {
  const why = (problem, options = {}) => nestedSolver.refusal(...cellOf(problem, 2, options));
  const costing = (cost, options = {}) => model(2, (s) => s.cost(cost(s, s.variable("x", options))));
  const late = (side) => costing((s, x) => (s.k === 2 ? max(x, side(s.xiAt(1).demand, s.xi.demand)) : 0));
  expect(why(problems.swing())).toMatch(/at stage 2, .*price.* stands in the objective, as the cost of take/);
  expect(why(costing((_, x) => x, { integer: true }))).toContain("x is an integer variable");
  expect(why(costing((s, x) => (s.k === 2 ? x.times(s.xiAt(1).demand) : 0)))).toContain("in the objective");
  expect(why(late((before, now) => max(before, now)))).toMatch(/max\(ξ_1\.demand, ξ_2\.demand\).* is not affine/);
  expect(
    why(
      late((before, now) =>
        compute(
          function product(a, b) {
            return a * a * b;
          },
          before,
          now,
        ),
      ),
    ),
  ).toContain("is not affine");
  expect(why(late((before, now) => exp(before).times(now)))).toBeUndefined();
  for (const tree of ["fan", "resampled"])
    expect(why(problems.inventory(), { rule: "monte-carlo", tree })).toContain("neither recombining nor a product");
  await expect(solveAt(problems.swing(), 4, { solver: "nested" })).rejects.toThrow(/nested solver cannot take "swing"/);
});

test.each([
  [Infinity, "unbounded"],
  [1e9, "failed"],
])("a margin of 7e-12 up to %d is not passed over", async (cap, expected) => {
  function stage(s) {
    const [x, y] = [s.variable("x", { lower: 0 }), s.variable("y", { lower: 0, upper: cap })];
    s.atLeast(x.minus(y), 1);
    if (s.k === 0) s.cost(x.minus(y.times(1 + 7e-12)));
  }
  const process = processes.independent({ unused: { law: "uniform" } });
  const { status, lower = -Infinity } = await solveAt(defineProblem({ name: "thin", horizon: 1, process, stage }), 2, {
    solver: "nested",
  });
  // The value is 0.993, a difference of costs of 1e9, which is more than this solver's margins for rounding allow.
  expect(status).toBe(expected);
  expect(lower).toBeLessThanOrEqual(0.993);
});
