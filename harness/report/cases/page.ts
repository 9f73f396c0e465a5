import type { CaseSummary, CasesSummary } from "../../analysis/cases.js";
import type { StoredCases } from "../../store/results.js";
import { type Content, html, prose } from "../page/html.js";
import { factsOf, repeatSection } from "../page/repeat.js";
import { figurePart, fileLinks, note, type Part, part, section, tableHtml, withLinks } from "../page/shell.js";
import type { SavedFigure } from "../render/files.js";
import { countText, typeset } from "../text/numbers.js";
import { tabulate } from "../text/tables.js";
import { cellCount, referenceText, shortfallText } from "../text/wording.js";
import {
  type CaseTable,
  errorTable,
  rankingFinding,
  rankingNote,
  rankingTable,
  rateTable,
  shortfallNote,
  unrankedNotes,
} from "./tables.js";

export interface CasesFiles {
  readonly figures: readonly SavedFigure[];
  readonly tables: readonly string[];
  /** The address of each case's own page. */
  readonly pages: readonly string[];
}

/** The ranking first, then the figures, the tables, and the way to each case. */
export function casesPage(stored: StoredCases, summary: CasesSummary, { figures, tables, pages }: CasesFiles): Content {
  const { cases, ranking } = summary;
  const total = cases.reduce((sum, { counts, missing }) => sum + cellCount(counts, missing), 0);
  const linksTo = (name: string): Content => fileLinks(tables.filter((file) => file.startsWith(`table-${name}.`)));
  const tablePart = (name: string, heading: string, { table, caption }: CaseTable): Part =>
    part(
      `table-${name}`,
      `table of ${name}`,
      ranking.length > 0 &&
        section(
          heading,
          tableHtml(table, (row) => pages[row]),
          note(caption),
          linksTo(name),
        ),
    );
  const warnings = [...unrankedNotes(summary), shortfallNote(summary)].filter((text) => text !== false);
  const list = tabulate(cases, [
    ["case", "text", ({ label }) => label],
    ["reference", "text", ({ reference }) => (reference ? referenceText(reference, typeset) : "none")],
    ["cells", "formula", cellsText],
  ]);
  const { problem: _, process: __, levels: ___, ...facts } = factsOf(stored.cases[0].study, cases[0]);
  return [
    html`<p class="subtitle">${countText(cases.length)} ${cases.length === 1 ? "case" : "cases"}; ${countText(total)} cells</p>\n`,
    html`<p class="finding">${prose(rankingFinding(summary))}</p>\n`,
    ranking.length > 1 && [tableHtml(rankingTable(summary)), note(rankingNote(summary)), linksTo("ranking")],
    warnings.map((text) => html`<p class="warning">${text}</p>\n`),
    withLinks([
      ...figures.map(figurePart),
      tablePart("errors", "Errors", errorTable(summary, stored.charts?.error?.relative)),
      tablePart("rates", "Rates", rateTable(summary)),
      part(
        "cases",
        "cases",
        section(
          "The cases",
          tableHtml(list, (row) => pages[row]),
          note(
            "A name leads to the case's own charts, tables and failures. Those pages are in the report's folder “cases”, and this one holds as many as it has room for.",
          ),
          linksTo("values"),
        ),
      ),
      part("repeat", "to repeat the run", repeatSection(stored.source, { ...facts, solver: cases[0].solver })),
    ]),
  ];
}

function cellsText({ counts, missing }: CaseSummary): string {
  return [`${counts.optimal ?? 0} optimal`, shortfallText(counts, missing)].filter(Boolean).join(", ");
}
