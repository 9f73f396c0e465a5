// How far an iterate is from optimal.
import { gapScale, leastGapScale, mostGapScale } from "../../gap.js";
import type { CostScale } from "../program/cost-scale.js";
import type { Workspace } from "../storage/workspace.js";

export interface Progress {
  readonly value: number;
  /** The Lagrangian and the value, each moved outwards by what the residuals are worth. */
  readonly lower: number;
  readonly upper: number;
  /** The worst primal residual and the steepest slope (newton/measure.ts) of any node, however unlikely, in units. */
  readonly primalError: number;
  readonly dualError: number;
  /** The largest of the two and of the relative gap. It is infinite once the arithmetic has broken down. */
  readonly error: number;
  /** What the gap should be relative to. `error` takes it relative to `errorScale`, which is never near 0. */
  readonly gapScale: number;
  readonly errorScale: number;
  /** The rounding error of the value, which `lower` and `upper` leave out. */
  readonly rounding: number;
  /** The sum, and the mean, of the complementarity products. */
  readonly complementarity: number;
  readonly mu: number;
  /** The present size of the multipliers, and that of the costs which decide the value. */
  readonly dualScale: number;
  readonly costScale: number;
  /** Of a unit of the cheapest variable or term. */
  readonly leastCost: number;
  /** max |x| over the watched variables. */
  readonly largest: number;
}

/** When all that is spent is near 0, the gap is relative to this share of the least cost of a unit. */
const LEAST_SIZE: number = 1e-3;
const NOISE: number = 64 * Number.EPSILON;
const LEAST_SCALE: number = 1e-200;

/**
 * Reads the results of `factorize`. With `scaleFree` the costs have no size of their own, as an exponential has none, and
 * the gradient at the iterate gives it.
 */
export function readProgress(workspace: Workspace, costs: CostScale, scaleFree: boolean): Progress {
  const value = workspace.total("objective");
  const complementarity = workspace.total("complementarity");
  const products = workspace.stages.reduce((sum, { layout }) => sum + layout.pattern.cones.length, 0);
  const upper = value + workspace.total("primalDefect");
  const lower = value - complementarity - workspace.total("primalDefect") - workspace.total("dualDefect");
  const dualScale = scaleFree
    ? Math.max(workspace.total("gradientSize"), Math.min(costs.usual, workspace.total("multiplierSize")), LEAST_SCALE)
    : costs.usual;
  const [size, least] = [workspace.total("costSize"), Math.min(costs.least, dualScale)];
  const costScale = Math.min(dualScale, Math.max(size, least));
  const primalError = workspace.peak("primalResidual");
  const dualError = workspace.peak("dualResidual") / costScale;
  const scale = Math.min(gapScale(value, size), mostGapScale(value));
  const errorScale = Math.max(scale, leastGapScale(LEAST_SIZE * least));
  // In a linear program, a gap that is only the rounding error of the cheapest cost cannot close.
  const rounding = Number.EPSILON * size;
  const linear = workspace.stages[0].layout.pattern.linear;
  const gap = (upper - lower + 2 * rounding - (linear ? NOISE * least : 0)) / errorScale;
  const underflows =
    dualScale === LEAST_SCALE &&
    workspace.stages.some(({ program }) => program.terms.some((term) => term.function.kind === "exp"));
  const error = underflows ? Infinity : Math.max(primalError, dualError, gap);
  return {
    value,
    lower,
    upper,
    primalError,
    dualError,
    error: Number.isNaN(error) ? Infinity : error,
    gapScale: scale,
    errorScale,
    rounding,
    complementarity,
    mu: products > 0 ? complementarity / products : 0,
    dualScale,
    costScale,
    leastCost: least,
    largest: workspace.peak("largest"),
  };
}

/** A residual or a gap makes progress when it falls below this share of its best so far. */
const PROGRESS: number = 0.8;

/** A variable of this many units has diverged. Stopping there, before it overflows, keeps the evidence. */
const DIVERGED: number = 1e25;

/** An iterate with an error below this is near the optimum. There a slope counts however small, since it may lead far. */
const NEARLY: number = 1e-6;

/** Tells when iterates have stopped getting anywhere. */
export class StallWatch {
  private readonly best = [Infinity, Infinity, Infinity];
  private waited = 0;

  constructor(
    private readonly patience: number,
    private readonly largestUnit: number,
  ) {}

  stalled({ primalError, dualError, lower, upper, error, dualScale, largest }: Progress): boolean {
    // What is already negligible makes no more progress, so that it cannot hide a stall of the others.
    const parts = [
      Math.max(primalError, 1e-13),
      Math.max(dualError, error < NEARLY ? 0 : 1e-13),
      Math.max(upper - lower, 1e-15 * leastGapScale(LEAST_SIZE * dualScale)),
    ];
    this.waited++;
    for (const [i, part] of parts.entries()) {
      if (!(part < PROGRESS * this.best[i])) continue;
      [this.best[i], this.waited] = [part, 0];
      // The gap of an iterate that is far from feasible is no mark: a steep utility can be 1e30 times as large at the optimum.
      if (i === 0 && part > NEARLY) [this.best[1], this.best[2]] = [parts[1], parts[2]];
    }
    return error === Infinity || largest > DIVERGED * this.largestUnit || this.waited > this.patience;
  }
}
