import { optimizeBigM } from "./big-m.js";
import { certify, scaleOf, settle, valuation, worthOfMisses } from "./certificate.js";
import { feasibility, improvingRay } from "./diagnosis.js";
import { optimizeInteger } from "./integer.js";
import { type Objective, probabilitiesUnder, weigh } from "./objective.js";
import { type Outcome, optimizeLinear, type Point, type Runner } from "./optimize.js";
import type { Program } from "./program.js";
import { optimizeQuadratic } from "./quadratic.js";
import { clearPenalized, withLowPenalties, withoutFarLimits, withPenaltiesMarked } from "./relaxation.js";
import { lookFurther } from "./thin-margin.js";

export interface Attempt extends Runner {
  /** The largest cost to show HiGHS. */
  readonly ceiling: number;
  /** Limits beyond this are left out, as long as the solution keeps them. */
  readonly far: number;
  /** Penalties are lowered to this many times the usual costs, as long as the solution pays none. */
  readonly penalty?: number;
}

/** What an attempt has established. */
export type Finding =
  | {
      readonly kind: "optimal";
      readonly x: Float64Array;
      readonly value: number;
      readonly lower: number;
      readonly upper: number;
      /** The rounding error of the value, which `lower` and `upper` leave out. */
      readonly rounding: number;
      readonly gapScale: number;
      readonly iterations: number;
    }
  | { readonly kind: "stopped"; readonly lower?: number; readonly upper?: number }
  | { readonly kind: "infeasible" }
  | { readonly kind: "unbounded"; readonly ray: Float64Array }
  | { readonly kind: "unproven"; readonly cause: string; readonly row?: number };

/** Where the costs' magnitudes add up to this many times the value, rounding takes more than its last three digits. */
const CANCELLING: number = 1e3;
/** A round that follows margins can leave far thinner ones to the next. */
const MOST_MARGINS: number = 3;

/** Solves the program with one choice of options, and believes only what can be checked. */
export function attempt(stated: Program, setting: Attempt): Finding {
  const program = withPenaltiesMarked(stated);
  if (program.columnLower.some((lower, j) => lower > program.columnUpper[j])) return { kind: "infeasible" };
  const probabilities = probabilitiesUnder(program, Uint8Array.of(1));
  const limited = withLowPenalties(program, probabilities, setting.penalty);
  const relaxed = withoutFarLimits(limited, setting.far);
  const finding = solveChecked(relaxed, limited, setting);
  if (relaxed === program) return finding;
  if (finding.kind === "unbounded") return { kind: "unproven", cause: "it is unbounded without its far limits" };
  if (finding.kind === "stopped") return { kind: "stopped", lower: finding.lower };
  if (finding.kind !== "optimal") return finding;

  const x = finding.x.slice();
  if (!settle(program, x) || x.some((value, j) => value !== finding.x[j]))
    return { kind: "unproven", cause: "its solution passes a far limit" };
  if (limited === program) return finding;
  const objective = weigh(limited, probabilities, setting.ceiling);
  const paid = valuation(program, objective, x).value - valuation(limited, objective, x).value;
  if (finding.upper + paid - finding.lower > setting.tolerance * finding.gapScale)
    return { kind: "unproven", cause: "its solution pays a penalty" };
  return { ...finding, value: finding.value + paid, upper: finding.upper + paid };
}

/** `limited` is the program with all its limits, over which the lower bound has to hold. */
function solveChecked(program: Program, limited: Program, setting: Attempt): Finding {
  const objective = weigh(program, probabilitiesUnder(program, Uint8Array.of(1)), setting.ceiling);
  const outcome = optimize(program, objective, setting);
  const { verdict, point, iterations } = outcome;
  if (point) clearPenalized(program, point.x);
  if (verdict === "stopped")
    return { kind: "stopped", ...(program.integrality && integerBracket(program, objective, outcome)) };
  if (outcome.culprit !== undefined)
    return { kind: "unproven", cause: "it could not do without the big M", row: outcome.culprit };
  if (verdict !== "optimal" || !point) return diagnose(program, objective, setting, faultOf(outcome));

  const found = program.integrality ? { ...point, gain: 0 } : withMargins(limited, objective, point, setting);
  if ("kind" in found) return found;
  const { x, y, gain } = found;
  const { value, size } = valuation(program, objective, x);
  const scale = scaleOf(objective, { value, size });
  const allowed = setting.tolerance * scale;
  const proof = program.integrality ? undefined : certify(limited, objective, x, y);
  const lower = proof
    ? value - proof.below - gain
    : Math.min(integerBracket(program, objective, outcome).lower ?? -Infinity, value);
  const upper = value + worthOfMisses(program, objective, x, proof && y);
  if (!(upper - lower <= allowed))
    return diagnose(program, objective, setting, `its gap of ${(upper - lower).toPrecision(2)} is over the tolerance`);

  const fault = proof && refine(program, x, proof.doubtful, setting);
  if (fault) return fault.kind === "unproven" ? diagnose(program, objective, setting, fault.cause) : fault;
  const refined = valuation(program, objective, x).value;
  if (Math.abs(refined - value) > allowed)
    return { kind: "unproven", cause: "unlikely nodes moved its value by more than the tolerance" };
  return {
    kind: "optimal",
    x,
    value: refined,
    lower: Math.min(lower, refined),
    upper: Math.max(upper, refined),
    rounding: size > CANCELLING * Math.abs(refined) ? Number.EPSILON * size : 0,
    gapScale: scale,
    iterations,
  };
}

/** The solution once its thin margins are taken, and what those that are left can `gain`. */
function withMargins(
  program: Program,
  objective: Objective,
  start: Point,
  setting: Attempt,
): (Point & { readonly gain: number }) | Finding {
  for (let point = start, round = 0; round < MOST_MARGINS; round++) {
    const beyond = lookFurther(program, objective, point, setting);
    if (beyond.kind === "nothing") return { ...point, gain: beyond.gain };
    if (beyond.kind === "unbounded") return beyond;
    if (beyond.kind === "unknown" || !settle(program, beyond.point.x)) break;
    point = beyond.point;
    clearPenalized(program, point.x);
  }
  return { kind: "unproven", cause: "it left a thin margin that could not be followed" };
}

/**
 * No scaling shows HiGHS nodes of probability 1 and 1e-30 at once, so it leaves the unlikely ones at any feasible point
 * and would miss an arbitrage among them. Their subtrees are solved again with all else fixed, each as if it were certain.
 */
function refine(program: Program, x: Float64Array, suspects: Uint8Array, setting: Attempt): Finding | undefined {
  let roots: Uint8Array = Uint8Array.of(1);
  for (let doubtful = suspects; doubtful.includes(1); ) {
    if (roots.some((isRoot, node) => isRoot && doubtful[node]))
      return { kind: "unproven", cause: "its reduced costs are not those of an optimum" };
    const probabilities = probabilitiesUnder(program, doubtful);
    roots = doubtful.map((isDoubtful, node) => (isDoubtful && probabilities[program.parent[node]] < 0 ? 1 : 0));
    const rest = withLowPenalties(fixOutside(program, probabilities, x), probabilities, setting.penalty);
    const objective = weigh(rest, probabilities, setting.ceiling);
    const outcome = optimize(rest, objective, setting);
    if (outcome.verdict === "stopped") return { kind: "stopped" };
    if (outcome.verdict !== "optimal" || !outcome.point) return unboundedOr(rest, objective, setting, faultOf(outcome));
    clearPenalized(program, outcome.point.x);
    const found = withMargins(rest, objective, outcome.point, setting);
    if ("kind" in found) return found;
    x.set(found.x);
    doubtful = certify(rest, objective, x, found.y).doubtful;
  }
  return undefined;
}

function fixOutside(program: Program, probabilities: Float64Array, x: Float64Array): Program {
  const [columnLower, columnUpper, rowLower, rowUpper] = [
    program.columnLower,
    program.columnUpper,
    program.rowLower,
    program.rowUpper,
  ].map((bounds) => bounds.slice());
  probabilities.forEach((probability, node) => {
    if (probability >= 0) return;
    for (let j = program.firstColumn[node]; j < program.firstColumn[node + 1]; j++)
      columnLower[j] = columnUpper[j] = x[j];
    rowLower.fill(-Infinity, program.firstRow[node], program.firstRow[node + 1]);
    rowUpper.fill(Infinity, program.firstRow[node], program.firstRow[node + 1]);
  });
  return { ...program, columnLower, columnUpper, rowLower, rowUpper };
}

/** Runs HiGHS, and keeps its point only if that is feasible. */
function optimize(program: Program, objective: Objective, setting: Attempt): Outcome {
  const runner = { ...setting, options: { mip_rel_gap: setting.tolerance / 2, mip_abs_gap: 0, ...setting.options } };
  const { curvature } = objective;
  const outcome = curvature
    ? optimizeQuadratic(program, objective, curvature, runner)
    : program.integrality
      ? optimizeBigM(program, objective, runner, (part) => optimizeInteger(part, objective, runner))
      : optimizeLinear(program, objective, runner);
  return outcome.point && settle(program, outcome.point.x) ? outcome : { ...outcome, point: undefined };
}

function integerBracket(
  program: Program,
  objective: Objective,
  { point, bound }: Outcome,
): { lower?: number; upper?: number } {
  const lower = bound !== undefined && Number.isFinite(bound) ? bound / objective.factor : undefined;
  return { lower, upper: point && valuation(program, objective, point.x).value };
}

function faultOf({ verdict }: Outcome): string {
  return verdict === "optimal"
    ? "its solution misses a constraint"
    : `it ended as ${verdict}, which could not be confirmed`;
}

function diagnose(program: Program, objective: Objective, setting: Attempt, cause: string): Finding {
  const verdict = feasibility(setting.highs, program, setting.shouldStop);
  if (verdict === "infeasible" || verdict === "stopped") return { kind: verdict };
  return verdict === "optimal" ? unboundedOr(program, objective, setting, cause) : { kind: "unproven", cause };
}

function unboundedOr(program: Program, objective: Objective, { highs, shouldStop }: Attempt, cause: string): Finding {
  const ray = improvingRay(highs, program, objective.cost, shouldStop);
  return ray ? { kind: "unbounded", ray } : { kind: "unproven", cause };
}
