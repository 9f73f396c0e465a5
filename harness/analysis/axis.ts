import type { StudyRecord } from "../store/results.js";
import { type LevelValues, mayMerge, type RuleCells, widthOf } from "./levels.js";

/** What measures the size of a tree, in rates and along the x axis. `level` is ν as asked for, `points` as used. */
export type Axis = "points" | "level" | "nodes" | "scenarios";

export function sizeOf(values: LevelValues, axis: Axis): number {
  return axis === "level" ? widthOf(values.level) : values[axis];
}

/** The points really used, unless they fail to tell a coarse level from a fine one. */
export function chooseAxis(study: StudyRecord, rules: readonly RuleCells[]): Axis {
  if (rules.some(failsToWiden)) {
    // The paths through a recombining tree say little of its size, and those of a deep tree can overflow a double.
    if (rules.some(({ rule }) => rule.tree === "recombining") && allCounted(rules, "nodes")) return "nodes";
    if (allCounted(rules, "scenarios")) return "scenarios";
  }
  return mayMerge(study) && rules.some(mergesNodes) ? "level" : "points";
}

/** As with 8x4x4 and then 8x8x8, or 64x1 and then 16x16. Rules may have levels of their own, so each is judged alone. */
function failsToWiden({ levels }: RuleCells): boolean {
  const widths = levels.map(({ values }) => widthOf(values.level));
  return widths.some((width, i) => i > 0 && width <= widths[i - 1]);
}

function allCounted(rules: readonly RuleCells[], size: "nodes" | "scenarios"): boolean {
  return rules.every(({ levels }) => levels.every(({ values }) => values[size] < 1e300));
}

/** Merging shows as a branching that differs between replications, or stops growing while the tree still changes. */
function mergesNodes({ levels }: RuleCells): boolean {
  const solved = levels.filter(({ optimal }) => optimal.length > 0);
  const varies = solved.some(({ optimal }) => new Set(optimal.map(({ branching }) => widthOf(branching))).size > 1);
  const stalls = solved
    .slice(1)
    .some(
      ({ tree, values }, i) =>
        tree !== solved[i].tree && Number.isFinite(values.scenarios) && values.scenarios === solved[i].values.scenarios,
    );
  return varies || stalls;
}
