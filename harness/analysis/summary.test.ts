import { describe, expect, test } from "vitest";
import { type FakeRule, midpoint, sampling, storedStudy } from "./stored.testkit.js";
import { errorOf, summarize } from "./summary.js";

const ruleOf = (...study: Parameters<typeof storedStudy>) => summarize(storedStudy(...study)).quadratures[0];
const fits = (...study: Parameters<typeof storedStudy>) => ruleOf(...study).levels.map(({ error }) => error?.fit);

describe("a level", () => {
  test("has the mean, interval and root-mean-square error of its replications", () => {
    const [level] = ruleOf([{ ...sampling, cell: (_, __, run) => run }], { replications: 5 }).levels;
    expect(level.value).toEqual({ mean: 3, interval: [expect.closeTo(1.036757, 6), expect.closeTo(4.963243, 6)] });
    expect(level.error).toMatchObject({ mean: 2, rms: expect.closeTo(Math.sqrt(6), 12) });
    expect(level.firstStage.order.mean).toBe(30);
    expect(level.distance?.rms).toBeCloseTo(10 * Math.sqrt(6), 12);
  });

  test("has no interval for a deterministic rule or a single run", () => {
    expect(ruleOf([midpoint]).levels[0].value).toEqual({ mean: 0.75 });
    expect(ruleOf([sampling], { replications: 1 }).levels[0].value?.interval).toBeUndefined();
  });

  test("counts only optimal cells, even where another has a value", () => {
    const cell: FakeRule["cell"] = (_, __, run) =>
      run < 3 ? run : run > 3 ? undefined : { status: "time-limit", value: 99 };
    const stored = storedStudy([{ ...sampling, cell }], { levels: [4] });
    const summary = summarize(stored);
    expect(summary.quadratures[0].levels[0]).toMatchObject({ value: { mean: 1.5 }, missing: 7 });
    expect(summary).toMatchObject({ counts: { optimal: 2, "time-limit": 1 }, missing: 7 });
    expect(stored.cells.map((each) => errorOf(each, summary))).toEqual([0, 1, undefined]);
  });

  test("measures distance only in the variables that the reference gives", () => {
    const { problem } = storedStudy([]).study;
    const rule = ruleOf([{ label: "a", cell: () => ({ value: 1, firstStage: { x: 3, y: 4, z: 100 } }) }], {
      problem: { ...problem, firstStage: ["x", "y", "z"] },
      reference: { source: "given", value: 1, firstStage: { x: 0, y: 0 } },
    });
    expect(rule.levels[0].distance?.rms).toBe(5);
  });
});

describe("a rate", () => {
  test("is signed", () => {
    expect(ruleOf([midpoint]).rate?.slope).toBeCloseTo(-1, 10);
    expect(ruleOf([{ label: "worse", cell: (points) => 1 - points }]).rate?.slope).toBeCloseTo(1, 10);
  });

  test("leaves out errors at the solver's tolerance", () => {
    const rule: FakeRule = { label: "spectral", cell: (points) => 1 + (points < 32 ? points ** -4 : 1e-8) };
    expect(fits([rule])).toEqual(["fitted", "fitted", "fitted", "solver", "solver"]);
    expect(ruleOf([rule]).rate?.slope).toBeCloseTo(-4, 6);
    expect(fits([rule], { tolerance: 1e-4 })[2]).toBe("solver");
  });

  test("is absent where every error is zero, also against a reference of zero", () => {
    expect(ruleOf([{ label: "exact", cell: () => 1 }]).rate).toBeUndefined();
    const noise: FakeRule = { label: "exact", cell: (points) => ({ value: 1e-7 * points, gapScale: 1e6 }) };
    for (const value of [0, 2e-11])
      expect(ruleOf([noise], { reference: { source: "exact", value } }).rate).toBeUndefined();
  });

  test("is found against a reference of zero where all the costs are small", () => {
    const small: FakeRule = { label: "small", cell: (points) => 1e-9 / points };
    expect(ruleOf([small], { reference: { source: "exact", value: 0 } }).rate?.slope).toBeCloseTo(-1, 10);
  });

  test("of runs that coincide is no clearer than that of a single run", () => {
    const wavering = (points: number) => 1 + ({ 8: 0.2, 32: 0.3 }[points] ?? 0.1);
    const runs: FakeRule = { ...sampling, cell: (points, noise) => wavering(points) + 1e-12 * noise };
    const [low, high] = ruleOf([{ label: "once", cell: wavering }]).rate?.interval ?? [];
    expect(ruleOf([runs]).rate).toMatchObject({ clear: false, interval: [expect.closeTo(low), expect.closeTo(high)] });
  });

  test("is not fitted to the noise around an estimated solution of 0, but is to a solution that is small", () => {
    const solving = (size: number, largest: number): FakeRule => ({
      label: "a",
      cell: (points) => ({ value: 1 / points, firstStage: { order: size / points }, largest }),
    });
    expect(ruleOf([solving(1e-9, 5)], { reference: undefined }).distanceRate).toBeUndefined();
    const reference = { source: "exact", value: 0, firstStage: { order: 0 } } as const;
    expect(ruleOf([solving(1e-7, 1e-7)], { reference }).distanceRate?.slope).toBeCloseTo(-1, 10);
  });

  test("leaves out errors within the solver's bracket", () => {
    const cell: FakeRule["cell"] = (n) => ({
      value: 1 - 1 / n,
      lower: 1 - 1 / n,
      upper: 1.05 - 1 / n,
      bound: "statistical",
    });
    expect(fits([{ label: "cuts", cell }])).toEqual(["fitted", "fitted", "fitted", "solver", "solver"]);
    expect(ruleOf([{ label: "cuts", cell }]).levels[0].bracket).toEqual({
      interval: [0.75, 0.8],
      bound: "statistical",
    });
  });

  test("leaves out a level where some trees are unbounded", () => {
    const cell: FakeRule["cell"] = (n, noise, run) => (n === 4 && run > 2 ? { status: "unbounded" } : 1 + noise / n);
    expect(fits([{ ...sampling, cell }]).slice(0, 2)).toEqual(["censored", "fitted"]);
  });

  test("goes by the points really used, and counts a repeated tree once", () => {
    const used = (level: number) => Math.floor(Math.sqrt(level)) ** 2;
    const product: FakeRule = {
      label: "product",
      cell: (n) => ({ value: 1 + 1 / used(n), branching: [used(n), used(n)] }),
    };
    const { levels, rate } = ruleOf([product]);
    expect(levels.map(({ points }) => points)).toEqual([4, 4, 16, 25, 64]);
    expect(fits([product])).toEqual(["fitted", "repeated", "fitted", "fitted", "fitted"]);
    expect(rate?.slope).toBeCloseTo(-1, 10);
  });

  test("goes by the widest stage of per-stage levels, or by scenarios where that does not tell them apart", () => {
    const levels = [4, 8, 16].map((count) => [count, 2]);
    expect(ruleOf([midpoint], { levels }).rate?.slope).toBeCloseTo(-1, 10);
    expect(summarize(storedStudy([midpoint], { levels: [...levels, [16, 8]] })).axis).toBe("scenarios");
  });

  test("goes by scenarios where the widest stage narrows as the tree grows", () => {
    const levels = [
      [64, 1],
      [32, 4],
      [16, 16],
    ];
    const cell: FakeRule["cell"] = (widest) => 1 + widest / 4096;
    expect(ruleOf([{ label: "one over the scenarios", cell }], { levels }).rate?.slope).toBeCloseTo(-1, 10);
  });

  test("stays with the points where only the levels of different rules are equally wide", () => {
    const own = (label, widths): FakeRule => ({
      label,
      cell: (n) => (widths.includes(n) ? 1 - 1 / n : undefined),
    });
    const stored = storedStudy([own("even", [4, 8, 16]), own("shaped", [4])], { levels: [[4, 1], 4, 8, 16] });
    const cells = stored.cells.filter(({ quadrature, level }) => Array.isArray(level) === (quadrature === "shaped"));
    const summary = summarize({ ...stored, cells });
    expect(summary.axis).toBe("points");
    expect(summary.quadratures[0].rate?.slope).toBeCloseTo(-1, 10);
  });

  test("goes by nodes in place of the scenarios of a recombining tree", () => {
    const levels = [2, 4, 8].map((count) => [8, count]);
    expect(summarize(storedStudy([{ ...midpoint, tree: "recombining" }], { levels })).axis).toBe("nodes");
  });

  test("stays with the points where the scenarios overflow", () => {
    const levels = [Array(120).fill(512), [1024, ...Array(119).fill(512)], Array(120).fill(1024)];
    const summary = summarize(storedStudy([midpoint], { levels }));
    expect(summary.axis).toBe("points");
    expect(summary.quadratures[0].rate?.slope).toBeCloseTo(-1, 10);
  });

  test("goes by the level where a discrete law merges the points into a few nodes", () => {
    const summary = summarize(storedStudy([{ label: "a", cell: (n) => ({ value: 1 + 1 / n, branching: [3, 3] }) }]));
    expect(summary.axis).toBe("level");
    expect(summary.quadratures[0].rate?.slope).toBeCloseTo(-1, 10);
  });

  test("follows the axis that is asked for", () => {
    expect(summarize(storedStudy([midpoint]), { axis: "scenarios" }).quadratures[0].rate?.slope).toBeCloseTo(-0.5, 10);
  });

  test("does not depend on the other rules of the study", () => {
    expect(summarize(storedStudy([midpoint, sampling])).quadratures[1].rate).toEqual(ruleOf([sampling]).rate);
  });
});

test("each cell is read a fixed number of times, however many there are", () => {
  const readsPerCell = (replications: number) => {
    const { study, cells } = storedStudy([sampling], { replications, reference: undefined });
    let reads = 0;
    const counted = cells.map((cell) => new Proxy(cell, { get: (target, key) => ++reads && Reflect.get(target, key) }));
    summarize({ study, cells: counted });
    return reads / cells.length;
  };
  expect(readsPerCell(400)).toBeLessThanOrEqual(readsPerCell(20));
});
