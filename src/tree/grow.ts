import { bulkSteps, type Process, type Transition } from "../process/process.js";
import { type Discretization, fullShape, shapeOf } from "./discretization.js";
import { type ScoredRule, Stepper } from "./stepper.js";
import type { Tree, TreeStage } from "./tree.js";

/** How the nodes of a stage branch: all by one rule, or each by its own, which has at most `most` points. */
export type Branching =
  | ScoredRule
  | {
      readonly most: number;
      /** The stepper holds the parent's state. The rule is read before the next call. */
      ruleAt(parent: number, stepper: Stepper): ScoredRule;
    };

/** How a kind of tree branches. Its functions are called only when their results are needed. */
export interface Layout {
  /** The most children that a node has, for each of the stages 1..K. */
  readonly branching: readonly number[];
  /** The most nodes that each of those stages has, where that is known to be less than `branching` implies. */
  readonly limits?: readonly (number | undefined)[];
  /** U_1^ν, …, U_K^ν, where the measure is their product. */
  rules?(): readonly ScoredRule[];
  branchings(rules: readonly ScoredRule[]): readonly Branching[];
}

/** The discretization that a layout describes. It makes its rules and its tree once, when they are first wanted. */
export function discretizationOf(
  process: Process,
  transitions: readonly Transition[],
  layout: Layout,
  warnings: ReadonlySet<string>,
): Discretization {
  const planned = fullShape(layout.branching, layout.limits);
  let rules: readonly ScoredRule[] | undefined;
  let tree: Tree | undefined;
  function rulesOnce(): readonly ScoredRule[] {
    rules ??= layout.rules?.();
    return rules ?? [];
  }
  return {
    process,
    planned,
    ...(layout.rules && { rules: rulesOnce }),
    tree(): Tree {
      tree ??= grow(process, transitions, layout.branchings(rulesOnce()));
      return tree;
    },
    shape: () => (tree ? shapeOf(tree) : rules ? fullShape(rules.map(({ weights }) => weights.length)) : planned),
    warnings: () => [...warnings],
  };
}

/** The nodes of a stage, and the state of each if a later stage needs it. */
interface Layer {
  readonly stage: TreeStage;
  readonly states: Float64Array;
}

/** Equation (5): carries the points of each stage through g_k. */
export function grow(process: Process, transitions: readonly Transition[], branchings: readonly Branching[]): Tree {
  const { fields, xi, state } = process.initial;
  let layer: Layer = {
    stage: { count: 1, branching: 1, weights: Float64Array.of(1), fields, outcomes: 1, xi },
    states: state,
  };
  const stages = [layer.stage];
  for (const [i, branching] of branchings.entries()) {
    const stepper = new Stepper(transitions[i], i + 1, state.length);
    const kept = i + 1 < branchings.length ? state.length : 0;
    layer =
      "ruleAt" in branching ? branchEach(layer, stepper, branching, kept) : branchAll(layer, stepper, branching, kept);
    stages.push(layer.stage);
  }
  const { nodes, scenarios } = shapeOf({ stages });
  return { stages, nodes, scenarios };
}

function branchAll(above: Layer, stepper: Stepper, rule: ScoredRule, kept: number): Layer {
  const branching = rule.weights.length;
  const distinctParents = stepper.state.length === 0 ? 1 : above.stage.count;
  const outcomes = distinctParents * branching;
  const xi = new Float64Array(outcomes * stepper.xi.length);
  const { transition } = stepper;
  const count = above.stage.count * branching;
  const stage = { count, branching, weights: rule.weights, fields: transition.fields, outcomes, xi };
  const stepAll = bulkSteps.get(transition.step);
  stepAll?.(above.states.subarray(0, distinctParents * stepper.state.length), rule.scores, xi);
  // If a number is not finite, the stepper finds the place to blame.
  if (stepAll && allFinite(xi)) return { stage, states: xi };
  const states = new Float64Array(outcomes * kept);
  for (let parent = 0; parent < distinctParents; parent++) {
    load(above.states, parent, stepper.state);
    writeChildren(stepper, rule, parent * branching, xi, states, kept);
  }
  return { stage, states };
}

function allFinite(numbers: Float64Array): boolean {
  return !(numbers.includes(Number.NaN) || numbers.includes(Infinity) || numbers.includes(-Infinity));
}

function branchEach(above: Layer, stepper: Stepper, source: Exclude<Branching, ScoredRule>, kept: number): Layer {
  const width = stepper.xi.length;
  const ends = new Int32Array(above.stage.count);
  // `most` can be far above the usual count, so room is found as it is needed.
  let room = Math.min(above.stage.count * source.most, Math.max(above.stage.count, FIRST_ROOM));
  let [xi, states, weights]: Float64Array[] = [width, kept, 1].map((size) => new Float64Array(room * size));
  let count = 0;
  let branching = 0;
  for (let parent = 0; parent < ends.length; parent++) {
    load(above.states, parent, stepper.state);
    const rule = source.ruleAt(parent, stepper);
    const children = rule.weights.length;
    if (count + children > room) {
      room = Math.max(count + children, Math.min(2 * room, count + (ends.length - parent) * source.most));
      [xi, states, weights] = [resized(xi, room * width), resized(states, room * kept), resized(weights, room)];
    }
    writeChildren(stepper, rule, count, xi, states, kept);
    weights.set(rule.weights, count);
    count += children;
    ends[parent] = count;
    branching = Math.max(branching, children);
  }
  const stage: TreeStage = {
    count,
    branching,
    ...(count < branching * ends.length && { parents: parentsFrom(ends) }),
    weights: resized(weights, count),
    fields: stepper.transition.fields,
    outcomes: count,
    xi: resized(xi, count * width),
  };
  return { stage, states };
}

const FIRST_ROOM: number = 2 ** 16;

function writeChildren(
  stepper: Stepper,
  rule: ScoredRule,
  first: number,
  xi: Float64Array,
  states: Float64Array,
  kept: number,
): void {
  const width = stepper.xi.length;
  for (let i = 0, node = first; i < rule.weights.length; i++, node++) {
    stepper.step(rule, i);
    for (let j = 0; j < width; j++) xi[node * width + j] = stepper.xi[j];
    for (let j = 0; j < kept; j++) states[node * kept + j] = stepper.next[j];
  }
}

function load(states: Float64Array, node: number, state: Float64Array): void {
  for (let j = 0; j < state.length; j++) state[j] = states[node * state.length + j];
}

/** Each node's parent, given where each parent's children end. */
function parentsFrom(ends: Int32Array): Int32Array {
  const parents = new Int32Array(ends[ends.length - 1]);
  for (let parent = 1; parent < ends.length; parent++) parents.fill(parent, ends[parent - 1], ends[parent]);
  return parents;
}

function resized(numbers: Float64Array, length: number): Float64Array {
  if (length === numbers.length) return numbers;
  const copy = new Float64Array(length);
  copy.set(numbers.subarray(0, length));
  return copy;
}
