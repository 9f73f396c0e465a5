import { groupBy } from "../../analysis/groups.js";
import type { Mark } from "./plot.js";

/** In points. */
export interface Places {
  x(x: number): number;
  y(y: number): number;
  /** The inverse of `y`. */
  height(place: number): number;
  readonly top: number;
}

/** The most of the way to the next level that a row of markers may take up, and the column of gray behind it. */
const WIDEST: number = 0.55;
const WIDEST_TIE: number = 0.85;

/**
 * Sets side by side the markers of different series that would hide each other, and puts a `tie` behind them to show that
 * they have one x. With `always` every series keeps to a lane of its own, lines included, and a tie is a whole column.
 */
export function setAbreast(marks: readonly Mark[], places: Places, marker: number, always: boolean): Mark[] {
  const columns = groupBy(
    marks.filter(({ mark }) => mark === "point"),
    ({ x = 0 }) => x,
  );
  const across = [...columns.keys()].map(places.x).sort((a, b) => a - b);
  // Rules that round ν differently stand close together, and are no other level.
  const gaps = across.slice(1).flatMap((place, i) => (place - across[i] > 2 * marker ? place - across[i] : []));
  const nearest = Math.min(...gaps);
  const room = Math.min((always ? 7 : 3.3) * marker, WIDEST * nearest);
  const lanesOf = (row: readonly Mark[]): Map<number | undefined, number> => {
    const styles = [...new Set(row.map(({ style }) => style))];
    const step = Math.min(1.1 * marker, room / Math.max(1, styles.length - 1));
    return new Map(styles.map((style, i) => [style, step * (i - (styles.length - 1) / 2)]));
  };
  const tieOf = (x: number, lanes: Map<unknown, number>, low: number, high: number): Mark[] => {
    const span = Math.min(2 * Math.max(...lanes.values()) + 1.7 * marker, always ? WIDEST_TIE * nearest : Infinity);
    return lanes.size > 1 ? [{ mark: "tie", x, y: places.height(low), y2: places.height(high), span }] : [];
  };

  if (always) {
    const lanes = lanesOf(marks.filter(({ style }) => style !== undefined));
    const isShared = (x: number = 0): boolean => lanesOf(columns.get(x) ?? []).size > 1;
    const ties = [...columns.keys()].filter(isShared).flatMap((x) => tieOf(x, lanes, 0.1 * marker, places.top));
    return [...ties, ...marks.map((mark) => ({ ...mark, shift: isShared(mark.x) ? lanes.get(mark.style) : 0 }))];
  }
  const shifts = new Map<Mark | undefined, number | undefined>();
  const ties = [...columns].flatMap(([x, column]) =>
    clustersOf(column, places, 0.3 * marker).flatMap((cluster) => {
      const lanes = lanesOf(column.filter((point) => cluster.includes(point)));
      for (const point of cluster) shifts.set(point, lanes.get(point.style));
      const [low, high] = [cluster[0], cluster[cluster.length - 1]].map(({ y }) => places.y(y));
      return tieOf(x, lanes, Math.max(0, low - 0.85 * marker), Math.min(places.top, high + 0.85 * marker));
    }),
  );
  // A whisker goes with its marker.
  const leaderOf = (mark: Mark): Mark | undefined =>
    mark.mark === "whisker" ? columns.get(mark.x ?? 0)?.find(({ style }) => style === mark.style) : mark;
  return [...ties, ...marks.map((mark) => ({ ...mark, shift: shifts.get(leaderOf(mark)) ?? 0 }))];
}

/** From the bottom up. */
function clustersOf(column: readonly Mark[], places: Places, near: number): Mark[][] {
  const clusters: Mark[][] = [];
  for (const point of column.toSorted((a, b) => a.y - b.y)) {
    const last = clusters.at(-1);
    if (last && places.y(point.y) - places.y(last[0].y) < near) last.push(point);
    else clusters.push([point]);
  }
  return clusters;
}
