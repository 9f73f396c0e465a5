import { LARGEST_RATIO } from "../../../src/statistics/error-ratio.js";
import type { CaseSummary, CasesSummary } from "../../analysis/cases.js";
import { errorUnit } from "../../analysis/error-unit.js";
import type { RankedRule } from "../../analysis/ranking.js";
import type { CasesRecord } from "../../store/results.js";
import { CHART_NAMES, type ChartName } from "../../study/settings/report.js";
import { ruleSeries, shapeNames, sizeAxis } from "../charts/chart.js";
import { withSettings } from "../charts/charts.js";
import { errorKeys, traceOf, valueErrors } from "../charts/error.js";
import { columnsFor, columnsLike } from "../figure/facets.js";
import type { Figure } from "../figure/figure.js";
import type { Panel, PlotAxis, Point, Series } from "../figure/plot.js";
import { plotFigure } from "../figure/plot-figure.js";
import { gridOf, THEMES } from "../figure/theme.js";
import { significant } from "../text/numbers.js";
import { hasMeans, sentences } from "../text/wording.js";

const MOST_STEPS: number = 100;

/** The figures that compare the cases, of those that the study asks for. */
export function caseFigures(summary: CasesSummary, record: CasesRecord): Figure[] {
  const { charts: settings = {} } = record;
  const made: Partial<Record<ChartName, () => Figure[]>> = {
    ranking: () => performanceProfile(summary),
    error: () => errorPanels(summary, record),
  };
  return [...new Set(settings.only ?? CHART_NAMES)].flatMap((name) =>
    (made[name]?.() ?? []).map((figure) => withSettings(figure, settings[name])),
  );
}

function seriesOf({ cases }: CasesSummary): Series[] {
  const rules = new Map(cases.flatMap(({ quadratures }) => quadratures).map((rule) => [rule.label, rule]));
  return ruleSeries({ quadratures: [...rules.values()] });
}

/** After Dolan and Moré: the share of the cases in which a rule's error is within each factor of the least. */
function performanceProfile(summary: CasesSummary): Figure[] {
  const { ranking } = summary;
  if (ranking.length < 2) return [];
  const count = ranking[0].factors.length;
  // A factor at the cap stands for any larger one.
  const known = ({ factors }: RankedRule): number[] =>
    factors.filter((factor): factor is number => factor !== null && factor < 0.999 * LARGEST_RATIO);
  const end = Math.min(LARGEST_RATIO, 1.5 * ranking.flatMap(known).reduce((most, factor) => Math.max(most, factor), 2));
  const series = seriesOf(summary);
  const traces = series.map(({ label }, i) => {
    const factors = ranking.filter(({ quadrature }) => quadrature === label).flatMap(known);
    const shareAt = (x: number): number => (100 * factors.filter((factor) => factor <= x * 1.001).length) / count;
    const stride = Math.ceil(factors.length / MOST_STEPS);
    const steps = factors.toSorted((a, b) => b - a).filter((factor, j) => factor > 1.001 && j % stride === 0);
    // Markers only name the line, and each series has them at other places.
    const marked = [0, 1, 2].map((j) => end ** ((j + (i + 0.5) / series.length) / 3));
    const corners = [...new Set([1, ...steps, ...marked, end])].sort((a, b) => a - b);
    const points = corners.flatMap((x, j): Point[] => {
      const text = `${label}: within a factor of ${significant(x, 2)} in ${Math.round(shareAt(x))}% of the cases`;
      const foot = j > 0 ? [{ x, y: shareAt(corners[j - 1]), bare: true }] : [];
      return [...foot, { x, y: shareAt(x), bare: !marked.includes(x), text }];
    });
    return { points };
  });
  const caption = sentences(
    `Performance profile over ${count} ${count === 1 ? "case" : "cases"}: the share of them in which a rule's error is within a given factor of the least error at the same size.`,
    "The height at the left is how often a rule is best, and a higher line is better.",
    summary.cases.some(endsUnevenly) &&
      "A rule that stops at a coarser level is compared there, where errors differ less.",
    ranking.some((rule) => known(rule).length < count) &&
      `A line stays below 100% where in some case the rule is over ${LARGEST_RATIO} times worse, has no error to compare, or has a wrong limit.`,
  );
  const figure = plotFigure(
    { name: "ranking", title: "Performance profile", caption },
    {
      x: { title: "Error over the least error", scale: "log" },
      y: { title: "Cases, %", scale: "linear", holds: [0, 100] },
      ...{ series, panels: [{ traces }], keys: {} },
    },
  );
  return [{ ...figure, rescaled: undefined }];
}

function endsUnevenly({ quadratures }: CaseSummary): boolean {
  const finest = quadratures.flatMap(({ levels }) => levels.findLast(({ error }) => error) ?? []);
  return new Set(finest.map(({ level }) => String(level))).size > 1;
}

/** A panel for each case. The values of the last swept parameter run along a row. */
function errorPanels(summary: CasesSummary, { swept, charts = {} }: CasesRecord): Figure[] {
  const { cases, confidence } = summary;
  const measured = cases.filter(({ quadratures }) =>
    quadratures.some(({ levels }) => levels.some(({ error }) => error)),
  );
  if (measured.length === 0) return [];
  const relative = charts.error?.relative ?? true;
  const axes = measured.map(sizeAxis);
  const differ = (of: (axis: PlotAxis) => unknown): boolean =>
    new Set(axes.map((axis) => JSON.stringify(of(axis)))).size > 1;
  // Shapes can share an axis only with the same shapes. Else they stand at their counts of scenarios.
  const named = axes.every(({ names }) => names) && !differ(({ names }) => names);
  const ownX = !named && differ(({ title, ticks }) => [title, ticks?.slice(1)]);
  const comparable =
    new Set(measured.map(({ problem }) => problem.name)).size === 1 &&
    measured.every((each) => !relative || errorUnit(each));
  const x: PlotAxis = named
    ? axes[0]
    : {
        scale: "log",
        title: differ(({ title }) => title) || axes[0].names ? "Size of the tree" : axes[0].title,
        ticks: axes[0].ticks,
      };

  const series = seriesOf(summary);
  const wrong = summary.ranking.flatMap(({ quadrature, wrongLimit }) => (wrongLimit ? quadrature : []));
  const legend = series.map((each) =>
    wrong.includes(each.label) ? { ...each, label: `${each.label}: wrong limit` } : each,
  );
  const panelOf = (each: CaseSummary): Panel => {
    const quantity = valueErrors(each, relative);
    const notes = [
      !measured.includes(each) && (each.counts.optimal ? "no reference" : "no optimum"),
      measured.includes(each) && each.quadratures.every(({ wrongLimit }) => wrongLimit) && "wrong limits",
      quantity && relative && !errorUnit(each) && "absolute",
      x.title === "Size of the tree" && (each.axis === "nodes" || each.axis === "scenarios") && each.axis,
    ].filter(Boolean);
    const traces = series.map(({ label }) => {
      const rule = each.quadratures.find((own) => own.label === label);
      if (!rule || !quantity) return { points: [] };
      const { points } = traceOf(rule, each, quantity, false, named);
      return { points: shapeNames(each) && !named ? points.flatMap((point) => [point, { x: point.x }]) : points };
    });
    const estimated = each.reference?.source === "estimate" ? "\u00a0§" : "";
    return {
      title: `${each.label}${estimated}${notes.length > 0 ? ` (${notes.join(", ")})` : ""}`,
      ticks: sizeAxis(each).ticks,
      traces,
    };
  };

  const theme = THEMES[charts.theme ?? "page"];
  const shared = comparable && !ownX;
  const grid = gridOf(theme, shared);
  const along = swept.at(-1);
  const columns =
    columnsLike(along?.values.length ?? 1, grid.columns) ?? columnsFor(cases.length, (shared ? grid : theme).columns);
  const pages = Math.ceil(cases.length / columns / grid.rows);
  const perPage = columns * Math.ceil(cases.length / columns / pages);
  const title = relative ? "Relative error of the optimal value" : "Error of the optimal value";
  return Array.from({ length: Math.ceil(cases.length / perPage) }, (_, page) => {
    const own = cases.slice(page * perPage, (page + 1) * perPage);
    const caption = sentences(
      `Absolute difference between the optimal value and each case's reference${relative ? ", divided by the reference's size" : ""}${named ? "" : ", on logarithmic axes"}.`,
      own.length > 1 &&
        (comparable ? "All panels have the same vertical scale." : "Each panel has a vertical scale of its own."),
      own.some(hasMeans) && "For a randomized rule a marker is the root mean square over its runs.",
      wrong.length > 0 &&
        "A rule with a wrong limit does not tend to the true optimum in every case, so a small error can be chance.",
      own.some(({ reference }) => reference?.source === "estimate") &&
        "§\u00a0The reference is an estimate, and the intervals allow for its uncertainty.",
    );
    return plotFigure(
      {
        name: page === 0 ? "error" : `error-part${page + 1}`,
        title: pages === 1 ? title : `${title}, ${page + 1} of ${pages}`,
        caption,
      },
      {
        ...{ x, y: { title, scale: "log" }, series: legend, panels: own.map(panelOf), comparable, ownX, columns },
        keys: { ...errorKeys(confidence), hollow: "left out of the rate" },
      },
    );
  });
}
