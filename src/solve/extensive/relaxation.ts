// Modellers write 1e12 for "no limit" and a penalty of 1e12 for "never". Such numbers leave HiGHS no digits for the rest.
// So it is shown a relaxation without them, whose solution is the model's own if it keeps the limits and pays no penalty.
import type { Program } from "./program.js";

/** In the size of the variables: a limit beyond this is usually meant as none. */
export const FAR: number = 2 ** 16;
/** Penalties are the costs beyond the first gap of this ratio. A smaller one would have more ordinary models solved twice. */
const PENALTY_GAP: number = 2 ** 16;
/** A scaled variable under this is 0 but for rounding, which a penalty would magnify. */
const ROUNDING: number = 1e-11;

/** The program without the limits that lie beyond `far`. The side of a big-M row stays, since M may cancel it. */
export function withoutFarLimits(program: Program, far: number): Program {
  const { starts, indices, integrality } = program;
  const isFar = (limit: number): boolean => Math.abs(limit) > far && Number.isFinite(limit);
  const limits = [program.columnLower, program.columnUpper, program.rowLower, program.rowUpper];
  if (!limits.some((part) => part.some(isFar))) return program;
  const hasIntegers = (i: number): boolean =>
    integrality !== undefined && indices.subarray(starts[i], starts[i + 1]).some((j) => integrality[j]);
  const isLoose = (i: number, side: number): boolean =>
    side > far && !(hasIntegers(i) && side < far * largestCoefficient(program, i));
  return {
    ...program,
    columnLower: program.columnLower.map((bound) => (bound < -far ? -Infinity : bound)),
    columnUpper: program.columnUpper.map((bound) => (bound > far ? Infinity : bound)),
    rowLower: program.rowLower.map((side, i) => (isLoose(i, -side) && program.rowUpper[i] > side ? -Infinity : side)),
    rowUpper: program.rowUpper.map((side, i) => (isLoose(i, side) && program.rowLower[i] < side ? Infinity : side)),
  };
}

function largestCoefficient({ starts, values }: Program, i: number): number {
  return values.subarray(starts[i], starts[i + 1]).reduce((largest, value) => Math.max(largest, Math.abs(value)), 0);
}

/** The program with its `usualCost`, if it has penalties. A penalty is 0 at its variable's bound, and positive elsewhere. */
export function withPenaltiesMarked(program: Program): Program {
  const { cost, curvature, columnLower, columnUpper } = program;
  const mayBePenalty = (j: number): boolean => (cost[j] > 0 ? columnLower[j] : columnUpper[j]) === 0;
  let reached = 0;
  const exponents = new Set<number>();
  for (let j = 0; j < cost.length; j++) {
    reached = Math.max(reached, curvature?.[j] ?? 0, mayBePenalty(j) ? 0 : Math.abs(cost[j]));
    if (cost[j] !== 0 && mayBePenalty(j)) exponents.add(Math.ceil(Math.log2(Math.abs(cost[j]))));
  }
  for (const size of Float64Array.from(exponents, (exponent) => 2 ** exponent).sort()) {
    if (reached > 0 && size > PENALTY_GAP * reached) return { ...program, usualCost: reached };
    reached = Math.max(reached, size);
  }
  return program;
}

/** The program with each penalty, times its node's probability, at most `ratio` times the usual costs. */
export function withLowPenalties(program: Program, probabilities: Float64Array, ratio?: number): Program {
  const { usualCost } = program;
  if (usualCost === undefined || ratio === undefined) return program;
  const cost = program.cost.slice();
  probabilities.forEach((probability, node) => {
    if (probability <= 0) return;
    for (let j = program.firstColumn[node]; j < program.firstColumn[node + 1]; j++)
      cost[j] = Math.sign(cost[j]) * Math.min(Math.abs(cost[j]), (ratio * usualCost) / probability);
  });
  return { ...program, cost };
}

/** Sets to 0 the penalized variables that are off it only by rounding. */
export function clearPenalized({ cost, usualCost = Infinity }: Program, x: Float64Array): void {
  for (let j = 0; j < x.length; j++) if (Math.abs(cost[j]) > usualCost && Math.abs(x[j]) < ROUNDING) x[j] = 0;
}
