// An assembler for the few parts of WebAssembly's binary format that kernels use: bytes and modules first, and then
// expressions and statements.

/** The opcodes of plain instructions. */
const PLAIN = {
  loop: 0x03,
  if: 0x04,
  end: 0x0b,
  branchIf: 0x0d,
  call: 0x10,
  get: 0x20,
  set: 0x21,
  loadInteger: 0x28,
  integer: 0x41,
  differ: 0x47,
  addIntegers: 0x6a,
} as const;

/** The opcodes of instructions on two doubles side by side, which follow the byte 0xfd. */
const VECTOR = {
  load: 0,
  loadBoth: 10,
  store: 11,
  constant: 12,
  shuffle: 13,
  storeLane: 91,
  abs: 236,
  negate: 237,
  sqrt: 239,
  add: 240,
  subtract: 241,
  multiply: 242,
  divide: 243,
  min: 246,
  max: 247,
  // On four single-precision numbers, or four integers.
  loadSingle: 9,
  repeatInteger: 17,
  belowSingles: 67,
  select: 82,
  addSingles: 228,
  subtractSingles: 229,
  multiplySingles: 230,
  leastSingles: 234,
} as const;

const INTEGER_TYPE: number = 0x7f;
const VECTOR_TYPE: number = 0x7b;
const SECTION = { types: 1, imports: 2, functions: 3, exports: 7, code: 10 } as const;

/**
 * Some instructions, with a character for each byte. The engine joins strings natively, which matters because most kernels
 * are written before it has optimized any JavaScript.
 */
export type Code = string;

const bytes: (...codes: number[]) => Code = String.fromCharCode;

function spelled<Name extends string>(
  opcodes: Record<Name, number>,
  spell: (opcode: number) => Code,
): Record<Name, Code> {
  const entries = Object.entries<number>(opcodes).map(([name, opcode]) => [name, spell(opcode)]);
  return Object.fromEntries(entries);
}

/** Each instruction without its operands and immediates. */
const PLAIN_CODE: Readonly<Record<keyof typeof PLAIN, Code>> = spelled(PLAIN, bytes);
export const VECTOR_CODE: Readonly<Record<keyof typeof VECTOR, Code>> = spelled(VECTOR, (opcode) =>
  opcode < 128 ? bytes(0xfd, opcode) : bytes(0xfd, opcode, 1),
);

/** A nonnegative integer in LEB128. A signed reader takes the last byte's bit 6 for the sign, so it is kept clear. */
function count(number: number): Code {
  if (number < 64) return bytes(number);
  if (number < 8192) return bytes((number & 127) | 128, number >> 7);
  return bytes((number & 127) | 128) + count(number >>> 7);
}

/** `code`, after its length. */
function sized(code: Code): Code {
  return count(code.length) + code;
}

/** A function that returns nothing. After its parameters, which are integers, it has vectors and then more integers. */
export interface Definition {
  readonly code: Code;
  readonly vectors: number;
  readonly integers: number;
  readonly exportedAs?: string;
}

/**
 * A module of functions of `arity` parameters. From `host` it imports `memory`, and the functions `imported`, which
 * have two parameters and are numbered before its own.
 */
export function assembleModule(
  definitions: readonly Definition[],
  arity: number,
  imported: readonly string[] = [],
): WebAssembly.Module {
  const type = (integers: number): Code => bytes(0x60) + sized(bytes(INTEGER_TYPE).repeat(integers)) + bytes(0);
  const section = (id: number, items: readonly Code[]): Code => bytes(id) + sized(count(items.length) + items.join(""));
  const exportOf = ({ exportedAs }: Definition, i: number): Code[] =>
    exportedAs ? [sized(exportedAs) + bytes(0) + count(imported.length + i)] : [];
  const module = block(
    bytes(0, 0x61, 0x73, 0x6d, 1, 0, 0, 0),
    section(SECTION.types, [type(2), type(arity)]),
    section(SECTION.imports, [
      sized("host") + sized("memory") + bytes(2, 0, 0),
      ...imported.map((name) => sized("host") + sized(name) + bytes(0, 0)),
    ]),
    section(SECTION.functions, Array(definitions.length).fill(bytes(1))),
    section(SECTION.exports, definitions.flatMap(exportOf)),
    section(SECTION.code, definitions.map(bodyOf)),
  );
  return new WebAssembly.Module(Buffer.from(module, "latin1"));
}

function bodyOf({ code, vectors, integers }: Definition): Code {
  const locals = bytes(2) + count(vectors) + bytes(VECTOR_TYPE) + count(integers) + bytes(INTEGER_TYPE);
  return sized(locals + code + PLAIN_CODE.end);
}

/** A number stands for the local of that index. */
export type Operand = Code | number;

const NO_RESULT: Code = bytes(0x40);
/** What follows a load or a store, before the bytes to add to its address. */
const UNALIGNED: Code = bytes(0);

export function push(operand: Operand): Code {
  return typeof operand === "number" ? PLAIN_CODE.get + count(operand) : operand;
}

export function block(...statements: readonly Code[]): Code {
  return statements.join("");
}

export function set(local: number, value: Operand): Code {
  return push(value) + PLAIN_CODE.set + count(local);
}

export function call(index: number, ...operands: readonly Operand[]): Code {
  return plain("call", ...operands) + count(index);
}

export function integer(number: number): Code {
  return PLAIN_CODE.integer + count(number);
}

/** An operation on integers. */
function plain(name: keyof typeof PLAIN, ...operands: readonly Operand[]): Code {
  return operands.map(push).join("") + PLAIN_CODE[name];
}

export function plus(a: Operand, b: Operand): Code {
  return push(a) + push(b) + PLAIN_CODE.addIntegers;
}

export function increase(local: number, step: number): Code {
  return set(local, plus(local, integer(step)));
}

/** The integer that lies `offset` bytes after `address`. */
export function word(address: Operand, offset: number = 0): Code {
  return push(address) + PLAIN_CODE.loadInteger + UNALIGNED + count(offset);
}

export function constant(number: number): Code {
  return VECTOR_CODE.constant + Buffer.from(Float64Array.of(number, number).buffer).toString("latin1");
}

/** An operation on vectors. */
export function vector(name: keyof typeof VECTOR, ...operands: readonly Operand[]): Code {
  return operands.map(push).join("") + VECTOR_CODE[name];
}

/** The vector that lies `offset` bytes after `address`; with `loadBoth` or `loadSingle`, the number there in all lanes. */
export function fetch(address: Operand, offset: number = 0, how: "load" | "loadBoth" | "loadSingle" = "load"): Code {
  return push(address) + VECTOR_CODE[how] + UNALIGNED + count(offset);
}

export function put(address: Operand, value: Operand, offset: number = 0): Code {
  return push(address) + push(value) + VECTOR_CODE.store + UNALIGNED + count(offset);
}

/** Stores the first lane alone. */
export function putLane(address: Operand, value: Operand, offset: number = 0): Code {
  return push(address) + push(value) + VECTOR_CODE.storeLane + UNALIGNED + count(offset) + bytes(0);
}

const SWAP_LANES: Code = bytes(...Array.from({ length: 16 }, (_, i) => (i + 8) % 16));

export function swapped(operand: Operand): Code {
  return push(operand).repeat(2) + VECTOR_CODE.shuffle + SWAP_LANES;
}

export function when(condition: Operand, ...body: readonly Code[]): Code {
  return block(plain("if", condition), NO_RESULT, ...body, PLAIN_CODE.end);
}

/** Runs the body and moves `local` on by `step`, at least once and until it is `end`. */
export function repeat(local: number, end: Operand, step: number, ...body: readonly Code[]): Code {
  const again = plain("branchIf", plain("differ", local, end)) + count(0);
  return block(PLAIN_CODE.loop, NO_RESULT, ...body, increase(local, step), again, PLAIN_CODE.end);
}

/** The same, but not at all if `local` is `end` already. */
export function upTo(local: number, end: Operand, step: number, ...body: readonly Code[]): Code {
  return when(plain("differ", local, end), repeat(local, end, step, ...body));
}
