import { levelText } from "../../../src/tree/level.js";
import type { Summary } from "../../analysis/summary.js";
import type { StoredStudy } from "../../store/results.js";
import type { Figure } from "../figure/figure.js";
import type { Point } from "../figure/plot.js";
import { plotFigure } from "../figure/plot-figure.js";
import { significant, typeset } from "../text/numbers.js";
import { hasMeans, sentences, wrongLimitNotes } from "../text/wording.js";
import { ruleSeries } from "./chart.js";
import { valueErrors } from "./error.js";

/** What accuracy costs: the error of each level against the time of one of its cells. */
export function timeChart(summary: Summary, { study }: StoredStudy): Figure[] {
  const { quadratures, machine } = summary;
  const quantity = valueErrors(summary, Boolean(study.charts?.error?.relative));
  if (!quantity) return [];
  const { title, unit } = quantity;
  const traces = quadratures.map(({ label, levels }) => ({
    points: levels.flatMap(({ level, error, seconds }): Point[] => {
      if (!error || error.fit === "repeated" || !(seconds > 0)) return [];
      const [y, resolution] = [error.rms / unit, error.resolution / unit];
      const facts = typeset(`${significant(y, 2)} in ${significant(seconds, 2)} s`);
      const text = `${label}, level ${levelText(level)}: ${facts}`;
      return [{ x: seconds, y, resolution, hollow: error.fit !== "fitted", text }];
    }),
  }));
  if (traces.every(({ points }) => points.length === 0)) return [];
  const caption = [
    `${title}, by the time to build and solve one tree, on logarithmic axes (${machine.processor}).`,
    "A line joins a rule's levels in turn.",
    traces.some(({ points }) => points.some(({ x }) => x < 0.01)) &&
      "Times below 0.01 s are mostly overhead and noise.",
    hasMeans(summary) && "For a randomized rule a marker is the root-mean-square error and the mean time of its runs.",
    traces.some(({ points }) => points.some(({ hollow }) => hollow)) &&
      "Hollow markers are the errors that are left out of the rates.",
    ...wrongLimitNotes(summary),
  ];
  const figure = plotFigure(
    { name: "time", title: "Error against time", caption: sentences(...caption) },
    {
      x: { title: "Seconds for one tree", scale: "log" },
      y: { title, scale: "log" },
      series: ruleSeries(summary),
      panels: [{ traces }],
      keys: { hollow: "left out of the rates", floor: "floor: 0, or too small to resolve" },
    },
  );
  return [figure];
}
