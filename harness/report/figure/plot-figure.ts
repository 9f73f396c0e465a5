import { addedValues } from "../../study/settings/patch.js";
import { textWidth, wrapTitle } from "../render/fonts.js";
import { adjusted, standsUpright, xChannels, xDomain, yAxisWidth, yChannel, yTicks } from "./axes.js";
import { columnsFor, columnsLike, facetView } from "./facets.js";
import type { Figure } from "./figure.js";
import { keysOf, layersOf } from "./layers.js";
import type { Key } from "./legend.js";
import { marksOf, type PanelMarks } from "./marks.js";
import type { Mark, MarkKind, Plot } from "./plot.js";
import { cutsBands, hasLanes, pointsBeside } from "./reach.js";
import { type Domain, floorOf, fractionOf } from "./scales.js";
import { styleOf } from "./styles.js";
import type { View } from "./theme.js";
import { gridOf, type Theme } from "./theme.js";
import type { Tick } from "./ticks.js";

/** The figure of a plot. Its caption gains a sentence on each mark that needs one. */
export function plotFigure(words: Pick<Figure, "name" | "title" | "caption">, plot: Plot): Figure {
  const kinds = kindsIn(plot);
  const keys = { whisker: plot.keys.band, ...plot.keys };
  function remarks({ data }: View): (string | false)[] {
    const { values } = data as { values: Mark[] };
    return [
      (kinds.has("gap") || kinds.has("partialGap")) &&
        "The strip along the top marks the levels at which runs did not end as optimal.",
      (cutsBands(plot) || values.some(({ cut }) => cut)) && "The widest intervals are cut off.",
      values.some(({ mark }) => mark === "tie") && "Markers that stand side by side on gray belong to one level.",
    ];
  }
  return {
    ...words,
    remarks,
    rescaled: plot.y.range ? undefined : plot.y.scale,
    view(theme, width, settings = {}): View {
      const [x, y] = (["x", "y"] as const).map((axis) =>
        adjusted(plot[axis], settings[axis], addedValues(settings.patch, axis)),
      );
      return viewOf({ ...plot, x, y }, theme, width);
    },
    legend: (theme) => [
      plot.series.map((series, i): Key => {
        const { colour, shape, dash } = styleOf(series, theme);
        const stroked = plot.panels.some(({ traces }) => traces[i].fit !== null);
        const line = stroked ? { dash, width: theme.lineWidth } : { dash: [1, 0], width: 0.3 * theme.lineWidth };
        const marks = { line: plot.x.names ? undefined : line, marker: series.curve ? undefined : { shape } };
        return { text: series.label, colour, style: series.style, ...marks };
      }),
      [...kinds].flatMap((kind) => (keys[kind] ? [{ ...keysOf(theme)[kind], text: keys[kind] }] : [])),
    ],
  };
}

function kindsIn(plot: Plot): Set<MarkKind> {
  const { panels, y } = plot;
  const points = panels.flatMap(({ traces }) => traces.flatMap((trace) => trace.points));
  const lanes = hasLanes(plot);
  const occurs: Record<MarkKind, boolean> = {
    reference: panels.some(({ reference }) => reference !== undefined),
    guide: panels.some(({ guide }) => guide),
    target: panels.some(({ target }) => target),
    band: !lanes && points.some(({ band }) => band),
    whisker: points.some(({ band, whisker }) => whisker ?? (lanes && band)),
    bracket: points.some(({ bracket }) => bracket),
    hollow: points.some(({ hollow }) => hollow),
    floor: y.scale === "log" && panels.some((panel) => floorOf(pointsBeside(panel, plot)) !== undefined),
    gap: points.some(({ gap }) => gap === "all"),
    partialGap: points.some(({ gap }) => gap === "some"),
  };
  return new Set((Object.keys(occurs) as MarkKind[]).filter((kind) => occurs[kind]));
}

interface Grid {
  readonly columns: number;
  /** Of a panel. */
  readonly height: number;
  /** Whether only the panels of the last row have an x axis. */
  readonly sharesX: boolean;
  /** The theme, with marks that suit the size of a panel. */
  readonly theme: Theme;
}

/** Panels are as high as the theme likes them, or as lets the figure fit on a page. */
function gridFor(plot: Plot, theme: Theme, room: number): Grid {
  const { fontSize: em } = theme;
  const count = plot.panels.length;
  if (count === 1) return { columns: 1, height: theme.height, sharesX: true, theme };
  const most = plot.columns ? gridOf(theme, Boolean(plot.comparable) && !plot.ownX).columns : theme.columns;
  const columns = columnsLike(plot.columns ?? 1, most) ?? columnsFor(count, most);
  const rows = Math.ceil(count / columns);
  const width = room / columns - (plot.comparable ? 2 : 5) * em;
  const sharesX = Boolean(plot.comparable) && !plot.ownX && count % columns === 0;
  const lines = Math.max(...plot.panels.map(({ title = "" }) => wrapTitle(title, width, em).length));
  const upright = standsUpright(plot.x, theme, width) ? (plot.x.names ?? []) : [];
  const axis = 0.8 * em + Math.max(em, ...upright.map((name) => textWidth(name, em)));
  const free = theme.tallest - 2 * em - (sharesX ? 1 : rows) * axis - rows * (1.3 * lines + 1.5) * em;
  const liked = Math.min(theme.height * (rows > 1 ? 0.5 : 0.7), 1.2 * width);
  const height = Math.floor(Math.max(4 * em, Math.min(liked, free / rows)));
  const small = Math.max(0.6, Math.min(1, Math.sqrt(width / (16 * em)), Math.sqrt(height / (13 * em))));
  return {
    ...{ columns, sharesX, height },
    theme: { ...theme, marker: small * theme.marker, lineWidth: small * theme.lineWidth },
  };
}

function xDomains(plot: Plot, theme: Theme, width: number): Domain[] {
  const beside = hasLanes(plot) ? 5 : plot.x.scale === "log" ? 3 : 1.5;
  const groups = plot.ownX ? plot.panels.map((panel) => [panel]) : [plot.panels];
  return groups.map((panels) => xDomain(plot.x, panels, theme, width, beside));
}

function viewOf(plot: Plot, given: Theme, room: number): View {
  const { columns, height, sharesX, theme } = gridFor(plot, given, room);
  const { fontSize } = theme;
  const count = plot.panels.length;
  // Small multiples have each axis's title once, beside them all.
  const [x, y] = [plot.x, plot.y].map((axis) => (count > 1 ? { ...axis, title: "" } : axis));
  const panelsAt = (width: number): (PanelMarks & { ticks: Tick[] })[] => {
    const domains = xDomains(plot, theme, width);
    return plot.panels.map((panel, i) => {
      const marks = marksOf(plot, panel, theme, { x: domains[i] ?? domains[0], width, height });
      // A label that stood out above its panel would lift that panel's title over those beside it.
      const fits = ({ value }: Tick): boolean =>
        count === 1 || height * (1 - fractionOf(value, marks.domain, y.scale)) >= fontSize / 2;
      const hasScale = plot.comparable || marks.marks.length > 0;
      return { ...marks, ticks: hasScale ? yTicks(y, marks, theme, height).filter(fits) : [] };
    });
  };
  // The ticks depend on the width only through the room for slopes, so a rough one finds them.
  const rough = panelsAt(room / columns - 4 * fontSize);
  const axes = Array.from({ length: plot.comparable ? 1 : columns }, (_, column) =>
    yAxisWidth(
      y,
      rough.flatMap(({ ticks }, i) => (i % columns === column ? ticks : [])),
      theme,
      height,
    ),
  );
  const side = count > 1 && plot.y.title ? wrapTitle(plot.y.title, height * Math.ceil(count / columns), fontSize) : [];
  const taken = axes.reduce((sum, axis) => sum + axis, side.length && (1.3 * side.length + 0.3) * fontSize);
  // A label at the very end of an axis stands out beyond it.
  const overhang = (x.scale === "linear" && !x.names) || x.range ? 0.8 * fontSize : 0;
  const width = Math.floor((room - taken - (columns - 1) * fontSize) / columns - overhang);
  const panels = panelsAt(width);

  const values = panels.flatMap((panel, i) =>
    panel.marks.map(({ shift = 0, ...mark }) => ({ ...(count > 1 && { panel: i }), ...mark, shift })),
  );
  const channels = {
    x: xChannels(x, xDomains(plot, theme, width), theme, width, plot.ownX ? plot.panels : []),
    y: yChannel(y, plot.comparable ? panels.slice(0, 1) : panels, theme, height),
  };
  const clip = Boolean(x.range ?? y.range) || cutsBands(plot);
  const chart = { width, height, layer: layersOf(values, plot.series, channels, theme, clip) };
  if (count === 1) return { data: { values }, ...chart };
  const titles = plot.panels.map(({ title = "" }) => title);
  const below = plot.x.title ? wrapTitle(plot.x.title, width * columns, fontSize) : [];
  const sharing = (shared?: boolean): "shared" | "independent" => (shared ? "shared" : "independent");
  return {
    ...facetView({ titles, columns, values, below }, chart, theme),
    ...(side.length > 0 && { title: { text: side, orient: "left", fontSize, offset: 0.6 * fontSize } }),
    resolve: { scale: { x: sharing(!plot.ownX), y: sharing(plot.comparable) }, axis: { x: sharing(sharesX) } },
  };
}
