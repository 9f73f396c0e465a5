import { firstStageNames, type Model } from "../model/template.js";
import type { Discretization } from "../tree/discretization.js";
import { ask } from "./ask.js";
import { chooseSolver } from "./choice.js";
import type { Solved, SolverName } from "./solution.js";
import { type Answer, neverStop, type Settings } from "./solver.js";

export { chooseSolver };

export interface SolveOptions extends Partial<Settings> {
  /** `auto`, the default, or a name from `solvers`. */
  readonly solver?: string;
}

/** An answer, and the solver that gave it. */
export interface SignedAnswer extends Answer {
  readonly solver: SolverName;
}

/** Solves one cell. It throws only for bad input; whatever else happens is a status. */
export async function solveModel(
  model: Model,
  discretization: Discretization,
  options: SolveOptions = {},
): Promise<Solved> {
  return solutionOf(model, discretization, await answerModel(model, discretization, options));
}

/** The same in the compiled model's terms: a minimization, with every variable of stage 0. */
export async function answerModel(
  model: Model,
  discretization: Discretization,
  options: SolveOptions = {},
): Promise<SignedAnswer> {
  const { name, tooLarge, fallback, advice } = chooseSolver(
    model,
    discretization,
    options.solver ?? "auto",
    options.tolerance,
  );
  if (tooLarge) return { status: "too-large", reason: tooLarge, solver: name };

  const settings: Settings = {
    tolerance: options.tolerance,
    shouldStop: options.shouldStop ?? neverStop,
    onBuilt: options.onBuilt ?? (() => undefined),
    log: options.log,
  };
  const first = await ask(name, model, discretization, settings);
  if (first.status === "failed" && advice) return { ...first, reason: `${first.reason} ${advice}`, solver: name };
  if (first.status !== "failed" || !fallback) return { ...first, solver: name };
  options.log?.(`Changing to the ${fallback} solver. ${first.reason}`);
  const second = await ask(fallback, model, discretization, { ...settings, onBuilt: () => undefined });
  if (second.reason === first.reason) return { ...first, solver: name };
  const record = `The ${name} solver was tried first: ${first.reason}`;
  return { ...second, reason: second.reason ? `${second.reason} ${record}` : record, solver: fallback };
}

export function solutionOf(model: Model, discretization: Discretization, answer: SignedAnswer): Solved {
  const { root, policy: _policy, value, lower, upper, ...rest } = answer;
  const { branching, nodes, scenarios } = discretization.shape();
  const negated = (number?: number): number | undefined => (number === undefined ? undefined : 0 - number);
  const values =
    model.sense === "minimize"
      ? { value, lower, upper }
      : { value: negated(value), lower: negated(upper), upper: negated(lower) };
  const firstStage = Object.fromEntries(root ? firstStageNames(model).map((name, j) => [name, root[j]]) : []);
  return { ...rest, ...values, firstStage, branching, nodes, scenarios };
}
