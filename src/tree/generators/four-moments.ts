// Moment matching after Høyland, Kaut and Wallace: a cubic transformation of each margin and a linear one of all, in
// turn. Where that stalls, as it does with few points, Levenberg–Marquardt steps on all points and weights take over.

import { counted } from "../../input/counts.js";
import { UnservedLevel } from "../../input/error.js";
import { cholesky, solveSemidefinite } from "../../numerics/matrix.js";
import { dot } from "../../numerics/sums.js";
import { type Cloud, centred } from "./conditional-law.js";
import type { Moments } from "./moments.js";

/** The moments of the numbers that are not constant, each standardized. */
interface Target {
  /** E x, E x², E x³ and E x⁴ of each number. */
  readonly powers: readonly (readonly number[])[];
  readonly ranges: readonly (readonly [least: number, most: number])[];
  readonly correlations: Float64Array;
  /** Their Cholesky factor. */
  readonly factor: Float64Array;
}

/** Standardized points, with a list for each number. */
interface Points {
  readonly columns: readonly Float64Array[];
  readonly weights: Float64Array;
}

const TOLERANCE: number = 1e-9;
/** These three bound the time that a level takes to be given up. */
const STARTS: number = 6;
const MOST_STEPS: number = 200;
/** A search ends once this many steps have not cut its miss by a fifth. */
const PATIENCE: number = 12;
/** A Levenberg–Marquardt step factors a matrix with a row for each equation. This many serve 40 numbers. */
const MOST_EQUATIONS: number = 1000;

/**
 * `count` points with these moments, within the range of the law. They are equally likely where such points are found.
 * `start` gives a fresh sample of that size. Throws `UnservedLevel` if none are found.
 */
export function matchMoments(moments: Moments, count: number, start: () => Cloud): Cloud {
  const { marginals } = moments;
  const width = marginals.length;
  const varying = [...marginals.keys()].filter((j) => marginals[j].deviation > 0);
  const target = targetOf(moments, varying, count);
  let closest = Number.POSITIVE_INFINITY;
  for (let attempt = 0; attempt < STARTS; attempt++) {
    const { xi, weights } = centred(start(), true);
    const sample = { columns: varying.map((j) => weights.map((_, i) => xi[i * width + j])), weights };
    for (const found of searches(sample, target)) {
      const miss = missOf(found, target);
      if (miss < closest) closest = miss;
      if (!(miss <= TOLERANCE)) continue;
      const points = xi.map((_, at) => {
        const { mean, deviation, least, most } = marginals[at % width];
        const x = deviation > 0 ? found.columns[varying.indexOf(at % width)][Math.floor(at / width)] : 0;
        return within(mean + deviation * x, [least, most]);
      });
      return { width, xi: points, weights: found.weights };
    }
  }
  throw new UnservedLevel(
    `no ${counted(count, "point")} within the range of ξ were found to have its moments: the best of ${STARTS} ` +
      `searches misses by ${closest.toPrecision(2)}. Take a higher level.`,
  );
}

function targetOf({ marginals, correlations: all }: Moments, varying: readonly number[], count: number): Target {
  const n = varying.length;
  const correlations = Float64Array.from(varying.flatMap((j) => varying.map((m) => all[j * marginals.length + m])));
  // An integrated correlation of 1 is off by rounding, which must not count as a further dimension.
  const factor = new Float64Array(n * n);
  const rank = cholesky(
    n,
    correlations.map((entry, at) => (at % (n + 1) === 0 ? 1 - TOLERANCE / 10 : entry)),
    factor,
  );
  const own = varying.map((j) => marginals[j]);
  // Pearson's inequality, kurtosis ≥ skewness² + 1, is an equation for every law on two points.
  const least = Math.max(rank + 1, own.some(({ skewness, kurtosis }) => kurtosis > skewness ** 2 + 1 + 1e-6) ? 3 : 1);
  if (count < least) {
    const need = count <= rank && rank > 1 ? `the correlations of ${rank} numbers need` : "the four moments of ξ need";
    throw new UnservedLevel(`${need} at least ${least} points, not ${count}.`);
  }
  return {
    powers: own.map(({ skewness, kurtosis }) => [0, 1, skewness, kurtosis]),
    ranges: own.map(({ mean, deviation, least, most }) => [(least - mean) / deviation, (most - mean) / deviation]),
    correlations,
    factor,
  };
}

/** Ever freer searches from one sample. */
function* searches(sample: Points, target: Target): Generator<Points> {
  const alternated = improve(sample, target, (points) => alternate(points, target));
  yield alternated;
  if (residualsOf(sample, target).length > MOST_EQUATIONS) return;
  const moved = improve(alternated, target, marquardtSteps(target, false));
  yield moved;
  yield improve(sample, target, marquardtSteps(target, true));
  yield improve(moved, target, marquardtSteps(target, true));
}

/** Repeats `step` until the moments are met or progress ends, and returns the best points. */
function improve(start: Points, target: Target, step: (points: Points) => Points): Points {
  let [best, least] = [start, Number.POSITIVE_INFINITY];
  let [points, mark, markedAt] = [start, least, 0];
  for (let i = 0; i < MOST_STEPS && i - markedAt < PATIENCE && least > TOLERANCE; i++) {
    points = step(points);
    const miss = missOf(points, target);
    if (Number.isNaN(miss)) break;
    if (miss < least) [best, least] = [points, miss];
    if (miss < 0.8 * mark) [mark, markedAt] = [miss, i];
  }
  return best;
}

function missOf(points: Points, target: Target): number {
  const residuals = residualsOf(points, target);
  return Math.sqrt(dot(residuals, residuals));
}

/** Four for each number, and then one for each pair. */
function residualsOf({ columns, weights }: Points, { powers, correlations }: Target): Float64Array {
  const n = columns.length;
  const residuals = new Float64Array(4 * n + (n * (n - 1)) / 2);
  for (const [j, column] of columns.entries()) {
    residuals.set(powerResiduals(column, weights, powers[j]), 4 * j);
    for (let m = 0; m < j; m++)
      residuals[pairRow(n, j, m)] = product(column, columns[m], weights) - correlations[j * n + m];
  }
  return residuals;
}

function pairRow(n: number, j: number, m: number): number {
  return j < m ? pairRow(n, m, j) : 4 * n + (j * (j - 1)) / 2 + m;
}

/** Power p + 1 is divided by `scaleOf`, so that a large kurtosis does not drown the other equations. */
function powerResiduals(column: Float64Array, weights: Float64Array, powers: readonly number[]): Float64Array {
  const sums = new Float64Array(4);
  for (let i = 0; i < column.length; i++)
    for (let p = 0, term = weights[i] * column[i]; p < 4; p++, term *= column[i]) sums[p] += term;
  return sums.map((sum, p) => (sum - powers[p]) / scaleOf(powers, p));
}

function scaleOf(powers: readonly number[], p: number): number {
  return p < 2 ? 1 : p === 2 ? Math.sqrt(powers[3]) : powers[3];
}

function product(left: Float64Array, right: Float64Array, weights: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < weights.length; i++) sum += weights[i] * left[i] * right[i];
  return sum;
}

function within(x: number, [least, most]: readonly [number, number]): number {
  return Math.max(least, Math.min(x, most));
}

/** One round of Høyland, Kaut and Wallace. */
function alternate({ columns, weights }: Points, { powers, ranges, factor }: Target): Points {
  // Gram–Schmidt takes the present correlations out, and the target's factor puts the right ones in.
  const basis: Float64Array[] = [];
  for (const column of columns) {
    const rest = column.slice();
    for (const earlier of basis) addMultiple(rest, -product(rest, earlier, weights), earlier);
    const length = Math.sqrt(product(rest, rest, weights));
    basis.push(rest.map((x) => (length > 1e-9 ? x / length : 0)));
  }
  const transformed = columns.map((_, j) => {
    const mixed = new Float64Array(weights.length);
    for (let m = 0; m <= j; m++) addMultiple(mixed, factor[j * columns.length + m], basis[m]);
    return cubicTransformation(mixed, weights, powers[j]).map((x) => within(x, ranges[j]));
  });
  return { columns: transformed, weights };
}

function addMultiple(sum: Float64Array, multiple: number, added: Float64Array): void {
  for (let i = 0; i < sum.length; i++) sum[i] += multiple * added[i];
}

const CUBIC_STEPS: number = 8;

/** The a + bx + cx² + dx³ whose four moments are nearest to `powers`, by damped Newton steps from x itself. */
function cubicTransformation(x: Float64Array, weights: Float64Array, powers: readonly number[]): Float64Array {
  let [y, residuals] = [x, powerResiduals(x, weights, powers)];
  for (let step = 0; step < CUBIC_STEPS && dot(residuals, residuals) > 1e-26; step++) {
    // Column q holds the derivatives of the four residuals by the coefficient of x^q.
    const columns = [0, 1, 2, 3].map(() => new Float64Array(4));
    for (let i = 0; i < x.length; i++)
      for (let q = 0, outer = weights[i]; q < 4; q++, outer *= x[i])
        for (let p = 0, term = outer; p < 4; p++, term *= y[i]) columns[q][p] += (p + 1) * term;
    for (const column of columns) for (let p = 0; p < 4; p++) column[p] /= scaleOf(powers, p);
    const normal = new Float64Array(16).map((_, at) => dot(columns[at >> 2], columns[at & 3]));
    const [a, b, c, d] = solveSemidefinite(
      4,
      normal,
      Float64Array.from(columns, (column) => -dot(column, residuals)),
    );
    const before = y;
    for (let length = 1; length > 0.01 && y === before; length /= 2) {
      const trial = x.map((u, i) => before[i] + length * (a + u * (b + u * (c + u * d))));
      const found = powerResiduals(trial, weights, powers);
      if (dot(found, found) < dot(residuals, residuals)) [y, residuals] = [trial, found];
    }
    if (y === before) break;
  }
  return y;
}

/** The derivatives of some residuals by some unknowns: `rows[r]` belongs to the residual `equations[r]`. */
interface Block {
  readonly equations: readonly number[];
  readonly rows: readonly Float64Array[];
}

/**
 * Steps that meet the linearized equations with the least move, damped until they help. A point's move is shortened as
 * it nears the end of the range, and weights move by factors, so that they stay positive.
 */
function marquardtSteps(target: Target, freeWeights: boolean): (points: Points) => Points {
  let damping = 1e-2;
  return (points) => {
    const { columns, weights } = points;
    const residuals = residualsOf(points, target);
    const size = residuals.length;
    const reaches = columns.map((column, j) => {
      const [least, most] = target.ranges[j];
      return column.map((x, i) => Math.sqrt(Math.max(0, Math.min(1, x - least, most - x)) / weights[i]));
    });
    const blocks = reaches.map((reach, j) => pointBlock(points, target, j, reach));
    if (freeWeights) blocks.push(weightBlock(points, target, residuals));
    const normal = new Float64Array(size * size);
    for (const { equations, rows } of blocks)
      for (const [r, row] of rows.entries())
        for (let s = 0; s <= r; s++)
          normal[Math.max(equations[r], equations[s]) * size + Math.min(equations[r], equations[s])] += dot(
            row,
            rows[s],
          );
    for (; damping < 1e8; damping *= 5) {
      const damped = normal.slice();
      for (let r = 0; r < size; r++) damped[r * (size + 1)] += damping;
      const multipliers = solveSemidefinite(size, damped, residuals);
      const moves = blocks.map(({ equations, rows }) => {
        const move = new Float64Array(weights.length);
        for (const [r, row] of rows.entries()) addMultiple(move, -multipliers[equations[r]], row);
        return move;
      });
      const grown = freeWeights
        ? weights.map((w, i) => w * Math.exp(moves[columns.length][i] * weightReach(weights)))
        : weights;
      const total = freeWeights ? grown.reduce((sum, weight) => sum + weight) : 1;
      const trial = {
        columns: columns.map((column, j) =>
          column.map((x, i) => within(x + reaches[j][i] * moves[j][i], target.ranges[j])),
        ),
        weights: grown.map((weight) => weight / total),
      };
      if (!(missOf(trial, target) ** 2 < dot(residuals, residuals))) continue;
      damping /= 5;
      return trial;
    }
    return points;
  };
}

/** By number j of each point, in units of its `reach`. */
function pointBlock({ columns, weights }: Points, { powers }: Target, j: number, reach: Float64Array): Block {
  const others = [...columns.keys()].filter((m) => m !== j);
  const ownRows = [0, 1, 2, 3].map((p) =>
    columns[j].map((x, i) => (reach[i] * weights[i] * (p + 1) * x ** p) / scaleOf(powers[j], p)),
  );
  return {
    equations: [...[0, 1, 2, 3].map((p) => 4 * j + p), ...others.map((m) => pairRow(columns.length, j, m))],
    rows: [...ownRows, ...others.map((m) => columns[m].map((x, i) => reach[i] * weights[i] * x))],
  };
}

/** By the logarithm of each weight, all being divided by their sum afterwards. */
function weightBlock({ columns, weights }: Points, target: Target, residuals: Float64Array): Block {
  const rows = Array.from(residuals, () => new Float64Array(weights.length));
  const [certain, reach] = [Float64Array.of(1), weightReach(weights)];
  for (const [i, weight] of weights.entries()) {
    const alone = residualsOf(
      { columns: columns.map((column) => column.subarray(i, i + 1)), weights: certain },
      target,
    );
    for (const [r, row] of rows.entries()) row[i] = reach * weight * (alone[r] - residuals[r]);
  }
  return { equations: [...rows.keys()], rows };
}

/** Makes a weight's change by the factor e as long a move as a point's by one standard deviation. */
function weightReach(weights: Float64Array): number {
  return Math.sqrt(weights.length);
}
