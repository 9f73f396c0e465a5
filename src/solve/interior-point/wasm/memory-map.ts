// What kernels and the code that runs them agree on. Two siblings share a record, and each of its fields holds one
// double for either, so that one vector instruction serves both.
import { type Code, fetch, integer, put } from "../../../numerics/assembler.js";
import type { Area } from "./tape.js";

export const FIELD_BYTES: number = 16;
/** Of an address, or another integer in a table. */
export const WORD_BYTES: number = 4;

/** The fields at the start of memory, through which a pass gets its arguments and gives its results. */
export const REGISTER = {
  // Arguments.
  primalStep: 0,
  dualStep: 1,
  /** The complementarity product to aim at. */
  target: 2,
  /** How much of the predicted step's second-order term a corrector makes up for. */
  correction: 3,
  /** The product with which a slack and its multiplier are put back when a step takes one too far. */
  floor: 4,
  /** How far inside its bounds a variable starts, in its unit. */
  margin: 5,
  /** What a step adds to every complementarity product, by raising the multipliers. */
  recentring: 6,
  /** 1 if a variable's regularization shrinks as it outgrows its unit, and otherwise 0. */
  growing: 7,
  // Expectations over the tree.
  objective: 8,
  costSize: 9,
  gradientSize: 10,
  multiplierSize: 11,
  complementarity: 12,
  /** What the residuals are worth: |y · primal residual| and |x · dual residual|. */
  primalDefect: 13,
  dualDefect: 14,
  /** z · ds and ds · dz. */
  primalChange: 15,
  jointChange: 16,
  // Maxima over the tree.
  primalResidual: 17,
  dualResidual: 18,
  largest: 19,
  /** One over the longest step that stays inside the cones. */
  primalRatio: 20,
  dualRatio: 21,
} as const;

export type Register = keyof typeof REGISTER;

export const FIRST_RESULT: number = REGISTER.objective;
export const REGISTER_COUNT: number = Object.keys(REGISTER).length;

/**
 * The children of one node are a family. Its row in a stage's table holds these addresses, and then the parent's
 * probability. An odd family is filled up with a twin of its last child, which has no weight and does all that the
 * child does; `twin` is the parent's twin, or the parent again. `end` is the end of the weights.
 */
export const FAMILY = { parent: 0, twin: 4, node: 8, end: 12, data: 16, weight: 20, probability: 24 } as const;
export const FAMILY_BYTES: number = 32;

/** Every function of a kernel has these integers as its parameters. The caller of a kernel gives those before `node`. */
export const LOCAL = {
  numbers: 0,
  table: 1,
  family: 2,
  lastFamily: 3,
  recordBytes: 4,
  node: 5,
  parent: 6,
  data: 7,
  weight: 8,
  end: 9,
} as const;
export const ARITY: number = Object.keys(LOCAL).length;

/** A field lies `offset` bytes after the address in the local `base`, or after the start of memory. */
export interface Address {
  readonly base?: number;
  readonly offset: number;
  /** Whether it is one double, which serves both nodes of a pair. */
  readonly single: boolean;
}

export type Locate = (area: Area, field: number) => Address;

export function directly(area: Area, field: number): Address {
  return {
    base: area === "registers" ? undefined : LOCAL[area],
    offset: (area === "numbers" ? 8 : FIELD_BYTES) * field,
    single: area === "numbers" || area === "parent",
  };
}

/** The address from which the registers and the scratch fields count. */
export const START: Code = integer(0);

export function load({ base, offset, single }: Address): Code {
  return fetch(base ?? START, offset, single ? "loadBoth" : "load");
}

export function store({ base, offset }: Address, value: Code): Code {
  return put(base ?? START, value, offset);
}
