// The layout and the kernels of a stage. They depend on its pattern alone, so stages and cells share them.

import { layOutBatch, withoutBatches } from "../newton/batch-layout.js";
import { buildLoopTable } from "../newton/looped.js";
import { orderPivots, type Pair } from "../newton/ordering.js";
import {
  affineStep,
  backSubstitute,
  clearGathered,
  factorize,
  forwardSubstitute,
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

  const sectionsOf = (pass: Pass): Section[] => {
    const stepping = fused && pass === "factorize";
    const batches = loops.map(({ layout: member, rounds }) => {
      const tape = new Tape();
      if (stepping) takeStep(tape, member);
      PASSES[pass](tape, member, (value) => value);
      return { tape, rounds };
    });
    // Batches are to the rest of a node as its children are: they come before it on the way up, and after it going down.
    const around = batches.length > 0 && isUpward(pass);
    const first = new Tape();
    const last = around ? new Tape() : first;
    if (stepping) takeStep(first, rest);
    if (around) clearGathered(first, rest, pass);
    let next = layout.fields;
    PASSES[pass](last, rest, (value) => {
      if (!stored || last.isGiven(value)) return value;
      if (pass === "factorize") last.store(next, value);
      fields = Math.max(fields, next + 1);
      return last.load("node", next++);
    });
    return [{ tape: first }, ...batches, ...(around ? [{ tape: last }] : [])];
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
