import type { Model } from "../../model/template.js";
import type { Discretization } from "../../tree/discretization.js";
import type { Tree } from "../../tree/tree.js";
import { explainConflict } from "../conflict.js";
import { DEFAULT_TOLERANCE } from "../gap.js";
import { type Place, spellList, spellPath, spellUnbounded } from "../reasons.js";
import type { Answer, Settings, Solver } from "../solver.js";
import { type Conclusion, solveProgram } from "./attempts.js";
import { type Control, type Heuristic, Stopped } from "./control.js";
import type { Conflict } from "./diagnosis/feasibility.js";
import type { Tally } from "./method/termination.js";
import type { Impasse } from "./presolve/bound-propagation.js";
import { buildProgram } from "./program/program.js";
import { footprint } from "./storage/footprint.js";
import { TooLarge } from "./storage/workspace.js";
import { MOST_BYTES } from "./wasm/machine.js";

/** The `tree` solver: docs/inside-tree.md gives its method, and docs/solvers.md its limits. */
export const treeSolver: Solver = treeSolverWithout([]);

export function treeSolverWithout(without: readonly Heuristic[]): Solver {
  return {
    description: "an interior-point method on the tree's structure: every continuous model, linear or not",
    refusal,
    memory: footprint,
    capacity: MOST_BYTES,
    solve: (model, discretization, settings) => solve(model, discretization, { ...settings, without }),
  };
}

function refusal({ stages }: Model): string | undefined {
  const integer = stages.flatMap(({ variables }) => variables).find((variable) => variable.integer);
  return integer && `${integer.name} is an integer variable`;
}

async function solve(model: Model, discretization: Discretization, settings: Settings & Control): Promise<Answer> {
  const { tolerance = DEFAULT_TOLERANCE } = settings;
  const tree = discretization.tree();
  const tally: Tally = { iterations: 0, slope: 0 };
  try {
    const conclusion = solveProgram({ ...settings, program: buildProgram(model, tree), tree, tolerance }, tally);
    return { ...(await answerOf(conclusion, model, tree)), iterations: tally.iterations };
  } catch (error) {
    const { lower, upper, iterations } = tally;
    if (error instanceof Stopped) {
      const bound = (lower ?? upper) === undefined ? undefined : "certain";
      const reason = `The interior-point method was stopped at the time limit, after ${iterations} iterations.`;
      return { status: "time-limit", reason, lower, upper, bound, iterations };
    }
    if (!(error instanceof TooLarge)) throw error;
    if (iterations === 0) return { status: "too-large", reason: "The tree solver needs more than its limit of 4 GiB." };
    return { status: "failed", reason: "The interior-point method stalled, and finding out why needs over 4 GiB." };
  }
}

async function answerOf(conclusion: Conclusion, model: Model, tree: Tree): Promise<Answer> {
  switch (conclusion.status) {
    case "optimal": {
      const { value, lower, upper, rounding, root, largest, gapScale } = conclusion.optimum;
      const own = root.slice(0, model.stages[0].variables.length);
      return {
        status: "optimal",
        value,
        lower: lower - rounding,
        upper: upper + rounding,
        bound: "certain",
        root: own,
        largest,
        gapScale,
      };
    }
    case "infeasible":
      return { status: "infeasible", reason: await explain(conclusion.conflict, model, tree) };
    case "unbounded":
      return { status: "unbounded", reason: spellUnbounded(model, tree, conclusion.ray, conclusion.ray.variable) };
    case "failed":
      return { status: "failed", reason: `The interior-point method gave no answer: ${conclusion.cause}.` };
  }
}

/** HiGHS finds a smallest conflict among linear rows. One with a nonlinear row is read off the multipliers. */
async function explain(conflict: Conflict | Impasse, model: Model, tree: Tree): Promise<string> {
  const opening = (place: Place): string => {
    const path = spellPath(tree, place);
    return `No decisions are feasible at stage ${place.stage}${path && ` where ${path}`}.`;
  };
  if ("term" in conflict) {
    return `${opening(conflict)} There the constraints drive ${conflict.term} to a limit that it never reaches.`;
  }
  const { suspects, equations } = conflict;
  const rows = equations
    .flatMap(({ source }) => (source ? [{ stage: source.stage, ...model.stages[source.stage].rows[source.row] }] : []))
    .reverse();
  if (rows.every(({ convex }) => convex.length === 0)) return explainConflict(model, tree, suspects);
  const names = [...new Set(rows.map(({ name, stage }) => `${name} (stage ${stage})`))];
  return `${opening(suspects[0])} In conflict there, with the variables' bounds or with other nodes: ${spellList(names, "; ")}.`;
}
