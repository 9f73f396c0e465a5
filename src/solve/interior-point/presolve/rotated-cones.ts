// ‖(y, b)‖ ≤ t says ‖y‖² ≤ (t + b)(t − b), and users write a product that way, as in ‖(2y, x − 1)‖ ≤ x + 1 for y² ≤ x.
// If one factor is far smaller than the other, it is lost in the rounding of t and b. So where a variable cancels in one of
// them, the two factors become variables of their own, in a rotated cone.
import { SQUARE } from "../../../model/convex-functions.js";
import { combine, type Datum, everywhere } from "../program/datum.js";
import { decisionsOf, type Equation, MOST_DENSE_CONE, type Product, type ProgramStage } from "../program/program.js";

/** own + parent + constant. */
interface Affine extends Pick<Equation, "own" | "parent"> {
  readonly constant: Datum;
}

/** Two coefficients cancel if their sum is below this share of them. */
const ROUNDING: number = 8 * Number.EPSILON;

/** The stage itself if it has no such cone. New variables and rows have yet to get their units. */
export function withRotatedCones(stage: ProgramStage): ProgramStage {
  return restated(stage, false);
}

/**
 * Restates only the cones that have a positive constant for a factor q, and those as rows: ‖y‖² / q ≤ p. Along such a
 * parabola a program can be unbounded without a straight ray, and the search for one follows curved rows.
 */
export function withParabolas(stage: ProgramStage): ProgramStage {
  return restated(stage, true);
}

function restated(stage: ProgramStage, asRow: boolean): ProgramStage {
  return stage.cones.reduce(
    (current, cone) => ((asRow || cone.length <= MOST_DENSE_CONE) && rotate(current, cone, asRow)) || current,
    stage,
  );
}

function rotate(stage: ProgramStage, cone: readonly number[], asRow: boolean): ProgramStage | undefined {
  const [top, ...members] = cone;
  const row = rowOf(stage, top);
  if (row?.slack === undefined || stage.columns[row.slack].upper !== Infinity) return undefined;
  const limit = solvedFor(row, top);
  if (!limit) return undefined;
  for (const member of members) {
    const definition = stage.columns[member].watched ? undefined : rowOf(stage, member);
    const leg = (definition?.slack === undefined && definition && solvedFor(definition, member)) || {
      own: [[member, 1] as const],
      parent: [],
      constant: 0,
    };
    const factors = [1, -1].map((sign) => added(limit, leg, sign));
    const [first, second] = factors.map(({ own, parent }) => own.length + parent.length);
    const all = [
      [limit.own, leg.own],
      [limit.parent, leg.parent],
    ].reduce((sum, lists) => sum + new Set(lists.flat().map(([j]) => j)).size, 0);
    if (Math.min(first, second) === all) continue;

    const columns = [...stage.columns];
    for (const j of [top, row.slack]) columns[j] = { ...columns[j], lower: 0, upper: 0 };
    const rest = members.filter((j) => j !== member);
    const [equations, cones] = [stage.equations.filter((each) => each !== row), stage.cones.filter((c) => c !== cone)];
    if (asRow) {
      const q = factors.find(({ own, parent, constant }) => own.length + parent.length === 0 && isPositive(constant));
      if (!q) continue;
      const p = factors[1 - factors.indexOf(q)];
      const negated = (products: readonly Product[]): Product[] =>
        products.map(([j, coefficient]) => [j, combine(coefficient, 0, (a) => -a)]);
      const weight = combine(q.constant, 0, (a) => 1 / a);
      const terms = rest.map((j) => ({ name: row.source?.name ?? "a norm", function: SQUARE, variables: [j], weight }));
      columns[row.slack] = stage.columns[row.slack];
      const own: Product[] = [...negated(p.own), [row.slack, 1]];
      equations.push({ ...row, own, parent: negated(p.parent), terms, side: p.constant });
      return { ...stage, columns, equations, cones };
    }
    const heads = factors.map(() => columns.push({ lower: -Infinity, upper: Infinity, cost: 0, unit: 1 }) - 1);
    const definitions = factors.map(({ own, parent, constant }, i): Equation => {
      return {
        source: row.source,
        own: [...own, [heads[i], -1]],
        parent,
        terms: [],
        side: combine(constant, 0, (a) => -a),
        unit: 1,
      };
    });
    return {
      ...stage,
      columns,
      equations: [...equations, ...definitions],
      cones,
      rotatedCones: [...(stage.rotatedCones ?? []), [...heads, ...rest]],
    };
  }
  return undefined;
}

function isPositive(datum: Datum): boolean {
  return everywhere(datum, 0, (value) => value > 0);
}

/** The one row that a variable is in, if that is linear. */
function rowOf({ equations }: ProgramStage, variable: number): Equation | undefined {
  const rows = equations.filter(({ own }) => own.some(([j]) => j === variable));
  return rows.length === 1 && rows[0].terms.length === 0 ? rows[0] : undefined;
}

/** What a row makes of a variable where its slack is 0, if the variable's coefficient is a constant. */
function solvedFor(row: Equation, variable: number): Affine | undefined {
  const [, pivot] = row.own.find(([j]) => j === variable) as Product;
  if (typeof pivot !== "number" || pivot === 0) return undefined;
  const divided = (products: readonly Product[]): Product[] =>
    products.map(([j, coefficient]) => [j, combine(coefficient, pivot, (a, b) => -a / b)]);
  return {
    own: divided(decisionsOf(row).filter(([j]) => j !== variable)),
    parent: divided(row.parent),
    constant: combine(row.side, pivot, (a, b) => a / b),
  };
}

/** first + sign × second, without the variables that cancel. */
function added(first: Affine, second: Affine, sign: number): Affine {
  const add = (a: number, b: number): number => (Math.abs(a + sign * b) <= ROUNDING * Math.abs(a) ? 0 : a + sign * b);
  const merge = (ours: readonly Product[], theirs: readonly Product[]): Product[] => {
    const sums = new Map(ours);
    for (const [j, coefficient] of theirs) sums.set(j, combine(sums.get(j) ?? 0, coefficient, add));
    return [...sums].filter(([, coefficient]) => !everywhere(coefficient, 0, (each) => each === 0));
  };
  return {
    own: merge(first.own, second.own),
    parent: merge(first.parent, second.parent),
    constant: combine(first.constant, second.constant, add),
  };
}
