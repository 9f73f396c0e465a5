import { existsSync, readdirSync, rmdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { type CasesSummary, summarizeCases } from "../analysis/cases.js";
import { type Summary, summarize } from "../analysis/summary.js";
import { digestOf } from "../input/digest.js";
import { writing } from "../store/format.js";
import type { StoredCases, StoredStudy } from "../store/results.js";
import type { ChartsSettings } from "../study/settings/charts.js";
import type { ReportOptions } from "../study/settings/report.js";
import { caseFigures } from "./cases/charts.js";
import { casesPage } from "./cases/page.js";
import { printCaseTables } from "./cases/tables.js";
import { figuresOf, isChartName } from "./charts/charts.js";
import type { Figure } from "./figure/figure.js";
import { type Content, html } from "./page/html.js";
import { writePage } from "./page/shell.js";
import { studyPage } from "./page/study-page.js";
import { removeTables, saveTable } from "./print/formats.js";
import { printTables } from "./print/study-tables.js";
import type { PrintTable } from "./print/table.js";
import { removeFigures, type SavedFigure, saveFigures, saveFile } from "./render/files.js";

/** The folder of the cases' own reports. */
const CASES: string = "cases";
/** A blank picture in it. A page can load it even from disk, and so knows whether its links to other pages lead anywhere. */
const BEACON: string = "here.svg";

/** Writes the page and the files of each chart and table, and returns the page's path. `above` goes under its title. */
export async function writeReport(
  stored: StoredStudy,
  given: Summary,
  options: ReportOptions,
  above?: Content,
): Promise<string> {
  const charts = settingsOf(stored.study.charts, options);
  const summary = against(charts.axis, given, stored);
  const figures = figuresOf(summary, { ...stored, study: { ...stored.study, charts } });
  const tables = printTables(summary, stored.study.levels, charts.error?.relative);
  const saved = await saveAll(figures, tables, { ...options, theme: charts.theme });
  removeCases(options.directory, []);
  return writePage(options.directory, summary.title, [above, studyPage(stored, summary, saved.figures, saved.tables)]);
}

/**
 * The same for a study of several problems. Each case gets a report of its own, whose charts are in the `column` theme and
 * in SVG alone unless the options say otherwise: other formats take most of a report's time.
 */
export async function writeCasesReport(
  stored: StoredCases,
  given: CasesSummary,
  options: ReportOptions,
): Promise<string> {
  const { directory, formats = ["svg"], theme = "column" } = options;
  const charts = settingsOf(stored.charts, options);
  const refitted = stored.cases.map((each, i) => against(charts.axis, given.cases[i], each));
  const summary = refitted.every((each, i) => each === given.cases[i]) ? given : summarizeCases(stored, refitted);
  const figures = caseFigures(summary, { ...stored, charts });
  const saved = await saveAll(figures, printCaseTables(summary, charts.error?.relative), {
    ...options,
    theme: charts.theme,
  });

  const folders = stored.cases.map(({ label }) => folderOf(label));
  const back = html`<p class="subtitle"><a href="../../index.html" rel="up">All cases</a></p>\n`;
  for (const [i, each] of stored.cases.entries())
    await writeReport(each, summary.cases[i], { directory: join(directory, CASES, folders[i]), formats, theme }, back);
  removeCases(directory, folders);
  saveFile(join(directory, CASES), BEACON, '<svg xmlns="http://www.w3.org/2000/svg" width="1" height="1"/>\n');
  const pages = folders.map((folder) => `${CASES}/${folder}/index.html`);
  return writePage(directory, summary.title, casesPage(stored, summary, { ...saved, pages }));
}

/** The theme decides how many panels go into one figure, so the charts have to know it. */
function settingsOf(charts: ChartsSettings | undefined, { theme }: ReportOptions): ChartsSettings {
  return { ...charts, theme: theme ?? charts?.theme };
}

/** The rates are fitted again, so that they are the slopes that the charts show. */
function against(axis: Summary["axis"] | undefined, summary: Summary, stored: StoredStudy): Summary {
  // Where nodes merge, `level` is what stands for ν.
  if (axis === undefined || axis === summary.axis || (axis === "points" && summary.axis === "level")) return summary;
  const countable = summary.quadratures.every(({ levels }) => levels.every(({ nodes }) => nodes < 1e300));
  return axis === "points" || countable ? summarize(stored, { axis }) : summary;
}

/** A chart or a table that no longer applies is removed, or it would go on showing an earlier run's results. */
async function saveAll(
  figures: readonly Figure[],
  tables: readonly PrintTable[],
  options: ReportOptions,
): Promise<{ figures: SavedFigure[]; tables: string[] }> {
  const { directory } = options;
  const saved = await saveFigures(figures, options);
  removeFigures(directory, (name) => isChartName(name) && !figures.some((figure) => figure.name === name));
  const filled = tables.filter(({ records }) => records.rows.length > 0);
  removeTables(directory, filled);
  for (const warning of new Set(saved.flatMap((figure) => figure.warning ?? []))) process.emitWarning(warning);
  return { figures: saved, tables: filled.flatMap((table) => saveTable(directory, table)) };
}

/** Safe on any file system, whatever the label, and the same when other cases are added. */
function folderOf(label: string): string {
  const words =
    label
      .normalize("NFKD")
      .toLowerCase()
      .match(/[a-z\d]+(\.\d+)?/g) ?? [];
  return [
    words.join("-").slice(0, 48).replaceAll(".", "_"),
    Buffer.from(digestOf(label), "base64url").toString("hex", 0, 4),
  ]
    .filter(Boolean)
    .join("-");
}

/** Removes the reports of all other cases. Any file in them that is not ours stays. */
function removeCases(directory: string, kept: readonly string[]): void {
  const root = join(directory, CASES);
  if (!existsSync(root)) return;
  const removeIfEmpty = (folder: string): unknown => readdirSync(folder).length === 0 && rmdirSync(folder);
  writing(root, () => {
    for (const entry of readdirSync(root, { withFileTypes: true })) {
      if (!entry.isDirectory() || !/(^|-)[\da-f]{8}$/.test(entry.name) || kept.includes(entry.name)) continue;
      const folder = join(root, entry.name);
      removeFigures(folder, isChartName);
      removeTables(folder, []);
      rmSync(join(folder, "index.html"), { force: true });
      removeIfEmpty(folder);
    }
    rmSync(join(root, BEACON), { force: true });
    removeIfEmpty(root);
  });
}
