// A node's share of the sums and maxima from which progress.ts judges an iterate.
import { REGISTER } from "../wasm/memory-map.js";
import type { Tape, Value } from "../wasm/tape.js";
import { type NodeConditions, read, weighted } from "./node.js";
import type { RecordLayout } from "./record.js";

/** A residual counts only as far as it exceeds this share of the largest number that went into it. */
const ROUNDING: number = 1e-14;

export function measure(t: Tape, { pattern }: RecordLayout, node: NodeConditions): void {
  const { variables, equations, linked } = pattern;
  const { x, y, cones, primal, dual, summands } = node;
  const sizes = (values: readonly Value[]): Value[] => values.flatMap((value) => (value === 0 ? [] : [t.abs(value)]));
  const beyondRounding = (residual: Value, parts: readonly Value[]): Value =>
    t.add(residual, -t.multiply(t.constant(ROUNDING), t.largest(sizes(parts))));
  const expect = (register: number, value: Value): void => t.total(register, weighted(t, value));
  const perUnit = (value: Value, j: number): Value => t.multiply(value, read(t, variables[j].unit));

  const costs = [...node.costs, read(t, pattern.constant)];
  const slips = cones.map(({ z, residual }) => t.dot(z, residual));
  expect(REGISTER.objective, t.sum(costs));
  expect(REGISTER.costSize, t.sum(sizes(costs)));
  expect(REGISTER.complementarity, t.sum(cones.map(({ s, z }) => t.dot(s, z))));
  expect(REGISTER.primalDefect, t.abs(t.add(t.dot(y, primal), -t.sum(slips))));
  t.peak(REGISTER.largest, sizes(x.filter((_, j) => variables[j].watched)));

  const multiplierSize = t.largest(sizes(y.map((value, i) => t.multiply(value, read(t, equations[i].unit)))));
  if (pattern.terms.some(({ square }) => !square) || linked.length > 0) {
    const gradient = node.gradient.flatMap((parts, j) =>
      variables[j].fixedAt === undefined ? parts.map((part) => perUnit(part, j)) : [],
    );
    expect(REGISTER.gradientSize, t.largest(sizes(gradient)));
    expect(REGISTER.multiplierSize, multiplierSize);
  }

  // A step along a direction that costs nothing leaves a residual in a curved row. As far as the slack takes it up, the row is met.
  const curved = new Set(pattern.terms.map(({ equation }) => equation));
  const missed = (i: number): Value => {
    const { slack } = equations[i];
    if (slack === undefined || !curved.has(i)) return t.abs(primal[i]);
    return t.max(t.add(primal[i], -x[slack]), -primal[i]);
  };
  t.peak(REGISTER.primalResidual, [
    ...equations.map(({ inverseUnit }, i) =>
      t.multiply(beyondRounding(missed(i), summands.primal[i]), read(t, inverseUnit)),
    ),
    ...cones.flatMap(({ variables: members, residual, s, anchored }) =>
      (anchored ? [] : members).map((j, a) =>
        t.multiply(beyondRounding(t.abs(residual[a]), [x[j], s[a]]), read(t, variables[j].inverseUnit)),
      ),
    ),
  ]);

  // The Lagrangian bounds the optimum only if no variable can lower it without end. A dual residual is harmless as far as
  // the multipliers of the variable's cones, or its curvature, can take it up. What is left is a slope.
  const absorbed = [...node.bending];
  const moves = x.map((value, j) => (variables[j].start === undefined ? t.abs(value) : read(t, variables[j].unit)));
  const defects: Value[] = [];
  const anchored = new Set<number>();
  for (const cone of cones) {
    const [j, ...others] = cone.variables;
    for (const [a, member] of cone.variables.entries()) absorbed[member] = t.add(absorbed[member], cone.room[a]);
    if (cone.anchored) {
      anchored.add(j);
      moves[j] = cone.s[0];
    } else if (others.length === 0) defects.push(t.multiply(t.min(t.abs(dual[j]), cone.z[0]), cone.s[0]));
  }
  expect(
    REGISTER.dualDefect,
    t.add(
      t.sum(defects),
      t.dot(
        moves,
        dual.map((residual) => t.abs(residual)),
      ),
    ),
  );
  // The children's share of a residual arrives as one sum, so the node's own multipliers stand for its summands.
  const isLinked = new Set(linked);
  const slopes = dual.flatMap((residual, j) => {
    if (residual === 0) return [];
    const hidden = isLinked.has(j) ? [t.multiply(multiplierSize, read(t, variables[j].inverseUnit))] : [];
    // A variable with a lower bound of 0 or more can fall only by its slack, and that move has been priced.
    const harmful = anchored.has(j) ? -residual : t.abs(residual);
    return [perUnit(t.add(beyondRounding(harmful, [...summands.dual[j], ...hidden]), -absorbed[j]), j)];
  });
  t.peak(REGISTER.dualResidual, slopes);
}
