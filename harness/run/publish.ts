// What is made of stored results: the tables in the study's folder, the summary and the report.
import { rmSync } from "node:fs";
import { join } from "node:path";
import { type CasesSummary, summarizeCases } from "../analysis/cases.js";
import { type Summary, summarize } from "../analysis/summary.js";
import { casesText } from "../report/cases/tables.js";
import { summaryTable } from "../report/text/terminal.js";
import { replacing, writeAtomically } from "../store/format.js";
import { cellKeysIn, checkManifest, type Manifest, writeManifest } from "../store/manifest.js";
import { casesIn, type Stored } from "../store/results.js";
import type { ReportOptions } from "../study/settings/report.js";
import { illustrate } from "./illustrations.js";
import type { RunOptions } from "./options.js";
import { evaluationTable, resultsTable } from "./tables.js";

/** The content of summary.json. */
export type AnySummary = Summary | CasesSummary;

export function resultsFolder(name: string, { results = "results" }: RunOptions): string {
  return join(results, name);
}

const TABLES: readonly string[] = ["results.csv", "evaluation.csv", "summary.json"];

/**
 * Writes study.json, and returns it as a later command will read it. Tables of cells that the study no longer has are
 * deleted first, or a run that is killed would leave them to pass for its own.
 */
export function recordStudy(directory: string, manifest: Manifest): Manifest {
  const earlier = checkManifest(directory);
  if (typeof earlier === "object" && isOutdated(earlier, manifest))
    for (const path of TABLES.map((name) => join(directory, name)))
      replacing(path, () => rmSync(path, { force: true }));
  return writeManifest(directory, manifest);
}

function isOutdated(earlier: Manifest, now: Manifest): boolean {
  const references = new Map(now.cases.map(({ label, study }) => [label, JSON.stringify(study.reference)]));
  if (earlier.cases.some(({ label, study }) => references.get(label) !== JSON.stringify(study.reference))) return true;
  // Most runs leave every key in its place, and need no set of them all.
  const keys = cellKeysIn(now);
  const moved = cellKeysIn(earlier).filter((key, i) => key !== keys[i]);
  const present = new Set(moved.length > 0 ? keys : []);
  return moved.some((key) => !present.has(key));
}

export function summarizeStored(stored: Stored): AnySummary {
  return "cases" in stored ? summarizeCases(stored) : summarize(stored);
}

/** One for each case. */
export function summariesIn(summary: AnySummary): readonly Summary[] {
  return "cases" in summary ? summary.cases : [summary];
}

/** The summary as the terminal shows it. */
export function summaryText(summary: AnySummary, stored: Stored): string {
  if (!("cases" in stored)) return summaryTable(summary as Summary, stored.study.charts?.error?.relative);
  return casesText(summary as CasesSummary, stored.charts?.error?.relative);
}

/** Writes summary.json, results.csv and, for a study that has `evaluate`, evaluation.csv. */
export function writeTables(stored: Stored, directory: string): AnySummary {
  const summary = summarizeStored(stored);
  const [results, evaluation, json] = TABLES.map((name) => join(directory, name));
  writeAtomically(json, `${JSON.stringify(summary, undefined, 2)}\n`);
  writeAtomically(results, resultsTable(stored, summariesIn(summary)));
  if (casesIn(stored)[0].study.evaluate) writeAtomically(evaluation, evaluationTable(stored));
  else replacing(evaluation, () => rmSync(evaluation, { force: true }));
  return summary;
}

/** `directory` is the folder of results. Returns the page's path. The chart libraries are slow to load, and are loaded only here. */
export async function publishReport(
  bare: Stored,
  summary: AnySummary,
  directory: string,
  options: Pick<RunOptions, "reports" | "workers" | "signal"> & Omit<ReportOptions, "directory">,
): Promise<string> {
  const { reports = "reports", formats, theme } = options;
  const stored = await illustrate(bare, directory, options);
  const { writeCasesReport, writeReport } = await import("../report/report.js");
  const settings = { directory: join(reports, summary.name), formats, theme };
  return "cases" in stored
    ? writeCasesReport(stored, summary as CasesSummary, settings)
    : writeReport(stored, summary as Summary, settings);
}
