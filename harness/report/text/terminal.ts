import type { Summary } from "../../analysis/summary.js";
import { evaluationNotes, policyTable, worthTable } from "./evaluation-tables.js";
import { verdictText } from "./finding.js";
import { levelTable, rateTable, type Table } from "./tables.js";
import {
  cellCount,
  evidenceNote,
  intervalNote,
  neededNote,
  rateNote,
  referenceText,
  shortfallText,
} from "./wording.js";

/** The values, errors and rates as plain text, with no line break at the end. */
export function summaryTable(summary: Summary, relative?: boolean): string {
  const { reference, counts, missing, quadratures } = summary;
  const levels = levelTable(summary, false, relative);
  const shortfall = shortfallText(counts, missing);
  const hasRates = quadratures.some(({ rate }) => rate);
  const notes = [
    intervalNote(summary),
    printable(evidenceNote(summary) || ""),
    hasRates && rateNote(summary),
    neededNote(summary),
    shortfall && `${counts.optimal ?? 0} of ${cellCount(counts, missing)} cells are optimal; ${shortfall}.`,
  ];
  const blocks = [
    [`${summary.title}: reference value ${reference ? referenceText(reference) : "not known"}`, verdictText(summary)]
      .map(printable)
      .join("\n"),
    levels.rows.length > 0 && plainTable(levels),
    hasRates && plainTable(rateTable(summary)),
    notes.filter(Boolean).join("\n"),
    ...[policyTable(summary), worthTable(summary)].map((table) => table.rows.length > 0 && plainTable(table)),
    evaluationNotes(summary).map(printable).join("\n"),
  ];
  return blocks.filter(Boolean).join("\n\n");
}

/** Aligned columns under a rule. The first column names a group of rows once. */
export function plainTable({ columns, rows }: Table): string {
  const body = rows.map((row, i) =>
    row.map((text, j) => (j === 0 && text === rows[i - 1]?.[0] ? "" : printable(text))),
  );
  const headings = columns.map(({ heading }) => heading);
  const widths = headings.map((heading, j) => body.reduce((most, row) => Math.max(most, span(row[j])), span(heading)));
  const pad = (text: string, j: number): string => {
    const space = " ".repeat(widths[j] - span(text));
    return columns[j].kind === "number" ? space + text : text + space;
  };
  const lines = [headings, widths.map((width) => "-".repeat(width)), ...body];
  return lines.map((line) => line.map(pad).join("  ").trimEnd()).join("\n");
}

/** A label must not break a line or steer the terminal. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, " ");
}

const WIDE: RegExp = /[\p{Script=Han}\p{Script=Hiragana}\p{Script=Katakana}\p{Script=Hangul}\p{Emoji_Presentation}]/gu;

/** The columns that a terminal gives the text. */
function span(text: string): number {
  return [...text.replace(/\p{Mn}/gu, "")].length + (text.match(WIDE)?.length ?? 0);
}
