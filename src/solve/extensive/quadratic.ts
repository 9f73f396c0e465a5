// Quadratic costs by a sequence of linear programs. The active-set method of HiGHS cycles, fails or hangs on one in
// ten small degenerate trees and cannot be interrupted, while its simplex method is dependable.
//
// Each square is replaced by its piecewise-linear interpolant around the current point, which is never below it, so
// each round improves the point. The pieces shrink once the point stays among the short ones, until the
// rounds have found which constraints bind and the optimality conditions can be solved outright.
// Once it is known which bounds and rows bind, the optimality conditions of a quadratic program are linear.
import type { Model as HighsModel } from "highs";
import { withModel } from "../highs.js";
import { valuation } from "./certificate.js";
import type { Objective } from "./objective.js";
import { type Outcome, outcomeOf, type Runner } from "./optimize.js";
import { constraintsOf, type Program } from "./program.js";

/** Where the pieces end, in radii from the current point. */
const BREAKS: readonly number[] = [-64, -4, -1, 0, 1, 4, 64];
const PIECES: number = BREAKS.length - 1;
const SHRINK: number = 4;
const SMALLEST_RADIUS: number = 4e-9;
const MOST_ROUNDS: number = 200;
const NEGLIGIBLE: number = 1e-11;
/** The primal tolerance of HiGHS. */
const ON_BOUND: number = 1e-9;

export function optimizeQuadratic(
  program: Program,
  objective: Objective,
  curvature: Float64Array,
  runner: Runner,
): Outcome {
  const squares = Int32Array.from(curvature.keys()).filter((j) => curvature[j] > 0);
  const [columns, rows] = [curvature.length, program.rowLower.length];
  const unconstrained = stationaryPoint(
    program,
    objective,
    { columns: new Float64Array(columns), rows: new Float64Array(rows) },
    runner,
  );
  if (unconstrained.point) return unconstrained;
  return withModel(runner.highs, constraintsOf(program), runner.options, (model) => {
    let outcome = outcomeOf(model, runner);
    if (!outcome.point || outcome.verdict !== "optimal") return outcome;
    let { x } = outcome.point;
    let { iterations } = outcome;
    let radius = squares.reduce((largest, j) => Math.max(largest, Math.abs(x[j]) / SHRINK), 1);
    addPieces(model, objective.cost, squares, columns);
    for (let round = 0; round < MOST_ROUNDS; round++) {
      placePieces(model, objective.cost, curvature, squares, x, radius, rows);
      outcome = outcomeOf(model, runner);
      if (outcome.verdict === "unknown") {
        model.clearSolver();
        outcome = outcomeOf(model, runner);
      }
      iterations += outcome.iterations;
      if (!outcome.point || outcome.verdict !== "optimal") return { verdict: outcome.verdict, iterations };
      const next = outcome.point.x.slice(0, columns);
      const far = squares.some((j) => Math.abs(next[j] - x[j]) > 0.99 * BREAKS[PIECES] * radius);
      const [before, after] = [x, next].map((point) => valuation(program, objective, point));
      x = next;
      // Nodes too unlikely for HiGHS to see wander far as well, but gain nothing by it.
      if (far && before.value - after.value > NEGLIGIBLE * after.size) {
        radius *= SHRINK;
        continue;
      }
      const y = outcome.point.y.slice(0, rows);
      const held = heldColumns(program, x, model.getSolution().colDual);
      const exact = stationaryPoint(program, objective, { columns: held, rows: y }, runner);
      iterations += exact.iterations;
      if (exact.point) return { ...exact, iterations };
      if (radius < SMALLEST_RADIUS) return { verdict: "optimal", point: { x, y }, iterations };
      radius /= SHRINK;
    }
    return { verdict: "unknown", iterations };
  });
}

/**
 * The reduced costs, with a sign also for a variable that lies on the bound that its cost points to. A degenerate basis can
 * hold a penalized variable at 0, and to take that for free would force multipliers as large as the penalty.
 */
function heldColumns(program: Program, x: Float64Array, reduced: Float64Array): Float64Array {
  return program.cost.map((cost, j) => {
    const bound = cost > 0 ? program.columnLower[j] : program.columnUpper[j];
    return reduced[j] === 0 && Math.abs(x[j] - bound) <= ON_BOUND ? cost : reduced[j];
  });
}

/** Ties each squared variable to its pieces by a row, x − Σ pieces = centre, and moves its cost onto them. */
function addPieces(model: HighsModel, cost: Float64Array, squares: Int32Array, columns: number): void {
  const linear = cost.slice();
  for (const j of squares) linear[j] = 0;
  model.changeColsCost({ kind: "range", from: 0, to: columns - 1 }, linear);
  const count = squares.length;
  if (count === 0) return;
  model.addVars(new Float64Array(count * PIECES), new Float64Array(count * PIECES));
  const width = PIECES + 1;
  const indices = Int32Array.from({ length: count * width }, (_, p) => {
    const square = Math.floor(p / width);
    return p % width === 0 ? squares[square] : columns + p - square - 1;
  });
  const values = Float64Array.from(indices, (_, p) => (p % width === 0 ? 1 : -1));
  const starts = Int32Array.from({ length: count + 1 }, (_, i) => i * width);
  const matrix = { format: "csr", numRows: count, numCols: columns + count * PIECES, starts, indices, values } as const;
  model.addRows({ lower: new Float64Array(count), upper: new Float64Array(count), matrix });
}

function placePieces(
  model: HighsModel,
  cost: Float64Array,
  curvature: Float64Array,
  squares: Int32Array,
  x: Float64Array,
  radius: number,
  rows: number,
): void {
  if (squares.length === 0) return;
  const [lower, upper, slopes] = [0, 1, 2].map(() => new Float64Array(squares.length * PIECES));
  squares.forEach((j, square) => {
    for (let piece = 0; piece < PIECES; piece++) {
      const [from, to] = [BREAKS[piece] * radius, BREAKS[piece + 1] * radius];
      const at = square * PIECES + piece;
      if (from < 0) lower[at] = from - to;
      else upper[at] = to - from;
      slopes[at] = cost[j] + curvature[j] * (x[j] + (from + to) / 2);
    }
  });
  const pieces = { kind: "range", from: x.length, to: x.length + slopes.length - 1 } as const;
  model.changeColsBounds(pieces, lower, upper);
  model.changeColsCost(pieces, slopes);
  const centres = Float64Array.from(squares, (j) => x[j]);
  model.changeRowsBounds({ kind: "range", from: rows, to: rows + squares.length - 1 }, centres, centres);
}

/** Sides of a variable or of a row, and the range of its multiplier. */
interface Sides {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly least: Float64Array;
  readonly most: Float64Array;
}

/**
 * The exact optimum, if the columns and rows that bind there are those with a multiplier in the guess: positive at
 * the lower side, negative at the upper. Otherwise the conditions are infeasible. Its multipliers are the least.
 */
function stationaryPoint(
  program: Program,
  objective: Objective,
  guess: { readonly columns: Float64Array; readonly rows: Float64Array },
  runner: Runner,
): Outcome {
  const [width, count] = [program.cost.length, program.rowLower.length];
  const columns = bind(program.columnLower, program.columnUpper, guess.columns);
  const rows = bind(program.rowLower, program.rowUpper, guess.rows);
  const data = {
    ...constraintsOf(program),
    colLower: columns.lower,
    colUpper: columns.upper,
    rowLower: rows.lower,
    rowUpper: rows.upper,
  };
  const outcome = withModel(runner.highs, data, runner.options, (model) => {
    addGradients(model, program, objective.unit, columns);
    addMultipliers(model, program, rows);
    const any = outcomeOf(model, runner);
    if (any.verdict !== "optimal" || count === 0) return any;
    // A vertex can have multipliers as large as a penalty, whose rounding errors spoil the variables too.
    const signs = new Float64Array(2 * count).fill(1, 0, count).fill(-1, count);
    model.changeColsCost({ kind: "range", from: width, to: width + signs.length - 1 }, signs);
    const least = outcomeOf(model, runner);
    return least.verdict === "optimal" ? least : any;
  });
  if (!outcome.point) return outcome;
  const parts = outcome.point.x.subarray(width);
  const y = program.rowLower.map((_, i) => parts[i] + parts[count + i]);
  objective.weights.forEach((weight, node) => {
    for (let i = program.firstRow[node]; i < program.firstRow[node + 1]; i++) y[i] *= weight * objective.unit;
  });
  return { ...outcome, point: { x: outcome.point.x.slice(0, width), y } };
}

function bind(lower: Float64Array, upper: Float64Array, multipliers: Float64Array): Sides {
  const atLower = (i: number): boolean => lower[i] === upper[i] || (multipliers[i] > 0 && lower[i] > -Infinity);
  const atUpper = (i: number): boolean => lower[i] === upper[i] || (multipliers[i] < 0 && upper[i] < Infinity);
  return {
    lower: lower.map((side, i) => (atUpper(i) ? upper[i] : side)),
    upper: upper.map((side, i) => (atLower(i) ? lower[i] : side)),
    least: lower.map((_, i) => (atUpper(i) ? -Infinity : 0)),
    most: lower.map((_, i) => (atLower(i) ? Infinity : 0)),
  };
}

/** A row for each column's reduced cost, in conditional units, so far without the multipliers. */
function addGradients(model: HighsModel, { cost, curvature }: Program, unit: number, { least, most }: Sides): void {
  const starts = Int32Array.from({ length: cost.length + 1 }, (_, j) => j);
  const values = cost.map((_, j) => (curvature?.[j] ?? 0) / unit);
  model.addRows({
    lower: least.map((side, j) => side - cost[j] / unit),
    upper: most.map((side, j) => side - cost[j] / unit),
    matrix: {
      format: "csr",
      numRows: cost.length,
      numCols: cost.length,
      starts,
      indices: starts.subarray(0, -1),
      values,
    },
  });
}

/**
 * Columns for the positive and then the negative parts of the rows' conditional multipliers, which act on the parent's
 * variables with the node's own probability.
 */
function addMultipliers(model: HighsModel, program: Program, { least, most }: Sides): void {
  const { starts, indices, firstRow, firstColumn } = program;
  const count = least.length;
  if (count === 0) return;
  const values = program.values.map((value) => -value);
  program.conditional.forEach((probability, node) => {
    for (let p = starts[firstRow[node]]; p < starts[firstRow[node + 1]]; p++) {
      if (indices[p] < firstColumn[node]) values[p] *= probability;
    }
  });
  const size = { numRows: count + program.cost.length, numCols: count };
  const matrix = { format: "csc", ...size, starts, indices: indices.map((j) => count + j), values } as const;
  const zeros = new Float64Array(count);
  model.addCols({ cost: zeros, lower: zeros, upper: most, matrix });
  model.addCols({ cost: zeros, lower: least, upper: zeros, matrix });
}
