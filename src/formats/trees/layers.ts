// A tree as a table lays it out, and the conditional probabilities of its branches.

import { isInputError } from "../../input/error.js";
import { sumOf } from "../../numerics/sums.js";
import { WEIGHT_SLACK } from "../../numerics/weights.js";
import { Fault, type Warnings } from "../reading.js";
import type { Cells, Columns, ProbabilityColumn } from "./columns.js";

/** The arcs into the nodes of one stage. In a tree, arc i leads to node i. Stage 0 has one arc and one node. */
export interface Layer {
  /** The row of the table that holds each arc's ξ. */
  readonly rows: Int32Array;
  /** The node of the stage before from which each arc leaves. It never decreases. */
  readonly parents: Int32Array;
  readonly arrivals: Int32Array;
  readonly nodes: number;
}

/** What either form of table comes to. The lists run over the stages 0..K. */
export interface Listing {
  readonly layers: readonly Layer[];
  /** Of each arc, given its parent. */
  readonly weights: readonly Float64Array[];
  /** The column that holds a number of ξ_k. */
  columnOf(k: number, component: string): number | undefined;
}

export function faultAt(cells: Cells, row: number, cause: string): Fault {
  return new Fault(cells.place(row), cause);
}

export function lineOf(cells: Cells, row: number): string {
  return `line ${cells.place(row).line}`;
}

export function shown(number: number): number {
  return Number(number.toPrecision(7));
}

/** A column of probabilities, and how far a sum of them may be from what it should be. */
export interface Probabilities {
  readonly heading: string;
  readonly values: ArrayLike<number>;
  fits(sum: number, target: number, terms: number): boolean;
}

/** The most that rounded digits may excuse, as a share of the right sum. */
const MOST_ROUNDING: number = 0.01;
/** A sum that misses by less is right but for the last digits of a double. */
const EXACT: number = 1e-12;
/** Less than this is not worth a warning. */
const HARMLESS: number = 1e-7;

export function probabilitiesIn(cells: Cells, column: number): Probabilities {
  const [heading, values] = [cells.headings[column], cells.probabilities(column)];
  // Three decimals at least: with fewer, 0.5 and 0.45 would pass for rounded halves.
  let scale = 1e3;
  for (let row = 0; row < cells.rowCount; row++) {
    const value = values[row];
    if (value < 0 || value > 1 + WEIGHT_SLACK)
      throw faultAt(cells, row, `"${heading}" is ${value}, and a probability is from 0 to 1.`);
    while (scale < 1e12 && Math.abs(value * scale - Math.round(value * scale)) > 1e-4) scale *= 10;
  }
  const fits = (sum: number, target: number, terms: number): boolean =>
    Math.abs(sum - target) <=
    Math.max(
      WEIGHT_SLACK * (1 + 1e-9) * target,
      Math.min((terms + 1) / (2 * scale), MOST_ROUNDING * target),
      1.5 / scale,
    );
  return { heading, values, fits };
}

/** Refuses to take rows for equally likely while a column may hold their probabilities. */
export function requireNoHiddenProbabilities(cells: Cells, { unused, node, parent, stage, xi }: Columns): void {
  const taken = [stage, ...(parent === undefined ? [] : [node, parent]), ...xi.map(({ column }) => column)];
  const suspect =
    unused.find((j) => /prob|weight|^[pw]\P{L}*$/iu.test(cells.headings[j])) ??
    [...cells.headings.keys()].find((j) => !taken.includes(j) && looksLikeProbabilities(cells, j));
  if (suspect === undefined) return;
  const name = cells.headings[suspect] ? `"${cells.headings[suspect]}"` : `column ${suspect + 1}`;
  throw new Fault(cells.header, `is ${name} the probability of its row? If so, head that one column "probability".`);
}

/** In every form of table, probabilities sum to a whole number: of families, or of stages. */
function looksLikeProbabilities(cells: Cells, column: number): boolean {
  let values: Float64Array;
  try {
    values = cells.probabilities(column).filter((value) => !Number.isNaN(value));
  } catch (error) {
    if (isInputError(error)) return false;
    throw error;
  }
  const sum = sumOf(values);
  const fractions = values.filter((value) => value > 0 && value < 1);
  return (
    values.every((value) => value >= 0 && value <= 1) &&
    fractions.some((value) => value !== fractions[0]) &&
    Math.abs(sum - Math.max(1, Math.round(sum))) <= MOST_ROUNDING
  );
}

/** Calls `visit` with the arcs that leave each node of the stage before. */
export function eachFamily({ parents }: Layer, visit: (first: number, end: number, parent: number) => void): void {
  for (let first = 0, end = 1; first < parents.length; first = end++) {
    while (end < parents.length && parents[end] === parents[first]) end++;
    visit(first, end, parents[first]);
  }
}

/** Each arc's share of its family. Shares that already sum to 1 keep their very digits. */
export function sharesOf(layer: Layer, masses: Float64Array): Float64Array {
  const shares = masses.slice();
  eachFamily(layer, (first, end) => {
    let sum = 0;
    for (let arc = first; arc < end; arc++) sum += masses[arc];
    if (Math.abs(sum - 1) <= EXACT) return;
    // Nothing reaches a family with no mass, so any shares will do.
    for (let arc = first; arc < end; arc++) shares[arc] = sum > 0 ? masses[arc] / sum : 1 / (end - first);
  });
  return shares;
}

/** The probability of each arc, from those given the parent. */
function absoluteOf(layers: readonly Layer[], weights: readonly Float64Array[]): Float64Array[] {
  let above: Float64Array = Float64Array.of(1);
  return layers.map((layer, k) => {
    const own = weights[k].map((weight, arc) => weight * above[layer.parents[arc]]);
    above = sumsBy(layer.arrivals, layer.nodes, own);
    return own;
  });
}

export function sumsBy(groups: Int32Array, count: number, values: ArrayLike<number>): Float64Array {
  const sums = new Float64Array(count);
  for (let i = 0; i < groups.length; i++) sums[groups[i]] += values[i];
  return sums;
}

/** What a table of nodes needs to speak of one. */
interface NodeTable {
  readonly cells: Cells;
  readonly layers: readonly Layer[];
  readonly warnings: Warnings;
  nameOf(row: number): string;
}

/** The weights of a table of nodes. One column of probabilities decides, and any other must agree with it. */
export function nodeWeights(table: NodeTable, columns: Columns): Float64Array[] {
  const { cells, layers } = table;
  const [first, ...others] = columns.probabilities;
  if (!first) {
    requireNoHiddenProbabilities(cells, columns);
    return equalWeights(table);
  }
  const weights = weightsBy(table, first);
  const absolute = others.length > 0 ? absoluteOf(layers, weights) : [];
  for (const { column, reading } of others) {
    const { heading, values, fits } = probabilitiesIn(cells, column);
    const firstMisfit = (
      expected: readonly Float64Array[],
    ): { row: number; expected: number; k: number } | undefined => {
      for (const [k, { rows }] of layers.entries()) {
        // The rounding of every weight on the way adds up.
        const arc = rows.findIndex(
          (row, i) =>
            k > 0 &&
            !Number.isNaN(values[row]) &&
            !fits(expected[k][i] + (values[row] - expected[k][i]) / k, expected[k][i], 1),
        );
        if (arc >= 0) return { row: rows[arc], expected: expected[k][arc], k };
      }
      return undefined;
    };
    const misfit = firstMisfit(reading === "conditional" ? weights : absolute);
    if (!misfit || (reading === undefined && !firstMisfit(weights))) continue;
    const cause =
      `the probabilities can be read two ways, with different results: ${table.nameOf(misfit.row)} has ` +
      `${shown(misfit.expected)} by the column "${cells.headings[first.column]}", and ${shown(values[misfit.row])} by "${heading}". Mend or drop one of them.`;
    throw faultAt(cells, misfit.row, cause);
  }
  return weights;
}

/** With no probabilities, equally likely siblings and equally likely scenarios must be the same thing. */
function equalWeights({ cells, layers, warnings }: NodeTable): Float64Array[] {
  const weights = layers.map((layer) => sharesOf(layer, new Float64Array(layer.rows.length).fill(1)));
  const leaves = absoluteOf(layers, weights)[layers.length - 1];
  const odd = leaves.findIndex((probability) => Math.abs(probability / leaves[0] - 1) > 1e-9);
  if (odd >= 0) {
    const cause =
      'with no column "weight" or "probability" the tree can be read two ways, with different results: its siblings or its scenarios may be equally likely.';
    throw faultAt(cells, layers[layers.length - 1].rows[odd], cause);
  }
  warnings.add("equal", cells.header, "no column holds probabilities, so the scenarios are taken as equally likely.");
  return weights;
}

/** A family whose probabilities do not have the sum that a reading asks for. */
interface Misfit {
  readonly row: number;
  readonly parentRow: number;
  readonly sum: number;
  readonly target: number;
  /** Whether they suit the other reading. */
  readonly suitsOther: boolean;
}

/** Both readings give the same weights, each arc's share of its family. They differ in what a family must sum to. */
function weightsBy(table: NodeTable, { column, reading }: ProbabilityColumn): Float64Array[] {
  const { cells, layers, warnings, nameOf } = table;
  const { heading, values, fits } = probabilitiesIn(cells, column);
  const masses = massesOf(table, values, heading);
  const tally = (): { count: number; first?: Misfit; worst?: Misfit } => ({ count: 0 });
  const tallies = { conditional: tally(), absolute: tally() };
  const missOf = (misfit?: Misfit): number => (misfit ? Math.abs(misfit.sum / misfit.target - 1) : HARMLESS);
  for (let k = 1; k < layers.length; k++) {
    const [layer, above] = [layers[k], layers[k - 1]];
    const reached = sumsBy(above.arrivals, above.nodes, masses[k - 1]);
    eachFamily(layer, (first, end, parent) => {
      let sum = 0;
      for (let arc = first; arc < end; arc++) sum += masses[k][arc];
      const suits = { conditional: fits(sum, 1, end - first), absolute: fits(sum, reached[parent], end - first) };
      for (const each of ["conditional", "absolute"] as const) {
        const [own, target] = [tallies[each], each === "conditional" ? 1 : reached[parent]];
        if (suits[each] ? !(Math.abs(sum / target - 1) > missOf(own.worst)) : own.count++ > 0) continue;
        const parentRow = above.rows[above.arrivals.indexOf(parent)];
        const misfit = {
          row: layer.rows[first],
          parentRow,
          sum,
          target,
          suitsOther: suits.conditional || suits.absolute,
        };
        own[suits[each] ? "worst" : "first"] = misfit;
      }
    });
  }
  const taken = reading ?? (tallies.absolute.count < tallies.conditional.count ? "absolute" : "conditional");
  const finding = ({ parentRow, sum, target }: Misfit): string =>
    `"${heading}" sums to ${shown(sum)} over the children of ${nameOf(parentRow)} (${lineOf(cells, parentRow)}), and not to ` +
    (taken === "absolute" && target !== 1 ? `that node's ${shown(target)}.` : "1.");
  const { first, worst } = tallies[taken];
  if (first) {
    const other = taken === "absolute" ? "conditional" : "absolute";
    const mixed = first.suitsOther && reading === undefined;
    const aside = ` So the probabilities can be read two ways: these are ${other}, and others in the file are ${taken}.`;
    throw faultAt(cells, first.row, finding(first) + (mixed ? aside : ""));
  }
  if (worst)
    warnings.add("sum", cells.place(worst.row), `${finding(worst)} All siblings are scaled to their right sum.`);
  return layers.map((layer, k) => sharesOf(layer, masses[k]));
}

/** The column's number for each arc. Where only the leaves of a tree have one, the other nodes get their sums. */
function massesOf({ cells, layers, nameOf }: NodeTable, values: ArrayLike<number>, heading: string): Float64Array[] {
  const masses: Float64Array[] = layers.map(({ rows }) =>
    new Float64Array(rows.length).map((_, arc) => values[rows[arc]]),
  );
  const [root] = masses[0];
  if (root > 0 && root < 1 - WEIGHT_SLACK)
    throw faultAt(cells, layers[0].rows[0], `"${heading}" is ${root} at the root, and not 1.`);
  const isTree = layers.every(({ rows, nodes }) => rows.length === nodes);
  const onlyLeaves = isTree && masses.slice(1, -1).every((inner) => inner.every(Number.isNaN));
  for (let k = layers.length - 1; k > 0; k--) {
    const missing = layers[k].rows[masses[k].findIndex(Number.isNaN)];
    if (missing !== undefined) throw faultAt(cells, missing, `${nameOf(missing)} has no "${heading}".`);
    if (onlyLeaves) masses[k - 1] = sumsBy(layers[k].parents, layers[k - 1].nodes, masses[k]);
  }
  masses[0][0] = 1;
  return masses;
}
