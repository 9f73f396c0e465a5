// Finds the rows of sums and means that spreadsheets have under their data.
import type { Sheet } from "./grid.js";
import { shown } from "./header.js";
import type { Layout } from "./layout.js";
import { type DecimalMark, isNumeral, lastPlaceOf, numberIn } from "./numerals.js";

const SUMS: string =
  "(sub|grand )?totals?|sums?|summe|gesamt|insgesamt|totale|totaal|totalt|somme|somma|soma|suma|summa|razem|celkem|" +
  "toplam|yhteensä|итого|всего|合计|总计|合計|Σ";
const MEANS: string =
  "average|avg|mean|overall|mittel(wert)?|durchschnitt|moyenne|media|média|promedio|gemiddelde?|keskiarvo|" +
  "medel(värde)?|średnia|среднее|平均|Ø";
/** A label that is such a word and no more. */
const NAMED_SO: RegExp = new RegExp(`^(${SUMS}|average|mean):?$`, "iu");
/** A label that has such a word in it: "Total demand". */
const SUMMARY: RegExp = new RegExp(`(?<!\\p{L})(${SUMS}|${MEANS})(?!\\p{L})`, "iu");
const MEAN: RegExp = new RegExp(`(?<!\\p{L})(${MEANS})(?!\\p{L})`, "iu");
/** Rows that stand with a sum or a mean. */
const STATISTIC: RegExp = /^(min(imum)?|max(imum)?|median|count|var(iance)?|sd|st(an)?d(ard)?\W*(dev\w*)?|stdev)\W*$/i;

const MOST_SUMMARY_ROWS: number = 8;
/** The weighted means and ratios that may stand beside each sum. In a wider row one sum may be chance. */
const MOST_BESIDE_SUM: number = 4;
/** Rounding is not believed to move a sum, or a mean that has no label, by more than this share. */
const MOST_ROUNDING: number = 0.05;

/** In how many of its columns a row is the sum or the mean of the rows above. */
interface Agreement {
  readonly sums: number;
  readonly means: number;
  readonly differing: number;
  /** Columns in which all numbers are equal, so that the last is their mean whatever the row is. */
  readonly constant: number;
  /** Whether a column numbers the rows, and goes on through this one as it would through data. */
  readonly isNumbered: boolean;
  readonly kind: "sum" | "mean";
}

/**
 * How many of the rows are data. The rest are left out, with a warning: they are the sum or the mean of the data, and
 * are either called so or have no name. A row of which only the numbers or only the name say so stays, with a warning.
 */
export function countDataRows({ grid, options, warn }: Sheet, { rows, columns }: Layout, mark: DecimalMark): number {
  if (options.totals === false) return rows.length;
  const isLabelled = (i: number): boolean => grid.some(rows[i], (cell) => SUMMARY.test(cell));
  const isStatistic = (i: number): boolean => grid.some(rows[i], (cell) => STATISTIC.test(cell));
  const isUnnamed = (i: number): boolean => columns.length > 1 && grid.cell(rows[i], columns[0]) === "";
  const isNote = (i: number): boolean => !grid.some(rows[i], isNumeral);
  const compare = (i: number, count: number): Agreement =>
    agreementOf(
      (at, j) => grid.cell(rows[at], columns[j]),
      { row: i, count, width: columns.length, mark },
      isLabelled(i),
    );

  function summarizes(i: number, count: number): Agreement | undefined {
    if (!isLabelled(i) && !(isUnnamed(i) && rows.slice(0, count).every((_, above) => !isUnnamed(above))))
      return undefined;
    const found = compare(i, count);
    if (!isLabelled(i)) return isLikely(found) ? found : undefined;
    // A row of totals may hold a weighted mean or a ratio beside its sums. A firm called Total may be average in one column.
    const { sums, means, differing, constant } = found;
    const isMean = differing === 0 ? means + constant > 0 : means > 0 && grid.some(rows[i], (cell) => MEAN.test(cell));
    return sums > 0 || isMean ? found : undefined;
  }

  let count = rows.length;
  const mayFollowData = (i: number): boolean => isLabelled(i) || isUnnamed(i) || isStatistic(i) || isNote(i);
  while (count > Math.max(1, rows.length - MOST_SUMMARY_ROWS) && mayFollowData(count - 1)) count--;
  for (; count < rows.length; count++) {
    const found = rows.slice(count).map((_, i) => summarizes(count + i, count));
    const isBlock = found.every(
      (each, i) => each || isStatistic(count + i) || (i > 0 && (isNote(count + i) || isLabelled(count + i))),
    );
    if (!isBlock || !found.some(Boolean)) continue;
    if (options.totals) return count;
    for (const [i, each] of found.entries()) {
      const what = each ? `is the ${each.kind} of the rows above` : "stands with the totals";
      warn(rows[count + i], `${shown(grid.cells(rows[count + i]))} ${what}, so it is left out. ${SETTLE}`);
    }
    break;
  }
  if (options.totals) return Math.max(1, rows.length - 1);

  // Under labels that are not known, the numbers end in a sum or a mean, or in both. Notes may follow.
  const suspects = new Map<number, Agreement>();
  const end = count === rows.length ? rows.findLastIndex((_, i) => !isNote(i)) + 1 : 0;
  for (const from of [end - 1, end - 2].filter((from) => from >= 2)) {
    const found = rows.slice(from, end).map((_, i) => compare(from + i, from));
    const isPair = found[0].kind !== found[1]?.kind;
    const isSuspect = (each: Agreement): boolean =>
      isLikely(each) || (from > 2 && each.sums > 0 && each.differing <= MOST_BESIDE_SUM * each.sums);
    if (isPair && found.every(isSuspect)) for (const [i, each] of found.entries()) suspects.set(from + i, each);
  }
  for (let i = 0; i < count; i++) {
    const [isLast, suspect] = [i === count - 1, suspects.get(i)];
    const isNamedSo = isLast
      ? grid.some(rows[i], (cell) => NAMED_SO.test(cell))
      : NAMED_SO.test(grid.cell(rows[i], columns[0]));
    const doubt = suspect
      ? `is read as data, though it is the ${suspect.kind} of the rows above`
      : isNamedSo &&
        `is named like a total, but is read as data: it is not the ${isLast ? "sum or the mean of the rows above" : "last row"}`;
    if (doubt) warn(rows[i], `${shown(grid.cells(rows[i]))} ${doubt}. ${isLast ? SETTLE : DELETE}`);
  }
  return count;
}

const SETTLE: string = 'Set the option "totals" to true if it is a total, or to false if it is data.';
const DELETE: string = 'Delete it if it is a total, or else set the option "totals" to false.';

function isLikely({ sums, means, differing, isNumbered }: Agreement): boolean {
  // A daily profile that ends where it began can well end on its mean.
  if (isNumbered && sums === 0 && differing > 0) return false;
  return sums + means > 0 && sums + means >= differing;
}

/** Compares `row` with the first `count` rows, allowing for the rounding of what the cells show. */
function agreementOf(
  cellAt: (row: number, column: number) => string,
  { row, count, width, mark }: { row: number; count: number; width: number; mark: DecimalMark },
  isLabelled: boolean,
): Agreement {
  let [sums, means, differing, constant] = [0, 0, 0, 0];
  let isNumbered = false;
  const values = Array.from({ length: width }, (_, j) => numberIn(cellAt(row, j), mark));
  const hasSeveral = values.filter(Number.isFinite).length > 1;
  for (const [j, value] of values.entries()) {
    if (!Number.isFinite(value)) continue;
    const first = numberIn(cellAt(0, j), mark);
    let [sum, terms, isConstant, isCounting] = [0, 0, true, hasSeveral && value === first + count];
    for (let i = 0; i < count; i++) {
      const term = numberIn(cellAt(i, j), mark);
      isCounting &&= term === first + i;
      if (Number.isNaN(term)) continue;
      [sum, terms, isConstant] = [sum + term, terms + 1, isConstant && term === value];
    }
    // A column that numbers the rows is not compared.
    isNumbered ||= isCounting && count > 1;
    if (terms === 0 || (isCounting && count > 1)) continue;
    const places = [0, count >> 1, count - 1].map((i) => lastPlaceOf(cellAt(i, j), mark));
    const [own, theirs] = [lastPlaceOf(cellAt(row, j), mark), Math.min(...places)];
    const most = MOST_ROUNDING * Math.abs(value);
    const noise = 1e-12 * Math.abs(value) * Math.sqrt(terms);
    // Without a label, 0.5 among numbers of six digits is 0.500000, and whole numbers are exact.
    const shownTo = isLabelled || Math.abs(value) >= 100 * own ? own / 2 : Math.min(own / 2, theirs / 2, most);
    const hidden = isLabelled ? terms * theirs : theirs < 1 ? Math.sqrt(terms) * theirs : 0;
    if (isConstant) constant++;
    else if (Math.abs(sum - value) <= shownTo + Math.min(hidden / 2, most) + noise) sums++;
    else if (Math.abs(sum / terms - value) <= shownTo + Math.min(hidden / terms / 2, most) + noise) means++;
    else differing++;
  }
  const kind = count === 1 || sums >= Math.max(means, 1) ? "sum" : "mean";
  return { sums, means, differing, constant, isNumbered, kind };
}
