// Says why a run ended without an optimum, and which term, variable, row or bound is to blame.
import { parentOf } from "../../../tree/tree.js";
import type { Progress } from "../method/progress.js";
import { FEASIBLE } from "../method/termination.js";
import { evaluatedTerms, undefinedTerm } from "../method/terms.js";
import { at } from "../program/datum.js";
import { isFixed, termsOf } from "../program/program.js";
import type { NodeView } from "../storage/node-view.js";
import type { PlacedStage, Workspace } from "../storage/workspace.js";

/** A number has run off once it is this many times its usual size. */
const FAR: number = 1e4;
/** An exponential of more than this, either way, is too near the end of a double's range to be computed with. */
const EXTREME_EXPONENT: number = 440;
/** Of a large stage, about this many nodes are searched for the row that is missed most. */
const SAMPLED_NODES: number = 1000;

/** Something that can be blamed, and how large it is at a node. */
interface Suspect {
  readonly name: string;
  size(view: NodeView): number;
}

/** `best` is the iterate of least error, and `last` the one in the workspace. `slope` is a true one that was left, or 0. */
export function explainStall(workspace: Workspace, best: Progress, last: Progress, slope: number): string {
  const exponent = worst(workspace, (_, k) =>
    evaluatedTerms(workspace)
      .filter((term) => term.stage === k && term.function.kind === "exp")
      .map(({ name, variables: [j] }) => ({ name, size: (view) => Math.abs(view.value(j)) })),
  );
  const undefinedAt = undefinedTerm(workspace);
  if (undefinedAt) return `${undefinedAt} or a derivative of it is not finite at a point of its domain`;
  if (best.error === Infinity) return "its arithmetic overflowed at the start. Some numbers of the model are too large";
  const [primal, dual, gap] = [best.primalError, best.dualError, best.upper - best.lower].map((size) =>
    size.toExponential(0),
  );
  const stall =
    slope > 0
      ? `each unit along some direction gains ${slope.toExponential(0)} of the usual cost, which is too little to follow to its end`
      : `it stalled with a primal residual of ${primal}, a dual residual of ${dual} and a gap of ${gap}`;
  if (exponent.size > EXTREME_EXPONENT && exponent.size < FAR * EXTREME_EXPONENT) {
    return `${stall}. The argument of ${exponent.name} is about ±${exponent.size.toPrecision(2)}, which is too far from 0 for an exponential. Measure it from a nearer origin`;
  }
  const variable = worst(workspace, (stage) => variablesOf(stage, (view, j, unit) => Math.abs(view.value(j)) / unit));
  if (variable.size > FAR) {
    return (
      `${stall}. The variable ${variable.name} had grown to ${variable.size.toExponential(0)} times its usual size, so ` +
      "there may be no minimizer, or a distant one. Give it a bound"
    );
  }
  const constraint = worst(workspace, multipliersOf);
  if (constraint.size > FAR * last.dualScale) {
    return (
      `${stall}. The multiplier of ${constraint.name} kept growing, as it does where constraints only touch. ` +
      "State what they leave no choice about as an equation"
    );
  }
  const row = worst(workspace, (stage, k) => residualsOf(workspace, stage, k));
  if (row.size > FEASIBLE) return `${stall}. The constraint that it missed most is ${row.name}`;
  const moving = worst(workspace, (stage) =>
    variablesOf(stage, (view, j, unit) => Math.abs(view.step(j)) / (unit + Math.abs(view.value(j)))),
  );
  return moving.size > 0 ? `${stall}. The variable that had settled least is ${moving.name}` : stall;
}

function worst(
  workspace: Workspace,
  suspectsOf: (stage: PlacedStage, k: number) => Suspect[],
): { name: string; size: number } {
  let found = { name: "", size: 0 };
  for (const [k, stage] of workspace.stages.entries()) {
    const suspects = suspectsOf(stage, k);
    if (suspects.length === 0) continue;
    workspace.visit(k, (view) => {
      for (const suspect of suspects) {
        const size = suspect.size(view);
        if (size > found.size) found = { name: `${suspect.name} (stage ${k})`, size };
      }
    });
  }
  return found;
}

function variablesOf({ program }: PlacedStage, size: (view: NodeView, j: number, unit: number) => number): Suspect[] {
  return program.columns.flatMap((column, j) =>
    column.name && !isFixed(column)
      ? [{ name: column.name, size: (view: NodeView) => size(view, j, column.unit) }]
      : [],
  );
}

/** Of the model's rows and bounds, as the cost of a unit. */
function multipliersOf({ program: { equations, columns }, layout }: PlacedStage): Suspect[] {
  const rows = equations.flatMap(({ source, unit }, i) =>
    source ? [{ name: source.name, size: (view: NodeView) => Math.abs(view.multiplier(i)) * unit }] : [],
  );
  const bounds = layout.pattern.cones.flatMap(({ variables, sign }, c) => {
    const { name, unit } = columns[variables[0]];
    if (!name || variables.length > 1) return [];
    return [
      {
        name: `the ${sign > 0 ? "lower" : "upper"} bound of ${name}`,
        size: (view: NodeView) => view.coneMultiplier(c) * unit,
      },
    ];
  });
  return [...rows, ...bounds];
}

function residualsOf(workspace: Workspace, { program }: PlacedStage, k: number): Suspect[] {
  const stride = Math.floor(program.nodes.count / SAMPLED_NODES) | 1;
  const places = new Map(termsOf(program).map((term, index) => [term, index]));
  return program.equations.flatMap(({ source, own, parent, terms, side, unit }) => {
    const size = (view: NodeView): number => {
      const { node } = view;
      if (node % stride !== 0) return 0;
      let residual = -at(side, node);
      for (const [j, coefficient] of own) residual += at(coefficient, node) * view.value(j);
      const above = parent.length > 0 ? workspace.view(k - 1, parentOf(program.nodes, node)) : view;
      for (const [j, coefficient] of parent) residual += at(coefficient, node) * above.value(j);
      for (const term of terms) {
        const isSquare = term.function.kind === "square";
        const value = isSquare ? view.value(term.variables[0]) ** 2 : view.derivative(places.get(term) as number, 0);
        residual += at(term.weight, node) * value;
      }
      return Math.abs(residual) / unit;
    };
    return source ? [{ name: source.name, size }] : [];
  });
}
