import type { Interval } from "../../../src/statistics/mean.js";
import { groupBy } from "../../analysis/groups.js";
import { type Places, setAbreast } from "./crowding.js";
import type { Mark, Panel, Plot, Point, Trace } from "./plot.js";
import { hasLanes, heightsBeside, pointsBeside, reachOf } from "./reach.js";
import { type Domain, domainOf, floorOf, fractionOf, valueAt } from "./scales.js";
import { type Frame, slopeMarks } from "./slopes.js";
import type { Theme } from "./theme.js";

export interface PanelMarks {
  readonly marks: readonly Mark[];
  readonly domain: Domain;
  /** The top of the domain, or the bottom of the strip of gaps. */
  readonly ceiling: number;
  readonly floor?: number;
  /** Whether all that stands on the floor is so far below it that to read its height would mislead. */
  readonly sunk?: boolean;
}

type Drawn = Point & { readonly y: number };

const WHOLE: ReadonlySet<Mark["mark"]> = new Set(["point", "target", "label", "reference", "floor"]);
const INTERVALS: ReadonlySet<Mark["mark"]> = new Set(["band", "bar", "whisker"]);
/** The most markers side by side in the strip of gaps. */
const ABREAST: number = 4;

/** Turns a panel into marks, and finds the y domain that holds them all. */
export function marksOf(plot: Plot, panel: Panel, theme: Theme, frame: Omit<Frame, "y">): PanelMarks {
  const { scale, range } = plot.y;
  const { height } = frame;
  const beside = pointsBeside(panel, plot);
  const floor = scale === "log" ? floorOf(beside) : undefined;
  const lanes = hasLanes(plot);
  const named = (i: number): Pick<Mark, "series" | "style"> => ({
    series: plot.series[i].label,
    style: plot.series[i].style,
  });
  const data = panel.traces.flatMap((trace, i) =>
    traceMarks(trace, { markers: !plot.series[i].curve, lanes, joined: !plot.x.names }).map((mark) =>
      Object.assign(named(i), mark),
    ),
  );
  if (panel.reference !== undefined) data.push({ mark: "reference", y: panel.reference });
  for (const [x, y] of panel.guide ?? []) data.push({ mark: "guide", x, y });
  if (panel.target) data.push({ mark: "target", ...panel.target });
  if (floor !== undefined) data.push({ mark: "floor", y: floor });
  // The end of a band or of a fitted line can fall below a log axis even where no point does.
  const own = data.flatMap(({ mark, y }) => (mark === "whisker" ? [] : y));
  const wanted = heightsBeside(panel, plot);
  const positive = [...own, ...wanted].reduce((low, y) => (y > 0 && y < low ? y : low), Infinity);
  const lowest = scale === "log" ? (floor ?? positive) : -Infinity;
  const marks = data.map((mark) =>
    mark.y >= lowest
      ? mark
      : { ...mark, y: lowest, ...(mark.mark === "whisker" && floor === undefined && { cut: true }) },
  );

  const missed = panel.traces.flatMap(({ points }, i) =>
    points.filter(({ gap }) => gap).map((point) => ({ ...point, ...named(i) })),
  );
  const gaps = [...groupBy(missed, ({ x }) => x).values()];
  const rows = Math.max(...(plot.comparable ? plot.panels : [panel]).map(rowsOfGaps));
  const pitch = Math.min(1.4 * theme.marker, height / 3 / (rows + 0.4));
  const strip = rows === 0 ? 0 : (rows + 0.4) * pitch;
  const margin = 1.5 * theme.marker;
  const [least, most] = reachOf(panel, plot);
  const held = (y: number): number => Math.min(most, Math.max(least, y));
  const heights = [
    ...marks.flatMap(({ mark, y, y2 = y }) => (INTERVALS.has(mark) ? [] : [y, y2])),
    ...wanted.map((y) => Math.max(lowest, held(y))),
    ...(plot.y.holds ?? []),
  ];
  // Points that all lie on the floor still need an axis to rise from it.
  if (floor !== undefined && heights.every((y) => y === floor)) heights.push(1000 * floor);
  const domainWith = (more: readonly Mark[]): Domain =>
    range ? [...range] : domainOf([...heights, ...more.map(({ y }) => y)], scale, height, [margin, margin + strip]);
  // Room for the slopes changes the scale, and with it the room that they need.
  let slopes: Mark[] = [];
  let domain = domainWith(slopes);
  for (let pass = 0; plot.slopes?.length && pass < 6; pass++) {
    const [low, high] = domain;
    const clear: Domain = [low, valueAt(1 - strip / height, domain, scale)];
    slopes = slopeMarks(plot.slopes, marks, { ...frame, y: clear, height: height - strip }, theme.fontSize);
    domain = domainWith(slopes);
    if (domain[0] === low && domain[1] === high) break;
  }
  const below = (depth: number): number => valueAt(1 - depth / height, domain, scale);

  const gapMarks = gaps.flatMap((group) =>
    group.map(({ series, style, x, gap, text }, i): Mark => {
      const y = below((Math.floor(i / ABREAST) + 0.7) * pitch);
      return { mark: "point", series, style, x, y, hollow: gap === "some", text };
    }),
  );
  // A marker is whole or absent; lines and bands are clipped as they are drawn.
  const inside = ({ mark, x, y }: Mark): boolean =>
    !WHOLE.has(mark) || (within(y, range) && (x === undefined || within(x, plot.x.range)));
  const framed = (y: number): number => Math.min(below(strip), Math.max(domain[0], y));
  const all = [...marks, ...slopes, ...gapMarks].filter(inside).map((mark): Mark => {
    if (mark.mark !== "whisker") return mark;
    const [y, y2] = [mark.cut ? domain[0] : framed(mark.y), framed(mark.y2 ?? 0)];
    return y === mark.y && y2 === mark.y2 ? mark : { ...mark, y, y2, cut: true };
  });
  const places: Places = {
    x: (x) => frame.width * fractionOf(x, frame.x, plot.x.scale),
    y: (y) => height * fractionOf(y, domain, scale),
    height: (place) => below(height - place),
    top: height,
  };
  // Among bare points a marker says where along x something is, and must not move.
  const fixed = panel.traces.some(({ points }) => points.some(({ bare }) => bare));
  return {
    marks: [
      ...(rows > 0 ? [{ mark: "strip", y: below(strip), y2: domain[1] } as const] : []),
      ...(fixed ? all : setAbreast(all, places, theme.marker, lanes)),
    ],
    domain,
    ceiling: below(strip),
    floor: floor !== undefined && within(floor, range) ? floor : undefined,
    sunk: floor !== undefined && isSunk(beside, floor),
  };
}

function rowsOfGaps({ traces }: Panel): number {
  const missed = traces.flatMap(({ points }) => points.filter(({ gap }) => gap));
  return Math.max(0, ...[...groupBy(missed, ({ x }) => x).values()].map(({ length }) => Math.ceil(length / ABREAST)));
}

function isSunk(points: readonly Point[], floor: number): boolean {
  return points.every(({ y, resolution = 0 }) => y === undefined || y > floor || Math.max(y, resolution) < floor / 100);
}

function within(value: number, range: Interval | undefined): boolean {
  return !range || (value >= range[0] && value <= range[1]);
}

function traceMarks(
  { points, fit }: Trace,
  { markers, lanes, joined }: Record<"markers" | "lanes" | "joined", boolean>,
): Mark[] {
  const drawn = points.filter((point): point is Drawn => point.y !== undefined);
  const join = fit === undefined ? "line" : "join";
  return [
    ...runsOf(points, ({ band }) => band !== undefined && !lanes).flatMap((stretch, run) =>
      stretch.map(
        ({ x, y, band = [y, y] }): Mark => ({
          mark: stretch.length > 1 ? "band" : "bar",
          run,
          x,
          y: band[0],
          y2: band[1],
        }),
      ),
    ),
    ...drawn.flatMap(({ x, band, whisker = lanes ? band : undefined }): Mark[] =>
      whisker ? [{ mark: "whisker", x, y: whisker[0], y2: whisker[1] }] : [],
    ),
    ...runsOf(points, () => joined).flatMap((stretch, run) =>
      stretch.map(({ x, y }): Mark => ({ mark: join, run, x, y })),
    ),
    ...(fit ?? []).map(([x, y]): Mark => ({ mark: "line", run: 0, x, y })),
    ...points.flatMap(({ x, bracket }): Mark[] =>
      bracket ? [{ mark: "bracket", x, y: bracket[0], y2: bracket[1] }] : [],
    ),
    ...(markers
      ? drawn
          .filter(({ bare }) => !bare)
          .map(({ x, y, hollow = false, text }): Mark => ({ mark: "point", x, y, hollow, text }))
      : []),
  ];
}

/** The longest stretches of points that have a height and pass the test. */
function runsOf(points: readonly Point[], test: (point: Point) => boolean): Drawn[][] {
  const runs: Drawn[][] = [[]];
  for (const point of points) {
    if (point.y !== undefined && test(point)) runs[runs.length - 1].push({ ...point, y: point.y });
    else runs.push([]);
  }
  return runs.filter(({ length }) => length > 0);
}
