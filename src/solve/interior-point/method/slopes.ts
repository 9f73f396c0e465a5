// A slope is what is left of a dual residual that no bound and no curvature takes up (newton/measure.ts). It is either an
// error of the Newton step, or a true gain along some direction. This file tells the two apart, and prices what is left.
//
// Both come from one weakness. An active constraint puts z / s, which is about 1 / μ, into the Newton matrix, and a pivot is
// raised by its rounding error. That acts as a regularization of about 1e-14 / μ. It leaves a residual in proportion to the
// step, which does not fall with μ, and it holds the iterate back on a true slope.
import { LOOSE } from "../../units.js";
import { type Datum, mean, typical } from "../program/datum.js";
import { decisionsOf, isFixed, sidesOf, type TreeProgram } from "../program/program.js";
import type { Progress } from "./progress.js";

/** A slope below this share of the costs' size is usual where μ is small. */
export const LEVEL: number = 1e-12;
/** One above this is refined away, unless it is true. */
export const STEEP: number = 1e-10;
/** One below this cannot be told from the rounding of the model's numbers, */
export const ROUNDING: number = 1e-14;
/** unless it is over this share of the least cost, which may be its cause. */
const LEAST_COST_SHARE: number = 1e-3;
/** Beneath this a slope can be as flat as the regularization is. */
const SMALL: number = 1e-5;
/** A slope lingers if a step leaves this share of it. */
const LINGERING: number = 0.3;
/** It is steady if two steps in turn change it by less than this factor, and it was never lower by as much near the optimum. */
const STEADY: number = 1.3;
const NEAR: number = 1e-8;
/** The rows are softened until the pivots' rounding would let a variable grow by about this factor in a step. */
const GROWTH: number = 100;

export function isRounding({ dualError, mu, costScale, leastCost }: Progress): boolean {
  // A slope can hide in the rounding of a multiplier that is about to vanish with μ.
  return dualError + (ROUNDING * mu) / costScale <= Math.min(ROUNDING, (LEAST_COST_SHARE * leastCost) / costScale);
}

/** Follows the slope from one iterate to the next. */
export class SlopeWatch {
  /** Whether it has outlasted μ, and no longer falls as the other residuals do. */
  lingers = false;
  /** Whether to keep μ as it is. The steps then refine the iterate: each is shorter than the last, and so is its error. */
  refines = false;
  /** Whether it stays as it is whatever the step, as only a true slope does. */
  steady = false;
  /** A dual regularization that caps z / s, so that the iterate can slide along a true slope, and come to rest at its end. */
  softness = 0;
  private resting = 0;
  private last = Infinity;
  private lastPrimal = Infinity;
  private least = Infinity;
  private unchanged = 0;

  observe({ primalError, dualError, error, errorScale, lower, upper, complementarity, mu, costScale }: Progress): void {
    const ratio = dualError / this.last;
    this.last = dualError;
    this.least = error < Math.max(NEAR, 10 * dualError) ? Math.min(this.least, dualError) : Infinity;
    // Of the variables that have the slope, in units.
    const worth = upper - lower - complementarity;
    const size = Math.max(1, worth / (dualError * costScale));
    const small = dualError > 0 && dualError < SMALL && primalError < SMALL;
    this.lingers = small && ratio > LINGERING && (dualError * costScale > mu || worth > 2 * complementarity);
    // The same goes for a curved row. Where costs are discounted to nothing, each fall of μ sets further stages moving.
    const primalRatio = primalError / this.lastPrimal;
    this.lastPrimal = primalError;
    const lags = primalError > 0.1 * NEAR && Math.max(dualError, (upper - lower) / errorScale) < 0.01 * NEAR;
    this.refines = this.refines
      ? (ratio < 1 / STEADY && dualError > LEVEL) || (lags && primalRatio < 1)
      : (this.lingers && dualError > STEEP) || (lags && primalRatio > LINGERING);
    const unchanged = ratio < STEADY && ratio > 1 / STEADY && dualError < STEADY * this.least;
    this.unchanged = this.lingers && unchanged ? this.unchanged + 1 : 0;
    this.steady = this.unchanged >= 2 || (this.steady && this.lingers);
    if (this.steady) this.resting = size * Math.min(1 / GROWTH, ROUNDING / dualError);
    // Soft rows are slow to be met, so they stiffen again as far as they have to.
    else if (primalError > NEAR && primalRatio > LINGERING) this.resting /= GROWTH;
    this.softness = this.resting * (this.steady ? GROWTH : 1);
  }
}

/** How far all variables together can move, in units. */
export interface Reach {
  readonly all: number;
  /** If no loose limit is reached. */
  readonly near: number;
}

/** A variable without two bounds is taken to move no further than the farthest bound or side of the program. */
export function reachOf(program: TreeProgram): Reach {
  const limits = program.flatMap(({ columns, equations, nodes }, k) => {
    const size = (datum: Datum): number => typical(datum, nodes.weights);
    return [
      ...columns.flatMap(({ lower, upper, unit }) => [size(lower) / unit, size(upper) / unit]),
      ...equations.flatMap((equation) => {
        const perUnit = [
          ...decisionsOf(equation).map(([j, a]) => size(a) * columns[j].unit),
          ...equation.parent.map(([j, a]) => size(a) * program[k - 1].columns[j].unit),
        ].reduce((most, each) => Math.max(most, each), 0);
        return sidesOf(equation, columns).map((side) => size(side) / perUnit);
      }),
    ];
  });
  const ranges = program.flatMap(({ columns, nodes: { weights } }) =>
    columns.map((each) => (isFixed(each) ? 0 : (mean(each.upper, weights) - mean(each.lower, weights)) / each.unit)),
  );
  const below = (most: number): number => {
    const farthest = limits.reduce((far, each) => (each < most ? Math.max(far, each) : far), 1);
    return ranges.reduce((sum, range) => sum + (range < most ? range : farthest), 0);
  };
  return { all: below(Infinity), near: below(2 ** LOOSE) };
}
