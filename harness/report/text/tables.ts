import { type Interval, radiusOf } from "../../../src/statistics/mean.js";
import { levelText } from "../../../src/tree/level.js";
import { errorUnit } from "../../analysis/error-unit.js";
import { widthOf } from "../../analysis/levels.js";
import type { LevelSummary, RuleSummary, Summary } from "../../analysis/summary.js";
import { countText, limitsText, meanText, significant, supported } from "./numbers.js";
import { levelNote, neededText, rateText, ruleNote, sizeName } from "./wording.js";

export interface Column {
  readonly heading: string;
  /**
   * A `number` is set flush right and a `formula` flush left; in print both get true minus signs. `text` may come from
   * the user, and every format must keep it as it is.
   */
  readonly kind: "number" | "formula" | "text";
}

/** A table before it has a format. Its numbers are already rounded. */
export interface Table {
  readonly columns: readonly Column[];
  readonly rows: readonly (readonly string[])[];
}

type Field<Row> = readonly [heading: string, kind: Column["kind"], text: (row: Row) => string | false | undefined];

/** A row for each rule and level. `full` adds every interval, the bias and the spread, for which a terminal has no room. */
export function levelTable(summary: Summary, full: boolean = false, relative: boolean = false): Table {
  const unit = relative ? errorUnit(summary) : undefined;
  const rows = summary.quadratures.flatMap((rule) => rule.levels.map((level) => ({ ...level, rule })));
  const rounded = rows.some(({ level, points }) => points !== widthOf(level));
  const against = summary.reference?.source === "estimate" ? " (vs estimate)" : "";
  const error = `${rows.some(({ value }) => value?.interval) ? "rms error" : "|error|"}${against}`;
  return tabulate(rows, [
    ["quadrature", "text", ({ rule }) => rule.label],
    ["level", "number", ({ level }) => levelText(level)],
    [summary.axis === "level" ? "branches" : "points", "number", ({ points }) => rounded && countText(points)],
    ["scenarios", "number", ({ scenarios }) => countText(scenarios)],
    ["value", "number", valueText],
    ["solver's bounds", "number", bracketText],
    [error, "number", (row) => row.error && errorText(row.error.rms, against !== "" && row.error.interval)],
    [
      "its interval",
      "number",
      ({ error }) =>
        (against !== "" || (full && error?.spread !== undefined)) && error?.interval && intervalText(error.interval),
    ],
    ["relative error", "number", ({ error }) => unit !== undefined && error && significant(error.rms / unit, 2)],
    ["bias", "number", ({ error }) => full && error?.spread !== undefined && significant(error.mean, 2)],
    ["spread", "number", ({ error }) => full && error?.spread !== undefined && significant(error.spread, 2)],
    ["note", "text", (row) => levelNote(row, row.rule)],
  ]);
}

/** A row for each rule. */
export function rateTable(summary: Summary): Table {
  return tabulate(summary.quadratures, [
    ["quadrature", "text", ({ label }) => label],
    ["rate of the error", "formula", ({ rate }) => rateText(rate)],
    ["levels fitted", "formula", fittedLevels],
    [`${sizeName(summary.axis)} for 1%`, "number", (rule) => neededText(rule, 0.01)],
    [`${sizeName(summary.axis)} for 0.1%`, "number", (rule) => neededText(rule, 0.001)],
    ["note", "text", ruleNote],
  ]);
}

/** To two digits, or to as many as the interval beside it if two would fall outside that. */
function errorText(rms: number, interval: Interval | false | undefined): string {
  const short = significant(rms, 2);
  if (!interval || (Number(short) >= interval[0] && Number(short) <= interval[1])) return short;
  return supported(rms, interval[1] - interval[0]);
}

function intervalText([low, high]: Interval): string {
  return limitsText({ low, high }, 0);
}

/** `0.2471 ± 0.0031`, to the digits that the runs and the solver support: seven of its scale at most. */
export function valueText(level: LevelSummary): string | undefined {
  const { value, scale = 0 } = level;
  return value && meanText(value, Math.max(gapOf(level), 10 ** (Math.floor(Math.log10(scale)) - 5)));
}

/** `[736.21, 736.29] certain`, where the bracket is wide enough to show. */
export function bracketText(level: LevelSummary): string | false {
  if (!level.bracket || gapOf(level) === 0) return false;
  const [low, high] = level.bracket.interval;
  return `${limitsText({ low, high }, 0)} ${level.bracket.bound}`;
}

/** The width of the solver's bracket, where it shows in the seven digits that a table prints. */
export function gapOf({ bracket, scale = 0 }: LevelSummary): number {
  const gap = bracket ? 2 * radiusOf(bracket.interval) : 0;
  return gap > 1e-6 * scale ? gap : 0;
}

export function fittedLevels({ levels, rate }: RuleSummary): string {
  if (!rate) return "";
  const names = levels.map(({ level, error }) => (error?.fit === "fitted" ? levelText(level) : ""));
  const span = names.slice(names.findIndex(Boolean), names.findLastIndex(Boolean) + 1);
  return span.length > 2 && span.every(Boolean) ? `${span[0]} to ${span.at(-1)}` : span.filter(Boolean).join(", ");
}

/** Leaves out the columns that would be empty. */
export function tabulate<Row>(rows: readonly Row[], fields: readonly Field<Row>[]): Table {
  const columns = fields
    .map(([heading, kind, text]) => ({ heading, kind, texts: rows.map((row) => text(row) || "") }))
    .filter(({ texts }) => texts.some(Boolean));
  return {
    columns: columns.map(({ heading, kind }) => ({ heading, kind })),
    rows: rows.map((_, i) => columns.map(({ texts }) => texts[i])),
  };
}
