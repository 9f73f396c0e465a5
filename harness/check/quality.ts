import { messageOf } from "../../src/input/error.js";
import { DEFAULT_TOLERANCE } from "../../src/solve/gap.js";
import { radiusOf } from "../../src/statistics/mean.js";
import type { Rate } from "../../src/statistics/rate.js";
import { convergenceOf, type Measure as Deviation, firstStageDistance, valueError } from "../analysis/deviation.js";
import { groupCells, isOptimal, type LevelCells, levelName, type RuleCells } from "../analysis/levels.js";
import { isTrusted, type Reference } from "../analysis/reference.js";
import type { Summary } from "../analysis/summary.js";
import { isIncomplete } from "../store/outcome.js";
import type { StoredStudy, StudyRecord } from "../store/results.js";
import type { Study } from "../study/study.js";
import type { BaselineReference, LevelRecord, RuleRecord, Samples } from "./baseline.js";
import { measurePoints } from "./points.js";

/** The digits that a record keeps. Noise hides the later ones of a randomized rule. */
export const DIGITS: { readonly randomized: number; readonly deterministic: number } = {
  randomized: 4,
  deterministic: 8,
};

export interface LevelQuality extends LevelRecord {
  /** The status and reason of the first cell that has no answer, or else of the first that is not optimal. */
  readonly reason?: string;
  /** Whether a cell has no answer, or the points could not be made. */
  readonly incomplete: boolean;
}

/** A rule as it is today: its record, and what a baseline does not keep. */
export interface RuleQuality extends RuleRecord {
  readonly levels: readonly LevelQuality[];
  readonly rates: { readonly error?: Rate; readonly distance?: Rate };
  /** Why it has no levels. */
  readonly refusal?: string;
}

/** What a check's run has found of one problem. */
export interface SolvedCase extends StoredStudy {
  readonly summary: Summary;
  /** By label, why a guarded rule could not run at all. */
  readonly refusals: ReadonlyMap<string, string>;
}

/** Measures the points once, and gives the rules' quality against any reference. */
export function qualityOf(study: Study, solves: SolvedCase): (reference?: Reference) => RuleQuality[] {
  const groups = groupCells(solves);
  const bases = groups.map(({ levels }, i) =>
    levels.map(({ values: { level, points }, cells }) => {
      const odd = cells.find(isIncomplete) ?? cells.find((cell) => !isOptimal(cell));
      const base = {
        ...{ level: levelName(level), points: Math.round(points), cells, measures: {} },
        statuses: odd && cells.map(({ status }) => status),
        reason: odd && `${odd.status}: ${odd.reason}`,
      };
      // A rule that hung or ran out of memory on a worker must not be called here.
      if (cells.some(isIncomplete)) return { ...base, incomplete: true };
      try {
        return { ...base, incomplete: false, measures: measurePoints(study, study.rules[i], level) };
      } catch (error) {
        return { ...base, incomplete: true, reason: `failed: ${messageOf(error)}` };
      }
    }),
  );

  return (reference) =>
    groups.map((group, i): RuleQuality => {
      const { label, randomized } = group.rule;
      const digits = DIGITS[randomized ? "randomized" : "deterministic"];
      const errors = errorsOf(reference, solves.study, groups).map(({ key, deviation, reference }) => {
        const settings = { axis: solves.summary.axis, seed: study.seed };
        return { key, deviation, reference, ...convergenceOf(group, deviation, settings) };
      });
      const levels = bases[i].map(({ cells, measures, ...base }, j): LevelQuality => {
        const tolerances: Record<string, number> = {};
        const solved: Record<string, Samples> = {};
        for (const { key, deviation, reference } of errors.filter(({ deviations }) => deviations[j])) {
          tolerances[key] = rounded(toleranceOf(key, deviation, group.levels[j], reference, solves.study), 1);
          // Digits far below the tolerance would change with every build of the solver.
          const step = 10 ** Math.floor(Math.log10(tolerances[key] / 10));
          const kept = (error: number): number => rounded(step * Math.round(Math.abs(error) / step), digits);
          solved[key] = cells.map((cell) => (isOptimal(cell) ? kept(deviation.of(cell)) : null));
        }
        const ofPoints = Object.entries<number[]>(measures).map(([key, samples]) => [
          key,
          samples.map((sample) => rounded(Number(sample.toFixed(12)), digits)),
        ]);
        return { ...base, tolerances, measures: { ...solved, ...Object.fromEntries(ofPoints) } };
      });
      const rates = Object.fromEntries(errors.map(({ key, rate }) => [key, rate]));
      const rate = rates.error && Number(rates.error.slope.toFixed(3));
      return { label, randomized, rate, levels, rates, refusal: solves.refusals.get(label) };
    });
}

interface SolvedError {
  readonly key: "error" | "distance";
  readonly deviation: Deviation;
  readonly reference: Reference;
}

function errorsOf(reference: Reference | undefined, study: StudyRecord, groups: readonly RuleCells[]): SolvedError[] {
  if (!reference) return [];
  const distance = firstStageDistance(reference, study, groups);
  return [
    { key: "error", deviation: valueError(reference, study), reference },
    ...(distance ? [{ key: "distance", deviation: distance, reference } as const] : []),
  ];
}

/** Ten times the solver's tolerance, and its square root for the solution: near a smooth optimum the value is flat. */
function toleranceOf(
  key: SolvedError["key"],
  deviation: Deviation,
  level: LevelCells,
  reference: Reference,
  { tolerance = DEFAULT_TOLERANCE }: StudyRecord,
): number {
  const resolution = deviation.resolution(level);
  if (key === "distance") {
    const norm = Math.hypot(...Object.values(reference.firstStage ?? {}));
    return Math.max(resolution, Math.sqrt(tolerance) * (norm < 1e-6 ? 1 : norm));
  }
  return Math.max(5 * resolution, 10 * tolerance * Math.abs(level.values.value?.mean ?? 0));
}

function rounded(value: number, digits: number): number {
  return Number(value.toPrecision(digits));
}

export function recordOf({ label, randomized, rate, levels }: RuleQuality): RuleRecord {
  return {
    ...{ label, randomized, rate },
    levels: levels.map(({ level, points, statuses, tolerances, measures }) => ({
      ...{ level, points, statuses, tolerances, measures },
    })),
  };
}

/**
 * Stands in where the levels give no honest estimate of the optimum, since a baseline needs only a fixed value near it:
 * the mean at one rule's finest level. Rules that are known to converge go first, then the one with the most points, and
 * of those the one whose runs agree best.
 */
export function finestValue({ study, summary }: SolvedCase): Reference | undefined {
  const [best] = summary.quadratures
    .flatMap((rule) => {
      const level = rule.levels.findLast(({ value }) => value);
      if (!level?.value || rule.wrongLimit || Object.keys(level.counts).length > 1) return [];
      const { mean, interval } = level.value;
      const noise = interval ? radiusOf(interval) : Number.MAX_VALUE;
      return [{ level, mean, noise, trusted: isTrusted(rule, study) }];
    })
    .sort((a, b) => Number(b.trusted) - Number(a.trusted) || b.level.points - a.level.points || a.noise - b.noise);
  if (!best) return undefined;
  const firstStage = Object.fromEntries(Object.entries(best.level.firstStage).map(([name, { mean }]) => [name, mean]));
  return restoredReference({ source: "estimate", value: best.mean, firstStage });
}

export function keptReference(reference: Reference): BaselineReference {
  const { source, value, firstStage } = reference;
  return {
    source,
    value,
    firstStage,
    uncertainty: reference.source === "estimate" ? reference.uncertainty : undefined,
  };
}

/** A stored estimate is a fixed yardstick, of which only the numbers are kept. */
export function restoredReference({ source, value, firstStage, uncertainty = 0 }: BaselineReference): Reference {
  if (source !== "estimate") return { source, value, firstStage };
  const interval = [value - uncertainty, value + uncertainty] as const;
  return {
    source,
    value,
    interval,
    uncertainty,
    firstStage: firstStage ?? {},
    quadrature: "",
    levels: [],
    evidence: [],
  };
}
