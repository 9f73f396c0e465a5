import { type RandomStream, randomStream } from "../../src/numerics/random.js";
import { sumOf } from "../../src/numerics/sums.js";
import { stageDimensions } from "../../src/process/process.js";
import { digitsFor, isPowerOf, leastFactor } from "../../src/quadrature/primes.js";
import type { Rule } from "../../src/quadrature/quadrature.js";
import { genzErrors } from "../../src/quadrature/quality/genz.js";
import { l2Discrepancies, l2Terms } from "../../src/quadrature/quality/l2.js";
import { starDiscrepancy } from "../../src/quadrature/quality/star.js";
import { couldBeNet, tValue } from "../../src/quadrature/quality/t-value.js";
import { worstPair } from "../../src/quadrature/quality/worst-pair.js";
import type { Level } from "../../src/tree/discretization.js";
import { levelName } from "../analysis/levels.js";
import type { StudyRule } from "../study/rules.js";
import type { Measure } from "../study/settings/measures.js";
import { runsOf, type Study } from "../study/study.js";

/** Point sets cost far less than solves, so a rule that draws its own random numbers gives at least this many. */
const FEWEST_DRAWS: number = 20;
/** Of a randomized rule, only so many of the stages that ask alike are drawn. */
const MOST_STAGES: number = 8;
/** A measure is left out where one set would take more steps: some hundredths of a second, or tenths if it is the only one. */
const MOST_STEPS: { readonly randomized: number; readonly deterministic: number } = {
  randomized: 1e7,
  deterministic: 2e8,
};
/** A coordinate that rounding has left this far below the edge of a box belongs inside it. */
const ROUNDING: number = 1e-12;

/** The stages that ask their quadrature for the same number of points in the same dimension. */
interface Request {
  readonly count: number;
  readonly dimension: number;
  readonly stages: number[];
}

type Measured = Partial<Record<Measure, number>>;

/** The measures of a rule's points at a level, by key and replication. Of stages that ask alike, the worst counts. */
export function measurePoints(study: Study, rule: StudyRule, level: Level): Record<string, number[]> {
  const { quadrature } = rule.maker;
  if (!quadrature) return {};
  const steps = MOST_STEPS[quadrature.randomized ? "randomized" : "deterministic"];
  const measures: Record<string, number[]> = {};
  for (const [i, { count, dimension, stages }] of requestsOf(study, rule, level).entries()) {
    const draws: Measured[] = [];
    let wanted = runsOf(rule, study.replications);
    let last: { readonly set: Rule; readonly measured: Measured } | undefined;

    const atStage = (stage: number, replication: number): Measured => {
      const stream = randomStream(["quality", study.seed, quadrature.name, levelName(level), replication, stage]);
      const random = noting(stream, () => {
        if (quadrature.randomized) wanted = Math.max(wanted, FEWEST_DRAWS);
      });
      const set = quadrature.rule({ level: count, dimension, stage, replication, random });
      if (!last || !areEqual(last.set, set)) last = { set, measured: measureSet(set, steps) };
      return last.measured;
    };

    while (draws.length < wanted) {
      try {
        draws.push(worstOf(stages.map((stage) => atStage(stage, draws.length + 1))));
      } catch (error) {
        // A user's rule need not serve more replications than the study has.
        if (draws.length < study.replications) throw error;
        break;
      }
    }
    for (const measure of Object.keys(draws[0]) as Measure[]) {
      const samples = draws.map((draw) => draw[measure] ?? Number.NaN);
      if (samples.every(Number.isFinite)) measures[i === 0 ? measure : `${measure}@${stages[0]}`] = samples;
    }
  }
  return measures;
}

function requestsOf({ problem }: Study, { maker }: StudyRule, level: Level): Request[] {
  const { process, horizon } = problem.definition;
  const dimensions = stageDimensions(process, horizon);
  const asked = maker.kind === "fan" ? [sumOf(dimensions)] : dimensions;
  const requests = new Map<string, Request>();
  for (const [i, dimension] of asked.entries()) {
    if (dimension === 0) continue;
    const count = typeof level === "number" ? level : level[i];
    const request = requests.get(`${count} ${dimension}`) ?? { count, dimension, stages: [] };
    if (!maker.randomized || request.stages.length < MOST_STAGES) request.stages.push(i + 1);
    requests.set(`${count} ${dimension}`, request);
  }
  return [...requests.values()];
}

function noting(stream: RandomStream, onUse: () => void): RandomStream {
  const noted = (next: () => number) => (): number => {
    onUse();
    return next();
  };
  return { bits: noted(stream.bits), uniform: noted(stream.uniform) };
}

function areEqual(one: Rule, other: Rule): boolean {
  const same = (a: Float64Array, b: Float64Array): boolean => a.length === b.length && a.every((x, i) => x === b[i]);
  return same(one.points, other.points) && same(one.weights, other.weights);
}

function worstOf(stages: readonly Measured[]): Measured {
  const worst = (measure: Measure): number => Math.max(...stages.map((stage) => stage[measure] ?? Number.NaN));
  return Object.fromEntries((Object.keys(stages[0]) as Measure[]).map((measure) => [measure, worst(measure)]));
}

function measureSet(set: Rule, steps: number): Measured {
  const { dimension } = set;
  const count = set.weights.length;
  let boxes = 1;
  for (let j = 1; j <= dimension; j++) boxes *= (count + j) / j;
  return {
    // Only where it is exact: the bound that a search finds depends on the search.
    ...(boxes <= steps && dimension <= 100 && { star: starDiscrepancy(set, steps).value }),
    ...(l2Terms(set) <= steps && l2Discrepancies(set)),
    ...netQuality(set, steps),
    ...(dimension > 1 && 50 * dimension ** 2 * count <= steps && { worstPair: worstPair(set)?.distanceCorrelation }),
    ...genzErrors(set),
  };
}

/** Any b^m points have a t-value in base b: m, the worst, where they have no structure or unequal weights. */
function netQuality(set: Rule, steps: number): Measured {
  const count = set.weights.length;
  const base = leastFactor(Math.max(2, count));
  if (count === 1 || !isPowerOf(base, count)) return {};
  if (!couldBeNet(set, base)) return { tValue: digitsFor(count, base) };
  return { tValue: tValue({ ...set, points: set.points.map((u) => u + ROUNDING) }, base, steps) };
}
