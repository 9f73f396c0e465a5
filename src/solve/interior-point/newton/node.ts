// The optimality conditions at one node, in units conditional on reaching it. With the parent's variables p:
//
//   dual     ∇cost(x) + Jᵀy + E[Bᵀy of the children] − Σ sign × z = 0
//   primal   A x + B p + terms(x) = side,   sign × (x − limit) = s
//   cones    s ∘ z = target

import { REGISTER } from "../wasm/memory-map.js";
import { CANCELLATION } from "../wasm/routines.js";
import type { Tape, Value } from "../wasm/tape.js";
import { type ConeLinearization, type LowRankForm, linearizeCone } from "./cones.js";
import { NodeMatrix } from "./elimination.js";
import type { ConePattern, Source } from "./pattern.js";
import { type ConeFields, hessianField, type RecordLayout, sharedField } from "./record.js";

export interface Cone extends ConePattern, ConeLinearization {
  readonly fields: ConeFields;
  readonly s: readonly Value[];
  readonly z: readonly Value[];
  readonly residual: readonly Value[];
}

/** All that follows from the iterate. A kernel computes only the part that it uses. */
export interface NodeConditions {
  readonly x: readonly Value[];
  readonly y: readonly Value[];
  readonly cones: readonly Cone[];
  /** The summands of the cost, and of each component of its gradient. */
  readonly costs: readonly Value[];
  readonly gradient: readonly Value[][];
  /** Of each variable: how much its terms change its gradient over a move that is small beside it. */
  readonly bending: readonly Value[];
  /** The residuals, and the numbers whose magnitudes bound the rounding error of each. */
  readonly primal: readonly Value[];
  readonly dual: readonly Value[];
  readonly summands: { readonly primal: readonly Value[][]; readonly dual: readonly Value[][] };
  /** Bᵀy, by link; for the member of a batch, its share of each equation. */
  readonly transposeProduct: readonly Value[];
  /** The Newton matrix on the variables, the multipliers and the links, with the children eliminated. */
  readonly matrix: NodeMatrix;
}

/** Over this share of its argument, or of the argument's unit, a term's curvature is taken to hold. */
const SMALL_MOVE: number = 0.005;

export function read(t: Tape, source: Source): Value {
  return Math.abs(source) <= 1 ? source : t.load(source > 0 ? "numbers" : "data", Math.abs(source) - 2);
}

export function weighted(t: Tape, value: Value): Value {
  return t.multiply(t.load("weight", 0), value);
}

export function loadAll(t: Tape, first: number, count: number): Value[] {
  return Array.from({ length: count }, (_, i) => t.load("node", first + i));
}

export function recordConditions(t: Tape, layout: RecordLayout): NodeConditions {
  const { variables, equations, linked, links } = layout.pattern;
  const [firstRow, firstLink] = [variables.length, layout.signs.length - links];
  const firstLift = firstRow + equations.length;
  const x = variables.map(({ fixedAt }, j) =>
    fixedAt === undefined ? t.load("node", layout.values[j]) : read(t, fixedAt),
  );
  const y = equations.map((_, i) => t.load("node", layout.values[firstRow + i]));
  // A cone's Hessian has entries of 1 / μ that cancel, so what is added to them shows in the dual residual. The short sums
  // of a small stage can do with less.
  const isSmall = !layout.looped && layout.ordering.batches.length === 0 && !layout.column;
  const matrix = new NodeMatrix(t, layout.signs, isSmall && !layout.pattern.linear ? CANCELLATION / 10 : CANCELLATION);
  const gradient = variables.map(({ cost }) => [read(t, cost)]);
  const costs = gradient.map(([cost], j) => t.multiply(cost, x[j]));
  const dual = gradient.map(([cost]) => [cost]);
  const transposeProduct: Value[] = Array(links).fill(0);

  const primal = equations.map(({ own, parent, side }, i) => [
    -read(t, side),
    ...own.map(([j, source]) => {
      matrix.add(firstRow + i, j, read(t, source));
      dual[j].push(t.multiply(read(t, source), y[i]));
      return t.multiply(read(t, source), x[j]);
    }),
    ...parent.map(([link, source]) => {
      matrix.add(firstRow + i, firstLink + link, read(t, source));
      transposeProduct[link] = t.add(transposeProduct[link], t.multiply(read(t, source), y[i]));
      return t.multiply(read(t, source), t.load("parent", sharedField(link, "value")));
    }),
  ]);

  layout.column?.forEach((source, link) => {
    matrix.add(0, firstLink + link, read(t, source));
    dual[0].push(t.multiply(read(t, source), t.load("parent", sharedField(link, "value"))));
    transposeProduct[link] = t.multiply(read(t, source), x[0]);
  });
  for (const [i, fields] of layout.gathered) {
    primal[i].push(t.load("node", fields.transposeProduct));
    for (const [other, field] of fields.entries) matrix.add(firstRow + i, firstRow + other, t.load("node", field));
  }

  const cones = layout.pattern.cones.map((cone, c): Cone => {
    const { variables: members, sign, limit, anchored } = cone;
    const fields = layout.cones[c];
    const [s, z] = [loadAll(t, fields.slack, members.length), loadAll(t, fields.multiplier, members.length)];
    const linearized = linearizeCone(t, cone, s, z);
    for (const [a, j] of members.entries()) dual[j].push(-sign * z[a]);
    if (cone.lift !== undefined && linearized.lowRankForm)
      addLowRank(matrix, members, firstLift + cone.lift, linearized.lowRankForm());
    else addDense(matrix, members, linearized);
    const residual = members.map((j, a) => (anchored ? 0 : t.add(sign * t.add(x[j], -read(t, limit)), -s[a])));
    return { ...cone, ...linearized, fields, s, z, residual };
  });

  const multipliers = new Map<number | undefined, Value>(cones.toReversed().map(({ variables: [j], z }) => [j, z[0]]));
  const bending: Value[] = variables.map(() => 0);
  layout.pattern.terms.forEach(({ equation, variables: members, weight, square }, index) => {
    const size = members.length;
    const [first] = members.map((j) => x[j]);
    const derivatives = square
      ? [t.multiply(first, first), t.add(first, first), t.constant(2)]
      : loadAll(t, layout.terms[index], 1 + size + size ** 2);
    const [value, ...rest] = derivatives.map((each) => t.multiply(read(t, weight), each));
    // An inequality's y equals its slack's z in the end, but only z is always positive, as a Hessian's weight must be.
    const curving = equation === undefined ? 1 : (multipliers.get(equations[equation].slack) ?? 1);
    (equation === undefined ? costs : primal[equation]).push(value);
    if (size === 1) {
      const move = t.multiply(t.constant(SMALL_MOVE), t.min(t.abs(first), read(t, variables[members[0]].unit)));
      bending[members[0]] = t.add(bending[members[0]], t.multiply(t.multiply(curving, rest[1]), move));
    }
    members.forEach((j, a) => {
      if (equation === undefined) gradient[j].push(rest[a]);
      else matrix.add(firstRow + equation, j, rest[a]);
      dual[j].push(t.multiply(rest[a], equation === undefined ? 1 : y[equation]));
      for (let b = 0; b <= a; b++) matrix.add(j, members[b], t.multiply(curving, rest[size * (1 + a) + b]));
    });
  });

  for (const [link, j] of linked.entries()) dual[j].push(t.load("node", sharedField(link, "transposeProduct")));
  for (const [entry, [a, b]] of layout.received.entries()) {
    matrix.add(linked[a], linked[b], t.load("node", hessianField(linked.length, entry)));
  }
  const { unrolled, looped } = layout.ordering;
  for (const unknown of [...unrolled, ...looped.map((pivot) => pivot.unknown)]) {
    if (unknown >= firstLift) continue;
    const i = unknown - firstRow;
    const [share, size] = [0, 1].map((second) => t.load("numbers", i < 0 ? unknown : unknown + i + second));
    // A regularization that is relative to the unknown's own size lets it go on growing.
    const growing = i < 0 ? t.load("registers", REGISTER.growing) : 0;
    const inUnits = growing && t.multiply(growing, t.multiply(x[unknown], read(t, variables[unknown].inverseUnit)));
    matrix.add(
      unknown,
      unknown,
      t.divide(share, i < 0 ? t.add(1, t.multiply(inUnits, inUnits)) : t.add(size, t.abs(y[i]))),
    );
  }
  variables.forEach(({ fixedAt }, j) => {
    if (fixedAt === undefined) return;
    matrix.remove(j);
    dual[j] = [];
  });
  const [primalResiduals, dualResiduals] = [primal, dual].map((lists) => lists.map((each) => t.sum(each)));
  for (const [i, { size }] of layout.gathered) primal[i].push(t.load("node", size));
  const summands = { primal, dual };
  return {
    x,
    y,
    cones,
    costs,
    gradient,
    bending,
    primal: primalResiduals,
    dual: dualResiduals,
    summands,
    transposeProduct,
    matrix,
  };
}

function addDense(matrix: NodeMatrix, members: readonly number[], { curve }: ConeLinearization): void {
  for (const [a, j] of members.entries()) {
    const column = curve(members.map((_, b) => Number(a === b)));
    for (let b = 0; b <= a; b++) matrix.add(j, members[b], column[b]);
  }
}

/** Eliminating the unknown `lift`, whose pivot is −1, would add `plus` `plus`ᵀ. The next one's pivot is 1. */
function addLowRank(
  matrix: NodeMatrix,
  members: readonly number[],
  lift: number,
  { diagonal, plus, minus }: LowRankForm,
): void {
  for (const unknown of [lift, lift + 1]) matrix.add(unknown, unknown, 1);
  for (const [a, j] of members.entries()) {
    matrix.add(j, j, diagonal[a]);
    matrix.add(j, lift, plus[a]);
    matrix.add(j, lift + 1, minus[a]);
  }
}
