import { type RandomStream, randomStream, type StreamKey } from "../numerics/random.js";
import { sumOf } from "../numerics/sums.js";
import { type Interval, meanOf, rootMeanSquare, studentInterval, varianceOf } from "./mean.js";

/** The errors of the runs at one size. They are not all zero. */
export interface ErrorSample {
  readonly size: number;
  readonly errors: readonly number[];
}

/** The least-squares line ln(error) = intercept + slope · ln(size). A positive slope is an error that grows. */
export interface Rate {
  readonly slope: number;
  readonly intercept: number;
  /** Absent where the line passes through its two points and nothing measures their noise. */
  readonly interval?: Interval;
  /** Whether there is an interval and it excludes 0. */
  readonly clear: boolean;
}

/** The variance of a slope, and the degrees of freedom that it was estimated with. */
interface Spread {
  readonly variance: number;
  readonly freedom: number;
}

const RESAMPLES: number = 400;
/** With fewer runs than this, resampling them misses most of the noise in their root mean square. */
const FEWEST_RUNS: number = 5;
/** A constant error leaves a slope of rounding noise, with an interval to match. */
const FLAT: number = 1e-9;

/**
 * Fits the root-mean-square error against the size; nothing unless two sizes differ.
 *
 * The interval is Student's around a bootstrap standard error: percentile intervals cover far too seldom with ten runs
 * or five levels. The bootstrap resamples the runs of each level where there are enough, and else the residuals.
 */
export function fitRate(samples: readonly ErrorSample[], key: StreamKey): Rate | undefined {
  if (new Set(samples.map(({ size }) => size)).size < 2) return undefined;
  const x = samples.map(({ size }) => Math.log(size));
  const y = samples.map(({ errors }) => Math.log(rootMeanSquare(errors)));
  const [centre, height] = [meanOf(x), meanOf(y)];
  const scatter = varianceOf(x) * (x.length - 1);
  // The slope is Σ weights[i] · y[i].
  const weights = x.map((value) => (value - centre) / scatter);
  const slope = weights.reduce((sum, weight, i) => sum + weight * (y[i] - height), 0);
  const intercept = height - slope * centre;

  const random = randomStream(["rate", ...key]);
  const residuals = y.map((value, i) => value - intercept - slope * x[i]);
  const spread = spreadOfRuns(samples, weights, random) ?? spreadOfResiduals(residuals, scatter);
  if (!spread) return { slope, intercept, clear: false };
  const interval = studentInterval(slope, Math.sqrt(spread.variance), spread.freedom);
  return { slope, intercept, interval, clear: excludesZero(interval) };
}

/** As `fitRate`, for signed errors that may all be off by the same amount, up to `uncertainty`. The interval spans that. */
export function fitUncertainRate(
  samples: readonly ErrorSample[],
  uncertainty: number,
  key: StreamKey,
): Rate | undefined {
  const rate = fitRate(samples, key);
  if (!rate?.interval || uncertainty === 0) return rate;
  const ends = [-uncertainty, uncertainty].flatMap((shift) => {
    const shifted = samples.map(({ size, errors }) => ({ size, errors: errors.map((error) => error + shift) }));
    return fitRate(shifted, key)?.interval ?? [];
  });
  const interval = [Math.min(rate.interval[0], ...ends), Math.max(rate.interval[1], ...ends)] as const;
  return { ...rate, interval, clear: excludesZero(interval) };
}

function excludesZero([low, high]: Interval): boolean {
  return low > FLAT || high < -FLAT;
}

function spreadOfRuns(
  samples: readonly ErrorSample[],
  weights: readonly number[],
  random: RandomStream,
): Spread | undefined {
  if (samples.some(({ errors }) => errors.length < FEWEST_RUNS)) return undefined;
  const parts = samples.map(({ errors }, i) => weights[i] ** 2 * varianceOfLogError(errors, random));
  const variance = sumOf(parts);
  if (variance === 0) return undefined;
  // Welch and Satterthwaite's formula.
  const freedom = 1 / parts.reduce((sum, part, i) => sum + (part / variance) ** 2 / (samples[i].errors.length - 1), 0);
  return { variance, freedom: Math.max(1, Math.round(freedom)) };
}

function varianceOfLogError(errors: readonly number[], random: RandomStream): number {
  const count = errors.length;
  const squares = Float64Array.from(errors, (error) => error * error);
  // A resample of nothing but exact runs has no logarithm, and counts as if it held the least error seen.
  const least = squares.reduce((found, square) => (square > 0 && square < found ? square : found), Infinity);
  const logs = Array.from({ length: RESAMPLES }, () => {
    let sum = 0;
    for (let i = 0; i < count; i++) sum += squares[indexBelow(count, random)];
    return Math.log(Math.max(sum, least)) / 2;
  });
  return (varianceOf(logs) * count) / (count - 1);
}

/** The bootstrap of the residuals has a closed form, that of least squares, and so needs no seed. */
function spreadOfResiduals(residuals: readonly number[], scatter: number): Spread | undefined {
  const freedom = residuals.length - 2;
  if (freedom < 1) return undefined;
  return { variance: residuals.reduce((sum, residual) => sum + residual ** 2, 0) / freedom / scatter, freedom };
}

function indexBelow(count: number, random: RandomStream): number {
  return Math.floor((random.bits() / 2 ** 32) * count);
}
