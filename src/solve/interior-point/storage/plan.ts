// The layout and the kernels of a stage. They depend on its pattern alone, so stages and cells share them.

import { layOutBatch, withoutBatches } from "../newton/batch-layout.js";
import type { Keep } from "../newton/elimination.js";
import { buildLoopTable } from "../newton/looped.js";
import { recordConditions } from "../newton/node.js";
import { orderPivots, type Pair } from "../newton/ordering.js";
import {
  affineStep,
  backSubstitute,
  clearGathered,
  factorize,
  forwardSubstitute,
  recordSystem,
  start,
  takeStep,
} from "../newton/passes.js";
import type { Pattern } from "../newton/pattern.js";
import { layOutRecord, type RecordLayout } from "../newton/record.js";
import { compileKernel, type Kernel, type Section } from "../wasm/compile.js";
import { Tape } from "../wasm/tape.js";

const PASSES = { start, takeStep, factorize, affineStep, forwardSubstitute, backSubstitute } as const;
export type Pass = keyof typeof PASSES;

export function isUpward(pass: Pass): pass is "factorize" | "forwardSubstitute" {
  return pass === "factorize" || pass === "forwardSubstitute";
}

export interface Plan {
  readonly layout: RecordLayout;
  /** The fields of a record. */
  readonly fields: number;
  /** A pass that has nothing to do at the stage has none. */
  readonly kernels: ReadonlyMap<Pass, Kernel>;
  /** The words that steer their loops. Those of the looped part come first. */
  readonly table: Uint32Array;
}

/** Memory is slower than arithmetic: a factor is stored only if it takes more multiplications than this per unknown. */
const RECOMPUTED_WORK: number = 6;
/** The cache holds kernels of about this many instructions, and drops those that it used longest ago. */
const MOST_CACHED: number = 4e6;
/** What a module and its instance take beyond their code, in instructions. */
const KERNEL_OVERHEAD: number = 2500;
const WORDS_PER_INSTRUCTION: number = 8;

const cache: Map<string, Plan> = new Map();
let cached: number = 0;

/** `received` is the `handed` of the next stage's ordering. */
export function planStage(pattern: Pattern, received: readonly Pair[] = []): Plan {
  const key = JSON.stringify([pattern, received]);
  const plan = cache.get(key) ?? makePlan(layOutRecord(pattern, received, orderPivots(pattern, received)));
  if (!cache.delete(key)) cached += sizeOf(plan);
  for (const [oldKey, old] of cache) {
    if (cached <= MOST_CACHED) break;
    cache.delete(oldKey);
    cached -= sizeOf(old);
  }
  cache.set(key, plan);
  return plan;
}

function sizeOf({ kernels, table }: Plan): number {
  return [...kernels.values()].reduce(
    (sum, { length }) => sum + length + KERNEL_OVERHEAD,
    table.length / WORDS_PER_INSTRUCTION,
  );
}

function makePlan(layout: RecordLayout): Plan {
  const { pattern, ordering } = layout;
  const rest = withoutBatches(layout);
  const loops = ordering.batches.map((batch) => layOutBatch(layout, batch));
  const stored = ordering.work > RECOMPUTED_WORK * (layout.signs.length - ordering.batches.flat().length);
  // Where nothing waits for the new iterate, `factorize` begins by stepping, which saves a pass.
  const fused = pattern.linked.length === 0 && pattern.terms.every(({ square }) => square);
  let fields = Math.max(layout.fields, 1);

  const keep = (tape: Tape, fresh: boolean): Keep => {
    let next = layout.fields;
    return (value) => {
      if (!stored || tape.isGiven(value)) return value;
      if (fresh) tape.store(next, value);
      fields = Math.max(fields, next + 1);
      return tape.load("node", next++);
    };
  };
  const recordRest = recorder(rest, keep);
  const recordMembers = loops.map(({ layout: member }) => recorder(member, () => (value) => value));

  const sectionsOf = (pass: Pass): Section[] => {
    const stepping = fused && pass === "factorize";
    const batches = loops.map(({ layout: member, rounds }, i) => ({
      tape: recordMembers[i](pass, stepping ? stepped(member) : undefined),
      rounds,
    }));
    const first = stepping ? stepped(rest) : new Tape();
    const writesFactor = pass === "factorize" && (stored || layout.looped !== undefined);
    if (batches.length === 0 || !isUpward(pass))
      return [{ tape: recordRest(pass, stepping || writesFactor ? first : undefined) }, ...batches];
    // Batches are to the rest of a node as its children are: they come before it on the way up, and after it going down.
    clearGathered(first, rest, pass);
    return [{ tape: first }, ...batches, { tape: recordRest(pass, writesFactor ? new Tape() : undefined) }];
  };

  const table = layout.looped ? buildLoopTable(layout.looped) : [];
  const kernels = new Map<Pass, Kernel>();
  for (const pass of Object.keys(PASSES) as Pass[]) {
    if ((pass === "takeStep" && fused) || (pass === "forwardSubstitute" && layout.ahead)) continue;
    const kernel = compileKernel(sectionsOf(pass), pattern.dataWidth, table);
    if (kernel) kernels.set(pass, kernel);
  }
  return { layout, fields, kernels, table: Uint32Array.from(table) };
}

function stepped(layout: RecordLayout): Tape {
  const tape = new Tape();
  takeStep(tape, layout, { node: recordConditions(tape, layout) });
  return tape;
}

/**
 * Records passes. Most begin by reading the iterate and the factor, so that part is recorded once, on a tape that is
 * rewound for each: compile one pass before recording the next. One that first writes either needs its `own` tape.
 */
function recorder(layout: RecordLayout, keep: (tape: Tape, fresh: boolean) => Keep): (pass: Pass, own?: Tape) => Tape {
  const tape = new Tape();
  const system = recordSystem(tape, layout, keep(tape, false), false);
  const rewind = tape.mark();
  return (pass, own) => {
    if (own) {
      PASSES[pass](own, layout, recordSystem(own, layout, keep(own, true), true));
      return own;
    }
    rewind();
    PASSES[pass](tape, layout, system);
    return tape;
  };
}
