import type { Highs, Model as HighsModel } from "highs";
import { type HighsOptions, run, type Verdict, withModel } from "../highs.js";
import type { Objective } from "./objective.js";
import { constraintsOf, type Program } from "./program.js";

/** How HiGHS is to be run. */
export interface Runner {
  readonly highs: Highs;
  readonly options: HighsOptions;
  /** The size that scaling has given the continuous variables. */
  readonly size: number;
  readonly tolerance: number;
  readonly shouldStop: () => boolean;
}

/** The variables and the rows' duals. */
export interface Point {
  readonly x: Float64Array;
  readonly y: Float64Array;
}

/** What HiGHS claims, not yet checked. */
export interface Outcome {
  readonly verdict: Verdict;
  /** Present if HiGHS has a point that it takes for feasible. */
  readonly point?: Point;
  /** What branch and bound has proved of the weighted objective. */
  readonly bound?: number;
  /** The row that stood in the way of an answer. */
  readonly culprit?: number;
  readonly iterations: number;
}

/** Minimizes the linear part of the objective. */
export function optimizeLinear(program: Program, objective: Objective, runner: Runner): Outcome {
  const offset = program.constant.reduce((sum, constant, node) => sum + constant * objective.weights[node], 0);
  const data = { ...constraintsOf(program), colCost: objective.cost, offset };
  return withModel(runner.highs, data, runner.options, (model) => outcomeOf(model, runner));
}

/** Runs a model that HiGHS holds. */
export function outcomeOf(model: HighsModel, { highs, shouldStop }: Runner): Outcome {
  const verdict = run(highs, model, shouldStop);
  const info = (name: string): number => Number(model.raw.getInfoValue(name).value ?? 0);
  const iterations = Math.max(info("simplex_iteration_count"), 0) + Math.max(info("ipm_iteration_count"), 0);
  const found =
    verdict === "optimal" ||
    (verdict === "stopped" && info("primal_solution_status") === highs.constants.solutionStatus.feasible);
  if (!found) return { verdict, iterations };
  const { colValue, rowDual } = model.getSolution();
  return { verdict, point: { x: colValue, y: rowDual }, bound: info("mip_dual_bound"), iterations };
}
