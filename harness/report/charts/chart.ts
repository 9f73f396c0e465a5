import type { Level } from "../../../src/tree/discretization.js";
import { levelText } from "../../../src/tree/level.js";
import { type Axis, sizeOf } from "../../analysis/axis.js";
import { widthOf } from "../../analysis/levels.js";
import type { LevelSummary, RuleSummary, Summary } from "../../analysis/summary.js";
import type { RuleRecord, StoredStudy } from "../../store/results.js";
import type { Figure } from "../figure/figure.js";
import type { Plot, PlotAxis, Point, Series } from "../figure/plot.js";
import { stylesFor } from "../figure/styles.js";
import { AXIS_NAMES, hasMeans, levelNote, sentences } from "../text/wording.js";

/** The figures of one kind that a study has the data for: none, one, or several pages of small multiples. */
export type Chart = (summary: Summary, stored: StoredStudy) => Figure[];

const TITLES: Readonly<Record<Axis, string>> = {
  points: "Points per stage, ν",
  level: "Points per stage, ν",
  nodes: "Nodes",
  scenarios: "Scenarios",
};

/** With more levels than this, round numbers make better ticks than the levels do. */
const MOST_TICKS: number = 16;

export const GAP_KEYS: Plot["keys"] = { gap: "not optimal", partialGap: "some runs not optimal" };

/** The x axis of the charts against the size of the tree. */
export function sizeAxis(summary: Summary): PlotAxis {
  const { axis, quadratures } = summary;
  const names = shapeNames(summary)?.map((name) => name.replaceAll("x", "×"));
  if (names) return { title: "Points at each stage", scale: "linear", names };
  if (axis === "nodes" || axis === "scenarios") return { title: TITLES[axis], scale: "log" };
  const levels = quadratures.flatMap((rule) => rule.levels);
  const least = levels.reduce((found, level) => Math.min(found, Math.ceil(sizeOf(level, axis))), Infinity);
  const ticks = [...new Set([least, ...levels.map(({ level }) => widthOf(level))])].sort((a, b) => a - b);
  const uneven = levels.some(({ level }) => typeof level !== "number" && new Set(level).size > 1);
  const title = uneven ? "Points at the widest stage, ν" : TITLES[axis];
  return { title, scale: "log", ticks: ticks.length <= MOST_TICKS ? ticks : undefined };
}

/** Every rule and panel of every chart asks for them. */
const knownShapes: WeakMap<Summary, readonly string[] | undefined> = new WeakMap();

/** The levels by name, where they are shapes such as 8×2 and 2×8, of which neither refines the other. */
export function shapeNames(summary: Summary): readonly string[] | undefined {
  if (!knownShapes.has(summary)) knownShapes.set(summary, unrelatedShapes(summary));
  return knownShapes.get(summary);
}

function unrelatedShapes({ quadratures }: Summary): string[] | undefined {
  const countAt = (level: Level, k: number): number => (typeof level === "number" ? level : level[k]);
  const refines = (fine: Level, coarse: Level): boolean =>
    Array.from({ length: Math.max([fine].flat().length, [coarse].flat().length) }).every(
      (_, k) => countAt(fine, k) >= countAt(coarse, k),
    );
  if (quadratures.every(({ levels }) => levels.every(({ level }, i) => i === 0 || refines(level, levels[i - 1].level))))
    return undefined;
  return [...new Set(quadratures.flatMap(({ levels }) => levels.map(({ level }) => levelText(level))))];
}

/** Completes a caption's first sentence: `against ν`. */
export function againstText(summary: Summary): string {
  return shapeNames(summary) ? "for each shape of the tree" : `against ${AXIS_NAMES[summary.axis]}`;
}

export function ruleSeries({ quadratures }: { readonly quadratures: readonly RuleRecord[] }): Series[] {
  const styles = stylesFor(quadratures.map(({ name }) => name));
  return quadratures.map(({ label, style }, i) => ({ label, style: styles[i], look: style }));
}

/** A first-stage variable's name in print. */
export function variableLabel(name: string, { study }: StoredStudy): string {
  const labels = study.charts?.labels ?? {};
  return Object.hasOwn(labels, name) ? labels[name] : name;
}

/** A point for each level of the rule. `read` gives its height, and in `text` the number for its tooltip. */
export function levelPoints(
  rule: RuleSummary,
  summary: Summary,
  read: (level: LevelSummary) => Omit<Point, "x" | "gap"> | undefined,
  named: boolean = true,
): Point[] {
  const names = named ? shapeNames(summary) : undefined;
  const points = rule.levels.map((level): Point => {
    const point = read(level);
    const others = Object.keys(level.counts).some((status) => status !== "optimal");
    const facts = [point?.text, levelNote(level, rule)].filter(Boolean).join("; ");
    return {
      ...point,
      x: names?.indexOf(levelText(level.level)) ?? sizeOf(level, summary.axis),
      gap: others ? (level.value ? "some" : "all") : undefined,
      text: `${rule.label}, level ${levelText(level.level)}: ${facts}`,
    };
  });
  const limit = reachOf(summary);
  // A cell that failed before it had a tree has no count of nodes.
  return points.filter(({ x }) => names ?? (x > 0 && x <= limit)).sort((a, b) => a.x - b.x);
}

/** The largest size that a solver took on. Beyond it a chart would be empty, and squeeze the rest. */
function reachOf({ quadratures, axis }: Summary): number {
  const tried = quadratures.flatMap(({ levels }) =>
    levels.filter((level) => level.value || !level.counts["too-large"]),
  );
  return tried.reduce((found, level) => Math.max(found, sizeOf(level, axis)), 0);
}

/** Joins a caption's sentences, and says so where the chart stops short of the study's finest level. */
export function captionOf(summary: Summary, parts: readonly (string | false | undefined)[]): string {
  const limit = reachOf(summary);
  const short =
    !shapeNames(summary) &&
    summary.quadratures.some(({ levels }) => levels.some((level) => sizeOf(level, summary.axis) > limit));
  return sentences(...parts, short && "Finer levels were too large to solve.");
}

/** For a caption: what the markers and intervals of means are. */
export function meansSentence(summary: Summary): string {
  const { quadratures, replications, confidence } = summary;
  if (!hasMeans(summary)) return "Each marker is a single run.";
  const subject = quadratures.every(({ randomized }) => randomized) ? "A marker" : "For a randomized rule a marker";
  const runs = quadratures.some(({ levels }) =>
    levels.some(({ value, counts }) => value?.interval && counts.optimal !== replications),
  )
    ? `the optimal runs among ${replications}`
    : `${replications} independent runs`;
  return `${subject} is the mean of ${runs}, with its ${100 * confidence}% Student interval.`;
}

export function bandKey({ confidence }: Summary): string {
  return `${100 * confidence}% interval of the mean`;
}
