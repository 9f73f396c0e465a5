// Models on which the solver once failed or was wrong. Each stands for a kind.
import { describe, expect, test } from "vitest";
import { abs, constant, cvar, defineProblem, exp, log, norm, power, sum } from "../../model/api.js";
import { processes } from "../../process/processes.js";
import { xLogX } from "../families/family.testkit.js";
import { solveAt } from "../solve.testkit.js";
import { solveInTwo } from "./two-variables.testkit.js";

const gaussian = (options) => processes.gaussian({ field: "z", ...options });
const solve = (definition, level, options = {}) =>
  solveAt(defineProblem({ name: "test", ...definition }), level, { solver: "tree", ...options });

/** `value` is known to `accuracy` of itself. */
function expectValue(solution, value, accuracy = 1e-9) {
  expect(solution.status, solution.reason).toBe("optimal");
  const slack = accuracy * Math.abs(value);
  expect(solution.lower).toBeLessThanOrEqual(value + slack);
  expect(solution.upper).toBeGreaterThanOrEqual(value - slack);
  expect(solution.upper - solution.lower).toBeLessThanOrEqual(2e-8 * Math.abs(value));
}

describe("steep utilities", () => {
  const process = gaussian({ mean: 0.05, covariance: 0.04 });
  const wealthOf = (s, rate) =>
    s.k ? s.previous("stock").times(exp(s.xi.z)).plus(s.previous("bond").times(rate)) : constant(1);

  test.each([1e6, 1e15])("Merton's problem has its closed form under bounds of %f", async (upper) => {
    function stage(s) {
      if (s.k === 6) return s.reward(power(wealthOf(s, 1.02), -4).times(-1 / 4));
      s.equal(sum(["stock", "bond"].map((name) => s.variable(name, { lower: 0, upper }))), wealthOf(s, 1.02));
    }
    expectValue(await solve({ sense: "maximize", horizon: 6, process, stage }, 2), -0.1269562887);
  });

  test("consumption whose marginal utility grows to 1e10 has its closed form", async () => {
    const utility = (amount) => power(amount, -7).times(-1 / 7);
    function stage(s) {
      if (s.k === 10) return s.reward(utility(wealthOf(s, 1)));
      const [spent, stock] = ["spent", "stock"].map((name) => s.variable(name, { lower: 0 }));
      s.reward(utility(spent));
      s.equal(stock.plus(s.variable("bond")), wealthOf(s, 1).minus(spent));
      s.atMost(stock, wealthOf(s, 1).minus(spent).times(2));
    }
    expectValue(await solve({ sense: "maximize", horizon: 10, process, stage }, 2), -20241592.43);
  });

  const exponential = (aversion) => {
    function stage(s) {
      const wealth = s.variable("wealth");
      s.equal(wealth, s.k ? s.previous("wealth").plus(s.previous("stock").times(s.xi.z)) : 1e6);
      if (s.k) s.cost(exp(wealth.times(-aversion)));
      else s.variable("stock");
    }
    return solve({ horizon: 1, process: gaussian({ mean: 0.08, covariance: 0.0225 }), stage }, 16, {
      rule: "gauss-hermite",
    });
  };

  test.each([1e-4, 4e-4])(
    "exponential utility of a million, at an aversion of %f, has its closed form",
    async (aversion) => {
      const solution = await exponential(aversion);
      expectValue(solution, Math.exp(-aversion * 1e6 - 0.08 ** 2 / 0.045));
      expect(solution.firstStage.stock * aversion).toBeCloseTo(0.08 / 0.0225, 6);
    },
  );

  test("an exponential that underflows fails, and is named", async () => {
    const { status, reason } = await exponential(1e-2);
    expect([status, reason]).toEqual([
      "failed",
      expect.stringContaining("The argument of exp(-0.01*wealth) (stage 1)"),
    ]);
  });
});

describe("a long chain", () => {
  const chain = (horizon, stage) =>
    solve({ sense: "maximize", horizon, process: gaussian({ covariance: 1 }), stage }, 1);
  const geometric = (ratio, count) => (1 - ratio ** count) / (1 - ratio);

  test("spends 1e8 over 120 stages at a risk aversion of 20", async () => {
    const solution = await chain(119, (s) => {
      const [spent, saved] = ["spent", "saved"].map((name) => s.variable(name, { lower: 0 }));
      s.equal(spent.plus(saved), s.k ? s.previous("saved").times(1.04) : 1e8);
      s.reward(power(spent, -19).times(-(0.96 ** s.k) / 19));
    });
    expectValue(solution, (-(geometric((0.96 * 1.04 ** -19) ** (1 / 20), 120) ** 20) * 1e8 ** -19) / 19);
  });

  test("grows an economy whose last stages are discounted to 1e-29", async () => {
    const solution = await chain(300, (s) => {
      const [spent, capital] = ["spent", "capital"].map((name) => s.variable(name, { lower: 0 }));
      s.atMost(spent.plus(capital), s.k ? power(s.previous("capital"), 0.64).times(145) : 3e7);
      s.reward(log(spent).times(0.8 ** s.k));
    });
    // Brock and Mirman's rule: a constant share of the output is saved.
    let [output, value] = [3e7, 0];
    for (let k = 0; k <= 300; k++) {
      value += 0.8 ** k * Math.log((1 - 0.8 * 0.64) * output);
      output = 145 * (0.8 * 0.64 * output) ** 0.64;
    }
    expectValue(solution, value);
  });
});

test("an entropy of flows in millions has Clarabel's value", async () => {
  function stage(s) {
    const flows = s.vector("flow", 3, { lower: 0 });
    s.equal(sum(flows), 1e6);
    for (const [i, flow] of flows.entries()) {
      s.cost(xLogX(flow).times(0.1));
      s.cost(flow.times(exp(s.xi.z.times(i % 2 ? 1 : -0.5)).times([19.3, 36.3, 8.04][i])));
      if (s.k) s.cost(abs(flow.minus(s.previousVector("flow")[i])).times(8.77));
    }
  }
  const process = gaussian({ initial: 0, covariance: 0.415 ** 2 });
  expectValue(await solve({ horizon: 2, process, stage }, 24, { rule: "gauss-hermite" }), 28614577.86);
});

describe("y² ≤ x as a cone with unequal legs", () => {
  const plot = (cap, least) =>
    solveInTwo((s, x, y) => {
      s.atMost(x, cap);
      s.atLeast(y, least);
      s.atMost(norm([y.times(2), x.minus(1)]), x.plus(1), "plot");
      s.reward(y);
    });

  test.each([1e-6, 1e6, 1e12])("lets y reach the root of %f", async (cap) =>
    expectValue(await plot(cap, 0), -Math.sqrt(cap), 1e-14),
  );

  test("is infeasible just beyond it", async () => {
    const { status, reason } = await plot(1e4, 100.1);
    expect([status, reason]).toEqual(["infeasible", expect.stringContaining("plot (stage 0)")]);
  });
});

describe("a margin far below the tolerance", () => {
  /** The cost is 1 − margin × y. */
  const trade = (margin, limit, curved = false) =>
    solveInTwo((s, x, y) => {
      s.atLeast(y, 0);
      s.atLeast(x.minus(y), 1);
      s.cost(x.minus(y.times(1 + margin)));
      if (curved) s.cost(norm([s.variable("a").minus(1), s.variable("b")]));
      limit(s, y);
    });

  test.each([
    ["a bound", (s, y) => s.atMost(y, 1e6)],
    ["a row", (s, y) => s.atMost(y.plus(s.variable("rest", { lower: 0 })), 1e6)],
  ])("is earned up to %s", async (_, limit) => {
    for (const [margin, curved] of [
      [2 ** -30, false],
      [2 ** -35, false],
      [2 ** -30, true],
    ]) {
      const { status, reason, lower, upper } = await trade(margin, limit, curved);
      expect(status, reason).toBe("optimal");
      expect(lower).toBeLessThanOrEqual(1 - margin * 1e6);
      expect(upper).toBeGreaterThanOrEqual(1 - margin * 1e6);
      expect(upper - lower).toBeLessThan(1e-6);
    }
  });

  test.each([
    [37, 1e9],
    [42, 1e12],
    [45, 1e12],
  ])("of 2^-%i is earned all the way to a limit of %f", async (digits, cap) => {
    const margin = 2 ** -digits;
    for (const capped of [(_, y) => y, (s, y) => y.plus(s.variable("rest", { lower: 0 }))]) {
      const { status, reason, lower, upper } = await trade(margin, (s, y) => s.atMost(capped(s, y), cap));
      expect(status, reason).toBe("optimal");
      expect(lower).toBeLessThanOrEqual(1 - margin * cap);
      expect(upper).toBeGreaterThanOrEqual(1 - margin * cap);
    }
  });

  test.each([1e-13, 1e-16])("in a reward of %f beside costs of 1 is earned up to its bound", async (reward) => {
    const solution = await solveInTwo((s, _, y) => {
      const spent = sum(s.vector("spent", 30, { lower: 1 }));
      s.atLeast(y, spent);
      s.atMost(y, 1 / reward);
      s.cost(spent.minus(y.times(reward)));
    });
    expectValue(solution, 29);
  });

  test.each([1e-9, 1e-10])("of %f is unbounded without a limit", async (margin) => {
    expect((await trade(margin, () => {})).status).toBe("unbounded");
  });

  test.each([0, -1e-9])("of %f earns nothing", async (margin) => expectValue(await trade(margin, () => {}), 1));
});

describe("a portfolio of 200 assets", () => {
  const count = 200;
  const [means, betas] = [(i) => 1.02 + ((i * 37) % 101) / 1000, (i) => 0.5 + (i % 7) / 7].map((of) =>
    Array.from({ length: count }, (_, i) => of(i)),
  );
  const portfolio = (restrict, pay) => ({
    horizon: 1,
    process: gaussian({ covariance: 0.04 }),
    stage(s) {
      if (s.k === 0) return restrict(s, s.vector("x", count));
      pay(s, sum(s.previousVector("x").map((x, i) => x.times(s.xi.z.times(betas[i]).plus(means[i])))));
    },
  });
  const longOnly = (s, x) => {
    for (const each of x) s.atLeast(each, 0);
    s.equal(sum(x), 1);
  };

  test("in a ball earns the norm of the mean returns", async () => {
    const model = portfolio(
      (s, x) => s.atMost(norm(x), 1),
      (s, wealth) => s.reward(wealth),
    );
    expectValue(await solve(model, 8), -Math.hypot(...means));
  });

  test("has the CVaR that HiGHS finds", async () => {
    const model = portfolio(longOnly, (s, wealth) => s.cost(cvar(wealth.times(-1), 0.9)));
    expectValue(await solve(model, 20), (await solve(model, 20, { solver: "extensive" })).value);
  });

  test("under logarithmic utility with short sales holds the state prices' inverse", async () => {
    // Two outcomes and two independent returns make the market complete. An asset costs its return at z = −0.1.
    const priced = (s, x) => s.equal(sum(x.map((each, i) => each.times(means[i] - 0.1 * betas[i]))), 1);
    const z = 0.2 * 0.6744897501960817;
    const prices = [0.5 + 0.05 / z, 0.5 - 0.05 / z];
    const solution = await solve(
      portfolio(priced, (s, wealth) => s.reward(log(wealth))),
      2,
    );
    expectValue(solution, 0.5 * Math.log(4 * prices[0] * prices[1]));
  });
});

test("the log has a line for each iteration, and each retry with its cause", async () => {
  const lines = [];
  const stage = (s) => {
    const x = s.variable("x");
    s.atMost(power(x, 4), 0);
    s.cost(x);
  };
  const { iterations } = await solve({ horizon: 0, process: gaussian({ covariance: 1 }), stage }, 1, {
    log: (line) => lines.push(line),
  });
  const numbers = new Set(lines.map((line) => Number.parseInt(line, 10)).filter(Number.isInteger));
  expect([...numbers]).toEqual([...Array(iterations + 1).keys()]);
  expect(lines).toContainEqual(expect.stringMatching(/^Retry with the variables fixed .*, because/));
});

test.each([1, 5000])("free trade at fair prices from %f gains nothing, whatever rounding leaves", async (initial) => {
  function stage(s) {
    const held = s.k < 3 ? s.variable("held") : constant(0);
    s.cost((s.k > 0 ? held.minus(s.previous("held")) : held).times(s.xi.value));
    if (s.k === 0) s.cost(s.variable("fee", { lower: 1 }));
  }
  expectValue(await solve({ horizon: 3, process: processes.brownian({ covariance: 0.5, initial }), stage }, 5), 1);
});

test("a run that ends in NaN names what was to blame before", async () => {
  const stage = (s) => {
    const [x, y] = [s.variable("x", { lower: 7 }), s.variable("y")];
    s.atMost(exp(x), y);
    s.cost(exp(y));
  };
  const { status, reason } = await solve({ horizon: 0, process: gaussian({ covariance: 1 }), stage }, 1);
  expect([status, reason]).toEqual(["failed", expect.stringContaining("The argument of exp(y) (stage 0)")]);
});
