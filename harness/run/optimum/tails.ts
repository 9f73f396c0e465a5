// A check of the outcomes that a search's trees have not reached: one of those trees again, with points far in the tails.
// They weigh next to nothing, so a model whose tails do not matter keeps its value.
import { FAR_SCORE } from "../../../src/quadrature/far-points.js";
import { levelText } from "../../../src/tree/level.js";
import { isOptimal, type LevelCells } from "../../analysis/levels.js";
import type { Cell } from "../../cell/cell.js";
import type { SolveOutcome } from "../../store/outcome.js";
import type { EstimatedReference } from "../../store/results.js";
import type { Study } from "../../study/study.js";
import { type Ladder, rungAt } from "./ladders.js";

export interface TailProbe {
  readonly cell: Cell;
  /** Why there is no value, if the cell's outcome shows that. With no `reference`, only its status counts. */
  verdict(outcome: SolveOutcome, reference?: EstimatedReference): string | undefined;
}

/** Of the first among a ladder's solved `levels` that has an optimum, and whose probe costs at most `budget`. */
export function tailProbe(
  study: Study,
  { rule }: Ladder,
  levels: readonly LevelCells[],
  tolerance: number,
  budget: number,
): TailProbe | undefined {
  for (const { values, cells } of levels) {
    const [plain] = cells;
    const rung = rungAt(study, rule, values.level, tolerance, { farPoints: true });
    if (!rung || !isOptimal(plain) || rung.cost / rung.cells.length > budget) continue;
    const where = `${rule.label} at level ${levelText(values.level)}, with outcomes added ${FAR_SCORE} standard deviations out`;
    return { cell: rung.cells[0], verdict };

    function verdict({ status, reason = "", value }: SolveOutcome, reference?: EstimatedReference): string | undefined {
      if (status === "infeasible" || status === "unbounded") return noOptimumText(status, where, reason);
      // The far points move a recombining tree's states, and so its value.
      if (!reference || status !== "optimal" || rule.maker.kind === "recombining") return undefined;
      const shift = Math.abs((value as number) - (plain.value as number));
      const allowed = Math.abs(reference.value - (values.value?.mean as number)) + 2 * reference.uncertainty;
      if (shift <= allowed) return undefined;
      const change = [plain.value, value].map((each) => each?.toPrecision(7)).join(" to ");
      return `outcomes too rare for any tree decide the value, so there may be no finite optimum: it goes from ${change} under ${where}. A hard constraint on unbounded noise is the usual cause`;
    }
  }
  return undefined;
}

/** `tree` is a rule and its level, and `reason` the solver's sentence. */
export function noOptimumText(status: string, tree: string, reason: string): string {
  return `the model is ${status} on fine trees, such as that of ${tree}. ${reason}`.trim().replace(/\.$/, "");
}
