// What each pass over the tree does at a node. `factorize` and `forwardSubstitute` run from the leaves to the root, and
// the others from the root to the leaves. docs/inside-tree.md has the equations.

import { REGISTER } from "../wasm/memory-map.js";
import type { Tape, Value } from "../wasm/tape.js";
import { decompose, type Factor, type Keep } from "./elimination.js";
import { measure } from "./measure.js";
import { type Cone, loadAll, type NodeConditions, read, recordConditions, weighted } from "./node.js";
import { aheadField, hessianField, type RecordLayout, SIDE_PARTS, sharedField, sizeField } from "./record.js";

/** The next dz of each cone if its slack stayed as it is. */
type ConeSides = readonly (readonly Value[])[];

/** What every pass but `start` begins with. A kernel computes only the part that it uses. */
export interface NodeSystem {
  readonly node: NodeConditions;
  readonly factor: Factor;
}

/** `fresh` is false if the looped part of the factor is in the record already. */
export function recordSystem(t: Tape, layout: RecordLayout, keep: Keep, fresh: boolean): NodeSystem {
  const node = recordConditions(t, layout);
  return { node, factor: decompose(t, node.matrix, layout, keep, fresh) };
}

/** Measures the iterate, factorizes, and eliminates from the right-hand side of the step to the target. */
export function factorize(t: Tape, layout: RecordLayout, { node, factor }: NodeSystem): void {
  const { links } = layout.pattern;
  const firstLink = layout.signs.length - links;
  measure(t, layout, node);
  for (const [link, transposeProduct] of node.transposeProduct.entries()) {
    handUp(t, layout, sharedField(link, "transposeProduct"), transposeProduct);
    if (layout.column) handUp(t, layout, sizeField(layout, link), t.abs(transposeProduct));
  }
  handUpSide(t, layout, reduce(t, layout, node, factor, centringConeSides(t, node)));
  for (const [entry, [i, j]] of layout.ordering.handed.entries()) {
    const value = i === j ? node.matrix.pivot(firstLink + i) : node.matrix.get(firstLink + i, firstLink + j);
    handUp(t, layout, hessianField(links, entry), value);
  }
}

/** Finds the step that aims at complementarity 0, how far it can go, and its second-order terms. `factorize` must have aimed there. */
export function affineStep(t: Tape, layout: RecordLayout, { node, factor }: NodeSystem): void {
  const { solution, moves } = solve(t, layout, node, factor, affineConeSides(node));
  const secondOrder = moves.map(({ cone, ds, dz }) => cone.secondOrder(ds, dz));
  for (const j of layout.pattern.linked) t.store(layout.steps[j], solution[j]);
  for (const [i, { step }] of layout.gathered) t.store(step, solution[node.x.length + i]);
  for (const [c, { fields }] of node.cones.entries()) storeAll(t, fields.step, secondOrder[c]);
  t.total(REGISTER.primalChange, weighted(t, t.sum(moves.map(({ cone, ds }) => t.dot(cone.z, ds)))));
  t.total(REGISTER.jointChange, weighted(t, t.sum(moves.map(({ ds, dz }) => t.dot(ds, dz)))));
  if (!layout.ahead) return;
  const reduceConeSides = (coneSides: ConeSides): Value[] => {
    const nothing: Value[] = Array(layout.signs.length).fill(0);
    return factor.forward(withConeSides(t, layout, node, nothing, coneSides));
  };
  handUpAhead(t, layout, [reduceConeSides(node.cones.map(({ centre }) => centre)), reduceConeSides(secondOrder)]);
}

/** Eliminates from the corrector's right-hand side. */
export function forwardSubstitute(t: Tape, layout: RecordLayout, { node, factor }: NodeSystem): void {
  combineAhead(t, layout);
  handUpSide(t, layout, reduce(t, layout, node, factor, combinedConeSides(t, node)));
}

/** Finds the corrected step, and how far it can go. */
export function backSubstitute(t: Tape, layout: RecordLayout, { node, factor }: NodeSystem): void {
  const { solution, moves } = solve(t, layout, node, factor, combinedConeSides(t, node));
  for (const [unknown, field] of layout.steps.entries()) if (field >= 0) t.store(field, solution[unknown]);
  for (const { cone, dz } of moves) storeAll(t, cone.fields.step, dz);
}

/** Clears the sums to which the batches add in an upward pass. */
export function clearGathered(t: Tape, { gathered }: RecordLayout, pass: "factorize" | "forwardSubstitute"): void {
  for (const { side, transposeProduct, size, entries } of gathered.values()) {
    for (const field of pass === "forwardSubstitute" ? [side] : [side, transposeProduct, size, ...entries.values()])
      t.store(field, 0);
  }
}

function storeAll(t: Tape, first: number, values: readonly Value[]): void {
  for (const [i, value] of values.entries()) t.store(first + i, value);
}

function slackStep(t: Tape, { variables, sign, residual }: Cone, dx: readonly Value[]): Value[] {
  return variables.map((j, a) => t.add(sign * dx[j], residual[a]));
}

function affineConeSides({ cones }: NodeConditions): ConeSides {
  return cones.map(({ z }) => z.map((value) => -value));
}

function centringConeSides(t: Tape, { cones }: NodeConditions): ConeSides {
  const target = t.load("registers", REGISTER.target);
  return cones.map(({ z, centre }) => z.map((value, a) => t.add(t.multiply(target, centre[a]), -value)));
}

function combinedConeSides(t: Tape, { cones }: NodeConditions): ConeSides {
  const [target, correction] = [t.load("registers", REGISTER.target), t.load("registers", REGISTER.correction)];
  return cones.map(({ z, centre, fields }) =>
    loadAll(t, fields.step, z.length).map((second, a) =>
      t.add(t.dot([target, -correction], [centre[a], second]), -z[a]),
    ),
  );
}

/** The Newton system's right-hand side, with the children's shares, after the forward elimination. */
function reduce(t: Tape, layout: RecordLayout, node: NodeConditions, factor: Factor, coneSides: ConeSides): Value[] {
  const { pattern, gathered } = layout;
  const side = [...node.dual, ...node.primal, ...Array(pattern.lifts + pattern.links).fill(0)].map(
    (residual) => -residual,
  );
  for (const [link, j] of pattern.linked.entries()) side[j] = t.add(side[j], t.load("node", sharedField(link, "side")));
  for (const [i, fields] of gathered) {
    side[node.x.length + i] = t.add(side[node.x.length + i], t.load("node", fields.side));
  }
  const net = node.cones.map((cone, c) => lessCurved(t, cone, coneSides[c], cone.residual));
  return factor.forward(withConeSides(t, layout, node, side, net));
}

/** side − H v. */
function lessCurved(t: Tape, { curve }: Cone, side: readonly Value[], v: readonly Value[]): Value[] {
  return curve(v).map((value, a) => t.add(side[a], -value));
}

/** Adds the cones' sides to a right-hand side, and takes out the fixed variables. */
function withConeSides(
  t: Tape,
  { pattern }: RecordLayout,
  { cones }: NodeConditions,
  side: Value[],
  coneSides: ConeSides,
): Value[] {
  cones.forEach(({ variables, sign }, c) => {
    for (const [a, j] of variables.entries()) side[j] = t.add(side[j], sign * coneSides[c][a]);
  });
  for (const [j, { fixedAt }] of pattern.variables.entries()) if (fixedAt !== undefined) side[j] = 0;
  return side;
}

/** A child counts by its weight, and the member of a batch in full. */
function handUp(t: Tape, layout: RecordLayout, field: number, value: Value): void {
  t.handUp(field, layout.column ? value : t.scale(t.load("weight", 0), value));
}

function handUpSide(t: Tape, layout: RecordLayout, reduced: readonly Value[]): void {
  const { links } = layout.pattern;
  for (let link = 0; link < links; link++) {
    handUp(t, layout, sharedField(link, "side"), reduced[reduced.length - links + link]);
  }
}

/** `parts` are the reduced right-hand sides of `SIDE_PARTS`. */
function handUpAhead(t: Tape, layout: RecordLayout, parts: readonly (readonly Value[])[]): void {
  const { links } = layout.pattern;
  for (let link = 0; link < links; link++) {
    const first = aheadField(links, layout.ordering.handed.length, link);
    for (const [part, side] of parts.entries()) handUp(t, layout, first + part, side[side.length - links + link]);
  }
}

/** Turns the children's share of the predictor's right-hand side into the corrector's, now that the weights are known. */
function combineAhead(t: Tape, { pattern: { linked }, received }: RecordLayout): void {
  const weights = [t.load("registers", REGISTER.target), -t.load("registers", REGISTER.correction)];
  for (const link of linked.keys()) {
    const parts = loadAll(t, aheadField(linked.length, received.length, link), SIDE_PARTS.length);
    const side = sharedField(link, "side");
    t.store(side, t.add(t.load("node", side), t.dot(weights, parts)));
  }
}

interface Solution {
  readonly solution: readonly Value[];
  readonly moves: readonly { readonly cone: Cone; readonly ds: Value[]; readonly dz: Value[] }[];
}

/** The node's step, given its parent's. */
function solve(t: Tape, layout: RecordLayout, node: NodeConditions, factor: Factor, coneSides: ConeSides): Solution {
  const parent = node.transposeProduct.map((_, link) => t.load("parent", sharedField(link, "step")));
  const solution = factor.backward(reduce(t, layout, node, factor, coneSides), parent);
  const moves = node.cones.map((cone, c) => {
    const ds = slackStep(t, cone, solution);
    if (cone.lift === undefined || !cone.lowRankForm) return { cone, ds, dz: lessCurved(t, cone, coneSides[c], ds) };
    // H would magnify the rounding error of dx by 1 / μ. The lifts hold the products that it needs.
    const { diagonal, plus, minus } = cone.lowRankForm();
    const lifts = solution.slice(node.x.length + node.y.length + cone.lift);
    const dz = lessCurved(t, cone, coneSides[c], cone.residual).map((side, a) =>
      t.add(side, -t.dot([diagonal[a], plus[a], minus[a]], [solution[cone.variables[a]], lifts[0], lifts[1]])),
    );
    return { cone, ds, dz };
  });
  const [primal, dual] = [
    moves.map(({ cone, ds }) => cone.primalRatio(ds)),
    moves.map(({ cone, dz }) => cone.dualRatio(dz)),
  ];
  t.peak(REGISTER.primalRatio, primal);
  t.peak(REGISTER.dualRatio, dual);
  return { solution, moves };
}

/** Puts each variable as near 0 as a margin from its bounds allows, and every complementarity product at the target. */
export function start(t: Tape, layout: RecordLayout): void {
  const { variables, cones } = layout.pattern;
  const [margin, target] = [t.load("registers", REGISTER.margin), t.load("registers", REGISTER.target)];
  const margins = variables.map(({ unit }) => t.multiply(margin, read(t, unit)));
  const lower: (Value | undefined)[] = [];
  const upper: (Value | undefined)[] = [];
  for (const { variables: members, sign, limit } of cones) {
    if (members.length === 1) (sign > 0 ? lower : upper)[members[0]] = read(t, limit);
  }
  const x = variables.map(({ fixedAt, start: wished = 0 }, j) => {
    const [low, high] = [lower[j], upper[j]];
    if (fixedAt !== undefined) return read(t, fixedAt);
    if (low !== undefined && high !== undefined) {
      // Bounds can coincide at some nodes, and a slack still has to be positive.
      const half = t.max(t.multiply(t.constant(0.5), t.add(high, -low)), t.multiply(t.constant(1e-3), margins[j]));
      margins[j] = t.min(margins[j], half);
    }
    const below = high === undefined ? read(t, wished) : t.min(read(t, wished), t.add(high, -margins[j]));
    return low === undefined ? below : t.max(below, t.add(low, margins[j]));
  });
  for (const [j, value] of x.entries()) if (layout.values[j] >= 0) t.store(layout.values[j], value);
  cones.forEach(({ variables: members, sign, limit, rotated }, c) => {
    const heads = members.slice(0, rotated ? 2 : 1);
    // The other members of a cone start at 0. The cone's slack is tied to its variables only in the end.
    const slacks = heads.map((j) => t.max(sign * t.add(x[j], -read(t, limit)), margins[j]));
    const share = t.divide(target, t.constant(heads.length));
    storeAll(t, layout.cones[c].slack, slacks);
    storeAll(
      t,
      layout.cones[c].multiplier,
      slacks.map((slack) => t.divide(share, slack)),
    );
  });
}

/** Takes the step that `backSubstitute` found. */
export function takeStep(t: Tape, layout: RecordLayout, { node }: Pick<NodeSystem, "node">): void {
  const { x, y, cones } = node;
  const [primalStep, dualStep] = [t.load("registers", REGISTER.primalStep), t.load("registers", REGISTER.dualStep)];
  const along = (from: readonly Value[], step: readonly Value[], length: Value): Value[] =>
    from.map((value, i) => t.add(value, t.multiply(length, step[i])));
  const steps = layout.steps.map((field) => (field < 0 ? 0 : t.load("node", field)));
  const next = [...along(x, steps, primalStep), ...along(y, steps.slice(x.length), dualStep)];
  for (const cone of cones) {
    const s = along(cone.s, slackStep(t, cone, steps), primalStep);
    const stepped = along(cone.z, loadAll(t, cone.fields.step, s.length), dualStep);
    const z = layout.pattern.linear ? stepped : along(stepped, cone.centre, t.load("registers", REGISTER.recentring));
    if (s.length === 1) [s[0], z[0]] = putBack(t, [cone.s[0], cone.z[0]], [s[0], z[0]]);
    if (cone.anchored) next[cone.variables[0]] = t.add(read(t, cone.limit), s[0]);
    if (cone.fields.slack !== layout.values[cone.variables[0]]) storeAll(t, cone.fields.slack, s);
    storeAll(t, cone.fields.multiplier, z);
  }
  for (const [unknown, field] of layout.values.entries()) {
    if (layout.pattern.variables[unknown]?.fixedAt === undefined) t.store(field, next[unknown]);
  }
}

/** Keeps a slack and its multiplier positive after a step that went too far, with a product of about the floor. */
function putBack(t: Tape, before: readonly Value[], after: readonly Value[]): Value[] {
  const floor = t.load("registers", REGISTER.floor);
  return [0, 1].map((i) => t.max(after[i], t.divide(floor, t.max(after[1 - i], before[1 - i]))));
}
