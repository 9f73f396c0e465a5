import { describe, expect, test } from "vitest";
import { groupCells } from "./levels.js";
import { estimateReference } from "./reference.js";
import { type FakeRule, midpoint, sampling, storedStudy } from "./stored.testkit.js";
import { errorOf, summarize } from "./summary.js";

const hidden = (rules: FakeRule[], overrides = {}) => storedStudy(rules, { reference: undefined, ...overrides });
const summaryOf = (rules: FakeRule[], overrides = {}) => summarize(hidden(rules, overrides));
const expectHolds = ({ interval }, truth: number) => {
  expect(interval[0]).toBeLessThan(truth);
  expect(interval[1]).toBeGreaterThan(truth);
};

describe("an estimated reference", () => {
  test("extrapolates a power law, and gives every cell an error", () => {
    const stored = hidden([sampling, midpoint]);
    const summary = summarize(stored);
    expect(summary.reference).toMatchObject({ source: "estimate", quadrature: "midpoint", levels: [4, 8, 16, 32, 64] });
    expect(Math.abs(summary.reference.value - 1)).toBeLessThan(1 / 64 / 100);
    expect(summary.reference.uncertainty).toBeLessThan(1 / 64 / 5);
    expectHolds(summary.reference, 1);
    expect(errorOf(stored.cells.at(-1), summary)).toBeCloseTo(-1 / 64, 3);
    const { slope, interval } = summary.quadratures[1].rate;
    expect(slope).toBeCloseTo(-1, 2);
    // The errors lie on a line, so the width is all the reference's.
    expect(interval[1] - interval[0]).toBeGreaterThan(0.02);
  });

  test.each([0.3, 0.5, 1.5, 3])("holds the limit of an error of order %d", (order) => {
    expectHolds(summaryOf([{ label: "midpoint", cell: (points) => 1 - points ** -order }]).reference, 1);
  });

  test("does not extrapolate Gauss–Hermite as it does the midpoint rule", () => {
    const [smooth, erratic] = ["midpoint", "gauss-hermite"].map(
      (label) => summaryOf([{ ...midpoint, label }]).reference,
    );
    expect(erratic.uncertainty).toBeGreaterThan(5 * smooth.uncertainty);
  });

  test("allows for the bias of a random rule, on the side where it is known to lie", () => {
    const biased = { ...sampling, cell: (points, noise) => 1 - 4 / points + (0.1 * noise) / Math.sqrt(points) };
    const { reference, quadratures } = summaryOf([biased]);
    expect(quadratures[0].levels[4].value.interval[1]).toBeLessThan(0.96);
    expectHolds(reference, 1);
  });

  test("widens where two rules disagree", () => {
    const { reference } = summaryOf([midpoint, { label: "quantizer", cell: (points) => 1.01 - points ** -2 }]);
    expect(reference.widened).toBe(true);
    expect(reference.uncertainty).toBeGreaterThan(0.005);
  });

  test.each([
    ["towards it", (points) => Math.log(points / 100) + 1],
    ["by fits", (points) => ({ 4: 1.1, 8: 1.2, 16: 1.21, 32: 1.3, 64: 1.31 })[points]],
  ])("stands where another grid's values run %s", (_, cell) => {
    expectHolds(summaryOf([midpoint, { label: "gauss-hermite", cell }]).reference, 1);
  });

  // The errors are those of real models at the levels 4 to 64.
  test.each([
    ["a kink near the median", "gauss-legendre", [1.52e-3, 1.05e-3, 2.9e-4, -4.97e-5, -1.65e-4]],
    ["a jump whose odds are rounded alike", "midpoint", [7.62e-2, -7.1e-4, -7.1e-4, -7.1e-4, -7.1e-4]],
  ])("holds the limit where the values settle elsewhere, under %s", (_, label, errors) => {
    expectHolds(summaryOf([{ label, cell: (points) => 1 + errors[Math.log2(points) - 2] }]).reference, 1);
  });

  test("is no sharper than the widest bracket among levels that agree", () => {
    const cell = (points) => ({ value: 0.999, lower: 0.999, upper: points < 64 ? 1.001 : 0.999 });
    const { study } = hidden([]);
    const problem = { ...study.problem, process: { ...study.problem.process, regular: { holds: true } } };
    expectHolds(summaryOf([{ label: "gauss-hermite", cell }], { problem }).reference, 1);
  });

  test("is no sharper than the solver's bracket", () => {
    const cell = (points) => ({ value: 1 - 1 / points, lower: 1 - 1 / points, upper: 1.01 - 1 / points });
    expect(summaryOf([{ ...midpoint, cell }]).reference.uncertainty).toBeGreaterThan(0.01);
  });

  test("is cut to the bounds of evaluate, and spans them where it misses them", () => {
    const stored = hidden([sampling]);
    const intervalWithin = (bounds) => estimateReference(groupCells(stored), stored.study, bounds).reference.interval;
    const [low, high] = intervalWithin([-Infinity, Infinity]);
    const middle = (low + high) / 2;
    expect(intervalWithin([-Infinity, middle])).toEqual([expect.closeTo(low, 12), expect.closeTo(middle, 12)]);
    expect(intervalWithin([5, 6])).toEqual([expect.closeTo(low, 12), expect.closeTo(6, 12)]);
  });

  test("takes two levels with the same grid for one", () => {
    const { study } = hidden([]);
    const problem = { ...study.problem, dimensions: [2, 2] };
    const cell = (points) => 1 - 1 / Math.floor(Math.sqrt(points));
    const { reference } = summaryOf([{ label: "midpoint", cell }], { problem });
    expect(reference.levels).toEqual([8, 16, 32, 64]);
    expect(reference.value).toBeCloseTo(1, 2);
  });
});

describe("there is no reference", () => {
  const infeasibleFrom = (first) => ({
    label: "quantizer",
    cell: (points) => (points < first ? 1 / points : { status: "infeasible" }),
  });
  test.each([
    ["from a fan", [{ ...midpoint, tree: "fan" }], {}, /no rule of the study is known to converge/],
    ["from a rule that is not known to converge", [{ ...midpoint, convergent: undefined }], {}, /known to converge/],
    ["from fixed states", [{ ...midpoint, tree: "recombining", states: 20 }], {}, /20 states of a stage are never/],
    ["from two levels", [midpoint], { levels: [4, 8] }, /takes 3 solved levels/],
    ["where a stage is never refined", [midpoint], { levels: [4, 8, 16, 32].map((n) => [n, 1]) }, /stage 2 is never/],
    [
      "where a stage is refined only once",
      [midpoint],
      { levels: [[4, 1], ...[8, 16, 32].map((n) => [n, 2])] },
      /at every random stage/,
    ],
    ["where the values run away", [{ label: "midpoint", cell: Math.log }], {}, /do not settle/],
    [
      "where one grid's values run away from another's limit",
      [midpoint, { label: "gauss-hermite", cell: Math.sqrt }],
      {},
      /under gauss-hermite, the values do not settle/,
    ],
    ["where the values never move", [{ label: "midpoint", cell: () => 0 }], {}, /rare outcome/],
    ["where one rule's fine trees are infeasible", [midpoint, infeasibleFrom(64)], {}, /quantizer are infeasible/],
    [
      "where a grid's fine trees turn unbounded",
      [midpoint, { label: "gauss-hermite", cell: (points) => (points < 64 ? 1 : { status: "unbounded" }) }],
      {},
      /gauss-hermite are unbounded/,
    ],
    [
      "where only the finest level meets a rare outcome",
      [{ label: "midpoint", cell: (points) => (points < 64 ? 0 : 0.04) }],
      {},
      /do not settle/,
    ],
    ["where no cell is optimal", [{ label: "a", cell: () => ({ status: "failed" }) }], {}, /no cell/],
  ])("%s", (_, rules, overrides, reason) => {
    const { reference, noReference, comparison } = summaryOf(rules, overrides);
    expect([reference, comparison]).toEqual([undefined, undefined]);
    expect(noReference).toMatch(reason);
  });
});

describe("the comparison", () => {
  const quantizer = { label: "quantizer", cell: (points) => 1 - points ** -2 };

  test("names the best rule with no exact answer", () => {
    const { best, standings } = summaryOf([sampling, midpoint, quantizer]).comparison;
    expect(best).toEqual(["quantizer"]);
    expect(standings.map(({ beatenBy }) => beatenBy.length)).toEqual([0, 1, 2]);
  });

  test("cannot tell apart two samples of one law, or errors on either side of an uncertain reference", () => {
    expect(summarize(storedStudy([sampling, { ...sampling, label: "again" }])).comparison.best).toHaveLength(2);
    const above = { label: "above", convergent: undefined, cell: (points) => 1 + 1.05 / points };
    expect(summaryOf([midpoint, above]).comparison.best).toHaveLength(2);
    expect(summarize(storedStudy([midpoint, above])).comparison.best).toEqual(["midpoint"]);
  });

  test.each([
    [{ tree: "fan" }, /fan/],
    [{ convergent: false }, /does not converge/],
    [{ convergent: undefined }, /settle away/],
  ])("a rule with a wrong limit does not win by crossing the truth: %o", (traits, reason) => {
    const crossing = { label: "crossing", ...traits, cell: (points) => 1.1 - 6.4 / points };
    const { comparison, quadratures } = summarize(storedStudy([midpoint, crossing]));
    expect(quadratures[1].levels[4].error.rms).toBeCloseTo(0, 12);
    expect(quadratures[1].wrongLimit).toMatch(reason);
    expect(comparison.standings.map(({ quadrature }) => quadrature)).toEqual(["midpoint"]);
  });

  test("a built-in generator that has hardly moved yet is not said to have a wrong limit, as a user's is", () => {
    const slow = (madeBy) => ({ label: madeBy, madeBy, convergent: undefined, cell: (points) => 1.1 + 1 / points });
    const { quadratures } = summarize(storedStudy([slow("generator"), slow("module")]));
    expect(quadratures.map(({ wrongLimit }) => wrongLimit !== undefined)).toEqual([false, true]);
  });

  test("one lucky level does not make a rule the best", () => {
    const lucky = { label: "gauss-hermite", cell: (points) => (points === 64 ? 1.0001 : 1 + 4 / points) };
    expect(summarize(storedStudy([midpoint, lucky])).comparison.best).toHaveLength(2);
  });

  test("is made at a level that all rules reach", () => {
    const stopped = { ...quantizer, cell: (points) => (points > 16 ? { status: "too-large" } : 1 - points ** -2) };
    const { standings } = summarize(storedStudy([midpoint, stopped])).comparison;
    expect(standings.map(({ level, rms }) => [level, rms])).toEqual([
      [16, 1 / 256],
      [16, 1 / 16],
    ]);
  });
});

test("a rate gives the ν that 1% and 0.1% take, marked beyond the levels run", () => {
  const rule = { label: "midpoint", cell: (points) => 1 - 0.5 / points };
  expect(summarize(storedStudy([rule])).quadratures[0].needed).toEqual([
    { accuracy: 0.01, size: 50, beyond: false },
    { accuracy: 0.001, size: 500, beyond: true },
  ]);
});
