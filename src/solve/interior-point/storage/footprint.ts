// Estimates the memory of a solve from the templates alone. It follows the presolve and record.ts, and guesses the fill.
import { isEquation, type LinearTerm, type Model, type Row, type StageTemplate } from "../../../model/template.js";
import { type Shape, treeMemory } from "../../../tree/discretization.js";
import { SIDE_PARTS } from "../newton/record.js";
import { LEAST_SAVING, LONG_ROW } from "../presolve/narrow-links.js";
import { hasProportionalCosts } from "../program/program.js";
import { FAMILY_BYTES } from "../wasm/memory-map.js";

/** What recording and compiling kernels adds to a process at its peak, as measured, for each of these in a stage. */
const KERNEL_BYTES = {
  stage: 2e6,
  variable: 12e3,
  curvedVariable: 85e3,
  row: 60e3,
  entry: 2.5e3,
  hessianEntry: 4e3,
} as const;

/** How a stage depends on its parent. */
export interface Coupling {
  readonly links: number;
  /** Of the Hessian that it hands up. */
  readonly hessianEntries: number;
  /** Of the rows by which the parent computes combinations of its variables. */
  readonly combinedEntries: number;
}

export function footprint(model: Model, shape: Shape): number {
  const { stages, process } = model;
  const { counts, branching } = shape;
  const couplings = couplingsOf(model, shape);
  // Stages of one size mostly share their kernels.
  const kernels = new Set(stages.map((stage, k) => kernelBytes(stage, couplings[k], couplings[k + 1])));
  const records = stages.map((stage, k) => {
    const isMerged = k > 0 && k === stages.length - 1 && branching[k - 1] > 2 && hasProportionalCosts(stage);
    // An odd family is filled up with a twin.
    const nodes = isMerged ? 2 * counts[k - 1] : counts[k] + (k > 0 && branching[k - 1] % 2 === 1 ? counts[k - 1] : 0);
    const families = k > 0 ? counts[k - 1] * (FAMILY_BYTES + 16) : 0;
    // With no memory the families mostly share their slots. Where they do not, the kernels' copy is at least as large.
    const isShared = k > 0 && process.dependence === "independent" && couplings[k].combinedEntries === 0;
    const slots = 8 * stage.slots.length * (isShared ? branching[k - 1] : counts[k]) + (isMerged ? 4 * counts[k] : 0);
    return 8 * nodes * doublesPerNode(stage, couplings[k], couplings[k + 1]) + families + slots;
  });
  return [...kernels, ...records].reduce((sum, bytes) => sum + bytes, treeMemory(process, shape));
}

export function couplingsOf({ stages }: Model, { branching }: Shape): Coupling[] {
  return stages.map((stage, k) => {
    const rows = stage.rows.filter((row) => !isCostCopy(row, stage, stages[k + 1]));
    const long = rows.filter(({ parent }) => parent.length >= LONG_ROW);
    const staying = linksOf(rows.filter(({ parent }) => parent.length < LONG_ROW));
    const replaced = [...linksOf(long)].filter((j) => !staying.has(j)).length;
    const rank = long.reduce((sum, { parent }) => sum + rankOf(parent, stage, k, branching[k - 1]), 0);
    if (long.length === 0 || LEAST_SAVING * rank > replaced) {
      return { links: linksOf(rows).size, hessianEntries: hessianEntriesOf(rows, stage), combinedEntries: 0 };
    }
    const links = staying.size + rank;
    return { links, hessianEntries: (links * (links + 1)) / 2, combinedEntries: rank * replaced };
  });
}

function linksOf(rows: readonly Row[]): Set<number> {
  return new Set(rows.flatMap(({ parent }) => parent.map(({ variable }) => variable)));
}

/** A copy that a last stage makes of a parent's variable is taken to be for its cost, if it has one. */
function isCostCopy({ own }: Row, { variables }: StageTemplate, next?: StageTemplate): boolean {
  return (
    !next &&
    own.length === 1 &&
    variables[own[0].variable].origin === "carried" &&
    variables[own[0].variable].cost !== 0
  );
}

/** The most independent rows that these coefficients can make over all nodes of stage k. */
function rankOf(terms: readonly LinearTerm[], { slots }: StageTemplate, k: number, branching: number): number {
  const sources = new Set(
    terms.flatMap(({ coefficient }) =>
      typeof coefficient === "number" ? [] : [...slots[coefficient.slot].coefficient.factors.keys()],
    ),
  );
  return Math.min(sources.size + 1, k === 1 ? branching : Infinity);
}

/** The Hessian is dense on the links of rows that are tied together by the stage's own variables. */
function hessianEntriesOf(rows: readonly Row[], { variables }: StageTemplate): number {
  const leaders = variables.map((_, j) => j);
  const leaderOf = (j: number): number => {
    let leader = j;
    while (leaders[leader] !== leader) leader = leaders[leader] = leaders[leaders[leader]];
    return leader;
  };
  for (const { own } of rows) for (const { variable } of own) leaders[leaderOf(variable)] = leaderOf(own[0].variable);
  const blocks = new Map<number, Row[]>();
  for (const [i, row] of rows.entries()) {
    const block = row.own.length > 0 ? leaderOf(row.own[0].variable) : -1 - i;
    if (!blocks.get(block)?.push(row)) blocks.set(block, [row]);
  }
  const entries = (links: number): number => (links * (links + 1)) / 2;
  const sum = [...blocks.values()].reduce((total, block) => total + entries(linksOf(block).size), 0);
  return Math.min(sum, entries(linksOf(rows).size));
}

function kernelBytes(stage: StageTemplate, own: Coupling, next?: Coupling): number {
  const { variables, convex } = stage;
  const rows = stage.rows.filter((row) => next || !isCostCopy(row, stage));
  const curved = [...convex, ...rows.flatMap((row) => row.convex)].flatMap((term) => term.variables).length;
  const parentEntries = own.combinedEntries > 0 ? own.links : rows.reduce((sum, { parent }) => sum + parent.length, 0);
  const entries = rows.reduce((sum, row) => sum + row.own.length, parentEntries + (next?.combinedEntries ?? 0));
  return (
    KERNEL_BYTES.stage +
    KERNEL_BYTES.variable * variables.length +
    KERNEL_BYTES.curvedVariable * (curved + (next?.links ?? 0)) +
    KERNEL_BYTES.row * rows.length +
    KERNEL_BYTES.entry * entries +
    KERNEL_BYTES.hessianEntry * own.hessianEntries
  );
}

function doublesPerNode(stage: StageTemplate, own: Coupling, next?: Coupling): number {
  const { variables, rows, convex, slots } = stage;
  const bounds = variables.reduce(
    (sum, { lower, upper }) => sum + (lower === 0 ? 2 : lower === -Infinity ? 0 : 3) + (upper === Infinity ? 0 : 3),
    0,
  );
  const slacks = 4 * rows.filter((row) => !isEquation(row)).length;
  const derivatives = [...convex, ...rows.flatMap((row) => row.convex)].reduce(
    (sum, { function: { kind }, variables: { length } }) =>
      sum + (kind === "square" ? 0 : kind === "norm" ? 5 + 3 * length : 1 + length + length ** 2),
    0,
  );
  const linked = next?.links ?? 0;
  const shared = 2 * linked + (next?.hessianEntries ?? 0);
  const core = rows.length + linked + own.links;
  const entries = rows.reduce((sum, row) => sum + row.own.length + Math.min(row.parent.length, own.links), 0);
  const factor = core <= 8 ? 0 : variables.length + Math.min((core * core) / 2, shared + 10 * entries);
  // The kernels have their own copy of the slots.
  const data = own.combinedEntries > 0 ? own.links * rows.length : slots.length;
  return (
    2 * (variables.length + rows.length) +
    bounds +
    slacks +
    derivatives +
    shared +
    SIDE_PARTS.length * linked +
    factor +
    data
  );
}
