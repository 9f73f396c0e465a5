import { type Figure, median } from "../benchmark.js";
import { own } from "./tree-solver/rivals.js";

/** With three stages these give 10⁵, 10⁶ and 10⁷ nodes. */
const LEVELS: readonly number[] = [46, 100, 216];

/**
 * How the `tree` solver's time and memory grow, on `swing` with the midpoint rule. Its kernels are compiled first, and its
 * leaves are not merged, so that every node counts.
 */
export default async function* treeSolverScaling(): AsyncIterable<Figure> {
  const runs = LEVELS.map((level) => {
    const cell = { problem: "swing", rule: "midpoint", level, dimension: 1 };
    const three = Array.from({ length: 3 }, () => own(cell, "tree", undefined, LEVELS[0]));
    return median(three, ({ seconds }) => seconds);
  });
  const times = runs.map(({ nanosecondsPerStep = NaN }) => nanosecondsPerStep);
  yield {
    name: "time per node and iteration from 10⁵ to 10⁷ nodes, most over least",
    value: Math.max(...times) / Math.min(...times),
    unit: "×",
    target: { atMost: 1.5 },
    detail: LEVELS.map((level, i) => `${times[i].toFixed(0)} ns at ν = ${level}`).join(", "),
  };
  const { peakBytes = NaN, seconds, iterations } = runs[runs.length - 1];
  yield {
    name: "peak memory at ν = 216, which has 10,124,569 nodes, none merged",
    value: peakBytes / 2 ** 30,
    unit: "GiB",
    target: { atMost: 1.5 },
    detail: `${seconds.toFixed(1)} s, ${iterations} iterations`,
  };
  const wide = own({ problem: "many-assets", rule: "midpoint", level: 16, dimension: 1 }, "tree");
  const name = "a norm over 3,000 assets";
  yield { name: `${name}: time`, value: wide.seconds, unit: "s", target: { atMost: 10 } };
  yield { name: `${name}: peak memory`, value: (wide.peakBytes ?? NaN) / 1e6, unit: "MB", target: { atMost: 500 } };
}
