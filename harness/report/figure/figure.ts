import type { TopLevelSpec } from "vega-lite";
import { InputError, messageOf } from "../../../src/input/error.js";
import type { ChartSettings } from "../../study/settings/charts.js";
import { patched } from "../../study/settings/patch.js";
import { wrapText } from "../render/fonts.js";
import { type Picture, renderSvg, resize } from "../render/svg.js";
import { sentences } from "../text/wording.js";
import { type Key, legendView } from "./legend.js";
import { configOf, type Theme, TITLE_SIZE, type View } from "./theme.js";

/** A chart before it has a theme. `plotFigure` makes the usual kind; any Vega-Lite view will do. */
export interface Figure {
  /** Of its files. */
  readonly name: string;
  readonly title: string;
  /** Says what the marks and bands are. Like the title, it stays out of the picture, as journals want. */
  readonly caption: string;
  /** The last sentences of the caption, on the marks of the view that need one. */
  remarks?(view: View): readonly (string | false)[];
  /** The chart with its data, about `width` wide with its axes. If it is not, it is asked again with a correction. */
  view(theme: Theme, width: number, settings?: ChartSettings): View;
  /** Set below the chart; each group starts a new row. */
  legend(theme: Theme): readonly (readonly Key[])[];
  /** The kind of its y scale, where a page may fit that anew to the series that a reader leaves shown. */
  readonly rescaled?: "linear" | "log";
  /** What the study changes in it. `view` sees to the axes. */
  readonly settings?: ChartSettings;
}

export interface DrawnFigure extends Pick<Figure, "name" | "title" | "caption" | "rescaled"> {
  readonly spec: TopLevelSpec;
  readonly picture: Picture;
}

const PADDING: number = 2;
/** In ems: the most that a usual y axis takes. */
const AXIS: number = 7;
const ATTEMPTS: number = 5;

/**
 * Draws the figure exactly as wide as the theme. Vega-Lite sizes the plot area alone and cannot fit composed views, so
 * this measures what lies around it and draws again; the last few points are made up with blank paper.
 */
export async function drawFigure(figure: Figure, theme: Theme): Promise<DrawnFigure> {
  if (!figure.settings?.patch) return fitted(figure, theme);
  try {
    return await fitted(figure, theme);
  } catch (error) {
    const chart = figure.name.replace(/-part\d+$/, "");
    throw new InputError(`the patched spec cannot be drawn: ${messageOf(error)}`, ["charts", chart, "patch"]);
  }
}

async function fitted(figure: Figure, theme: Theme): Promise<DrawnFigure> {
  const { name, title, settings } = figure;
  const rescaled = settings?.patch || settings?.y?.range ? undefined : figure.rescaled;
  let width = Math.floor(theme.width - 2 * PADDING - 1);
  for (let attempt = 1; ; attempt++) {
    const { spec, caption } = laidOut(figure, theme, width);
    const words = { name, title, caption, rescaled };
    const picture = await renderSvg(spec);
    const spare = theme.width - picture.width;
    // Tick labels depend on the width, so a later attempt takes any fit rather than go back and forth.
    if (spare >= 0 && (spare < 1.5 * theme.fontSize || attempt > 1)) {
      const padding = { left: PADDING, top: PADDING, bottom: PADDING, right: PADDING + spare };
      const padded = spec.padding === PADDING ? { ...spec, padding } : spec;
      return { ...words, spec: padded, picture: resize(picture, theme.width) };
    }
    const next = width + Math.floor(spare) - attempt;
    if (attempt === ATTEMPTS || next < theme.width / 2) {
      // A patch may set a width of its own.
      if (settings?.patch) return { ...words, spec, picture };
      throw new Error(`the figure "${name}" does not fit into ${theme.width} points`);
    }
    width = next;
  }
}

function laidOut(figure: Figure, theme: Theme, width: number): Pick<DrawnFigure, "spec" | "caption"> {
  const { settings } = figure;
  const groups = figure.legend(theme).filter((keys) => keys.length > 0);
  // The legend starts under the plot area, to the right of the y axis.
  const room = width - AXIS * theme.fontSize;
  const legend = groups.length > 0 ? [legendView(groups, theme, room)] : [];
  const tallest = theme.tallest - (legend[0]?.height ?? 0) - (settings?.title ? 4 : 1.5) * theme.fontSize;
  const chart = { ...figure.view({ ...theme, tallest }, width, settings), name: "chart" };
  const caption = settings?.caption ?? sentences(figure.caption, ...(figure.remarks?.(chart) ?? []));
  const spec: TopLevelSpec = {
    $schema: "https://vega.github.io/schema/vega-lite/v6.json",
    description: `${figure.title}. ${caption}`,
    ...(settings?.title && { title: wrapText(settings.title, room, TITLE_SIZE * theme.fontSize) }),
    padding: PADDING,
    spacing: theme.fontSize,
    vconcat: [chart, ...legend],
    config: configOf(theme),
  };
  return { spec: settings?.patch ? (patched(spec, settings.patch) as TopLevelSpec) : spec, caption };
}
