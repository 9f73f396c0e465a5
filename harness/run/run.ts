// A run from start to end: solve what is missing, and write the tables and the report of all that is stored.
import { InputError } from "../../src/input/error.js";
import { levelText } from "../../src/tree/level.js";
import { groupBy } from "../analysis/groups.js";
import { type CasePlan, type CellTask, isSought, type Task, taskOf } from "../plan/plan.js";
import { compact } from "../store/compact.js";
import { assemble } from "../store/manifest.js";
import { type CaseName, type CellResult, casesIn, type Stored, type StudyRecord } from "../store/results.js";
import { placed } from "../study/document.js";
import type { StudyRule } from "../study/rules.js";
import { warningsOf } from "../study/study.js";
import type { RunOptions } from "./options.js";
import { missingOf, type Prepared, prepare } from "./prepare.js";
import { type AnySummary, publishReport, recordStudy, writeTables } from "./publish.js";
import { Session, type SessionOptions } from "./session.js";
import type { StudyResults } from "./study-results.js";

export { type Prepared, prepare };

/** All that is stored of a study after a run, and what the run has made of it. */
export interface FinishedRun extends Omit<StudyResults, "cells" | "summary"> {
  readonly stored: Stored;
  readonly summary: AnySummary;
}

interface Options extends RunOptions, Pick<SessionOptions, "onThisThread"> {
  /** The labels of rules that get no trial, so that their faults show as failed cells. */
  readonly untried?: ReadonlySet<string>;
}

/** So many journals are joined into one. */
const MOST_JOURNALS: number = 16;
/** In the units of a plan's estimates: work that takes about as long as a pool's start, and a job that is no solve. */
const LIGHT_COST: number = 50_000;
const OTHER_COST: number = 5000;

export async function execute(prepared: Prepared, options: Options): Promise<FinishedRun> {
  const { plan, directory, entries, shard } = prepared;
  const solved = plan.cells.reduce((sum, { key }) => sum + (entries.has(key) ? 0 : 1), 0);
  try {
    await solveMissing(prepared, options);
  } catch (error) {
    if (options.signal?.aborted) writeTables(readBack(prepared), directory);
    throw error;
  }
  const stored = readBack(prepared);
  // Shards end side by side, and would all do the same work.
  if (!shard) compact(directory, options.force ? 2 : MOST_JOURNALS);
  const warnings = [...warningsOf(plan.suite.studies), ...notesOn(stored, prepared)];
  const summary = writeTables(stored, directory);
  const report = options.report === false ? undefined : await publishReport(stored, summary, directory, options);
  return { stored, summary, solved, warnings, directory, report };
}

async function solveMissing(prepared: Prepared, options: Options): Promise<void> {
  const { plan, directory, manifest, store } = prepared;
  const { cells, others } = missingOf(prepared);
  if (cells.length + others.length === 0) return;
  const session = new Session(plan.suite, {
    ...options,
    store,
    onThisThread: options.onThisThread ?? isLight(cells, others),
  });
  try {
    await placed(plan.suite.document, () =>
      session.run(trialsOf(cells, options.untried), ({ job }, outcome) => {
        if ("badInput" in outcome && "rule" in job)
          throw new InputError(outcome.reason ?? "", ["quadratures", Number(job.rule.address)]);
      }),
    );
    // Recorded early, so that `report` can show a run that was killed; but not before its rules have been accepted.
    recordStudy(directory, manifest);
    await session.run([...others.filter((task) => !isSought(task)), ...cells]);
    for (const task of others.filter(isSought)) {
      const { study } = plan.cases.find(({ reference }) => reference?.key === task.key) as CasePlan;
      const { seekReference } = await import("./optimum/sought-reference.js");
      session.keep(task.key, await placed(plan.suite.document, () => seekReference(study, session)));
    }
  } finally {
    await session.close();
  }
}

/** Whether the work is over before a worker would have started, and holds nothing that could hang or crash. */
function isLight(cells: readonly CellTask[], others: readonly Task[]): boolean {
  const isPlain = ({ job: { problem, settings } }: Task): boolean =>
    problem.sourceDigest === undefined && !settings.timeLimit && !settings.evaluate && !settings.profile;
  // The cost says little of the time of the other solvers, or of making a tree without a quadrature.
  const isForeseeable = ({ job: { rule }, estimate }: CellTask): boolean =>
    rule.kind !== "code" && rule.maker.quadrature !== undefined && estimate.solver === "tree";
  const cost = cells.reduce((sum, { estimate }) => sum + estimate.cost, others.length * OTHER_COST);
  return (
    cost < LIGHT_COST && !others.some(isSought) && [...cells, ...others].every(isPlain) && cells.every(isForeseeable)
  );
}

/** Each rule of the user's code makes one set of points first, so that a wrong one is refused before any cell runs. */
function trialsOf(missing: readonly CellTask[], untried?: ReadonlySet<string>): Task[] {
  const firsts = new Map<StudyRule, CellTask>();
  for (const cell of missing) if (!firsts.has(cell.job.rule)) firsts.set(cell.job.rule, cell);
  return [...firsts].flatMap(([{ kind, label, maker }, { job, estimate }]) =>
    kind === "code" && maker.kind !== "fan" && !estimate.tooLarge && !untried?.has(label)
      ? taskOf({ ...job, kind: "trial" })
      : [],
  );
}

/** All that the journals hold of the study, with what other runs have added meanwhile. */
function readBack({ directory, manifest, store }: Prepared): Stored {
  // A run of another version of the study may have begun meanwhile, and the tables must agree with study.json.
  return assemble(recordStudy(directory, manifest), store.read().entries);
}

/** The rules' warnings, the skipped levels and the references that were not found. */
function notesOn(stored: Stored, { plan, manifest, store }: Prepared): string[] {
  return byCase(casesIn(stored), ({ study, cells }, i) => {
    const notes = [...warningsOfCells(study, cells), ...skippedNotes(study)];
    const reference = store.entries.get(manifest.cases[i].reference ?? "")?.outcome;
    if (!reference || reference.status === "done") return notes;
    const reason = "reason" in reference && reference.reason;
    const lack = plan.cases[i].study.sought
      ? `The reference that the study asks for was not reached. ${reason}`
      : `The true answer could not be found (${reference.status}: ${reason}).`;
    return [...notes, lack];
  });
}

/** A grid is often too coarse at low levels alone, so a warning of recombining trees says which they are. */
function warningsOfCells({ quadratures }: StudyRecord, cells: readonly CellResult[]): string[] {
  const recombining = quadratures.filter(({ tree }) => tree === "recombining");
  return [...new Set(cells.flatMap((cell) => cell.warnings ?? []))].map((warning) => {
    const places = recombining.flatMap(({ label }) => {
      const warned = cells.filter((cell) => cell.quadrature === label && cell.warnings?.includes(warning));
      const levels = [...new Set(warned.map(({ level }) => levelText(level)))];
      return levels.length > 0 ? [`${label} at level${levels.length > 1 ? "s" : ""} ${levels.join(", ")}`] : [];
    });
    return places.length > 0 ? `${warning} This concerns ${places.join("; ")}.` : warning;
  });
}

export function skippedNotes({ skipped = [] }: StudyRecord): string[] {
  return skipped.map(({ quadrature, level, reason }) => `${quadrature} skips level ${levelText(level)}: ${reason}`);
}

/** Each distinct note once, with the first case that has it. */
export function byCase<Case extends Partial<CaseName>>(
  cases: readonly Case[],
  notesOf: (each: Case, place: number) => readonly string[],
): string[] {
  const noted = cases.flatMap((each, i) => [...new Set(notesOf(each, i))].map((note) => ({ note, label: each.label })));
  return [...groupBy(noted, ({ note }) => note)].map(([note, [{ label }, ...more]]) => {
    if (label === undefined) return note;
    return `In the case ${JSON.stringify(label)}${more.length > 0 ? ` and ${more.length} more` : ""}: ${note}`;
  });
}
