import type { PointSet } from "../../../src/formats/points/point-set.js";
import { InputError, isInputError } from "../../../src/input/error.js";
import { sumOf } from "../../../src/numerics/sums.js";
import { sumsToOne } from "../../../src/numerics/weights.js";
import { checkedWeights, type SuppliedPoints } from "../../../src/quadrature/admission.js";
import { parseTable, type Table } from "../tables/table.js";

/** The points of a table, one to a row. All of it is checked at once. */
export function tableSet(text: string, file: string): PointSet {
  // Only plain headings mean anything here, so any code page will do.
  const table = parseTable(text, file, { encoding: "windows-1252", header: hasNumberedHeader(text) || undefined });
  const { coordinates, weights: written, warnings: doubts } = columnsOf(table, file);
  // The third of three points is often the mean of the others. A file of points takes no options to advise.
  const kept = table.warnings.filter((warning) => table.rowCount > 3 || !warning.includes("though it is the"));
  const warnings = [...kept.map((warning) => warning.replace(/ [^.]* the option "[^.]*\.$/, "")), ...doubts];
  const count = table.rowCount;
  const weights = written && Float64Array.from(written);
  const unequal = weights?.some((each) => Math.abs(each / weights[0] - 1) > 1e-9);

  function supplied(level: number, dimension: number): SuppliedPoints {
    const points = new Float64Array(level * dimension);
    for (let i = 0; i < level; i++) {
      for (let j = 0; j < dimension; j++) points[i * dimension + j] = coordinates[j][i];
    }
    return { dimension, points, warnings, source: file, placeOf: (row) => `${table.place(row)} (row ${row + 1})` };
  }
  checkedWeights({ ...supplied(count, coordinates.length), weights });

  function first(level: number, dimension: number): SuppliedPoints {
    if (!unequal) return supplied(level, dimension);
    if (level === count) return { ...supplied(level, dimension), weights };
    const advice = "For several levels, write a file for each and put {level} in the path.";
    throw new InputError(
      `${file}: its weights are unequal, so it can only be used whole, at level ${count} and not ${level}. ${advice}`,
    );
  }
  return { count, dimension: coordinates.length, first };
}

/**
 * Whether the file starts as pandas writes an array without its index: with the headings 0, 1, …, which are no point
 * inside the cube. Its next line has a decimal point, where a column of decimal commas that starts with 0,1 has none.
 */
function hasNumberedHeader(text: string): boolean {
  const [first, second = ""] = text.trimStart().split("\n", 2);
  const cells = first.trim().split(/[,;\t ]+/);
  const isNumbered = cells.every((cell, j) => cell === String(j) || (j > 0 && /^weights?$/i.test(cell)));
  if (cells.length === 1) return isNumbered && second.trim() === "0.0";
  return isNumbered && (second.includes(".") || !first.includes(","));
}

/** The numbers of a table of points, column by column. */
interface Columns {
  readonly coordinates: readonly (readonly number[])[];
  readonly weights?: readonly number[];
  readonly warnings: readonly string[];
}

const WEIGHT: RegExp = /^weights?$/i;
const COORDINATE: RegExp = /^u(\d+)$/i;
const LIKE_WEIGHT: RegExp = /^(p|w|wt|wgt|prob.*|weight.*)$/i;
const LIKE_INDEX: RegExp = /^(#|i|id|index|no?\.?|point|row|unnamed: \d+)$/i;

/**
 * The coordinates are the columns headed u1, u2, …, by their numbers. Where there are none they are the columns in
 * their order, without the weights, remarks, and any column that counts the rows.
 */
function columnsOf(table: Table, file: string): Columns {
  const all = Array.from({ length: table.columnCount }, (_, column) => column);
  const nameOf = (column: number): string => table.columnNames[column] ?? "";
  const [weight, again] = all.filter((column) => WEIGHT.test(nameOf(column)));
  if (again !== undefined) throw new InputError(`${file}: two columns are headed "weight".`);
  const numbered = numberedColumns(table.columnNames, file);
  const others = all.filter(
    (column) => column !== weight && !COORDINATE.test(nameOf(column)) && !isRemarks(table, column),
  );
  const chosen = (numbered.length > 0 ? numbered : others)
    .map((column) => ({ column, values: table.column(column) }))
    .filter(({ column, values }) => !countsRows(values, nameOf(column)));
  if (chosen.length === 0)
    throw new InputError(`${file}: there is no column of coordinates, which lie between 0 and 1.`);

  const warnings = mayStartWithHeading(table)
    ? [`The 0 on the first line of ${file} is read as a point. If it is a heading, change it to "u1".`]
    : [];
  const suspects = numbered.length > 0 ? others : [chosen[chosen.length - 1].column, chosen[0].column];
  const unheaded =
    weight === undefined && all.length > 1 ? suspects.find((column) => looksLikeWeights(table, column)) : undefined;
  if (unheaded !== undefined) {
    const name = nameOf(unheaded) ? JSON.stringify(nameOf(unheaded)) : unheaded + 1;
    warnings.push(
      `Column ${name} of ${file} sums to 1, but is not read as weights. If it should be, head it "weight".`,
    );
  }
  const coordinates = chosen.map(({ values }) => values);
  return { coordinates, weights: weight === undefined ? undefined : table.column(weight), warnings };
}

/** A gap or a repeat among the numbers is a mistyped heading, whose column would otherwise be passed over. */
function numberedColumns(names: readonly string[], file: string): number[] {
  const numbers = names.map((name) => Number(COORDINATE.exec(name)?.[1]));
  const columns = [...names.keys()].filter((column) => numbers[column] >= 0).sort((a, b) => numbers[a] - numbers[b]);
  for (const [i, column] of columns.entries()) {
    const expected = i === 0 ? Math.min(numbers[column], 1) : numbers[columns[i - 1]] + 1;
    if (numbers[column] === expected) continue;
    const fault =
      numbers[column] < expected ? `two columns are headed "${names[column]}"` : `no column is headed "u${expected}"`;
    throw new InputError(`${file}: ${fault}. Number the coordinates u1, u2, … without a gap.`);
  }
  return columns;
}

/** Words with no digit among them. A number that is mistyped or has a unit must still be refused. */
function isRemarks(table: Table, column: number): boolean {
  const rows = Array.from({ length: table.rowCount }, (_, row) => row);
  return rows.every((row) => !/[\d#]/.test(table.text(row, column))) && rows.some((row) => table.has(row, column));
}

/** Past 1 such a column cannot be a coordinate. Up to there only its heading tells. */
function countsRows(values: readonly number[], name: string): boolean {
  const [first] = values;
  const isCounting = (first === 0 || first === 1) && values.every((value, i) => value === first + i);
  return isCounting && (first + values.length > 2 || LIKE_INDEX.test(name));
}

/** A coordinate sums to about ν/2, so a column that sums to 1 was probably meant as weights, unless ν is tiny. */
function looksLikeWeights(table: Table, column: number): boolean {
  if (table.rowCount <= 3 && !LIKE_WEIGHT.test(table.columnNames[column] ?? "")) return false;
  try {
    return sumsToOne(sumOf(table.column(column)));
  } catch (error) {
    // A column that is not used may hold anything.
    if (isInputError(error)) return false;
    throw error;
  }
}

/** pandas heads a lone column 0. A sequence that starts at the origin goes on with 1/b, for its base b. */
function mayStartWithHeading(table: Table): boolean {
  const isLone = table.columnNames.length === 0 && table.columnCount === 1 && table.rowCount > 1;
  if (!isLone || table.text(0, 0) !== "0") return false;
  const base = 1 / table.number(1, 0);
  return !(Math.abs(base / Math.round(base) - 1) < 1e-5);
}
