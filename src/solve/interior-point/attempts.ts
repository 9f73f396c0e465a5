// The order of a solve. Most programs need one run of the method. If that gives no optimum, the program is tested for
// infeasibility and for a ray. If it has neither, each further run removes a cause that the last one showed.
import type { Tree } from "../../tree/tree.js";
import { type Control, uses } from "./control.js";
import { type Divergence, detectDivergence } from "./diagnosis/divergence.js";
import { type Conflict, checkFeasibility, crossedBounds } from "./diagnosis/feasibility.js";
import { explainStall } from "./diagnosis/stall.js";
import { findRay, type Ray } from "./diagnosis/unbounded-ray.js";
import { iterates } from "./method/iterations.js";
import { FAST, METHOD_SETTINGS, type MethodSettings } from "./method/settings.js";
import { hasSmallWeights, withRaisedWeights } from "./method/small-weights.js";
import { FEASIBLE, type Optimum, seekOptimum, type Tally } from "./method/termination.js";
import { undefinedTerm } from "./method/terms.js";
import type { Impasse } from "./presolve/bound-propagation.js";
import { mergeDuplicateRows } from "./presolve/duplicate-rows.js";
import { fixImplied } from "./presolve/implied-fixing.js";
import { withNarrowLinks } from "./presolve/narrow-links.js";
import { presolve } from "./presolve/presolve.js";
import { mergeProportionalLeaves } from "./presolve/proportional-leaves.js";
import { withParabolas, withRotatedCones } from "./presolve/rotated-cones.js";
import { isLinear, type TreeProgram } from "./program/program.js";
import { withUnits } from "./program/units.js";
import { Workspace } from "./storage/workspace.js";

export type Conclusion =
  | { readonly status: "optimal"; readonly optimum: Optimum }
  | { readonly status: "infeasible"; readonly conflict: Conflict | Impasse }
  | { readonly status: "unbounded"; readonly ray: Ray }
  | { readonly status: "failed"; readonly cause: string };

interface Task extends Control {
  readonly program: TreeProgram;
  readonly tree: Tree;
  readonly tolerance: number;
  readonly onBuilt: () => void;
}

/** What one run of the method ended with. */
interface Run extends Divergence {
  readonly optimum?: Optimum;
  /** Of its best iterate. */
  readonly error: number;
  /** Without an optimum: why, and by stage the sizes of the variables that outgrew their units, if any did. */
  readonly cause: string;
  readonly sizes?: readonly (readonly number[])[];
  /** If it ended in NaN, which leaves nothing to blame: repeats the run up to the iterate before, and gives the cause there. */
  readonly replay?: () => string;
}

/** A variable has outgrown its unit at this many times its size. */
const OUTGROWN: number = 32;
/** At this many it has no size to go by. */
const DIVERGED: number = 1e15;

export function solveProgram(task: Task, tally: Tally): Conclusion {
  const { tree, log } = task;
  const crossed = crossedBounds(task.program);
  if (crossed) {
    task.onBuilt();
    return { status: "infeasible", conflict: crossed };
  }
  const rotated = uses(task, "rotated cones") ? task.program.map(withRotatedCones) : task.program;
  const scaled = withNarrowLinks(withUnits(rotated));
  const merged = uses(task, "merged leaves") ? mergeProportionalLeaves(scaled) : scaled;
  let program = simplified(merged, task);
  let last = run(program, FAST, task, tally, task.onBuilt);
  if (last.optimum && !last.suspected && last.guessed.length === 0) return { status: "optimal", optimum: last.optimum };

  // An iterate that ran far off proves nothing: its rounding errors can hide a violation.
  const feasibility = last.optimum ? "feasible" : checkFeasibility(scaled, tree, FEASIBLE, task);
  if (typeof feasibility === "object") return { status: "infeasible", conflict: feasibility };

  // Bound propagation and the search for a ray know only plain cones, and name the tree's own nodes.
  const isRotated = rotated.some((stage) => stage.rotatedCones);
  let plain = isRotated || merged !== scaled ? simplified(withNarrowLinks(withUnits(task.program)), task) : program;
  if (!isLinear(plain) && uses(task, "implied fixing")) {
    // This looks at every node, so it is spared to the programs that solve without it.
    const open = fixImplied(plain, task.shouldStop);
    if ("term" in open) return { status: "infeasible", conflict: open };
    if (open.some((stage, k) => stage !== plain[k])) {
      log?.("Retry with the variables fixed that have only one feasible value, because they leave no interior.");
      plain = presolve(open);
      program = isRotated ? withUnits(plain.map(withRotatedCones)) : plain;
      last = run(program, FAST, task, tally);
    }
  }

  const weightings = hasSmallWeights(program) && uses(task, "raised weights") ? [false, true] : [false];
  const retries = (uses(task, "careful settings") ? METHOD_SETTINGS : [FAST])
    .flatMap((settings) => weightings.map((raised) => ({ settings, raised })))
    .slice(1);
  const parabolic = isRotated ? plain.map(withParabolas) : plain;
  const searched = parabolic.some((stage, k) => stage !== plain[k]) ? withUnits(parabolic) : plain;
  let ray: ReturnType<typeof findRay> | undefined;
  let [nearest, rescaled] = [last, !uses(task, "rescaling")];
  for (;;) {
    const { optimum, known, suspected, guessed, sizes, cause } = last;
    if (optimum && !suspected && guessed.length === 0) return { status: "optimal", optimum };
    // Which terms matter can depend on the iterate.
    if (ray === undefined || known.length > 0) ray = findRay(searched, tree, known, task);
    if (typeof ray === "object") {
      if (feasibility === "feasible" || optimum) return { status: "unbounded", ray };
      return { status: "failed", cause: `the model is unbounded or infeasible, and it could not tell which: ${cause}` };
    }
    if (optimum) {
      if (ray === "unknown") {
        return {
          status: "failed",
          cause: `it could not tell whether ${[...known, ...guessed][0].name} falls for ever`,
        };
      }
      if (guessed.length === 0 || findRay(searched, tree, [...known, ...guessed], task) === "none")
        return { status: "optimal", optimum };
      return { status: "failed", cause: `${guessed[0].name} seems to fall for ever, so there may be no minimizer` };
    }

    if (sizes && !rescaled) {
      log?.(`Retry in the units of the last iterate, because ${cause}.`);
      rescaled = true;
      const second = run(withUnits(program, sizes), FAST, task, tally);
      // Larger units make costs that cancel larger too. That must not excuse a wider gap.
      const { lower = 0, upper = Infinity, value = 0 } = second.optimum ?? {};
      if (upper - lower <= task.tolerance * Math.abs(value)) last = second;
    } else {
      const next = retries.shift();
      if (!next) return { status: "failed", cause: nearest.replay?.() ?? nearest.cause };
      const how = [next.settings.aggressive ? [] : "careful steps", next.raised ? "small weights raised" : []].flat();
      log?.(`Retry with ${how.join(" and ")}, because ${cause}.`);
      last = run(next.raised ? withRaisedWeights(program) : program, next.settings, task, tally);
    }
    if (last.error < nearest.error || nearest.optimum) nearest = last;
  }
}

function simplified(program: TreeProgram, control: Control): TreeProgram {
  const simple = presolve(program);
  const merged = uses(control, "duplicate rows") ? simple.map(mergeDuplicateRows) : simple;
  return merged.some((stage, k) => stage !== simple[k]) ? presolve(merged) : simple;
}

function run(program: TreeProgram, settings: MethodSettings, task: Task, tally: Tally, onBuilt?: () => void): Run {
  return Workspace.lend(program, task.shouldStop, (workspace) => {
    onBuilt?.();
    const earlier = tally.iterations;
    const { optimum, last, best } = seekOptimum(workspace, settings, task.tolerance, tally, task);
    const common = { ...detectDivergence(workspace, last), optimum, error: best.error };
    if (optimum) return { ...common, cause: "" };
    const sizes = program.map(({ columns }, k) =>
      columns.map(({ unit }, j) => {
        const size = workspace.mean(k, (view) => Math.abs(view.value(j)));
        return size > OUTGROWN * unit && size < DIVERGED * unit ? size : 0;
      }),
    );
    const [steps, slope] = [tally.iterations - earlier, tally.slope];
    const replay = (): string =>
      Workspace.lend(program, task.shouldStop, (again) => {
        const sequence = iterates(again, settings, task);
        for (let step = 1; step < steps; step++) sequence.next();
        return explainStall(again, best, sequence.next().value ?? last, slope);
      });
    const endsInNaN = steps > 0 && Number.isNaN(last.lower) && !undefinedTerm(workspace);
    return {
      ...common,
      cause: explainStall(workspace, best, last, slope),
      sizes: sizes.flat().some(Boolean) ? sizes : undefined,
      replay: endsInNaN ? replay : undefined,
    };
  });
}
