import type { Interval } from "../../../src/statistics/mean.js";
import type { LAYER_NAMES } from "../../study/settings/patch.js";
import type { RuleStyle } from "../../study/settings/style.js";

/** Series against a common x axis, in one panel or as small multiples. It says what to draw, and nothing of how. */
export interface Plot {
  readonly x: PlotAxis;
  readonly y: PlotAxis;
  readonly series: readonly Series[];
  /** Each has a y scale of its own, unless they are `comparable`. */
  readonly panels: readonly Panel[];
  readonly comparable?: boolean;
  /** Whether each panel has an x scale of its own. */
  readonly ownX?: boolean;
  /** The panels in a row, where their order has a meaning. A theme that is too narrow takes a divisor. */
  readonly columns?: number;
  /** On log–log axes: slopes to compare with, drawn where there is room. */
  readonly slopes?: readonly number[];
  /** The legend's words for each kind of mark. It shows those that the plot has. */
  readonly keys: Readonly<Partial<Record<MarkKind, string>>>;
}

export type MarkKind =
  "reference" | "guide" | "target" | "band" | "whisker" | "bracket" | "hollow" | "floor" | "gap" | "partialGap";

export interface PlotAxis {
  readonly title: string;
  readonly scale: "linear" | "log";
  /** For x: the ticks to use, as far as their labels fit. */
  readonly ticks?: readonly number[];
  /** What lies outside is cut off. By default the axis holds every mark. */
  readonly range?: Interval;
  /** For x: the places 0, 1, … stand for these, which have no order. Points are then not joined. */
  readonly names?: readonly string[];
  /** Further values that the axis makes room for. */
  readonly holds?: readonly number[];
}

export interface Series {
  /** In the legend. */
  readonly label: string;
  /** Picks colour, shape and dash; see `styleOf`. */
  readonly style: number;
  /** What the study changes in that. */
  readonly look?: RuleStyle;
  /** Whether to leave the points without markers, as for a curve. */
  readonly curve?: boolean;
}

export interface Panel {
  /** Shown where there are several panels. */
  readonly title?: string;
  /** Those of its x axis, where it has its own. */
  readonly ticks?: readonly number[];
  /** The height of a horizontal line. */
  readonly reference?: number;
  /** A curve that belongs to no series. */
  readonly guide?: readonly (readonly [x: number, y: number])[];
  /** A point that the series should approach. */
  readonly target?: { readonly x: number; readonly y: number; readonly text: string };
  /** One for each series. */
  readonly traces: readonly Trace[];
}

export interface Trace {
  /** They are joined in turn, but not across one without `y`. */
  readonly points: readonly Point[];
  /** A straight line that takes the series' stroke, and leaves the joins faint. `null` is faint joins alone. */
  readonly fit?: readonly (readonly [x: number, y: number])[] | null;
}

export interface Point {
  readonly x: number;
  /** On a log axis, 0 and below are drawn at a marked floor. */
  readonly y?: number;
  /** The least `y` that can be told from 0. On a log axis a smaller one stops at the floor. */
  readonly resolution?: number;
  /** Shaded along the line. Where many series have bands, each is drawn as whiskers. */
  readonly band?: Interval;
  /** A thin vertical line. */
  readonly whisker?: Interval;
  readonly bracket?: Interval;
  readonly hollow?: boolean;
  /** Whether to leave it without a marker. */
  readonly bare?: boolean;
  /** Whether all or some of the runs gave no number. It is marked in a strip along the top. */
  readonly gap?: "all" | "some";
  /** The tooltip. */
  readonly text?: string;
}

/** One row of a spec's data. */
export interface Mark {
  readonly mark: Exclude<(typeof LAYER_NAMES.chart)[number], "branch">;
  readonly panel?: number;
  readonly series?: string;
  readonly style?: number;
  /** Tells apart the stretches of a series between gaps. */
  readonly run?: number;
  readonly x?: number;
  readonly y: number;
  readonly y2?: number;
  readonly hollow?: boolean;
  /** Of a whisker that goes on beyond the axis. */
  readonly cut?: boolean;
  /** Points to the right. */
  readonly shift?: number;
  /** The width of a tie, in points. */
  readonly span?: number;
  readonly text?: string;
}
