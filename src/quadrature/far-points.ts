// A rule with a few more points far in the tails, which show whether a model can bear outcomes that no sample reaches.
import { normalCdf, normalQuantile } from "../numerics/normal.js";
import type { Quadrature, Rule } from "./quadrature.js";

/** The normal score of a far point on every axis. An outcome beyond it has a probability of 1e-9. */
export const FAR_SCORE: number = 6;
/** So small that only a hard constraint feels the point. */
const FAR_WEIGHT: number = 1e-30;

/**
 * The quadrature's own points, and corners of the cube of scores ±`FAR_SCORE`. Their signs are the rows of a Hadamard matrix
 * and of its negative. Its columns are orthogonal, so every linear function of the scores is `FAR_SCORE` of its standard
 * deviations above its mean at some corner.
 */
export function withFarPoints(quadrature: Quadrature): Quadrature {
  const cornersIn = (dimension: number): number => 2 * 2 ** Math.ceil(Math.log2(dimension));
  return {
    ...quadrature,
    size: (level, dimension) => quadrature.size(level, dimension) + cornersIn(dimension),
    rule(request): Rule {
      const own = quadrature.rule(request);
      const { dimension } = own;
      const corners = cornersIn(dimension);
      // The upper half of a Sylvester matrix's columns holds one of half its order, and below that its negative.
      const far = Float64Array.from({ length: corners * dimension }, (_, at) =>
        hasOddBits(Math.floor(at / dimension) & (corners / 2 + (at % dimension))) ? -FAR_SCORE : FAR_SCORE,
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

function hasOddBits(bits: number): boolean {
  return bits !== 0 && !hasOddBits(bits & (bits - 1));
}

function joined(first: Float64Array, second: Float64Array): Float64Array {
  const both = new Float64Array(first.length + second.length);
  both.set(first);
  both.set(second, first.length);
  return both;
}
