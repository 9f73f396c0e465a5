import { dot } from "../../../numerics/sums.js";
import type { CutProgram } from "../cuts/cut-program.js";
import type { DualCache } from "../cuts/dual-cache.js";
import {
  type Conflict,
  type Cut,
  feasibilityCut,
  OuterApproximation,
  writeMinorant,
} from "../cuts/outer-approximation.js";
import { InnerApproximation } from "../inner/inner-approximation.js";
import type { Result } from "../simplex/simplex.js";
import type { Stage } from "../stages/stages.js";
import type { Precision, Subproblem } from "../stages/subproblem.js";

/** What ends a search before its gap is closed. It is thrown, as it can arise at any depth. */
export class Halt extends Error {
  constructor(
    readonly ending:
      | { readonly status: "time-limit" }
      | { readonly status: "breakdown"; readonly cause: string }
      | { readonly status: "infeasible"; readonly conflict: Conflict }
      | { readonly status: "unbounded"; readonly stage: number; readonly outcome: number; readonly variable: number },
  ) {
    super(ending.status);
  }
}

/** Rounding errors have kept the search from going on. */
export function breakdown(cause: string): Halt {
  return new Halt({ status: "breakdown", cause });
}

/** What the last solve at each outcome of a stage found. */
export interface PassResults {
  /** The value over the cuts, and over the inner approximation. */
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /**
   * Of the solution over the cuts: the part of `lower` that is not its own true cost, and the state that it hands on.
   */
  readonly futures: Float64Array;
  readonly states: Float64Array;
  /** The linear function of the point that its duals give, or the feasibility cut if it has no solution. */
  readonly slopes: Float64Array;
  readonly conflicts: Map<number, Cut>;
}

/** What a search is given beside the stages. */
export interface Controls {
  readonly precision: Precision;
  readonly shouldStop: () => boolean;
}

/** The point that stage 0 starts from. */
export const START: Float64Array = Float64Array.of(1);

const MOST_RAYS: number = 10_000;

/**
 * An outer and an inner approximation of the cost-to-go at each node, and the passes over a stage's outcomes that
 * improve them. A `parent` of stage k is a node of stage k − 1.
 */
export class StageModels {
  readonly horizon: number;
  /** By stage and node. */
  readonly cuts: readonly (readonly OuterApproximation[])[];
  readonly inner: readonly (readonly InnerApproximation[])[];
  readonly results: readonly PassResults[];
  /** For the stages whose duals are worth keeping. */
  readonly dualCaches: (DualCache | undefined)[] = [];
  /** Counts the feasibility cuts. */
  conflicts: number = 0;
  /** Passes take turns in running forwards and backwards, so that each starts near where the last one ended. */
  private readonly turns: Uint8Array;

  constructor(
    readonly stages: readonly Stage[],
    readonly controls: Controls,
    /** Called when stage k is unbounded over its cuts, to add one that stops its ray, or else to halt. */
    private readonly stopRay: (models: StageModels, k: number, outcome: number) => void,
  ) {
    const { precision } = controls;
    const poll = (): void => this.poll();
    const atNodes = <Part>(make: (stage: Stage, k: number) => Part): Part[][] =>
      stages.map((stage, k) => Array.from({ length: stage.outcomes.arcs.nodes }, () => make(stage, k)));
    this.horizon = stages.length - 1;
    this.cuts = atNodes((stage, k) => new OuterApproximation(stage, k === this.horizon, precision));
    this.inner = atNodes((stage) => new InnerApproximation(stage, precision, poll));
    this.results = stages.map(({ outcomes, state, width }) => {
      const [lower, upper, futures, states, slopes] = [1, 1, 1, state.length, width].map(
        (size) => new Float64Array(outcomes.tour.length * size),
      );
      return { lower, upper, futures, states, slopes, conflicts: new Map() };
    });
    this.turns = new Uint8Array(2 * stages.length);
  }

  get work(): number {
    const overCuts = this.cuts.flat().reduce((sum, { subproblem }) => sum + subproblem.program.work, 0);
    return this.inner.flat().reduce((sum, { work }) => sum + work, overCuts);
  }

  /** The cuts of the node at which an outcome of stage k arrives. */
  cutsAfter(k: number, outcome: number): OuterApproximation {
    return this.cuts[k][this.stages[k].outcomes.arcs.arrivals[outcome]];
  }

  /** Solves stage k over its cuts. The solution is in `cutsAfter(k, outcome).subproblem`. */
  solve(k: number, outcome: number, point: Float64Array): Exclude<Result, "unbounded" | "unstable"> {
    const cuts = this.cutsAfter(k, outcome);
    for (let rays = 0; rays < MOST_RAYS; rays++) {
      const result = cuts.subproblem.solve(outcome, point);
      if (result === "unstable") throw breakdown(`the simplex method found no stable basis for stage ${k}`);
      if (result !== "unbounded") return result;
      this.stopRay(this, k, outcome);
    }
    throw breakdown(`no cuts were found that bound stage ${k}`);
  }

  /** Solves stage 0 over its cuts, whose value is the lower bound. */
  root(): Subproblem {
    const result = this.solve(0, 0, START);
    const [cuts] = this.cuts[0];
    if (result === "optimal") return cuts.subproblem;
    throw new Halt({ status: "infeasible", conflict: feasibilityCut(cuts, 0, 0, START, result.culprit).conflict });
  }

  /** Solves the outcomes of one parent of stage k over their cuts. Returns the cut at `point` for that parent. */
  lowerPass(k: number, parent: number, point: Float64Array): Cut {
    const cache = point[0] === 1 ? this.dualCaches[k] : undefined;
    this.solveOverCuts(k, this.childrenOf(k, parent), point, cache);
    const cut = this.cutFor(k, parent, point);
    if (!cut.conflict) cache?.close(cut);
    return cut;
  }

  /** After `lowerPass`, solves them over the inner approximations. Returns a cost that suffices from `point`, or ∞. */
  upperPass(k: number, parent: number, point: Float64Array): number {
    this.solveOverInner(k, this.childrenOf(k, parent), point);
    return this.expected(k, parent, this.results[k].upper);
  }

  /** Gives a parent of stage k a cut that `lowerPass` made. Returns whether that changed its approximation. */
  addCut(k: number, parent: number, cut: Cut): boolean {
    if (cut.conflict) this.conflicts++;
    return this.cuts[k - 1][parent].add(cut);
  }

  /** One solve of each outcome of stage k at `point` gives every parent a cut. Returns whether any was of use. */
  cutAll(k: number, point: Float64Array): boolean {
    const parents = this.cuts[k - 1].length;
    if (parents === 1) return this.addCut(k, 0, this.lowerPass(k, 0, point));
    this.solveOverCuts(k, this.stages[k].outcomes.tour, point);
    let changed = false;
    for (let parent = 0; parent < parents; parent++)
      if (this.addCut(k, parent, this.cutFor(k, parent, point))) changed = true;
    return changed;
  }

  /** Improves both approximations at `point`, for every parent. Returns the cost that suffices for the first, or ∞. */
  refineBoth(k: number, point: Float64Array): number {
    const { upper, conflicts } = this.results[k];
    this.cutAll(k, point);
    if (conflicts.size > 0 && this.inner[k - 1].length === 1) return Infinity;
    this.solveOverInner(k, this.stages[k].outcomes.tour, point);
    for (const [parent, inner] of this.inner[k - 1].entries()) {
      const cost = this.expected(k, parent, upper);
      if (cost < Infinity) inner.add(point, cost);
    }
    return this.expected(k, 0, upper);
  }

  /** The mean of `values` over the outcomes of a parent of stage k. It is ∞ if any is, whatever its weight. */
  expected(k: number, parent: number, values: Float64Array): number {
    const { firstArc, targets, weights } = this.stages[k].outcomes.arcs;
    let sum = 0;
    for (let arc = firstArc[parent]; arc < firstArc[parent + 1]; arc++) sum += weights[arc] * values[targets[arc]];
    return Number.isNaN(sum) ? Infinity : sum;
  }

  /** The point that the last solve of stage k over its cuts handed on at `outcome`. */
  successor(k: number, outcome: number, unit: number): Float64Array {
    const size = this.stages[k].state.length;
    const point = new Float64Array(1 + size).fill(unit);
    point.set(this.results[k].states.subarray(outcome * size, (outcome + 1) * size), 1);
    return point;
  }

  /** What the last solve of a program of stage k assumed beyond its own true cost. */
  assumedBy(k: number, subproblem: CutProgram): number {
    return (k < this.horizon ? subproblem.future() : 0) - subproblem.excess;
  }

  /** Halts at the time limit. */
  poll(): void {
    if (this.controls.shouldStop()) throw new Halt({ status: "time-limit" });
  }

  private childrenOf(k: number, parent: number): Int32Array {
    const { firstArc, targets } = this.stages[k].outcomes.arcs;
    return targets.subarray(firstArc[parent], firstArc[parent + 1]);
  }

  private solveOverCuts(k: number, outcomes: Int32Array, point: Float64Array, cache?: DualCache): void {
    const { state } = this.stages[k];
    const { lower, upper, futures, states, slopes, conflicts } = this.results[k];
    const backwards = this.turns[2 * k]++ % 2 === 1;
    conflicts.clear();
    for (let step = 0; step < outcomes.length; step++) {
      if (step % 16 === 0) this.poll();
      const i = outcomes[backwards ? outcomes.length - 1 - step : step];
      const result = this.solve(k, i, point);
      const cuts = this.cutsAfter(k, i);
      if (result !== "optimal") {
        conflicts.set(i, feasibilityCut(cuts, k, i, point, result.culprit));
        upper[i] = Infinity;
        continue;
      }
      const { subproblem } = cuts;
      writeMinorant(subproblem, i, slopes);
      if (conflicts.size === 0) cache?.note(subproblem, step);
      lower[i] = subproblem.value();
      futures[i] = this.assumedBy(k, subproblem);
      if (k === this.horizon) upper[i] = subproblem.sufficientCost();
      for (let j = 0; j < state.length; j++) states[i * state.length + j] = subproblem.program.values[state[j]];
    }
  }

  private solveOverInner(k: number, outcomes: Int32Array, point: Float64Array): void {
    if (k === this.horizon) return;
    const { arrivals } = this.stages[k].outcomes.arcs;
    const { upper } = this.results[k];
    const backwards = this.turns[2 * k + 1]++ % 2 === 1;
    for (let step = 0; step < outcomes.length; step++) {
      if (step % 16 === 0) this.poll();
      const i = outcomes[backwards ? outcomes.length - 1 - step : step];
      const subproblem = this.inner[k][arrivals[i]].subproblem();
      upper[i] = subproblem.solve(i, point) === "optimal" ? subproblem.sufficientCost() : Infinity;
    }
  }

  /** The mean of the linear functions of a parent's outcomes, or else the deepest of their feasibility cuts. */
  private cutFor(k: number, parent: number, origin: Float64Array): Cut {
    const { firstArc, targets, weights } = this.stages[k].outcomes.arcs;
    const { slopes, conflicts } = this.results[k];
    const mean = new Float64Array(origin.length);
    let deepest: Cut | undefined;
    for (let arc = firstArc[parent]; arc < firstArc[parent + 1]; arc++) {
      const cut = conflicts.size > 0 ? conflicts.get(targets[arc]) : undefined;
      if (cut && (!deepest || dot(cut.slopes, origin) > dot(deepest.slopes, origin))) deepest = cut;
      for (let j = 0; j < mean.length; j++) mean[j] += weights[arc] * slopes[targets[arc] * mean.length + j];
    }
    return deepest ?? { slopes: mean, origin };
  }
}
