// Pereira and Pinto's stochastic dual dynamic programming, stopped by a sequence of tests of the policy's cost.

import { normalQuantile } from "../../../numerics/normal.js";
import { type RandomStream, randomStream } from "../../../numerics/random.js";
import { sumOf } from "../../../numerics/sums.js";
import { DualCache } from "../cuts/dual-cache.js";
import { type Bracket, isClosed, measureScale, raiseLower } from "./bracket.js";
import { estimateCost, extremePaths, type Path, randomPath } from "./paths.js";
import type { StageModels } from "./stage-models.js";

/** Estimates of the cost of the policy that starts with `root`. */
interface Sample {
  readonly root: Float64Array;
  readonly count: number;
  readonly mean: number;
  readonly deviation: number;
  readonly largest: number;
}

/**
 * The 5% with which the upper bound may be wrong. The j-th test gets 1 / (j (j + 1)) of the tests' share, so that
 * stopping at the first that succeeds is safe. A pilot never stops the search: its bound shows only at a time limit.
 */
const RISK_OF_TESTS: number = 0.04;
const RISK_OF_PILOT: number = 0.01;
const PILOT_PATHS: number = 32;
const TEST_PATHS: number = 400;
/**
 * Quick paths would seldom meet an outcome with no solution, so they are used only after so many paths of training have
 * met none. They vary more, and so many of them stand in for a full one.
 */
const QUICK_FROM: number = 32;
const QUICK_PATHS: number = 3;
/** Paths too rare to be in a sample are taken to lose as much as its worst, and at least this many tolerances. */
const UNSEEN: number = 5;
/** The paths of a batch, as a share of those before it; and the paths with cheap cuts for each of them. */
const BATCH: number = 0.08;
const FURTHER: number = 8;
/** Training grows by this share between two pilots. Quick ones come oftener once the gap is under `NEAR` tolerances. */
const GROWTH: number = 0.2;
const NEAR: number = 1.15;
/** The share of the present gap that a solve may lose by passing over cuts that it breaks only slightly. */
const LENIENCY: number = 0.15;
/** The search gives up after so many paths, or cuts at so many states, which is what memory holds. */
const MOST_PATHS: number = 20_000;
const MOST_STATES: number = 1e6;

/** Adds cuts until a simulation puts the cost of their policy within `tolerance`. Returns false if it gives up. */
export function closeStatistically(models: StageModels, bracket: Bracket, tolerance: number): boolean {
  const random = randomStream(["nested", "paths"]);
  const further = openDualCaches(models) ? FURTHER : 0;
  const extremes = extremePaths(models);
  let [trained, tests, growth] = [0, 0, GROWTH];
  while (trained < MOST_PATHS && models.cuts.flat().reduce((sum, { visited }) => sum + visited, 0) < MOST_STATES) {
    for (const checkpoint = 16 + (1 + growth) * trained; trained < checkpoint; ) {
      const count = 1 + Math.floor(BATCH * trained);
      const paths = new Array<Path>(count * (1 + further)).fill(randomPath(models, random));
      train(models, bracket, paths.slice(0, count), paths.slice(count));
      trained += count;
    }
    const quick = further > 0 && models.conflicts === 0 && trained >= QUICK_FROM;
    const more = quick ? QUICK_PATHS : 1;
    const pilot = simulate(models, bracket, more * Math.max(PILOT_PATHS, trained >> 4), quick, random);
    measureScale(models, bracket, tolerance, "cuts", random);
    if (pilot) adopt(bracket, pilot.root, upperLimit(pilot, RISK_OF_PILOT, bracket, tolerance));
    bracket.report(pilot ? `a pilot of ${pilot.count} paths` : "a pilot met a path with no solution");
    if (!pilot) continue;
    growth = quick && pilot.mean - bracket.lower < NEAR * tolerance * bracket.scale ? GROWTH / 3 : GROWTH;
    const leniency = (LENIENCY * Math.max(tolerance * bracket.scale, pilot.mean - bracket.lower)) / models.horizon;
    for (const { subproblem } of models.cuts.slice(1).flat()) subproblem.program.leniency = leniency;

    // A test is held only if it would succeed, were its paths like the pilot's.
    const risk = RISK_OF_TESTS / ((tests + 1) * (tests + 2));
    const promising = (count: number): boolean =>
      isClosed({ ...bracket, upper: upperLimit({ ...pilot, count }, risk, bracket, tolerance) }, 0.95 * tolerance);
    const count = [more * TEST_PATHS, Math.max(more * TEST_PATHS, trained)].find(promising);
    if (!count) continue;
    const conflicts = models.conflicts;
    train(models, bracket, extremes);
    if (models.conflicts > conflicts) continue;
    tests++;
    const test = simulate(models, bracket, count, quick, random);
    if (!test) continue;
    adopt(bracket, test.root, upperLimit(test, risk, bracket, tolerance));
    bracket.report(`a test of ${count} paths`);
    if (!isClosed(bracket, tolerance)) continue;
    bracket.bound = "statistical";
    return true;
  }
  return false;
}

/** Takes the latest statistical bound, not the best so far, which chance would favour. A certain one stays if lower. */
function adopt(bracket: Bracket, root: Float64Array, upper: number): void {
  if (bracket.bound === "statistical" || upper < bracket.upper)
    Object.assign(bracket, { upper, root, bound: "statistical" });
}

/** Returns nothing if some path has no solution. */
function simulate(
  models: StageModels,
  bracket: Bracket,
  count: number,
  quick: boolean,
  random: RandomStream,
): Sample | undefined {
  const start = raiseLower(models, bracket);
  const { subproblem } = models.cuts[0][0];
  const root = subproblem.decision();
  const own = subproblem.ownCost().cost + subproblem.excess;
  const costs = new Float64Array(count);
  for (let i = 0; i < count; i++) {
    costs[i] = own + estimateCost(models, start, quick, random);
    if (costs[i] === Infinity) return undefined;
  }
  raiseLower(models, bracket);
  const mean = sumOf(costs) / count;
  const deviation = Math.sqrt(costs.reduce((sum, cost) => sum + (cost - mean) ** 2, 0) / (count - 1));
  return { root, count, mean, deviation, largest: costs.reduce((most, cost) => Math.max(most, cost)) };
}

/**
 * The estimates are skewed to the right, where the normal limit alone falls short too often. So, as in Bernstein's
 * inequality, a second term covers the paths of total probability ln(1 / risk) / count that a sample can miss.
 */
function upperLimit(sample: Sample, risk: number, { lower, scale }: Bracket, tolerance: number): number {
  const { count, mean, deviation, largest } = sample;
  const worst = Math.max(largest - lower, UNSEEN * tolerance * scale);
  return (
    Math.max(mean, lower) - (normalQuantile(risk) * deviation) / Math.sqrt(count) - (Math.log(risk) * worst) / count
  );
}

/** The numbers that the dual caches of all stages may hold together. */
const CACHED_NUMBERS: number = 8e6;
/** With fewer outcomes, a pass costs too little for a dual cache to save anything. */
const LEAST_OUTCOMES: number = 12;
const MOST_ROOT_STEPS: number = 20;

/** Gives a dual cache to each stage that can use one. Returns whether any can. */
export function openDualCaches(models: StageModels): boolean {
  models.stages.forEach((stage, k) => {
    if (k === 0 || models.cuts[k - 1].length > 1 || models.cuts[k].length > 1) return;
    if (stage.outcomes.tour.length < LEAST_OUTCOMES || !models.cuts[k][0].subproblem.sharesDuals) return;
    models.dualCaches[k] = new DualCache(stage, CACHED_NUMBERS / models.horizon);
  });
  return models.dualCaches.length > 0;
}

/**
 * Stochastic dual dynamic programming: forwards along each of `paths`, and back with a cut at each state reached. The
 * states on the `further` paths get the cheaper cuts of the dual caches.
 */
export function train(
  models: StageModels,
  bracket: Bracket,
  paths: readonly Path[],
  further: readonly Path[] = [],
): void {
  const start = raiseLower(models, bracket);
  const seen = new Set<string>();
  const [solved, cached] = [paths, further].map((group) => statesOn(models, start, group, seen));
  for (let k = models.horizon; k > 1; k--) {
    for (const point of solved[k]) models.cutAll(k, point);
    for (const point of cached[k]) {
      models.poll();
      const cut = models.dualCaches[k]?.cutAt(point);
      if (cut) models.addCut(k, 0, cut);
    }
  }
  // All paths share their first state, so stage 0 takes its cuts one after another.
  for (let step = 0; step < Math.min(paths.length, MOST_ROOT_STEPS); step++) {
    if (!models.cutAll(1, raiseLower(models, bracket))) break;
  }
  bracket.iterations += paths.length;
}

/** For each stage from 2 on, the points not yet `seen` that it starts from when the cuts' policy follows the paths. */
function statesOn(
  models: StageModels,
  start: Float64Array,
  paths: readonly Path[],
  seen: Set<string>,
): Float64Array[][] {
  const points: Float64Array[][] = models.stages.map(() => []);
  for (const path of paths) {
    models.poll();
    for (let k = 1, node = 0, point = start; k < models.horizon; k++) {
      const outcome = path(k, node);
      if (models.solve(k, outcome, point) !== "optimal") break;
      node = models.stages[k].outcomes.arcs.arrivals[outcome];
      point = models.cuts[k][node].subproblem.successor(1);
      const key = `${k} ${point}`;
      if (!seen.has(key)) points[k + 1].push(point);
      seen.add(key);
    }
  }
  return points;
}
