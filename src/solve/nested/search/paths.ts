// The cuts' policy along single paths.
import type { RandomStream } from "../../../numerics/random.js";
import { dot, sumOf } from "../../../numerics/sums.js";
import { draw } from "./bracket.js";
import type { StageModels } from "./stage-models.js";

/** Picks the outcome of stage k that follows a node of the stage before. */
export type Path = (k: number, parent: number) => number;

const MOST_EXTREMES: number = 32;
/** Every outcome counts as if its cost-to-go were higher by this share of the mean. */
const FLOOR: number = 0.25;

export function randomPath(models: StageModels, random: RandomStream): Path {
  const futures = models.results.map((results) => results.futures.slice());
  const chances: Float64Array[][] = futures.map(() => []);
  return (k, parent) => {
    const { firstArc, targets } = models.stages[k].outcomes.arcs;
    chances[k][parent] ??= chancesOf(models, k, parent, futures[k]);
    return targets[firstArc[parent] + draw(chances[k][parent], random)];
  };
}

/**
 * How often to draw each arc of a parent. The cuts err most where the cost-to-go is high, so outcomes count by their
 * weight times the cost `futures` that they lead to. A few draws are uniform, for the sake of rare outcomes.
 */
function chancesOf({ stages, horizon }: StageModels, k: number, parent: number, futures: Float64Array): Float64Array {
  const { firstArc, targets, weights: all } = stages[k].outcomes.arcs;
  const weights = all.subarray(firstArc[parent], firstArc[parent + 1]);
  // A convex term at the edge of its domain can leave one infinite.
  const ahead = weights.map((_, i) => futures[targets[firstArc[parent] + i]]).map((x) => (Number.isFinite(x) ? x : 0));
  const floor = FLOOR * dot(weights, ahead.map(Math.abs)) || 1;
  const tilted = weights.map((weight, i) => weight * (floor + Math.max(0, ahead[i])));
  const total = sumOf(tilted);
  const evenness = 0.5 / horizon;
  return tilted.map((mass) => ((1 - evenness) * mass) / total + evenness / weights.length);
}

/**
 * Paths on which one of the stages' numbers, or all of them together, is at every stage the largest or the smallest.
 * Sampling would not find them, and they are where a policy is most likely to run out of feasible decisions.
 */
export function extremePaths({ stages }: StageModels): Path[] {
  const numbers = Math.min(MOST_EXTREMES, Math.max(...stages.map(({ outcomes }) => outcomes.count)));
  const towards =
    (sign: number, only?: number): Path =>
    (k, parent) => {
      const { arcs, count, typical } = stages[k].outcomes;
      const children = arcs.targets.subarray(arcs.firstArc[parent], arcs.firstArc[parent + 1]);
      const scores = new Float64Array(children.length);
      for (let n = 0; n < count; n++) {
        if (only !== undefined && n !== only % count) continue;
        const values = Float64Array.from(children, (i) => typical[i * count + n]);
        const range = values.reduce((most, value) => Math.max(most, Math.abs(value - values[0])), 0) || 1;
        for (let i = 0; i < scores.length; i++) scores[i] += (sign * values[i]) / range;
      }
      return children[scores.reduce((best, score, i) => (score > scores[best] ? i : best), 0)];
    };
  return [1, -1].flatMap((sign) => [towards(sign), ...Array.from({ length: numbers }, (_, n) => towards(sign, n))]);
}

/**
 * An unbiased estimate of what the policy costs from `start` on, the point that stage 0 hands on; ∞ if it meets an
 * outcome with no solution.
 *
 * The cost of a node is its value over the cuts less the cost-to-go that they assume. Summed over the stages this
 * telescopes into the mean value of stage 1, plus at each later state the excess of the next stage's mean value over
 * what was assumed. Those excesses vanish as the cuts converge, and the estimate's variance with them, however widely
 * the costs themselves vary. A `quick` estimate solves one outcome a stage where it can, and varies more.
 */
export function estimateCost(models: StageModels, start: Float64Array, quick: boolean, random: RandomStream): number {
  let [point, node, assumed, ratio, cost] = [start, 0, 0, 1, 0];
  for (let k = 1; k <= models.horizon; k++) {
    const step = (quick && cachedStep(models, k, point, random)) || solvedStep(models, k, node, point, random);
    if (!step) return Infinity;
    cost += ratio * (step.mean - assumed);
    ratio *= step.ratio;
    ({ point, node, assumed } = step);
  }
  return cost - ratio * assumed;
}

/** A stage of a path. */
interface Step {
  /** The stage's mean value over the cuts, or an unbiased estimate of it. */
  readonly mean: number;
  /**
   * Of the outcome that was drawn: its weight over its chance, its node, the point that it hands on, and the cost-to-go
   * there.
   */
  readonly ratio: number;
  readonly node: number;
  readonly point: Float64Array;
  readonly assumed: number;
}

/** Solves every outcome, which also yields a cut that only later paths use. Returns nothing if one has no solution. */
function solvedStep(
  models: StageModels,
  k: number,
  parent: number,
  point: Float64Array,
  random: RandomStream,
): Step | undefined {
  const cut = models.lowerPass(k, parent, point);
  models.addCut(k, parent, cut);
  if (cut.conflict) return undefined;
  const { lower, futures } = models.results[k];
  const { outcome, node, ratio } = drawTilted(models, k, parent, futures, random);
  const mean = models.expected(k, parent, lower);
  return { mean, ratio, node, point: models.successor(k, outcome, 1), assumed: futures[outcome] };
}

function drawTilted(
  models: StageModels,
  k: number,
  parent: number,
  futures: Float64Array,
  random: RandomStream,
): Pick<Step, "node" | "ratio"> & { outcome: number } {
  const { firstArc, targets, weights, arrivals } = models.stages[k].outcomes.arcs;
  const chances = chancesOf(models, k, parent, futures);
  const drawn = draw(chances, random);
  const arc = firstArc[parent] + drawn;
  return { outcome: targets[arc], node: arrivals[targets[arc]], ratio: weights[arc] / chances[drawn] };
}

/**
 * Solves only the outcome that is drawn. The dual cache's duals stand in for the others, as a control variate: their
 * error at the drawn one is added back. Returns nothing where that cannot be done.
 */
function cachedStep(models: StageModels, k: number, point: Float64Array, random: RandomStream): Step | undefined {
  models.poll();
  const cache = models.dualCaches[k];
  if (!cache?.cutAt(point)) return undefined;
  const { heights } = cache;
  const { outcome, node, ratio } = drawTilted(models, k, 0, heights, random);
  const [cached, height] = [models.expected(k, 0, heights), heights[outcome]];
  if (models.solve(k, outcome, point) !== "optimal") return undefined;
  const { subproblem } = models.cuts[k][node];
  const mean = cached + ratio * (subproblem.value() - height);
  return { mean, ratio, node, point: subproblem.successor(1), assumed: models.assumedBy(k, subproblem) };
}
