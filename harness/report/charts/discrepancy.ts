import type { Summary } from "../../analysis/summary.js";
import type { Illustrations, StoredStudy } from "../../store/results.js";
import type { Figure } from "../figure/figure.js";
import { plotFigure } from "../figure/plot-figure.js";
import { significant, superscript, typeset } from "../text/numbers.js";
import { listed, sentences } from "../text/wording.js";
import { ruleSeries } from "./chart.js";

type Measured = Illustrations["discrepancies"][number];

const QUASI_MONTE_CARLO: RegExp = /^(sobol|faure|niederreiter|halton|hammersley|lattice|korobov)(:|$)/;
const STEPS: number = 40;

/** The star discrepancy of the first stage's points, with the bound γ (ln ν)^d / ν of the paper's section 4. */
export function discrepancyChart(summary: Summary, { study }: StoredStudy): Figure[] {
  const all = (study.illustrations?.discrepancies ?? []).filter(({ dimension }) => dimension > 0);
  if (all.length === 0) return [];
  const rules = summary.quadratures.map((rule, i) => ({
    rule,
    series: ruleSeries(summary)[i],
    own: all.filter(({ quadrature }) => quadrature === rule.label),
  }));
  const shown = rules.filter(({ own }) => own.length > 0);
  const { dimension } = all[0];
  const covered = shown.filter(
    ({ rule }) => QUASI_MONTE_CARLO.test(rule.name) || (dimension === 1 && rule.name === "midpoint"),
  );
  const sizes = [...new Set(all.map(({ points }) => points))].sort((a, b) => a - b);
  const bound = boundOf(
    covered.flatMap(({ own }) => own),
    sizes,
  );
  const formula = `γ\u00a0(ln\u00a0ν)${dimension > 1 ? superscript(dimension) : ""}/ν`;
  const caption = [
    `Star discrepancy of the points at stage 1, in ${dimension === 1 ? "one dimension" : `${dimension} dimensions`}, against their number ν on logarithmic axes.`,
    shown.some(({ rule }) => rule.randomized) && "A randomized rule is shown in its first run.",
    all.some(({ exact }) => !exact) && "A hollow marker is a lower bound, found by search.",
    bound &&
      `The thin black curve is the bound ${formula} for quasi-Monte Carlo, with the least γ for which it holds for ${listed(covered.map(({ rule }) => rule.label))} at these levels.`,
    bound &&
      dimension > 1 &&
      bound.curve[0][0] < Math.exp(dimension) &&
      `It falls only beyond ν = e${superscript(dimension)}.`,
    bound?.curve.some(([, y]) => y === 1) && "It is cut at 1, which no discrepancy exceeds.",
  ];
  const traces = shown.map(({ own }) => ({
    points: own
      .toSorted((a, b) => a.points - b.points)
      .map(({ quadrature, points, star, exact }) => ({
        ...{ x: points, y: star, hollow: !exact },
        text: `${quadrature}, ${points} points: ${exact ? "" : "at least "}${typeset(significant(star, 3))}`,
      })),
  }));
  const figure = plotFigure(
    { name: "discrepancy", title: "Discrepancy of the points", caption: sentences(...caption) },
    {
      x: { title: "Points at stage 1, ν", scale: "log", ticks: sizes.length <= 16 ? sizes : undefined },
      y: { title: "Star discrepancy", scale: "log" },
      series: shown.map(({ series }) => series),
      panels: [{ traces, guide: bound?.curve }],
      keys: { guide: bound && `${formula}, γ = ${typeset(significant(bound.constant, 2))}`, hollow: "lower bound" },
    },
  );
  return [figure];
}

/** The paper leaves γ open, so this takes the least that fits. At ν = 1 none does, since ln ν is 0. */
function boundOf(
  measured: readonly Measured[],
  sizes: readonly number[],
): { constant: number; curve: [number, number][] } | undefined {
  const usable = measured.filter(({ points }) => points >= 2);
  const [first, last] = [sizes.find((size) => size >= 2) ?? 0, sizes[sizes.length - 1]];
  if (usable.length === 0 || first === last) return undefined;
  const shape = (size: number): number => Math.log(size) ** usable[0].dimension / size;
  const constant = Math.max(...usable.map(({ points, star }) => star / shape(points)));
  const grid = Array.from({ length: STEPS + 1 }, (_, i) => first * (last / first) ** (i / STEPS));
  // No discrepancy exceeds 1.
  return { constant, curve: grid.map((size) => [size, Math.min(1, constant * shape(size))]) };
}
