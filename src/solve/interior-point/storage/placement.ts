// Where a stage lies in memory: its numbers, its table of families, and its nodes' weights, data and records.
import type { TreeStage } from "../../../tree/tree.js";
import type { SplitStage } from "../newton/pattern.js";
import { listed, type Varying } from "../program/datum.js";
import type { Machine } from "../wasm/machine.js";
import { FAMILY, FAMILY_BYTES, FIELD_BYTES } from "../wasm/memory-map.js";
import type { Plan } from "./plan.js";

/** The nodes of a stage, by parent. A parent without children has no family. */
interface Families {
  readonly count: number;
  /** The first node of each, and then the stage's count. */
  readonly firsts: Int32Array;
  /** The pairs of nodes before each, and then their count. */
  readonly pairs: Int32Array;
}

/** Numbers that each node has. Families share them where all have the same. */
interface Table {
  readonly address: number;
  readonly columns: readonly Varying[];
  readonly shared: boolean;
}

export interface Placement {
  readonly nodes: TreeStage;
  readonly families: Families;
  /** Addresses. The root's record is the first of `records`. */
  readonly numbers: number;
  readonly familyTable: number;
  readonly loopTable: number;
  readonly records: number;
  readonly recordBytes: number;
  readonly weights: Table;
  readonly data: Table;
}

export function place(nodes: TreeStage, split: SplitStage, plan: Plan, allot: (bytes: number) => number): Placement {
  const families = familiesOf(nodes);
  const pairs = families.pairs[families.count];
  const table = (columns: readonly Varying[]): Table => {
    const shared = !nodes.parents && columns.every(({ period }) => nodes.branching % period === 0);
    return { address: allot((shared ? families.pairs[1] : pairs) * columns.length * FIELD_BYTES), columns, shared };
  };
  const recordBytes = plan.fields * FIELD_BYTES;
  return {
    nodes,
    families,
    numbers: allot(8 * split.numbers.length),
    familyTable: allot(FAMILY_BYTES * families.count),
    loopTable: allot(plan.table.byteLength),
    weights: table([listed(nodes.weights)]),
    data: table(split.data),
    records: allot(pairs * recordBytes),
    recordBytes,
  };
}

function familiesOf({ parents, count, branching }: TreeStage): Families {
  if (!parents) {
    const multiples = (size: number): Int32Array => new Int32Array(count / branching + 1).map((_, f) => f * size);
    return { count: count / branching, firsts: multiples(branching), pairs: multiples((branching + 1) >> 1) };
  }
  const starts: number[] = [];
  for (let node = 0; node < count; node++) if (node === 0 || parents[node] !== parents[node - 1]) starts.push(node);
  const firsts = Int32Array.from([...starts, count]);
  const pairs = new Int32Array(firsts.length);
  for (let f = 0; f < starts.length; f++) pairs[f + 1] = pairs[f] + ((firsts[f + 1] - firsts[f] + 1) >> 1);
  return { count: starts.length, firsts, pairs };
}

/** The index in memory, by doubles, of field 0 of a family's child. Field f is 2f further. */
export function childIndex({ records, recordBytes, families }: Placement, family: number, child: number): number {
  return (records + (families.pairs[family] + (child >> 1)) * recordBytes) / 8 + (child & 1);
}

/** Writes all but the records, which start as zeros. */
export function install(
  machine: Machine,
  placement: Placement,
  split: SplitStage,
  plan: Plan,
  above?: Placement,
): void {
  const { doubles, addresses } = machine;
  const { families, nodes, weights, data } = placement;
  addresses.set(plan.table, placement.loopTable / 4);
  doubles.set(split.numbers, placement.numbers / 8);
  fill(doubles, weights, families, false);
  fill(doubles, data, families, true);
  for (let family = 0, uncle = 0; family < families.count; family++) {
    const row = placement.familyTable + family * FAMILY_BYTES;
    const pairs = families.pairs[family];
    addresses[(row + FAMILY.node) / 4] = placement.records + pairs * placement.recordBytes;
    const firstWeight = weights.address + (weights.shared ? 0 : pairs * FIELD_BYTES);
    addresses[(row + FAMILY.weight) / 4] = firstWeight;
    addresses[(row + FAMILY.end) / 4] = firstWeight + (families.pairs[family + 1] - pairs) * FIELD_BYTES;
    addresses[(row + FAMILY.data) / 4] = data.address + (data.shared ? 0 : pairs * data.columns.length * FIELD_BYTES);
    doubles[(row + FAMILY.probability) / 8] = 1;
    if (!above) continue;
    const parent = nodes.parents ? nodes.parents[families.firsts[family]] : family;
    const { firsts } = above.families;
    while (firsts[uncle + 1] <= parent) uncle++;
    const address = 8 * childIndex(above, uncle, parent - firsts[uncle]);
    const hasTwin = parent + 1 === firsts[uncle + 1] && (parent - firsts[uncle]) % 2 === 0;
    addresses[(row + FAMILY.parent) / 4] = address;
    addresses[(row + FAMILY.twin) / 4] = address + (hasTwin ? 8 : 0);
    doubles[(row + FAMILY.probability) / 8] =
      doubles[(above.familyTable + uncle * FAMILY_BYTES + FAMILY.probability) / 8] *
      above.nodes.weights[parent % above.nodes.weights.length];
  }
}

function fill(doubles: Float64Array, table: Table, { count, firsts, pairs }: Families, withTwins: boolean): void {
  const pairLength = 2 * table.columns.length;
  table.columns.forEach(({ values, offset, stride, period }, column) => {
    for (let family = 0; family < (table.shared ? 1 : count); family++) {
      const base = table.address / 8 + pairs[family] * pairLength + 2 * column;
      const size = firsts[family + 1] - firsts[family];
      for (
        let child = 0, row = firsts[family] % period;
        child < size;
        child++, row = row + 1 === period ? 0 : row + 1
      ) {
        doubles[base + (child >> 1) * pairLength + (child & 1)] = values[offset + stride * row];
      }
      const last = base + (size >> 1) * pairLength;
      if (withTwins && size % 2 === 1) doubles[last + 1] = doubles[last];
    }
  });
}
