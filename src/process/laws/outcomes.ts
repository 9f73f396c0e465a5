import { InputError } from "../../input/error.js";
import { sumOf } from "../../numerics/sums.js";
import { sumsToOne } from "../../numerics/weights.js";
import type { Support } from "../process.js";

/** Finitely many outcomes, each with an interval of (0,1) as long as its probability. */
export interface Outcomes {
  /** The outcomes of positive probability: the centres of their intervals, and the probabilities. */
  readonly support: Support;
  /** The outcome in whose interval ω lies. */
  pick(omega: number): number;
  /** The centre of an outcome's interval; NaN if its probability is 0. */
  centre(outcome: number): number;
  probability(outcome: number): number;
}

/** `count` outcomes in their order, equally likely unless `weights` is given. */
export function outcomes(count: number, weights?: readonly number[]): Outcomes {
  const given = weights ?? new Array<number>(count).fill(1);
  if (given.length !== count) throw new InputError(`expected ${count} weights, got ${given.length}.`, ["weights"]);
  const total = sumOf(given);
  if (weights && !sumsToOne(total))
    throw new InputError(`must sum to 1, but sum to ${Number(total.toPrecision(12))}.`, ["weights"]);
  const possible = given.flatMap((weight, i) => (weight > 0 ? [i] : []));
  let sum = 0;
  const ends = Float64Array.from(possible, (i) => {
    sum += given[i];
    return sum / total;
  });
  const points = ends.map((end, i) => ((i === 0 ? 0 : ends[i - 1]) + end) / 2);
  return {
    support: { points, weights: Float64Array.from(possible, (i) => given[i] / total) },
    pick: (omega) => possible[firstAtLeast(ends, omega)],
    centre: (outcome) => points[possible.indexOf(outcome)] ?? Number.NaN,
    probability: (outcome) => given[outcome] / total,
  };
}

/** The first index of a rising list whose entry is at least `value`, or else the last index. */
function firstAtLeast(rising: Float64Array, value: number): number {
  let low = 0;
  let high = rising.length - 1;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (rising[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The law of independent draws from several supports. The first changes slowest. */
export function productSupport(factors: readonly Support[]): Support {
  const size = factors.reduce((product, { weights }) => product * weights.length, 1);
  const widths = factors.map(({ points, weights }) => points.length / weights.length);
  const dimension = sumOf(widths);
  const points = new Float64Array(size * dimension);
  const weights = new Float64Array(size).fill(1);
  for (let i = 0; i < size; i++) {
    for (let j = factors.length - 1, rest = i, at = (i + 1) * dimension; j >= 0; j--) {
      const digit = rest % factors[j].weights.length;
      for (let m = widths[j] - 1; m >= 0; m--) points[--at] = factors[j].points[digit * widths[j] + m];
      weights[i] *= factors[j].weights[digit];
      rest = Math.floor(rest / factors[j].weights.length);
    }
  }
  return { points, weights };
}
