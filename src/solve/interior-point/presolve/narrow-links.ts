// A node hands its parent a Hessian on the parent's variables that it uses, which is dense. In a wide stage these links
// are many, and yet the children often see only a few combinations of them, as a portfolio is seen through its returns.
// The parent then computes those combinations, and they become the only links.
import { dot } from "../../../numerics/sums.js";
import { parentOf } from "../../../tree/tree.js";
import { at, combine, type Datum, listed, periodOf } from "../program/datum.js";
import { type Equation, type Product, type ProgramStage, type TreeProgram, termsOf } from "../program/program.js";

/** A row is long if it has this many links. Fewer make a Hessian that costs little. */
export const LONG_ROW: number = 24;
/** Combinations pay if they replace this many times as many links, for each is a dense row of the parent. */
export const LEAST_SAVING: number = 3;
/** A row lies in the span of others if what is left of it is below this share of its length. */
const ROUNDING: number = 16 * Number.EPSILON;
/** A price that is within this share of its expectation is fair. A sum over thousands of children is no more exact. */
const NO_MARGIN: number = 2e-14;

export function withNarrowLinks(program: TreeProgram): TreeProgram {
  const stages = [...program];
  for (let k = stages.length - 1; k > 0; k--) {
    [stages[k - 1], stages[k]] = withCostsMovedUp(stages[k - 1], stages[k], stages[k + 1]);
    [stages[k - 1], stages[k]] = withCombinedLinks(stages[k - 1], stages[k]);
  }
  return stages;
}

/** A copy of a parent's variable that is there only to bear a cost goes, and the parent pays the expected cost. */
function withCostsMovedUp(above: ProgramStage, stage: ProgramStage, below?: ProgramStage): ProgramStage[] {
  const uses = new Int32Array(stage.columns.length);
  for (const { own } of stage.equations) for (const [j] of own) uses[j]++;
  for (const { parent } of below?.equations ?? []) for (const [j] of parent) uses[j]++;
  for (const j of [...termsOf(stage).flatMap(({ variables }) => variables), ...stage.cones.flat()]) uses[j]++;
  const [parents, columns] = [[...above.columns], [...stage.columns]];
  const equations = stage.equations.filter(({ own, parent, terms, side }) => {
    if (own.length !== 1 || parent.length !== 1 || terms.length > 0 || side !== 0) return true;
    const [[[copy, one]], [[original, minusOne]]] = [own, parent];
    const { lower, upper, cost, watched } = columns[copy];
    if (one !== 1 || minusOne !== -1 || uses[copy] > 1 || watched || lower !== -Infinity || upper !== Infinity)
      return true;
    parents[original] = { ...parents[original], cost: plusExpected(parents[original].cost, cost, stage, above) };
    columns[copy] = { ...columns[copy], lower: 0, upper: 0, cost: 0 };
    return false;
  });
  return equations.length === stage.equations.length
    ? [above, stage]
    : [
        { ...above, columns: parents },
        { ...stage, columns, equations },
      ];
}

/**
 * A parent's `own` cost plus the weighted sum of a datum over its children. What cancels to rounding error is 0, as a fair
 * price does against its expectation: the rest would pass for a small cost, and for an arbitrage.
 */
function plusExpected(own: Datum, datum: Datum, { nodes }: ProgramStage, above: ProgramStage): Datum {
  const { parents, branching, weights, count } = nodes;
  const alike = !parents && branching % periodOf(datum) === 0 && branching % weights.length === 0;
  const [sums, sizes] = [0, 1].map(() => new Float64Array(alike ? 1 : above.nodes.count));
  for (let node = 0; node < (alike ? branching : count); node++) {
    const share = weights[node % weights.length] * at(datum, node);
    sums[parentOf(nodes, node)] += share;
    sizes[parentOf(nodes, node)] += Math.abs(share);
  }
  const [sum, size] = [sums, sizes].map((all) => (all.length === 1 ? all[0] : listed(all)));
  const cleared = (total: Datum, share: number): Datum =>
    combine(total, size, (value, magnitude) => (Math.abs(value) <= share * magnitude ? 0 : value));
  const total = combine(own, cleared(sum, ROUNDING), (a, b) => a + b);
  return cleared(total, NO_MARGIN);
}

function withCombinedLinks(above: ProgramStage, stage: ProgramStage): ProgramStage[] {
  const long = stage.equations.filter(({ parent }) => parent.length >= LONG_ROW);
  if (long.length === 0) return [above, stage];
  const linksOf = (rows: readonly Equation[]): Set<number> =>
    new Set(rows.flatMap(({ parent }) => parent.map(([j]) => j)));
  const staying = linksOf(stage.equations.filter(({ parent }) => parent.length < LONG_ROW));
  const links = [...linksOf(long)].filter((j) => !staying.has(j));
  const places = new Map(links.map((j, place) => [j, place]));
  const basis: Float64Array[] = [];
  const rewritten = new Map<Equation, Equation>();

  for (const equation of long) {
    const products = equation.parent.filter(([j]) => places.has(j));
    const period = products.reduce((longest, [, coefficient]) => Math.max(longest, periodOf(coefficient)), 1);
    const coordinates: Float64Array[] = [];
    for (let node = 0; node < period; node++) {
      const row = new Float64Array(links.length);
      for (const [j, coefficient] of products)
        row[places.get(j) as number] = at(coefficient, node) * above.columns[j].unit;
      for (const [r, coordinate] of extend(basis, row).entries()) {
        coordinates[r] ??= new Float64Array(period);
        coordinates[r][node] = coordinate;
      }
      if (LEAST_SAVING * basis.length > links.length) return [above, stage];
    }
    const combined = coordinates.flatMap((values, r): Product[] =>
      values.some(Boolean) ? [[above.columns.length + r, period === 1 ? values[0] : listed(values)]] : [],
    );
    rewritten.set(equation, { ...equation, parent: [...equation.parent.filter(([j]) => !places.has(j)), ...combined] });
  }

  const definitions = basis.map((vector, r): Equation => {
    const products = links.flatMap((j, place): Product[] =>
      vector[place] === 0 ? [] : [[j, vector[place] / above.columns[j].unit]],
    );
    return { own: [...products, [above.columns.length + r, -1]], parent: [], terms: [], side: 0, unit: 1 };
  });
  const combinations = basis.map(() => ({ lower: -Infinity, upper: Infinity, cost: 0, unit: 1 }));
  return [
    { ...above, columns: [...above.columns, ...combinations], equations: [...above.equations, ...definitions] },
    { ...stage, equations: stage.equations.map((equation) => rewritten.get(equation) ?? equation) },
  ];
}

/** The coordinates of `row` in an orthonormal basis, which gains a vector if it has to. Gram–Schmidt, done twice. */
function extend(basis: Float64Array[], row: Float64Array): number[] {
  const length = Math.sqrt(dot(row, row));
  const coordinates = basis.map(() => 0);
  for (let pass = 0; pass < 2; pass++) {
    for (const [r, vector] of basis.entries()) {
      const coordinate = dot(vector, row);
      coordinates[r] += coordinate;
      for (let i = 0; i < row.length; i++) row[i] -= coordinate * vector[i];
    }
  }
  const rest = Math.sqrt(dot(row, row));
  if (rest > ROUNDING * length) {
    basis.push(row.map((value) => value / rest));
    coordinates.push(rest);
  }
  return coordinates.map((coordinate) => (Math.abs(coordinate) > Number.EPSILON * length ? coordinate : 0));
}
