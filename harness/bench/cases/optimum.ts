// `epiconv optimum` from its start to its answer, against true values that it is not told.
import { problems } from "../../../src/problems/problems.js";
import type { Figure } from "../benchmark.js";
import { epiconv } from "../children.js";
import { type KnownOptimum, longHorizonValues, problemWords } from "../corpus.js";
import { unitSeconds } from "../peer.js";

function timeToOptimum(known: KnownOptimum, units: number, cwd: string): Figure {
  const { model, parameters, value: truth } = known;
  const words = ["optimum", ...problemWords(known), "--workers=2", "--json"];
  const { stdout, seconds } = epiconv(words, { cwd });
  const { reached, reason, value, low, high } = JSON.parse(stdout);
  if (!reached) throw new Error(`${words.join(" ")}: ${reason}`);
  const share = (difference: number): string => Math.abs(difference / truth).toExponential(1);
  // The true values are themselves good to about 1e-8.
  const holds = Math.abs(value - truth) <= (high - low) / 2 + 1e-8 * Math.abs(truth);
  return {
    ...{
      name: [model, ...Object.entries(parameters).map((entry) => entry.join("="))].join(" "),
      value: seconds / unitSeconds(),
      unit: "units",
      target: { atMost: units },
    },
    detail: `${seconds.toFixed(1)} s, radius ${share((high - low) / 2)}, error ${share(value - truth)}${holds ? "" : ", OUTSIDE"}`,
  };
}

export default async function* optimum(cwd: string): AsyncIterable<Figure> {
  for (const [model, make] of Object.entries(problems)) {
    const value = make().exact?.()?.value;
    if (value !== undefined) yield timeToOptimum({ model, parameters: {}, value }, 5, cwd);
  }
  const chosen = [
    ...longHorizonValues("swing"),
    ...longHorizonValues("put").slice(0, 1),
    ...longHorizonValues("battery").filter(({ parameters }) => parameters.horizon === 23),
  ];
  for (const known of chosen) yield timeToOptimum(known, 20, cwd);
}
