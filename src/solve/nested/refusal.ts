import { fromSource, spellCoefficient } from "../../model/coefficient.js";
import type { Entry, Model, StageTemplate } from "../../model/template.js";
import { sumOf } from "../../numerics/sums.js";
import type { Discretization } from "../../tree/discretization.js";
import { type HistoryDependence, traceHistory } from "./stages/history.js";
import { type Forgotten, outcomesOfNodes } from "./stages/outcomes.js";

/** A graph with more arcs is not built just to see what its nodes determine. That is then found out by the solve. */
const MOST_ARCS_INSPECTED: number = 2e7;

type Finder = (stage: StageTemplate, history: HistoryDependence, k: number) => string | undefined;

/** Why the paths that meet at a node do not share one convex cost-to-go; nothing if they all do. */
export function refusal(model: Model, discretization: Discretization): string | undefined {
  const { process, stages } = model;
  const { graph, rules, planned } = discretization;
  const histories = traceHistory(model, graph !== undefined);
  const cause = (find: Finder): string | undefined => firstCause(model, histories, find);
  if (graph) {
    const arcs = sumOf(planned.graph?.arcs ?? []);
    if (cause(integrality) || !cause(nonconvexUse) || arcs > MOST_ARCS_INSPECTED) return cause(integrality);
    const found = outcomesOfNodes(model, histories, graph());
    return Array.isArray(found) ? undefined : refusalOfHistory(model, histories, found);
  }
  const general =
    process.dependence === "general" && stages.length > 2
      ? `the process "${process.name}" is neither independent over stages nor affine in its state, ` +
        "so the cost-to-go is not convex in that state"
      : undefined;
  const irregular = rules
    ? undefined
    : "its tree is neither recombining nor a product of one rule for each stage. A resampled tree, a fan, and the " +
      "own tree of a process with memory are not; take the product tree of a quadrature";
  const misplaced = cause((stage, history) => {
    const use = misplacement(stage, history);
    return (
      use &&
      `${use}, and it depends on what earlier stages observed. On a product tree such a number may stand only in ` +
        "right-hand sides and bounds: elsewhere it makes the cost-to-go nonconvex"
    );
  });
  const curved = cause((stage, history) => {
    const use = curvature(stage, history);
    return use && `${use}, so the cost-to-go need not be convex in it`;
  });
  return cause(integrality) ?? misplaced ?? general ?? curved ?? irregular;
}

/** For a graph that has `forgotten` a number: why the solver cannot carry it in its own state; nothing if it can. */
export function refusalOfHistory(
  model: Model,
  histories: readonly HistoryDependence[],
  { stage, source }: Forgotten,
): string | undefined {
  const use =
    firstCause(model, histories, (...at) => (at[2] > stage ? nonconvexUse(...at) : undefined)) ??
    firstCause(model, histories, nonconvexUse);
  if (!use) return undefined;
  const number = spellCoefficient(fromSource(source), true);
  const meeting = `paths with different values of ${number} meet at a node of stage ${stage}`;
  // Carrying one number means carrying all that the model looks back at, so the use that prevents it may be another's.
  const cause = use.includes(number)
    ? `${use}. That looks further back than the state of the process: ${meeting}`
    : `the model looks further back than the state of the process: ${meeting}. Cuts cannot carry the past either, as ${use}`;
  return (
    `${cause}. Keep ${number} in the state of the process and give it as a field of ξ at the stage that uses it, ` +
    "or take a product tree"
  );
}

function firstCause({ stages }: Model, histories: readonly HistoryDependence[], find: Finder): string | undefined {
  for (const [k, stage] of stages.entries()) {
    const found = find(stage, histories[k], k);
    if (found) return `at stage ${k}, ${found}`;
  }
  return undefined;
}

function integrality({ variables }: StageTemplate): string | undefined {
  const integer = variables.find((variable) => variable.integer);
  return integer && `${integer.name} is an integer variable, and cuts need a convex model`;
}

/** A use of the past in which the cost-to-go is not convex. */
function nonconvexUse(stage: StageTemplate, history: HistoryDependence, _k: number): string | undefined {
  return misplacement(stage, history) ?? curvature(stage, history);
}

function misplacement(
  { variables, rows }: StageTemplate,
  { slots, dependence }: HistoryDependence,
): string | undefined {
  const uses: (readonly [Entry, string])[] = [
    ...variables.map(({ name, cost }) => [cost, `the objective, as the cost of ${name}`] as const),
    ...rows.flatMap(({ name, own, parent }) =>
      [...own, ...parent].map(({ coefficient }) => [coefficient, `"${name}", as a factor of a variable`] as const),
    ),
    ...slots.flatMap(({ nonnegative, place }, slot) =>
      nonnegative ? [[{ slot }, `the weight of ${place}`] as const] : [],
    ),
  ];
  for (const [entry, place] of uses) {
    if (typeof entry === "number" || dependence[entry.slot] === "none") continue;
    return `${spellCoefficient(slots[entry.slot].coefficient, true)} stands in ${place}`;
  }
  return undefined;
}

function curvature(_: StageTemplate, { slots, dependence }: HistoryDependence): string | undefined {
  const slot = slots[dependence.indexOf("general")];
  return (
    slot && `${spellCoefficient(slot.coefficient, true)} in ${slot.place} is not affine in what earlier stages observed`
  );
}
