import jstat from "jstat";
import { normalQuantile } from "../numerics/normal.js";
import { sumOf } from "../numerics/sums.js";

/** The chance that one statistical comparison of a true claim fails, where its errors are normal. */
export const FALSE_ALARM: number = 1e-6;

/** What none of `count` standard normal numbers exceeds, but for a false alarm. Count a two-sided bound twice. */
export function normalLimit(count: number): number {
  return -normalQuantile(FALSE_ALARM / count);
}

/** What the root mean square of `runs` independent standard normal numbers does not exceed. */
export function rootMeanSquareLimit(runs: number): number {
  return Math.sqrt(jstat.chisquare.inv(1 - FALSE_ALARM, runs) / runs);
}

/** By how much a share in `trials` independent trials does not exceed its probability: Hoeffding's inequality. */
export function shareMargin(trials: number): number {
  return Math.sqrt(-Math.log(FALSE_ALARM) / (2 * trials));
}

/** How far a least-squares slope against ln(size) does not stray, if each height has this standard error. */
export function slopeMargin(sizes: readonly number[], standardError: number): number {
  const logs = sizes.map(Math.log);
  const centre = sumOf(logs) / logs.length;
  return (normalLimit(2) * standardError) / Math.hypot(...logs.map((log) => log - centre));
}
