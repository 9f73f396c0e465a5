// Recombining trees as solvers take them: counted before anything is allocated, and unfolded for those that need a tree.

import { normalCdf } from "../../numerics/normal.js";
import { randomStream } from "../../numerics/random.js";
import { sumOf } from "../../numerics/sums.js";
import { type Process, type Transition, widthOf } from "../../process/process.js";
import { quadratures } from "../../quadrature/quadratures.js";
import { type Discretization, fullShape, type GraphSize, type Shape, type States, shapeOf } from "../discretization.js";
import type { Graph } from "../graph.js";
import { CERTAIN, type ScoredRule, withScores } from "../stepper.js";
import type { Tree, TreeStage } from "../tree.js";
import { chainStages, checkedAxes, graphOf, labelCount } from "./chain.js";
import { liveNumbers, stepShares } from "./memory.js";
import type { Variety } from "./stage.js";

/**
 * By the count of axes: the states along each, for each point of the rule along one. More states bring the chain nearer to
 * the product tree of the same rule. With these, what is left between the two is a small part of the rule's own error.
 */
const STATES_PER_POINT: readonly number[] = [3, 3, 2, 2];

const MOST_EXCESS: number = 0.1;
const COARSE_GRID: string =
  "The grid of a recombining tree is coarser than one step of the process, and adds over 10% to its variance. " +
  "A higher level or more `states` mends that.";

/**
 * The recombining tree of a rule for each of the stages 1..K. `points` bounds their sizes, and `rules` is called only when
 * the graph is wanted. `farthest` is about the largest normal score in a rule of so many points and dimensions.
 */
export function recombiningTree(
  process: Process,
  transitions: readonly Transition[],
  points: readonly number[],
  rules: () => readonly ScoredRule[],
  farthest: (points: number, dimension: number) => number,
  states?: States,
): Discretization {
  const { live, axes, variety, steps } = surveyOf(process, transitions);
  const d = Math.max(axes, 1);
  // The count never falls: a stage with few points still has to carry the states before it.
  let along = 1;
  const budgets = transitions.map(({ dimension }, i) => {
    if (typeof states === "number") return Math.max(states, 2 ** d);
    if (dimension > 0) along = Math.max(along, points[i] ** (1 / Math.min(dimension, d + 1)));
    return Math.max(2, Math.ceil((states?.perPoint ?? STATES_PER_POINT[axes]) * along - 1e-9)) ** d;
  });
  const size = emptySize();
  for (const [i, count] of points.entries()) {
    const [children, room] = [size.nodes[i] * count, live.length === 0 ? 1 : budgets[i] * labelCount(transitions[i])];
    const [nodes, shares] = children <= room ? [children, children] : [room, children * 2 ** axes];
    const kind = size.nodes[i] === 1 ? "point" : variety;
    const outcomes = Math.min(shares, { node: nodes, point: nodes * count, child: shares }[kind]);
    const score = farthest(count, transitions[i].dimension);
    const reached =
      nodes === room && kind === "node" && steps ? reachedShare(steps[i], score, budgets[i] ** (1 / d)) : 1;
    extend(size, nodes, outcomes, Math.min(shares, Math.ceil(size.nodes[i] * outcomes * reached)));
  }
  const warnings: string[] = [];
  const whole = graphDiscretization(process, plannedShape(points, size), () => {
    const chain = chainStages(process, transitions, live, (k) => ({ rule: rules()[k - 1], states: budgets[k - 1] }));
    if (sumOf(chain.map(({ gridded }) => gridded?.excess ?? 0)) > MOST_EXCESS * chain.length)
      warnings.push(COARSE_GRID);
    return graphOf(process, transitions, chain);
  });
  return { ...whole, onGrid: true, warnings: () => warnings };
}

/** What a sample's error and a law that is not normal may add to the reach of a step. */
const REACH_MARGIN: number = 1.15;

/**
 * The mean share of a grid that the children of one node reach, for axes of `count` points. In units of the stage's law
 * the points are normal with variance 3, and so the parents' conditional means with 3 (1 − step²). A parent reaches the
 * points within `score` steps of its mean, and one more on each side.
 * A number with no noise of its own is still carried over a few points by the others.
 */
function reachedShare(steps: readonly number[], score: number, count: number): number {
  return steps.reduce((share, step) => {
    const within = 2 * normalCdf((REACH_MARGIN * score * step) / Math.sqrt(3 * (2 - step ** 2))) - 1;
    return share * Math.min(1, Math.max(within, 2 / count) + 2 / count);
  }, 1);
}

/** Whether the state of a process is nothing but indices of finitely many states. */
export function isChain({ initial }: Process, transitions: readonly Transition[]): boolean {
  return transitions.every(({ labels }) => initial.state.every((_, j) => labels?.[j]));
}

/** The exact graph of a process whose law has finite support at every stage: paths meet where their states are equal. */
export function exactChain(process: Process, transitions: readonly Transition[]): Discretization {
  const { state } = process.initial;
  const points = transitions.map(({ finite }) => finite?.size ?? 1);
  const isLabelled = isChain(process, transitions);
  const size = emptySize();
  for (const [i, { finite }] of transitions.entries()) {
    const arcs = Math.min(size.nodes[i] * points[i], finite?.nodes ?? Infinity);
    extend(size, Math.min(arcs, isLabelled ? labelCount(transitions[i]) : Infinity), arcs, arcs);
  }
  return graphDiscretization(process, plannedShape(points, size), () => {
    const chain = chainStages(process, transitions, [...state.keys()], (k) => {
      const { finite, dimension } = transitions[k - 1];
      return { ruleFrom: (from) => (finite ? withScores({ dimension, ...finite.support(from) }) : CERTAIN) };
    });
    return graphOf(process, transitions, chain);
  });
}

/** The discretization of a graph that `make` builds when it is first wanted. */
export function graphDiscretization(process: Process, planned: Shape, make: () => Graph): Discretization {
  let made: { readonly graph: Graph; readonly shape: Shape } | undefined;
  let tree: Tree | undefined;
  function graph(): Graph {
    if (made) return made.graph;
    const built = make();
    made = { graph: built, shape: { ...graphShape(built), branching: planned.branching } };
    return built;
  }
  return {
    process,
    planned,
    graph,
    tree(): Tree {
      tree ??= unfold(graph());
      return tree;
    },
    shape: () => made?.shape ?? planned,
    warnings: () => [],
  };
}

/** The size of a graph, and of the tree that it unfolds to. */
export function graphShape({ stages }: Graph): Shape {
  const size = emptySize();
  const [branching, counts] = [[] as number[], [1]];
  let paths = Float64Array.of(1);
  for (const { nodes, arrivals, firstArc, targets } of stages.slice(1)) {
    extend(size, nodes, arrivals.length, targets.length);
    const own = new Float64Array(nodes);
    for (let parent = 0; parent < paths.length; parent++)
      for (let arc = firstArc[parent]; arc < firstArc[parent + 1]; arc++) own[arrivals[targets[arc]]] += paths[parent];
    branching.push(paths.reduce((most, _, parent) => Math.max(most, firstArc[parent + 1] - firstArc[parent]), 0));
    counts.push(sumOf(own));
    paths = own;
  }
  return { branching, counts, nodes: sumOf(size.nodes), scenarios: counts[counts.length - 1], graph: size };
}

/** An upper bound on the bytes that building a graph takes: the graph, and the workspace of its largest stage. */
export function graphMemory(process: Process, { branching, graph }: Shape): number {
  if (!graph) return 0;
  const state = process.initial.state.length;
  let [kept, passing] = [0, 0];
  for (const [i, points] of branching.entries()) {
    const width = widthOf(process.transition(i + 1).fields);
    const [nodes, outcomes, arcs] = [graph.nodes[i + 1], graph.outcomes[i + 1], graph.arcs[i + 1]];
    kept += 12 * arcs + (8 * width + 4) * outcomes + (8 * state + 16) * nodes;
    passing = Math.max(passing, 8 * (state + width + 3) * graph.nodes[i] * points + 12 * arcs + 24 * outcomes);
  }
  return kept + passing;
}

/** The tree with a node for every path of the graph. */
export function unfold({ stages }: Graph): Tree {
  let places = Int32Array.of(0);
  const unfolded = stages.map(({ fields, firstArc, targets, arrivals, ...stage }): TreeStage => {
    const width = widthOf(fields);
    const degrees = places.map((place) => firstArc[place + 1] - firstArc[place]);
    const count = sumOf(degrees);
    const [parents, reached] = [new Int32Array(count), new Int32Array(count)];
    const [weights, xi] = [new Float64Array(count), new Float64Array(count * width)];
    for (let parent = 0, node = 0; parent < places.length; parent++) {
      for (let arc = firstArc[places[parent]]; arc < firstArc[places[parent] + 1]; arc++, node++) {
        parents[node] = parent;
        reached[node] = arrivals[targets[arc]];
        weights[node] = stage.weights[arc];
        for (let j = 0; j < width; j++) xi[node * width + j] = stage.xi[targets[arc] * width + j];
      }
    }
    places = reached;
    const branching = degrees.reduce((most, degree) => Math.max(most, degree));
    return {
      count,
      branching,
      ...(count < branching * degrees.length && { parents }),
      weights,
      fields,
      outcomes: count,
      xi,
    };
  });
  const { nodes, scenarios } = shapeOf({ stages: unfolded });
  return { stages: unfolded, nodes, scenarios };
}

/** What a small chain of a process shows about all of its chains. */
interface Survey {
  readonly live: readonly number[];
  /** The most axes that a stage's grid has, labels aside. */
  readonly axes: number;
  readonly variety: Variety;
  /** From `stepShares`. Only with several axes, where a node reaches a small part of the next stage. */
  readonly steps?: readonly (readonly number[])[];
}

/** The size of the small chain: enough points to tell three axes from four, and fewer states than a node has children. */
const SURVEY_POINTS: number = 16;
const SURVEY_STATES: number = 8;
const VARIETIES: readonly Variety[] = ["node", "point", "child"];

const surveys: WeakMap<Process, Map<number, Survey>> = new WeakMap();

function surveyOf(process: Process, transitions: readonly Transition[]): Survey {
  const known = surveys.get(process) ?? new Map<number, Survey>();
  const survey = known.get(transitions.length) ?? runSurvey(process, transitions);
  surveys.set(process, known.set(transitions.length, survey));
  return survey;
}

function runSurvey(process: Process, transitions: readonly Transition[]): Survey {
  const live = liveNumbers(process, transitions);
  const sampler = quadratures["latin-hypercube"]();
  const random = randomStream(["survey"]);
  const ruleOf = ({ dimension }: Transition, stage: number): ScoredRule =>
    dimension === 0
      ? CERTAIN
      : withScores(sampler.rule({ level: SURVEY_POINTS, dimension, stage, replication: 1, random }));
  let [k, parents, variety] = [0, 1, 0];
  const plan = (stage: number): { rule: ScoredRule; states: number } => ({
    rule: ruleOf(transitions[stage - 1], stage),
    states: SURVEY_STATES,
  });
  let widest: readonly number[] = [];
  for (const { free, gridded, stage } of chainStages(process, transitions, live, plan)) {
    for (const j of free) if (!live.includes(j)) live.push(j);
    const numbers = checkedAxes(process, ++k, free);
    if (numbers.length >= widest.length) widest = numbers;
    // After a lone parent every number is a function of ω alone, which says nothing of the other stages.
    if (parents > 1) variety = Math.max(variety, VARIETIES.indexOf(gridded?.variety ?? "node"));
    parents = stage.nodes;
  }
  const axes = widest.length;
  const steps = axes > 1 && VARIETIES[variety] === "node" ? stepShares(process, transitions, widest) : undefined;
  // Where no stage of it needed a grid, the small chain has not shown how the outcomes of a node differ.
  return { live, axes, steps, variety: axes === 0 && live.length > 0 ? "child" : VARIETIES[variety] };
}

type Growing = { readonly [Name in keyof GraphSize]: number[] };

function emptySize(): Growing {
  return { nodes: [1], outcomes: [1], arcs: [1] };
}

function extend(size: Growing, nodes: number, outcomes: number, arcs: number): void {
  size.nodes.push(nodes);
  size.outcomes.push(outcomes);
  size.arcs.push(arcs);
}

function plannedShape(points: readonly number[], graph: GraphSize): Shape {
  const { counts, scenarios } = fullShape(
    points.map((count, i) => Math.max(count, Math.ceil(graph.arcs[i + 1] / graph.nodes[i]))),
  );
  return { branching: points, counts, nodes: sumOf(graph.nodes), scenarios, graph };
}
