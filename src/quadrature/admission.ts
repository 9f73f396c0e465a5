import { InputError } from "../input/error.js";
import { sumOf } from "../numerics/sums.js";
import { sumsToOne, WEIGHT_SLACK } from "../numerics/weights.js";
import type { Rule } from "./quadrature.js";
import { centre, equallyWeighted } from "./rule.js";

/** Points that a user supplied, in a file or from a function. */
export interface SuppliedPoints {
  readonly dimension: number;
  readonly points: Float64Array;
  /** Absent where they are equal. */
  readonly weights?: Float64Array;
  readonly warnings?: readonly string[];
  /** The file or rule, for messages. */
  readonly source: string;
  /** The source with the place of point i in it. */
  placeOf(point: number): string;
}

/** Refuses a point outside the closed cube and weights that are no probabilities. Returns the weights, normalized. */
export function checkedWeights({ dimension, points, weights, source, placeOf }: SuppliedPoints): Float64Array {
  const outside = points.findIndex((coordinate) => !(coordinate >= 0 && coordinate <= 1));
  if (outside >= 0) {
    const fault = `coordinate ${(outside % dimension) + 1} is ${points[outside]}, outside the unit cube`;
    throw new InputError(`${placeOf(Math.floor(outside / dimension))}: ${fault}. Coordinates lie between 0 and 1.`);
  }
  if (!weights) return equallyWeighted(points, dimension).weights;
  const bad = weights.findIndex((weight) => !(weight > 0));
  if (bad >= 0) {
    const why = weights[bad] < 0 ? ": a negative weight makes the discretized problem nonconvex" : "";
    throw new InputError(`${placeOf(bad)}: the weight is ${weights[bad]}. Weights must be positive${why}.`);
  }
  const total = sumOf(weights);
  if (!sumsToOne(total)) {
    const sum = Number(total.toPrecision(8));
    throw new InputError(`${source}: the weights sum to ${sum}. They must sum to 1, within ${WEIGHT_SLACK}.`);
  }
  return weights.map((weight) => weight / total);
}

/** The points as they are, for display and measurement. */
export function asWritten(supplied: SuppliedPoints): Rule {
  const { dimension, points, warnings } = supplied;
  return { dimension, points, weights: checkedWeights(supplied), warnings };
}

/** The rule that a tree can use: centred in place if the origin is among its points, else refused if on the boundary. */
export function admitted(supplied: SuppliedPoints, name: string): Rule {
  const { dimension, points, warnings = [], placeOf } = supplied;
  const weights = checkedWeights(supplied);
  const hasOrigin = weights.some((_, i) => points[i * dimension] === 0 && isOrigin(points, i, dimension));
  const edge = points.findIndex((coordinate) => coordinate === 1 || (coordinate === 0 && !hasOrigin));
  if (edge >= 0) {
    const fault = `coordinate ${(edge % dimension) + 1} is ${points[edge]}, on the boundary of the unit cube`;
    const rule = "Points lie strictly inside it, since a process may map its boundary to infinity.";
    throw new InputError(`${placeOf(Math.floor(edge / dimension))}: ${fault}. ${rule}`);
  }
  if (!hasOrigin) return { dimension, points, weights, warnings };
  const note = `The points of ${name} include the origin, so they are centred: each coordinate moves up by half the gap between its largest value and 1.`;
  return { dimension, points: centre(points, dimension), weights, warnings: [...warnings, note] };
}

function isOrigin(points: Float64Array, point: number, dimension: number): boolean {
  return points.subarray(point * dimension, (point + 1) * dimension).every((coordinate) => coordinate === 0);
}
