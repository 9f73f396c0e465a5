import type { Highs } from "highs";
import { run, type Verdict, withModel } from "../highs.js";
import { missOf } from "./certificate.js";
import { constraintsOf, type Program } from "./program.js";

/** Whether some point meets the constraints: `optimal` if so. */
export function feasibility(highs: Highs, program: Program, shouldStop?: () => boolean): Verdict {
  if (program.columnLower.some((lower, j) => lower > program.columnUpper[j])) return "infeasible";
  const verdict = withModel(highs, constraintsOf(program), {}, (model) => run(highs, model, shouldStop));
  // Without costs, "unbounded or infeasible" can only be the second.
  return verdict === "unbounded" ? "infeasible" : verdict;
}

/** A direction counts as improving when it gains more than this share of the costs that it moves. */
const GAIN: number = 1e-9;
/** The same for a direction that meets every row but for rounding, and so owes nothing to the tolerances of HiGHS. */
export const THINNEST: number = 1e-14;
/** What rounding leaves in a row along a direction whose longest step is 1. */
const EXACT_MISS: number = 1e-15;

/**
 * Looks for a direction in which a feasible point can move for ever while its cost falls. The search is a bounded
 * linear program, so it does not rest on how HiGHS ended the real one.
 */
export function improvingRay(
  highs: Highs,
  program: Program,
  cost: Float64Array,
  shouldStop: () => boolean,
): Float64Array | undefined {
  const cone = (bounds: Float64Array): Float64Array => bounds.map((bound) => (Number.isFinite(bound) ? 0 : bound));
  const box = (bounds: Float64Array): Float64Array =>
    cone(bounds).map((bound, j) => (program.curvature?.[j] ? 0 : Math.sign(bound)));
  const directions: Program = {
    ...program,
    integrality: undefined,
    columnLower: box(program.columnLower),
    columnUpper: box(program.columnUpper),
    rowLower: cone(program.rowLower),
    rowUpper: cone(program.rowUpper),
  };
  const data = { ...constraintsOf(directions), colCost: cost };
  const ray = withModel(highs, data, {}, (model) =>
    run(highs, model, shouldStop) === "optimal" ? model.getSolution().colValue : undefined,
  );
  // The best improving direction reaches the box; a shorter one is the tolerance at work.
  if (!ray?.some((step) => Math.abs(step) > 0.5)) return undefined;
  const gain = ray.reduce((sum, step, j) => sum - step * cost[j], 0);
  const moved = ray.reduce((sum, step, j) => sum + Math.abs(step * cost[j]), 0);
  const visible = ray.reduce((sum, step, j) => (Math.abs(step) > GAIN ? sum - step * cost[j] : sum), 0);
  const isExact = directions.rowLower.every((_, i) => missOf(directions, i, ray).miss <= EXACT_MISS);
  return Math.min(gain, visible) > (isExact ? THINNEST : GAIN) * moved ? ray : undefined;
}
