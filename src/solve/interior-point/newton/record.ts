// The fields of a node's record. It begins with what the node shares with its children, in an order that they can
// know without knowing the rest.
import { type Batch, isOwnSlack } from "./batches.js";
import { type LoopedPart, layOutLoopedPart } from "./looped.js";
import type { Ordering, Pair } from "./ordering.js";
import type { Pattern, Source } from "./pattern.js";

/** For each linked variable: its value and step, and the children's shares of its dual residual and right-hand side. */
const SHARED = { value: 0, step: 1, transposeProduct: 2, side: 3 } as const;
const SHARED_FIELDS: number = Object.keys(SHARED).length;

export function sharedField(link: number, name: keyof typeof SHARED): number {
  return SHARED_FIELDS * link + SHARED[name];
}

/** The field of an entry of the Hessian that children hand up. */
export function hessianField(links: number, entry: number): number {
  return SHARED_FIELDS * links + entry;
}

/** The corrector's right-hand side is the predictor's + target × `centring` − correction × `secondOrder`. */
export const SIDE_PARTS = ["centring", "secondOrder"] as const;

/**
 * The first field of the parts that children hand up ahead for a link, after the `entries` of their Hessian. If they do
 * not, the parts stay 0. So a stage has the same kernels either way.
 */
export function aheadField(links: number, entries: number, link: number): number {
  return hessianField(links, entries) + SIDE_PARTS.length * link;
}

/** The field to which the member of a batch hands the magnitude of its share of the equation. */
export function sizeField({ pattern, ordering }: RecordLayout, link: number): number {
  return hessianField(pattern.links, ordering.handed.length) + link;
}

/** The first of a field for each member of a cone. */
export interface ConeFields {
  readonly slack: number;
  readonly multiplier: number;
  /** The multiplier's step; between a predictor and its corrector, the second-order term. */
  readonly step: number;
}

/** The fields that an equation shares with the batched variables in it, as a linked variable does with the children. */
export interface Gathered extends Readonly<Record<keyof typeof SHARED, number>> {
  /** The sum of the magnitudes that went into `transposeProduct`. */
  readonly size: number;
  /** Of the Newton matrix, by the other equation, which is this one or a later one. */
  readonly entries: ReadonlyMap<number, number>;
}

export interface RecordLayout {
  readonly pattern: Pattern;
  /** The entries of the Hessian that the children hand up. */
  readonly received: readonly Pair[];
  /**
   * Whether `affineStep` hands up the parts of the corrector's right-hand side, which saves the pass `forwardSubstitute`.
   * It can if the stage waits for no other, and for no batch.
   */
  readonly ahead: boolean;
  readonly ordering: Ordering;
  readonly looped?: LoopedPart;
  /** By equation. */
  readonly gathered: ReadonlyMap<number, Gathered>;
  /** Only for the member of a batch: its coefficients, by link. */
  readonly column?: readonly Source[];
  /** Of each unknown: −1 for a multiplier and for the first lift of a wide cone, and otherwise 1. */
  readonly signs: readonly number[];
  /** The fields of each variable and multiplier, and of its step; −1 for a fixed variable that nothing reads. */
  readonly values: readonly number[];
  readonly steps: readonly number[];
  readonly cones: readonly ConeFields[];
  /** The first field of each evaluated term: its value, gradient and dense Hessian. */
  readonly terms: readonly number[];
  /** The fields so far. A stored factor follows them. */
  readonly fields: number;
}

type Allot = (count: number) => number;

export function layOutRecord(pattern: Pattern, received: readonly Pair[], ordering: Ordering): RecordLayout {
  const { variables, equations, linked, lifts, links } = pattern;
  let fields = aheadField(linked.length, received.length, linked.length);
  const allot: Allot = (count) => {
    fields += count;
    return fields - count;
  };
  const values: number[] = [];
  const steps: number[] = [];
  const cones: ConeFields[] = [];
  for (const [link, j] of linked.entries()) {
    [values[j], steps[j]] = [sharedField(link, "value"), sharedField(link, "step")];
  }
  const gathered = gatheredOf(ordering.batches, allot);
  for (const [i, { value, step }] of gathered) {
    [values[variables.length + i], steps[variables.length + i]] = [value, step];
  }

  const placeCone = (c: number): void => {
    const members = pattern.cones[c].variables;
    const slack = isOwnSlack(pattern.cones[c]) ? values[members[0]] : allot(members.length);
    cones[c] = { slack, multiplier: allot(members.length), step: allot(members.length) };
  };
  // A member's fields lie together, so that one pointer serves them all.
  for (const member of ordering.batches.flat()) {
    [values[member.variable], steps[member.variable]] = [allot(1), allot(1)];
    member.cones.forEach(placeCone);
  }

  const inTerms = new Set(pattern.terms.flatMap((term) => term.variables));
  for (let unknown = 0; unknown < variables.length + equations.length; unknown++) {
    const needed = variables[unknown]?.fixedAt === undefined || inTerms.has(unknown);
    values[unknown] ??= needed ? allot(1) : -1;
    steps[unknown] ??= needed ? allot(1) : -1;
  }
  for (const c of pattern.cones.keys()) if (!cones[c]) placeCone(c);
  const terms = pattern.terms.map(({ square, variables: { length } }) => allot(square ? 0 : 1 + length + length ** 2));
  const signs = [
    ...variables.map(() => 1),
    ...equations.map(() => -1),
    ...Array.from({ length: lifts }, (_, i) => (i % 2 === 0 ? -1 : 1)),
    ...Array(links).fill(1),
  ];
  const looped = layOutLoopedPart(ordering, signs, links, allot);
  const ahead = linked.length === 0 && ordering.batches.length === 0;
  return { pattern, received, ahead, ordering, looped, gathered, signs, values, steps, cones, terms, fields };
}

function gatheredOf(batches: readonly Batch[], allot: Allot): Map<number, Gathered> {
  const gathered = new Map<number, Gathered & { entries: Map<number, number> }>();
  for (const { column } of batches.flat()) {
    column.forEach(([i], position) => {
      const row = gathered.get(i) ?? {
        value: allot(1),
        step: allot(1),
        transposeProduct: allot(1),
        side: allot(1),
        size: allot(1),
        entries: new Map(),
      };
      gathered.set(i, row);
      for (const [other] of column.slice(position)) if (!row.entries.has(other)) row.entries.set(other, allot(1));
    });
  }
  return gathered;
}
