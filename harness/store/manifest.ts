// study.json: the study as it last ran, and the keys under which the journals hold its outcomes.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../../src/input/error.js";
import { spellNumbers } from "../input/digest.js";
import type { JournalEntry } from "./entry.js";
import { checkFormat, FORMAT, writeAtomically } from "./format.js";
import type { Outcome, Outcomes, SolveOutcome } from "./outcome.js";
import {
  type CaseName,
  type CasesRecord,
  type CellResult,
  levelsOfRule,
  type SkippedLevel,
  type Stored,
  type StoredCase,
  type StoredStudy,
  type StudyRecord,
} from "./results.js";
import { readJournals } from "./store.js";

export interface Manifest {
  /** The digest of epiconv's numerics. By it and the problems', `merge` knows results that belong together. */
  readonly numerics: string;
  /** Present where the study has `sweep` or `cases`. Without it there is one case, which has no name. */
  readonly several?: CasesRecord;
  readonly cases: readonly CaseManifest[];
}

export interface CaseManifest extends Partial<CaseName> {
  /** Without what is computed: the illustrations, and a reference that the study does not give. */
  readonly study: StudyRecord;
  /** The problem's digest. */
  readonly problem: string;
  /** By rule, level and replication. A level that a rule does not run has no keys. */
  readonly cells: readonly (readonly (readonly string[])[])[];
  readonly reference?: string;
  readonly picture: string;
  readonly yardsticks?: string;
}

/** The file has the fields of a lone case at its top, and the text of a study with several only once. */
export function writeManifest(directory: string, manifest: Manifest): Manifest {
  const plain = <Data>(data: Data): Data => data && JSON.parse(JSON.stringify(data, spellNumbers));
  const several = plain(manifest.several);
  const cases = manifest.cases.map(({ study, parameters, ...rest }) => ({
    ...plain({ parameters, study: several ? { ...study, source: undefined } : study }),
    ...rest,
  }));
  const file = { format: FORMAT, numerics: manifest.numerics, ...(several ? { several, cases } : cases[0]) };
  writeAtomically(join(directory, "study.json"), `${JSON.stringify(file)}\n`);
  // As a later command will read it.
  return fromFile(file);
}

function fromFile({ format: _, numerics, several, cases, ...lone }: Record<string, unknown>): Manifest {
  const manifest = { numerics, several, cases: several ? cases : [lone] } as Manifest;
  const source = manifest.several?.source;
  if (!source || !Array.isArray(cases)) return manifest;
  return { ...manifest, cases: cases.map((each) => ({ ...each, study: { ...each?.study, source } })) };
}

/** Nothing if the study has never run into `directory`. */
export function readManifest(directory: string): Manifest | undefined {
  const manifest = checkManifest(directory);
  if (manifest !== "damaged") return manifest;
  throw new InputError(`${join(directory, "study.json")}: damaged. Run the study to write it again; no cell is lost.`);
}

/** Refuses a manifest of another format. A damaged one is no obstacle to a run, which replaces it. */
export function checkManifest(directory: string): Manifest | "damaged" | undefined {
  const path = join(directory, "study.json");
  if (!existsSync(path)) return undefined;
  const text = readFileSync(path, "utf8");
  let file: Record<string, unknown> | null;
  try {
    file = JSON.parse(text);
  } catch {
    return "damaged";
  }
  // It may be a user's own study, which a run must not overwrite.
  if (file?.format === undefined)
    throw new InputError(`${path}: epiconv did not write this file. Name another folder of results.`);
  checkFormat(file.format, path);
  const manifest = fromFile(file);
  const { cases } = manifest;
  return Array.isArray(cases) && cases.length > 0 && cases.every(isWhole) ? manifest : "damaged";
}

/** Whether it has a key for each place of its grid. */
function isWhole(each: CaseManifest | null): boolean {
  if (typeof each?.study?.name !== "string") return false;
  const { study, cells } = each;
  if (!Array.isArray(cells) || cells.length !== study.quadratures?.length) return false;
  return cells.every((levels) => levels?.length === study.levels?.length && levels.every(Array.isArray));
}

/** The name, the title, the charts and the source of the whole study. */
export function headingOf({ several, cases }: Manifest): Omit<CasesRecord, "swept"> {
  return several ?? cases[0].study;
}

export function cellKeysIn({ cases }: Manifest): string[] {
  const keys: string[] = [];
  for (const { cells } of cases) for (const runs of cells.flat()) for (const key of runs) keys.push(key);
  return keys;
}

/** A key may occur more than once. */
export function keysIn(manifest: Manifest): string[] {
  const keys = cellKeysIn(manifest);
  for (const { reference = "", picture, yardsticks = "" } of manifest.cases) keys.push(reference, picture, yardsticks);
  return keys;
}

export function readStored(directory: string, manifest: Manifest): Stored {
  return assemble(manifest, readJournals(directory, new Set(keysIn(manifest))));
}

/** Joins the study to the outcomes that it has so far. The outcomes become its cells, since copies would double them. */
export function assemble({ several, cases }: Manifest, entries: ReadonlyMap<string, JournalEntry>): Stored {
  const outcomeAt = (key: string = ""): Outcome | undefined => entries.get(key)?.outcome;
  if (!several) return assembleCase(cases[0], outcomeAt);
  const named = cases.map((each) => ({
    label: each.label,
    parameters: each.parameters,
    ...assembleCase(each, outcomeAt),
  }));
  return { ...several, cases: named as StoredCase[] };
}

function assembleCase(manifest: CaseManifest, outcomeAt: (key?: string) => Outcome | undefined): StoredStudy {
  const { study } = manifest;
  const solveAt = outcomeAt as (key?: string) => SolveOutcome | undefined;
  const unserved: SkippedLevel[] = [];
  const cells = study.quadratures.flatMap(({ label: quadrature }, i) =>
    study.levels.flatMap((level, j) => {
      const outcomes = manifest.cells[i][j].map((key) => solveAt(key));
      const refusal = outcomes.find((outcome) => outcome?.unserved);
      if (!refusal)
        return outcomes.flatMap((outcome, r) =>
          outcome ? resultOf(outcome, { quadrature, level, replication: r + 1 }) : [],
        );
      // The replications that happened to succeed would be a biased sample, so the whole level goes.
      unserved.push({ quadrature, level, reason: refusal.reason as string });
      return [];
    }),
  );
  const samples = manifest.cells.map((levels) => levels.flatMap(([key]) => solveAt(key)?.sample ?? []));
  const [found, picture, yardsticks] = [manifest.reference, manifest.picture, manifest.yardsticks].map(outcomeAt) as [
    Extract<Outcomes["reference"], { status: "done" }>?,
    Outcomes["picture"]?,
    Outcomes["yardsticks"]?,
  ];
  const computed = {
    reference: study.reference ?? found?.reference,
    illustrations: { pointSets: [], discrepancies: [], tree: picture?.picture },
    yardsticks: yardsticks?.yardsticks,
  };
  return { study: { ...withSkipped(study, unserved), ...computed }, cells, samples };
}

/** The record with these levels taken from their rules. */
export function withSkipped(study: StudyRecord, skipped: readonly SkippedLevel[]): StudyRecord {
  if (skipped.length === 0) return study;
  const ruleLevels = study.quadratures.map(({ label }, i) =>
    levelsOfRule(study, i).filter(
      (own) => !skipped.some(({ quadrature, level }) => quadrature === label && `${level}` === `${own}`),
    ),
  );
  return { ...study, ruleLevels, skipped: [...(study.skipped ?? []), ...skipped] };
}

/** The outcome itself becomes the cell, unless it holds more than a cell does, or already is the cell of another label. */
export function resultOf(
  outcome: SolveOutcome,
  name: Pick<CellResult, "quadrature" | "level" | "replication">,
): CellResult {
  if (!(outcome.sample || outcome.status !== "optimal" || "quadrature" in outcome)) return Object.assign(outcome, name);
  const {
    sample: _sample,
    badInput: _badInput,
    shortOfMemory: _shortOfMemory,
    unserved: _unserved,
    ...solution
  } = outcome;
  return Object.assign(solution, name);
}
