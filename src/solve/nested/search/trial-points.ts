// One iteration of the search for a certain bracket, and its choice of trial points by their share of the gap.
import type { RandomStream } from "../../../numerics/random.js";
import { tourOfStates } from "../stages/tour.js";
import type { StageModels } from "./stage-models.js";

/** A gap this small, relative to the bounds, is rounding. */
const CLOSED: number = 1e-13;
/** The most states outside the hull that one iteration takes in at a stage. */
const MOST_VERTICES: number = 256;

/**
 * Narrows the gap below `start`, from which stage `first` starts. Going forwards it follows the cuts' policy, and keeps
 * at each stage about `count` of the states reached, by their probability times the gap there. Going backwards it
 * improves both models at all of them before it turns to the stage before, which so builds on fresh bounds alone.
 */
export function forwardBackward(
  models: StageModels,
  first: number,
  start: Pick<Trial, "node" | "point">,
  count: number,
  random: RandomStream,
): void {
  const trials: Trial[][] = [];
  trials[first] = [{ ...start, probability: 1, gap: 0 }];
  for (let k = first; k < models.horizon; k++) {
    const share = Math.max(8, Math.ceil((4 * count) / trials[k].length));
    const reached: Trial[] = [];
    trials[k] = trials[k].filter((trial) => {
      const cut = models.lowerPass(k, trial.node, trial.point);
      if (cut.conflict && k > 0) models.addCut(k, trial.node, cut);
      if (cut.conflict) return false;
      models.upperPass(k, trial.node, trial.point);
      for (const child of childrenOf(models, k, trial, share, random)) reached.push(child);
      return true;
    });
    const outside = reached.filter(({ gap }) => gap === Infinity);
    const inside = reached.filter(({ gap }) => gap < Infinity);
    const vertices = Math.max(Math.min(count, MOST_VERTICES), 2 * models.stages[k].state.length);
    trials[k + 1] = [...farApart(outside, vertices), ...byGap(inside, count, random.uniform())];
  }
  for (let k = models.horizon; k > first; k--) {
    const distinct = [...new Map(trials[k].map(({ point }) => [point.join(), point])).values()];
    for (const i of tourOfStates(distinct)) models.refineBoth(k, distinct[i]);
  }
}

function childrenOf(models: StageModels, k: number, parent: Trial, count: number, random: RandomStream): Trial[] {
  const { firstArc, targets, weights, arrivals } = models.stages[k].outcomes.arcs;
  const { lower, upper } = models.results[k];
  const first = firstArc[parent.node];
  const child = (arc: number, factor: number): Trial => ({
    node: arrivals[targets[arc]],
    point: models.successor(k, targets[arc], parent.point[0]),
    // A floor keeps the far tails of a rule in play, whose weights would underflow along a path.
    probability: Math.max(parent.probability * weights[arc] * factor, 1e-200),
    gap: upper[targets[arc]] - lower[targets[arc]],
  });
  const outside: Trial[] = [];
  const masses = new Float64Array(firstArc[parent.node + 1] - first);
  for (let arc = first; arc < first + masses.length; arc++) {
    const gap = upper[targets[arc]] - lower[targets[arc]];
    if (gap === Infinity) outside.push(child(arc, 1));
    else if (gap > CLOSED * Math.abs(lower[targets[arc]])) masses[arc - first] = weights[arc] * gap;
  }
  const inside = thin(masses, count, random.uniform()).map(([step, factor]) => child(first + step, factor));
  return [...farApart(outside, Math.min(count, MOST_VERTICES)), ...inside];
}

/** A point that the cuts' policy reaches. */
export interface Trial {
  /** Of the stage before. */
  readonly node: number;
  readonly point: Float64Array;
  /** Of reaching it, or any of the points that it was chosen to stand for. */
  readonly probability: number;
  /** Between the bounds at the node that leads to it. It is ∞ if that node cannot reach the hull. */
  readonly gap: number;
}

/**
 * Systematic sampling: lays the masses end to end and picks at `count` equal steps, from `offset` in (0, 1). Returns
 * the indices picked, each with the factor by which its mass has to grow to stand for those left out.
 */
export function thin(masses: ArrayLike<number>, count: number, offset: number): (readonly [number, number])[] {
  let total = 0;
  for (let i = 0; i < masses.length; i++) total += masses[i];
  const step = total / count;
  const picked: (readonly [number, number])[] = [];
  let [reached, next] = [0, offset * step];
  for (let i = 0; i < masses.length && step > 0; i++) {
    reached += masses[i];
    if (reached <= next) continue;
    picked.push([i, Math.max(1, step / masses[i])]);
    next = (Math.floor(reached / step - offset) + 1 + offset) * step;
  }
  return picked;
}

/** At most `count` of the trials, drawn by their share of the expected gap. */
function byGap(trials: readonly Trial[], count: number, offset: number): Trial[] {
  const merged: Trial[] = [];
  for (const trial of trials.toSorted((a, b) => a.node - b.node || compare(a.point, b.point))) {
    const last = merged[merged.length - 1];
    if (last?.node !== trial.node || distance(last.point, trial.point) > 1e-24) merged.push(trial);
    else {
      const probability = last.probability + trial.probability;
      const gap = last.gap + (trial.gap - last.gap) * (trial.probability / probability);
      merged[merged.length - 1] = { ...last, probability, gap };
    }
  }
  const masses = merged.map(({ probability, gap }) => probability * gap);
  return thin(masses, count, offset).map(([i, factor]) => ({
    ...merged[i],
    probability: merged[i].probability * factor,
  }));
}

/** At most `count` of the trials, each as far as can be from those before it, so that their hull is soon large. */
function farApart(trials: readonly Trial[], count: number): Trial[] {
  if (trials.length === 0) return [];
  const picked: Trial[] = [];
  const distances = trials.map(({ point }) => 1 + distance(point, trials[0].point));
  while (picked.length < count) {
    const farthest = distances.reduce((best, value, i) => (value > distances[best] ? i : best), 0);
    if (distances[farthest] === 0) break;
    if (picked.length === 0) distances.fill(Infinity);
    picked.push(trials[farthest]);
    trials.forEach(({ point }, i) => {
      distances[i] = Math.min(distances[i], distance(point, trials[farthest].point));
    });
  }
  return picked;
}

function compare(left: Float64Array, right: Float64Array): number {
  for (let j = 1; j < left.length; j++) if (left[j] !== right[j]) return left[j] - right[j];
  return 0;
}

/** Squared. */
function distance(left: Float64Array, right: Float64Array): number {
  let sum = 0;
  for (let j = 1; j < left.length; j++) sum += (left[j] - right[j]) ** 2;
  return sum;
}
