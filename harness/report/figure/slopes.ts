import type { Mark } from "./plot.js";
import { type Domain, fractionOf, valueAt } from "./scales.js";

/** A panel with logarithmic axes, and its size in points. */
export interface Frame {
  readonly x: Domain;
  readonly y: Domain;
  readonly width: number;
  readonly height: number;
}

/** In points from the lower left corner. */
type Place = readonly [x: number, y: number];

/** The lines' share of the panel's width. */
const LENGTH: number = 0.2;
/** In ems. */
const LABEL: number = 3.2;
const CLEARANCE: number = 1.1;

/** `−1/2`, or decimals where no simple fraction will do. */
function slopeLabel(slope: number): string {
  const size = Math.abs(slope);
  const denominator = Array.from({ length: 12 }, (_, i) => i + 1).find(
    (n) => Math.abs(n * size - Math.round(n * size)) < 1e-3,
  );
  const text = denominator
    ? `${Math.round(denominator * size)}${denominator > 1 ? `/${denominator}` : ""}`
    : Number(size.toPrecision(2));
  return `${slope < 0 ? "−" : slope > 0 ? "+" : ""}${text}`;
}

/**
 * A fan of lines with these slopes, each with its label. It goes below the other marks at the left, or above them at
 * the right, where falling errors leave room: whichever sticks out of the frame less.
 */
export function slopeMarks(slopes: readonly number[], others: readonly Mark[], frame: Frame, em: number): Mark[] {
  const { x, y, width, height } = frame;
  const run = LENGTH * width;
  const rises = slopes
    .toSorted((a, b) => b - a)
    .map((slope) => ({ slope, rise: (slope * LENGTH * Math.log(x[1] / x[0]) * height) / Math.log(y[1] / y[0]) }));
  const labels: number[] = [];
  for (const { rise } of rises) labels.push(Math.min(rise, (labels.at(-1) ?? Infinity) - 1.15 * em));
  const [top, bottom] = [Math.max(0, labels[0] + em / 2), Math.min(0, labels[labels.length - 1] - em / 2)];

  const ink = inkOf(others, frame);
  const heightsFrom = (left: number): number[] =>
    ink.filter(([at]) => at > left - em && at < left + run + (LABEL + 1) * em).map(([, level]) => level);
  const [left, right] = [1.5 * em, width - run - (LABEL + 1) * em];
  // As far into its corner as the frame allows, and further if the marks are in the way.
  const low = Math.min(em - bottom, ...heightsFrom(left).map((level) => level - CLEARANCE * em - top));
  const high = Math.max(height - em - top, ...heightsFrom(right).map((level) => level + CLEARANCE * em - bottom));
  const floored = others.some(({ mark }) => mark === "floor");
  const [x0, y0] = !floored && -(low + bottom) <= high + top - height + 1e-6 ? [left, low] : [right, high];

  const at = (dx: number, dy: number): { x: number; y: number } => ({
    x: valueAt((x0 + dx) / width, x, "log"),
    y: valueAt((y0 + dy) / height, y, "log"),
  });
  return rises.flatMap(({ slope, rise }, i): Mark[] => [
    { mark: "slope", run: i, ...at(0, 0) },
    { mark: "slope", run: i, ...at(run, rise) },
    { mark: "label", ...at(run + 0.3 * em, labels[i]), text: slopeLabel(slope) },
  ]);
}

/** The places that the marks cover, with some along each line. */
function inkOf(marks: readonly Mark[], { x, y, width, height }: Frame): Place[] {
  const placeOf = (mark: Mark): Place => [
    width * fractionOf(mark.x ?? x[0], x, "log"),
    height * fractionOf(mark.y, y, "log"),
  ];
  const ink: Place[] = [];
  for (const [i, mark] of marks.entries()) {
    if (mark.x === undefined) continue;
    const last = marks[i - 1];
    const joined = last?.mark === mark.mark && last.style === mark.style && mark.mark !== "point";
    const [[x1, y1], [x2, y2]] = [placeOf(joined ? last : mark), placeOf(mark)];
    for (let j = 0; j <= (joined ? 40 : 0); j++) ink.push([x1 + ((x2 - x1) * j) / 40, y1 + ((y2 - y1) * j) / 40]);
  }
  return ink;
}
