// A margin of 1e-11 a unit is under the dual tolerance of HiGHS, and yet worth much where a billion units can be traded,
// however the rows imply that number. So the program is solved again in the step from the solution, with the reduced costs
// for its costs. Nothing large cancels in those, so they can be magnified. This is a round of iterative refinement.

import { withModel } from "../highs.js";
import { isPriced, type Prices, pricesOf, scaleOf, valuation } from "./certificate.js";
import { improvingRay, THINNEST } from "./diagnosis.js";
import type { Objective } from "./objective.js";
import { outcomeOf, type Point, type Runner } from "./optimize.js";
import { constraintsOf, type Program } from "./program.js";

/** What lies beyond a solution. `slope` is the least margin that was followed, in the weighted objective. */
export type Beyond =
  | { readonly kind: "nothing"; readonly gain: number }
  | { readonly kind: "better"; readonly point: Point; readonly slope: number }
  | { readonly kind: "unbounded"; readonly ray: Float64Array; readonly slope: number }
  | { readonly kind: "unknown" };

/** HiGHS sees the steepest margin at the first size, and no cost above the second. A lowered cost only relaxes. */
const SHOWN_MARGIN: number = 1e-2;
const SHOWN_COST: number = 1e6;
/** A gain under this share of the tolerance is charged to the lower bound, and the solution stays. */
const NEGLIGIBLE: number = 0.25;
/** A cost under this share of the usual one may be all that rounding has left of terms that cancel. */
const NO_COST: number = 1e-12;

/** Follows the margins that HiGHS has left at its solution of a continuous program. */
export function lookFurther(program: Program, objective: Objective, { x, y }: Point, runner: Runner): Beyond {
  const scale = scaleOf(objective, valuation(program, objective, x));
  const negligible = NEGLIGIBLE * runner.tolerance * scale * objective.factor;
  const prices = pricesOf(program, objective, x, y);
  const { reduced } = prices;
  const noise = noiseOf(program, objective, prices);
  const { thinnest, steepest, most } = marginsOf(program, x, reduced, noise);
  if (most <= negligible) return { kind: "nothing", gain: most / objective.factor };

  const steps = stepsFrom(program, x, y, reduced);
  const factor = SHOWN_MARGIN / steepest;
  const cost = steps.cost.map((own, j) =>
    Math.abs(own) <= (noise[j] ?? 0) ? 0 : Math.sign(own) * Math.min(factor * Math.abs(own), SHOWN_COST),
  );
  /** 0 if rounding explains it. */
  const gainOf = (step: Float64Array): number => {
    const gain = step.reduce((sum, length, j) => sum - length * steps.cost[j], 0);
    return gain > noise.reduce((sum, each, j) => sum + each * Math.abs(step[j]), 0) ? gain : 0;
  };
  const { verdict, point } = withModel(runner.highs, { ...constraintsOf(steps), colCost: cost }, {}, (model) =>
    outcomeOf(model, runner),
  );
  if (verdict !== "optimal" || !point) {
    const ray = improvingRay(runner.highs, steps, cost, runner.shouldStop);
    if (!ray) return { kind: "unknown" };
    return gainOf(ray) > 0 ? { kind: "unbounded", ray, slope: thinnest } : { kind: "nothing", gain: 0 };
  }
  const gain = gainOf(point.x);
  if (gain <= negligible) return { kind: "nothing", gain: gain / objective.factor };
  const better = {
    x: x.map((value, j) => value + point.x[j]),
    y: y.map((dual, i) => (isPriced(program, i, dual) ? dual : 0) + point.y[i] / factor),
  };
  return { kind: "better", point: better, slope: thinnest };
}

/** What rounding may leave in each reduced cost. The duals that meet in a variable without a cost may be all rounding. */
function noiseOf(
  { firstColumn, cost }: Program,
  { weights, unit }: Objective,
  { reduced, magnitudes }: Prices,
): Float64Array {
  const noise = new Float64Array(magnitudes.length);
  weights.forEach((weight, node) => {
    for (let j = firstColumn[node]; j < firstColumn[node + 1]; j++) {
      const stray = Math.abs(cost[j]) <= NO_COST * unit ? Math.min(THINNEST * weight * unit, Math.abs(reduced[j])) : 0;
      noise[j] = THINNEST * magnitudes[j] + stray;
    }
  });
  return noise;
}

/** The reduced costs beyond rounding that a variable has room to follow, and the `most` that they gain within the bounds. */
function marginsOf(
  { columnLower, columnUpper, curvature }: Program,
  x: Float64Array,
  reduced: Float64Array,
  noise: Float64Array,
): { thinnest: number; steepest: number; most: number } {
  let [thinnest, steepest, most] = [Infinity, 0, 0];
  for (let j = 0; j < x.length; j++) {
    const room = reduced[j] > 0 ? x[j] - columnLower[j] : columnUpper[j] - x[j];
    const slope = Math.abs(reduced[j]);
    if (room === 0 || slope <= noise[j] || curvature?.[j]) continue;
    thinnest = Math.min(thinnest, slope);
    steepest = Math.max(steepest, slope);
    most += slope * room;
  }
  return { thinnest, steepest, most };
}

/**
 * The program in the step from `x`, in which squared variables stay put. An inequality with a dual becomes an equation
 * with a further column, which costs that dual.
 */
function stepsFrom(program: Program, x: Float64Array, y: Float64Array, reduced: Float64Array): Program {
  const priced = Int32Array.from(y.keys()).filter(
    (i) => isPriced(program, i, y[i]) && program.rowLower[i] < program.rowUpper[i],
  );
  const [cost, columnLower, columnUpper] = [0, 1, 2].map(() => new Float64Array(x.length + priced.length));
  cost.set(reduced);
  x.forEach((value, j) => {
    if (program.curvature?.[j]) return;
    columnLower[j] = program.columnLower[j] - value;
    columnUpper[j] = program.columnUpper[j] - value;
  });
  const [rowLower, rowUpper] = [0, 1].map(() => new Float64Array(y.length));
  const starts = new Int32Array(y.length + 1);
  const indices = new Int32Array(program.indices.length + priced.length);
  const values = new Float64Array(indices.length);
  for (let i = 0, next = 0, column = x.length; i < y.length; starts[++i] = next) {
    let activity = 0;
    for (let p = program.starts[i]; p < program.starts[i + 1]; p++, next++) {
      indices[next] = program.indices[p];
      values[next] = program.values[p];
      activity += values[next] * x[indices[next]];
    }
    if (program.rowLower[i] === program.rowUpper[i]) continue;
    const [down, up] = [Math.min(program.rowLower[i] - activity, 0), Math.max(program.rowUpper[i] - activity, 0)];
    if (priced[column - x.length] !== i) {
      [rowLower[i], rowUpper[i]] = [down, up];
      continue;
    }
    cost[column] = y[i];
    if (y[i] > 0) columnUpper[column] = up;
    else columnLower[column] = down;
    indices[next] = column++;
    values[next++] = -1;
  }
  return { ...program, cost, columnLower, columnUpper, rowLower, rowUpper, starts, indices, values };
}
