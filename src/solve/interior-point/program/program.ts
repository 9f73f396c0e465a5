// A model on one tree, in the form that the interior-point method takes: equations, bounds and second-order cones.
import {
  type ConvexFunction,
  type ConvexTerm,
  isEquation,
  type LinearTerm,
  type Model,
  type StageTemplate,
} from "../../../model/template.js";
import type { Tree, TreeStage } from "../../../tree/tree.js";
import { fillSlots } from "../../slots.js";
import { combine, type Datum, datumOf } from "./datum.js";

export interface Column {
  /** For messages. Slacks and the like have none. */
  readonly name?: string;
  readonly lower: Datum;
  readonly upper: Datum;
  readonly cost: Datum;
  /** Its usual size. Nothing is rescaled: units only set the start, the regularization and the residuals' norms. */
  readonly unit: number;
  /** Whether it counts towards the largest |x| of an iterate. */
  readonly watched?: boolean;
}

export type Product = readonly [variable: number, coefficient: Datum];

/** weight × function(variables), smooth inside the variables' bounds. */
export interface Term {
  readonly name: string;
  readonly function: ConvexFunction;
  readonly variables: readonly number[];
  readonly weight: Datum;
}

/** own + parent + terms = side. */
export interface Equation {
  /** The row of the model that it stands for, if any. */
  readonly source?: { readonly stage: number; readonly row: number; readonly name: string };
  readonly own: readonly Product[];
  readonly parent: readonly Product[];
  readonly terms: readonly Term[];
  readonly side: Datum;
  readonly unit: number;
  /** The variable among `own` that made an equation of an inequality. It is in no other. */
  readonly slack?: number;
  /** Whether its side is far beyond the model's other numbers. Its unit is then that of the side, and not of its products. */
  readonly loose?: boolean;
}

export interface ProgramStage {
  readonly nodes: TreeStage;
  /** The template's variables, and then slacks and the like. */
  readonly columns: readonly Column[];
  readonly equations: readonly Equation[];
  readonly constant: Datum;
  readonly terms: readonly Term[];
  /** Lists of variables, of which the first is at least the Euclidean norm of the others. */
  readonly cones: readonly (readonly number[])[];
  /** Lists of which the product of the first two is at least the squared norm of the others. Only the method knows them. */
  readonly rotatedCones?: readonly (readonly number[])[];
  /** See `hasProportionalCosts`. */
  readonly proportional?: boolean;
}

/** The members of the largest cone that is a dense block of the Newton matrix. A wider one is a diagonal plus low rank. */
export const MOST_DENSE_CONE: number = 20;

export type TreeProgram = readonly ProgramStage[];

/** All its units are 1, until `withUnits` has chosen them. */
export function buildProgram(model: Model, tree: Tree): TreeProgram {
  const slots = fillSlots(model, tree);
  return model.stages.map((template, k) => {
    const products = (terms: readonly LinearTerm[]): Product[] =>
      terms.map(({ variable, coefficient }) => [variable, datumOf(coefficient, slots[k])]);
    const columns: Column[] = template.variables.map(({ name, lower, upper, cost, origin }) => ({
      name,
      lower: datumOf(lower, slots[k]),
      upper: datumOf(upper, slots[k]),
      cost: datumOf(cost, slots[k]),
      unit: 1,
      watched: origin === "declared",
    }));
    const cones: number[][] = [];
    /** A norm is not smooth at the origin, so it becomes a new variable at the top of a cone. */
    const split = (convex: readonly ConvexTerm[]): { terms: Term[]; norms: Product[] } => {
      const all = convex.map((term) => ({ ...term, weight: datumOf(term.weight, slots[k]) }));
      const norms = all
        .filter((term) => term.function.kind === "norm")
        .map(({ variables, weight }): Product => {
          cones.push([columns.length, ...variables]);
          return [columns.push({ lower: -Infinity, upper: Infinity, cost: 0, unit: 1 }) - 1, weight];
        });
      return { terms: all.filter((term) => term.function.kind !== "norm"), norms };
    };

    const objective = split(template.convex);
    for (const [j, cost] of objective.norms) columns[j] = { ...columns[j], cost };
    const equations = template.rows.flatMap((row, i): Equation[] => {
      if (row.lower === -Infinity && row.upper === Infinity) return [];
      const { terms, norms } = split(row.convex);
      const [lower, upper] = [datumOf(row.lower, slots[k]), datumOf(row.upper, slots[k])];
      const [own, unit] = [[...products(row.own), ...norms], 1];
      const common = { source: { stage: k, row: i, name: row.name }, parent: products(row.parent), terms, unit };
      if (isEquation(row)) return [{ ...common, own, side: upper }];
      const room = lower === -Infinity || upper === Infinity ? Infinity : combine(upper, lower, (a, b) => a - b);
      const slack = columns.push({ lower: 0, upper: room, cost: 0, unit }) - 1;
      const [side, sign] = upper === Infinity ? [lower, -1] : [upper, 1];
      return [{ ...common, own: [...own, [slack, sign]], side, slack }];
    });
    const constant = datumOf(template.constant, slots[k]);
    return {
      nodes: tree.stages[k],
      columns,
      equations,
      constant,
      terms: objective.terms,
      cones,
      proportional: hasProportionalCosts(template),
    };
  });
}

/** Whether a stage is linear, and only its costs are random, all as multiples of one number. */
export function hasProportionalCosts({ variables, rows, convex, slots }: StageTemplate): boolean {
  const others = [
    ...variables.flatMap(({ lower, upper }) => [lower, upper]),
    ...rows.flatMap(({ own, parent, lower, upper }) => [
      lower,
      upper,
      ...[...own, ...parent].map(({ coefficient }) => coefficient),
    ]),
  ];
  if (convex.length > 0 || rows.some((row) => row.convex.length > 0)) return false;
  if (!others.every((entry) => typeof entry === "number")) return false;
  const costs = variables.flatMap(({ cost }) =>
    cost === 0 ? [] : [typeof cost === "number" ? undefined : slots[cost.slot].coefficient],
  );
  const [first] = costs;
  if (!first) return false;
  const [[source, factor]] = first.factors;
  return costs.every((cost) => {
    if (cost?.factors.size !== first.factors.size) return false;
    const ratio = (cost.factors.get(source) ?? Number.NaN) / factor;
    const isMultiple = (ours: number, theirs: number = Number.NaN): boolean =>
      Math.abs(ratio * ours - theirs) <= 4 * Number.EPSILON * Math.abs(theirs);
    return (
      isMultiple(first.constant, cost.constant) &&
      [...first.factors].every(([each, ours]) => isMultiple(ours, cost.factors.get(each)))
    );
  });
}

/** The terms of a stage's cost, and then those of its equations. */
export function termsOf({ terms, equations }: ProgramStage): Term[] {
  return [...terms, ...equations.flatMap((equation) => equation.terms)];
}

/** The sign of the direction in which a term falls for ever, though ever more slowly; 0 if none is known. */
export function fallingDirection({ function: { kind, exponent = 1 } }: Term): number {
  return kind === "exp" ? -1 : kind === "negative-log" || exponent < 1 ? 1 : 0;
}

/** The power of its argument that a term is; 0 for a logarithm, and for a term that is no power. */
export function degreeOf({ function: { kind, exponent = 0 } }: Term): number {
  return kind === "square" ? 2 : exponent;
}

/** How far above the end of its domain a function is called at least: lower + slack can round to lower itself. */
export function stepInside(lower: number): number {
  return Math.max(Math.abs(lower) * Number.EPSILON, 1e-150);
}

/** A row's own products without its slack. */
export function decisionsOf({ own, slack }: Equation): Product[] {
  return own.filter(([j]) => j !== slack);
}

/** The least and the largest value that a row allows the sum without its slack. */
export function sidesOf({ own, side, slack }: Equation, columns: readonly Column[]): Datum[] {
  const room = slack === undefined ? 0 : columns[slack].upper;
  const below = own.some(([j, coefficient]) => j === slack && coefficient === 1);
  const far = room === 0 ? side : combine(side, room, (a, b) => (below ? a - b : a + b));
  return below ? [far, side] : [side, far];
}

export function isLinear(program: TreeProgram): boolean {
  return program.every((stage) => termsOf(stage).length === 0 && stage.cones.length === 0 && !stage.rotatedCones);
}

export function isFixed({ lower, upper }: Column): boolean {
  return lower === upper;
}
