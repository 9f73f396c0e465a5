// The branching that makes the best of a budget of nodes, from pilot solves that coarsen one stage at a time.
//
// Stage k's error at ν points is taken as m_k(ν) = c_k·ν^−p, with one order p for all stages. It splits into a bias and a
// spread. Biases add up, with no credit for signs that happen to cancel, and independent spreads add in squares.
import { sumOf } from "../numerics/sums.js";
import { meanOf, rootMeanSquare, varianceOf } from "./mean.js";

/** The errors of one stage's runs at `points`, when no other stage adds any. */
export interface Pilot {
  readonly points: number;
  readonly errors: readonly number[];
}

/** What a stage may be given. */
export interface StageChoices {
  /** The counts of points, rising. */
  readonly choices: readonly number[];
  /** Of a finite law. Points with the same outcome become one node, so a node has no more children than this. */
  readonly outcomes?: number;
}

export interface StageEvidence extends StageChoices {
  /** Rising. None for a stage with nothing random. */
  readonly pilots: readonly Pilot[];
  /** The error follows ν^(1/axes): a grid has that many points on each of its axes. */
  readonly axes: number;
}

/** A stage's error at any count of points. */
export interface StageError extends StageChoices {
  bias(points: number): number;
  spread(points: number): number;
}

/** No rule is believed to converge more slowly or more quickly. */
const [LEAST_ORDER, MOST_ORDER]: readonly number[] = [0.4, 2];

/** Errors up to `resolution` are the solver's, and count as 0. */
export function fitStageErrors(stages: readonly StageEvidence[], resolution: number): StageError[] {
  // A single point has no spread of ξ at all, and is off the power law.
  const lines = stages.map(({ pilots, axes }) =>
    pilots
      .filter(({ points, errors }) => points > 1 && rootMeanSquare(errors) > resolution)
      .map(({ points, errors }) => ({ x: Math.log(points) / axes, y: Math.log(rootMeanSquare(errors)) })),
  );
  let [cross, scatter] = [0, 0];
  for (const line of lines) {
    const centre = meanOf(line.map(({ x }) => x));
    for (const { x, y } of line) [cross, scatter] = [cross + (x - centre) * y, scatter + (x - centre) ** 2];
  }
  const order = scatter > 0 ? Math.min(Math.max(-cross / scatter, LEAST_ORDER), MOST_ORDER) : 1;

  return stages.map(({ pilots, choices, outcomes, axes }, k): StageError => {
    const fitted = pilots.filter(({ points }) => points > 1);
    // The root mean square over the levels, and not a mean of logarithms, which one lucky level would pull far down.
    const scaled = fitted.map(({ points, errors }) => errors.map((error) => error * points ** (order / axes)));
    const constant = lines[k].length > 0 ? rootMeanSquare(scaled.flat()) : 0;
    const single = rootMeanSquare(pilots.find(({ points }) => points === 1)?.errors ?? [0]);
    const size = (points: number): number =>
      points > 1
        ? constant * points ** (-order / axes)
        : Math.max(single > resolution ? single : 0, constant * 2 ** -order);
    const variance = meanOf(scaled.map((errors) => (errors.length > 1 ? varianceOf(errors) : 0)));
    const random = constant > 0 ? Math.min(1, variance / constant ** 2) : 0;
    return {
      choices,
      outcomes,
      bias: (points) => size(points) * Math.sqrt(1 - random),
      spread: (points) => size(points) * Math.sqrt(random),
    };
  });
}

/** The root-mean-square error of a level, and each stage's share of it. The shares are all 0 if there is none. */
export function forecastError(
  stages: readonly StageError[],
  level: readonly number[],
): { error: number; shares: number[] } {
  const bias = totalBias(stages, level);
  const parts = stages.map((stage, k) => bias * stage.bias(level[k]) + stage.spread(level[k]) ** 2);
  const square = sumOf(parts);
  return { error: Math.sqrt(square), shares: parts.map((part) => (square > 0 ? part / square : 0)) };
}

function totalBias(stages: readonly StageError[], level: readonly number[]): number {
  return stages.reduce((sum, stage, k) => sum + stage.bias(level[k]), 0);
}

/** Of the product tree, with its root. */
export function countNodes(stages: readonly StageChoices[], level: readonly number[]): number {
  return level.reduceRight((below, points, k) => 1 + childrenOf(stages[k], points) * below, 1);
}

function childrenOf({ outcomes = Infinity }: StageChoices, points: number): number {
  return Math.min(points, outcomes);
}

/** The finest level within the budget that gives each stage its largest choice up to a common ν. */
export function evenLevel(stages: readonly StageChoices[], nodes: number): number[] {
  const levelAt = (most: number): number[] =>
    stages.map(({ choices }) => choices.findLast((count) => count <= most) ?? choices[0]);
  const counts = [...new Set(stages.flatMap(({ choices }) => choices))].sort((a, b) => a - b);
  return levelAt(counts.findLast((count) => countNodes(stages, levelAt(count)) <= nodes) ?? 0);
}

/** The square of the total bias is replaced by its tangent, so that the error is a sum over the stages. It settles fast. */
const LINEARIZATIONS: number = 4;

/** The level of least error with at most `nodes` nodes. The least choices must fit. */
export function allocate(stages: readonly StageError[], nodes: number): number[] {
  let [best, level] = [evenLevel(stages, nodes), evenLevel(stages, nodes)];
  for (let round = 0; round < LINEARIZATIONS; round++) {
    const bias = totalBias(stages, level);
    level = minimizeSum(
      stages,
      nodes,
      (k, points) => 2 * bias * stages[k].bias(points) + stages[k].spread(points) ** 2,
    );
    if (forecastError(stages, level).error <= forecastError(stages, best).error) best = level;
  }
  return best;
}

/** A subtree that is larger by less than this factor and no better by a choice is not kept. It bounds the work. */
const THINNING: number = 1.002;

/** Dynamic programming from the last stage up, over the subtrees that no smaller one matches in error. */
function minimizeSum(
  stages: readonly StageError[],
  nodes: number,
  errorAt: (k: number, points: number) => number,
): number[] {
  interface Subtree {
    readonly nodes: number;
    readonly error: number;
    readonly points: number;
    readonly below?: Subtree;
  }
  let front: Subtree[] = [{ nodes: 1, error: 0, points: 0 }];
  for (let k = stages.length - 1; k >= 0; k--) {
    const least = stages.slice(0, k).map((stage) => childrenOf(stage, stage.choices[0]));
    const room = least.reduce((left, points) => Math.floor((left - 1) / points), nodes);
    const byClass = new Map<number, Subtree>();
    for (const points of stages[k].choices) {
      const error = errorAt(k, points);
      for (const below of front) {
        const size = 1 + childrenOf(stages[k], points) * below.nodes;
        if (size > room) break;
        const sizeClass = Math.ceil(Math.log(size) / Math.log(THINNING));
        if (error + below.error < (byClass.get(sizeClass)?.error ?? Infinity))
          byClass.set(sizeClass, { nodes: size, error: error + below.error, points, below });
      }
    }
    front = [];
    for (const subtree of [...byClass.values()].sort((a, b) => a.nodes - b.nodes))
      if (subtree.error < (front.at(-1)?.error ?? Infinity)) front.push(subtree);
  }
  const level: number[] = [];
  for (let subtree = front.at(-1); subtree?.below; subtree = subtree.below) level.push(subtree.points);
  return level;
}
