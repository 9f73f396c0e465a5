// The bounded dual simplex method, with a first phase on a box of directions. The programs are small, so the inverse is
// dense.
import { computeDual, isDualFeasible, isSettled, leastSum, settle } from "./dual.js";
import { DIRECTIONS, type LinearProgram } from "./linear-program.js";
import { pivot } from "./pivot.js";
import { type Allowance, computePrimal, mostViolated, primalResidual } from "./primal.js";

/**
 * With `unbounded` the program's values are a direction that improves for ever; it may have no solution at all. With
 * `infeasible`, the proof is about the variable `culprit`. With `unstable`, rounding errors have defeated every
 * attempt.
 */
export type Result = "optimal" | "unbounded" | "unstable" | { readonly culprit: number; readonly excess: number };

const PRIMAL_TOLERANCE: number = 1e-11;
/** A proof of infeasibility has to hold by this much, so that a state that rounding has put just outside is let in. */
const FORGIVEN: number = 1e-9;
/** Residuals above this call for a fresh inverse. */
const DRIFT: number = 1e-13;
const ATTEMPTS: number = 12;
/**
 * A small pivot magnifies a reduced cost that was wrong within the tolerance, and mending that can lead back to the
 * same pivot. So the attempts from one start accept ever more; a cut pays for it in its constant.
 */
const LOOSENESS: readonly number[] = [1, 1, 30, 1000];

const allowance: Allowance = { relative: 0, magnitude: 0, first: false, forgiven: 0 };

/**
 * The dual simplex method, from the basis of the last solve. While that basis stays optimal, as it does for most of a
 * stage's outcomes, a solve is one product with its inverse and a look at the bounds.
 */
export function optimize(program: LinearProgram, unit: number): Result {
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    if (attempt > 0 && attempt % LOOSENESS.length === 0) program.reset();
    program.looseness = LOOSENESS[attempt % LOOSENESS.length];
    program.retrying = attempt > 0;
    if (!program.factored) refactor(program);
    if (!program.priced) {
      computeDual(program);
      program.unit = Number.NaN;
    }
    if (program.unit === unit) program.shift();
    else {
      if (!isDualFeasible(program)) {
        program.impose(DIRECTIONS);
        settle(program);
        if (iterate(program, attempt) !== "optimal") continue;
        if (!isDualFeasible(program)) return "unbounded";
      }
      program.impose(unit);
      settle(program);
    }
    const result = iterate(program, attempt);
    if (result) return result;
  }
  program.reset();
  return "unstable";
}

/**
 * After a solve has found `culprit` beyond help: Farkas's multipliers of the variables. Wherever the program is
 * feasible, `constant` plus each shift times the multiplier of its row is at most 0.
 */
export function farkasProof(program: LinearProgram, culprit: number): { multipliers: Float64Array; constant: number } {
  const sign = program.values[culprit] < program.lower[culprit] ? 1 : -1;
  const multipliers = new Float64Array(program.width + program.rows.count);
  for (let i = 0; i < program.width + program.basis.size; i++) {
    multipliers[program.candidate(i)] = -sign * program.slopes[program.candidate(i)];
  }
  multipliers[culprit] = 0;
  const constant = leastSum(program, multipliers, 0) + sign * (sign > 0 ? program.least : program.most)[culprit];
  multipliers[culprit] = sign;
  return { multipliers, constant };
}

function refactor(program: LinearProgram): void {
  if (!program.basis.factor()) program.reset();
  program.factored = true;
  program.priced = false;
  program.work += program.basis.size ** 3;
}

/** Pivots from a dual feasible basis. Returns nothing if rounding errors call for another attempt. */
function iterate(program: LinearProgram, attempt: number): Result | undefined {
  const { basis } = program;
  const patience = 100 + 2 * program.width + 10 * program.shifts.length;
  allowance.relative = PRIMAL_TOLERANCE * program.looseness * (attempt < LOOSENESS.length ? 1 : 10);
  allowance.forgiven = 0;
  let moved = false;
  for (let step = 0; step < 20 * patience; step++) {
    allowance.magnitude = computePrimal(program);
    allowance.first = step > patience;
    const leaving = mostViolated(program, allowance);
    if (leaving < 0) return !moved || isSound(program, attempt) ? "optimal" : retry(program);
    const excess = pivot(program, leaving, allowance.first);
    if (excess === 0) {
      moved = true;
      if (basis.updates > 100 + basis.size && !renew(program)) return retry(program);
    } else if (basis.updates > 0) {
      if (!renew(program)) return retry(program);
    } else if (excess > FORGIVEN * sizeOfProof(program, leaving)) {
      program.version++;
      return { culprit: leaving, excess };
    } else allowance.forgiven = excess;
  }
  program.reset();
  return undefined;
}

/** Whether the solution stands up to residuals computed from the program itself. */
function isSound(program: LinearProgram, attempt: number): boolean {
  const drift = Math.max(computeDual(program), primalResidual(program));
  if (!(drift <= DRIFT || (drift < FORGIVEN && (program.basis.updates === 0 || attempt > 0)))) return false;
  return isSettled(program);
}

/** Computes the inverse and the duals afresh, and tells whether the pivoting can go on from them. */
function renew(program: LinearProgram): boolean {
  if (!program.basis.factor()) return false;
  computeDual(program);
  return isSettled(program);
}

function retry(program: LinearProgram): undefined {
  program.factored = false;
  return undefined;
}

function sizeOfProof({ basis, slopes, values, width }: LinearProgram, culprit: number): number {
  // The culprit and its bound each count as 1 at least, since the terms that made them may have cancelled.
  let size = 2 + Math.abs(values[culprit]);
  for (let t = 0; t < basis.size; t++) {
    const e = width + basis.tight[t];
    size += Math.abs(slopes[e]) * (1 + Math.abs(values[e]));
  }
  return size;
}
