import { normalQuantile } from "../../numerics/normal.js";
import type { RandomStream } from "../../numerics/random.js";
import { sumOf } from "../../numerics/sums.js";
import type { Partition } from "./boxes.js";
import { distanceBetween, type Path, type PathMap } from "./paths.js";

/**
 * The partition of Ξ in the proof of Theorem 2: the images under G of the products of the factors' boxes. The paper's
 * procedure has a factor for each stage. A fan has a single one, for all stages.
 */
interface CarriedPartition {
  readonly map: PathMap;
  readonly factors: readonly Partition[];
}

/** s^ν(ξ), by (11): the scenario whose part of Ξ holds the path. */
export function scenarioOf({ map, factors }: CarriedPartition, path: Path): Path {
  const omega = map.inverse(path);
  const points: number[] = [];
  const scores: number[] = [];
  for (const { rule, locate } of factors) {
    const from = rule.dimension * locate(omega.slice(points.length, points.length + rule.dimension));
    for (let at = from; at < from + rule.dimension; at++) {
      points.push(rule.points[at]);
      scores.push(rule.scores?.[at] ?? normalQuantile(rule.points[at]));
    }
  }
  return map.forward(points, scores);
}

/**
 * For (A1): the share of pairs of paths that agree up to a stage while their scenarios do not. On such a pair, a
 * decision that is nonanticipative in the tree depends on the future of the true process.
 */
export function anticipation(partition: CarriedPartition, pairs: number, random: RandomStream): number {
  const { map } = partition;
  if (map.dimensions.length < 2) return 0;
  let parted = 0;
  for (let pair = 0; pair < pairs; pair++) {
    const stage = 1 + (pair % (map.dimensions.length - 1));
    const known = sumOf(map.dimensions.slice(0, stage));
    const omega = map.draw(random);
    const other = [...omega.slice(0, known), ...map.draw(random).slice(known)];
    const [first, second] = [omega, other].map((point) => scenarioOf(partition, map.forward(point)).slice(0, stage));
    if (distanceBetween(first, second) !== 0) parted++;
  }
  return parted / pairs;
}

/** For (A2): an estimate of P(|s^ν(ξ) − ξ| > ε) in the maximum norm, from so many paths of the true process. */
export function straying(partition: CarriedPartition, epsilon: number, paths: number, random: RandomStream): number {
  let far = 0;
  for (let i = 0; i < paths; i++) {
    const path = partition.map.forward(partition.map.draw(random));
    if (!(distanceBetween(scenarioOf(partition, path), path) <= epsilon)) far++;
  }
  return far / paths;
}

/** For (A3): ‖ψ^ν − 1‖∞, exactly. ψ^ν is a product over the factors, so its extremes are the products of theirs. */
export function distortion({ factors }: CarriedPartition): number {
  let [least, most] = [1, 1];
  for (const factor of factors) {
    const ratios = factor.rule.weights.map((weight, i) => weight / factor.volumes[i]);
    least *= ratios.reduce((found, ratio) => Math.min(found, ratio));
    most *= ratios.reduce((found, ratio) => Math.max(found, ratio));
  }
  return Math.max(most - 1, 1 - least);
}
