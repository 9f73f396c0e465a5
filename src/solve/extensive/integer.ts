// Branch and bound leaves no duals to check, and the presolve of HiGHS is known to cut off the optimum of some small
// integer programs. So a short second search, without presolve, tries to refute the answer. Both are blind to thin
// margins, which show in two linear programs: the relaxation, and the one with the integers fixed.
import { mostGapScale } from "../gap.js";
import { settle, valuation } from "./certificate.js";
import type { Objective } from "./objective.js";
import { type Outcome, optimizeLinear, type Runner } from "./optimize.js";
import type { Program } from "./program.js";
import { FAR, withoutFarLimits } from "./relaxation.js";
import { lookFurther } from "./thin-margin.js";

/** Of the second search. A count of nodes, unlike a time, is the same on every machine. */
const MOST_NODES: number = 200;
/** A point refutes a bound if it is better by this share of its costs, which rounding cannot explain. */
const CLEARLY: number = 1e-7;
/** The size at which HiGHS is shown a margin that it has missed, and the most that the costs are multiplied by for it. */
const VISIBLE: number = 1e-6;
const MOST_FACTOR: number = 2 ** 26;

export function optimizeInteger(program: Program, objective: Objective, runner: Runner): Outcome {
  const first = searchTwice(program, objective, runner);
  const slope = missedMargin(program, objective, runner, first);
  if (slope === Infinity) return first;

  const factor = Math.min(2 ** Math.ceil(Math.log2(Math.max(VISIBLE / slope, 1))), MOST_FACTOR);
  const [weights, cost] = [objective.weights, objective.cost].map((own) => own.map((each) => each * factor));
  const magnified = { ...objective, weights, cost, factor: objective.factor * factor };
  const second = searchTwice(program, magnified, runner);
  const { bound, iterations } = second;
  if (missedMargin(program, magnified, runner, second) < Infinity) return { verdict: "unknown", iterations };
  return { ...second, bound: bound && bound / factor };
}

function searchTwice(program: Program, objective: Objective, runner: Runner): Outcome {
  const first = optimizeLinear(program, objective, runner);
  if (first.verdict !== "optimal" && first.verdict !== "infeasible") return first;
  const search = (options: Runner["options"]): Outcome =>
    optimizeLinear(program, objective, { ...runner, options: { ...runner.options, presolve: "off", ...options } });

  const { point } = search({ mip_max_nodes: MOST_NODES });
  if (!point || !settle(program, point.x) || !refutes(program, objective, runner, point.x, first)) return first;
  const second = search({});
  return refutes(program, objective, runner, point.x, second)
    ? { verdict: "unknown", iterations: second.iterations }
    : second;
}

/** Whether the solution `x` shows that a search has claimed too much. */
function refutes(
  program: Program,
  objective: Objective,
  { tolerance }: Runner,
  x: Float64Array,
  { verdict, bound = -Infinity }: Outcome,
): boolean {
  const { value, size } = valuation(program, objective, x);
  const clearly = Math.min(CLEARLY * (size + 1e-3 * objective.unit), tolerance * mostGapScale(value));
  return verdict === "infeasible" || bound / objective.factor > value + clearly;
}

/** The thinnest margin, in the weighted objective, that is worth something and that `search` may have missed; or ∞. */
function missedMargin(program: Program, objective: Objective, runner: Runner, search: Outcome): number {
  if (search.verdict !== "optimal" || !search.point) return Infinity;
  const { x } = search.point;
  const relaxed = { ...program, integrality: undefined };
  const [columnLower, columnUpper] = [program.columnLower, program.columnUpper].map((bounds) =>
    bounds.map((bound, j) => (program.integrality?.[j] ? Math.round(x[j]) : bound)),
  );
  const slopes = [relaxed, { ...relaxed, columnLower, columnUpper }].map((linear) => {
    const outcome = optimizeLinear(linear, objective, runner);
    // HiGHS can lose its way on a margin that leads to a far limit.
    const { verdict, point } =
      outcome.verdict === "unknown"
        ? optimizeLinear(withoutFarLimits(linear, FAR * runner.size), objective, runner)
        : outcome;
    if (verdict !== "optimal" || !point || !settle(linear, point.x)) return Infinity;
    const beyond = lookFurther(linear, objective, point, runner);
    if ("slope" in beyond && beyond.slope < VISIBLE) return beyond.slope;
    if (linear === relaxed || !refutes(program, objective, runner, point.x, search)) return Infinity;
    // The simplex method has taken a margin that branch and bound left.
    const gain = point.x.reduce((sum, value, j) => sum + objective.cost[j] * (x[j] - value), 0);
    return Math.abs(gain) / point.x.reduce((longest, value, j) => Math.max(longest, Math.abs(value - x[j])), 1);
  });
  return Math.min(...slopes);
}
