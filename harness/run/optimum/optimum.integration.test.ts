import { describe, expect, onTestFinished, test, vi } from "vitest";
import { defineProblem, max, square, sum } from "../../../src/model/api.js";
import { normalCdf } from "../../../src/numerics/normal.js";
import { problems } from "../../../src/problems/problems.js";
import { processes } from "../../../src/process/processes.js";
import { project } from "../../cli/project.testkit.js";
import { Session } from "../session.js";
import { findOptimum } from "./find-optimum.js";

/** By backward recursion, and by SciPy in the public test data. */
const SWING = 0.249972686;

const expectHolds = ({ low, high }, truth) => {
  expect(low).toBeLessThanOrEqual(truth);
  expect(high).toBeGreaterThanOrEqual(truth);
};
const oneStage = (law, stage) =>
  defineProblem({ name: "own", horizon: 1, process: processes.independent({ z: law }), stage });

describe("findOptimum", () => {
  test("finds a value of 0 to the size of the costs", async () => {
    // E |z| = √(2/π).
    const found = await findOptimum(
      oneStage({ law: "normal" }, (s) => {
        const x = s.k === 0 ? s.variable("x") : s.previous("x");
        if (s.k === 1) s.cost(max(x.minus(s.xi.z), s.xi.z.minus(x)).minus(Math.sqrt(2 / Math.PI)));
      }),
    );
    expect(found.reached).toBe(true);
    expectHolds(found, 0);
    expect(found.high).toBeLessThan(1e-3);
  });

  test("takes the exact tree of a finite law", async () => {
    const found = await findOptimum(problems.farmer());
    expect(found).toMatchObject({ reached: true, method: expect.stringContaining("own tree") });
    // Birge and Louveaux's answer.
    expectHolds(found, -108390);
    expect(found.firstStage.wheat).toBeCloseTo(170, 4);
  });

  test("gives no number where only the tails are infeasible", async () => {
    const found = await findOptimum(
      oneStage({ law: "normal" }, (s) => {
        if (s.k === 0) s.cost(square(s.variable("reserve", { upper: 5 }).minus(5)));
        else s.atLeast(s.previous("reserve"), s.xi.z);
      }),
    );
    expect(found).toMatchObject({
      reached: false,
      value: undefined,
      reason: expect.stringMatching(/infeasible on fine/),
    });
  });

  test("gives no number where the model is unbounded, or its values grow for ever", async () => {
    const unbounded = await findOptimum(
      oneStage({ law: "normal", mean: 1 }, (s) =>
        s.k === 0 ? s.variable("x") : s.reward(s.previous("x").times(s.xi.z)),
      ),
    );
    expect(unbounded).toMatchObject({ value: undefined, reason: expect.stringMatching(/unbounded on fine trees/) });
    const growing = await findOptimum(
      oneStage({ law: "normal" }, (s) => (s.k === 0 ? s.cost(s.variable("x")) : s.atLeast(s.previous("x"), s.xi.z))),
    );
    expect(growing).toMatchObject({ value: undefined, reason: expect.stringMatching(/no finite optimum/) });
  });

  test("gives no number where a fixed cost dwarfs the growth of the values", async () => {
    // No reserve covers a normal demand for certain.
    const found = await findOptimum(
      oneStage({ law: "normal" }, (s) =>
        s.k === 0 ? s.cost(s.variable("reserve").plus(3000)) : s.atLeast(s.previous("reserve"), s.xi.z),
      ),
    );
    expect(found).toMatchObject({ value: undefined, reason: expect.stringMatching(/no finite optimum/) });
  });

  // The sum, with signs, of seven normal numbers over √7 is normal, and no sample of it comes near 5.
  test.each([
    [/infeasible on fine trees/, { upper: 5 }, (s, z) => s.atLeast(s.previous("x"), z)],
    [/unbounded on fine trees/, {}, (s, z) => s.cost(s.variable("y", { lower: 1 }).times(z.plus(5)))],
    [/no finite optimum/, {}, (s, z) => s.atLeast(s.previous("x"), z)],
  ])("in seven dimensions, sees that only the tails leave no value: %s", async (reason, bounds, last) => {
    const found = await findOptimum(
      oneStage(new Array(7).fill({ law: "normal" }), (s) => {
        if (s.k === 0) s.cost(s.variable("x", { lower: 0, ...bounds }).plus(3000));
        else last(s, sum(s.xi.z.map((z, i) => z.times((i % 3 ? 1 : -1) / Math.sqrt(7)))));
      }),
    );
    expect(found).toMatchObject({ reached: false, value: undefined, reason: expect.stringMatching(reason) });
  });

  test("sees a hard constraint that only the tails of a process with memory break", async () => {
    const found = await findOptimum(
      defineProblem({
        ...{
          name: "capped",
          horizon: 30,
          process: processes.var({ field: "load", autoregression: [0.5], covariance: 1 }),
        },
        stage(s) {
          const made = s.variable("made", { lower: 0, upper: 6.2 });
          s.atLeast(made, s.xi.load);
          s.cost(made);
        },
      }),
    );
    expect(found).toMatchObject({ value: undefined, reason: expect.stringMatching(/infeasible on fine trees/) });
  });

  // E max(p − 1.2, 0) = e^0.02·Φ(d + 0.2) − 1.2·Φ(d), with d = −ln 1.2 / 0.2. Gauss–Hermite overrates it at 65 points.
  test.each([
    [1.005, { reached: true, value: expect.closeTo(Math.exp(0.02), 3) }],
    [0.995, { value: undefined, reason: expect.stringMatching(/unbounded on fine trees/) }],
  ])("sees an arbitrage only if there is one, in calls at %d times their worth", async (markup, expected) => {
    const d = -Math.log(1.2) / 0.2;
    const worth = Math.exp(0.02) * normalCdf(d + 0.2) - 1.2 * normalCdf(d);
    const found = await findOptimum(
      oneStage({ law: "lognormal", logStd: 0.2 }, (s) => {
        if (s.k === 0) s.cost(s.variable("calls", { lower: 0 }).times(markup * worth));
        else s.cost(s.xi.z.minus(s.previous("calls").times(max(s.xi.z.minus(1.2), 0))));
      }),
    );
    expect(found).toMatchObject(expected);
  });

  test("has not reached its accuracy if the time is up before the tails are checked", async () => {
    const solveTasks = Session.prototype.solveTasks;
    let probes = 0;
    const spy = vi.spyOn(Session.prototype, "solveTasks").mockImplementation(function (tasks) {
      const isLast = tasks[0].job.settings.far && ++probes > 1;
      return isLast ? Promise.resolve([{ status: "time-limit" }]) : solveTasks.call(this, tasks);
    });
    onTestFinished(() => spy.mockRestore());
    const problem = oneStage(new Array(7).fill({ law: "normal" }), (s) =>
      s.k === 0 ? s.cost(s.variable("x").plus(3000)) : s.atLeast(s.previous("x"), s.xi.z[0]),
    );
    const found = await findOptimum(problem, { timeLimit: 600 });
    expect(found).toMatchObject({ reached: false, reason: expect.stringMatching(/the tails are not checked/) });
  });

  test("is not misled by a kink near the median, which all even grids miss alike", async () => {
    const found = await findOptimum(
      defineProblem({
        ...{ name: "kinked", horizon: 24, process: processes.independent({ z: { law: "normal" } }) },
        stage(s) {
          if (s.k < 24) s.variable("bet", { lower: -1, upper: 1 });
          if (s.k > 0) s.cost(max(s.xi.z.minus(0.06), 0).minus(s.previous("bet").times(s.xi.z.plus(0.03))));
        },
      }),
    );
    // E max(z − a, 0) = φ(a) − a·(1 − Φ(a)).
    expectHolds(found, 24 * (0.39822483 - 0.06 * 0.47607782 - 0.03));
  });

  test("goes on with a ladder whose values have moved by fits", async () => {
    const problem = problems.inventory({ horizon: 15, backlog: 3.28, capacity: 124, logStd: 0.177 });
    const found = await findOptimum(problem);
    expect(found.reached).toBe(true);
    // By backward recursion.
    expectHolds(found, 393.37911);
  });

  test("stops where the solvers give no more digits", async () => {
    const found = await findOptimum(problems.lq(), { accuracy: 1e-12 });
    expect(found).toMatchObject({ reached: false, reason: expect.stringContaining("no more digits") });
    // By the Riccati recursion.
    expectHolds(found, 2.18205729);
  });

  test("refuses an accuracy that is no share", async () => {
    await expect(findOptimum("swing", { accuracy: 5 })).rejects.toThrow(/accuracy: an accuracy is a share/);
  });
});

describe("epiconv optimum", () => {
  test("gives the same numbers on any number of workers, and from its stored cells", async () => {
    const home = project({});
    const run = async (...flags) => {
      const { code, stdout } = await home.run("optimum", "swing", "--json", ...flags);
      expect(code).toBe(0);
      return { ...JSON.parse(stdout), seconds: 0 };
    };
    const first = await run("--workers", "1");
    expect(Object.keys(first)).toEqual(["reached", "value", "low", "high", "firstStage", "method", "seconds"]);
    expectHolds(first, SWING);
    expect(first.high - first.low).toBeLessThanOrEqual(2e-3 * first.value);
    expect(await run("--workers", "2", "--results", "other")).toEqual(first);
    const solved = [];
    const again = await findOptimum("swing", {
      results: home.path("results"),
      onProgress: (each) => solved.push(each),
    });
    expect([again.value, solved]).toEqual([first.value, []]);
  });

  test("out of time, exits with 3 and gives the interval so far and the cause", async () => {
    const home = project({});
    const flags = ["optimum", "swing", "--set", "horizon=2", "--json"];
    const coarse = JSON.parse((await home.run(...flags)).stdout);
    const { code, stdout, stderr } = await home.run(...flags, "--accuracy", "1e-9", "--time-limit", "2");
    const found = JSON.parse(stdout);
    expect([code, found.reached]).toEqual([3, false]);
    expect(stderr).toMatch(/where 1e-9 was asked for: the time limit of 2 s is over/);
    expect(Math.abs(found.value - coarse.value)).toBeLessThan(coarse.high - coarse.low);
  });
});

describe("a study's reference", () => {
  const study = (reference) => `problem: swing\nquadratures: [midpoint]\nlevels: [2, 4]\nreference: ${reference}\n`;

  test.each([
    ["{ accuracy: 1e-3 }", 1e-3 * SWING],
    ["{ quadrature: quantizer, level: 32 }", 1e-2 * SWING],
  ])("%s holds the true optimum, also in a later report", async (reference, radius) => {
    const home = project({ "s.yaml": study(reference) });
    const { code, stdout } = await home.run("run", "s.yaml", "--no-report");
    expect(code).toBe(0);
    const { source, interval, uncertainty } = JSON.parse(home.read("results/s/summary.json")).reference;
    expect(source).toBe("estimate");
    expectHolds({ low: interval[0], high: interval[1] }, SWING);
    expect(uncertainty).toBeLessThanOrEqual(radius);
    expect((await home.run("run", "s.yaml", "--no-report")).stdout).toBe(stdout);
  });

  test.each([
    ["{ acuracy: 1e-3 }", /s.yaml:4: .*Did you mean "accuracy"/],
    ["{ accuracy: 1e-3, value: 1 }", /only one of/],
    ["{ quadrature: sobol }", /reference.level: missing/],
    ["{ quadrature: sobel, level: 8 }", /reference.quadrature.*Did you mean "sobol"/],
    ["{ quadrature: 'sobol:tree=fan', level: 8 }", /does not converge/],
    ["{ quadrature: k-means, level: 8 }", /reference.quadrature: k-means is no quadrature/],
    ["{ quadrature: sobol, level: 8x8 }", /reference.level: .*horizon/],
  ])("%s is refused", async (reference, message) => {
    const { code, stderr } = await project({ "s.yaml": study(reference) }).run("run", "s.yaml");
    expect([code, stderr]).toEqual([2, expect.stringMatching(message)]);
  });
});

describe("epiconv branching", () => {
  /** The cost is Σ σ_k²·z_k², so the true value is Σ σ_k², and a stage's share of the error is its share of that. */
  const model = `import { defineProblem, processes, square } from "epiconv";
    export default defineProblem({
      name: "uneven", horizon: 3, process: processes.independent({ z: { law: "normal" } }),
      stage(s) {
        const y = s.variable("y");
        s.equal(y, s.k === 0 ? 0 : s.xi.z.times([0.3, 3, 0.1][s.k - 1]));
        s.cost(square(y));
      },
    });`;

  test("finds each stage's share, and more than halves the error of an even split", async () => {
    const home = project({ "uneven.ts": model });
    const flags = ["uneven.ts", "--quadrature", "midpoint", "--json"];
    const { level, nodes, stages } = JSON.parse((await home.run("branching", ...flags, "--nodes", "4400")).stdout);
    expect(stages.map(({ share }) => share)).toEqual([0.09, 9, 0.01].map((part) => expect.closeTo(part / 9.1, 3)));
    expect(nodes).toBeLessThanOrEqual(4400);
    const solved = async (at) => JSON.parse((await home.run("solve", ...flags, "--level", at)).stdout);
    const [best, even] = [await solved(level.join("x")), await solved("16")];
    expect(best.nodes).toBe(nodes);
    expect(Math.abs(best.value - 9.1)).toBeLessThan(Math.abs(even.value - 9.1) / 2);
  });

  test("gives a finite law its own tree", async () => {
    const { stdout, stderr } = await project({}).run("branching", "farmer", "--nodes", "100", "--json");
    expect(JSON.parse(stdout)).toEqual({ level: [3], nodes: 4, stages: [{ stage: 1, share: 0 }] });
    expect(stderr).toMatch(/own tree/);
  });

  test("says what a recombining tree gives, where a product tree cannot branch at every stage", async () => {
    const flags = ["swing", "--set", "horizon=8", "--nodes", "200", "--quadrature", "quantizer"];
    const { stderr } = await project({}).run("branching", ...flags);
    // Three states for each point make 1 + 9 + 7·27 nodes.
    expect(stderr).toMatch(
      /random stages with one outcome. With tree=recombining, the budget gives every stage 9 points/,
    );
  });

  test("says what the least budget is", async () => {
    const { code, stderr } = await project({}).run("branching", "swing", "--set", "horizon=52", "--nodes", "40");
    expect([code, stderr]).toEqual([2, expect.stringMatching(/--nodes: 40 is too few .* 1\^52, and 53 nodes/)]);
  });
});
