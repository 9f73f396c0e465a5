import { InputError } from "../../input/error.js";
import { normalQuantile } from "../../numerics/normal.js";
import type { RandomStream } from "../../numerics/random.js";
import { sumOf } from "../../numerics/sums.js";
import { type Process, widthOf } from "../../process/process.js";
import { transitionsOf } from "../stepper.js";

/** ξ_1, …, ξ_K. */
export type Path = readonly Float64Array[];

/** The paper's G and its inverse (9). They take ω_1, …, ω_K as one list of coordinates. */
export interface PathMap {
  /** d_1, …, d_K. */
  readonly dimensions: readonly number[];
  /** A uniform ω. */
  draw(random: RandomStream): number[];
  /** Give `scores` where a rule has its own. */
  forward(omega: readonly number[], scores?: readonly number[]): Path;
  inverse(path: Path): number[];
}

export function pathMapOf(process: Process, horizon: number): PathMap {
  const transitions = transitionsOf(process, horizon);
  const dimensions = transitions.map(({ dimension }) => dimension);
  const total = sumOf(dimensions);
  const innovations = dimensions.map((size) => ({ omega: new Float64Array(size), scores: new Float64Array(size) }));
  const states = Array.from({ length: horizon + 1 }, () => Float64Array.from(process.initial.state));

  /** Takes `innovations[i]` through g_{i+1}. */
  function step(i: number): Float64Array {
    const xi = new Float64Array(widthOf(transitions[i].fields));
    transitions[i].step(states[i], innovations[i], xi, states[i + 1]);
    return xi;
  }

  return {
    dimensions,
    draw: (random) => Array.from({ length: total }, () => random.uniform()),
    forward(omega, scores = omega.map(normalQuantile)): Path {
      let at = 0;
      return innovations.map((innovation, i) => {
        for (let j = 0; j < dimensions[i]; j++, at++) {
          innovation.omega[j] = omega[at];
          innovation.scores[j] = scores[at];
        }
        return step(i);
      });
    },
    inverse: (path) =>
      transitions.flatMap((transition, i) => {
        if (!transition.invert) throw new InputError(`the process "${process.name}" has no inverse at stage ${i + 1}.`);
        const { omega, scores } = innovations[i];
        transition.invert(states[i], path[i], omega);
        scores.set(omega.map(normalQuantile));
        step(i);
        return [...omega];
      }),
  };
}

/** In the maximum norm. */
export function distanceBetween(first: Path, second: Path): number {
  let distance = 0;
  for (const [k, xi] of first.entries())
    for (let j = 0; j < xi.length; j++) distance = Math.max(distance, Math.abs(xi[j] - second[k][j]));
  return distance;
}
