// The law of ξ_k at one node, which is all that a generator knows of the process.

import { solveSemidefinite } from "../../numerics/matrix.js";
import { inside, omegaOf } from "../../numerics/open-interval.js";
import { randomStream } from "../../numerics/random.js";
import { dot } from "../../numerics/sums.js";
import { componentNames, type Process, type Transition } from "../../process/process.js";
import { sobol } from "../../quadrature/digital/sobol.js";
import type { Rule } from "../../quadrature/quadrature.js";
import { mergeEqual, type ScoredRule, Stepper, withScores } from "../stepper.js";

/** Points with weights that sum to 1, one row of `width` numbers after the other. */
export interface Cloud {
  readonly width: number;
  readonly xi: Float64Array;
  readonly weights: Float64Array;
}

/** Outcomes of a conditional law, with the normal scores that led to each and the state that follows it. */
export interface Sample extends Cloud {
  readonly scores: Float64Array;
  readonly states: Float64Array;
}

/** The outcomes among which the search for a state begins. More only help where the law has atoms. */
const LANDMARKS: number = 1024;
const MOST_NEWTON_STEPS: number = 30;
const DIFFERENCE_STEP: number = 1e-6;
/** Past this score ω rounds to 1. */
export const FARTHEST_SCORE: number = 8;

/** Owns the workspace in which g_k is evaluated from one state. */
export class ConditionalLaw {
  readonly width: number;
  readonly dimension: number;
  private readonly stepper: Stepper;
  private readonly point: ScoredRule;

  constructor(
    readonly transition: Transition,
    k: number,
    state: Float64Array,
  ) {
    const { dimension } = transition;
    this.stepper = new Stepper(transition, k, state.length);
    this.stepper.state.set(state);
    this.width = this.stepper.xi.length;
    this.dimension = dimension;
    const [points, scores] = [new Float64Array(dimension), new Float64Array(dimension)];
    this.point = { dimension, points, scores, weights: Float64Array.of(1) };
  }

  /** The name of number j of ξ. */
  nameOf(j: number): string {
    return componentNames(this.transition.fields)[j];
  }

  /** ξ at these normal scores. The array is overwritten by the next call. */
  at(scores: ArrayLike<number>): Float64Array {
    for (let j = 0; j < this.dimension; j++) {
      this.point.scores[j] = scores[j];
      this.point.points[j] = omegaOf(scores[j]);
    }
    this.stepper.step(this.point, 0);
    return this.stepper.xi;
  }

  sample(rule: ScoredRule): Sample {
    const { stepper, width } = this;
    const { weights, scores } = rule;
    const size = stepper.next.length;
    const [xi, states] = [new Float64Array(weights.length * width), new Float64Array(weights.length * size)];
    for (let i = 0; i < weights.length; i++) {
      stepper.step(rule, i);
      for (let j = 0; j < width; j++) xi[i * width + j] = stepper.xi[j];
      for (let j = 0; j < size; j++) states[i * size + j] = stepper.next[j];
    }
    return { width, xi, weights, scores, states };
  }

  /** The law itself, if it has at most `most` outcomes. */
  exactly(most: number): Sample | undefined {
    const { dimension, stepper } = this;
    const { finite } = this.transition;
    if (dimension === 0) return this.sample(this.point);
    if (!finite || finite.size > most) return undefined;
    return this.sample(mergeEqual(stepper, withScores({ dimension, ...finite.support(stepper.state) })));
  }

  /**
   * Gives the state after a ξ that a generator made up: that of the nearest ξ which the process can produce, found by
   * Gauss–Newton steps on the scores. A number of the state that only repeats one of ξ takes the made-up value,
   * unless it is the index of a chain's state.
   */
  stateFinder(): (xi: Float64Array) => Float64Array {
    const { width, dimension } = this;
    const request = { level: LANDMARKS, dimension, stage: 1, replication: 1, random: randomStream(["landmarks"]) };
    const landmarks = this.exactly(16 * LANDMARKS) ?? this.sample(withScores(sobol({}).rule(request)));
    const units = deviationsOf(landmarks).map((deviation) => deviation || 1);
    const size = this.stepper.next.length;
    const repeated = Array.from({ length: size }, (_, m) =>
      units.findIndex(
        (_, j) =>
          !this.transition.labels?.[m] &&
          landmarks.weights.every((_, i) => landmarks.states[i * size + m] === landmarks.xi[i * width + j]),
      ),
    );
    return (xi) => {
      const i = nearestRow(landmarks.xi, xi, units);
      this.at(this.scoresNear(xi, landmarks.scores.slice(i * dimension, (i + 1) * dimension), units));
      return this.stepper.next.map((own, m) => (Number.isFinite(xi[repeated[m]]) ? xi[repeated[m]] : own));
    };
  }

  private scoresNear(target: Float64Array, start: Float64Array, units: Float64Array): Float64Array {
    const residualAt = (scores: Float64Array): Float64Array =>
      this.at(scores).map((x, j) => (x - target[j]) / units[j] || 0);
    const n = this.dimension;
    let [scores, residual] = [start, residualAt(start)];
    for (let step = 0; step < MOST_NEWTON_STEPS && dot(residual, residual) > 1e-28; step++) {
      const columns = Array.from(scores, (score, m) =>
        residualAt(scores.with(m, score + DIFFERENCE_STEP)).map((r, j) => (r - residual[j]) / DIFFERENCE_STEP),
      );
      const normal = new Float64Array(n * n).map((_, at) => dot(columns[Math.floor(at / n)], columns[at % n]));
      // Where ξ does not settle every score, the small ridge picks the shortest step.
      for (let m = 0; m < n; m++) normal[m * (n + 1)] += 1e-9;
      const direction = solveSemidefinite(
        n,
        normal,
        Float64Array.from(columns, (column) => -dot(column, residual)),
      );
      const before = dot(residual, residual);
      for (let length = 1; length > 0.01; length /= 2) {
        const trial = scores.map((z, m) =>
          Math.max(-FARTHEST_SCORE, Math.min(z + length * direction[m], FARTHEST_SCORE)),
        );
        const found = residualAt(trial);
        if (!(dot(found, found) < before)) continue;
        [scores, residual] = [trial, found];
        break;
      }
      if (dot(residual, residual) > 0.99 * before) break;
    }
    return scores;
  }
}

/** Each point costs a factorization, and no chart measures more coordinates. */
const MOST_INVERTED: number = 2 ** 14;

/**
 * The rule that would give the root these children, by equation (9), so that charts can set them beside a quadrature's
 * points. Nothing unless g_1 is a bijection that reaches them all.
 */
export function preimageOf(process: Process, { xi, weights }: Pick<Cloud, "xi" | "weights">): Rule | undefined {
  const transition = process.transition(1);
  const { dimension } = transition;
  const [width, points] = [xi.length / weights.length, new Float64Array(weights.length * dimension)];
  if (!transition.invert || transition.regular?.holds === false || dimension === 0 || points.length > MOST_INVERTED)
    return undefined;
  try {
    for (const i of weights.keys())
      transition.invert(
        process.initial.state,
        xi.slice(i * width, (i + 1) * width),
        points.subarray(i * dimension, (i + 1) * dimension),
      );
  } catch {
    // A user's inverse may refuse a ξ that the process cannot produce.
    return undefined;
  }
  return points.every((u) => u >= 0 && u <= 1) ? { dimension, points: points.map(inside), weights } : undefined;
}

export function meansOf({ width, xi, weights }: Cloud): Float64Array {
  // Summing about the first point keeps a constant exact.
  const sums = new Float64Array(width);
  for (let i = 0; i < weights.length; i++)
    for (let j = 0; j < width; j++) sums[j] += weights[i] * (xi[i * width + j] - xi[j]);
  return sums.map((sum, j) => xi[j] + sum);
}

export function deviationsOf(cloud: Cloud): Float64Array {
  const { width, xi, weights } = cloud;
  const means = meansOf(cloud);
  const variances = new Float64Array(width);
  for (let i = 0; i < weights.length; i++)
    for (let j = 0; j < width; j++) variances[j] += weights[i] * (xi[i * width + j] - means[j]) ** 2;
  return variances.map(Math.sqrt);
}

/** The cloud about its mean, and if `scaled` with each number in units of its standard deviation. */
export function centred(cloud: Cloud, scaled: boolean): Cloud {
  const { width, weights } = cloud;
  const means = meansOf(cloud);
  const units = scaled ? deviationsOf(cloud).map((deviation) => deviation || 1) : new Float64Array(width).fill(1);
  const xi = new Float64Array(cloud.xi.length);
  for (let at = 0; at < xi.length; at += width)
    for (let j = 0; j < width; j++) xi[at + j] = (cloud.xi[at + j] - means[j]) / units[j];
  return { width, xi, weights };
}

/** The index of the row of `rows` that is nearest to `point`, with each number in its unit. A NaN does not count. */
export function nearestRow(rows: Float64Array, point: Float64Array, units: Float64Array): number {
  let [nearest, least] = [0, Number.POSITIVE_INFINITY];
  for (let i = 0; i * point.length < rows.length; i++) {
    let square = 0;
    for (let j = 0; j < point.length; j++) square += ((rows[i * point.length + j] - point[j]) / units[j]) ** 2 || 0;
    if (square < least) [nearest, least] = [i, square];
  }
  return nearest;
}
