import { counted } from "../../../src/input/counts.js";
import { COMPARED_SIZES, LARGEST_RATIO } from "../../../src/statistics/error-ratio.js";
import { radiusOf } from "../../../src/statistics/mean.js";
import { levelText } from "../../../src/tree/level.js";
import type { CaseSummary, CasesSummary } from "../../analysis/cases.js";
import { errorUnit } from "../../analysis/error-unit.js";
import { groupBy } from "../../analysis/groups.js";
import type { RankedRule } from "../../analysis/ranking.js";
import type { LevelSummary, RuleSummary } from "../../analysis/summary.js";
import { notationFor, printTables } from "../print/study-tables.js";
import type { PrintTable } from "../print/table.js";
import { significant, slopeText } from "../text/numbers.js";
import { type Table, tabulate, valueText } from "../text/tables.js";
import { plainTable, printable } from "../text/terminal.js";
import { AXIS_NAMES, cellCount, sentences, shortfallText } from "../text/wording.js";

/** The rules side by side in one block of a printed table. */
const MOST_RULES: number = 5;
/** The cases that a terminal lists, and that a note names. */
const MOST_LISTED: number = 40;
const MOST_NAMED: number = 5;

/** The report's first words: which rule is best, by how much, and whether that is real. */
export function rankingFinding({ ranking, relativeTo, confidence }: CasesSummary): string {
  const [best, ...others] = ranking;
  if (!best) return "No case has errors to compare, so there is no ranking.";
  if (best.wrongLimit) return "No rule tends to the true optimum in every case, so none is the best.";
  const count = best.factors.length;
  const over = count === 1 ? "In the one case that can be ranked" : `Over ${count} cases`;
  if (others.length === 0) return `${over} there is one rule, and so nothing to rank.`;
  if (best.unmatched.length === others.length) return "No two rules have errors at a common size, so none is the best.";
  const interval = best.interval && ` (${100 * confidence}% interval ${best.interval.map(ratioText).join(" to ")})`;
  const amount =
    best.quadrature === relativeTo || best.ratio === undefined
      ? ""
      : `: ${ratioText(best.ratio)} times that of ${relativeTo}${interval ?? ""}`;
  const contenders = others.flatMap(({ wrongLimit, quadrature }) => (wrongLimit ? [] : quadrature));
  const unmatched = contenders.filter((label) => best.unmatched.includes(label));
  const rivals = contenders.filter((label) => !unmatched.includes(label));
  const tied = rivals.filter((label) => !best.beats.includes(label));
  const wrong = contenders.length < others.length ? " of the rules that tend to the true optimum" : "";
  return sentences(
    `${over}, ${best.quadrature} has the least error${wrong}${amount}.`,
    amount && best.cases < count && `That rests on ${counted(best.cases, "case")}.`,
    amount &&
      best.capped > 0 &&
      `In ${counted(best.capped, "case")} the factor is over ${LARGEST_RATIO}, and counts as that.`,
    tied.length > 0
      ? `${others.length > 1 ? "Allowing for the number of comparisons, it" : "It"} cannot be told apart from ${tied.join("; ")}.`
      : rivals.length > 0 &&
          `Its lead over each ${unmatched.length > 0 ? "rule that it was compared with" : "other rule"} is real.`,
    unmatched.length > 0 && `It has no error at a common size with ${unmatched.join("; ")}.`,
  );
}

function ratioText(ratio: number): string {
  return ratio >= 100 ? String(Math.round(ratio)) : significant(ratio, 2);
}

export function rankingTable({ ranking, relativeTo, confidence }: CasesSummary): Table {
  const placeOf = (label: string): number => ranking.findIndex(({ quadrature }) => quadrature === label) + 1;
  const isBest = (factor: number | null): boolean => factor !== null && factor < 1.001;
  const remark = ({ wrongLimit, ratio, cases, capped, factors }: RankedRule): string =>
    [
      wrongLimit && `wrong limit: ${wrongLimit}`,
      ratio === undefined
        ? `no error at a size of ${relativeTo}`
        : cases < factors.length && `in ${cases} of ${factors.length} cases`,
      capped > 0 && `capped in ${counted(capped, "case")}`,
    ]
      .filter(Boolean)
      .join("; ");
  return tabulate(ranking, [
    ["quadrature", "text", ({ quadrature }) => quadrature],
    ["rank", "number", ({ quadrature }) => String(placeOf(quadrature))],
    ["error ratio", "number", ({ ratio }) => ratio !== undefined && ratioText(ratio)],
    [
      `${100 * confidence}% interval`,
      "formula",
      ({ interval }) => interval && `[${interval.map(ratioText).join(", ")}]`,
    ],
    ["cases won", "number", ({ factors }) => String(factors.filter(isBest).length)],
    ["really better than", "formula", ({ beats }) => rangesText(beats.map(placeOf))],
    ["note", "text", remark],
  ]);
}

/** `2, 4–7`. */
function rangesText(places: readonly number[]): string {
  const sorted = places.toSorted((a, b) => a - b);
  const runs = groupBy([...sorted.entries()], ([i, place]) => place - i);
  return [...runs.values()]
    .map((run) => (run.length > 1 ? `${run[0][1]}–${run[run.length - 1][1]}` : run[0][1]))
    .join(", ");
}

/** How to read the ranking. */
export function rankingNote({ relativeTo, ranking, cases }: CasesSummary): string {
  const estimated = cases.some(({ reference }) => reference?.source === "estimate");
  return sentences(
    `The ratio is a rule's error over that of ${relativeTo} at the same size, pooled over the ${COMPARED_SIZES} finest sizes that both reach, as a geometric mean over the cases. A case counts for a factor of ${LARGEST_RATIO} at most.`,
    ranking.some(({ interval }) => interval)
      ? `The interval allows for the choice of cases${estimated ? ", the estimated references" : ""} and the noise of the runs.`
      : "Nothing measures the noise, so there is no interval: that takes several cases or replications.",
    ranking.some(({ beats }) => beats.length > 0) &&
      "“Really better than” lists ranks, and allows for the number of comparisons.",
    ranking.some(({ ratio = Infinity, wrongLimit }, i) => !wrongLimit && ratio < (ranking[i - 1]?.ratio ?? 0)) &&
      "A rule ranks above any that it really beats at their common sizes, even with a larger ratio.",
  );
}

/** One for each reason for which cases are left out. */
export function unrankedNotes({ unranked }: CasesSummary): string[] {
  const groups = [...groupBy(unranked, ({ reason }) => reason)];
  const notes = groups.slice(0, MOST_LISTED).map(([reason, group]) => {
    const more = group.length > MOST_NAMED ? `; and ${group.length - MOST_NAMED} more` : "";
    const labels = group.slice(0, MOST_NAMED).map(({ label }) => label);
    return `Left out of the ranking: ${labels.join("; ")}${more}. ${group.length > 1 ? "For each, " : "There, "}${reason}.`;
  });
  return groups.length > MOST_LISTED ? [...notes, "And more: summary.json lists them all as `unranked`."] : notes;
}

/** A table with a row for each case and a column for each rule, and what its marks mean. */
export interface CaseTable {
  readonly table: Table;
  readonly caption: string;
  /** The columns before the rules'. */
  readonly leading: number;
}

type Mark = readonly [sign: string, meaning: string];

const WRONG_LIMIT: Mark = ["‖", "The rule has a wrong limit: it does not tend to the true optimum."];

/** Collects the marks that a table uses, for its caption. */
function marker(): { marked(text: string, ...marks: (Mark | false)[]): string; notes(): string[] } {
  const used = new Map<string, string>();
  return {
    marked(text, ...marks): string {
      const own = marks.filter((mark) => mark !== false);
      for (const [sign, meaning] of own) used.set(sign, meaning);
      return own.length > 0 ? `${own.map(([sign]) => sign).join("")}\u00a0${text}` : text;
    },
    notes: () => [...used].map(([sign, meaning]) => `${sign}\u00a0${meaning}`),
  };
}

function byRule(
  { cases }: CasesSummary,
  first: readonly (readonly [heading: string, text: (each: CaseSummary) => string])[],
  text: (rule: RuleSummary, each: CaseSummary) => string,
): Table {
  const labels = [...new Set(cases.flatMap(({ quadratures }) => quadratures.map(({ label }) => label)))];
  const cell = (each: CaseSummary, label: string): string => {
    const rule = each.quadratures.find((own) => own.label === label);
    const statuses = [...new Set(rule?.levels.flatMap(({ counts }) => Object.keys(counts)))];
    if (rule && statuses.includes("optimal")) return text(rule, each);
    const isSkipped = each.skipped?.some(({ quadrature }) => quadrature === label);
    return statuses.length > 1 ? "no optimum" : (statuses[0] ?? (isSkipped ? "skipped" : "not run"));
  };
  return {
    columns: [
      { heading: "case", kind: "text" },
      ...[...first.map(([heading]) => heading), ...labels].map((heading) => ({ heading, kind: "number" as const })),
    ],
    rows: cases.map((each) => [
      each.label,
      ...first.map(([, of]) => of(each)),
      ...labels.map((label) => cell(each, label)),
    ]),
  };
}

const finestOf = ({ levels }: RuleSummary): LevelSummary | undefined => levels.findLast(({ value }) => value);

/** The finest level of most of a case's rules. */
function usualLevel({ quadratures }: CaseSummary): string {
  const names = quadratures.flatMap((rule) => finestOf(rule) ?? []).map(({ level }) => levelText(level));
  return [...groupBy(names, String)].sort(([, a], [, b]) => b.length - a.length)[0]?.[0] ?? "";
}

/** Each rule at its finest level with an optimum. `of` says what is shown of that. */
function finestTable(
  summary: CasesSummary,
  caption: string,
  of: (level: LevelSummary, each: CaseSummary) => readonly [text: string, ...marks: (Mark | false)[]],
): CaseTable {
  const { marked, notes } = marker();
  let others = false;
  const table = byRule(summary, [["ν", (each) => usualLevel(each).replaceAll("x", "×")]], (rule, each) => {
    const level = finestOf(rule) as LevelSummary;
    const partial = Object.keys(level.counts).length > 1 || level.missing > 0;
    const text = marked(
      ...of(level, each),
      partial && ["∗", "Not every run has an optimal value."],
      Boolean(rule.wrongLimit) && WRONG_LIMIT,
    );
    if (levelText(level.level) === usualLevel(each)) return text;
    others = true;
    return `${text} (${levelText(level.level).replaceAll("x", "×")})`;
  });
  return {
    table,
    leading: 2,
    caption: sentences(caption, others && "A rule whose finest level is another has that in parentheses.", ...notes()),
  };
}

export function errorTable(summary: CasesSummary, relative: boolean = true): CaseTable {
  const units = new Map(summary.cases.map((each) => [each, relative ? errorUnit(each) : 1]));
  const written = notationFor(
    summary.cases.flatMap((each) =>
      each.quadratures.flatMap((rule) => (finestOf(rule)?.error?.rms ?? 0) / (units.get(each) ?? 1)),
    ),
  );
  const caption = `Error of the optimal value at the finest level${relative ? ", relative to the case's reference value" : ""}. For a randomized rule it is the root mean square over the runs.`;
  return finestTable(summary, caption, ({ error }, each) => {
    if (!error) return ["no reference"];
    return [
      written(error.rms / (units.get(each) ?? 1)),
      (error.fit === "solver" || (error.fit !== "reference" && error.rms <= error.resolution)) && [
        "†",
        "Within the solver's tolerance.",
      ],
      error.fit === "reference" && ["‡", "Within the uncertainty of an estimated reference."],
      error.fit !== "reference" && each.reference?.source === "estimate" && ["§", "Against an estimated reference."],
      !units.get(each) && ["¶", "Absolute, since the reference may be 0."],
    ];
  });
}

export function rateTable(summary: CasesSummary): CaseTable {
  const { marked, notes } = marker();
  const table = byRule(summary, [], ({ rate, wrongLimit }, { reference }) => {
    if (!rate) return "no fit";
    const text = slopeText(rate.slope) + (rate.interval ? ` ± ${radiusOf(rate.interval).toFixed(2)}` : "");
    return marked(
      text,
      !rate.clear && ["†", "No clear rate."],
      Boolean(wrongLimit) && WRONG_LIMIT,
      reference?.source === "estimate" && ["§", "Against an estimated reference."],
    );
  });
  const axes = [...new Set(summary.cases.map(({ axis }) => AXIS_NAMES[axis]))].join(" or ");
  const caption = `Rates of convergence: the slope of the error against ${axes} on logarithmic axes, ± the radius of its ${100 * summary.confidence}% interval.`;
  return { table, leading: 1, caption: sentences(caption, ...notes()) };
}

/** The ranking, and the values, errors and rates of all cases. Their CSV has every level. */
export function printCaseTables(summary: CasesSummary, relative: boolean = true): PrintTable[] {
  const own = summary.cases.map((each) => printTables(each, [], relative));
  const values = finestTable(summary, "Optimal value at the finest level.", (level) => [valueText(level) ?? ""]);
  const named = { values, errors: errorTable(summary, relative), rates: rateTable(summary) };
  const records = tabulate(summary.ranking, [
    ["quadrature", "text", ({ quadrature }) => quadrature],
    ["ratio", "number", ({ ratio }) => ratio !== undefined && significant(ratio, 3)],
    ["low", "number", ({ interval }) => interval && significant(interval[0], 3)],
    ["high", "number", ({ interval }) => interval && significant(interval[1], 3)],
    ["cases", "number", ({ cases }) => String(cases)],
    ["beats", "text", ({ beats }) => beats.join("; ")],
    ["wrong limit", "text", ({ wrongLimit }) => wrongLimit],
  ]);
  const caption = sentences("Ranking of the rules.", rankingNote(summary), ...unrankedNotes(summary));
  return [
    { name: "ranking", caption, blocks: [rankingTable(summary)], records },
    ...Object.entries(named).map(([name, table]): PrintTable => {
      const parts = own.map((tables, i) => {
        const part = tables.find((each) => each.name === name)?.records;
        return part && name === "errors" ? flagged(part, relative && errorUnit(summary.cases[i]) !== undefined) : part;
      });
      return { name, caption: table.caption, blocks: blocksOf(table), records: stacked(summary.cases, parts) };
    }),
  ];
}

/** A CSV file has no footnote to say that a case's errors are absolute. */
function flagged({ columns, rows }: Table, relative: boolean): Table {
  return {
    columns: [...columns, { heading: "relative", kind: "text" }],
    rows: rows.map((row) => [...row, String(relative)]),
  };
}

function blocksOf({ table: { columns, rows }, leading }: CaseTable): Table[] {
  const count = Math.ceil((columns.length - leading) / MOST_RULES);
  const width = Math.ceil((columns.length - leading) / count);
  return Array.from({ length: count }, (_, i) => {
    const kept = (_: unknown, j: number): boolean => j < leading || Math.floor((j - leading) / width) === i;
    return { columns: columns.filter(kept), rows: rows.map((row) => row.filter(kept)) };
  });
}

/** The cases' tables one under the other, with the columns that name a case after their own, as in results.csv. */
function stacked(cases: readonly CaseSummary[], tables: readonly (Table | undefined)[]): Table {
  const columns = [
    ...new Map(tables.flatMap((table) => table?.columns ?? []).map((column) => [column.heading, column])).values(),
  ];
  const swept = Object.keys(cases[0].parameters);
  const isNumber = (name: string): boolean => cases.every(({ parameters }) => typeof parameters[name] === "number");
  const rows = cases.flatMap(({ label, parameters }, i) => {
    const places = columns.map(({ heading }) => tables[i]?.columns.findIndex((own) => own.heading === heading) ?? -1);
    const values = swept
      .map((name) => parameters[name])
      .map((value) => (typeof value === "string" ? value : JSON.stringify(value)));
    return tables[i]?.rows.map((row) => [...places.map((j) => row[j] ?? ""), label, ...values]) ?? [];
  });
  const names = swept.map((name) => ({ heading: `case.${name}`, kind: isNumber(name) ? "number" : "text" }) as const);
  return { columns: [...columns, { heading: "case", kind: "text" }, ...names], rows };
}

/** The ranking and the errors as plain text, with no line break at the end. */
export function casesText(summary: CasesSummary, relative?: boolean): string {
  const { title, cases, ranking } = summary;
  const errors = errorTable(summary, relative);
  const blocks = [
    printable(`${title}: ${rankingFinding(summary)}`),
    ranking.length > 1 && [plainTable(rankingTable(summary)), printable(rankingNote(summary))],
    unrankedNotes(summary).map(printable).join("\n"),
    cases.length <= MOST_LISTED && [...blocksOf(errors).map(plainTable), errors.caption],
    shortfallNote(summary),
  ];
  return blocks.flat().filter(Boolean).join("\n\n");
}

/** Over all cases, where some cell is not optimal. */
export function shortfallNote({ cases }: CasesSummary): string | false {
  const counts: Record<string, number> = {};
  for (const [status, count] of cases.flatMap((each) => Object.entries(each.counts)))
    counts[status] = (counts[status] ?? 0) + count;
  const missing = cases.reduce((sum, each) => sum + each.missing, 0);
  const shortfall = shortfallText(counts, missing);
  return shortfall !== "" && `${counts.optimal ?? 0} of ${cellCount(counts, missing)} cells are optimal; ${shortfall}.`;
}
