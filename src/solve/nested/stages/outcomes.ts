// The outcomes of each stage, and the arcs that lead to them. A product tree is a graph with one node a stage.
import type { Source } from "../../../model/coefficient.js";
import { slotProgram } from "../../../model/slot-program.js";
import type { Model } from "../../../model/template.js";
import { widthOf } from "../../../process/process.js";
import type { Graph, GraphStage } from "../../../tree/graph.js";
import { CERTAIN, type ScoredRule, Stepper } from "../../../tree/stepper.js";
import type { HistoryDependence } from "./history.js";
import { shortTour } from "./tour.js";

/** How the nodes of a stage are reached from those of the stage before, its parents. */
export type Arcs = Omit<GraphStage, "fields" | "xi">;

/**
 * The numbers of a stage, which are its slots and then the memory after it, at each of its outcomes. Each is an affine
 * function of the memory before the stage.
 */
export interface Outcomes {
  readonly arcs: Arcs;
  /** All outcomes, in an order in which neighbours are alike. */
  readonly tour: Int32Array;
  /** The probability of each outcome. */
  readonly weights: Float64Array;
  /** The count of numbers. */
  readonly count: number;
  /** The size of each part of the memory before the stage: a power of two. */
  readonly units: Float64Array;
  /** Number n at outcome i where the memory is at its mean is `typical[i * count + n]`. */
  readonly typical: Float64Array;
  /** Its constant, and its slopes in those units, are `maps[(i * count + n) * (1 + units.length)]` onwards. */
  readonly maps: Float64Array;
  /** Where a graph's outcomes were split by parent: the graph's own outcome behind each. */
  readonly originals?: Int32Array;
}

type Numbers = Omit<Outcomes, "arcs" | "tour">;
type Evaluate = (outcome: number, memory: Float64Array, numbers: Float64Array) => void;

/** A difference this small, relative to its terms, is their rounding error. */
const ROUNDING: number = 2e-15;
/** Two paths agree on a remembered number if they differ by less than this share of it. */
const SAME: number = 1e-12;

/** The outcomes of a product of rules, whose memory holds the state of the process. */
export function outcomesOfRules(
  model: Model,
  histories: readonly HistoryDependence[],
  rules: readonly ScoredRule[],
): Outcomes[] {
  const { state } = model.process.initial;
  const stages = [CERTAIN, ...rules].map((rule, k) => {
    const size = rule.weights.length;
    const stepper = k > 0 ? new Stepper(model.process.transition(k), k, state.length) : undefined;
    const fill = slotFiller(model, histories[k], k);
    const evaluate: Evaluate = (point, memory, numbers) => {
      stepper?.state.set(memory.subarray(histories[k].places.size));
      stepper?.step(rule, point);
      fill(stepper?.xi ?? model.process.initial.xi, 0, memory, numbers);
      numbers.set(stepper?.next ?? state, histories[k].slots.length);
    };
    const [firstArc, targets] = [Int32Array.of(0, size), Int32Array.from(rule.weights.keys())];
    return { evaluate, arcs: { nodes: 1, arrivals: new Int32Array(size), firstArc, targets, weights: rule.weights } };
  });
  return withMemory(model, histories, stages, state);
}

/** The outcomes of a graph, whose memory holds only what the model looks back at. */
export function outcomesOfGraph(model: Model, histories: readonly HistoryDependence[], graph: Graph): Outcomes[] {
  const stages = graph.stages.map((arcs, k) => {
    const fill = slotFiller(model, histories[k], k);
    const width = widthOf(arcs.fields);
    const evaluate: Evaluate = (outcome, memory, numbers) => fill(arcs.xi, outcome * width, memory, numbers);
    return { evaluate, arcs };
  });
  return withMemory(model, histories, stages, new Float64Array(0));
}

/** A number that a later stage uses, and on which two paths differ that meet at a node of `stage`. */
export interface Forgotten {
  readonly stage: number;
  readonly source: Source;
}

/**
 * The outcomes of a graph whose nodes determine all that the model looks back at, so that no memory is needed. A stage
 * that looks back gets an outcome for each arc.
 */
export function outcomesOfNodes(
  model: Model,
  histories: readonly HistoryDependence[],
  graph: Graph,
): Outcomes[] | Forgotten {
  const all: Outcomes[] = [];
  let [reach, remembered]: Float64Array[] = [Float64Array.of(1), new Float64Array(0)];
  for (const [k, stage] of graph.stages.entries()) {
    const { kept, slots, places } = histories[k];
    const { arcs, originals, parents } = places.size > 0 ? splitByParent(stage) : { arcs: stage };
    const fill = slotFiller(model, histories[k], k);
    const [count, width] = [slots.length, widthOf(stage.fields)];
    const typical = new Float64Array(arcs.arrivals.length * count);
    const [before, after] = [new Float64Array(places.size), new Float64Array(arcs.nodes * kept.length)];
    for (let i = 0; i < arcs.arrivals.length; i++) {
      for (let j = 0; parents && j < before.length; j++) before[j] = remembered[parents[i] * before.length + j];
      fill(stage.xi, (originals?.[i] ?? i) * width, before, typical, i * count);
      for (let j = 0; j < kept.length; j++) {
        const [value, at] = [typical[(i + 1) * count - kept.length + j], arcs.arrivals[i] * kept.length + j];
        if (arcs.arrivals[i] !== arcs.arrivals[i - 1]) after[at] = value;
        else if (Math.abs(value - after[at]) > SAME * Math.abs(value)) return { stage: k, source: kept[j] };
      }
    }
    const weights = probabilities(arcs, reach);
    all.push(arrange({ weights, count, units: new Float64Array(0), typical, maps: typical, originals }, arcs));
    [reach, remembered] = [probabilitiesOfNodes(all[k]), after];
  }
  return all;
}

function splitByParent(stage: Arcs): { arcs: Arcs; originals?: Int32Array; parents?: Int32Array } {
  const { firstArc, targets, arrivals } = stage;
  const from = new Int32Array(targets.length);
  for (let p = 0; p + 1 < firstArc.length; p++) from.fill(p, firstArc[p], firstArc[p + 1]);
  const order = Int32Array.from(targets.keys()).sort((a, b) => targets[a] - targets[b] || a - b);
  const places = new Int32Array(order.length);
  for (let i = 0; i < order.length; i++) places[order[i]] = i;
  const originals = order.map((arc) => targets[arc]);
  const arcs = { ...stage, targets: places, arrivals: originals.map((outcome) => arrivals[outcome]) };
  return { arcs, originals, parents: order.map((arc) => from[arc]) };
}

/** Reads the affine maps off the stages, by one step along each part of the memory, which starts as `start`. */
function withMemory(
  model: Model,
  histories: readonly HistoryDependence[],
  stages: readonly { readonly evaluate: Evaluate; readonly arcs: Arcs }[],
  start: Float64Array,
): Outcomes[] {
  let [centre, units, reach]: Float64Array[] = [start, new Float64Array(0), Float64Array.of(1)];
  return stages.map(({ evaluate, arcs }, k) => {
    const [count, own] = [histories[k].slots.length + start.length, model.stages[k].slots.length];
    const outcomes = arrange(probe(evaluate, probabilities(arcs, reach), count, centre, units), arcs);
    const mean = (of: (value: number) => number): Float64Array =>
      Float64Array.from({ length: count - own }, (_, j) =>
        outcomes.weights.reduce((sum, weight, i) => sum + weight * of(outcomes.typical[i * count + own + j]), 0),
      );
    centre = mean((value) => value);
    // The memory after stage 0 is a constant, and so no part of the state.
    if (k > 0) units = mean(Math.abs).map((size, j) => unitOf(size, outcomes, own + j));
    reach = probabilitiesOfNodes(outcomes);
    return outcomes;
  });
}

/** Of the outcomes, from those of the parents. */
function probabilities({ firstArc, targets, weights, arrivals }: Arcs, reach: Float64Array): Float64Array {
  const sums = new Float64Array(arrivals.length);
  for (let p = 0; p < reach.length; p++)
    for (let arc = firstArc[p]; arc < firstArc[p + 1]; arc++) sums[targets[arc]] += reach[p] * weights[arc];
  return sums;
}

function probabilitiesOfNodes({ arcs, weights }: Outcomes): Float64Array {
  if (arcs.nodes === 1) return Float64Array.of(1);
  const sums = new Float64Array(arcs.nodes);
  for (let i = 0; i < weights.length; i++) sums[arcs.arrivals[i]] += weights[i];
  return sums;
}

/** Orders the outcomes of a stage with one node, and the arcs of a lone parent. Nodes come in a good order already. */
function arrange(numbers: Numbers, arcs: Arcs): Outcomes {
  const tour =
    arcs.nodes === 1
      ? shortTour(numbers.weights.length, numbers.count, numbers.typical)
      : Int32Array.from(numbers.weights.keys());
  if (arcs.firstArc.length > 2) return { ...numbers, arcs, tour };
  const weights = Float64Array.from(tour, (i) => numbers.weights[i]);
  return { ...numbers, arcs: { ...arcs, firstArc: Int32Array.of(0, tour.length), targets: tour, weights }, tour };
}

/** A power of two near `size`, unless that is only the rounding error of terms that cancel. */
function unitOf(size: number, { maps, units }: Outcomes, number: number): number {
  const width = 1 + units.length;
  const inherited = maps.subarray(number * width + 1, (number + 1) * width).reduce((sum, x) => sum + Math.abs(x), 0);
  const largest = Math.max(size, inherited / 16);
  return largest > 0 ? 2 ** Math.round(Math.log2(largest)) : 1;
}

/** Writes the slots of stage k from `numbers[to]` on, where ξ_k is `xi[from]` onwards. */
function slotFiller(
  model: Model,
  { substituted, places }: HistoryDependence,
  k: number,
): (xi: Float64Array, from: number, memory: Float64Array, numbers: Float64Array, to?: number) => void {
  const { observed, inputs, run } = slotProgram({ ...model.stages[k], slots: substituted }, k);
  const remembered = observed.map((source) => places.get(source) ?? -1);
  return (xi, from, memory, numbers, to = 0) => {
    for (let i = 0; i < observed.length; i++) {
      const { stage, index } = observed[i];
      if (remembered[i] >= 0) inputs[i] = memory[remembered[i]];
      else inputs[i] = stage > 0 ? xi[from + index] : model.process.initial.xi[index];
    }
    run(numbers, to);
  };
}

function probe(
  evaluate: Evaluate,
  weights: Float64Array,
  count: number,
  centre: Float64Array,
  units: Float64Array,
): Numbers {
  const width = 1 + units.length;
  const typical = new Float64Array(weights.length * count);
  const maps = new Float64Array(typical.length * width);
  const memory = centre.slice();
  const moved = new Float64Array(count);
  for (let i = 0; i < weights.length; i++) {
    const base = typical.subarray(i * count, (i + 1) * count);
    evaluate(i, memory, base);
    for (let n = 0; n < count; n++) maps[(i * count + n) * width] = base[n];
    for (let j = 0; j < units.length; j++) {
      memory[j] += units[j];
      evaluate(i, memory, moved);
      memory[j] = centre[j];
      for (let n = 0; n < count; n++) {
        const slope = moved[n] - base[n];
        if (Math.abs(slope) <= ROUNDING * Math.abs(base[n])) continue;
        maps[(i * count + n) * width + 1 + j] = slope;
        maps[(i * count + n) * width] -= (slope * centre[j]) / units[j];
      }
    }
  }
  return { weights, count, units, typical, maps };
}
