import type { Model } from "../../model/template.js";
import type { Discretization, Shape } from "../../tree/discretization.js";
import type { Tree } from "../../tree/tree.js";
import { explainConflict } from "../conflict.js";
import { DEFAULT_TOLERANCE } from "../gap.js";
import { type HighsOptions, loadHighs } from "../highs.js";
import { spellUnbounded } from "../reasons.js";
import { magnified, naturalScaling, noScaling, type Scaling } from "../scaling.js";
import { fillSlots } from "../slots.js";
import type { Answer, Settings, Solver } from "../solver.js";
import { attempt, type Finding } from "./attempt.js";
import { assemble, hasIntegers, locate, programSize } from "./program.js";
import { FAR } from "./relaxation.js";

interface Strategy {
  /** The size that scaling gives the variables. Without it there is no scaling. */
  readonly size?: number;
  readonly ceiling: number;
  /** Limits of more than this many times that size are left out. */
  readonly far?: number;
  /** Penalties are lowered to this many times the usual costs. */
  readonly penalty?: number;
  readonly options: HighsOptions;
}

/**
 * Tried in turn, until one gives an answer that checks out. The tolerances of HiGHS are absolute, so large variables are
 * how to make it see small differences between them.
 */
const STRATEGIES: readonly Strategy[] = [
  { size: 1, ceiling: 1e6, far: FAR, penalty: 2 ** 12, options: {} },
  { size: 2 ** 14, ceiling: 1e6, far: 2 ** 26, penalty: 2 ** 20, options: {} },
  { size: 1, ceiling: 1e4, options: { presolve: "off" } },
  {
    size: 1,
    ceiling: 1e9,
    far: FAR,
    options: { primal_feasibility_tolerance: 1e-10, dual_feasibility_tolerance: 1e-10 },
  },
  { ceiling: 1e6, options: { primal_feasibility_tolerance: 1e-10 } },
];

/** What loading HiGHS takes, and what optimizing its code adds, as the benchmark `memory` measures them. */
const LOADED_BYTES: number = 24 * 2 ** 20;
const OPTIMIZED_BYTES: number = 72 * 2 ** 20;
/** A program that needs this much runs long enough for all of that code to be optimized. */
const LONG_RUN_BYTES: number = 8 * 2 ** 20;

/** The `extensive` solver, with `method` for its linear programs. */
export function extensiveSolver(method: "simplex" | "ipm" = "simplex"): Solver {
  return {
    description: "the deterministic equivalent in HiGHS: linear, quadratic and mixed-integer linear models",
    refusal,
    memory,
    codeMemory,
    // HiGHS has a WebAssembly heap of 2 GiB.
    capacity: 2 ** 31,
    prepare: loadHighs,
    solve: (model, discretization, settings) => solve(model, discretization, settings, method),
  };
}

function refusal(model: Model): string | undefined {
  for (const [k, { convex, rows }] of model.stages.entries()) {
    const constraint = rows.find((row) => row.convex.length > 0);
    if (constraint) return `stage ${k} has the nonlinear constraint "${constraint.name}"`;
    const term = convex.find((candidate) => candidate.function.kind !== "square");
    if (term) return `stage ${k} has the term ${term.name}, which is neither piecewise linear nor quadratic`;
    if (convex.length > 0 && hasIntegers(model))
      return `stage ${k} has the quadratic term ${convex[0].name} beside integer variables`;
  }
  return undefined;
}

function memory(model: Model, { counts }: Shape): number {
  const { columns, rows, nonzeros } = programSize(model, counts);
  const squares = model.stages.reduce((sum, { convex }, k) => sum + counts[k] * convex.length, 0);
  return 5000 * squares + 450 * columns + 700 * rows + 120 * nonzeros + 64 * counts.reduce((sum, count) => sum + count);
}

/** V8 optimizes the parts of HiGHS that run for long, which at its peak takes far more memory than a small program does. */
function codeMemory(model: Model, shape: Shape): number {
  const share = hasIntegers(model) ? 1 : Math.min(1, Math.sqrt(memory(model, shape) / LONG_RUN_BYTES));
  return LOADED_BYTES + share * OPTIMIZED_BYTES;
}

async function solve(
  model: Model,
  discretization: Discretization,
  settings: Settings,
  method: string,
): Promise<Answer> {
  const highs = await loadHighs();
  const tree = discretization.tree();
  const slots = fillSlots(model, tree);
  const linear = !hasIntegers(model) && model.stages.every(({ convex }) => convex.length === 0);
  const { tolerance = DEFAULT_TOLERANCE, shouldStop } = settings;
  const causes = new Set<string>();
  const natural = naturalScaling(model, tree, slots);
  for (const strategy of STRATEGIES) {
    const { size = 1, ceiling, far = Infinity, penalty } = strategy;
    const scaling = strategy.size ? magnified(model, natural, size) : noScaling(model);
    const program = assemble(model, tree, slots, scaling);
    if (causes.size === 0) settings.onBuilt();
    const options = { solver: linear ? method : "choose", ...strategy.options };
    const setting = { highs, options, size, ceiling, far: far * size, penalty, tolerance, shouldStop };
    const finding = attempt(program, setting);
    if (finding.kind !== "unproven") return answerFrom(finding, model, tree, scaling);
    if (shouldStop()) return answerFrom({ kind: "stopped" }, model, tree, scaling);
    const place = finding.row === undefined ? undefined : locate(model, tree, "rows", finding.row);
    const blamed = place ? ` of "${model.stages[place.stage].rows[place.index].name}" at stage ${place.stage}` : "";
    settings.log?.(`HiGHS gave no answer that checks out: ${finding.cause}${blamed}.`);
    causes.add(finding.cause + blamed);
  }
  return {
    status: "failed",
    reason: `HiGHS gave no answer that checks out: ${[...causes].join("; ")}. The model may be badly scaled.`,
  };
}

async function answerFrom(
  finding: Exclude<Finding, { kind: "unproven" }>,
  model: Model,
  tree: Tree,
  scaling: Scaling,
): Promise<Answer> {
  switch (finding.kind) {
    case "infeasible":
      return { status: "infeasible", reason: await explainConflict(model, tree) };
    case "unbounded": {
      const column = finding.ray.findIndex((step) => Math.abs(step) > 1e-6);
      const { stage, node, index } = locate(model, tree, "variables", column);
      return { status: "unbounded", reason: spellUnbounded(model, tree, { stage, node }, index) };
    }
    case "stopped": {
      const { lower, upper } = finding;
      return {
        status: "time-limit",
        reason: "HiGHS was stopped at the time limit.",
        lower,
        upper,
        bound: (lower ?? upper) === undefined ? undefined : "certain",
      };
    }
    case "optimal": {
      const { x, value, lower, upper, rounding, gapScale, iterations } = finding;
      const root = scaling.columns[0].map((scale, j) => scale * x[j]);
      return {
        status: "optimal",
        value,
        lower: lower - rounding,
        upper: upper + rounding,
        bound: "certain",
        root,
        largest: largestDecision(model, tree, scaling, x),
        gapScale,
        iterations,
      };
    }
  }
}

function largestDecision(model: Model, tree: Tree, scaling: Scaling, x: Float64Array): number {
  let [largest, column] = [0, 0];
  model.stages.forEach(({ variables }, k) => {
    for (let node = 0; node < tree.stages[k].count; node++) {
      for (let j = 0; j < variables.length; j++, column++) {
        if (variables[j].origin === "declared")
          largest = Math.max(largest, Math.abs(x[column] * scaling.columns[k][j]));
      }
    }
  });
  return largest;
}
