// What a solve needs, estimated from the templates and the planned shape before anything is built.
import { sourcesOf } from "../../model/coefficient.js";
import { type Model, type StageTemplate, valueAt } from "../../model/template.js";
import { sumOf } from "../../numerics/sums.js";
import type { Shape } from "../../tree/discretization.js";
import { graphMemory } from "../../tree/recombining/discretization.js";
import { traceHistory } from "./stages/history.js";
import { RowSpace } from "./stages/row-space.js";

export const CAPACITY: number = 2 * 2 ** 30;

// These are fitted to peaks, which the benchmark `memory` measures.
/** The compiled code, and the garbage of a search. */
const LEAST_BYTES: number = 14 * 2 ** 20;
/**
 * Room for cuts and vertices: by each number that links a stage to the one before, by each node of a graph, and in all,
 * since the work that makes them has a budget.
 */
const BYTES_A_LINK: number = 6e5;
const REFINED_NODE_BYTES: number = 2.4e5;
const MOST_CUT_BYTES: number = 2 ** 29;
/** The curves and histograms of a stage of a product tree, which is swept several times. */
const BYTES_A_SWEPT_STAGE: number = 2 ** 18;
/**
 * What a node takes in a search by cuts: two linear programs and a few dozen cuts. And in a sweep: its stored slopes.
 */
const BYTES_A_CUT_NODE: number = 2 ** 16;
const BYTES_A_SWEPT_NODE: number = 2 ** 8;

export function memory(model: Model, shape: Shape): number {
  return memoryOfSearch(model, shape, canSweep(model, shape) ? "sweeps" : "cuts");
}

/** Whether every stage sees one number of the past, apart from its node. */
export function canSweep(model: Model, { graph }: Shape): boolean {
  return (graph !== undefined || !remembersXi(model)) && model.stages.every(seesOneNumber);
}

/** Whether the process or the model looks back at earlier ξ, which on a product tree are then part of the state. */
function remembersXi(model: Model): boolean {
  return model.process.initial.state.length > 0 || traceHistory(model).some(({ kept }) => kept.length > 0);
}

export function memoryOfSearch({ stages, process }: Model, shape: Shape, search: "sweeps" | "cuts"): number {
  const { graph, branching } = shape;
  const remembered = graph ? 0 : process.initial.state.length;
  const linking = stages.reduce(
    (count, { rows }) => count + remembered + rows.filter(({ parent }) => parent.length > 0).length,
    0,
  );
  const swept = search === "sweeps";
  const meetings = sumOf(graph?.nodes ?? []);
  const curves = graph ? 0 : BYTES_A_SWEPT_STAGE * stages.length;
  const cuts = Math.min(MOST_CUT_BYTES, BYTES_A_LINK * linking + REFINED_NODE_BYTES * meetings);
  return stages.reduce(
    (bytes, { slots, rows, variables }, k) => {
      const links = rows.reduce((count, { parent }) => count + 1 + parent.length, remembered * slots.length);
      const numbers = (slots.length + remembered) * (2 + remembered) + links + 16;
      const bases = 16 * (2 * Math.min(variables.length, rows.length)) ** 2;
      const nodes = graph?.nodes[k] ?? 1;
      const atNodes = swept ? bases + nodes * BYTES_A_SWEPT_NODE : nodes * (bases + BYTES_A_CUT_NODE);
      return bytes + 8 * numbers * (graph?.outcomes[k] ?? branching[k - 1] ?? 1) + atNodes;
    },
    LEAST_BYTES + (swept ? curves : cuts) + graphMemory(process, shape),
  );
}

/**
 * Whether the rows see the stage before through one number, with an arbitrary value standing in for each random number.
 */
function seesOneNumber({ rows, slots }: StageTemplate): boolean {
  const sources = sourcesOf(slots.map(({ coefficient }) => coefficient));
  const arbitrary = new Map(sources.map((source, i) => [source, Math.sqrt(Math.PI + i)]));
  const values = Float64Array.from(slots, ({ coefficient: { constant, factors } }) =>
    [...factors].reduce((sum, [source, factor]) => sum + factor * (arbitrary.get(source) ?? 0), constant),
  );
  const linked = rows.filter(({ parent }) => parent.length > 0);
  const columns = [...new Set(linked.flatMap(({ parent }) => parent.map(({ variable }) => variable)))];
  const space = new RowSpace(columns.length);
  for (const { parent } of linked) {
    const vector = new Float64Array(columns.length);
    for (const { variable, coefficient } of parent) vector[columns.indexOf(variable)] = valueAt(coefficient, values, 0);
    space.include(vector);
    if (space.pivots.length > 1) return false;
  }
  return true;
}
