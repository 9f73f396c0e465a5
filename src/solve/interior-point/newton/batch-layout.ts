// Takes the layout of a stage apart: into that of a batch's member, for each batch, and that of the rest of the node.

import type { Round } from "../wasm/loops.js";
import { type Batch, type Member, sourcesOf } from "./batches.js";
import type { Ordering, Pair } from "./ordering.js";
import { numberIndex, type Pattern, type Source } from "./pattern.js";
import { type Gathered, layOutRecord, type RecordLayout } from "./record.js";

/** The node without its batches. To its code, their variables are fixed at 0 and in no equation. */
export function withoutBatches(layout: RecordLayout): RecordLayout {
  const { pattern, ordering } = layout;
  if (ordering.batches.length === 0) return layout;
  const batched = new Set(ordering.batches.flat().map(({ variable }) => variable));
  const isLeft = (_: unknown, c: number): boolean => !batched.has(pattern.cones[c].variables[0]);
  const without = (fields: readonly number[]): number[] => fields.map((field, j) => (batched.has(j) ? -1 : field));
  return {
    ...layout,
    pattern: {
      ...pattern,
      variables: pattern.variables.map((each, j) => (batched.has(j) ? { ...each, cost: 0, fixedAt: 0 } : each)),
      cones: pattern.cones.filter(isLeft),
      equations: pattern.equations.map((each) => ({ ...each, own: each.own.filter(([j]) => !batched.has(j)) })),
    },
    values: without(layout.values),
    steps: without(layout.steps),
    cones: layout.cones.filter(isLeft),
  };
}

/** The layout for which a batch's code is written, and where its fields are in the round of each member. */
export function layOutBatch(stage: RecordLayout, batch: Batch): { layout: RecordLayout; rounds: Round[] } {
  const { pattern } = stage;
  const sources = batch.map((member) => sourcesOf(pattern, member));
  // Source i is the member's datum i, or its number i + 1, after the regularization. A common 0, 1 or −1 stays itself.
  const common = sources[0].map((first, i) => {
    if (first < -1) return -2 - i;
    return first <= 1 && sources.every((each) => each[i] === first) ? first : 3 + i;
  });
  const layout = memberLayoutOf(pattern, batch[0], common);
  const rounds = batch.map((member, m) => ({
    node: ownFields(stage, member, layout),
    parent: parentFields(stage, member, layout.ordering.handed),
    data: sources[m].map((source) => -2 - source),
    numbers: [member.variable, ...sources[m].map((source) => numberIndex(pattern, source))],
  }));
  return { layout, rounds };
}

function memberLayoutOf(
  stage: Pattern,
  member: Member,
  [cost, unit, inverseUnit, ...rest]: readonly Source[],
): RecordLayout {
  const column = rest.slice(member.cones.length);
  const pattern: Pattern = {
    ...stage,
    variables: [{ cost, unit, inverseUnit, watched: stage.variables[member.variable].watched }],
    cones: member.cones.map((c, i) => ({ ...stage.cones[c], variables: [0], limit: rest[i] })),
    equations: [],
    terms: [],
    constant: 0,
    lifts: 0,
    links: column.length,
    linked: [],
  };
  const handed = column.flatMap((_, j) => Array.from({ length: j + 1 }, (_, i): Pair => [i, j]));
  const ordering: Ordering = { batches: [], substitutions: [], unrolled: [0], looped: [], handed, work: 0 };
  return {
    ...layOutRecord(pattern, [], ordering),
    ahead: false,
    signs: [1, ...column.map(() => -1)],
    column,
  };
}

function ownFields(stage: RecordLayout, { variable, cones }: Member, layout: RecordLayout): number[] {
  const fields: number[] = Array(layout.fields);
  fields[layout.values[0]] = stage.values[variable];
  fields[layout.steps[0]] = stage.steps[variable];
  for (const [i, c] of cones.entries()) {
    for (const name of ["slack", "multiplier", "step"] as const) fields[layout.cones[i][name]] = stage.cones[c][name];
  }
  return fields;
}

/** In the order of `sharedField`, `hessianField` and `sizeField`. */
function parentFields({ gathered }: RecordLayout, { column }: Member, handed: readonly Pair[]): number[] {
  const rows = column.map(([i]) => gathered.get(i) as Gathered);
  return [
    ...rows.flatMap(({ value, step, transposeProduct, side }) => [value, step, transposeProduct, side]),
    ...handed.map(([a, b]) => rows[a].entries.get(column[b][0]) as number),
    ...rows.map(({ size }) => size),
  ];
}
