// Trees from files: a study's `{ treeFile: path }`.
import { isAbsolute, resolve } from "node:path";
import type { Cells } from "../../src/formats/trees/columns.js";
import { readTree } from "../../src/formats/trees/read.js";
import { InputError, isInputError } from "../../src/input/error.js";
import { unknownName } from "../../src/input/unknown-name.js";
import { type Discretization, requiredLevel, type TreeMaker, type TreeRequest } from "../../src/tree/discretization.js";
import { shownPath } from "./paths.js";
import { type ParsedTable, parseTable } from "./tables/table.js";
import { type Reader, readData } from "./text.js";

const PLACEHOLDERS: readonly string[] = ["{level}", "{replication}"];
const FRACTION: RegExp = /^(\d+) ?\/ ?([1-9]\d*)$/;

/** The maker of the trees at `path`, which is relative to `directory`. It is randomized if the path holds {replication}. */
export function fileTrees(path: string, directory: string, reader: Reader = readData): TreeMaker {
  const unknown = path.match(/\{\w*\}/g)?.find((placeholder) => !PLACEHOLDERS.includes(placeholder));
  if (unknown) throw new InputError(`${path}: ${unknownName("placeholder", unknown, PLACEHOLDERS)}`);
  // A cell asks for its tree several times in a row, and a tree can be too large to keep more than one.
  let last: { readonly key: readonly unknown[]; readonly tree: Discretization } | undefined;
  return {
    name: path,
    randomized: path.includes("{replication}"),
    kind: "product",
    discretize(request): Discretization {
      const name = treeFileName(path, request);
      const text = reader(resolve(directory, name));
      const key = [name, text, request.process, request.horizon, request.reads];
      if (!last?.key.every((part, i) => part === key[i]))
        last = { key, tree: readTree(cellsOf(text, isAbsolute(name) ? shownPath(name) : name), request) };
      return last.tree;
    },
  };
}

/** A level with a count for each stage is written out, as in `tree-8x4x4.csv`. */
export function treeFileName(path: string, request: Pick<TreeRequest, "level" | "replication">): string {
  return path
    .replaceAll("{level}", () => [requiredLevel(request)].flat().join("x"))
    .replaceAll("{replication}", String(request.replication ?? 1));
}

/** Tells a tree's file from a file of points, by a heading that only a tree has. */
export function hasTreeHeadings(text: string): boolean {
  return /^[^#\n]*\b(parent|predecessor|ancestor|scenario|xi\.\p{L})/imu.test(text.slice(0, 2000));
}

function cellsOf(text: string, file: string): Cells {
  const table = tableOf(text, file);
  const headings = table.columnNames;
  const above = text.split("\n", Number(table.place(0).slice(file.length + 1)) - 1);
  const line = 1 + above.findLastIndex((each) => each.includes(headings[headings.length - 1]));
  const columns = new Map<number, Float64Array>();
  function numbers(column: number): Float64Array {
    const found = columns.get(column) ?? Float64Array.from(table.column(column));
    columns.set(column, found);
    return found;
  }
  function probabilities(column: number): Float64Array {
    if (!text.includes("/")) return numbers(column);
    return Float64Array.from({ length: table.rowCount }, (_, row) => {
      const [, numerator, denominator] = FRACTION.exec(table.text(row, column)) ?? [];
      return numerator ? Number(numerator) / Number(denominator) : table.number(row, column);
    });
  }
  return {
    headings,
    header: { path: file, line: line || above.length },
    rowCount: table.rowCount,
    warnings: [...table.warnings, ...summaryWarnings(table, text)],
    text: table.text,
    numbers,
    probabilities,
    place: (row) => ({ path: file, line: Number(table.place(row).slice(file.length + 1)) }),
  };
}

/** Only its name shows a row of totals: a last scenario may well have the sum of the others' probabilities. */
function endsInTotals(text: string): boolean {
  return /\n"?(grand )?(totals?|sum)\b.*[\s,;]*$/i.test(text.slice(-2000));
}

/** The last scenario may well be the mean of a low and a high one, so a row of means is never left out. */
function summaryWarnings(table: ParsedTable, text: string): string[] {
  const last = table.rowCount - 1;
  const place = table.place(last);
  if (endsInTotals(text))
    return [`${place}: what follows is named like a total, and is left out. If it is data, rename it.`];
  const cells = Array.from({ length: table.columnCount }, (_, column) => table.text(last, column));
  const label = cells.find((cell) => /^(average|avg|mean)\b/i.test(cell));
  return label ? [`${place}: "${label}" is read as data. Delete it if it only sums up the rows above.`] : [];
}

/** Left to itself the reader finds a header in a comment, as NumPy writes it; and when told, one made of numbers. */
function tableOf(text: string, file: string): ParsedTable {
  const options = { rowNames: false, totals: endsInTotals(text), missing: Number.NaN };
  try {
    const table = parseTable(text, file, options);
    if (table.columnNames.length > 0) return table;
  } catch (error) {
    if (!isInputError(error)) throw error;
  }
  return parseTable(text, file, { ...options, header: true });
}
