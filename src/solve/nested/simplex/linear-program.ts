import { Basis } from "./basis.js";
import { SparseRows, withRoom } from "./sparse-rows.js";

/** Where a variable stands. One at `ZERO` is not basic, has no reduced cost, and may move either way. */
export const BASIC = 0;
export const LOWER = 1;
export const UPPER = 2;
export const ZERO = 3;

/** In place of a unit: the bounds of the dual's first phase, a box in the cone of directions that the bounds allow. */
export const DIRECTIONS = -1;

/**
 * A linear program and its present basic solution. Its variables are the columns and then the rows' activities. Each
 * lies between unit × its `least` and unit × its `most`, and the first rows are moved from there by their `shifts`.
 * With the unit 0 the program describes directions of recession.
 */
export class LinearProgram {
  readonly width: number;
  readonly rows: SparseRows;
  readonly basis: Basis;
  readonly shifts: Float64Array;
  /** Of the lazy rows, the one that the present values break if they break any; −1 if there are none. */
  separate?: () => number;
  /** The rows that are looked at one by one, and those that are left to `separate`. */
  readonly plain: number[] = [];
  readonly lazy: number[] = [];
  /** By how much a solution may break a lazy row. */
  leniency: number = 0;
  least: Float64Array;
  most: Float64Array;
  /** The bounds in force. */
  lower: Float64Array;
  upper: Float64Array;
  values: Float64Array;
  /** The reduced costs; a row's is its dual. */
  reduced: Float64Array;
  /**
   * How the variable that leaves the basis moves with the others; after `infeasible`, the multipliers that prove it.
   */
  slopes: Float64Array;
  status: Int8Array;
  /** The unit of the bounds in force; NaN if they have to be set. */
  unit: number = Number.NaN;
  /** To be cleared by whoever changes the matrix, or the costs. */
  factored: boolean = false;
  priced: boolean = false;
  /** Whether `rests` are up to date. */
  rested: boolean = false;
  /** What the columns that are not basic add to each row, kept for the tight ones. */
  rests: Float64Array = new Float64Array(8);
  /** What they add to the cost; NaN if that has to be computed. */
  restCost: number = Number.NaN;
  /** A reduced cost below this is taken for 0. */
  dualTolerance: number = 0;
  /** The part of that which is for the rounding of large duals. */
  dualNoise: number = 0;
  retrying: boolean = false;
  /** The factor by which that tolerance, and the one for pivots, is wider than usual. */
  looseness: number = 1;
  /** The largest violation that the solution has been allowed. */
  violation: number = 0;
  /** Counts the changes to the duals, so that what is derived from them can be kept. */
  version: number = 0;
  /** The last `dualConstant`. */
  readonly constant: { value: number; version: number } = { value: Number.NaN, version: -1 };
  /** Roughly the multiplications so far: a measure of time that is the same on every machine. */
  work: number = 0;

  constructor(
    readonly costs: Float64Array,
    least: Float64Array,
    most: Float64Array,
    shifted: number,
  ) {
    this.width = costs.length;
    this.rows = new SparseRows(this.width);
    this.basis = new Basis(this.rows, this.width);
    this.shifts = new Float64Array(shifted);
    this.least = least.slice();
    this.most = most.slice();
    this.lower = new Float64Array(this.width);
    this.upper = new Float64Array(this.width);
    this.values = new Float64Array(this.width);
    this.reduced = new Float64Array(this.width);
    this.slopes = new Float64Array(this.width);
    this.status = new Int8Array(this.width).fill(ZERO);
  }

  /** The basis stays, and stays dual feasible. */
  addRow(
    columns: ArrayLike<number>,
    values: ArrayLike<number>,
    least: number,
    most: number,
    lazy: boolean = false,
  ): void {
    const e = this.width + this.rows.count;
    (lazy ? this.lazy : this.plain).push(this.rows.count);
    this.rows.add(columns, values);
    this.least = withRoom(this.least, e + 1);
    this.most = withRoom(this.most, e + 1);
    this.lower = withRoom(this.lower, e + 1);
    this.upper = withRoom(this.upper, e + 1);
    this.values = withRoom(this.values, e + 1);
    this.reduced = withRoom(this.reduced, e + 1);
    this.slopes = withRoom(this.slopes, e + 1);
    this.status = withRoom(this.status, e + 1);
    this.rests = withRoom(this.rests, this.rows.count);
    this.least[e] = least;
    this.most[e] = most;
    this.bound(e);
  }

  /** Call after changing the entries of a row that is not shifted. It now has the lower bound `least`. */
  rewritten(row: number, least: number): void {
    const e = this.width + row;
    this.least[e] = least;
    this.bound(e);
    if (this.status[e] !== BASIC) this.factored = false;
  }

  /** Puts in force the bounds of `unit`. */
  impose(unit: number): void {
    this.unit = unit;
    for (let e = 0; e < this.width + this.rows.count; e++) this.bound(e);
    this.shift();
  }

  shift(): void {
    if (this.unit === DIRECTIONS) return;
    const { shifts, width, lower, upper, least, most } = this;
    for (let r = 0, e = width; r < shifts.length; r++, e++) {
      lower[e] = least[e] + shifts[r];
      upper[e] = most[e] + shifts[r];
    }
  }

  /** Goes back to the basis in which no row is tight. */
  reset(): void {
    this.basis.clear();
    this.basis.factor();
    this.status.fill(ZERO, 0, this.width).fill(BASIC, this.width);
    this.reduced.fill(0);
    this.priced = false;
  }

  /** The index of the i-th of the `width + basis.size` variables that include all those that are not basic. */
  candidate(i: number): number {
    return i < this.width ? i : this.width + this.basis.tight[i - this.width];
  }

  /** Where a variable that is not basic lies. */
  position(e: number): number {
    return this.status[e] === LOWER ? this.lower[e] : this.status[e] === UPPER ? this.upper[e] : 0;
  }

  private bound(e: number): void {
    const beyond = this.unit === DIRECTIONS ? 1 : Infinity;
    this.lower[e] = this.least[e] === -Infinity ? -beyond : this.unit === 1 ? this.least[e] : 0;
    this.upper[e] = this.most[e] === Infinity ? beyond : this.unit === 1 ? this.most[e] : 0;
  }
}
