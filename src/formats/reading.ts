import * as z from "zod";
import { InputError } from "../input/error.js";
import type { Problem } from "../model/problem.js";
import type { Model } from "../model/template.js";
import { sumOf } from "../numerics/sums.js";

/** A file's text with `\n` line ends, and the path that messages give for it. */
export interface TextFile {
  readonly path: string;
  readonly text: string;
}

/** The file's name up to its first dot. */
export function stemOf({ path }: TextFile): string {
  return path.replace(/^.*[/\\]/s, "").split(".")[0];
}

/** A problem that was read from files. It has been compiled, since some faults of a file show only then. */
export interface Reading {
  readonly problem: Problem;
  readonly model: Model;
  /** Each starts with its file and line. */
  readonly warnings: readonly string[];
}

export interface Place {
  readonly path: string;
  readonly line: number;
}

/** A fault at a line of a file. */
export class Fault extends InputError {
  constructor(
    readonly place: Place,
    cause: string,
  ) {
    super(`${place.path}:${place.line}: ${cause}`);
  }
}

const MOST_OF_A_KIND: number = 3;

/** The warnings of one reading. Of a kind that repeats it keeps the first few, and counts the rest. */
export class Warnings {
  private readonly kinds = new Map<string, { readonly shown: string[]; count: number }>();

  /** The place and the text are asked for only if the warning is shown. */
  add(kind: string, place: Place | (() => Place), text: string | (() => string)): void {
    const known = this.kinds.get(kind) ?? { shown: [], count: 0 };
    this.kinds.set(kind, known);
    if (++known.count > MOST_OF_A_KIND) return;
    const { path, line } = typeof place === "function" ? place() : place;
    known.shown.push(`${path}:${line}: ${typeof text === "function" ? text() : text}`);
  }

  list(): string[] {
    return [...this.kinds.values()].flatMap(({ shown, count }) =>
      shown.map((text, i) =>
        i + 1 === shown.length && count > shown.length ? `${text} (And ${count - shown.length} more like it.)` : text,
      ),
    );
  }
}

/** What to make of probabilities that do not sum to 1. */
export type Weighting = "normalized" | "as-written";

export const weighting: z.ZodDefault<z.ZodType<Weighting, Weighting>> = z
  .enum(["normalized", "as-written"])
  .default("normalized")
  .describe("What to make of probabilities that do not sum to 1.");

const LARGEST_MISS: number = 0.05;
/** Less than this is the rounding of the printed digits. */
const HARMLESS_MISS: number = 1e-7;

/** The sum of the probabilities of one law. A sum that misses 1 gets a warning, or is refused if it misses by far. */
export function massOf(
  probabilities: readonly number[],
  law: string,
  place: () => Place,
  { warnings, probabilities: reading }: { readonly warnings: Warnings; readonly probabilities: Weighting },
): number {
  const mass = sumOf(probabilities);
  const finding = `the probabilities of ${law} sum to ${Number(mass.toPrecision(10))}`;
  if (!(Math.abs(mass - 1) <= LARGEST_MISS + 1e-12))
    throw new Fault(place(), `${finding}, which misses 1 by more than 5%.`);
  if (Math.abs(mass - 1) > HARMLESS_MISS) {
    const taken = reading === "normalized" ? "normalized" : "taken as written";
    warnings.add("probabilities", place, `${finding}, not 1. They are ${taken}.`);
  }
  return mass;
}
