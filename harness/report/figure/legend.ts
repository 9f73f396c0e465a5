import { sumOf } from "../../../src/numerics/sums.js";
import { textWidth, wrapText } from "../render/fonts.js";
import type { View } from "./theme.js";
import { PAPER, type Theme } from "./theme.js";

/** One entry of a legend: a sample, made of any of these marks, and its text. */
export interface Key {
  readonly text: string;
  readonly colour: string;
  readonly line?: { readonly dash: number[]; readonly width: number };
  readonly marker?: { readonly shape: string; readonly hollow?: boolean };
  /** The opacity of a patch behind the sample. */
  readonly patch?: number;
  /** The style of the series that it stands for, which a reader of the page can hide. */
  readonly style?: number;
}

interface PlacedKey extends Key {
  readonly x: number;
  /** The middle of the first line. */
  readonly y: number;
  readonly lines: readonly string[];
}

// In ems.
const SAMPLE: number = 2.8;
const INDENT: number = 3.3;
const GUTTER: number = 1.5;
const LEADING: number = 1.35;
/** How far a legend starts to the left, under the y axis, where that saves two rows. */
const HANG: number = 3.5;

/**
 * The legend as a view of its own, at most `width` wide. Vega's legends cannot show a line with its marker, explain a band or
 * wrap a long label.
 */
export function legendView(
  groups: readonly (readonly Key[])[],
  theme: Theme,
  width: number,
): View & { readonly height: number } {
  const { fontSize: em, marker: size } = theme;
  const [flush, hanging] = [0, HANG * em].map((hang) => {
    const placed: PlacedKey[] = [];
    let end = 0;
    for (const group of groups) end = placeGroup(group, placed, end === 0 ? 0 : end + 0.3 * em, width + hang, em);
    return { keys: placed.map((key) => ({ ...key, x: key.x - hang })), height: end };
  });
  const { keys, height } = hanging.height < flush.height - 1.5 * LEADING * em ? hanging : flush;

  const rows = <Row>(of: (key: PlacedKey) => Row[]): { values: Row[] } => ({ values: keys.flatMap(of) });
  const at = {
    x: { field: "x", type: "quantitative", scale: null },
    y: { field: "y", type: "quantitative", scale: null },
  } as const;
  const raw = (field: string): { field: string; type: "nominal"; scale: null } => ({
    field,
    type: "nominal",
    scale: null,
  });
  const strokes = rows(({ x, y, colour, patch, line, style }) => {
    const span = { x, y, x2: x + SAMPLE * em, colour, key: style };
    return [
      ...(patch ? [{ ...span, opacity: patch, width: em, dash: [1, 0], phase: 0 }] : []),
      ...(line ? [{ ...span, opacity: 1, ...line, phase: phaseOf(line.dash, (SAMPLE * em) / 2) }] : []),
    ];
  });
  const markers = rows(({ x, y, colour, marker, style }) =>
    marker
      ? [{ x: x + (SAMPLE * em) / 2, y, colour, shape: marker.shape, fill: marker.hollow ? PAPER : colour, key: style }]
      : [],
  );
  const texts = rows(({ x, y, lines, style }) =>
    lines.map((text, i) => ({ x: x + INDENT * em, y: y + i * LEADING * em, text, key: style })),
  );
  return {
    name: "legend",
    width: Math.floor(Math.max(1, ...keys.map((key) => key.x + lengthOf(key.lines, em)))),
    height,
    layer: [
      {
        name: "strokes",
        data: strokes,
        mark: {
          ...{ type: "rule", aria: false, stroke: { expr: "datum.colour" }, opacity: { expr: "datum.opacity" } },
          ...{ strokeWidth: { expr: "datum.width" }, strokeDash: { expr: "datum.dash" } },
          strokeDashOffset: { expr: "datum.phase" },
        },
        encoding: { ...at, x2: { field: "x2" } },
      },
      {
        name: "markers",
        data: markers,
        mark: { type: "point", aria: false, size: size ** 2 },
        encoding: { ...at, shape: raw("shape"), stroke: raw("colour"), fill: raw("fill") },
      },
      {
        name: "texts",
        data: texts,
        mark: { type: "text", align: "left", baseline: "alphabetic", dy: 0.35 * em, aria: false },
        encoding: { ...at, text: { field: "text" } },
      },
    ],
  };
}

/** Centres the first dash on the sample's middle. A gap there would be hidden by the marker, and the line look solid. */
function phaseOf(dash: readonly number[], middle: number): number {
  const period = sumOf(dash) * (dash.length % 2 === 0 ? 1 : 2);
  return dash[1] === 0 ? 0 : Number((period - ((middle - dash[0] / 2 + period) % period)).toFixed(2));
}

/** Sets the keys from `top` down, and returns where they end: in columns, or for a later group running on if that saves a row. */
function placeGroup(group: readonly Key[], placed: PlacedKey[], top: number, width: number, em: number): number {
  const wrapped = group.map((key) => ({ ...key, lines: wrapText(key.text, width - INDENT * em, em) }));
  const widths = wrapped.map(({ lines }) => lengthOf(lines, em) + GUTTER * em);
  const columns = columnWidths(widths, width + GUTTER * em);
  const aligned = widths.map((_, i) => sumOf(columns.slice(0, i % columns.length)));
  const running = runOn(widths, width + GUTTER * em);
  const rowsOf = (starts: readonly number[]): number => starts.filter((x) => x === 0).length;
  const starts = top > 0 && rowsOf(running) < rowsOf(aligned) ? running : aligned;
  let [y, bottom] = [top, top];
  for (const [i, key] of wrapped.entries()) {
    if (starts[i] === 0) y = bottom;
    placed.push({ ...key, x: starts[i], y: y + (LEADING * em) / 2 });
    bottom = Math.max(bottom, y + LEADING * em * key.lines.length);
  }
  return bottom;
}

function lengthOf(lines: readonly string[], em: number): number {
  return INDENT * em + Math.max(...lines.map((line) => textWidth(line, em)));
}

/** Where each key starts when they follow each other like words. */
function runOn(widths: readonly number[], room: number): number[] {
  let end = 0;
  return widths.map((width) => {
    const start = end + width <= room ? end : 0;
    end = start + width;
    return start;
  });
}

/** The fewest rows that fit, filled as evenly as can be. */
function columnWidths(widths: readonly number[], room: number): number[] {
  for (let rows = 1; ; rows++) {
    const count = Math.ceil(widths.length / rows);
    const columns = Array.from({ length: count }, (_, j) => Math.max(...widths.filter((_, i) => i % count === j)));
    if (count === 1 || sumOf(columns) <= room) return columns;
  }
}
