// Checks of the outcomes that a search's trees have not reached. Each is one solve with points far in the tails.
import { FAR_SCORE } from "../../../src/quadrature/far-points.js";
import { levelText } from "../../../src/tree/level.js";
import { isOptimal, type LevelCells } from "../../analysis/levels.js";
import type { Cell } from "../../cell/cell.js";
import type { SolveOutcome } from "../../store/outcome.js";
import type { EstimatedReference } from "../../store/results.js";
import type { StudyRule } from "../../study/rules.js";
import type { Study } from "../../study/study.js";
import { hasMemory, rungAt } from "./ladders.js";

export interface TailProbe {
  readonly cell: Cell;
  /** Why there is no value, if the cell's outcome shows that. */
  verdict(outcome: SolveOutcome): string | undefined;
}

/** What a probe may cost, and the tolerance of a solver that gives a bracket. */
export interface Allowance {
  readonly budget: number;
  readonly tolerance: number;
}

const FAR: string = `${FAR_SCORE} standard deviations out`;

/**
 * A solved tree again, with far points that weigh next to nothing: a model whose tails do not matter keeps its value.
 * It is that of the first of the `levels` that has an optimum and is affordable. With no `reference`, only its status counts.
 */
export function farPointsProbe(
  study: Study,
  rule: StudyRule,
  levels: readonly LevelCells[],
  { budget, tolerance }: Allowance,
  reference?: EstimatedReference,
): TailProbe | undefined {
  // A grid of states would move the far points back to its ends.
  if (rule.maker.kind === "recombining") return undefined;
  for (const { values, cells } of levels) {
    const [plain] = cells;
    const rung = rungAt(study, rule, values.level, tolerance, { far: "points", mayUseCuts: !hasMemory(study) });
    if (!rung || !isOptimal(plain) || rung.cost / rung.cells.length > budget) continue;
    const tree = `${rule.label} at level ${levelText(values.level)}, with outcomes added ${FAR}`;
    return {
      cell: rung.cells[0],
      verdict({ status, reason, value }): string | undefined {
        if (status === "infeasible" || status === "unbounded") return noOptimumText(status, `that of ${tree}`, reason);
        if (!reference || status !== "optimal" || value === undefined) return undefined;
        const mean = values.value?.mean as number;
        // Far points may rightly take the value as far as the limit.
        const allowed = Math.abs(reference.value - mean) + 2 * reference.uncertainty;
        // A run can also move by chance, since far points make a resampled tree draw its later nodes anew.
        if (Math.min(Math.abs(value - plain.value), Math.abs(value - mean)) <= allowed) return undefined;
        const change = `from ${plain.value.toPrecision(7)} to ${value.toPrecision(7)}`;
        return `outcomes too rare for any tree decide the value, so there may be no finite optimum: it goes ${change} under ${tree}. A hard constraint on unbounded noise is the usual cause`;
      },
    };
  }
  return undefined;
}

/**
 * A fan of far paths, which is small at any horizon and lets shocks add up. Its decisions see the future, so all that it
 * can show is that the model is infeasible. `rule` only names the cell.
 */
export function farPathsProbe(study: Study, rule: StudyRule, { budget, tolerance }: Allowance): TailProbe | undefined {
  const rung = rungAt(study, rule, 1, tolerance, { far: "paths", mayUseCuts: false });
  if (!rung || rung.cost / rung.cells.length > budget) return undefined;
  return {
    cell: rung.cells[0],
    verdict: ({ status, reason }) =>
      status === "infeasible" ? noOptimumText(status, `any with paths that go ${FAR}`, reason) : undefined,
  };
}

/** `reason` is the solver's sentence. */
export function noOptimumText(status: string, tree: string, reason: string = ""): string {
  return `the model is ${status} on fine trees, such as ${tree}. ${reason}`.trim().replace(/\.$/, "");
}
