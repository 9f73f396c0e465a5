// One step of the dual simplex method, with Harris's ratio test and long steps over the variables that have two bounds.

import { DUAL_TOLERANCE } from "./dual.js";
import { BASIC, type LinearProgram, LOWER, UPPER, ZERO } from "./linear-program.js";
import { moveRest } from "./primal.js";
import { withRoom } from "./sparse-rows.js";

/** A slope below this share of the largest is rounding noise. */
const NOISE: number = 1e-12;
/** One below this share can be the noise of many updates, and is a pivot only if a fresh inverse gives it. */
const DOUBTFUL: number = 1e-7;
const MANY_UPDATES: number = 20;

let rho: Float64Array = new Float64Array(64);
/** The variables that can help, and for each the dual step at which its reduced cost reaches 0. */
let blocking: Int32Array = new Int32Array(64);
let ratios: Float64Array = new Float64Array(64);

/**
 * Takes `leaving` to the bound that it breaks, and returns 0. If no variable can help, or none can be trusted to until
 * the inverse is fresh, it changes nothing and returns the violation.
 */
export function pivot(program: LinearProgram, leaving: number, bland: boolean): number {
  const { values, lower, upper, slopes, status } = program;
  const sign = values[leaving] < lower[leaving] ? 1 : -1;
  let remaining = sign > 0 ? lower[leaving] - values[leaving] : values[leaving] - upper[leaving];
  const largest = computeSlopes(program, leaving);
  const total = findBlocking(program, sign, NOISE * program.looseness * largest);
  // The variables that the step passes, and that so change bounds, gather at the end of `blocking`.
  for (let count = total; count > 0; count--) {
    const place = nearest(count);
    const e = blocking[place];
    const reach = status[e] === ZERO ? Infinity : Math.abs(slopes[e]) * (upper[e] - lower[e]);
    if (reach >= remaining || count === 1 || bland) {
      const entering = steepestNear(program, count, place, bland);
      if (program.basis.updates > MANY_UPDATES && Math.abs(slopes[entering]) < DOUBTFUL * largest) return remaining;
      for (let i = count; i < total; i++) flip(program, blocking[i]);
      exchange(program, leaving, sign, entering);
      return 0;
    }
    remaining -= reach;
    blocking[place] = blocking[count - 1];
    ratios[place] = ratios[count - 1];
    blocking[count - 1] = e;
  }
  return remaining;
}

function exchange(program: LinearProgram, leaving: number, sign: number, entering: number): void {
  const { values, reduced, slopes, status, basis, width } = program;
  const step = sign * Math.max(0, (sign * reduced[entering]) / slopes[entering]);
  if (step !== 0) {
    for (let j = 0; j < width; j++) reduced[j] -= step * slopes[j];
    for (let t = 0; t < basis.size; t++) reduced[width + basis.tight[t]] -= step * rho[t];
  }
  reduced[entering] = 0;
  reduced[leaving] = step;
  status[entering] = BASIC;
  status[leaving] = sign > 0 ? LOWER : UPPER;
  basis.exchange(leaving, entering, rho, slopes[entering]);
  if (entering < width) moveRest(program, entering, -values[entering]);
  if (leaving >= width) program.rests[leaving - width] = restOf(program, leaving - width);
  else {
    values[leaving] = program.position(leaving);
    moveRest(program, leaving, values[leaving]);
  }
}

/** Takes a variable that is not basic to its other bound. */
function flip(program: LinearProgram, e: number): void {
  const { status, values, width } = program;
  status[e] = status[e] === LOWER ? UPPER : LOWER;
  if (e >= width) return;
  const from = values[e];
  values[e] = program.position(e);
  moveRest(program, e, values[e] - from);
}

function restOf({ rows, status, values }: LinearProgram, row: number): number {
  let sum = 0;
  for (let at = rows.starts[row]; at < rows.starts[row + 1]; at++)
    if (status[rows.columns[at]] !== BASIC) sum += rows.values[at] * values[rows.columns[at]];
  return sum;
}

/** Writes how `leaving` moves with each variable that is not basic, and returns the size of those slopes. */
export function computeSlopes(program: LinearProgram, leaving: number): number {
  const { basis, rows, slopes, width } = program;
  const { size, stride, inverse, tight, columns, places } = basis;
  if (rho.length < size) rho = withRoom(rho, size);
  slopes.fill(0, 0, width);
  if (leaving < width) {
    for (let t = 0; t < size; t++) rho[t] = inverse[places[leaving] * stride + t];
  } else {
    rows.addTo(slopes, leaving - width, 1);
    for (let t = 0; t < size; t++) rho[t] = 0;
    for (let b = 0; b < size; b++) {
      const entry = slopes[columns[b]];
      if (entry !== 0) for (let t = 0; t < size; t++) rho[t] += entry * inverse[b * stride + t];
    }
  }
  let largest = 1;
  for (let t = 0; t < size; t++) {
    rows.addTo(slopes, tight[t], -rho[t]);
    slopes[width + tight[t]] = rho[t];
    largest = Math.max(largest, Math.abs(rho[t]));
  }
  for (let b = 0; b < size; b++) slopes[columns[b]] = 0;
  program.work += 3 * size * size + 8 * width;
  return largest;
}

/** Lists in `blocking` the variables that can move so that the leaving one moves by `sign`, and counts them. */
function findBlocking(program: LinearProgram, sign: number, noise: number): number {
  const { slopes, reduced, status, lower, upper, width } = program;
  const { size, tight } = program.basis;
  if (blocking.length < width + size) {
    blocking = withRoom(blocking, width + size);
    ratios = withRoom(ratios, width + size);
  }
  const list = blocking;
  const steps = ratios;
  let count = 0;
  for (let i = 0; i < width + size; i++) {
    const e = i < width ? i : width + tight[i - width];
    const slope = sign * slopes[e];
    if (slope === 0) continue;
    if (Math.abs(slope) <= noise) slopes[e] = 0;
    else if (status[e] !== (slope > 0 ? UPPER : LOWER) && lower[e] < upper[e]) {
      steps[count] = reduced[e] / slope;
      list[count++] = e;
    }
  }
  return count;
}

function nearest(count: number): number {
  const steps = ratios;
  let place = 0;
  let least = steps[0];
  for (let i = 1; i < count; i++) {
    if (steps[i] < least) {
      least = steps[i];
      place = i;
    }
  }
  return place;
}

/** Of the variables that block as soon as the one at `first`, within the tolerance, the one with the best pivot. */
function steepestNear({ slopes, dualNoise }: LinearProgram, count: number, first: number, bland: boolean): number {
  const slack = (DUAL_TOLERANCE + dualNoise) / 100;
  let longest = Math.max(0, ratios[first]) + slack / Math.abs(slopes[blocking[first]]);
  let rivals = 0;
  for (let i = 0; i < count; i++) {
    if (ratios[i] > longest) continue;
    longest = Math.min(longest, Math.max(0, ratios[i]) + slack / Math.abs(slopes[blocking[i]]));
    rivals++;
  }
  let best = blocking[first];
  let steepest = 0;
  for (let i = 0; i < count && rivals > 1; i++) {
    // Under Bland's rule a later variable wins only if the earlier one would be a far worse pivot.
    if (ratios[i] > longest || Math.abs(slopes[blocking[i]]) <= steepest * (bland ? 1e4 : 1)) continue;
    best = blocking[i];
    steepest = Math.abs(slopes[best]);
  }
  return best;
}
