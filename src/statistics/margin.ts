import { normalQuantile } from "../numerics/normal.js";
import { sumOf } from "../numerics/sums.js";
import { studentQuantile } from "./mean.js";

/** An estimate of an expectation, for confidence limits at any level. */
export interface Estimate {
  readonly mean: number;
  /** The expectation is above mean + margin with a chance of at most `tail`, and likewise below mean − margin. */
  margin(tail: number): number;
}

export function exactly(mean: number): Estimate {
  return { mean, margin: () => 0 };
}

/**
 * The total of two or more independent `sums`, where sums[i] has the expectation shares[i] times the total.
 *
 * Student's limit falls short on the long side of a skewed cost. The first term of the Cornish–Fisher expansion of
 * the t statistic says by how much, and both sides get it, since a small sample can mistake which side is long.
 */
export function estimateTotal(sums: readonly number[], shares: readonly number[]): Estimate {
  const mean = sumOf(sums);
  const moment = (power: number): number =>
    sums.reduce((total, sum, i) => total + (sum - shares[i] * mean) ** power, 0);
  const squares = moment(2);
  const standardError = Math.sqrt((squares * sums.length) / (sums.length - 1));
  const skewness = Math.abs(moment(3) / squares ** 1.5) || 0;
  return {
    mean,
    margin(tail: number): number {
      const t = studentQuantile(tail, sums.length - 1);
      return standardError * (t + (skewness * (2 * normalQuantile(tail) ** 2 + 1)) / 6);
    },
  };
}

/** The expectation of two or more independent samples. */
export function estimateExpectation(samples: readonly number[]): Estimate {
  const share = 1 / samples.length;
  return estimateTotal(
    samples.map((sample) => share * sample),
    samples.map(() => share),
  );
}

export function lowerLimit({ mean, margin }: Estimate, tail: number): number {
  return mean - margin(tail);
}

export function upperLimit({ mean, margin }: Estimate, tail: number): number {
  return mean + margin(tail);
}

/**
 * The estimate with the highest lower limit, and that limit. The estimates share the `tail` equally, so that picking
 * the best after the fact is no cheat, however they depend on each other. An exact one needs no share.
 */
export function highestLowerLimit<Candidate extends Estimate>(
  candidates: readonly Candidate[],
  tail: number,
): { readonly best?: Candidate; readonly limit: number } {
  const uncertain = candidates.filter(({ margin }) => margin(tail) > 0).length;
  const limits = candidates.map((candidate) => lowerLimit(candidate, tail / Math.max(uncertain, 1)));
  const limit = Math.max(...limits);
  return { best: candidates[limits.indexOf(limit)], limit };
}
