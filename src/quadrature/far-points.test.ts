import { expect, test } from "vitest";
import { randomStream } from "../numerics/random.js";
import { withFarPoints } from "./far-points.js";
import { quadratures } from "./quadratures.js";

test.each([1, 2, 3, 7, 12])("in %d dimensions, far points reach six deviations along every direction", (dimension) => {
  const random = randomStream(["far points", dimension]);
  const quadrature = withFarPoints(quadratures.sobol());
  const { scores, weights } = quadrature.rule({ level: 4, dimension, stage: 1, replication: 1, random });
  expect(weights).toHaveLength(quadrature.size(4, dimension));
  expect(weights.reduce((sum, weight) => sum + weight)).toBe(1);
  for (let trial = 0; trial < 20; trial++) {
    const direction = Array.from({ length: dimension }, () => random.uniform() - 0.5);
    const heights = weights.map((_, i) => direction.reduce((sum, a, j) => sum + a * scores[i * dimension + j], 0));
    expect(Math.max(...heights) / Math.hypot(...direction)).toBeGreaterThan(6 - 1e-12);
  }
});
