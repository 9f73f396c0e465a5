// Sibling leaves that have the same constraints, and costs that differ only by a positive factor, have the same
// solutions. That is so where the last stage just buys or sells at a random price. So each family becomes two leaves, one
// for either sign of the factor, each with the weight and the mean costs of those that it stands for.
import type { TreeStage } from "../../../tree/tree.js";
import { type Datum, listed, type Varying } from "../program/datum.js";
import type { TreeProgram } from "../program/program.js";

/**
 * The program itself if its leaves are not of this kind. Otherwise its last stage no longer has the tree's nodes.
 * It comes before the presolve, which can make bounds random.
 */
export function mergeProportionalLeaves(program: TreeProgram): TreeProgram {
  const stage = program[program.length - 1];
  const { count, branching, parents, weights } = stage.nodes;
  if (!stage.proportional || parents || branching <= 2 || weights.includes(0)) return program;
  const price = stage.columns.find(({ cost }) => cost !== 0)?.cost ?? 0;
  const merged = (2 * count) / branching;
  const sumsOf = (datum: Datum): Float64Array => sumsBySign(stage.nodes, varying(price), varying(datum));
  const masses = sumsOf(1);
  // Where only one sign occurs, both leaves stand for it.
  const averaged = (datum: Datum): Datum => {
    if (typeof datum === "number") return datum;
    const means = sumsOf(datum);
    for (let leaf = 0; leaf < merged; leaf++) means[leaf] /= masses[leaf];
    for (let leaf = 0; leaf < merged; leaf++) if (masses[leaf] === 0) means[leaf] = means[leaf ^ 1];
    return listed(means);
  };
  const shares = masses.slice();
  for (let leaf = 0; leaf < merged; leaf++) if (masses[leaf] === 0) shares[leaf] = shares[leaf ^ 1] /= 2;
  return program.with(-1, {
    ...stage,
    nodes: { ...stage.nodes, count: merged, branching: 2, weights: shares },
    columns: stage.columns.map((column) => ({ ...column, cost: averaged(column.cost) })),
    constant: averaged(stage.constant),
  });
}

function varying(datum: Datum): Varying {
  return typeof datum === "number" ? listed(Float64Array.of(datum)) : datum;
}

/** The weighted sums of a datum over each family: first where the price is not negative, and then where it is. */
function sumsBySign({ count, branching, weights }: TreeStage, price: Varying, datum: Varying): Float64Array {
  const sums = new Float64Array((2 * count) / branching);
  for (let node = 0, leaf = 0; node < count; leaf += 2) {
    for (const end = node + branching; node < end; node++) {
      const isNegative = price.values[price.offset + price.stride * (node % price.period)] < 0;
      const value = datum.values[datum.offset + datum.stride * (node % datum.period)];
      sums[isNegative ? leaf + 1 : leaf] += weights[node % weights.length] * value;
    }
  }
  return sums;
}
