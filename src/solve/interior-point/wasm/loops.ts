// The loops around a kernel's straight-line code: over families and their pairs of nodes, and within a node over the
// rounds of a batch, which run one tape on other fields each time. A table in memory says on which.

import {
  block,
  type Code,
  constant,
  fetch,
  increase,
  integer,
  type Operand,
  plus,
  put,
  putLane,
  repeat,
  set,
  swapped,
  vector,
  word,
} from "../../../numerics/assembler.js";
import type { Listing } from "./listing.js";
import {
  type Address,
  ARITY,
  directly,
  FAMILY,
  FAMILY_BYTES,
  FIELD_BYTES,
  LOCAL,
  type Locate,
  START,
  WORD_BYTES,
} from "./memory-map.js";
import { type Area, KINDS } from "./tape.js";

/** The scratch field in which a family adds up its share of each register, and of each field of its parent. */
export type Sums = Readonly<Record<"total" | "handUp", Map<number, number>>>;

/** With more sums than this for the parent, a loop passes them on. */
const MOST_UNROLLED_SUMS: number = 32;

// Locals that are free between families: the first vector of a function, and two addresses.
const SUM: number = ARITY;
const ROW: number = LOCAL.node;
const TWIN: number = LOCAL.data;

const ZERO: Code = constant(0);
const ADD_LANES: Code = set(SUM, vector("add", SUM, swapped(SUM)));

/** Runs `body` for each pair of each family, and after a family passes its sums on. It may add to `table`. */
export function overFamilies(body: Code, sums: Sums, dataWidth: number, table: number[]): Code {
  const address = (name: keyof typeof FAMILY): Code => word(LOCAL.family, FAMILY[name]);
  const probability = fetch(LOCAL.family, FAMILY.probability, "loadBoth");
  const totals = [...sums.total].map(([register, cell]) => [FIELD_BYTES * register, FIELD_BYTES * cell]);
  const addUp = ([register, cell]: readonly number[]): Code =>
    put(START, vector("add", fetch(START, register), vector("multiply", fetch(START, cell), probability)), register);
  const [clearHanded, handUp] = passingOn(sums.handUp, table);
  return repeat(
    LOCAL.family,
    LOCAL.lastFamily,
    FAMILY_BYTES,
    ...totals.map(([, cell]) => put(START, ZERO, cell)),
    clearHanded,
    ...(["parent", "node", "end", "data", "weight"] as const).map((name) => set(LOCAL[name], address(name))),
    repeat(
      LOCAL.weight,
      LOCAL.end,
      FIELD_BYTES,
      body,
      set(LOCAL.node, plus(LOCAL.node, LOCAL.recordBytes)),
      increase(LOCAL.data, FIELD_BYTES * dataWidth),
    ),
    ...totals.map(addUp),
    set(TWIN, address("twin")),
    handUp,
  );
}

/** The code that clears a family's sums for its parent, and that which writes them to the parent and its twin. */
function passingOn(sums: Sums["handUp"], table: number[]): Code[] {
  const places = [...sums].map(([field, cell]) => [FIELD_BYTES * field, FIELD_BYTES * cell]);
  const handUp = (sum: Code, parent: Operand, twin: Operand, offset: number): Code =>
    set(SUM, sum) + ADD_LANES + putLane(parent, SUM, offset) + putLane(twin, SUM, offset);
  if (places.length <= MOST_UNROLLED_SUMS) {
    return [
      block(...places.map(([, cell]) => put(START, ZERO, cell))),
      block(...places.map(([field, cell]) => handUp(fetch(START, cell), LOCAL.parent, TWIN, field))),
    ];
  }
  const start = plus(LOCAL.table, integer(WORD_BYTES * table.length));
  for (const pair of places) table.push(...pair);
  const end = plus(LOCAL.table, integer(WORD_BYTES * table.length));
  const [field, cell] = [word(ROW), word(ROW, WORD_BYTES)];
  return [put(cell, ZERO), handUp(fetch(cell), plus(LOCAL.parent, field), plus(TWIN, field), 0)].map((action) =>
    block(set(ROW, start), repeat(ROW, end, 2 * WORD_BYTES, action)),
  );
}

const MAPPED = ["node", "parent", "data", "numbers"] as const;

/**
 * The stage's field for each field that the tape names, in one round. The tape then works on a part of a node, whose
 * parent is the node, so the fields of `parent` lie in the node's own record too.
 */
export type Round = Readonly<Record<(typeof MAPPED)[number], readonly number[]>>;

/** An address that moves with the rounds: `offsets[round]` bytes after that in the local `base`. */
interface Pointer {
  readonly local: number;
  readonly base: number;
  readonly offsets: readonly number[];
}

/** The pointers that a listing needs, in the locals from `firstLocal` on. Fields that keep their distance share one. */
export function assignPointers(
  listing: Listing,
  rounds: readonly Round[],
  firstLocal: number,
): { pointers: readonly Pointer[]; locate: Locate } {
  const pointers: Pointer[] = [];
  const addresses = new Map<Area, Address[]>(MAPPED.map((area) => [area, []]));
  const still = rounds.map(() => 0);
  for (const area of MAPPED) {
    const { base = 0, offset: bytes, single } = directly(area === "parent" ? "node" : area, 1);
    // WebAssembly has no negative offsets, so the fields are taken in rising order.
    const fields = fieldsOf(listing, area).sort((a, b) => rounds[0][area][a] - rounds[0][area][b]);
    const candidates: Pointer[] = [{ local: base, base, offsets: still }];
    for (const field of fields) {
      const offsets = rounds.map((round) => bytes * round[area][field]);
      let pointer = candidates.find((each) =>
        offsets.every((at, i) => at - each.offsets[i] === offsets[0] - each.offsets[0]),
      );
      if (!pointer) {
        pointer = { local: firstLocal + pointers.length, base, offsets };
        pointers.push(pointer);
        candidates.push(pointer);
      }
      (addresses.get(area) as Address[])[field] = {
        base: pointer.local,
        offset: offsets[0] - pointer.offsets[0],
        single,
      };
    }
  }
  return { pointers, locate: (area, field) => addresses.get(area)?.[field] ?? directly(area, field) };
}

/** The fields of an area that a listing reads or writes. */
function fieldsOf({ tape, order }: Listing, area: Area): number[] {
  const writing = area === "node" ? "store" : area === "parent" ? "handUp" : area;
  const fields = new Set<number>();
  for (const id of order) {
    for (const each of [id, Math.abs(tape.lefts[id]), Math.abs(tape.rights[id])]) {
      const kind = KINDS[tape.kinds[each]];
      if (kind === area || kind === writing) fields.add(tape.fields[each]);
    }
  }
  return [...fields];
}
