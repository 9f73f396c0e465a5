/** A named part of ξ_k: one number, or with `length` a vector. */
export interface Field {
  readonly name: string;
  readonly length?: number;
}

/** The shape of ξ_k as a model sees it. */
export type Observation = Readonly<Record<string, number | readonly number[]>>;

/** One point ω_k of the cube, and its normal scores Φ⁻¹(ω_k), which stay exact in the tails where ω_k rounds. */
export interface Innovation {
  readonly omega: Float64Array;
  readonly scores: Float64Array;
}

/** A conditional law with finite support: an ω_k that leads to each outcome, and the outcome's probability. */
export interface Support {
  /** Outcome i is reached from `points[i * dimension]` onwards. */
  readonly points: Float64Array;
  readonly weights: Float64Array;
}

/** Whether conditions 1–3 of Theorem 2 (a bijection, measurable, a.s. continuous) hold. */
export interface Regularity {
  readonly holds: boolean;
  /** A clause, with no capital and no full stop. */
  readonly reason: string;
}

/** The paper's g_k, equation (1). The history enters through a state of fixed size, so that a node costs O(1). */
export interface Transition {
  /** d_k. It is 0 for a stage that reveals nothing random, where every node has one child. */
  readonly dimension: number;
  /** The layout of ξ_k: its fields, one after the other. */
  readonly fields: readonly Field[];
  /** Writes ξ_k into `xi`, and the state after stage k into `next`. The arrays are scratch space: keep none. */
  step(state: Float64Array, innovation: Innovation, xi: Float64Array, next: Float64Array): void;
  /** Equation (9): writes an ω_k that leads from `state` to `xi`. Absent if the author of the process gave none. */
  invert?(state: Float64Array, xi: Float64Array, omega: Float64Array): void;
  /** Present where the law has finite support. */
  readonly finite?: {
    /** The most outcomes that any state has; it can be far too many to list. */
    readonly size: number;
    /** The nodes of this stage in the law's own tree. Give it where the stages' sizes multiply to far more. */
    readonly nodes?: number;
    support(state: Float64Array): Support;
  };
  /**
   * For each number of the state after this stage that is the index of one of finitely many states, their count; 0 for the
   * others. No state lies between two such.
   */
  readonly labels?: readonly number[];
  /** The probability that the `labels` after this stage are those of `next`. */
  readonly chanceOfLabels?: (state: Float64Array, next: Float64Array) => number;
  /** Rewrites a state before this stage as one with the same future, so that fewer of its numbers vary. */
  readonly condense?: (state: Float64Array) => void;
  /** For this stage alone. Absent where not known. */
  readonly regular?: Regularity;
}

/** Writes the ξ_k of each of `states` under each row of normal `scores`. The next states are the same numbers. */
type BulkStep = (states: Float64Array, scores: Float64Array, xi: Float64Array) => void;

/** A faster way to the results of some `step` functions. It goes by the function, so that it is lost if that is replaced. */
export const bulkSteps: WeakMap<Transition["step"], BulkStep> = new WeakMap();

/** ξ_0, which may have no fields, and the state before stage 1, which is empty for a process with no memory. */
export interface Start {
  readonly fields: readonly Field[];
  readonly xi: Float64Array;
  readonly state: Float64Array;
  /** Of the state's numbers, for messages. */
  readonly names?: readonly string[];
}

/**
 * A time-series model with uniform innovations (§3 of the paper). Take one from `processes`, or make it with
 * `defineProcess`. `Xi` gives a model's `s.xi` its type.
 *
 * @example
 * const market: Process<{ price: number }> = processes.geometricBrownian({ field: "price", covariance: 0.04 });
 */
export interface Process<Xi extends Observation = Observation> {
  readonly name: string;
  /** @internal */
  readonly initial: Start;
  /** How ξ_k and the next state depend on the state, for each fixed ω_k. `independent` goes with an empty state. */
  readonly dependence: "independent" | "affine" | "general";
  /** @internal For every horizon. Absent where not known, as when parameters vary: `regularityOf` looks further. */
  readonly regular?: Regularity;
  /** @internal g_k, for k ≥ 1. Throws an input error for a stage that the process does not cover. */
  transition(stage: number): Transition;
  /** Never set: it only carries the type. */
  readonly shape?: Xi;
}

/** The count of numbers in a ξ_k with these fields. */
export function widthOf(fields: readonly Field[]): number {
  return fields.reduce((width, field) => width + (field.length ?? 1), 0);
}

/** The name of each number in a ξ_k with these fields: `demand`, `inflow[0]`, `inflow[1]`. */
export function componentNames(fields: readonly Field[]): string[] {
  return fields.flatMap(({ name, length }) =>
    length === undefined ? [name] : Array.from({ length }, (_, i) => `${name}[${i}]`),
  );
}

export function stateNames({ state, names }: Start): readonly string[] {
  return names ?? Array.from(state, (_, j) => `state[${j}]`);
}

/** Whether Theorem 2 covers the stages 1..K of a process; nothing where that is not known. */
export function regularityOf(process: Process, horizon: number): Regularity | undefined {
  return process.regular ?? jointly(Array.from({ length: horizon }, (_, i) => process.transition(i + 1).regular));
}

/** The regularity of a whole: it fails if a part's does, and is unknown if a part's is. */
export function jointly(parts: readonly (Regularity | undefined)[]): Regularity | undefined {
  return parts.find((part) => part?.holds === false) ?? (parts.includes(undefined) ? undefined : parts[0]);
}

/** d_1, …, d_K. */
export function stageDimensions(process: Process, horizon: number): number[] {
  return Array.from({ length: horizon }, (_, i) => process.transition(i + 1).dimension);
}
