// The dual side of a basis: its reduced costs, and the bounds that they give.
import { BASIC, DIRECTIONS, type LinearProgram, LOWER, UPPER, ZERO } from "./linear-program.js";

/** A first attempt follows thinner margins, since a far limit can make them worth much. */
const FIRST_TOLERANCE: number = 1e-12;
export const DUAL_TOLERANCE: number = 1e-10;

/** Computes the reduced costs afresh. Returns the most that a basic column's misses 0 by, relative to the duals. */
export function computeDual(program: LinearProgram): number {
  const { basis, reduced, rows, costs, width } = program;
  const { size, stride, inverse, tight, columns } = basis;
  for (let j = 0; j < width; j++) reduced[j] = costs[j];
  for (let t = 0; t < size; t++) reduced[width + tight[t]] = 0;
  let largest = 0;
  for (let pass = basis.delicate ? 2 : 1; pass > 0; pass--) {
    for (let t = 0; t < size; t++) {
      let step = 0;
      for (let b = 0; b < size; b++) step += reduced[columns[b]] * inverse[b * stride + t];
      program.slopes[width + tight[t]] = step;
    }
    for (let t = 0; t < size; t++) {
      const e = width + tight[t];
      reduced[e] += program.slopes[e];
      rows.addTo(reduced, tight[t], -program.slopes[e]);
      largest = Math.max(largest, Math.abs(reduced[e]));
    }
  }
  let residual = 0;
  for (let b = 0; b < size; b++) {
    residual = Math.max(residual, Math.abs(reduced[columns[b]]));
    reduced[columns[b]] = 0;
  }
  program.dualNoise = 1e-14 * largest;
  program.dualTolerance =
    program.looseness * ((program.retrying ? DUAL_TOLERANCE : FIRST_TOLERANCE) + program.dualNoise);
  program.priced = true;
  program.version++;
  program.work += size * size + 3 * width;
  return residual / (1 + largest);
}

/** Whether every reduced cost points to a bound that exists. */
export function isDualFeasible(program: LinearProgram): boolean {
  const { reduced, least, most, dualTolerance } = program;
  for (let i = 0; i < program.width + program.basis.size; i++) {
    const e = program.candidate(i);
    if (reduced[e] > dualTolerance ? least[e] === -Infinity : reduced[e] < -dualTolerance && most[e] === Infinity)
      return false;
  }
  return true;
}

/** Whether every variable that can move stands at the bound that its reduced cost points to. */
export function isSettled(program: LinearProgram): boolean {
  const { reduced, status, lower, upper, dualTolerance } = program;
  for (let i = 0; i < program.width + program.basis.size; i++) {
    const e = program.candidate(i);
    const wrong = reduced[e] > dualTolerance ? status[e] !== LOWER : reduced[e] < -dualTolerance && status[e] !== UPPER;
    if (wrong && lower[e] < upper[e]) return false;
  }
  return true;
}

/** Puts each variable that is not basic where its reduced cost points, and one that has none as near 0 as it may be. */
export function settle(program: LinearProgram): void {
  const { reduced, status, dualTolerance } = program;
  const [lower, upper] = program.unit === DIRECTIONS ? [program.lower, program.upper] : [program.least, program.most];
  for (let i = 0; i < program.width + program.basis.size; i++) {
    const e = program.candidate(i);
    if (status[e] === BASIC) continue;
    if (Math.abs(reduced[e]) > dualTolerance) status[e] = reduced[e] > 0 ? LOWER : UPPER;
    else
      status[e] = lower[e] >= 0 || (i >= program.width && upper[e] === Infinity) ? LOWER : upper[e] <= 0 ? UPPER : ZERO;
  }
  program.rested = false;
  program.version++;
}

/**
 * The least that Σ multiplier × variable can be within the bounds of unit 1, before any shift. With the reduced costs
 * that sum is the objective, so this is the constant of a cut, whatever the unit of the solve and however far its
 * solution is from feasible. A reduced cost of the wrong sign, which the tolerance lets by, is charged to the constant.
 */
export function leastSum(program: LinearProgram, multipliers: Float64Array, tolerance: number): number {
  const { status, least, most } = program;
  let sum = 0;
  for (let i = 0; i < program.width + program.basis.size; i++) {
    const e = program.candidate(i);
    const multiplier = multipliers[e];
    if (multiplier === 0) continue;
    const bound = multiplier > 0 ? least[e] : most[e];
    const other = status[e] === ZERO ? 0 : status[e] === LOWER ? least[e] : most[e];
    if (Math.abs(multiplier) > tolerance || bound === other) sum += multiplier * bound;
    else sum += multiplier * other - Math.abs(multiplier) * Math.min(Math.abs(bound - other), 1 + Math.abs(other));
  }
  program.work += 2 * program.width;
  return sum;
}

/** The objective is at least this, plus each shift times its `priceOf`. */
export function dualConstant(program: LinearProgram): number {
  const { constant } = program;
  if (constant.version !== program.version) {
    constant.value = leastSum(program, program.reduced, program.dualTolerance);
    constant.version = program.version;
  }
  return constant.value;
}

/** The dual of a shifted row. The row after the last of them stands for the constant of the cost. */
export function priceOf({ shifts, reduced, width }: LinearProgram, row: number): number {
  return row < shifts.length ? reduced[width + row] : 1;
}

/** The most that the violations which were let by can have taken off the objective, at the prices of the duals. */
export function worthOfViolations({ violation, basis, reduced, costs, width }: LinearProgram): number {
  if (violation === 0) return 0;
  let prices = 0;
  for (let t = 0; t < basis.size; t++)
    prices += Math.abs(reduced[width + basis.tight[t]]) + Math.abs(costs[basis.columns[t]]);
  return violation * prices;
}
