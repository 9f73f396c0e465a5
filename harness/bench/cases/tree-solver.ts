import { type Figure, median } from "../benchmark.js";
import type { Cell } from "../peer.js";
import { bestPeer, extensive, own, type Timing } from "./tree-solver/rivals.js";

const CELLS: readonly Cell[] = [
  { problem: "swing", rule: "midpoint", level: 64, dimension: 1 },
  { problem: "inventory", rule: "midpoint", level: 64, dimension: 1 },
  { problem: "alm", rule: "sobol", level: 32, dimension: 4 },
  { problem: "alm", rule: "sobol", level: 64, dimension: 4 },
];
const HYDROTHERMAL: Cell = { problem: "hydrothermal", rule: "sobol", level: 64, dimension: 4 };

/** `extensive` takes minutes, so it is stopped once the ratio is this many times its target. */
const FAR_BEYOND: number = 3;

/** The `tree` solver against `extensive` and the best native solver. Every run is the first of a new process. */
export default async function* treeSolver(): AsyncIterable<Figure> {
  for (const cell of CELLS) {
    const tree = medianRun(cell);
    yield overExtensive(cell, tree, 10);
    yield speedUp(cell, tree, "the best peer", bestPeer(cell, cell.problem === "swing" ? "simplex" : "clarabel"), 15);
  }
  yield overExtensive(HYDROTHERMAL, medianRun(HYDROTHERMAL), 3);
}

function overExtensive(cell: Cell, tree: Timing, least: number): Figure {
  return speedUp(cell, tree, "`extensive`", extensive(cell, FAR_BEYOND * least * tree.seconds), least);
}

/** The engine compiles on other threads, so the tree solver is charged the larger of its wall time and its CPU time. */
function medianRun(cell: Cell): Timing {
  const runs = Array.from({ length: 3 }, () => own(cell, "tree"));
  const charged = runs.map((run) => ({ ...run, seconds: Math.max(run.seconds, run.cpuSeconds ?? 0) }));
  return median(charged, ({ seconds }) => seconds);
}

function speedUp(cell: Cell, tree: Timing, name: string, rival: Timing & { method: string }, least: number): Figure {
  const title = `${cell.problem}, ${cell.rule}, ν = ${cell.level}`;
  const { value = NaN } = tree;
  if (rival.value !== undefined && !(Math.abs(rival.value - value) <= 1e-7 * Math.abs(value))) {
    throw new Error(`${title}: the tree solver gives ${value}, and ${name} ${rival.value}`);
  }
  const how =
    rival.value === undefined ? "no method had finished by then, so the ratio is at least this" : rival.method;
  return {
    name: `${title}: times as fast as ${name}`,
    value: rival.seconds / tree.seconds,
    unit: "×",
    target: { atLeast: least },
    detail: `${tree.seconds.toPrecision(2)} s (${tree.iterations} iterations) and ${rival.seconds.toFixed(1)} s (${how})`,
  };
}
