// The true optimum of a study that does not know it, from all rules that converge. docs/estimation.md has the method.
import { DEFAULT_TOLERANCE } from "../../src/solve/gap.js";
import {
  type Behaviour,
  extrapolate,
  extrapolateMeans,
  hiddenAtMedian,
  hiddenByCancelling,
  isDiverging,
  type LevelSample,
  poolLimits,
  type RuleLimit,
} from "../../src/statistics/limit.js";
import { type Interval, meanOf, radiusOf } from "../../src/statistics/mean.js";
import type { Bounded } from "../../src/statistics/mixture.js";
import type { Level } from "../../src/tree/discretization.js";
import { levelText } from "../../src/tree/level.js";
import type { EstimatedReference, KnownReference, RuleRecord, StudyRecord } from "../store/results.js";
import { isCensored, isOptimistic, type LevelCells, mayMerge, type RuleCells } from "./levels.js";

export type Reference = KnownReference | EstimatedReference;

/** A reference, or a clause that says why no honest one can be given. */
export type Estimation =
  | { readonly reference: EstimatedReference; readonly noReference?: undefined }
  | { readonly reference?: undefined; readonly noReference: string };

/** What the estimate needs to know of a study. */
export type Setting = Pick<StudyRecord, "problem" | "reference" | "tolerance">;

/** Where one rule's values are heading, and the levels that show it. */
export interface Trend extends RuleLimit {
  readonly rule: RuleRecord;
  /** Rising. */
  readonly levels: readonly LevelCells[];
}

/** Only fine levels are near the asymptotic regime: the last five, and more of them where they lie within a factor of 12. */
const LEVELS: number = 5;
const SPAN: number = 12;
const SHALLOW_STAGES: number = 4;

/** The rules that take one rule along every axis, and so use m^d of their ν points. */
const GRIDS: Readonly<Partial<Record<string, Behaviour>>> = {
  midpoint: "first-order",
  "gauss-legendre": "second-order",
  quantizer: "second-order",
  "gauss-hermite": "erratic",
};
/** In one dimension these are the midpoint rule, or nearly. */
const LATTICES: readonly string[] = ["lattice", "korobov", "hammersley"];
/** Up to this many points for each dimension, a low-discrepancy sequence has not begun to fill the cube evenly. */
const SPARSE: number = 32;
/** So few points on an axis round the odds of a discrete law coarsely, and leave out much of the tails. */
const FEW_ON_AXIS: number = 12;
/** The points on an axis with which a rule reaches past four standard deviations. */
const DEEP_TAILS: Readonly<Partial<Record<string, number>>> = { "gauss-hermite": 8, quantizer: 128 };

const UNSETTLED: string = "the values do not settle yet as the levels rise";
const BOUNDS: string = "the bounds of evaluate";
const UNTRUSTED: string =
  "no rule of the study is known to converge to it; add one, such as sobol:randomize=owen, or set reference: { accuracy: 1e-3 }";

/** `bounds` are those of `evaluate`, which hold whatever the rules do. An end that nothing bounds is infinite. */
export function estimateReference(groups: readonly RuleCells[], study: Setting, bounds?: Interval): Estimation {
  const trusted = groups.filter(({ rule }) => isTrusted(rule, study));
  const infeasible = trusted.find(({ levels }) => finestSolved(levels)?.values.counts.infeasible);
  if (infeasible)
    return {
      noReference: `the finest trees of ${infeasible.rule.label} are infeasible, so the true problem may be too`,
    };
  const unbounded = trusted.find(turnsUnbounded);
  if (unbounded)
    return { noReference: `the finest trees of ${unbounded.rule.label} are unbounded, so the true problem may be too` };
  const results = trusted.map((group) => findTrend(group, study));
  const trends = results.filter((result) => typeof result !== "string");
  if (trends.length === 0) {
    const refined = trusted.find((group) => refiningLevels(group, study).length > 1);
    if (refined && bounds?.every(Number.isFinite)) {
      const { rule, levels } = refined;
      const between = { value: meanOf(bounds), radius: radiusOf(bounds) };
      return {
        reference: referenceFrom(
          between,
          rule,
          levels.filter(({ optimal }) => optimal.length > 0),
          [BOUNDS],
        ),
      };
    }
    if (trusted.length > 0) return { noReference: reasonsText(trusted, results as string[]) };
    const fixed = groups.find(({ rule }) => typeof rule.states === "number");
    return { noReference: (fixed && unrefinedText(fixed, study)) ?? UNTRUSTED };
  }
  const pooled = poolLimits(trends);
  const bounded = bounds ? within(pooled, bounds) : pooled;
  // Under a hard constraint on unbounded noise the values grow for ever, but so slowly under some rules that they seem to
  // settle. A sequence's values can also drift for long on the way to a finite limit, so only grids count.
  const escaping = trusted.find((group) => GRIDS[familyOf(group.rule)] && escapes(runawayOf(group, study), bounded));
  if (escaping)
    return { noReference: `under ${escaping.rule.label}, ${UNSETTLED}, and leave the other rules' estimate behind` };
  const [main, ...others] = trends.toSorted((a, b) => a.radius - b.radius);
  const evidence = [
    `${main.rule.label} at levels ${main.levels.map(({ values }) => levelText(values.level)).join(", ")}`,
    ...others.map(({ rule }) => rule.label),
    ...(bounded === pooled ? [] : [BOUNDS]),
  ];
  const reference = referenceFrom(bounded, main.rule, main.levels, evidence);
  return { reference: pooled.widened ? { ...reference, widened: true } : reference };
}

/** Whether the rule is known to converge to the true optimum. A fan converges to the wait-and-see value. */
export function isTrusted({ convergent, tree, states }: RuleRecord, study: Setting): boolean {
  return convergent === true && typeof states !== "number" && (tree !== "fan" || randomStages(study).length < 2);
}

/**
 * Whether a grid's finest tree is unbounded though a coarser one is not, so that outcomes in the tails open the way.
 * A coarse tree, or an uneven one, can be unbounded by an arbitrage that the true process lacks.
 */
export function turnsUnbounded({ rule, levels }: RuleCells): boolean {
  const isGrid = GRIDS[familyOf(rule)] !== undefined;
  return (
    isGrid && Boolean(finestSolved(levels)?.values.counts.unbounded) && levels.some(({ optimal }) => optimal.length > 0)
  );
}

export function radiusOfReference(reference: Reference): number {
  return reference.source === "estimate" ? reference.uncertainty : 0;
}

/** The limit of one rule, whether or not it is the true optimum; or a clause that says why its levels show none. */
export function findTrend(group: RuleCells, study: Setting): Trend | string {
  const { rule } = group;
  const finest = finestSolved(group.levels);
  if (!finest) return "no cell has an optimal value";
  // The coarser levels may have an optimum only because they miss the outcomes that take it away.
  if (isCensored(finest)) return `the finest trees are ${finest.values.counts.infeasible ? "infeasible" : "unbounded"}`;
  const unrefined = unrefinedText(group, study);
  if (unrefined) return unrefined;

  const ladder = refiningLevels(group, study)
    .filter(({ size }, i, all) => i >= all.length - LEVELS || size >= 1 / SPAN)
    .slice(-2 * LEVELS);
  const levels = ladder.map(({ level }) => level);
  const samples = ladder.map(({ level, size }) => sampleOf(level, size, study));
  const varies = ({ values, gap }: LevelSample): boolean => Math.max(...values) - Math.min(...values) > 2 * gap;
  const isSampled = samples.every(({ values }) => values.length > 1) && samples.slice(-2).every(varies);
  const needed = isSampled ? 2 : 3;
  if (samples.length < needed)
    return `it takes ${needed} solved levels, each finer than the one before at every random stage, and there ${samples.length === 1 ? "is 1" : `are ${samples.length}`}`;

  const last = samples[samples.length - 1];
  // Even counts all have a border at the median, and so make the same error on a kink that is near it.
  const sharesMedian =
    GRIDS[familyOf(rule)] === "second-order" &&
    levels.slice(-3).every((level) => countsOf(level, rule, study).some((count) => count % 2 === 0));
  const agrees = ({ values, gap }: LevelSample): boolean =>
    Math.abs(meanOf(values) - meanOf(last.values)) <= 2 * (gap + last.gap);
  if (!isSampled && samples.slice(-3).every(agrees)) {
    // Values also stand still while a rule misses a rare outcome, or rounds a probability in the same way.
    const reachesTails =
      !mayMerge(study) && Math.min(...countsOf(finest, rule, study)) >= (DEEP_TAILS[familyOf(rule)] ?? Infinity);
    if (reachesTails && !sharesMedian) {
      // They agree only as closely as the least exact of them is known.
      const radius = 4 * Math.max(...samples.slice(-3).map(({ gap }) => gap));
      return { value: meanOf(last.values), radius, independent: false, rule, levels };
    }
    if (samples.every(agrees)) return "the value is the same at every level, which may all miss a rare outcome";
  }
  const optimistic = study.problem.sense === "minimize" ? -1 : 1;
  const limit = isSampled
    ? extrapolateMeans(samples, isOptimistic(rule) ? optimistic : 0)
    : extrapolate(samples, behaviourOf(rule, study, levels), isDeep(rule, study) ? "deep" : "shallow");
  if (!limit) return UNSETTLED;
  let hidden = 0;
  if (rule.tree === "recombining") hidden = isSampled ? 0 : hiddenByCancelling(samples);
  // In several dimensions a kink seldom lies along a border.
  else if (sharesMedian && Math.max(...study.problem.dimensions) === 1)
    hidden = hiddenAtMedian(samples, Math.min(...countsOf(finest, rule, study)), finest.values.scale ?? 0);
  return { ...limit, radius: Math.max(limit.radius, hidden), independent: isSampled, rule, levels };
}

/** The rule's values at its four finest levels, if they keep moving one way by steps that do not shrink. */
export function runawayOf(group: RuleCells, study: Setting): number[] | undefined {
  const samples = refiningLevels(group, study)
    .slice(-4)
    .map(({ level, size }) => sampleOf(level, size, study));
  return isDiverging(samples) ? samples.map(({ values }) => meanOf(values)) : undefined;
}

/** Whether the last two values are past the interval, on the side that they move to. */
function escapes(values: readonly number[] | undefined, { value, radius }: Bounded): boolean {
  if (!values) return false;
  const [before, last] = values.slice(-2);
  return Math.sign(last - before) * (before - value) > radius;
}

function finestSolved(levels: readonly LevelCells[]): LevelCells | undefined {
  return levels.findLast((level) => level.optimal.length > 0 || isCensored(level));
}

function familyOf({ name }: RuleRecord): string {
  return name.split(":")[0];
}

/** The random stages, from 1. */
function randomStages({ problem }: Setting): number[] {
  return problem.dimensions.flatMap((dimension, i) => (dimension > 0 ? [i + 1] : []));
}

/** For each random stage, the count that the rule's error follows: ν, or the points on an axis of a grid. */
function countsOf({ values: { level } }: LevelCells, rule: RuleRecord, study: Setting): number[] {
  return randomStages(study).map((stage) => {
    const count = typeof level === "number" ? level : level[stage - 1];
    const dimension = GRIDS[familyOf(rule)] ? study.problem.dimensions[stage - 1] : 1;
    return Math.floor(count ** (1 / dimension) + 1e-9);
  });
}

function usableLevels({ levels }: RuleCells): LevelCells[] {
  return levels.filter((level) => level.optimal.length > 0 && !isCensored(level));
}

/** A clause that names the stages or the states that stay as they are while the levels rise; nothing if none do. */
export function unrefinedText({ rule, levels }: RuleCells, study: Setting): string | undefined {
  if (typeof rule.states === "number") return `the ${rule.states} states of a stage are never refined`;
  // A file's level is only its name, and independent paths make a fan. A problem's own tree may rightly be one.
  if (rule.madeBy === "file" && study.reference?.source !== "tree") {
    const trees = levels.flatMap(({ optimal }) => optimal.map(({ branching }) => branching));
    const flat = randomStages(study).filter((stage) => trees.every((branching) => branching[stage - 1] === 1));
    if (trees.length > 0 && flat.length > 0)
      return `${stagesText(flat)} never refined, since its trees do not branch there`;
  }
  const counts = levels.map((level) => countsOf(level, rule, study));
  if (counts.length < 2) return undefined;
  const stuck = randomStages(study).filter((_, j) => counts.every((each) => each[j] === counts[0][j]));
  return stuck.length > 0 ? `${stagesText(stuck)} never refined` : undefined;
}

/**
 * From the finest level down, those that have fewer points at every random stage than the last one taken; rising. The
 * size shrinks as the count of the stage that changes least, since that stage's error goes last.
 */
function refiningLevels(group: RuleCells, study: Setting): { level: LevelCells; size: number }[] {
  const ladder: { level: LevelCells; size: number; counts: number[] }[] = [];
  for (const level of usableLevels(group).reverse()) {
    const counts = countsOf(level, group.rule, study);
    const finer = ladder.at(-1);
    const shrink = finer ? Math.max(...counts.map((count, j) => count / finer.counts[j])) : 0;
    if (!finer || (shrink > 0 && shrink < 1)) ladder.push({ level, counts, size: finer ? finer.size * shrink : 1 });
  }
  return ladder.reverse();
}

function sampleOf(
  { optimal, values }: LevelCells,
  size: number,
  { tolerance = DEFAULT_TOLERANCE }: Setting,
): LevelSample {
  const { scale = 0, bracket } = values;
  const width = bracket ? 2 * radiusOf(bracket.interval) : tolerance * scale;
  return {
    size,
    values: optimal.map(({ value }) => value),
    gap: Math.max(width, DEFAULT_TOLERANCE * scale) || Number.EPSILON,
  };
}

function isDeep(rule: RuleRecord, study: Setting): boolean {
  return rule.tree === "recombining" || randomStages(study).length > SHALLOW_STAGES;
}

function behaviourOf(rule: RuleRecord, study: Setting, levels: readonly LevelCells[]): Behaviour {
  const counts = levels.map((level) => countsOf(level, rule, study));
  const growths = counts[0].map((count, j) => Math.log(counts[counts.length - 1][j] / count));
  // Stages that are refined at different paces give a mix of orders, and a discrete law gives jumps.
  const isRegular = study.problem.process.regular?.holds !== false;
  const isSmooth = Math.max(...growths) <= 1.25 * Math.min(...growths) && isRegular;
  const family = familyOf(rule);
  const grid = GRIDS[family];
  const dimension = Math.max(...study.problem.dimensions);
  if (!grid && dimension > 1)
    return Math.min(...counts[counts.length - 1]) <= SPARSE * dimension ? "sparse" : "erratic";
  // The tails that a first-order rule leaves out count at every stage of a deep tree.
  const isCoarse = Math.min(...counts[counts.length - 1]) <= FEW_ON_AXIS && dimension > 1;
  if (isCoarse && (!isRegular || (grid === "first-order" && isDeep(rule, study)))) return "sparse";
  if (rule.randomized || !isSmooth) return "erratic";
  if (grid) return grid;
  const isDyadic = counts.flat().every((count) => Number.isInteger(Math.log2(count)));
  return isDyadic || LATTICES.includes(family) ? "uneven" : "erratic";
}

/** Cuts the estimate's interval to the bounds. If the two do not meet, one has failed, and the result spans both. */
function within(estimate: Bounded, [least, most]: Interval): Bounded {
  const [from, to] = [estimate.value - estimate.radius, estimate.value + estimate.radius];
  if (least <= from && to <= most) return estimate;
  const [low, high] = [Math.max(from, least), Math.min(to, most)];
  const ends = low <= high ? [low, high] : [from, to, least, most].filter(Number.isFinite);
  const interval = [Math.min(...ends), Math.max(...ends)] as const;
  return { value: meanOf(interval), radius: radiusOf(interval) };
}

function referenceFrom(
  { value, radius }: Bounded,
  rule: RuleRecord,
  levels: readonly LevelCells[],
  evidence: readonly string[],
): EstimatedReference {
  const [finest, before = finest] = levels.map(({ values }) => values.firstStage).reverse();
  const doubts = Object.entries(finest).map(([name, { mean, interval }]) =>
    Math.max(Math.abs(mean - before[name].mean), interval ? radiusOf(interval) : 0),
  );
  return {
    source: "estimate",
    value,
    interval: [value - radius, value + radius],
    uncertainty: radius,
    firstStage: Object.fromEntries(Object.entries(finest).map(([name, { mean }]) => [name, mean])),
    firstStageUncertainty: Math.sqrt(doubts.reduce((sum, doubt) => sum + doubt * doubt, 0)),
    quadrature: rule.label,
    levels: levels.map(({ values }): Level => values.level),
    evidence,
  };
}

/** `stage 3 is`, `stages 2, 3 are`, `stages 3 to 22 are`. */
function stagesText(stages: readonly number[]): string {
  if (stages.length === 1) return `stage ${stages[0]} is`;
  const firsts = stages.filter((stage, i) => stages[i - 1] !== stage - 1);
  const lasts = stages.filter((stage, i) => stages[i + 1] !== stage + 1);
  const runs = firsts.map((first, i) =>
    first === lasts[i] ? first : `${first}${lasts[i] - first > 1 ? " to " : ", "}${lasts[i]}`,
  );
  return `stages ${runs.join(", ")} are`;
}

function reasonsText(groups: readonly RuleCells[], reasons: readonly string[]): string {
  if (new Set(reasons).size === 1) return reasons[0];
  return groups.map(({ rule }, i) => `under ${rule.label}, ${reasons[i]}`).join("; ");
}
