// Writes a tape as straight-line WebAssembly: drops the instructions that have no effect, and cuts the rest into pieces.

import { type Code, call, constant, push, set, VECTOR_CODE } from "../../../numerics/assembler.js";
import { type Address, ARITY, directly, LOCAL, type Locate, load, store } from "./memory-map.js";
import {
  type Area,
  FIRST_EFFECT,
  FIRST_OPERATION,
  KIND,
  KINDS,
  type Operation,
  type Tape,
  type Value,
} from "./tape.js";

export interface Listing {
  readonly tape: Tape;
  /** The instructions that have an effect and all that they need, but for what is loaded afresh at each use. */
  readonly order: Int32Array;
  /** The scratch field of each value that a later piece uses; otherwise 0. */
  readonly cells: Int32Array;
}

/** A tape of at most this length loads each field once. In a longer one, that would keep too many values waiting. */
const SHORT_TAPE: number = 1000;

/** The listing is to be cut into pieces of `pieceLength` instructions, and `allot` gives a fresh scratch field. */
export function listInstructions(tape: Tape, pieceLength: number, allot: () => number): Listing {
  const order = neededOf(tape);
  const cells = new Int32Array(tape.length);
  if (order.length <= pieceLength) return { tape, order, cells };
  const places = new Int32Array(tape.length).fill(-1);
  const carry = (id: number, pieceStart: number): void => {
    if (places[id] >= 0 && places[id] < pieceStart) cells[id] ||= allot();
  };
  for (let place = 0; place < order.length; place++) {
    const id = order[place];
    places[id] = place;
    if (place < pieceLength) continue;
    carry(Math.abs(tape.lefts[id]), place - (place % pieceLength));
    carry(Math.abs(tape.rights[id]), place - (place % pieceLength));
  }
  return { tape, order, cells };
}

function neededOf({ length, kinds, lefts, rights, fields }: Tape): Int32Array {
  const used = new Uint8Array(length);
  const overwritten = new Set<number>();
  const order = new Int32Array(length);
  const firstListed = length <= SHORT_TAPE ? KIND.constant + 1 : FIRST_OPERATION;
  let first = length;
  for (let id = length - 1; id >= 0; id--) {
    const kind = kinds[id];
    if (kind < FIRST_EFFECT && used[id] === 0) continue;
    if (kind < firstListed && !(kind === KIND.node && overwritten.has(fields[id]))) continue;
    if (kind === KIND.store) overwritten.add(fields[id]);
    used[Math.abs(lefts[id])] = used[Math.abs(rights[id])] = 1;
    order[--first] = id;
  }
  return order.subarray(first);
}

/** Where a piece finds its fields, and where it adds up what a tape totals or hands up. */
export interface Places {
  readonly locate: Locate;
  sum(kind: "total" | "handUp", field: number): Address;
}

/** The code that gets, and that which sets, the local of each place in a piece. */
const GETS: Code[] = [];
const SETS: Code[] = [];

/** The instructions from place `first` up to `end`. Each keeps its result in a local of its own, from `ARITY` on. */
export function emitPiece(listing: Listing, first: number, end: number, { locate, sum }: Places): Code {
  const { tape, order, cells } = listing;
  const { kinds, lefts, rights, fields } = tape;
  while (GETS.length < end - first) {
    SETS.push(set(ARITY + GETS.length, ""));
    GETS.push(push(ARITY + GETS.length));
  }
  /** The code that pushes each value, once it is known. */
  const pushes = new Map<Value, Code>();
  const learn = (value: Value): Code => {
    const id = Math.abs(value);
    const kind = KINDS[kinds[id]];
    let code: Code;
    if (value < 0) code = (pushes.get(id) ?? learn(id)) + VECTOR_CODE.negate;
    else if (cells[id] !== 0) code = load(directly("registers", cells[id]));
    else code = kind === "constant" ? constant(tape.constants[fields[id]]) : load(locate(kind as Area, fields[id]));
    pushes.set(value, code);
    return code;
  };
  const effectOf = (kind: (typeof KINDS)[number], left: Value, field: number): Code => {
    if (kind === "call") return call(field, LOCAL.node, LOCAL.table);
    const value = kind === "store" || kind === "peak" ? left : Math.abs(left);
    const operand = pushes.get(value) ?? learn(value);
    if (kind === "store") return store(locate("node", field), operand);
    const address = kind === "peak" ? directly("registers", field) : sum(kind as "total" | "handUp", field);
    return store(
      address,
      load(address) + operand + VECTOR_CODE[kind === "peak" ? "max" : left < 0 ? "subtract" : "add"],
    );
  };
  // Joined at the end, so that the parts of a long kernel do not stay in memory.
  const codes: Code[] = [];
  for (let place = 0; place < end - first; place++) {
    const id = order[first + place];
    const kind = KINDS[kinds[id]];
    const left = lefts[id];
    if (kinds[id] >= FIRST_EFFECT) {
      codes.push(effectOf(kind, left, fields[id]));
      continue;
    }
    if (kinds[id] < FIRST_OPERATION) codes.push(load(locate(kind as Area, fields[id])), SETS[place]);
    else {
      const second = kind === "abs" || kind === "sqrt" ? "" : (pushes.get(rights[id]) ?? learn(rights[id]));
      codes.push(pushes.get(left) ?? learn(left), second, VECTOR_CODE[kind as Operation], SETS[place]);
    }
    pushes.set(id, GETS[place]);
    if (cells[id] !== 0) codes.push(store(directly("registers", cells[id]), GETS[place]));
  }
  return codes.join("");
}
