// The statistics of simulated costs. Everything here is a cost: a maximization's figures come in negated.
import { sumOf } from "../numerics/sums.js";
import { type Estimate, estimateExpectation, estimateTotal, exactly } from "../statistics/margin.js";
import { meanOf } from "../statistics/mean.js";
import type { Sampling } from "./paths.js";
import type { Simulation } from "./simulate.js";

/** The mean cost of one or more policies on the same paths. */
export interface Costs extends Sampling {
  /** What each group of paths adds to the mean. */
  readonly sums: readonly number[];
  /** Each policy's own mean. */
  readonly means: readonly number[];
}

/** Nothing if any path of any policy has no cost: the others would be the milder ones. */
export function costsOf(simulations: readonly Simulation[], sign: number): Costs | undefined {
  const all = simulations.flatMap(({ sums }) => (sums ? [sums.map((sum) => sign * sum)] : []));
  if (all.length === 0 || all.length < simulations.length) return undefined;
  const [{ paths, groupSize }] = simulations;
  const sums = all[0].map((_, group) => meanOf(all.map((each) => each[group])));
  return { paths, groupSize, sums, means: all.map((each) => sumOf(each)) };
}

/** Whether the paths are all the scenarios of a finite law. */
export function isWholeLaw({ paths, groupSize }: Sampling): boolean {
  return paths === groupSize;
}

/** The expected cost of these very policies, less that of `others`. Both saw the same paths, so much noise cancels. */
export function expectedCost(costs: Costs, others?: Costs): Estimate {
  const { paths, groupSize } = costs;
  const sums = costs.sums.map((sum, group) => sum - (others?.sums[group] ?? 0));
  if (isWholeLaw(costs)) return exactly(sums[0]);
  return estimateTotal(
    sums,
    sums.map((_, group) => Math.min(groupSize, paths - group * groupSize) / paths),
  );
}

/** As `expectedCost`, for policies that are replications of a rule: it also allows for others having been drawn. */
export function expectedCostOfRule(costs: Costs, others?: Costs): Estimate {
  const { mean, margin } = expectedCost(costs, others);
  const drawn = costs.means.length > 1 ? estimateExpectation(costs.means) : exactly(mean);
  return { mean, margin: (tail) => Math.hypot(margin(tail), drawn.margin(tail)) };
}
