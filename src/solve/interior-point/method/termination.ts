// Runs the interior-point method until the value is within the tolerance, and then on while a slope is left or the
// first stage moves.

import type { Control } from "../control.js";
import { at } from "../program/datum.js";
import type { Workspace } from "../storage/workspace.js";
import { type Iterate, iterates } from "./iterations.js";
import type { Progress } from "./progress.js";
import type { MethodSettings } from "./settings.js";
import { isRounding, LEVEL, reachOf, STEEP } from "./slopes.js";

export interface Optimum extends Progress {
  readonly root: Float64Array;
  /** Whether `lower` allows for the slope over all ranges, the loose ones too. */
  readonly proven?: boolean;
}

/** What all runs on one program have found so far. It outlives a run that is stopped. */
export interface Tally {
  iterations: number;
  /** From an iterate that met the dual conditions, and from one that met the constraints. */
  lower?: number;
  upper?: number;
  /** A true slope that could gain more than the tolerance, and has not been followed to its end; or 0. */
  slope: number;
}

/** A looser tolerance widens the gap, but no residual may exceed this: a bracket has to hold. */
export const FEASIBLE: number = 1e-8;

/** The value is flat around the optimum, so a first stage as accurate as the value can take a few iterations more. */
const MOST_POLISHING: number = 8;
/** The extra iterations for a value that is small beside the costs, once its bracket excludes 0. */
const MOST_CLOSING: number = 30;
/** The extra iterations in which a slope has to vanish, or to lead below the bracket. */
const MOST_PROBING: number = 12;
/** An iteration is not counted among those if it leaves a share of the slope in this range, and the least so far. */
const FLATTER: readonly number[] = [0.1, 0.8];
/** The first stage has settled once it is expected to move by less than this many tolerances. */
const ROOT_TOLERANCES: number = 10;

const LOG_HEADING: string = "iter              cost       gap    primal      dual        mu   step p   step d";

/** `last` is the iterate that the workspace is left with, `best` that of least error, and `optimum` one that will do. */
export function seekOptimum(
  workspace: Workspace,
  settings: MethodSettings,
  tolerance: number,
  tally: Tally,
  control: Control,
): { last: Progress; best: Progress; optimum?: Optimum } {
  const reach = reachOf(workspace.stages.map(({ program }) => program));
  /** The best lower bound of any iterate, with its slope priced over all ranges. */
  let floor = -Infinity;
  /** Whether an iterate without a slope has shown that the program is bounded. */
  let bounded = false;
  let last: Optimum | undefined;
  let optimum: Optimum | undefined;
  let best: Progress | undefined;
  let polished = 0;
  /** Whether a slope has led below the bracket, though not yet to a feasible point. */
  let descending = false;
  let leastSlope = Infinity;
  /** The best lower bound before its slope was priced. Only a true slope leads below it. */
  let unpriced = -Infinity;
  control.log?.(LOG_HEADING);
  for (const progress of iterates(workspace, settings, control)) {
    const now = { ...progress, root: rootOf(workspace) };
    const before = last ?? now;
    if (last) tally.iterations++;
    control.log?.(spellIterate(tally.iterations, progress));
    last = now;
    if (!best || now.error < best.error) best = now;
    if (now.error < Infinity) {
      bounded ||= isRounding(now);
      if (bounded && now.dualError <= LEVEL) floor = Math.max(floor, lowerOver(now, reach.all) - now.rounding);
      note(tally, now, tolerance, floor);
    }
    // A slope has led below the bracket, so that was no optimum.
    const refuted = optimum && now.primalError <= FEASIBLE && isBelow(now.upper + now.rounding, optimum, tolerance);
    if (refuted) [optimum, polished, leastSlope, unpriced] = [undefined, 0, Infinity, -Infinity];

    const proven = { ...withLower(now, floor + now.rounding), proven: true };
    // Failing that, the slope is priced over the near ranges. A level one may use up half the tolerance at most.
    const capped = now.dualError <= LEVEL ? now.lower - 0.5 * tolerance * now.errorScale : -Infinity;
    const priced =
      proven.error <= tolerance ? proven : withLower(now, Math.max(floor, capped, lowerOver(now, reach.near)));
    const met = priced.error <= tolerance && Math.max(now.primalError, now.dualError) <= FEASIBLE;
    const better = met && (!optimum || isBetter(priced, optimum));
    if (better) optimum = { ...priced, root: snapped(workspace, now, tolerance) };
    if (!optimum) continue;
    if (met) unpriced = Math.max(unpriced, now.lower - now.rounding);
    const closed = gapOf(optimum) <= tolerance * Math.abs(optimum.value);
    if (now.error < Infinity) {
      descending = !optimum.proven && isBelow(now.upper + now.rounding, optimum, tolerance);
      const covered = bounded && withLower(now, lowerOver(now, reach.all)).error <= tolerance;
      const isTrue = now.dualError > STEEP || (now.primalError <= FEASIBLE && now.upper + now.rounding < unpriced);
      if (optimum.proven || (met && now.dualError < 0.1 * tally.slope)) tally.slope = 0;
      else if (progress.sliding && isTrue && !isRounding(now) && !covered) tally.slope = now.dualError;
    }
    if (closed && optimum.proven && (!better || isSettled(workspace, now, before, tolerance))) break;
    // A logarithm's slope halves with each step towards a far bound.
    const ratio = now.dualError / before.dualError;
    const flattening = !optimum.proven && ratio > FLATTER[0] && ratio < FLATTER[1] && now.dualError < leastSlope;
    leastSlope = Math.min(leastSlope, now.dualError);
    if (descending || flattening || tally.slope > 0) continue;
    const closing = !closed && optimum.lower * optimum.upper > 0;
    if (polished++ >= (closing ? MOST_CLOSING : optimum.proven ? MOST_POLISHING : MOST_PROBING)) break;
  }
  // An earlier run can have found better decisions than a bracket allows that rests on a small slope.
  const beaten = optimum && !optimum.proven && isBelow(tally.upper ?? Infinity, optimum, tolerance);
  if (descending || beaten || tally.slope > 0) optimum = undefined;
  if (optimum && !optimum.proven) {
    control.log?.(`A slope of ${optimum.dualError.toExponential(0)} is left, and following it gained nothing.`);
  }
  // A value near 0 was accepted on a larger scale than its own. Report the scale on which its gap meets the tolerance.
  optimum &&= { ...optimum, gapScale: Math.max(optimum.gapScale, gapOf(optimum) / tolerance) };
  return { last: last as Progress, best: best as Progress, optimum };
}

/** Whether a cost is under the optimum's bracket by more than the tolerance. */
function isBelow(cost: number, { lower, gapScale }: Optimum, tolerance: number): boolean {
  return cost < lower - tolerance * gapScale;
}

function isBetter(now: Optimum, known: Optimum): boolean {
  if (now.proven !== known.proven) return now.proven === true;
  return now.upper < known.lower || now.error < known.error || gapOf(now) < gapOf(known);
}

/** The lower bound, less what the steepest slope would gain over `reach`. */
function lowerOver({ lower, dualError, costScale }: Progress, reach: number): number {
  return lower - dualError * costScale * reach;
}

/** The iterate with a lower bound of at most `lower`. */
function withLower(now: Optimum, lower: number): Optimum {
  return lower >= now.lower ? now : { ...now, lower, error: now.error + (now.lower - lower) / now.errorScale };
}

function gapOf({ lower, upper }: Progress): number {
  return upper - lower;
}

/** Estimates the next move as the last one times √(this error / the error before), the rate at a degenerate optimum. */
function isSettled(workspace: Workspace, now: Optimum, before: Optimum, tolerance: number): boolean {
  const { columns } = workspace.stages[0].program;
  const rate = Math.sqrt(now.error / before.error) || 0;
  return now.root.every(
    (x, j) => rate * Math.abs(x - before.root[j]) <= ROOT_TOLERANCES * tolerance * (columns[j].unit + Math.abs(x)),
  );
}

function note(tally: Tally, progress: Progress, tolerance: number, floor: number): void {
  const { primalError, upper, rounding } = progress;
  if (primalError <= Math.min(tolerance, FEASIBLE)) tally.upper = Math.min(tally.upper ?? Infinity, upper + rounding);
  if (floor > (tally.lower ?? -Infinity)) tally.lower = floor;
}

function rootOf(workspace: Workspace): Float64Array {
  const root = workspace.view(0, 0);
  return Float64Array.from(workspace.stages[0].program.columns, (_, j) => root.value(j));
}

function spellIterate(iteration: number, { value, lower, upper, primalError, dualError, mu, steps }: Iterate): string {
  const short = [upper - lower, primalError, dualError, mu].map((each) => each.toExponential(1).padStart(9));
  const lengths = steps.map((step) => step.toPrecision(2).padStart(8));
  return [String(iteration).padStart(4), value.toExponential(9).padStart(17), ...short, ...lengths].join(" ");
}

/** An iterate only nears the bounds that hold at the optimum. A variable within the tolerance of one is put on it. */
function snapped(workspace: Workspace, { root, dualScale }: Optimum, tolerance: number): Float64Array {
  const [{ program, layout }] = workspace.stages;
  const result = root.slice();
  layout.pattern.cones.forEach(({ variables: [j], variables, sign }, c) => {
    if (variables.length > 1) return;
    const { lower, upper, unit } = program.columns[j];
    const bound = at(sign > 0 ? lower : upper, 0);
    const distance = (sign * (root[j] - bound)) / unit;
    const multiplier = (workspace.view(0, 0).coneMultiplier(c) * unit) / dualScale;
    if (distance < Math.min(tolerance, tolerance * 1e3 * multiplier)) result[j] = bound;
  });
  return result;
}
