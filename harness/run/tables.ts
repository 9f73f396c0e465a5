// The text of results.csv and evaluation.csv. Both have a row for each cell.
import Papa from "papaparse";
import { costsOf } from "../../src/evaluate/costs.js";
import { type LevelEvaluation, levelEvaluation } from "../analysis/evaluation.js";
import { evidenceOf } from "../analysis/evidence.js";
import { levelName } from "../analysis/levels.js";
import { errorOf, type Summary } from "../analysis/summary.js";
import { type CellResult, casesIn, type Stored, type StoredStudy } from "../store/results.js";
import { valueText } from "../study/cases.js";

type Field = string | number | undefined;
/** `place` is that of the row's case. */
type Column<Row> = readonly [name: string, of: (row: Row, place: number) => Field];
type Evaluated = Pick<CellResult, "quadrature" | "replication" | "evaluation"> & LevelEvaluation;

const ROWS_AT_ONCE: number = 1000;

/** `summaries` has one for each case. */
export function resultsTable(stored: Stored, summaries: readonly Summary[]): Iterable<string> {
  const variables = new Set(casesIn(stored).flatMap(({ study }) => study.problem.firstStage));
  const columns: Column<CellResult>[] = [
    ["quadrature", (cell) => cell.quadrature],
    ["level", (cell) => levelName(cell.level)],
    ["replication", (cell) => cell.replication],
    ["points", (cell) => Math.max(1, ...cell.branching)],
    ["branching", (cell) => cell.branching.join("x")],
    ["nodes", (cell) => cell.nodes],
    ["scenarios", (cell) => cell.scenarios],
    ["solver", (cell) => cell.solver],
    ["status", (cell) => cell.status],
    ["reason", (cell) => oneLine(cell.reason)],
    ["value", (cell) => cell.value],
    ["lower", (cell) => cell.lower],
    ["upper", (cell) => cell.upper],
    ["bound", (cell) => cell.bound],
    ["error", (cell, place) => errorOf(cell, summaries[place])],
    ["build_seconds", (cell) => cell.buildSeconds],
    ["solve_seconds", (cell) => cell.solveSeconds],
    ...[...variables].map(
      (name): Column<CellResult> => [
        `x0.${name}`,
        ({ firstStage }) => (Object.hasOwn(firstStage, name) ? firstStage[name] : undefined),
      ],
    ),
  ];
  return table(stored, columns, ({ cells }) => cells);
}

export function evaluationTable(stored: Stored): Iterable<string> {
  const columns: Column<Evaluated>[] = [
    ["quadrature", (row) => row.quadrature],
    ["level", (row) => levelName(row.level)],
    ["replication", (row) => row.replication],
    ["paths", ({ policy }) => policy?.paths],
    ...(["infeasible", "unbounded", "failed", "time-limit"] as const).map(
      (status): Column<Evaluated> => [
        status.replace("-", "_"),
        ({ policy }) => policy && (policy.failures?.[status] ?? 0),
      ],
    ),
    ["policy", ({ policy }) => policy?.value?.mean],
    ["policy_low", ({ policy }) => policy?.value?.interval?.[0] ?? policy?.value?.mean],
    ["policy_high", ({ policy }) => policy?.value?.interval?.[1] ?? policy?.value?.mean],
    ["gap_low", ({ gap }) => gap?.low],
    ["gap_high", ({ gap }) => gap?.high],
    ["seconds", ({ evaluation }) => evaluation?.seconds],
    ["reason", ({ policy }) => oneLine(policy?.reason)],
  ];
  return table(stored, columns, (each) => {
    const evidence = evidenceOf(each);
    return each.cells.map((cell): Evaluated => {
      const costs = cell.evaluation && costsOf([cell.evaluation], evidence.sign);
      return { ...cell, bound: undefined, ...levelEvaluation({ level: cell.level, cells: [cell], costs }, evidence) };
    });
  });
}

/** In parts. With several problems each row ends in its case and that case's swept parameters. */
function* table<Row>(
  stored: Stored,
  columns: readonly Column<Row>[],
  rowsOf: (each: StoredStudy) => readonly Row[],
): Iterable<string> {
  const swept = "cases" in stored ? stored.swept.map(({ name }) => name) : undefined;
  const headings = swept ? ["case", ...swept.map((name) => `case.${name}`)] : [];
  // Quoting is slow, and a column repeats the same few words.
  const quoted = new Map<string, string>();
  function fieldOf(value: Field): string {
    if (typeof value !== "string") return String(value ?? "");
    // A spreadsheet would run text that starts like a formula, so such text gets an apostrophe.
    let field = quoted.get(value);
    if (field === undefined) {
      field = Papa.unparse([[value]], { escapeFormulae: /^[=+\-@\t\r]/ });
      quoted.set(value, field);
    }
    return field;
  }

  let lines = [[...columns.map(([name]) => name), ...headings].map(fieldOf).join(",")];
  for (const [place, each] of casesIn(stored).entries()) {
    const values = swept?.map((name) => each.parameters?.[name]);
    const fields = values ? [each.label, ...values.map((v) => (typeof v === "number" ? v : valueText(v)))] : [];
    const ending = fields.map((field) => `,${fieldOf(field)}`).join("");
    for (const row of rowsOf(each)) {
      if (lines.length === ROWS_AT_ONCE) {
        yield `${lines.join("\n")}\n`;
        lines = [];
      }
      lines.push(columns.map(([, of]) => fieldOf(of(row, place))).join(",") + ending);
    }
  }
  yield `${lines.join("\n")}\n`;
}

function oneLine(text?: string): string | undefined {
  return text?.replace(/\s*\n\s*/g, " ");
}
