// The first four moments and the correlations of a conditional law. They are integrated and not sampled, since a sample's
// kurtosis is off in the second digit.

import { UnservedLevel } from "../../input/error.js";
import { normalDensity, normalQuantile } from "../../numerics/normal.js";
import { randomStream } from "../../numerics/random.js";
import { dot } from "../../numerics/sums.js";
import { sobol } from "../../quadrature/digital/sobol.js";
import { gaussHermite } from "../../quadrature/product/gauss-hermite.js";
import { withScores } from "../stepper.js";
import { type Cloud, type ConditionalLaw, centred, deviationsOf, FARTHEST_SCORE, meansOf } from "./conditional-law.js";

/** Of one number of ξ. A constant has the deviation, the skewness and the kurtosis 0. */
export interface Marginal {
  readonly mean: number;
  readonly deviation: number;
  readonly skewness: number;
  /** 3 for a normal law. */
  readonly kurtosis: number;
  /** The range of its values, but for a probability of about 1e-15. */
  readonly least: number;
  readonly most: number;
}

export interface Moments {
  readonly marginals: readonly Marginal[];
  /** Row after row. */
  readonly correlations: Float64Array;
  /** An estimate of how far these are from the law's, in the measure of `mismatch`. */
  readonly error: number;
}

const MOST_OUTCOMES: number = 2 ** 18;
/** The error at which integration stops. */
const ACCURACY: number = 1e-8;

export function momentsOfLaw(law: ConditionalLaw): Moments {
  const exact = law.exactly(MOST_OUTCOMES);
  if (exact) return momentsOf(exact);
  const directions = ridgeDirections(law);
  return directions ? ridgeMoments(law, directions) : cubatureMoments(law);
}

function momentsOf(cloud: Cloud): Moments {
  const { width, xi, weights } = centred(cloud, true);
  const [means, deviations] = [meansOf(cloud), deviationsOf(cloud)];
  const correlations = new Float64Array(width * width);
  const marginals = Array.from(means, (mean, j): Marginal => {
    let [skewness, kurtosis, least, most] = [0, 0, mean, mean];
    for (let i = 0; i < weights.length; i++) {
      const x = xi[i * width + j];
      skewness += weights[i] * x * x * x;
      kurtosis += weights[i] * x * x * x * x;
      least = Math.min(least, cloud.xi[i * width + j]);
      most = Math.max(most, cloud.xi[i * width + j]);
      for (let m = 0; m <= j; m++) correlations[j * width + m] += weights[i] * x * xi[i * width + m];
    }
    for (let m = 0; m < j; m++) correlations[m * width + j] = correlations[j * width + m];
    return { mean, deviation: deviations[j], skewness, kurtosis, least, most };
  });
  return { marginals, correlations, error: 0 };
}

/** The largest difference between two sets of moments, free of units. */
export function mismatch(found: Moments, target: Moments): number {
  const misses = target.marginals.flatMap(({ mean, deviation, skewness, kurtosis }, j) => {
    const own = found.marginals[j];
    const unit = deviation || 1;
    return [
      (own.mean - mean) / unit,
      (own.deviation - deviation) / unit,
      own.skewness - skewness,
      own.kurtosis - kurtosis,
    ];
  });
  const correlations = target.correlations.map((correlation, at) => found.correlations[at] - correlation);
  return [...misses, ...correlations].reduce((worst, miss) => Math.max(worst, Math.abs(miss)), 0);
}

const RANDOM_PROBES: number = 16;
const GRADIENT_STEP: number = 1e-4;

/**
 * A unit vector a_j for each number of ξ, such that ξ_j depends on the scores z only through a_j · z; nothing if probes
 * show that there is none. Gaussian models, their exponentials and Gaussian copulas are all of this kind.
 */
function ridgeDirections(law: ConditionalLaw): Float64Array[] | undefined {
  const { dimension, width } = law;
  if (dimension === 1) return Array.from({ length: width }, () => Float64Array.of(1));
  const random = randomStream(["ridge"]);
  const drawn = (spread: number): Float64Array =>
    new Float64Array(dimension).map(() => spread * normalQuantile(random.uniform()));
  const base = drawn(0.5);
  const valueAt = (scores: Float64Array): Float64Array => law.at(scores).slice();
  const across = (step: number): Float64Array[][] =>
    Array.from(base, (z, m) => [base.with(m, z + step), base.with(m, z - step)]);
  // The far probes find a rare jump, and the axis of a law with atoms.
  const probes = [...across(5).flat(), ...Array.from({ length: RANDOM_PROBES }, () => drawn(1.5))];
  const [centre, values] = [valueAt(base), probes.map(valueAt)];
  const near = across(GRADIENT_STEP).map((pair) => pair.map(valueAt));
  const directions: Float64Array[] = [];
  for (let j = 0; j < width; j++) {
    const gradient = Float64Array.from(near, ([up, down]) => (up[j] - down[j]) / (2 * GRADIENT_STEP));
    const slope = Math.hypot(...gradient);
    const axis = Math.max(
      0,
      base.findIndex((_, m) => values[2 * m][j] !== values[2 * m + 1][j]),
    );
    const direction = gradient.map((part, m) => (slope > 0 ? part / slope : Number(m === axis)));
    const fits = probes.every((probe, p) => {
      const along = dot(direction, probe);
      const miss = law.at(direction.map((part) => part * along))[j] - values[p][j];
      return Math.abs(miss) <= 1e-6 * (slope + Math.abs(values[p][j] - centre[j]));
    });
    if (!fits) return undefined;
    directions.push(direction);
  }
  return directions;
}

/** Each marginal is an integral along its direction, and the correlations follow from Mehler's formula. */
function ridgeMoments(law: ConditionalLaw, directions: readonly Float64Array[]): Moments {
  const { width } = law;
  const scores = new Float64Array(law.dimension);
  const lines = directions.map((direction, j) => {
    const valueAt = (score: number): number => {
      for (let m = 0; m < scores.length; m++) scores[m] = score * direction[m];
      return law.at(scores)[j];
    };
    const line = integrated(valueAt, () => law.nameOf(j));
    const [marginal] = momentsOf(line).marginals;
    const inside = line.xi.filter((_, i) => Math.abs(line.scores[i]) <= FARTHEST_SCORE).sort();
    return { line, marginal: { ...marginal, least: inside[0], most: inside[inside.length - 1] } };
  });
  let error = lines.reduce((worst, { line }) => Math.max(worst, line.error), 0);
  const series = width > 1 ? lines.map(({ line }) => hermiteSeries(line)) : [];
  const correlations = new Float64Array(width * width);
  for (let j = 0; j < width; j++) {
    correlations[j * width + j] = lines[j].marginal.deviation > 0 ? 1 : 0;
    for (let m = 0; m < j; m++) {
      const cosine = dot(directions[j], directions[m]);
      const [left, right] = [series[j], series[m]];
      let sum = 0;
      for (let n = 0; n < HERMITE_TERMS; n++) sum += left.terms[n] * right.terms[n] * cosine ** (n + 1);
      correlations[j * width + m] = correlations[m * width + j] = sum;
      error = Math.max(error, Math.abs(cosine) ** (HERMITE_TERMS + 1) * Math.sqrt(left.rest * right.rest));
    }
  }
  return { marginals: lines.map(({ marginal }) => marginal), correlations, error };
}

/** A rule for the normal law, and the values of a function at its scores. */
interface Line extends Cloud {
  readonly scores: Float64Array;
  readonly error: number;
}

/** More terms oscillate too fast for panels of width 1. */
const HERMITE_TERMS: number = 48;

/** The standardized function in the orthonormal Hermite polynomials of degree 1 on, and the variance that they leave. */
function hermiteSeries(line: Line): { readonly terms: Float64Array; readonly rest: number } {
  const { xi, weights } = centred(line, true);
  const terms = new Float64Array(HERMITE_TERMS);
  const roots = new Float64Array(HERMITE_TERMS + 2).map((_, n) => Math.sqrt(n));
  let variance = 0;
  for (const [i, score] of line.scores.entries()) {
    variance += weights[i] * xi[i] * xi[i];
    for (let n = 1, before = 1, current = score; n <= HERMITE_TERMS; n++) {
      terms[n - 1] += weights[i] * xi[i] * current;
      const following = (score * current - roots[n] * before) / roots[n + 1];
      before = current;
      current = following;
    }
  }
  return { terms, rest: Math.abs(variance - dot(terms, terms)) };
}

/** Lobatto's rule of 7 points on [−1, 1]. It has the ends, so that no jump can hide between two panels. */
const LOBATTO: readonly (readonly [node: number, weight: number])[] = [
  [0, 256 / 525],
  ...[-1, 1].flatMap((side): [number, number][] => [
    [side * Math.sqrt((5 - 2 * Math.sqrt(5 / 3)) / 11), (124 + 7 * Math.sqrt(15)) / 350],
    [side * Math.sqrt((5 + 2 * Math.sqrt(5 / 3)) / 11), (124 - 7 * Math.sqrt(15)) / 350],
    [side, 1 / 21],
  ]),
];
const PANEL_WIDTH: number = 2;
/** The normal density underflows soon after. */
const LAST_SCORE: number = 36;
const MOST_PANELS: number = 2 ** 14;

interface Panel {
  readonly from: number;
  readonly to: number;
  readonly nodes: readonly { readonly score: number; readonly weight: number; readonly value: number }[];
}

/** Goes out into the tails until the fourth moment is complete, and halves panels until it and the mean are accurate. */
function integrated(valueAt: (score: number) => number, name: () => string): Line {
  const panelOf = (from: number, to: number): Panel => ({
    from,
    to,
    nodes: LOBATTO.map(([node, share]) => {
      const score = (from + to + node * (to - from)) / 2;
      return { score, weight: (share * Math.abs(to - from) * normalDensity(score)) / 2, value: valueAt(score) };
    }),
  });
  const median = valueAt(0);
  const moment = (panels: readonly Panel[], power: number): number => {
    let sum = 0;
    for (const { nodes } of panels) for (const { weight, value } of nodes) sum += weight * (value - median) ** power;
    return sum;
  };
  const open: Panel[] = [];
  for (let from = 0; ; from += PANEL_WIDTH) {
    const outer = [panelOf(from, from + PANEL_WIDTH), panelOf(-from, -from - PANEL_WIDTH)];
    open.push(...outer);
    const [tail, whole] = [moment(outer, 4), moment(open, 4)];
    if (from >= LAST_SCORE || !Number.isFinite(whole)) throw new UnservedLevel(`${name()} has no finite kurtosis.`);
    if (from + PANEL_WIDTH >= FARTHEST_SCORE && tail <= 1e-7 * whole) break;
  }
  const [deviation, fourth] = [Math.sqrt(moment(open, 2)) || 1, moment(open, 4) || 1];
  const nodes: Panel["nodes"][number][] = [];
  let error = 0;
  for (const panel of open) {
    const middle = (panel.from + panel.to) / 2;
    const halves = [panelOf(panel.from, middle), panelOf(middle, panel.to)];
    const change = (power: number): number => Math.abs(moment(halves, power) - moment([panel], power));
    const miss = Math.max(change(1) / deviation, change(4) / fourth);
    if (miss > ACCURACY / 100 && open.length < MOST_PANELS) open.push(...halves);
    else {
      nodes.push(...halves[0].nodes, ...halves[1].nodes);
      error += miss;
    }
  }
  const [scores, weights, xi] = (["score", "weight", "value"] as const).map((part) =>
    Float64Array.from(nodes, (node) => node[part]),
  );
  return { width: 1, scores, weights, xi, error };
}

const CUBATURE_LEVELS: readonly number[] = [2 ** 8, 2 ** 10, 2 ** 12, 2 ** 14, 2 ** 16];
/** With fewer on an axis, two Gauss rules can agree by chance. */
const LEAST_PER_AXIS: number = 4;

/** Any law: Gauss's product rule or Sobol's points, whichever changes less between its last two sizes. */
function cubatureMoments(law: ConditionalLaw): Moments {
  const { dimension } = law;
  const random = randomStream(["moments"]);
  let best: Moments | undefined;
  for (const quadrature of [gaussHermite(), sobol({ randomize: "owen" })]) {
    const sizes = new Set(CUBATURE_LEVELS.map((level) => Math.min(level, quadrature.size(level, dimension))));
    let last: Moments | undefined;
    for (const level of sizes) {
      if (!quadrature.randomized && level < LEAST_PER_AXIS ** dimension) continue;
      const found = momentsOf(
        law.sample(withScores(quadrature.rule({ level, dimension, stage: 1, replication: 1, random }))),
      );
      last = { ...found, error: last ? mismatch(last, found) : Number.POSITIVE_INFINITY };
      if (last.error <= ACCURACY) return last;
    }
    if (last && !(best && best.error < last.error)) best = last;
  }
  return best as Moments;
}
