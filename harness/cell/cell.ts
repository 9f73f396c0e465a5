// A cell is one tree and one solve. It and the other jobs carry all that decides them, so they need no study.

import { readsOf } from "../../src/formats/trees/read.js";
import type { Model } from "../../src/model/template.js";
import { stageDimensions } from "../../src/process/process.js";
import { farPaths, withFarPoints } from "../../src/quadrature/far-points.js";
import type { Discretization, Level, TreeRequest } from "../../src/tree/discretization.js";
import { quadratureTrees } from "../../src/tree/discretize.js";
import { isolatedAt } from "../../src/tree/isolate.js";
import { ownDiscretization } from "../../src/tree/own-tree.js";
import type { StudyProblem } from "../study/problem.js";
import type { StudyRule } from "../study/rules.js";
import type { Study } from "../study/study.js";

/** How a cell is solved, and what is measured besides its value. Plain data. */
export interface CellSettings
  extends Pick<Study, "seed" | "solver" | "tolerance" | "timeLimit" | "profile" | "evaluate"> {
  /** For a pilot of `branching`: the only stage that takes the cell's rule, or 0 for none. */
  readonly isolated?: number;
  /** For a check of `optimum`: the cell's rule gets further `points` far in the tails, or gives way to a fan of such `paths`. */
  readonly far?: "points" | "paths";
}

/** What every job is about. */
export interface Subject {
  readonly problem: StudyProblem;
  readonly settings: CellSettings;
}

export interface Cell extends Subject {
  readonly kind: "cell";
  readonly rule: StudyRule;
  readonly level: Level;
  /** From 1. */
  readonly replication: number;
}

/** One call of a cell's quadrature, which finds a wrong rule before any cell runs. */
export interface Trial extends Omit<Cell, "kind"> {
  readonly kind: "trial";
}

/** A solve on the problem's `own-tree`, its `reference` answer, a small tree for a `picture`, or the `yardsticks` of `evaluate`. */
export interface ProblemJob extends Subject {
  readonly kind: "own-tree" | "reference" | "picture" | "yardsticks";
  /** Of a reference that the study asks to be found from further cells, which no one worker does: what decides them. */
  readonly sought?: unknown;
  /** Whether the study has a recombining tree. The picture is then of one, and the yardsticks have a budget. */
  readonly recombining?: boolean;
}

/** A piece of work that may run the user's code for long, and so belongs on a worker. */
export type Job = Cell | Trial | ProblemJob;

export function subjectOf(study: Study, changes: Partial<CellSettings> = {}): Subject {
  const { problem, seed, solver, tolerance, timeLimit, profile, evaluate } = study;
  return { problem, settings: { seed, solver, tolerance, timeLimit, profile, evaluate, ...changes } };
}

/** A cell of the study's problem, under any rule and level. `changes` replace the study's settings. */
export function cellOf(
  study: Study,
  rule: StudyRule,
  level: Level,
  replication: number = 1,
  changes?: Partial<CellSettings>,
): Cell {
  return { kind: "cell", ...subjectOf(study, changes), rule, level, replication };
}

/** Counts the nodes, and makes no point yet. Throws an input error if the rule cannot serve the cell. */
export function discretizeCell(cell: Cell): Discretization {
  const { maker } = cell.rule;
  const { isolated, far } = cell.settings;
  const { quadrature, kind } = maker;
  const request = requestOf(cell);
  if (far === "paths") {
    const dimensions = stageDimensions(request.process, request.horizon);
    return quadratureTrees(farPaths(dimensions), "fan").discretize(request);
  }
  if (quadrature && far === "points") return quadratureTrees(withFarPoints(quadrature), kind).discretize(request);
  if (quadrature && isolated !== undefined)
    return quadratureTrees(isolatedAt(isolated, quadrature)).discretize(request);
  return maker.discretize(request);
}

export function requestOf({ problem, level, replication, settings }: Omit<Cell, "kind">): Required<TreeRequest> {
  const { process, horizon } = problem.definition;
  return { process, horizon, level, seed: settings.seed, replication, reads: readsOf(problem.model) };
}

export function ownTreeOf({ definition }: StudyProblem): Discretization | undefined {
  return ownDiscretization(definition.process, definition.horizon);
}

/** The variables and rows of the whole tree or graph, with which the time of a solve grows. */
export function costOf({ stages }: Model, { planned: { counts, graph } }: Discretization): number {
  const solves = graph?.outcomes ?? counts;
  return stages.reduce(
    (sum, { variables, rows }, k) => sum + solves[k] * (1 + variables.length + rows.length) + (graph?.arcs[k] ?? 0),
    0,
  );
}
