// Writes a tape as straight-line WebAssembly: drops the instructions that have no effect, and cuts the rest into pieces.

import { type Code, call, constant, push, set, VECTOR_CODE } from "../../../numerics/assembler.js";
import { type Address, ARITY, directly, LOCAL, type Locate, load, store } from "./memory-map.js";
import { AREAS, type Area, type Instruction, type Operation, type Tape, type Value } from "./tape.js";

export interface Listing {
  readonly tape: Tape;
  /** The instructions that have an effect and all that they need, but for what is loaded afresh at each use. */
  readonly order: Int32Array;
  /** The scratch field of each value that a later piece uses; otherwise 0. */
  readonly cells: Int32Array;
}

const EFFECTS: ReadonlySet<Instruction["kind"]> = new Set(["store", "handUp", "total", "peak", "call"] as const);
const SOURCES: ReadonlySet<Instruction["kind"]> = new Set([...AREAS, "constant"] as const);

/** The listing is to be cut into pieces of `pieceLength` instructions, and `allot` gives a fresh scratch field. */
export function listInstructions(tape: Tape, pieceLength: number, allot: () => number): Listing {
  const { instructions } = tape;
  const order = neededOf(instructions);
  const cells = new Int32Array(instructions.length);
  if (order.length <= pieceLength) return { tape, order, cells };
  const places = new Int32Array(instructions.length).fill(-1);
  const carry = (id: number, pieceStart: number): void => {
    if (places[id] >= 0 && places[id] < pieceStart) cells[id] ||= allot();
  };
  for (let place = 0; place < order.length; place++) {
    const { left, right } = instructions[order[place]];
    places[order[place]] = place;
    if (place < pieceLength) continue;
    carry(Math.abs(left), place - (place % pieceLength));
    carry(Math.abs(right), place - (place % pieceLength));
  }
  return { tape, order, cells };
}

function neededOf(instructions: readonly Instruction[]): Int32Array {
  const used = new Uint8Array(instructions.length);
  const overwritten = new Set<number>();
  const order: number[] = [];
  for (let id = instructions.length - 1; id >= 0; id--) {
    const { kind, left, right, field } = instructions[id];
    if (kind === "store") overwritten.add(field);
    if (used[id] ? SOURCES.has(kind) && !(kind === "node" && overwritten.has(field)) : !EFFECTS.has(kind)) continue;
    used[Math.abs(left)] = 1;
    used[Math.abs(right)] = 1;
    order.push(id);
  }
  return Int32Array.from(order).reverse();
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
  const { instructions } = tape;
  while (GETS.length < end - first) {
    SETS.push(set(ARITY + GETS.length, ""));
    GETS.push(push(ARITY + GETS.length));
  }
  /** The code that pushes each value, once it is known. */
  const pushes = new Map<Value, Code>();
  const learn = (value: Value): Code => {
    const id = Math.abs(value);
    const { kind, field } = instructions[id];
    let code: Code;
    if (value < 0) code = (pushes.get(id) ?? learn(id)) + VECTOR_CODE.negate;
    else if (cells[id] !== 0) code = load(directly("registers", cells[id]));
    else code = kind === "constant" ? constant(tape.constants[field]) : load(locate(kind as Area, field));
    pushes.set(value, code);
    return code;
  };
  const effectOf = ({ kind, left, field }: Instruction): Code => {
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
  let code = "";
  for (let place = 0; place < end - first; place++) {
    const id = order[first + place];
    const { kind, left, right, field } = instructions[id];
    if (EFFECTS.has(kind)) {
      code += effectOf(instructions[id]);
      continue;
    }
    if (SOURCES.has(kind)) code += load(locate(kind as Area, field));
    else {
      code += pushes.get(left) ?? learn(left);
      if (kind !== "abs" && kind !== "sqrt") code += pushes.get(right) ?? learn(right);
      code += VECTOR_CODE[kind as Operation];
    }
    code += SETS[place];
    pushes.set(id, GETS[place]);
    if (cells[id] !== 0) code += store(directly("registers", cells[id]), GETS[place]);
  }
  return code;
}
