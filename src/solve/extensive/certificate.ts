// Checks a solution of HiGHS from the program's own numbers, by weak duality.
import { gapScale, leastGapScale, mostGapScale } from "../gap.js";
import type { Objective } from "./objective.js";
import type { Program } from "./program.js";

/** In the units of the problem, like `size`, the expected sum of the costs' magnitudes. */
export interface Valuation {
  readonly value: number;
  readonly size: number;
}

export interface Certificate {
  /** How far the optimal value can lie below the solution's. */
  readonly below: number;
  /** Marks the nodes whose reduced costs, in conditional units, do not prove their decisions optimal. */
  readonly doubtful: Uint8Array;
}

/** The gradient less Aᵀy, the sum of the magnitudes of each entry's terms, and the rows' slacks at their duals. */
export interface Prices {
  readonly reduced: Float64Array;
  readonly magnitudes: Float64Array;
  readonly slack: number;
}

/** A row may be missed by this much of the magnitudes in it. */
const FEASIBILITY: number = 1e-8;
/** Rounding alone leaves this much in a row whose scaled terms all vanish. */
const ROW_FLOOR: number = 1e-11;
/** A sum under this much of its terms is rounding. */
const ROUNDING: number = 1e-13;
/** In the usual cost of a node's variables. It errs on the dear side, since too wide a bracket only brings a retry. */
const UNSEEN_PRICE: number = 100;
/** In the same unit: the largest terms of a reduced cost whose rounding is excused beside a penalty. */
const MOST_EXCUSED: number = 2 ** 12;
const STATIONARITY: number = 1e-7;
/** HiGHS cannot see the costs of a node whose weight leaves them under this. */
const INVISIBLE: number = 1e-12;

export function valuation(program: Program, { weights, factor }: Objective, x: Float64Array): Valuation {
  let [value, size] = [0, 0];
  weights.forEach((weight, node) => {
    let own = program.constant[node];
    let magnitude = Math.abs(own);
    for (let j = program.firstColumn[node]; j < program.firstColumn[node + 1]; j++) {
      const term = (program.cost[j] + 0.5 * (program.curvature?.[j] ?? 0) * x[j]) * x[j];
      own += term;
      magnitude += Math.abs(term);
    }
    value += weight * own;
    size += weight * magnitude;
  });
  return { value: value / factor, size: size / factor };
}

/** What the tolerance is relative to. Where every cost vanishes, the size of the coefficients stands in for theirs. */
export function scaleOf({ unit }: Objective, { value, size }: Valuation): number {
  return Math.max(Math.min(gapScale(value, size), mostGapScale(value)), leastGapScale(1e-6 * unit));
}

/** Moves `x` into its bounds and onto the integers, and says whether it then meets every row. */
export function settle(program: Program, x: Float64Array): boolean {
  for (let j = 0; j < x.length; j++) {
    const near = program.integrality?.[j] ? Math.round(x[j]) : x[j];
    x[j] = Math.min(Math.max(near, program.columnLower[j]), program.columnUpper[j]) + 0;
    if (!Number.isFinite(x[j])) return false;
  }
  return program.rowLower.every((_, i) => {
    const { miss, magnitude } = missOf(program, i, x);
    return miss <= FEASIBILITY * magnitude + ROW_FLOOR;
  });
}

/**
 * How far the optimal value can lie above that of `x`, since `x` misses some rows a little. HiGHS gives no dual to a row
 * that it took to hold, so a miss beyond rounding is charged at least `UNSEEN_PRICE`.
 */
export function worthOfMisses(program: Program, objective: Objective, x: Float64Array, y?: Float64Array): number {
  let worth = 0;
  objective.weights.forEach((weight, node) => {
    for (let i = program.firstRow[node]; i < program.firstRow[node + 1]; i++) {
      const { miss, magnitude } = missOf(program, i, x);
      const unseen = Math.max(0, miss - ROUNDING * magnitude);
      worth += Math.max(miss * Math.abs(y?.[i] ?? 0), unseen * UNSEEN_PRICE * weight * objective.unit);
    }
  });
  return worth / objective.factor;
}

/**
 * By how much `x` misses row i, and the sum of the magnitudes of its continuous terms. The integer terms are exact but for
 * their last digit, and so a big M excuses no miss.
 */
export function missOf(program: Program, i: number, x: Float64Array): { miss: number; magnitude: number } {
  const { starts, indices, values, rowLower, rowUpper, integrality } = program;
  let [activity, magnitude, whole, rounding] = [0, 0, 0, 0];
  for (let p = starts[i]; p < starts[i + 1]; p++) {
    const term = values[p] * x[indices[p]];
    if (integrality?.[indices[p]]) {
      whole += term;
      rounding += Number.EPSILON * Math.abs(term);
    } else {
      activity += term;
      magnitude += Math.abs(term);
    }
  }
  const excess = Math.max(rowLower[i] - whole - activity, activity - (rowUpper[i] - whole));
  return { miss: Math.max(0, excess - rounding), magnitude };
}

/**
 * The duality gap of `x` and the row duals `y`: what the Lagrangian gains when each row and each variable moves to its
 * best bound. Where that bound is infinite, the move is taken to be as long as the variable is large, and the node is
 * doubtful unless the gain is negligible beside its own costs. `lookFurther` finds what a longer move gains.
 */
export function certify(program: Program, objective: Objective, x: Float64Array, y: Float64Array): Certificate {
  const { reduced, magnitudes, slack } = pricesOf(program, objective, x, y);
  let below = slack;
  const doubtful = new Uint8Array(objective.weights.length);
  objective.weights.forEach((weight, node) => {
    const unit = weight * objective.unit;
    for (let j = program.firstColumn[node]; j < program.firstColumn[node + 1]; j++) {
      const room = reduced[j] > 0 ? x[j] - program.columnLower[j] : program.columnUpper[j] - x[j];
      // Duals as large as a penalty round so coarsely that they could hide a whole ordinary cost.
      const excused = program.usualCost === undefined ? magnitudes[j] : Math.min(magnitudes[j], MOST_EXCUSED * unit);
      const slope = Math.abs(reduced[j]) - ROUNDING * excused;
      if (unit < INVISIBLE && program.columnLower[j] < program.columnUpper[j]) doubtful[node] = 1;
      if (slope <= 0 || room === 0) continue;
      const curvature = objective.curvature?.[j] ?? 0;
      const move = Math.min(room, slope / curvature);
      const reach = Math.max(Math.abs(x[j]), 1);
      below += move < Infinity ? move * (slope - 0.5 * curvature * move) : reach * slope;
      if (slope * Math.min(move / reach, 1) > STATIONARITY * (magnitudes[j] + unit)) doubtful[node] = 1;
    }
  });
  return { below: below / objective.factor, doubtful };
}

/** A dual that points to an infinite side proves nothing, and is dropped. */
export function isPriced({ rowLower, rowUpper }: Program, i: number, dual: number): boolean {
  return dual !== 0 && Number.isFinite(dual > 0 ? rowLower[i] : rowUpper[i]);
}

export function pricesOf(program: Program, objective: Objective, x: Float64Array, y: Float64Array): Prices {
  const { starts, indices, values } = program;
  const reduced = objective.cost.map((cost, j) => cost + (objective.curvature?.[j] ?? 0) * x[j]);
  const magnitudes = reduced.map((gradient, j) => Math.abs(gradient) + Math.abs(objective.cost[j]));
  let slack = 0;
  for (let i = 0; i < y.length; i++) {
    if (!isPriced(program, i, y[i])) continue;
    const side = y[i] > 0 ? program.rowLower[i] : program.rowUpper[i];
    let activity = 0;
    for (let p = starts[i]; p < starts[i + 1]; p++) {
      activity += values[p] * x[indices[p]];
      reduced[indices[p]] -= values[p] * y[i];
      magnitudes[indices[p]] += Math.abs(values[p] * y[i]);
    }
    slack += Math.max(0, y[i] * (activity - side));
  }
  return { reduced, magnitudes, slack };
}
