import type { Interval } from "../../../src/statistics/mean.js";
import { radiusOf } from "../../../src/statistics/mean.js";
import type { Panel, Plot, Point } from "./plot.js";

/** The points of the panels that share this one's y axis. */
export function pointsBeside(panel: Panel, { comparable, panels }: Plot): Point[] {
  return (comparable ? panels : [panel]).flatMap(({ traces }) => traces.flatMap(({ points }) => points));
}

/**
 * How far a linear axis follows its bands: twice the spread of the points beyond them, or three usual radii if that is
 * more. Else one interval from two runs would flatten everything else.
 */
export function reachOf(panel: Panel, plot: Plot): Interval {
  const points = pointsBeside(panel, plot);
  const radii = points.flatMap(({ band }) => (band ? radiusOf(band) : [])).sort((a, b) => a - b);
  if (plot.y.scale === "log" || radii.length === 0) return [-Infinity, Infinity];
  const heights = [...points.flatMap(({ y }) => y ?? []), ...(panel.reference === undefined ? [] : [panel.reference])];
  const [low, high] = [heights.reduce((a, b) => Math.min(a, b)), heights.reduce((a, b) => Math.max(a, b))];
  const beyond = Math.max(2 * (high - low), 3 * radii[Math.floor(radii.length / 2)]);
  return [low - beyond, high + beyond];
}

/** Whether some band goes past the reach of its axis. */
export function cutsBands(plot: Plot): boolean {
  return plot.panels.slice(0, plot.comparable ? 1 : undefined).some((panel) => {
    const [low, high] = reachOf(panel, plot);
    return pointsBeside(panel, plot).some(({ band }) => band && (band[0] < low || band[1] > high));
  });
}

/** The heights of the points and intervals that this panel's axis has to hold. A long whisker may run off it. */
export function heightsBeside(panel: Panel, plot: Plot): number[] {
  return pointsBeside(panel, plot).flatMap(({ y, band = [], whisker = [] }) =>
    y === undefined ? [] : [y, ...band, ...whisker.map((end) => Math.min(3 * y, Math.max(y / 3, end)))],
  );
}

/** The intervals of more series than this are one smear. */
const MOST_OVERLAID: number = 3;

/** Whether each series keeps to a lane of its own beside a level, with its intervals as whiskers. */
export function hasLanes({ x, series, panels }: Plot): boolean {
  const having = (test: (point: Point) => unknown): number =>
    series.filter((_, i) => panels.some(({ traces }) => traces[i].points.some(test))).length;
  const smeared = having(({ band, whisker }) => band ?? whisker) > MOST_OVERLAID;
  return x.names !== undefined || (smeared && having(({ bare }) => bare) === 0);
}
