// What each kind of job computes.

import { isInputError, isUnservedLevel, messageOf, within } from "../../src/input/error.js";
import { validate } from "../../src/input/validate.js";
import type { Model } from "../../src/model/template.js";
import { randomStream } from "../../src/numerics/random.js";
import type { Solved } from "../../src/solve/solution.js";
import { answerModel, chooseSolver, solutionOf, solveModel } from "../../src/solve/solve.js";
import type { Settings } from "../../src/solve/solver.js";
import { solvers } from "../../src/solve/solvers.js";
import type { Discretization } from "../../src/tree/discretization.js";
import { type Failure, isIncomplete, type Outcome, type Outcomes, type SolveOutcome } from "../store/outcome.js";
import type { StudyProblem } from "../study/problem.js";
import { referenceSchema } from "../study/schema.js";
import {
  type Cell,
  costOf,
  discretizeCell,
  type Job,
  ownTreeOf,
  type ProblemJob,
  requestOf,
  type Trial,
} from "./cell.js";
import { findYardsticks, withEvaluation } from "./evaluate.js";
import { pictureOf, pointSetOf, recombiningPictureOf } from "./illustrate.js";

/** The most that a problem's own tree may cost to serve as the reference: some seconds of solving. */
const MOST_REFERENCE_COST: number = 1e6;

/** Does a job on this thread. Whatever goes wrong becomes its status. */
export async function perform<Kind extends Job["kind"]>(
  job: Job & { readonly kind: Kind },
  log?: Settings["log"],
): Promise<Outcomes[Kind] | Failure> {
  try {
    return (await compute(job, log)) as Outcomes[Kind];
  } catch (error) {
    const reason = messageOf(error);
    if (job.kind === "cell" && isUnservedLevel(error)) return { status: "failed", reason, unserved: true };
    return { status: "failed", reason, ...(isInputError(error) && { badInput: true }) };
  }
}

function compute(job: Job, log?: Settings["log"]): Outcome | Promise<Outcome> {
  switch (job.kind) {
    case "cell":
      return solveCell(job, log);
    case "trial":
      return tryRule(job);
    case "own-tree":
      return solveTimed(job, ownTreeOf(job.problem) as Discretization, log);
    case "reference":
      return findReference(job.problem);
    case "yardsticks":
      return findYardsticks(job);
    case "picture":
      return { status: "done", picture: (job.recombining ? recombiningPictureOf : pictureOf)(job.problem) };
  }
}

async function solveCell(cell: Cell, log?: Settings["log"]): Promise<SolveOutcome> {
  const discretization = discretizeCell(cell);
  const outcome = await solveTimed(cell, discretization, log);
  const rule = cell.replication === 1 ? discretization.firstRule?.() : undefined;
  return rule ? { ...outcome, pointSet: pointSetOf(rule) } : outcome;
}

async function solveTimed(
  job: Cell | ProblemJob,
  discretization: Discretization,
  log?: Settings["log"],
): Promise<SolveOutcome> {
  const { model } = job.problem;
  const { solver, tolerance, timeLimit, profile } = job.settings;
  const { name, tooLarge } = chooseSolver(model, discretization, solver, tolerance);
  // Loading a solver is no part of the time of whichever cell comes first.
  if (!tooLarge) await solvers[name].prepare?.();
  const start = performance.now();
  const seconds = (): number => (performance.now() - start) / 1000;
  let built: number | undefined;
  const onBuilt = (): void => {
    built ??= seconds();
  };
  // Polling slows a solver down, so there is none without a limit.
  const shouldStop = timeLimit === undefined ? undefined : (): boolean => seconds() > timeLimit;
  const settings = { solver, tolerance, shouldStop, onBuilt, log };
  const answer = await answerModel(model, discretization, settings);
  const total = seconds();
  const warnings = discretization.warnings();
  const { iterations: _, ...solution } = solutionOf(model, discretization, answer);
  const solved: SolveOutcome = Object.assign(solution, {
    buildSeconds: built ?? total,
    solveSeconds: total - (built ?? total),
    ...(warnings.length > 0 && { warnings }),
  });
  const outcome = job.kind === "cell" ? await withEvaluation(job, answer, solved, start) : solved;
  if (!profile || (outcome.status !== "optimal" && outcome.status !== "unbounded")) return outcome;

  const points: Solved[] = [];
  for (const value of profile.values) {
    const point = await solveModel(withFixed(model, profile.variable, value), discretization, settings);
    if (point.status === "time-limit")
      return { ...outcome, status: "time-limit", reason: "the cell was solved, but its profile ran out of time" };
    points.push(point);
  }
  const failures = points.flatMap(({ status, reason }, i) =>
    isIncomplete({ status })
      ? `The profile has no answer at ${profile.variable} = ${profile.values[i]}. ${reason}`
      : [],
  );
  return {
    ...outcome,
    profile: points.map(({ status, value }) => (status === "optimal" ? (value ?? null) : null)),
    ...(points.some(({ status }) => status !== "optimal") && { profileStatuses: points.map(({ status }) => status) }),
    ...(failures.length > 0 && { warnings: [...warnings, ...failures] }),
  };
}

/** The model with a first-stage variable held at `value`. It takes a row, so that the variable's own bounds stay. */
function withFixed(model: Model, name: string, value: number): Model {
  const [root, ...later] = model.stages;
  const own = [{ variable: root.variables.findIndex((variable) => variable.name === name), coefficient: 1 }];
  const row = { name: `${name} = ${value}`, own, parent: [], convex: [], lower: value, upper: value };
  return { ...model, stages: [{ ...root, rows: [...root.rows, row] }, ...later] };
}

function tryRule(trial: Trial): Outcomes["trial"] {
  const { problem, rule, level } = trial;
  const { dimension } = problem.model.process.transition(1);
  const request = { level: [level].flat()[0], dimension, stage: 1, replication: 1, random: randomStream(["trial"]) };
  if (!rule.maker.quadrature) rule.maker.discretize({ ...requestOf(trial), horizon: 1, level: request.level }).tree();
  else if (dimension > 0) rule.maker.quadrature.rule(request);
  return { status: "done" };
}

async function findReference(problem: StudyProblem): Promise<Outcomes["reference"]> {
  const { definition, model } = problem;
  const exact = definition.exact?.();
  if (exact) {
    const { value, firstStage } = within(["exact()"], () => validate(referenceSchema, exact));
    return { status: "done", reference: { source: "exact", value, firstStage } };
  }
  const tree = ownTreeOf(problem);
  if (!tree || costOf(model, tree) > MOST_REFERENCE_COST || chooseSolver(model, tree, "auto").tooLarge)
    return { status: "done" };
  const { status, reason, value, firstStage } = await solveModel(model, tree);
  if (status !== "optimal") return { status, reason };
  return { status: "done", reference: { source: "tree", value: value as number, firstStage } };
}
