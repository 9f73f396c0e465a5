import { grouped } from "../../../src/input/counts.js";
import { type Interval, type MeanEstimate, radiusOf } from "../../../src/statistics/mean.js";
import type { Limits } from "../../analysis/evaluation.js";

const MOST_DIGITS: number = 7;

/** To so many significant digits, trailing zeros kept; with an exponent only where the number is very large or small. */
export function significant(value: number, digits: number): string {
  if (value === 0 || !Number.isFinite(value)) return String(value);
  const exponent = exponentOf(value, digits);
  if (exponent < -4 || exponent >= 9) return value.toExponential(digits - 1).replace("e+", "e");
  return Number(value.toPrecision(digits)).toFixed(Math.max(0, digits - 1 - exponent));
}

/** To the place of the second digit of `uncertainty`, or to seven digits where that is finer. */
export function supported(value: number, uncertainty: number = 0): string {
  if (uncertainty <= 0) return significant(value, MOST_DIGITS);
  const place = exponentOf(uncertainty, 2) - 1;
  const rounded = Math.round(value / 10 ** place) * 10 ** place;
  if (rounded === 0) return place < -5 ? "0" : (0).toFixed(Math.max(0, -place));
  const digits = exponentOf(rounded, 15) - place + 1;
  return digits > MOST_DIGITS ? significant(value, MOST_DIGITS) : significant(rounded, digits);
}

/** `0.2471 ± 0.0031`. Digits finer than `resolution` are noise, and left out: runs that coincide give `± 0`. */
export function meanText({ mean, interval }: MeanEstimate, resolution: number = 0): string {
  if (!interval) return supported(mean, resolution);
  const radius = radiusOf(interval);
  const shows = Number(supported(radius, resolution)) > 0;
  return `${supported(mean, Math.max(radius, resolution))} ± ${shows ? significant(radius, 2) : 0}`;
}

/** The interval, widened where seven digits would otherwise print one that does not hold it. */
export function printableInterval([low, high]: Interval): Interval {
  const [centre, radius] = [(low + high) / 2, radiusOf([low, high])];
  const least = 10 ** (exponentOf(centre, MOST_DIGITS) - MOST_DIGITS + 2);
  return centre === 0 || radius >= least ? [low, high] : [centre - least, centre + least];
}

/** Two decimals and always a sign, since a rate may well be positive. */
export function slopeText(slope: number): string {
  const digits = Math.abs(slope).toFixed(2);
  return digits === "0.00" ? digits : `${slope < 0 ? "-" : "+"}${digits}`;
}

/** A count of points or nodes, which may be a mean or astronomical. */
export function countText(count: number): string {
  if (count === Infinity) return "over 1e308";
  return count < 1e9 ? grouped(Math.round(10 * count) / 10) : significant(count, 2);
}

/** Sets a text of numbers for print, with minus signs and powers of ten. */
export function typeset(numbers: string): string {
  return numbers
    .replace(/(?<=\d)e(-?\d+)/g, (_, exponent) => `×10${superscript(Number(exponent))}`)
    .replace(/-(?=\d)/g, "−");
}

export function superscript(integer: number): string {
  return [...String(integer)].map((sign) => (sign === "-" ? "⁻" : "⁰¹²³⁴⁵⁶⁷⁸⁹"[Number(sign)])).join("");
}

function exponentOf(value: number, digits: number): number {
  return Number(value.toExponential(digits - 1).split("e")[1]);
}

/** An end that stands alone is shown to the place that an interval of this relative width would be. */
const LONE_WIDTH: number = 0.01;

/** `[0.012, 0.047]`, rounded outwards; one number if the ends are closer than `resolution`. */
export function limitsText({ low, high }: Limits, resolution: number, loneWidth: number = LONE_WIDTH): string {
  const alone = (end: number, round: (x: number) => number): string => rounded(end, loneWidth * Math.abs(end), round);
  if (low === undefined) return high === undefined ? "not bounded" : `at most ${alone(high, Math.ceil)}`;
  if (high === undefined) return `at least ${alone(low, Math.floor)}`;
  const width = high - low;
  if (width > resolution) return `[${rounded(low, width, Math.floor)}, ${rounded(high, width, Math.ceil)}]`;
  return low >= 0 && high <= resolution ? "0" : supported(low + width / 2, 10 * resolution);
}

/** To the place of the second digit of `width`. */
function rounded(end: number, width: number, round: (x: number) => number): string {
  const step = 10 ** (Number(width.toExponential(1).split("e")[1]) - 1);
  const steps = round(end / step);
  return steps === 0 ? "0" : supported(steps * step, width);
}
