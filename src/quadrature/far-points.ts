// Points far in the tails, which show whether a model can bear outcomes that no sample reaches.
import { normalCdf, normalQuantile } from "../numerics/normal.js";
import type { Quadrature, Rule } from "./quadrature.js";

/** The normal score of a far point on every axis. An outcome beyond it has a probability of 1e-9. */
export const FAR_SCORE: number = 6;
/** So small that only a hard constraint feels the point. */
const FAR_WEIGHT: number = 1e-30;

/** The quadrature's own points, and corners of the cube of scores ±`FAR_SCORE`. */
export function withFarPoints(quadrature: Quadrature): Quadrature {
  return {
    ...quadrature,
    size: (level, dimension) => quadrature.size(level, dimension) + cornersIn(dimension),
    rule(request): Rule {
      const own = quadrature.rule(request);
      const { dimension } = own;
      const corners = cornersIn(dimension);
      const far = Float64Array.from(
        { length: corners * dimension },
        (_, at) => FAR_SCORE * signAt(Math.floor(at / dimension), at % dimension, corners),
      );
      return {
        ...own,
        points: joined(own.points, far.map(normalCdf)),
        scores: joined(own.scores ?? own.points.map(normalQuantile), far),
        weights: joined(own.weights, new Float64Array(corners).fill(FAR_WEIGHT)),
      };
    },
  };
}

/**
 * Paths for a fan over stages of these dimensions, whatever the level. Each leans towards one corner during a run of 1, 2,
 * 4, … stages, so far that the run's sum is `FAR_SCORE` of its standard deviations out. Elsewhere it keeps to the median.
 */
export function farPaths(dimensions: readonly number[]): Quadrature {
  const corners = cornersIn(Math.max(...dimensions));
  const runs: { readonly from: number; readonly to: number }[] = [];
  for (let length = 1; length < 2 * dimensions.length; length *= 2)
    for (let to = dimensions.length; to > 0; to -= length) runs.push({ from: Math.max(to - length, 0), to });
  const count = runs.length * corners;
  const coordinates = dimensions.flatMap((dimension, k) =>
    Array.from({ length: dimension }, (_, axis) => ({ k, axis })),
  );
  return {
    ...{ name: "far paths", randomized: false, unbiased: false, size: () => count },
    rule({ dimension }): Rule {
      const scores = Float64Array.from({ length: count * dimension }, (_, at) => {
        const path = Math.floor(at / dimension);
        const [{ from, to }, { k, axis }] = [runs[Math.floor(path / corners)], coordinates[at % dimension]];
        return from <= k && k < to ? (FAR_SCORE * signAt(path % corners, axis, corners)) / Math.sqrt(to - from) : 0;
      });
      return { dimension, scores, points: scores.map(normalCdf), weights: new Float64Array(count).fill(1 / count) };
    },
  };
}

function cornersIn(dimension: number): number {
  return 2 * 2 ** Math.ceil(Math.log2(dimension));
}

/**
 * The corners' signs are the rows of Sylvester's Hadamard matrix, and then of its negative. The columns are orthogonal, so
 * every linear function of the scores is `FAR_SCORE` of its standard deviations above its mean at some corner.
 */
function signAt(corner: number, axis: number, corners: number): number {
  let sign = 1;
  for (let bits = corner & (corners / 2 + axis); bits > 0; bits &= bits - 1) sign = -sign;
  return sign;
}

function joined(first: Float64Array, second: Float64Array): Float64Array {
  const both = new Float64Array(first.length + second.length);
  both.set(first);
  both.set(second, first.length);
  return both;
}
