import { expect, test } from "vitest";
import { allocate, countNodes, evenLevel, fitStageErrors, forecastError } from "./allocation.js";

const upTo = (most) => Array.from({ length: most }, (_, i) => i + 1);
const stagesWith = (constants, errors, most = 2000) =>
  fitStageErrors(
    constants.map((constant) => ({
      pilots: [1, 2, 4, 8].map((points) => ({ points, errors: errors(constant, points) })),
      ...{ choices: upTo(most), axes: 1 },
    })),
    1e-12,
  );
const biased = (constant, points) => [constant / points];
const scattered = (constant, points) => [-1, 1].map((sign) => (sign * constant) / Math.sqrt(points));

test("biases share the error by their sizes, whatever their signs, and spreads by their squares", () => {
  expect(forecastError(stagesWith([3, -1], biased), [10, 10])).toEqual({
    error: expect.closeTo(0.4),
    shares: [expect.closeTo(0.75), expect.closeTo(0.25)],
  });
  expect(forecastError(stagesWith([3, 4], scattered), [25, 25])).toEqual({
    error: expect.closeTo(1),
    shares: [expect.closeTo(9 / 25), expect.closeTo(16 / 25)],
  });
});

test.each([
  [[1, 1, 1], biased],
  [[100, 1, 5], biased],
  [[0.1, 1, 30], biased],
  [[1, 6, 2], scattered],
])("the level is the best of all within the budget: %j", (constants, errors) => {
  const stages = stagesWith(constants, errors, 500);
  let least = Infinity;
  for (const a of upTo(500))
    for (const b of upTo(Math.floor(500 / a))) {
      const c = Math.floor((500 - 1 - a - a * b) / (a * b));
      if (c > 0) least = Math.min(least, forecastError(stages, [a, b, c]).error);
    }
  const level = allocate(stages, 500);
  expect(1 + level[0] * (1 + level[1] * (1 + level[2]))).toBeLessThanOrEqual(500);
  expect(forecastError(stages, level).error / least).toBeCloseTo(1, 2);
});

test("a stage with no error gets one point", () => {
  expect(allocate(stagesWith([1, 0, 1], biased), 1000)[1]).toBe(1);
});

test("points beyond a finite law's outcomes cost no nodes", () => {
  const [first, second] = stagesWith([1, 1], biased, 100);
  const stages = [{ ...first, outcomes: 3 }, second];
  expect(allocate(stages, 1 + 3 + 3 * 50)).toEqual([100, 50]);
  expect(countNodes(stages, [100, 50])).toBe(1 + 3 + 3 * 50);
});

test("a budget of one node a stage gives the single scenario, also over a long horizon", () => {
  const stages = stagesWith(new Array(200).fill(1), biased, 8);
  expect(allocate(stages, 201)).toEqual(new Array(200).fill(1));
  expect(countNodes(stages, evenLevel(stages, 1e5))).toBe(201);
});
