// Decides whether a program is feasible, by an elastic phase 1: it minimizes how far the equations are missed.
// The multipliers of a positive minimum are the certificate. All nodes count alike, however unlikely.
import { sumOf } from "../../../numerics/sums.js";
import { pathTo, type Tree } from "../../../tree/tree.js";
import type { Place } from "../../reasons.js";
import type { Control } from "../control.js";
import { iterates } from "../method/iterations.js";
import { METHOD_SETTINGS } from "../method/settings.js";
import { LEVEL } from "../method/slopes.js";
import { evenly } from "../method/small-weights.js";
import { findNode } from "../program/datum.js";
import type { Equation, TreeProgram } from "../program/program.js";
import type { NodeView } from "../storage/node-view.js";
import { Workspace } from "../storage/workspace.js";

export interface Conflict {
  /** Nodes that take part, the latest first. */
  readonly suspects: readonly Place[];
  /** The equations that take part on the way to the first suspect. */
  readonly equations: readonly Equation[];
}

/** A node at which a variable's lower bound is above its upper bound. */
export function crossedBounds(program: TreeProgram): Conflict | undefined {
  for (const [stage, { columns }] of program.entries()) {
    for (const { lower, upper } of columns) {
      const node = findNode(lower, upper, (a, b) => a - b > 4 * Number.EPSILON * Math.abs(a));
      if (node >= 0) return { suspects: [{ stage, node }], equations: [] };
    }
  }
  return undefined;
}

export function checkFeasibility(
  program: TreeProgram,
  tree: Tree,
  tolerance: number,
  control: Control,
): "feasible" | "unknown" | Conflict {
  control.log?.("Checking whether any decisions are feasible.");
  for (const settings of METHOD_SETTINGS) {
    const found = Workspace.lend(elastic(program), control.shouldStop, (workspace) => {
      for (const { lower, upper, primalError, dualError, largest, mu } of iterates(workspace, settings, control)) {
        if (largest + primalError <= tolerance) return "feasible";
        const closed = upper - lower <= Math.min(0.01 * lower, Math.max(1e-6 * lower, 1e-12));
        if (closed && largest > tolerance && dualError <= LEVEL) return conflictIn(workspace, tree, mu);
      }
      return undefined;
    });
    if (found) return found;
  }
  // Near its pole a term can keep the least violation from being attained, and hide a conflict among the other rows.
  if (program.every(({ equations }) => equations.every(isStraight))) return "unknown";
  const straight = program.map((stage) => ({ ...stage, equations: stage.equations.filter(isStraight) }));
  const found = checkFeasibility(straight, tree, tolerance, control);
  return found === "feasible" ? "unknown" : found;
}

function isStraight({ terms }: Equation): boolean {
  return terms.length === 0;
}

/** Each equation gets a variable for either way of missing it, in its unit. These alone cost, and are watched. */
function elastic(program: TreeProgram): TreeProgram {
  return program.map((stage) => {
    const columns = stage.columns.map((column) => ({ ...column, cost: 0, watched: false }));
    const miss = (): number => columns.push({ lower: 0, upper: Infinity, cost: 1, unit: 1, watched: true }) - 1;
    const equations = stage.equations.map(
      (equation): Equation => ({
        ...equation,
        // A row that the model does not have only defines a variable, and can always be met.
        own: equation.source ? [...equation.own, [miss(), equation.unit], [miss(), -equation.unit]] : equation.own,
      }),
    );
    return { ...stage, nodes: evenly(stage.nodes), columns, equations, terms: [], constant: 0 };
  });
}

function conflictIn(workspace: Workspace, tree: Tree, mu: number): Conflict {
  const { stages } = workspace;
  // A multiplier that is not part of the certificate is of the order of μ.
  const significant = Math.sqrt(mu);
  const sizesAt = (k: number, view: NodeView): number[] =>
    stages[k].program.equations.map(({ unit }, i) => Math.abs(view.multiplier(i)) * unit);
  const suspects = [...stages.keys()].reverse().flatMap((stage) => {
    let [worst, most] = [-1, significant];
    workspace.visit(stage, (view) => {
      const size = sumOf(sizesAt(stage, view));
      if (size > most) [worst, most] = [view.node, size];
    });
    return worst < 0 ? [] : [{ stage, node: worst }];
  });
  const path = suspects.length > 0 ? pathTo(tree, suspects[0].stage, suspects[0].node) : [];
  const equations = path.flatMap((node, k) => {
    const sizes = sizesAt(k, workspace.view(k, node));
    return stages[k].program.equations.filter((_, i) => sizes[i] > significant);
  });
  return { suspects, equations };
}
