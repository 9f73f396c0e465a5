// The cuts on one cost-to-go, as in nested Benders decomposition, with the "level 1" selection of those that are kept.
import { dot } from "../../../numerics/sums.js";
import { dualConstant, priceOf } from "../simplex/dual.js";
import { farkasProof } from "../simplex/simplex.js";
import type { ConvexOracle } from "../stages/epigraph.js";
import type { Stage } from "../stages/stages.js";
import type { Precision, Subproblem } from "../stages/subproblem.js";
import { CutProgram } from "./cut-program.js";
import { ClusteredScan } from "./cut-search.js";

/** Why a stage has no solution at one of its outcomes. */
export interface Conflict {
  readonly stage: number;
  readonly outcome: number;
  /** The stage's own rows in the proof, and its variables whose bounds are. */
  readonly rows: readonly number[];
  readonly bounds: readonly { readonly column: number; readonly side: "lower" | "upper" }[];
  /** What lies behind the feasibility cuts in the proof. */
  readonly causes: readonly Conflict[];
}

/** slopes · point ≤ the cost-to-go; or, with a conflict, slopes · point ≤ 0 wherever the cost-to-go is finite. */
export interface Cut {
  readonly slopes: Float64Array;
  /** The point at which it was made. */
  readonly origin: Float64Array;
  readonly conflict?: Conflict;
}

/** A point at which a cut was asked for, and the cut that is highest there. */
interface TrialState {
  readonly point: Float64Array;
  highest: Cut;
}

/** A cut that raises the model by less than this share is not worth its row. */
const NEGLIGIBLE: number = 1e-13;

/** From this many cuts on, a lenient model is searched by clusters. */
const MANY: number = 400;

/** The outer approximation of a node's cost-to-go, and the stage's program over it, whose last column is that cost. */
export class OuterApproximation implements ConvexOracle {
  outside: boolean = false;
  /** In the order of the program's rows. */
  all: Cut[] = [];
  subproblem: CutProgram;
  private readonly trialStates = new Map<string, TrialState>();
  private pruneAt: number = 16;

  constructor(
    private readonly stage: Stage,
    private readonly last: boolean,
    private readonly precision: Precision,
  ) {
    this.subproblem = this.build(false);
  }

  /** The points at which cuts were made. */
  get visited(): number {
    return this.trialStates.size;
  }

  /** The model's value at `point`, feasibility cuts aside. */
  heightAt(point: Float64Array): number {
    const highest = this.highestAt(point);
    return highest ? dot(highest.slopes, point) : -Infinity;
  }

  support(x: Float64Array, cut: Float64Array, _height: number, anywhere: boolean = false): number {
    const point = Float64Array.of(1, ...x);
    const wall = this.all.find(
      ({ conflict, slopes }) => conflict && !anywhere && dot(slopes, point) > 1e-9 * (1 + Math.abs(slopes[0])),
    );
    this.outside = wall !== undefined;
    cut.fill(0).set((wall ?? this.highestAt(point))?.slopes ?? []);
    return wall ? Infinity : dot(cut, point);
  }

  /** Returns whether the cut changed the model. */
  add(cut: Cut): boolean {
    const { slopes, origin, conflict } = cut;
    if (!conflict) {
      const height = dot(slopes, origin);
      const known = this.highestAt(origin);
      const negligible = NEGLIGIBLE * Math.abs(height) + origin[0] * this.subproblem.program.leniency;
      const useless = known !== undefined && height - dot(known.slopes, origin) <= negligible;
      // The cut that is exact here has to stay, or the search could go round in circles.
      this.trialStates.set(origin.join(), { point: origin, highest: useless ? known : cut });
      if (useless) return false;
    }
    this.all.push(cut);
    this.subproblem.add(slopes, conflict !== undefined, origin);
    if (this.all.length >= this.pruneAt) this.prune();
    return true;
  }

  private highestAt(point: Float64Array): Cut | undefined {
    if (point[0] === 1) return this.all[this.subproblem.cutSearch.highest(point) - this.subproblem.firstCut];
    let highest: Cut | undefined;
    for (const cut of this.all) {
      if (!cut.conflict && (!highest || dot(cut.slopes, point) > dot(highest.slopes, point))) highest = cut;
    }
    return highest;
  }

  /** Drops the cuts that are highest at no trial state. The model stays as it was wherever a cut was ever made. */
  private prune(): void {
    const wanted = new Set<Cut>();
    for (const trial of this.trialStates.values()) {
      const rival = this.highestAt(trial.point);
      if (rival && dot(rival.slopes, trial.point) > dot(trial.highest.slopes, trial.point)) trial.highest = rival;
      wanted.add(trial.highest);
    }
    const { work, leniency } = this.subproblem.program;
    this.all = this.all.filter((cut) => cut.conflict || wanted.has(cut));
    this.pruneAt = 16 + Math.ceil(1.25 * this.all.length);
    this.subproblem = this.build(leniency > 0 && this.stage.state.length > 1 && wanted.size >= MANY);
    Object.assign(this.subproblem.program, { work, leniency });
  }

  private build(clusters: boolean): CutProgram {
    const placed = this.all.filter(({ conflict }) => !conflict);
    const stride = Math.floor(Math.sqrt(placed.length / 6));
    const centres = placed.filter((_, i) => i % stride === 0).map(({ slopes }) => slopes);
    const subproblem = new CutProgram(
      this.stage,
      this.last,
      this.precision,
      clusters ? new ClusteredScan(centres) : undefined,
    );
    for (const { slopes, conflict, origin } of this.all) subproblem.add(slopes, conflict !== undefined, origin);
    return subproblem;
  }
}

/** A sum this small, relative to its terms, is their rounding error. */
const ROUNDING: number = 1e-12;

/** After an optimal solve at `outcome`: writes the linear function of the point that the duals put below its value. */
export function writeMinorant({ program, stage }: Subproblem, outcome: number, slopes: Float64Array): void {
  const { rows, parts, factors } = stage.links;
  const start = outcome * stage.width;
  slopes[start] = dualConstant(program);
  for (let j = 1; j < stage.width; j++) slopes[start + j] = 0;
  for (let l = 0, at = outcome * rows.length; l < rows.length; l++, at++)
    slopes[start + parts[l]] += priceOf(program, rows[l]) * factors[at];
}

/** The cut that Farkas's lemma gives after a solve of stage k at `outcome` has found `culprit` beyond help. */
export function feasibilityCut(
  cuts: OuterApproximation,
  k: number,
  outcome: number,
  origin: Float64Array,
  culprit: number,
): Required<Cut> {
  const { program, stage } = cuts.subproblem;
  const { width, shifts } = program;
  const { multipliers, constant } = farkasProof(program, culprit);
  const slopes = new Float64Array(stage.width);
  slopes[0] = constant;
  const sizes = new Float64Array(stage.width);
  const { rows, parts, factors } = stage.links;
  rows.forEach((row, l) => {
    const term = row < shifts.length ? multipliers[width + row] * factors[outcome * rows.length + l] : 0;
    slopes[parts[l]] += term;
    sizes[parts[l]] += Math.abs(term);
  });
  const clean = slopes.map((slope, j) => (Math.abs(slope) > ROUNDING * sizes[j] ? slope : 0));
  const length =
    clean.subarray(1).reduce((most, slope) => Math.max(most, Math.abs(slope)), 0) || Math.abs(clean[0]) || 1;

  const involved = (from: number, count: number): number[] =>
    Array.from({ length: count }, (_, i) => i).filter((i) => multipliers[from + i] !== 0);
  const conflict: Conflict = {
    stage: k,
    outcome,
    rows: involved(width, shifts.length),
    bounds: involved(0, stage.units.length).map((column) => ({
      column,
      side: multipliers[column] > 0 ? "lower" : "upper",
    })),
    causes: involved(width + cuts.subproblem.firstCut, cuts.all.length).flatMap((i) => cuts.all[i].conflict ?? []),
  };
  return { slopes: clean.map((slope) => slope / length), origin, conflict };
}
