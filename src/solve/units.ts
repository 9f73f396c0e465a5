// Fits units to variables and rows, by Curtis and Reid's least-squares scaling. Restating a model in other
// units restates the result alike, and a limit far beyond the model's other numbers has no say in it.

import { sumOf } from "../numerics/sums.js";

/** Asks that x[row] = logarithm + degree × x[column], where x holds the units' logarithms to base 2. */
export interface Entry {
  readonly row: number;
  readonly column: number;
  readonly degree: number;
  readonly logarithm: number;
  readonly weight: number;
}

/** A number that says how large a variable or a row is. */
export interface Anchor {
  readonly unknown: number;
  readonly logarithm: number;
  readonly weight: number;
  /** `size`: the unknown has to get there. `limit`: it may stay far below. `guard`: it may lie far above. */
  readonly kind: "size" | "limit" | "guard";
}

/** A summand of the objective, whose logarithm is logarithm + degree × x[unknown]. */
export interface Cost {
  readonly unknown: number;
  readonly degree: number;
  readonly logarithm: number;
}

/** A limit is loose if it is this many powers of two above all that is not. */
export const LOOSE: number = 12;
/** Beside a coefficient's weight of 1. Bounds are often round numbers that were never meant to bind. */
export const SIDE_WEIGHT: number = 0.5;
export const BOUND_WEIGHT: number = 0.02;
const LEAST_SWEEPS: number = 30;

export interface FittedUnits {
  /** Of each unknown's unit, to base 2. */
  readonly logarithms: Float64Array;
  /** The unknowns that have only loose limits, with the logarithm of such a limit. The rows among them were left out. */
  readonly looseRows: ReadonlyMap<number, number>;
}

/** The unknowns are the variables and the rows, numbered from 0 to `count` − 1. */
export function fitUnits(
  count: number,
  entries: readonly Entry[],
  given: readonly Anchor[],
  costs: readonly Cost[],
): FittedUnits {
  // A row that is loose goes, and may take with it all that tied two parts of the model together.
  const first = relativeUnits(entries, count);
  const anchors = [...given, ...balancePoints(costs, given, first)];
  const loose = looseAnchors(anchors, first);
  const bounding = new Set(anchors.filter((anchor) => !loose.has(anchor)).map(({ unknown }) => unknown));
  const looseRows = new Map(
    [...loose].filter(({ unknown }) => !bounding.has(unknown)).map((anchor) => [anchor.unknown, anchor.logarithm]),
  );
  const kept = entries.filter(({ row }) => !looseRows.has(row));
  const near = anchors.filter((anchor) => !loose.has(anchor));
  const parts = kept.length < entries.length ? relativeUnits(kept, count) : first;
  const logarithms = leastSquares(kept, near, shifted(parts, near, costs));

  return { logarithms, looseRows };
}

/** For each part that has no size: where its costs of different degrees, such as x² and x, are most alike. */
function balancePoints(costs: readonly Cost[], anchors: readonly Anchor[], units: RelativeUnits): Anchor[] {
  const { logarithms, parts, rates } = units;
  const sized = new Set(anchors.filter(({ kind }) => kind === "size").map(({ unknown }) => parts[unknown]));
  return [...byPart(costs, units)].flatMap(([part, group]): Anchor[] => {
    const slopes = group.map(({ unknown, degree }) => degree * rates[unknown]);
    const heights = group.map(({ unknown, degree, logarithm }) => logarithm + degree * logarithms[unknown]);
    const usual = average(slopes);
    const variance = average(slopes.map((slope) => (slope - usual) ** 2));
    if (sized.has(part) || variance < 1e-6) return [];
    const shift = -average(slopes.map((slope, i) => (slope - usual) * heights[i])) / variance;
    return [{ unknown: part, logarithm: logarithms[part] + shift, weight: BOUND_WEIGHT, kind: "guard" }];
  });
}

/** Units that fit the coefficients. Each connected part of the model can still be made larger or smaller as a whole. */
interface RelativeUnits {
  readonly logarithms: Float64Array;
  /** Of each unknown, by the part's first unknown. */
  readonly parts: Int32Array;
  /** How far each logarithm moves when that of its part's first unknown moves by 1. */
  readonly rates: Float64Array;
}

/** Starts from the exact fit along a spanning tree, so that the result owes nothing to the units that the model came in. */
function relativeUnits(entries: readonly Entry[], count: number): RelativeUnits {
  const incident: Entry[][] = Array.from({ length: count }, () => []);
  for (const entry of entries) for (const unknown of [entry.row, entry.column]) incident[unknown].push(entry);
  const [logarithms, rates, parts] = [
    new Float64Array(count),
    new Float64Array(count).fill(1),
    new Int32Array(count).fill(-1),
  ];
  for (let first = 0; first < count; first++) {
    if (parts[first] >= 0) continue;
    parts[first] = first;
    const queue = [first];
    for (const known of queue) {
      for (const { row, column, degree, logarithm } of incident[known]) {
        const other = known === row ? column : row;
        if (parts[other] >= 0) continue;
        parts[other] = first;
        logarithms[other] =
          known === row ? (logarithms[row] - logarithm) / degree : logarithm + degree * logarithms[column];
        rates[other] = known === row ? rates[row] / degree : rates[column] * degree;
        queue.push(other);
      }
    }
  }
  return { logarithms: leastSquares(entries, [], logarithms), parts, rates };
}

/** By how much an anchor would move its part. */
function shiftOf({ unknown, logarithm }: Anchor, { logarithms, rates }: RelativeUnits): number {
  return (logarithm - logarithms[unknown]) / rates[unknown];
}

function byPart<Item extends Pick<Anchor, "unknown">>(
  anchors: readonly Item[],
  { parts }: RelativeUnits,
): Map<number, Item[]> {
  const groups = new Map<number, Item[]>();
  for (const anchor of anchors) {
    if (!groups.get(parts[anchor.unknown])?.push(anchor)) groups.set(parts[anchor.unknown], [anchor]);
  }
  return groups;
}

/**
 * The limits beyond the first wide gap above a part's sizes, and the guards far below them.
 * A part without sizes goes by its guards before its limits: units that are too small cost iterations, but units that are
 * too large would let a violation pass for rounding.
 */
function looseAnchors(anchors: readonly Anchor[], units: RelativeUnits): Set<Anchor> {
  const loose = new Set<Anchor>();
  for (const group of byPart(anchors, units).values()) {
    const rising = group.map((anchor) => ({ anchor, shift: shiftOf(anchor, units) })).sort((a, b) => a.shift - b.shift);
    const base =
      rising.findLast(({ anchor }) => anchor.kind === "size") ??
      rising.findLast(({ anchor }) => anchor.kind === "guard") ??
      rising.find(({ anchor }) => anchor.kind === "limit");
    if (!base) continue;
    let reached = base.shift;
    for (const { anchor, shift } of rising) {
      const rate = units.rates[anchor.unknown];
      if (
        anchor.kind === "limit"
          ? (shift - reached) * rate > LOOSE
          : anchor.kind === "guard" && (base.shift - shift) * rate > LOOSE
      )
        loose.add(anchor);
      else if (rate > 0) reached = Math.max(reached, shift);
    }
  }
  return loose;
}

/** Moves each part to its anchors. One that has none gets the size at which it costs as much as the others do. */
function shifted(units: RelativeUnits, anchors: readonly Anchor[], costs: readonly Cost[]): Float64Array {
  const { logarithms, parts, rates } = units;
  const shifts = new Map<number, number>();
  for (const [part, group] of byPart(anchors, units))
    shifts.set(part, average(group.map((anchor) => shiftOf(anchor, units))));
  const logarithmAt = (unknown: number): number =>
    logarithms[unknown] + rates[unknown] * (shifts.get(parts[unknown]) ?? 0);
  const known = costs.filter(({ unknown, degree }) => degree === 0 || shifts.has(parts[unknown]));
  if (known.length > 0) {
    const usual = average(known.map(({ unknown, degree, logarithm }) => logarithm + degree * logarithmAt(unknown)));
    const priced = costs
      .filter(({ unknown, degree }) => degree !== 0 && !shifts.has(parts[unknown]))
      .map(
        ({ unknown, degree, logarithm }): Anchor => ({
          unknown,
          logarithm: (usual - logarithm) / degree,
          weight: 1,
          kind: "size",
        }),
      );
    for (const [part, group] of byPart(priced, units))
      shifts.set(part, average(group.map((anchor) => shiftOf(anchor, units))));
  }
  return logarithms.map((_, unknown) => logarithmAt(unknown));
}

function average(numbers: readonly number[]): number {
  return sumOf(numbers) / numbers.length;
}

/** Conjugate gradients on the normal equations, from `start`, preconditioned by their diagonal. */
function leastSquares(entries: readonly Entry[], anchors: readonly Anchor[], start: Float64Array): Float64Array {
  const x = start.slice();
  const [residual, diagonal, direction, image] = Array.from({ length: 4 }, () => new Float64Array(x.length));
  for (const { row, column, degree, logarithm, weight } of entries) {
    const miss = weight * (logarithm + degree * x[column] - x[row]);
    residual[row] += miss;
    residual[column] -= degree * miss;
    diagonal[row] += weight;
    diagonal[column] += weight * degree ** 2;
  }
  for (const { unknown, logarithm, weight } of anchors) {
    residual[unknown] += weight * (logarithm - x[unknown]);
    diagonal[unknown] += weight;
  }
  const inverse = diagonal.map((entry) => (entry > 0 ? 1 / entry : 0));
  let previous = Infinity;
  for (let sweep = 0; sweep < LEAST_SWEEPS + x.length / 10; sweep++) {
    const energy = residual.reduce((sum, entry, i) => sum + entry * entry * inverse[i], 0);
    if (energy < 1e-6) break;
    for (let i = 0; i < x.length; i++) direction[i] = residual[i] * inverse[i] + (energy / previous) * direction[i];
    image.fill(0);
    for (const { row, column, degree, weight } of entries) {
      const change = weight * (direction[row] - degree * direction[column]);
      image[row] += change;
      image[column] -= degree * change;
    }
    for (const { unknown, weight } of anchors) image[unknown] += weight * direction[unknown];
    const step = energy / direction.reduce((sum, entry, i) => sum + entry * image[i], 0);
    for (let i = 0; i < x.length; i++) {
      x[i] += step * direction[i];
      residual[i] -= step * image[i];
    }
    previous = energy;
  }
  return x;
}
