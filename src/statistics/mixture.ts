// A posterior law that is a mixture of Student laws, one for each model of the error that was tried.
import { CONFIDENCE } from "./mean.js";

/** A value and the radius of its interval at `CONFIDENCE`. */
export interface Bounded {
  readonly value: number;
  readonly radius: number;
}

export interface Component {
  /** Up to a constant that all components share. */
  readonly logWeight: number;
  readonly centre: number;
  readonly scale: number;
}

/** Components lighter than this share of the heaviest are dropped, for speed. */
const NEGLIGIBLE: number = 1e-4;
const HALVINGS: number = 30;

/** The median, and the radius around it that holds `CONFIDENCE` of the mixture. `freedom` is a whole number. */
export function summarizeMixture(components: readonly Component[], freedom: number): Bounded {
  const heaviest = components.reduce((most, { logWeight }) => Math.max(most, logWeight), -Infinity);
  const kept = components
    .map(({ logWeight, centre, scale }) => ({ weight: Math.exp(logWeight - heaviest), centre, scale }))
    .filter(({ weight }) => weight > NEGLIGIBLE);
  const total = kept.reduce((sum, { weight }) => sum + weight, 0);
  const below = (x: number): number =>
    kept.reduce((sum, { weight, centre, scale }) => sum + weight * studentCdf((x - centre) / scale, freedom), 0) /
    total;
  // Student's law with one degree of freedom has 95% within 12.7 scales.
  const reach = kept.reduce((most, { centre, scale }) => Math.max(most, Math.abs(centre) + 13 * scale), 0);
  const value = bisect((x) => below(x) >= 0.5, -reach, reach);
  const radius = bisect((r) => below(value + r) - below(value - r) >= CONFIDENCE, 0, 2 * reach);
  return { value, radius };
}

/** The least x in [low, high] that `isEnough`. */
function bisect(isEnough: (x: number) => boolean, low: number, high: number): number {
  let [from, to] = [low, high];
  for (let step = 0; step < HALVINGS; step++) {
    const middle = (from + to) / 2;
    if (isEnough(middle)) to = middle;
    else from = middle;
  }
  return to;
}

/** The finite series for a whole number of degrees of freedom, which is far quicker than the incomplete beta function. */
function studentCdf(t: number, freedom: number): number {
  const cosineSquared = freedom / (freedom + t * t);
  const sine = t / Math.sqrt(freedom + t * t);
  const isOdd = freedom % 2 === 1;
  let [term, sum] = [isOdd ? Math.sqrt(cosineSquared) : 1, 0];
  for (let power = isOdd ? 1 : 0; power <= freedom - 2; power += 2) {
    sum += term;
    term *= (cosineSquared * (power + 1)) / (power + 2);
  }
  return 0.5 + (isOdd ? (Math.asin(sine) + sine * sum) / Math.PI : (sine * sum) / 2);
}
