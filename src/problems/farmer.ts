import * as z from "zod";
import { entry } from "../input/catalogue.js";
import { defineProblem, dot, type ExactAnswer, sum } from "../model/api.js";
import { threshold } from "../numerics/bisection.js";
import { clamp } from "../numerics/interpolant.js";
import { sumOf } from "../numerics/sums.js";
import type { Process } from "../process/process.js";
import { processes } from "../process/processes.js";
import type { BuiltIn, Schema } from "./parameters.js";

export interface FarmerParameters {
  readonly yields: "mean" | "scenarios" | "uniform";
  readonly spread: number;
  readonly land: number;
}

/** Up to its threshold a ton of a crop is worth `below`, and past it `above`. */
export interface Crop {
  readonly name: string;
  readonly planting: number;
  readonly meanYield: number;
  readonly threshold: number;
  readonly below: number;
  readonly above: number;
  /** What the farmer is paid for a harvest just at the threshold. */
  readonly income: number;
}

/** The threshold of wheat and corn is what the cattle eat, which is bought if need be. That of beets is a quota. */
const CROPS: readonly Crop[] = [
  { name: "wheat", planting: 150, meanYield: 2.5, threshold: 200, below: 238, above: 170, income: 0 },
  { name: "corn", planting: 230, meanYield: 3, threshold: 240, below: 210, above: 150, income: 0 },
  { name: "beets", planting: 260, meanYield: 20, threshold: 6000, below: 36, above: 10, income: 36 * 6000 },
];

const schema: Schema<FarmerParameters> = z.strictObject({
  yields: z
    .enum(["mean", "scenarios", "uniform"])
    .default("scenarios")
    .describe("Fixed at their means; all low, mean or high together; or independent and uniform from low to high."),
  spread: z.number().min(0).max(1).default(0.2).describe("How far low and high lie from the mean, as a share of it."),
  land: z.number().min(0).default(500).describe("The acres to plant."),
});

export const farmer: BuiltIn<FarmerParameters> = entry(
  "Birge and Louveaux's farmer: divide land among wheat, corn and beets before the yields are known.",
  schema,
  (parameters) =>
    defineProblem({
      name: "farmer",
      horizon: 1,
      process: yieldLaw(parameters),
      stage(s) {
        if (s.k === 0) {
          const acres = CROPS.map(({ name }) => s.variable(name, { lower: 0 }));
          s.atMost(sum(acres), parameters.land, "land");
          return s.cost(
            dot(
              acres,
              CROPS.map(({ planting }) => planting),
            ),
          );
        }
        for (const [i, { name, threshold, below, above, income }] of CROPS.entries()) {
          const short = s.variable(`${name} short`, { lower: 0 });
          const over = s.variable(`${name} over`, { lower: 0 });
          s.equal(s.previous(name).times(s.xi.yields[i]), over.minus(short).plus(threshold), `${name} harvest`);
          s.reward(over.times(above).minus(short.times(below)).plus(income));
        }
      },
      exact: () => exactFarmer(parameters, CROPS),
    }),
);

function yieldLaw({ yields, spread }: FarmerParameters): Process<{ readonly yields: readonly number[] }> {
  const means = CROPS.map(({ meanYield }) => meanYield);
  if (yields === "uniform") {
    const laws = means.map((mean) => ({
      law: "uniform" as const,
      lower: mean * (1 - spread),
      upper: mean * (1 + spread),
    }));
    return processes.independent({ yields: laws });
  }
  const factors = yields === "mean" ? [1] : [1 - spread, 1, 1 + spread];
  return processes.table({ rows: factors.map((factor) => ({ yields: means.map((mean) => mean * factor) })) });
}

/** More than an acre can earn. */
const HIGHEST_RENT: number = 1000;
/** Rents closer than this are the same. */
const SAME_RENT: number = 1e-7;

/**
 * The crops share only the land. So each is planted until a further acre earns no more than a rent, which is raised until
 * the crops fit. An acre of wheat always earns something, so that no land lies idle.
 */
function exactFarmer(parameters: FarmerParameters, crops: readonly Crop[]): ExactAnswer {
  const { land } = parameters;
  const costs = crops.map((crop) => expectedCost(crop, parameters));
  const plantedAt = (rent: number): number[] =>
    costs.map(({ slope }) => threshold((acres) => slope(acres) + rent >= 0, 0, land));
  const rent = threshold((trial) => sumOf(plantedAt(trial)) < land, 0, HIGHEST_RENT);

  // Crops that earn just the rent over a range of areas take up what the others leave.
  const [least, most] = [plantedAt(rent + SAME_RENT), plantedAt(rent - SAME_RENT)];
  const slack = sumOf(most) - sumOf(least);
  const share = slack > 0 ? clamp((land - sumOf(least)) / slack, 0, 1) : 0;
  const acres = least.map((part, i) => part + share * (most[i] - part));
  const value = sumOf(costs.map((cost, i) => cost.value(acres[i])));
  const free = least.filter((part, i) => most[i] - part > 1e-6 * land).length;
  if (free > 1 && share > 1e-9 && share < 1 - 1e-9) return { value };
  return { value, firstStage: Object.fromEntries(crops.map(({ name }, i) => [name, acres[i]])) };
}

function expectedCost(crop: Crop, parameters: FarmerParameters): Record<"value" | "slope", (acres: number) => number> {
  const { planting, meanYield, threshold: tons, below, above, income } = crop;
  const lean = (acres: number): Lean => leanYears(tons / (meanYield * acres), parameters);
  const slope = (acres: number): number => planting - meanYield * (above + (below - above) * lean(acres).partialMean);
  return {
    slope,
    value: (acres) => acres * slope(acres) + tons * (above + (below - above) * lean(acres).probability) - income,
  };
}

/** P(Y < limit) and E[Y; Y < limit], for Y the yield as a share of its mean. */
interface Lean {
  readonly probability: number;
  readonly partialMean: number;
}

function leanYears(limit: number, { yields, spread }: FarmerParameters): Lean {
  if (yields === "uniform" && spread > 0) {
    const top = clamp(limit, 1 - spread, 1 + spread);
    const probability = (top - 1 + spread) / (2 * spread);
    return { probability, partialMean: (probability * (top + 1 - spread)) / 2 };
  }
  const factors = yields === "scenarios" ? [1 - spread, 1, 1 + spread] : [1];
  const lean = factors.filter((factor) => factor < limit);
  const partialMean = sumOf(lean) / factors.length;
  return { probability: lean.length / factors.length, partialMean };
}
