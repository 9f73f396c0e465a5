import type { Rate } from "../../../src/statistics/rate.js";
import { sizeOf } from "../../analysis/axis.js";
import type { Deviation } from "../../analysis/deviation.js";
import { errorUnit } from "../../analysis/error-unit.js";
import type { LevelSummary, RuleSummary, Summary } from "../../analysis/summary.js";
import type { StoredStudy } from "../../store/results.js";
import type { Figure } from "../figure/figure.js";
import type { Plot, Trace } from "../figure/plot.js";
import { plotFigure } from "../figure/plot-figure.js";
import { significant, slopeText, typeset } from "../text/numbers.js";
import { errorSubject, FIT_REASONS, hasMeans, wrongLimitNotes } from "../text/wording.js";
import { againstText, captionOf, GAP_KEYS, levelPoints, ruleSeries, shapeNames, sizeAxis } from "./chart.js";

/** One of the two ways to be off the reference. */
export interface Quantity {
  readonly name: string;
  readonly title: string;
  /** The caption's first words. */
  readonly subject: string;
  /** What the deviations are divided by. */
  readonly unit: number;
  deviation(level: LevelSummary): Deviation | undefined;
  rate(rule: RuleSummary): Rate | undefined;
}

const SLOPES: readonly number[] = [-1 / 2, -1, -3 / 2, -2, -3, -4];
/** Against ν^K, a rate of −1/2 or −1 is divided by K. */
const SLOPES_BY_NODES: readonly number[] = [12, 10, 8, 6, 5, 4, 3].map((n) => -1 / n);

/** With more rules than this, a fitted line beside each joining line is clutter. */
const MOST_FITS: number = 4;

/** The error of the optimal value on log–log axes, with the fitted rates. */
export function errorChart(summary: Summary, stored: StoredStudy): Figure[] {
  const quantity = valueErrors(summary, Boolean(stored.study.charts?.error?.relative));
  return quantity ? deviationChart(summary, stored, quantity) : [];
}

export function valueErrors(summary: Summary, relative: boolean): Quantity | undefined {
  const { reference } = summary;
  if (!reference) return undefined;
  const unit = relative ? errorUnit(summary) : undefined;
  const kind = unit ? "Relative error" : "Error";
  return {
    name: "error",
    title: reference.source === "estimate" ? `${kind} against an estimate` : `${kind} of the optimal value`,
    subject: errorSubject(summary, relative),
    unit: unit ?? 1,
    deviation: ({ error }) => error,
    rate: ({ rate }) => rate,
  };
}

/** The same for the first-stage solution, unless every tree gets it right. */
export function distanceChart(summary: Summary, stored: StoredStudy): Figure[] {
  if (!summary.quadratures.some(({ levels }) => levels.some(({ distance }) => distance?.fit === "fitted"))) return [];
  const estimated = summary.reference?.source === "estimate";
  return deviationChart(summary, stored, {
    name: "distance",
    title: estimated ? "Distance to the estimated solution" : "Distance to the optimal solution",
    subject: `Euclidean distance from the first-stage solution to the ${estimated ? "estimated" : "optimal"} one`,
    unit: 1,
    deviation: ({ distance }) => distance,
    rate: ({ distanceRate }) => distanceRate,
  });
}

function deviationChart(summary: Summary, { study }: StoredStudy, quantity: Quantity): Figure[] {
  const { quadratures, confidence } = summary;
  const fits = new Set(
    quadratures.flatMap(({ levels }) => levels.flatMap((level) => quantity.deviation(level)?.fit ?? [])),
  );
  if (fits.size === 0) return [];
  const reasons = [...fits].flatMap((fit) => (fit === "fitted" || fit === "repeated" ? [] : FIT_REASONS[fit]));
  const averaged = hasMeans(summary);
  const shapes = shapeNames(summary) !== undefined;
  const fitted = quadratures.some(quantity.rate) && !shapes;
  const lined = quadratures.length <= MOST_FITS && !shapes;
  const slopes = shapes
    ? []
    : (study.charts?.slopes ??
      roundSlopes(
        quadratures.flatMap((rule) => quantity.rate(rule) ?? []),
        summary,
      ));
  const caption = [
    `${quantity.subject}, ${againstText(summary)}${shapes ? "" : " on logarithmic axes"}.`,
    averaged && "For a randomized rule a marker is the root mean square over its runs.",
    fitted &&
      `The legend gives the least-squares slope through each rule's filled markers, with its ${100 * confidence}% interval.`,
    fitted && lined && "A heavy line is the fit, drawn where that interval excludes 0.",
    slopes.length > 0 &&
      (slopes.length > 1
        ? "The labelled gray lines are reference slopes."
        : "The labelled gray line is a reference slope."),
    reasons.length > 0 && `Hollow markers are left out of the fit: ${reasons.join(", or ")}.`,
    quantity.name === "error" &&
      summary.reference?.source === "estimate" &&
      "The intervals allow for the estimate's uncertainty.",
    ...wrongLimitNotes(summary),
  ];
  const figure = plotFigure(
    { name: quantity.name, title: quantity.title, caption: captionOf(summary, caption) },
    {
      x: sizeAxis(summary),
      y: { title: quantity.title, scale: "log" },
      series: ruleSeries(summary).map((series, i) => ({
        ...series,
        label:
          series.label +
          (quadratures[i].wrongLimit ? ": wrong limit" : fitted ? slopeNote(quantity.rate(quadratures[i])) : ""),
      })),
      panels: [{ traces: quadratures.map((rule) => traceOf(rule, summary, quantity, lined)) }],
      slopes,
      keys: errorKeys(confidence),
    },
  );
  return [figure];
}

export function errorKeys(confidence: number): Plot["keys"] {
  const whisker = `${100 * confidence}% interval`;
  return { ...GAP_KEYS, whisker, hollow: "left out of the fit", floor: "floor: 0, or too small to resolve" };
}

/** The round slopes nearest to the clear rates: the flattest, the steepest, and one between. */
function roundSlopes(rates: readonly Rate[], { axis }: Summary): number[] {
  const round = axis === "nodes" || axis === "scenarios" ? [...SLOPES_BY_NODES, ...SLOPES] : SLOPES;
  const nearest = rates
    .filter(({ clear, slope }) => clear && slope < 0)
    .map(({ slope }) => round.toSorted((a, b) => Math.abs(a - slope) - Math.abs(b - slope))[0]);
  const found = [...new Set(nearest)].sort((a, b) => b - a);
  return found.length > 3 ? [found[0], found[1], found[found.length - 1]] : found;
}

/** `lined` draws the fit too. Without `named`, unrelated shapes stand at their sizes. */
export function traceOf(
  rule: RuleSummary,
  summary: Summary,
  quantity: Quantity,
  lined: boolean,
  named: boolean = true,
): Trace {
  const { unit } = quantity;
  // A repeated tree would put a hollow marker over the filled one of the same tree.
  const levels = rule.levels.filter((level) => quantity.deviation(level)?.fit !== "repeated");
  const points = levelPoints(
    { ...rule, levels },
    summary,
    (level) => {
      const deviation = quantity.deviation(level);
      if (!deviation) return undefined;
      const { rms, interval, resolution, fit } = deviation;
      const wide = interval && interval[1] - interval[0] > Math.max(resolution, 0.01 * rms);
      const whisker = wide ? ([interval[0] / unit, interval[1] / unit] as const) : undefined;
      const text =
        significant(rms / unit, 2) + (whisker ? ` [${whisker.map((end) => significant(end, 2)).join(", ")}]` : "");
      return { y: rms / unit, whisker, resolution: resolution / unit, hollow: fit !== "fitted", text: typeset(text) };
    },
    named,
  );
  if (!lined) return { points };
  const rate = quantity.rate(rule);
  if (!rate?.clear) return { points, fit: null };
  const sizes = levels
    .filter((level) => quantity.deviation(level)?.fit === "fitted")
    .map((l) => sizeOf(l, summary.axis));
  const ends = [Math.min(...sizes), Math.max(...sizes)];
  return { points, fit: ends.map((size) => [size, Math.exp(rate.intercept + rate.slope * Math.log(size)) / unit]) };
}

function slopeNote(rate: Rate | undefined): string {
  if (!rate) return ": no fit";
  if (!rate.interval) return typeset(`: slope ${slopeText(rate.slope)} (two levels)`);
  if (!rate.clear) return ": no clear rate";
  // Spaces that do not break keep a slope with its interval where a long label wraps.
  return typeset(`: slope\u00a0${slopeText(rate.slope)}\u00a0[${rate.interval.map(slopeText).join(",\u00a0")}]`);
}
