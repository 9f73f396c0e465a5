// Lays out a study's cells and other jobs, with their keys and what each will take. It solves nothing.
import { InputError, isUnservedLevel, within } from "../../src/input/error.js";
import type { SolverName } from "../../src/solve/solution.js";
import { chooseSolver } from "../../src/solve/solve.js";
import type { Discretization, Level, Shape } from "../../src/tree/discretization.js";
import {
  type Cell,
  cellOf,
  costOf,
  discretizeCell,
  type Job,
  ownTreeOf,
  type Subject,
  subjectOf,
} from "../cell/cell.js";
import { keyOf } from "../cell/keys.js";
import type { Failure, SolveOutcome } from "../store/outcome.js";
import type { SkippedLevel } from "../store/results.js";
import { inCase } from "../study/cases.js";
import { placed } from "../study/document.js";
import type { StudyRule } from "../study/rules.js";
import { runsOf, type Study, type Suite } from "../study/study.js";

/** What is known of a solve before anything is allocated. */
export interface Estimate {
  readonly shape: Shape;
  readonly solver: SolverName;
  /** In bytes; 0 where it is too large to be tried. */
  readonly memory: number;
  /** A guess at the time, in no unit. It orders the tasks and weighs the progress. */
  readonly cost: number;
  readonly tooLarge: boolean;
}

export interface Task {
  readonly job: Job;
  readonly key: string;
  /** Present for a solve. */
  readonly estimate?: Estimate;
  /** The seconds after which its worker is stopped. */
  readonly timeLimit?: number;
}

export interface CellTask extends Task {
  readonly job: Cell;
  readonly estimate: Estimate;
}

/** The jobs of one problem. */
export interface CasePlan {
  readonly study: Study;
  /** The rules as listed, then levels rising, then replications. */
  readonly cells: readonly CellTask[];
  readonly skipped: readonly SkippedLevel[];
  /** Absent where the study gives the reference. */
  readonly reference?: Task;
  readonly picture: Task;
  /** Present where the study has `evaluate`. */
  readonly yardsticks?: Task;
}

export interface Plan {
  readonly suite: Suite;
  readonly cases: readonly CasePlan[];
  /** Of all the cases, in their order: the cells, and the other jobs. */
  readonly cells: readonly CellTask[];
  readonly others: readonly Task[];
}

/** What any solve costs, however small its tree. */
const LEAST_COST: number = 100;
/** The least time that the reference gets, however short the limit on a cell. */
const REFERENCE_SECONDS: number = 60;

/** Throws an input error for whatever a rule or the solver refuses. Levels are skipped only if some cell is left. */
export function planSuite(suite: Suite): Promise<Plan> {
  return placed(suite.document, () => {
    const plan = joinPlans(
      suite,
      suite.studies.map((study) => inCase(study.case, () => planCase(study))),
    );
    if (plan.cells.length > 0) return plan;
    const [{ quadrature, reason }] = plan.cases[0].skipped;
    throw new InputError(reason, [
      "quadratures",
      suite.studies[0].rules.findIndex(({ label }) => label === quadrature),
    ]);
  });
}

export function joinPlans(suite: Suite, cases: readonly CasePlan[]): Plan {
  const others = cases.flatMap(({ reference = [], yardsticks = [], picture }) =>
    [reference, yardsticks, picture].flat(),
  );
  return { suite, cases, cells: cases.flatMap(({ cells }) => cells), others };
}

export function planCase(study: Study): CasePlan {
  const subject = subjectOf(study);
  const skipped: SkippedLevel[] = [];
  const recombining = study.rules.some(({ maker }) => maker.kind === "recombining");

  function cellsAt(rule: StudyRule, level: Level, path: readonly [string, number]): CellTask[] {
    const cell = (replication: number): Cell => ({ kind: "cell", ...subject, rule, level, replication });
    const discretization = within(path, () => {
      try {
        return discretizeCell(cell(1));
      } catch (error) {
        if (!isUnservedLevel(error)) throw error;
        skipped.push({ quadrature: rule.label, level, reason: error.reason });
        return undefined;
      }
    });
    if (!discretization) return [];
    const estimate = estimateOn(subject, discretization);
    return within(path, () =>
      Array.from({ length: runsOf(rule, study.replications) }, (_, i) => taskOf(cell(i + 1), estimate) as CellTask),
    );
  }

  return {
    study,
    cells: study.rules.flatMap((rule, i) =>
      study.ruleLevels[i].flatMap((level) => cellsAt(rule, level, ["quadratures", i])),
    ),
    skipped,
    reference: study.reference ? undefined : taskOf({ kind: "reference", ...subject, sought: soughtBy(study) }),
    picture: taskOf({
      kind: "picture",
      ...subject,
      recombining,
    }),
    yardsticks: study.evaluate && taskOf({ kind: "yardsticks", ...subject, recombining }),
  };
}

function soughtBy(study: Study): unknown {
  const { sought, seed } = study;
  if (!sought) return undefined;
  const plain = { profile: undefined, evaluate: undefined };
  return "rule" in sought
    ? [keyOf(cellOf(study, sought.rule, sought.level, 1, plain)), sought.rule.label]
    : [sought.accuracy, seed];
}

export function isSought({ job }: Task): boolean {
  return job.kind === "reference" && job.sought !== undefined;
}

export function taskOf(job: Job, estimate?: Estimate): Task {
  const { timeLimit } = job.settings;
  const limit =
    timeLimit !== undefined && job.kind === "reference" ? Math.max(timeLimit, REFERENCE_SECONDS) : timeLimit;
  return { job, key: keyOf(job), estimate, timeLimit: limit };
}

/** The solve on the problem's own tree. */
export function planOwnTree(study: Study): Task {
  const tree = ownTreeOf(study.problem);
  if (!tree) {
    const cause = `the law of "${study.problem.definition.name}" is not finite, so it has no tree of its own`;
    throw new InputError(`${cause}. Give a level, such as --level 8.`);
  }
  const subject = subjectOf(study);
  return taskOf({ kind: "own-tree", ...subject }, estimateOn(subject, tree));
}

/** Throws an input error if the cell's rule or solver refuses it. */
export function estimateOf(cell: Cell): Estimate {
  return estimateOn(cell, discretizeCell(cell));
}

export function estimateOn({ problem: { model }, settings }: Subject, discretization: Discretization): Estimate {
  const { name, memory, tooLarge } = within(["solver"], () =>
    chooseSolver(model, discretization, settings.solver, settings.tolerance),
  );
  const shape = discretization.planned;
  if (tooLarge) return { shape, solver: name, memory: 0, cost: LEAST_COST, tooLarge: true };
  // A solver that never builds the tree shows it by needing less memory than the tree has entries.
  const cost = LEAST_COST + Math.min(costOf(model, discretization), memory) + (discretization.effort ?? 0);
  // A path solves one subtree of stage 1, and a lesser one for each stage after that.
  const perPath = cost / (shape.branching[0] ?? 1) + LEAST_COST * shape.branching.length;
  return { shape, solver: name, memory, cost: cost + (settings.evaluate?.paths ?? 0) * perPath, tooLarge: false };
}

/** Fills in the planned size and solver of a solve that gave none, having failed or been stopped. */
export function completed(outcome: SolveOutcome | Failure, { estimate, timeLimit }: Task): SolveOutcome {
  const { shape, solver } = estimate as Estimate;
  const { branching, nodes, scenarios } = shape;
  const solveSeconds = outcome.status === "time-limit" ? (timeLimit ?? 0) : 0;
  const whole = { firstStage: {}, branching, nodes, scenarios, solver, buildSeconds: 0, solveSeconds, ...outcome };
  // JSON has no infinity, and a count of nodes can overflow.
  const finite = (count: number): number => (Number.isFinite(count) ? count : Number.MAX_VALUE);
  return { ...whole, nodes: finite(whole.nodes), scenarios: finite(whole.scenarios) };
}
