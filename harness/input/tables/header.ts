// Tells a table's header, and a row of units under it, from its rows.
import { InputError } from "../../../src/input/error.js";
import { legible } from "../encoding.js";
import type { Grid, Sheet } from "./grid.js";
import { currencyIn, isMissing, isNumeral, isWord } from "./numerals.js";

type Pattern = (numbers: readonly number[]) => boolean;

const isYears: Pattern = (numbers) =>
  numbers.every((number) => number >= 1900 && number <= 2200) && new Set(numbers).size === numbers.length;
const isRising: Pattern = (numbers) =>
  numbers.length > 1 && numbers.every((number, i) => i === 0 || number > numbers[i - 1]);
const isCounting: Pattern = (numbers) => numbers.length > 1 && numbers.every((number, i) => number === numbers[0] + i);
/** Years a few apart, or three or more periods from 0 or 1. Capacities such as 2000, 1950 are neither. */
const isCalendar: Pattern = (numbers) =>
  (isYears(numbers) && numbers.every((number, i) => i === 0 || Math.abs(number - numbers[i - 1]) <= 10)) ||
  (isCounting(numbers) && numbers.length > 2 && numbers[0] <= 1);

/** A mistyped number must not pass for a heading, or its row would vanish. */
export function isHeading(cell: string): boolean {
  return isWord(cell) && !/(^|\s)[^\p{L}\d\s]?\d*[.,]\d|^#.*[!?]$/u.test(cell);
}

/** Whether the first row of a table names its columns. One that could be a header or a row is refused. */
export function isHeader({ grid, file, delimiter, warn }: Sheet, first: number, rest: readonly number[]): boolean {
  const cells = grid.cells(first).slice(0, grid.filledWidth(first));
  // An accountant's (80,5) without quotes is cut into two words.
  if (
    delimiter === "," &&
    cells
      .join()
      .match(/(?<=^|,)\([^()]*,[^()]*\)(?=,|$)/g)
      ?.some(isNumeral)
  )
    return false;
  const numeric = [...cells.keys()].filter((j) => isNumeral(cells[j]));
  const headed = [...cells.keys()].filter((j) => isHeading(cells[j]));
  const doubt = (why: string): void =>
    warn(first, `${shown(cells)} is read as the header, since ${why}. If it is a row, set the option "header".`);
  if (numeric.length === 0) {
    const overNumbers = cells.filter((cell, j) => cell !== "" && holdsNumbers(grid, rest, j));
    const mayBeRow = overNumbers.length > 0 && overNumbers.every((cell) => isMissing(cell) || isLikeValue(cell));
    if (headed.length > 0 && mayBeRow) doubt("it has no number");
    return headed.length > 0;
  }
  if (rest.length === 0) return false;

  const isPrice = (j: number): boolean =>
    currencyIn(cells[j]) !== undefined && !/[.,]/.test(cells[j]) && !rest.some((row) => currencyIn(grid.cell(row, j)));
  if (numeric.every(isPrice)) {
    doubt("no row has a currency");
    return true;
  }

  const fits = (pattern: Pattern, row: number): boolean =>
    numeric.every((j) => /^\d+$/.test(grid.cell(row, j))) && pattern(numeric.map((j) => Number(grid.cell(row, j))));
  const standsOut = (pattern: Pattern): boolean => fits(pattern, first) && !rest.some((row) => fits(pattern, row));
  const isWhole = fits(() => true, first);
  const wordsOverNumbers = headed.filter((j) => rest.some((row) => isNumeral(grid.cell(row, j)))).length;
  const corner = numeric[0] - 1;
  // A cross table has nothing in its corner, or a word over the names of its rows.
  const isBlankCorner = cells[corner] === "" && rest.every((row) => grid.cell(row, corner));
  const isWordCorner = headed.includes(corner);

  if (isWhole && wordsOverNumbers > 1) return true;
  if ((isBlankCorner || wordsOverNumbers > 0) && [isYears, isCounting].some((each) => fits(each, first))) return true;
  if (isBlankCorner && (standsOut(isRising) || cells.join() === ",0")) return true;
  if (isWordCorner && numeric.length > 1 && standsOut(isCalendar)) return true;
  const isDoubtful =
    wordsOverNumbers > 0 ||
    isBlankCorner ||
    (isWhole && isWordCorner) ||
    [isYears, isRising, isCounting].some(standsOut);
  if (!isDoubtful) return false;
  const advice = 'Name the columns in words, or set the option "header".';
  throw new InputError(`${file}:${grid.line(first)}: is ${shown(cells)} a header or a row? ${advice}`);
}

/** The start of a row, for a message. */
export function shown(cells: readonly string[]): string {
  const filled = cells.filter((cell) => cell !== "");
  return JSON.stringify(legible(filled.slice(0, 4).join(" ")) + (filled.length > 4 ? " …" : ""));
}

/** What the column of row names has in a row of units. */
const UNITS_LABEL: RegExp =
  /^(units?|einheit(en)?|unités?|unidade?s?|unidades|unità|yksikkö|eenheid|enhet|单位|単位):?$/i;
const SYMBOL: RegExp =
  /^(?:\d+ |[kMGT]|m?m|bn )?(?:Wh?|W[a-z]{2,4}|J|VA|V|[kcdh]?m[23²³]?|k?g|t|[lL]|s|min|h|ha|bbl|[bB]tu|BTU|USD|EUR|GBP|CHF|BRL|pcs|pu|p\.u\.|(?:unit|hour|day|week|month|year|ton|tonne)s?)$/;

/** Units that just as often head a column. */
const LIKE_HEADING: RegExp = /^(unit|hour|day|week|month|year)$/;
/** A fraction, a limit, a rough amount, or a word for a missing value. */
const LIKE_VALUE: RegExp =
  /^[-+−]?\d+(\/\d+$|\s?[°¢])|^[<>~≈≤≥]=?\s?\p{Sc}?\d|^\p{Sc}\s?(?!10{3})\d|^#\p{L}\/\p{L}$|^[([]?(n[./] ?[acdv]\.?|k\. ?A\.|none|blank|missing|unknown)[)\]]?$/iu;
/** A number at the start, but not as in 1/h, 1000 t, 10^6 m³ or 2015 USD/t. */
const QUANTITY: RegExp = /^(?!1\/\p{L}|1?0{3,}\s|10[\^³⁶⁹]|(19|20)\d\d\s?(USD|EUR|\p{Sc}))[-+−]?\d/u;

function hasUnit(cell: string): boolean {
  return /^[[(].*[\])]$|[\p{Sc}%°]|\S\/\S| per /u.test(cell) || SYMBOL.test(cell);
}

/** Whether a word stands for a value: `1/2`, `<5%`, `5 kg`, `n/d`. Taken for a heading or a unit, its row would vanish. */
export function isLikeValue(cell: string): boolean {
  return LIKE_VALUE.test(cell) || (QUANTITY.test(cell) && hasUnit(cell));
}

/** Whether a cell is plainly a unit: in brackets, a ratio, a currency, or a common symbol. */
function isUnit(cell: string): boolean {
  return isHeading(cell) && hasUnit(cell) && !isLikeValue(cell);
}

/** An amount that may be a unit: `1000 EUR`, `$000`, `2015 USD`. */
function isScale(cell: string): boolean {
  return currencyIn(cell) !== undefined && /^\D*(1?([ ,.']?000)+|(19|20)\d\d)\D*$/.test(cell);
}

/** Whether most of what a row holds is plainly units. */
export function isMostlyUnits(cells: readonly string[]): boolean {
  const filled = cells.filter((cell) => !isMissing(cell));
  return 2 * filled.filter(isUnit).length > filled.length;
}

/** How many rows show which columns hold numbers. */
const SAMPLE_ROWS: number = 20;

function holdsNumbers(grid: Grid, rows: readonly number[], column: number): boolean {
  return rows.slice(0, SAMPLE_ROWS).some((row) => isNumeral(grid.cell(row, column)));
}

/**
 * Whether the row under the header gives units: it has words over numbers, and no number. Words that are not plainly
 * units may stand for missing data, so then a row with a name is a row, and one without gets a warning. Where blanks
 * part the cells they may also be the header, under a title of as many words.
 */
export function isUnitsRow(
  { grid, file, delimiter, options, warn }: Sheet,
  [row, ...below]: readonly number[],
): boolean {
  const cells = grid.cells(row);
  const isNumeric = cells.map((_, j) => holdsNumbers(grid, below, j));
  const words = cells.filter((cell, j) => isNumeric[j] && !isMissing(cell));
  // A dash is the unit of a pure number, and also a missing value.
  const mayBeDashes = options.missing === undefined && below.length > 0 && cells.length > 1;
  const isDashes = mayBeDashes && cells.every((cell) => /^[-–—]$/.test(cell));
  const names = cells.filter((cell, j) => !isNumeric[j] && !isMissing(cell));
  const isLabelled = UNITS_LABEL.test(names[0] ?? "");
  const ask = (other: string): InputError =>
    new InputError(`${file}:${grid.line(row)}: is ${shown(cells)} a row of units, or ${other}`);
  const scales = cells.filter((cell, j) => isScale(cell) && isNumeric[j] && !currencyIn(grid.cell(below[0], j)));
  const isScaled = scales.length > 0 && words.every((word) => scales.includes(word) || isUnit(word));
  if (isScaled && (isLabelled || names.every(isUnit))) throw ask('of amounts? Set the option "units".');
  if (!isDashes && (words.length === 0 || !words.every(isHeading) || cells.some(isNumeral))) return false;
  if (words.some(isLikeValue)) return false;
  const mayBeHeader = delimiter === " " && cells.every(isWord);
  const isPlain = (cell: string): boolean => isUnit(cell) && !(mayBeHeader && LIKE_HEADING.test(cell));
  if (isLabelled ? !mayBeHeader || words.every(isPlain) : !isDashes && [...names, ...words].every(isPlain)) return true;
  if (mayBeHeader && names.length === 0) throw ask(`the header? ${UNTITLE}`);
  if (!isLabelled && !isMostlyUnits(words) && (names.length > 0 || words.some((word) => /\d/.test(word)))) return false;
  const advice = mayBeHeader ? `It may be the header. ${UNTITLE}` : 'Set the option "units" to say which it is.';
  warn(row, `${shown(cells)} is read as units, and is not a row. ${advice}`);
  return true;
}

const UNTITLE: string = 'If the line above it is a title, start that with #. If not, set the option "units".';
