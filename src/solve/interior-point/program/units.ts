// Chooses the unit of every variable and row of a program.
import { type Anchor, BOUND_WEIGHT, type Cost, type Entry, fitUnits, SIDE_WEIGHT } from "../../units.js";
import { type Datum, mean, typical } from "./datum.js";
import { decisionsOf, degreeOf, type ProgramStage, sidesOf, type TreeProgram, termsOf } from "./program.js";

const MEASURED_WEIGHT: number = 20;

/** The program with its units. `measured` has, by stage, the sizes that some variables were seen to have, and 0 for the rest. */
export function withUnits(program: TreeProgram, measured?: readonly (readonly number[])[]): TreeProgram {
  const starts = [0];
  for (const { columns, equations } of program)
    starts.push(starts[starts.length - 1] + columns.length + equations.length);
  const count = starts[program.length];
  const entries: Entry[] = [];
  const anchors: Anchor[] = [];
  for (const [k, stage] of program.entries()) collect(stage, starts[k], starts[k - 1], entries, anchors);
  measured?.forEach((sizes, k) => {
    for (const [j, size] of sizes.entries()) {
      if (size > 0)
        anchors.push({ unknown: starts[k] + j, logarithm: Math.log2(size), weight: MEASURED_WEIGHT, kind: "size" });
    }
  });

  const { logarithms, looseRows } = fitUnits(count, entries, anchors, costsOf(program, starts));
  const unitOf = (unknown: number): number => 2 ** Math.round(logarithms[unknown]);
  return program.map((stage, k) => {
    const columns = stage.columns.map((column, j) => ({ ...column, unit: unitOf(starts[k] + j) }));
    const equations = stage.equations.map((equation, i) => {
      const row = starts[k] + columns.length + i;
      const unit = looseRows.has(row) ? 2 ** (looseRows.get(row) as number) : unitOf(row);
      if (equation.slack !== undefined) columns[equation.slack].unit = unit;
      return { ...equation, unit, loose: looseRows.has(row) };
    });
    return { ...stage, columns, equations };
  });
}

/** Adds a stage's entries and anchors. Its unknowns are its variables from `start` on, and then its equations. */
function collect(stage: ProgramStage, start: number, parentStart: number, entries: Entry[], anchors: Anchor[]): void {
  const { columns, equations, cones, nodes } = stage;
  const logarithmOf = (datum: Datum): number => Math.log2(typical(datum, nodes.weights));
  const anchor = (unknown: number, datum: Datum, weight: number, kind: Anchor["kind"]): void => {
    const logarithm = logarithmOf(datum);
    if (Number.isFinite(logarithm)) anchors.push({ unknown, logarithm, weight, kind });
  };
  const enter = (row: number, column: number, datum: Datum, degree: number = 1, weight: number = 1): void => {
    const logarithm = logarithmOf(datum);
    if (Number.isFinite(logarithm)) entries.push({ row, column, degree, logarithm, weight });
  };
  /** Whether `sign` × the variable or row is at most `limit` allows 0, at the usual node. */
  const allowsZero = (limit: Datum, sign: number): boolean => sign * mean(limit, nodes.weights) >= 0;

  const slacks = new Set(equations.map(({ slack }) => slack));
  columns.forEach(({ lower, upper }, j) => {
    if (slacks.has(j)) return;
    if (lower === upper) anchor(start + j, lower, SIDE_WEIGHT, "size");
    anchor(start + j, lower, BOUND_WEIGHT, allowsZero(lower, -1) ? "limit" : "guard");
    anchor(start + j, upper, BOUND_WEIGHT, allowsZero(upper, 1) ? "limit" : "guard");
  });
  // An exponential changes its size when its argument moves by 1.
  for (const { function: convex, variables } of termsOf(stage)) {
    if (convex.kind === "exp") anchor(start + variables[0], 1, MEASURED_WEIGHT, "size");
  }
  for (const [top, ...members] of cones) for (const j of members) enter(start + top, start + j, 1);
  for (const [p, q, ...members] of stage.rotatedCones ?? []) {
    for (const j of members) for (const head of [p, q]) enter(start + head, start + j, 1, 1, SIDE_WEIGHT);
  }
  equations.forEach((equation, i) => {
    const row = start + columns.length + i;
    for (const [j, coefficient] of decisionsOf(equation)) enter(row, start + j, coefficient);
    for (const [j, coefficient] of equation.parent) enter(row, parentStart + j, coefficient);
    for (const term of equation.terms) {
      const degree = degreeOf(term);
      if (degree !== 0) enter(row, start + term.variables[0], term.weight, degree, 1 / Math.max(1, degree ** 2));
      else anchor(row, term.weight, SIDE_WEIGHT, "size");
    }
    const [least, most] = sidesOf(equation, columns);
    const kindOf = (side: Datum, sign: number): Anchor["kind"] =>
      equation.slack !== undefined && allowsZero(side, sign) ? "limit" : "size";
    anchor(row, least, SIDE_WEIGHT, kindOf(least, -1));
    anchor(row, most, SIDE_WEIGHT, kindOf(most, 1));
  });
}

function costsOf(program: TreeProgram, starts: readonly number[]): Cost[] {
  return program
    .flatMap(({ columns, terms, nodes }, k) =>
      [
        ...columns.map(({ cost }, j) => ({ j, weight: cost, degree: 1 })),
        ...terms.map((term) => ({ j: term.variables[0], weight: term.weight, degree: degreeOf(term) })),
      ].map(({ j, weight, degree }) => ({
        unknown: starts[k] + j,
        degree,
        logarithm: Math.log2(typical(weight, nodes.weights)),
      })),
    )
    .filter(({ logarithm }) => Number.isFinite(logarithm));
}
