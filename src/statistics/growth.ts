// Whether replications of a quantity have grown between two runs, by Wilcoxon's rank-sum test.

import { sumOf } from "../numerics/sums.js";

/** The replications of one quantity at one level, on two occasions. They are not negative, and may be infinite. */
export interface Stratum {
  readonly before: readonly number[];
  readonly after: readonly number[];
  /** Two numbers count as equal if they differ by no more than `absolute` plus `relative` times the lesser. */
  readonly absolute: number;
  readonly relative: number;
}

export interface Growth {
  /** For each stratum, whether it shows growth by itself. */
  readonly each: readonly boolean[];
  /** Whether they show it together. */
  readonly together: boolean;
}

const LARGEST_FACTOR: number = 1e6;
const HALVINGS: number = 12;

/**
 * Tests whether a quantity has grown. If the replications before and after are independent and have the same law,
 * anything is flagged with a chance of at most `level`: half of it for the strata together, and half shared among them.
 * That holds however the strata of one replication depend on each other, as the first 8 and 16 points of a file do.
 */
export function findGrowth(strata: readonly Stratum[], level: number): Growth {
  const ranks = strata.map(({ before, after, absolute, relative }) =>
    doubledRanks([...before, ...after], (lesser, greater) => greater - lesser <= absolute + relative * lesser),
  );
  const share = strata.length === 1 ? level : level / (2 * strata.length);
  const each = strata.map(({ after }, i) => endsHigh(ranks[i], after.length, share));
  const [{ before, after }] = strata;
  const aligned = strata.every((other) => other.before.length === before.length && other.after.length === after.length);
  if (strata.length === 1 || !aligned) return { each, together: false };
  const scores = ranks[0].map((_, replication) => ranks.reduce((sum, stratum) => sum + stratum[replication], 0));
  return { each, together: endsHigh(doubledRanks(scores), after.length, level / 2) };
}

/** The strata with time turned round, in which a fall is growth. */
export function reversed(strata: readonly Stratum[]): Stratum[] {
  return strata.map(({ before, after, ...rest }) => ({ ...rest, before: after, after: before }));
}

export function hasGrown({ each, together }: Growth): boolean {
  return together || each.includes(true);
}

/** The least factor on all of `after` that `isFlagged`; nothing if none is, as with too few replications. */
export function leastFlaggedFactor(
  strata: readonly Stratum[],
  isFlagged: (scaled: readonly Stratum[]) => boolean,
): number | undefined {
  const flags = (factor: number): boolean =>
    isFlagged(strata.map((stratum) => ({ ...stratum, after: stratum.after.map((sample) => factor * sample) })));
  if (!flags(LARGEST_FACTOR)) return undefined;
  let [low, high] = [1, LARGEST_FACTOR];
  for (let step = 0; step < HALVINGS; step++) {
    const middle = Math.sqrt(low * high);
    if (flags(middle)) high = middle;
    else low = middle;
  }
  return high;
}

/** Up to this many samples in all, the chance of a rank sum is counted exactly. */
const MOST_COUNTED: number = 100;
/** A rank sum within so many standard deviations of its mean is never rare enough to be worth counting. */
const COMMON: number = 1;

/**
 * The ranks from 1, doubled so that the mean rank of a tie is a whole number. Neighbours are tied if `isTied` says so
 * of the lesser and the greater, and a chain of ties is one tie.
 */
export function doubledRanks(
  samples: readonly number[],
  isTied: (lesser: number, greater: number) => boolean = () => false,
): number[] {
  const order = [...samples.keys()].sort((i, j) => (samples[i] === samples[j] ? 0 : samples[i] - samples[j]));
  const ranks = new Array<number>(samples.length);
  for (let first = 0, last = 0; last < order.length; last++) {
    const [here, next] = [samples[order[last]], samples[order[last + 1]]];
    if (last + 1 < order.length && (here === next || isTied(here, next))) continue;
    const rank = first + last + 2;
    while (first <= last) ranks[order[first++]] = rank;
  }
  return ranks;
}

/**
 * Wilcoxon's one-sided test: whether `count` of these doubled ranks, drawn at random, would add up to as much as the
 * last `count` do with a chance of at most `level`. It assumes nothing of the samples' law, and allows for ties.
 */
export function endsHigh(ranks: readonly number[], count: number, level: number): boolean {
  const total = ranks.length;
  const sum = sumOf(ranks.slice(total - count));
  const excess = sum - count * (total + 1);
  const spread = ranks.reduce((all, rank) => all + (rank - total - 1) ** 2, 0);
  if (excess <= COMMON * Math.sqrt((spread * count * (total - count)) / (total * (total - 1)))) return false;
  // The rank sum is sub-Gaussian with its own variance, and ties only narrow it. So this bound is certain.
  const variance = (count * (total - count) * (total + 1)) / 3;
  if (Math.exp(-(excess ** 2) / (2 * variance)) <= level) return true;
  return total <= MOST_COUNTED && chanceOfAtLeast(sum, ranks, count) <= level;
}

/** Counts the subsets by how far they fall short of the highest sum, which is little wherever the answer is small. */
function chanceOfAtLeast(sum: number, ranks: readonly number[], count: number): number {
  const falling = [...ranks].sort((a, b) => b - a);
  const shortfall = sumOf(falling.slice(0, count)) - sum;
  // ways[k][s]: the subsets of k of the ranks so far whose sum is s below that of the k highest.
  const ways = Array.from({ length: count + 1 }, () => new Float64Array(shortfall + 1));
  ways[0][0] = 1;
  for (const [i, rank] of falling.entries()) {
    for (let k = Math.min(i + 1, count); k >= 1; k--) {
      const [from, to, step] = [ways[k - 1], ways[k], falling[k - 1] - rank];
      for (let s = step; s <= shortfall; s++) to[s] += from[s - step];
    }
  }
  let subsets = 1;
  for (let k = 1; k <= count; k++) subsets *= (ranks.length - count + k) / k;
  return sumOf(ways[count]) / subsets;
}
