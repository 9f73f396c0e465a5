// The limit of optimal values as ν grows, by Richardson extrapolation with an unknown order.
//
// The value at size ν is taken to be   v(ν) = v* + (ν/ν_n)^−p · (c + c′·ν_n/ν + noise),   where ν_n is the finest size.
// Each order p, size of c′ and amount of noise is a linear model for v*. The models are averaged with Bayes's weights, so that
// values on a clean power law are extrapolated as by Aitken's formula, and erratic ones only give a wide interval.
// docs/estimation.md has the equations. The priors were settled on the tuning half of the calibration.
import { sumOf } from "../numerics/sums.js";
import { meanOf, varianceOf } from "./mean.js";
import { type Bounded, type Component, summarizeMixture } from "./mixture.js";

/** The optimal values of one rule at one level. */
export interface LevelSample {
  /** ν, or for a product grid the points on an axis. */
  readonly size: number;
  /** One for each replication. */
  readonly values: readonly number[];
  /** How far the solver may have left a value from that of its tree. */
  readonly gap: number;
}

/**
 * How the error of a rule is known to behave.
 * - `first-order`: a power law, as a rule of order 1 on unbounded noise and 2 on bounded, as under the midpoint rule;
 * - `second-order`: a power law, as a rule of order 2, as under an optimal quantizer;
 * - `uneven`: a sequence in one dimension, which follows a power law only at some levels;
 * - `erratic`: no trend to rely on, as under Gauss–Hermite on a kinked cost, or Halton in several dimensions;
 * - `sparse`: a sequence with few points for its dimension, whose error can stay as it is for several levels.
 */
export type Behaviour = "first-order" | "second-order" | "uneven" | "erratic" | "sparse";

/** A lognormal bump in the prior of the order. */
type Bump = readonly [weight: number, median: number, logSpread: number];

interface Prior {
  readonly orders: readonly Bump[];
  /** The weight of each of `NOISES`. */
  readonly noises: readonly number[];
  /** The powers of ν by which the noise may fall faster than the trend. That from a kink is of the second order. */
  readonly faster: readonly number[];
}

/** The noise at the finest level, as a share of the trend c. */
const NOISES: readonly number[] = [0.003, 0.01, 0.03, 0.1, 0.3, 1, 3];

const PRIORS: Readonly<Record<Behaviour, Prior>> = {
  "first-order": {
    orders: [
      [0.7, 1.01, 0.06],
      [0.2, 2, 0.1],
      [0.15, 1, 0.5],
    ],
    noises: [2, 2, 2, 1, 0.7, 0.4, 0.15],
    faster: [0.5, 1.25],
  },
  "second-order": {
    orders: [
      [0.8, 1.95, 0.1],
      [0.2, 1.3, 0.6],
    ],
    noises: [1, 1, 1, 1, 1, 1, 0.3],
    faster: [0, 1],
  },
  uneven: {
    orders: [
      [0.5, 1, 0.1],
      [0.1, 2, 0.1],
      [0.4, 0.9, 0.5],
    ],
    noises: [0.2, 0.2, 0.2, 0.3, 1, 1, 1],
    faster: [0.5, 1.25],
  },
  erratic: {
    orders: [[1, 0.75, 0.4]],
    noises: [0, 0, 0, 0, 0.3, 1, 1],
    faster: [0],
  },
  sparse: {
    orders: [[1, 0.3, 0.4]],
    noises: [0, 0, 0, 1, 1, 0.5, 0],
    faster: [0],
  },
};

/** The sizes of the second term c′ at the finest level, as a share of the first. */
const SECOND_TERMS: readonly number[] = [0, 0.05, 0.3, 1.5, 8];

/**
 * Over many stages, and on a recombining tree, whose grid adds an error of its own, the second term is often as large as
 * the first and of the other sign. `drift` is the share of the extrapolated step that is added to the radius, since a
 * power law that fits can still drift, as 1/(ν ln ν) does.
 */
const DEPTHS: Readonly<Record<Depth, { readonly secondTerms: readonly number[]; readonly drift: number }>> = {
  shallow: { secondTerms: [1, 3, 1, 0.1, 0], drift: 0.06 },
  deep: { secondTerms: [0.1, 0.5, 1, 1, 0.5], drift: 0.35 },
};

/** The tails that a first-order rule leaves out count at every stage of a deep tree, and slow it down. */
const DEEP_FIRST_ORDERS: readonly Bump[] = [
  [0.75, 0.97, 0.1],
  [0.25, 0.6, 0.3],
];

export type Depth = "shallow" | "deep";

/** The limit of a rule whose levels, three or more and rising, have one value each. Nothing if they show no convergence. */
export function extrapolate(levels: readonly LevelSample[], behaviour: Behaviour, depth: Depth): Bounded | undefined {
  if (isRunningAway(levels) || isWakingUp(levels)) return undefined;
  const finest = levels[levels.length - 1];
  const origin = meanOf(finest.values);
  const heights = levels.map(({ values }) => meanOf(values) - origin);
  const { noises, faster } = PRIORS[behaviour];
  const isSlowed = depth === "deep" && (behaviour === "first-order" || behaviour === "uneven");
  const orders = isSlowed ? DEEP_FIRST_ORDERS : PRIORS[behaviour].orders;
  const { secondTerms, drift } = DEPTHS[depth];
  const components: Component[] = [];
  for (const { order, logWeight } of orderGrid(orders, 160))
    for (const power of faster) {
      const products = innerProducts(levels, heights, order, power);
      for (const [i, noise] of NOISES.entries())
        for (const [j, second] of SECOND_TERMS.entries()) {
          const prior = logWeight + Math.log(noises[i] * secondTerms[j]);
          if (prior > -Infinity) components.push(fitPowerLaw(products, levels.length, noise, second, prior));
        }
    }
  const { value, radius } = summarizeMixture(components, levels.length - 1);
  // An interval that dwarfs all the movement seen says only that the levels show nothing.
  if (!(radius < 3 * (Math.max(...heights) - Math.min(...heights)) + finest.gap)) return undefined;
  // A chance fit can leap further than the last step bears out, even at the slow order of 1/2.
  const leap = Math.abs(value) - (foretoldErrors(levels, 0.5).at(-1) as number);
  const doubt = Math.max(radius + drift * Math.abs(value), leap, hiddenByLuck(levels));
  return { value: origin + value, radius: doubt + 2 * finest.gap };
}

/** The error at the finest level that each step between levels foretells, if errors fall as ν^−order. */
function foretoldErrors(levels: readonly LevelSample[], order: number): number[] {
  const finest = levels[levels.length - 1].size;
  return levels.slice(1).map(({ size, values, gap }, i) => {
    const step = Math.abs(meanOf(values) - meanOf(levels[i].values)) - gap - levels[i].gap;
    return Math.max(step, 0) / ((finest / levels[i].size) ** order - (finest / size) ** order);
  });
}

/**
 * What the finest level's error may be though the last step does not show it. Levels agree by luck where a kink keeps its
 * place among their points, or where the errors of a rule and of a grid of states cancel. Neither error falls faster than
 * ν⁻², so this is the most by which one of the last three steps foretells more than the last. Values that stop dead are
 * those of a jump, whose error falls only as 1/ν.
 */
function hiddenByLuck(levels: readonly LevelSample[]): number {
  const foretold = foretoldErrors(levels, 2);
  const last = foretold[foretold.length - 1];
  if (last > 0) return Math.max(...foretold.slice(-3)) - last;
  return foretoldErrors(levels, 1).findLast((error) => error > 0) ?? 0;
}

/** Two steps cannot show that the errors of a rule and of a grid of states cancel, so three times the larger is allowed for. */
export function hiddenByCancelling(levels: readonly LevelSample[]): number {
  return levels.length > 3 ? 0 : 3 * Math.max(...foretoldErrors(levels, 2));
}

/**
 * What a kink near the median may add, as does an option at the money, to a second-order rule whose counts are all even.
 * They all have a border there, so the kink's error stays as it is until the points come nearer than the kink, and no
 * step shows it. At ν `points` it is up to about 2/ν² of the option's worth. That is at most the value's `scale`, and with
 * volatilities above a few percent it leaves a trend of at least a sixth of that error.
 */
export function hiddenAtMedian(levels: readonly LevelSample[], points: number, scale: number): number {
  return Math.min((2 * scale) / points ** 2, 6 * (foretoldErrors(levels, 2).at(-1) as number));
}

/** Of the four columns 1, ν_n/ν, x = (ν/ν_n)^p and y = (v − v_n)·x, weighted by the inverse square of the noise's shape. */
interface InnerProducts {
  /** 4 × 4, by rows. */
  readonly matrix: Float64Array;
  /** The logarithm of the Jacobian from the values to the weighted y. */
  readonly logScale: number;
}

function innerProducts(
  levels: readonly LevelSample[],
  heights: readonly number[],
  order: number,
  faster: number,
): InnerProducts {
  const matrix = new Float64Array(16);
  let logScale = 0;
  for (const [i, { size, gap }] of levels.entries()) {
    const share = size / levels[levels.length - 1].size;
    const [x, weight] = [share ** order, share ** faster];
    const row = [1, 1 / share, x, heights[i] * x];
    for (let j = 0; j < 16; j++) matrix[j] += weight * weight * row[j >> 2] * row[j & 3];
    // The solver's gap counts as a residual, so that no fit is closer than the values are known.
    matrix[15] += (weight * gap * x) ** 2 / 12;
    logScale += Math.log(x * weight);
  }
  return { matrix, logScale };
}

/**
 * Bayesian least squares for y = v*·x + c + c′·ν_n/ν + noise. The terms c, c′ and the noise are normal, with standard
 * deviations A·(1, `second`, `noise`). v* has a flat prior and A a scale-free one, so v* has Student's law.
 */
function fitPowerLaw(
  { matrix, logScale }: InnerProducts,
  count: number,
  noise: number,
  second: number,
  prior: number,
): Component {
  const left = matrix.slice();
  let logDeterminant = 0;
  // Gaussian elimination integrates out c and then c′. Their priors add to the pivots.
  for (const [k, deviation] of [1, second].entries()) {
    if (deviation === 0) continue;
    const ridge = (noise / deviation) ** 2;
    const pivot = left[5 * k] + ridge;
    logDeterminant += Math.log(pivot / ridge);
    for (let i = k + 1; i < 4; i++)
      for (let j = k + 1; j < 4; j++) left[4 * i + j] -= (left[4 * i + k] * left[4 * k + j]) / pivot;
  }
  const [information, centre] = [left[10], left[11] / left[10]];
  // Rounding can take a perfect fit's residual below 0.
  const residual = Math.max(left[15] - centre * left[11], Number.EPSILON * matrix[15]);
  const freedom = count - 1;
  return {
    centre,
    scale: Math.sqrt(residual / (freedom * information)),
    logWeight: prior + logScale - (logDeterminant + Math.log(information) + freedom * Math.log(residual)) / 2,
  };
}

/** The spread of a level's runs is judged from all levels, since a few runs of a skewed value often hide it. */
function smoothVariances(levels: readonly LevelSample[]): { variances: number[]; decay: number } {
  const own = levels.map(({ values, gap }) => varianceOf(values) + gap * gap);
  const logSizes = levels.map(({ size }) => Math.log(size));
  const logs = own.map(Math.log);
  const [centre, height] = [meanOf(logSizes), meanOf(logs)];
  const slope =
    meanOf(logSizes.map((x, i) => (x - centre) * (logs[i] - height))) / meanOf(logSizes.map((x) => (x - centre) ** 2));
  // Monte Carlo's variance falls as 1/ν, and a scrambled net's at best as 1/ν³.
  const decay = Math.min(Math.max(-slope, 1), 2.5);
  const shapes = logSizes.map((x) => Math.exp(-decay * (x - centre)));
  const common = meanOf(own.map((variance, i) => variance / shapes[i]));
  return { variances: own.map((variance, i) => (variance + 2 * common * shapes[i]) / 3), decay };
}

/** How far the bias at a level may stray from its power law, as a share of it. */
const MISFIT: number = 0.25;

/**
 * The limit of a randomized rule with two or more levels, each of two or more runs. `direction` is the sign of the bias
 * where that is known, and else 0. Nothing if the levels show no convergence.
 */
export function extrapolateMeans(levels: readonly LevelSample[], direction: number): Bounded | undefined {
  const finest = levels[levels.length - 1];
  const origin = meanOf(finest.values);
  const heights = levels.map(({ values }) => meanOf(values) - origin);
  const { variances, decay } = smoothVariances(levels);
  // The bias falls like the variance at a smooth optimum, and like its square root where decisions tie.
  const orders: Bump[] = [[1, Math.max(0.8, 0.55 * decay), 0.4]];
  const spread = Math.sqrt(variances[levels.length - 1]);
  const components: Component[] = [];
  // The bias at the finest level, from 0.02 to 20,000 times the spread of its runs, with a heavy-tailed prior.
  for (const { order, logWeight } of orderGrid(orders, 24))
    for (const sign of direction === 0 ? [-1, 1] : [direction])
      for (let logRatio = -4; logRatio <= 10; logRatio += 0.2) {
        const biases = levels.map(({ size }) => sign * spread * Math.exp(logRatio) * (size / finest.size) ** -order);
        const precisions = levels.map(
          ({ values }, i) => 1 / (variances[i] / values.length + (MISFIT * biases[i]) ** 2),
        );
        const information = sumOf(precisions);
        const centre =
          precisions.reduce((sum, precision, i) => sum + precision * (heights[i] - biases[i]), 0) / information;
        const misfit = precisions.reduce(
          (sum, precision, i) => sum + precision * (heights[i] - biases[i] - centre) ** 2 - Math.log(precision),
          0,
        );
        const prior = -Math.log1p(((logRatio + 1.5) / 1.8) ** 2);
        components.push({
          centre,
          scale: information ** -0.5,
          logWeight: logWeight + prior - (misfit + Math.log(information)) / 2,
        });
      }
  if (isRunningAway(levels)) return undefined;
  const { value, radius } = summarizeMixture(components, Math.min(2 * (finest.values.length - 1), 30));
  return { value: origin + value, radius: radius + finest.gap };
}

/** The last three steps for each unit of ln ν. One within its noise is 0. */
function lastSlopes(levels: readonly LevelSample[]): number[] {
  const last = levels.slice(-4);
  const errors = last.map(
    ({ values, gap }) => gap + (values.length > 1 ? Math.sqrt(varianceOf(values) / values.length) : 0),
  );
  return last.slice(1).map(({ size, values }, i) => {
    const step = meanOf(values) - meanOf(last[i].values);
    return Math.abs(step) > 2 * Math.hypot(errors[i], errors[i + 1]) ? step / Math.log(size / last[i].size) : 0;
  });
}

/** Whether the last steps all go one way, well beyond their noise, and do not shrink as ν doubles. */
function isRunningAway(levels: readonly LevelSample[]): boolean {
  const slopes = lastSlopes(levels);
  return (
    slopes.length > 1 && slopes.every((slope) => slope / slopes[0] > 0) && slopes[slopes.length - 1] / slopes[0] > 0.85
  );
}

/** Whether the last step dwarfs all before it, as when the finest level is the first to reach a rare outcome. */
function isWakingUp(levels: readonly LevelSample[]): boolean {
  const [last, ...earlier] = lastSlopes(levels).map(Math.abs).reverse();
  return last > 4 * Math.max(...earlier);
}

/** Whether the values run away over four levels, and steadily. Those of a kinked cost can do so by fits, and converge. */
export function isDiverging(levels: readonly LevelSample[]): boolean {
  const slopes = lastSlopes(levels);
  return slopes.length === 3 && isRunningAway(levels) && slopes.slice(1).every((slope, i) => slope / slopes[i] > 0.75);
}

/** Orders from 0.15 to 4, evenly spaced in their logarithm, with the logarithm of their prior. */
function orderGrid(bumps: readonly Bump[], count: number): { order: number; logWeight: number }[] {
  return Array.from({ length: count }, (_, i) => {
    const order = 0.15 * (4 / 0.15) ** (i / (count - 1));
    const density = bumps.reduce(
      (sum, [weight, median, spread]) =>
        sum + (weight / spread) * Math.exp(-((Math.log(order / median) / spread) ** 2) / 2),
      0,
    );
    return { order, logWeight: Math.log(density) };
  }).filter(({ logWeight }) => logWeight > -20);
}

/** One rule's estimate of the limit. */
export interface RuleLimit extends Bounded {
  /** Randomized rules err independently. Deterministic ones may err alike, or even have the same points. */
  readonly independent: boolean;
}

/** Pools the rules' estimates by their precision, and widens the result where they disagree. */
export function poolLimits(limits: readonly RuleLimit[]): Bounded & { readonly widened: boolean } {
  const sorted = limits.toSorted((a, b) => a.radius - b.radius);
  const [sharpest] = sorted;
  const deterministic = sorted.find(({ independent }) => !independent);
  const pooled = sorted.filter((limit) => limit.independent || limit === deterministic);
  const weights = pooled.map(({ radius }) => (radius === sharpest.radius ? 1 : (sharpest.radius / radius) ** 2));
  const total = sumOf(weights);
  const value =
    sharpest.value + pooled.reduce((sum, each, i) => sum + weights[i] * (each.value - sharpest.value), 0) / total;
  const radius = sharpest.radius / Math.sqrt(total);
  // The interval must reach the estimate of a rule that is as sharp. One that is far less sharp misses by chance once
  // in twenty times, so it is enough to come within two of its radii.
  const reaches = limits.map((each) => Math.abs(each.value - value) - 2 * (each.radius - sharpest.radius));
  const reach = Math.max(...reaches);
  return { value, radius: Math.max(radius, reach), widened: reach > radius };
}
