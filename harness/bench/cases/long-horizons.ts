// Recombining trees under the quantizer, with every default, against values that were computed without epiconv.

import { join } from "node:path";
import { sumOf } from "../../../src/numerics/sums.js";
import { builtPath } from "../../installation.js";
import type { Figure } from "../benchmark.js";
import { epiconv } from "../children.js";
import { type KnownOptimum, longHorizonValues, problemWords } from "../corpus.js";
import { python, unitSeconds } from "../peer.js";

interface Solved {
  readonly level: number;
  readonly value: number;
  /** Of building and solving. */
  readonly seconds: number;
  readonly peakBytes: number;
}

const FIRST_LEVEL: number = 8;
const LAST_LEVEL: number = 1024;

function cellWords(known: KnownOptimum, level: number): string[] {
  return [...problemWords(known), "--quadrature", "quantizer:tree=recombining", "--level", `${level}`];
}

const solved: Map<string, Solved> = new Map();

function solve(known: KnownOptimum, level: number): Solved {
  const words = cellWords(known, level);
  const earlier = solved.get(words.join());
  if (earlier) return earlier;
  const { stdout, peakBytes } = epiconv(["solve", ...words, "--json"]);
  const { status, reason, value, seconds } = JSON.parse(stdout);
  if (status !== "optimal") throw new Error(`${words.join(" ")} is ${status}: ${reason}`);
  solved.set(words.join(), { level, value, seconds, peakBytes });
  return { level, value, seconds, peakBytes };
}

/** The first level within `limit` of the true value whose double is too. Where there is none, its time is infinite. */
function reach(known: KnownOptimum, limit: number): Solved {
  const isWithin = (level: number): boolean => Math.abs(solve(known, level).value - known.value) <= limit;
  for (let level = FIRST_LEVEL; level < LAST_LEVEL; level *= 2)
    if (isWithin(level) && isWithin(2 * level)) return solve(known, level);
  return { ...solve(known, LAST_LEVEL), seconds: Infinity };
}

function nameOf({ model, parameters }: KnownOptimum): string {
  return `${model} (${Object.entries(parameters)
    .map((entry) => entry.join(" "))
    .join(", ")})`;
}

function timeTo(known: KnownOptimum, accuracy: number, units: number): Figure {
  const { level, value, seconds } = reach(known, accuracy * known.value);
  const error = (value / known.value - 1).toExponential(1);
  return {
    ...{ name: `${nameOf(known)}: time to ${accuracy}`, value: seconds / unitSeconds(), unit: "units" },
    ...{ target: { atMost: units }, detail: `${seconds.toFixed(2)} s at ν = ${level}, error ${error}` },
  };
}

/** The slope of a line fitted to points on log–log axes. */
function exponentOf(points: readonly (readonly [number, number])[]): number {
  const [xs, ys] = [0, 1].map((axis) => points.map((point) => Math.log(Math.abs(point[axis]))));
  const centre = sumOf(xs) / xs.length;
  const moment = (along: readonly number[]): number => xs.reduce((sum, x, i) => sum + (x - centre) * along[i], 0);
  return moment(ys) / moment(xs);
}

function* swingFigures(known: KnownOptimum, scratch: string): Generator<Figure> {
  const name = nameOf(known);
  yield timeTo(known, 1e-3, 1);
  yield timeTo(known, 2e-4, 5);
  const fine = reach(known, 2e-4 * known.value);
  yield { name: `${name}: peak memory`, value: fine.peakBytes / 2 ** 30, unit: "GiB", target: { atMost: 1 } };
  const errors = [8, 16, 32, 64, 128].map((level) => [level, solve(known, level).value / known.value - 1] as const);
  const detail = errors.map(([, error]) => error.toExponential(1)).join(", ");
  yield { name: `${name}: rate, ν = 8 to 128`, value: exponentOf(errors), unit: "", target: { atMost: -1.7 }, detail };

  const chain = join(scratch, "chain.csv");
  epiconv(["export", ...cellWords(known, fine.level), "--out", chain]);
  const script = builtPath("..", "scripts", "peer", "swing_chain.py");
  const peer = JSON.parse(python([script, chain, `${known.parameters.rights}`]).stdout);
  if (!(Math.abs(peer.value / fine.value - 1) <= 1e-4))
    throw new Error(`on the same chain NumPy finds ${peer.value}, and epiconv ${fine.value}`);
  yield {
    ...{
      name: `${name}: time against NumPy's induction on the same chain`,
      value: fine.seconds / peer.seconds,
      unit: "×",
    },
    detail: `${(1000 * peer.seconds).toFixed(1)} ms, given the chain; the values differ by ${Math.abs(peer.value / fine.value - 1).toExponential(0)}`,
  };
}

export default async function* longHorizons(scratch: string): AsyncIterable<Figure> {
  yield { name: "the unit", value: unitSeconds(), unit: "s" };
  for (const known of longHorizonValues("swing")) yield* swingFigures(known, scratch);

  const puts = longHorizonValues("put").map((known) => reach(known, 0.002));
  const seconds = puts.reduce((sum, each) => sum + each.seconds, 0);
  const levels = puts.map(({ level }) => level);
  yield {
    ...{
      name: `${puts.length} puts: time to 0.002`,
      value: seconds / unitSeconds(),
      unit: "units",
      target: { atMost: 20 },
    },
    detail: `${seconds.toFixed(1)} s at ν = ${Math.min(...levels)} to ${Math.max(...levels)}`,
  };
  for (const known of longHorizonValues("max-call")) yield timeTo(known, 0.005, 10);
  const [week, year] = ["battery", "gas-swing"].map((model) => longHorizonValues(model).at(-1) as KnownOptimum);
  yield timeTo(week, 1e-3, 3);
  yield timeTo(year, 2e-3, 30);

  const times = [125, 250, 500, 1000].map(
    (horizon) => [horizon, solve({ ...week, parameters: { ...week.parameters, horizon } }, 32).seconds] as const,
  );
  yield {
    ...{ name: "battery, ν = 32: exponent of time in the stages, 125 to 1000", value: exponentOf(times), unit: "" },
    ...{ target: { atMost: 1.15 }, detail: times.map(([, each]) => `${each.toFixed(1)} s`).join(", ") },
  };
}
