// Refines trees until the true optimum is known to an accuracy. Each round follows from the values of the rounds before,
// and never from a clock or the number of workers. docs/estimation.md describes it.

import { InputError } from "../../../src/input/error.js";
import { DEFAULT_TOLERANCE } from "../../../src/solve/gap.js";
import { levelText } from "../../../src/tree/level.js";
import { groupCells, isCensored, isOptimal, type RuleCells } from "../../analysis/levels.js";
import {
  estimateReference,
  findTrend,
  runawayOf,
  type Setting,
  type Trend,
  turnsUnbounded,
} from "../../analysis/reference.js";
import { ownTreeOf, subjectOf } from "../../cell/cell.js";
import { estimateOf, estimateOn, type Task, taskOf } from "../../plan/plan.js";
import { listed } from "../../report/text/wording.js";
import { isIncomplete, type SolveOutcome } from "../../store/outcome.js";
import type { CellResult, EstimatedReference } from "../../store/results.js";
import type { Study } from "../../study/study.js";
import { recordOf } from "../record.js";
import type { Session } from "../session.js";
import { hasMemory, type Ladder, laddersFor, methodFor, REPLICATIONS, type Rung } from "./ladders.js";
import { farPathsProbe, farPointsProbe, noOptimumText, type TailProbe } from "./tails.js";

export interface Goal {
  /** The radius of the interval, as a share of the value. */
  readonly accuracy: number;
  /** The session's signal aborts with this one, when the time is up. */
  readonly deadline?: Deadline;
  /** Called after each round that leaves the accuracy unreached. */
  readonly onRound?: (found: Found) => void;
}

export interface Deadline {
  readonly signal: AbortSignal;
  readonly seconds: number;
  secondsLeft(): number;
}

/** Where a search stands. */
export interface Found {
  /** Absent where no honest interval can be given. */
  readonly reference?: EstimatedReference;
  /** What the interval rests on, in words. */
  readonly method: string;
  /** The radius as a share of the value, or near 0 of the size of the costs. */
  readonly accuracy?: number;
  /** What stood in the way, as a clause. Absent once the accuracy is reached. */
  readonly obstacle?: string;
}

/** A ladder and how far it has been climbed. */
interface Climb extends Ladder {
  /** The rungs from `first` up to `next` are solved. */
  readonly first: number;
  next: number;
  readonly cells: CellResult[];
  /** Why it can go no further, if a cell has shown that. */
  ended?: string;
}

/** A climb and what its cells show. */
interface View {
  readonly climb: Climb;
  readonly group: RuleCells;
  readonly trend: Trend | string;
}

/** The share of the accuracy that a solver's bracket may take. Extrapolation magnifies it. */
const GAP_SHARE: number = 1 / 20;
/** Cuts on a smooth cost take very long to close a narrower bracket. */
const LEAST_GAP: number = 1e-6;
/** A ladder begins with the finest levels that cost no more than this, which is about a tenth of a second. */
const FIRST_COST: number = 1e5;
/** The levels that an interval has to rest on before the search may stop: three can fit a power law by chance. */
const FEWEST_LEVELS: number = 4;
/** To stop at the first interval that is narrow enough favours those that are narrow by luck. This factor allows for it. */
const STOPPING_ALLOWANCE: number = 1.5;
/** The ladders that do not lead go on as a check on the one that does, with this share of its cost. */
const CHECK_SHARE: number = 1 / 4;
/** Trees up to this cost, some seconds, are tried before a model is called unbounded, or its values divergent. */
const PROBE_COST: number = 3e6;
/** With so many points on an axis, Gauss–Hermite reaches past six standard deviations. */
const FAR_SIZE: number = 16;
/** With so many, the quantizer misses the mean of a kinked cost by about 1e-4, and Gauss–Hermite at its best by 1e-2. */
const SHARP_SIZE: number = 128;
/** No interval is narrower than this share of what was asked for, since the search has not tested further digits. */
const NARROWEST: number = 1 / 5;

/** With no time limit, trees past this cost, half a minute, are not solved once the accuracy is clearly out of reach. */
const HOPELESS_COST: number = 3e7;
/** The solvers' own tolerance leaves about this much of a value open. */
const FINEST_ACCURACY: number = 20 * DEFAULT_TOLERANCE;

const UNFINISHED: string = "the search is not over";

export async function searchOptimum(study: Study, session: Session, goal: Goal): Promise<Found> {
  const tolerance = Math.min(1e-3, Math.max(LEAST_GAP, GAP_SHARE * goal.accuracy));
  const record = { ...recordOf(study), tolerance: undefined, replications: REPLICATIONS };
  let own = ownTreeTask(study, tolerance);
  const isRandom = record.problem.dimensions.some((dimension) => dimension > 0);
  const climbs = isRandom && !(own && own.cost <= PROBE_COST) ? (await laddersFor(study, tolerance)).map(startOf) : [];
  const overtime = `the time limit of ${goal.deadline?.seconds} s is over`;
  let isProbed = false;

  function viewOf(climb: Climb): View {
    const { quadratures } = recordOf({ ...study, rules: [climb.rule] });
    const levels = climb.rungs.map(({ level }) => level);
    const [group] = groupCells({ study: { ...record, quadratures, levels }, cells: climb.cells });
    return { climb, group, trend: findTrend(group, record) };
  }

  /** How the search ends, if the tails leave the model no value or the time is up before they are checked. */
  async function endByTails(probes: readonly TailProbe[], found: Found): Promise<Found | undefined> {
    if (probes.length === 0) return undefined;
    const tasks = probes.map(({ cell }) => limited(taskOf(cell, estimateOf(cell)), goal));
    const outcomes = await untilDeadline(session.solveTasks(tasks), goal);
    const verdict = outcomes?.map((outcome, i) => probes[i].verdict(outcome)).find(Boolean);
    if (verdict) return refuted(verdict);
    const isCutShort = !outcomes || outcomes.some(({ status }) => status === "time-limit");
    return isCutShort
      ? stopped(found, found.obstacle ? overtime : `${overtime}, and the tails are not checked`)
      : undefined;
  }

  for (;;) {
    const views = climbs.map(viewOf).filter((view, _, all) => !isOverruled(view, all));
    const { found, target } = assess(views, record, study, goal.accuracy);
    const concluded = async (last: Found): Promise<Found> =>
      (last.reference && (await endByTails(tailProbes(views, study, tolerance, last.reference), last))) ?? last;
    // An early look at the tails saves a long search on a model that has no optimum.
    if (!isProbed && climbs.some(({ cells }) => cells.some(isOptimal))) {
      isProbed = true;
      const end = await endByTails(tailProbes(views, study, tolerance), found);
      if (end) return end;
    }
    if (!found.obstacle) return concluded(found);
    if (goal.deadline?.signal.aborted) return stopped(found, overtime);
    if ((found.accuracy ?? 1) < FINEST_ACCURACY) return concluded(stopped(found, "the solvers give no more digits"));
    const verdict = verdictOn(views, record, found);
    if (verdict) return refuted(verdict);
    if (climbs.some(({ cells }) => cells.length > 0)) goal.onRound?.(found);

    const round = planRound(views, target, (found.reference?.uncertainty ?? Infinity) / STOPPING_ALLOWANCE, goal);
    const cost = round.reduce((sum, { rung }) => sum + rung.cost, 0);
    if (own && (round.length === 0 || own.cost * CHECK_SHARE <= cost)) {
      const [outcome] = (await untilDeadline(session.solveTasks([limited(own.task, goal)]), goal)) ?? [];
      own = undefined;
      const exact = outcome && fromOwnTree(outcome, goal.accuracy);
      if (exact && (!isIncomplete(outcome) || climbs.length === 0)) return exact;
    } else if (round.length === 0) return concluded(stopped(found, limitText(climbs, found)));
    else await climbRound(round, session, goal);
  }
}

/** Whether the view is of this rule on product trees, and its finest level has an optimum and `size` points on an axis. */
function isSolvedAt({ climb: { rule, rungs, next }, group }: View, name: string, size: number): boolean {
  return rule.label === name && group.levels.at(-1)?.optimal.length === 1 && rungs[next - 1].size >= size;
}

/**
 * Gauss–Hermite's error on a kink can open an arbitrage at any level, as on an option that is priced near its worth. A
 * sharp quantizer has the last word on that, and the far points on whether the tails open one.
 */
function isOverruled(view: View, views: readonly View[]): boolean {
  return (
    view.climb.rule.label === "gauss-hermite" &&
    turnsUnbounded(view.group) &&
    views.some((other) => isSolvedAt(other, "quantizer", SHARP_SIZE))
  );
}

/**
 * The solves that try outcomes beyond the trees' reach. A rule's points reach about four standard deviations at best,
 * unless it is Gauss–Hermite with many on an axis. Before there is a `reference` only the status of a solve counts, so the
 * coarsest tree will do.
 */
function tailProbes(
  views: readonly View[],
  study: Study,
  tolerance: number,
  reference?: EstimatedReference,
): TailProbe[] {
  if (views.length === 0 || views.some((view) => isSolvedAt(view, "gauss-hermite", FAR_SIZE))) return [];
  const isMain = ({ group }: View): number => Number(group.rule.label === reference?.quadrature);
  const [points] = views
    .toSorted((a, b) => isMain(b) - isMain(a))
    .flatMap(({ climb: { rule, rungs, next }, group: { levels } }) => {
      const budget = Math.max(PROBE_COST, (rungs[next - 1]?.cost ?? 0) / 2);
      return (
        farPointsProbe(study, rule, reference ? levels.toReversed() : levels, { budget, tolerance }, reference) ?? []
      );
    });
  const paths =
    !reference && hasMemory(study) && farPathsProbe(study, views[0].climb.rule, { budget: PROBE_COST, tolerance });
  return [points ?? [], paths || []].flat();
}

function startOf(ladder: Ladder): Climb {
  const cheap = ladder.rungs.filter(({ cost }) => cost <= FIRST_COST).length;
  const first = Math.max(0, cheap - FEWEST_LEVELS - 1);
  return { ...ladder, first, next: first, cells: [] };
}

/** The estimate so far, and the radius of one ladder that would do. `obstacle` is set unless the search may stop here. */
function assess(
  views: readonly View[],
  setting: Setting,
  study: Study,
  accuracy: number,
): { readonly found: Found; readonly target?: number } {
  const begun = views.filter(({ group }) => group.levels.length > 0);
  if (begun.length === 0) return { found: { method: "no tree has been solved", obstacle: UNFINISHED } };
  const groups = begun.map(({ group }) => group);
  const { reference: estimate, noReference } = estimateReference(groups, setting);
  if (!estimate) return { found: { method: `no interval: ${noReference}`, obstacle: UNFINISHED } };
  const { value } = estimate;
  const uncertainty = Math.max(STOPPING_ALLOWANCE * estimate.uncertainty, NARROWEST * accuracy * Math.abs(value));
  const reference = { ...estimate, uncertainty, interval: [value - uncertainty, value + uncertainty] as const };

  const main = begun.find(({ group }) => group.rule.label === reference.quadrature) as View;
  const { levels, independent } = main.trend as Trend;
  const finest = levels[levels.length - 1];
  const unit = unitOf(reference, groups, finest.values.scale ?? 0, Math.abs(finest.values.value?.mean ?? 0));
  const isReached = reference.uncertainty <= accuracy * unit && levels.length >= FEWEST_LEVELS - Number(independent);
  // The mean of several solutions is feasible too, unless it splits an integer.
  const hasIntegers = study.problem.model.stages.some(({ variables }) => variables.some(({ integer }) => integer));
  const firstStage = hasIntegers ? finest.optimal[0].firstStage : reference.firstStage;
  const found = {
    reference: { ...reference, firstStage },
    method: methodText(main, begun, reference),
    accuracy: reference.uncertainty / unit,
    obstacle: isReached ? undefined : UNFINISHED,
  };
  return { found, target: (accuracy * unit) / STOPPING_ALLOWANCE };
}

/** What the accuracy is relative to. A cell's `scale` exceeds its `value` where that is under a thousandth of its costs. */
function unitOf(
  { value, uncertainty }: EstimatedReference,
  groups: readonly RuleCells[],
  scale: number,
  finest: number,
): number {
  const cancelled = scale > 1.001 * finest && Math.abs(value) <= scale ? 1000 * scale : 0;
  if (Math.abs(value) > uncertainty) return Math.max(Math.abs(value), cancelled);
  const seen = groups.flatMap(({ levels }) => levels.map(({ values }) => Math.abs(values.value?.mean ?? 0)));
  return Math.max(cancelled, ...seen) || 1;
}

function methodText(main: View, views: readonly View[], { levels, widened }: EstimatedReference): string {
  const { name, kind } = main.climb.rule.maker;
  const makers = views.filter(({ trend }) => typeof trend !== "string").map(({ climb }) => climb.rule.maker);
  const others = [
    ...new Set(makers.map((maker) => maker.name).filter((other) => other !== name)),
    ...new Set(makers.filter((maker) => maker.kind !== kind).map((maker) => `${maker.kind} trees`)),
  ];
  return [
    `extrapolation of ${name} on ${kind} trees at levels ${levels.map(levelText).join(", ")}`,
    main.group.rule.randomized && `, with ${REPLICATIONS} runs each`,
    others.length > 0 && `; checked against ${listed(others)}`,
    widened && "; widened, since they disagree",
  ]
    .filter(Boolean)
    .join("");
}

/** Why the model has no optimal value, if the trees have shown that. */
function verdictOn(views: readonly View[], setting: Setting, { reference }: Found): string | undefined {
  const spell = ({ group: { rule, levels } }: View, status: string): string => {
    const { cells, values } = levels[levels.length - 1];
    const { reason } = cells.find((cell) => cell.status === status) ?? {};
    return noOptimumText(status, `that of ${rule.label} at level ${levelText(values.level)}`, reason);
  };
  const finest = ({ group }: View, count: number): RuleCells["levels"] => group.levels.slice(-count);
  const infeasible = views.find((view) => {
    const last = finest(view, nextRung(view.climb) ? 2 : 1);
    return last.length > Number(Boolean(nextRung(view.climb))) && last.every(({ values }) => values.counts.infeasible);
  });
  if (infeasible) return spell(infeasible, "infeasible");
  const opened = views.find(({ group }) => turnsUnbounded(group));
  const mayOverrule = ({ climb }: View): boolean => {
    const { cost = Infinity } = nextRung(climb) ?? {};
    return climb.rule.label === "quantizer" && cost <= PROBE_COST;
  };
  if (opened && !(opened.climb.rule.label === "gauss-hermite" && views.some(mayOverrule)))
    return spell(opened, "unbounded");
  // Coarse trees often have an arbitrage that finer ones lack, so the ladders first go on for a while.
  const begun = views.filter(({ group }) =>
    group.levels.some((level) => level.optimal.length > 0 || isCensored(level)),
  );
  if (views.some(({ climb }) => (nextRung(climb)?.cost ?? Infinity) <= PROBE_COST) || begun.length === 0)
    return undefined;
  const unbounded = begun.filter((view) => finest(view, 1)[0].values.counts.unbounded);
  if (unbounded.length > 0 && begun.every(({ trend }) => typeof trend === "string"))
    return spell(unbounded[0], "unbounded");
  // Values that are only erratic, or that run towards another ladder's interval, are no sign of divergence.
  const growing = reference ? undefined : begun.find(({ group }) => runawayOf(group, setting));
  if (!growing) return undefined;
  const values = runawayOf(growing.group, setting)?.map((value) => value.toPrecision(7));
  return `the values do not settle, so there may be no finite optimum: ${growing.group.rule.label} gives ${values?.join(", ")}`;
}

/** The quantizer keeps to the body of the law, so what it shows is not owed to the far tails alone. */
function isCentral({ rule }: Climb): boolean {
  return rule.maker.name === "quantizer";
}

function nextRung({ rungs, next, ended }: Climb): Rung | undefined {
  return ended ? undefined : rungs[next];
}

interface Step {
  readonly climb: Climb;
  readonly rung: Rung;
}

/** The ladder that promises the target at the least cost leads. None is left when no ladder can much improve on `radius`. */
function planRound(views: readonly View[], target: number | undefined, radius: number, { deadline }: Goal): Step[] {
  const open = views.filter(({ climb }) => nextRung(climb));
  const forecasts = open.map((view) => ({ climb: view.climb, ...forecast(view, target) }));
  const promising = forecasts.filter(
    ({ least }) => least < 0.7 * radius || radius <= (target ?? 0) || radius === Infinity,
  );
  // A ladder whose levels show nothing yet has no forecast, and may still be the one that gets there.
  const unknown = forecasts.filter(
    ({ least, nextCost }) => least === Infinity && (deadline || nextCost <= HOPELESS_COST),
  );
  const isHopeless = !deadline && target !== undefined && forecasts.every(({ least }) => least > 3 * target);
  const worthwhile = promising.filter(({ nextCost }) => !isHopeless || nextCost <= HOPELESS_COST);
  const hopeful = worthwhile.length > 0 ? worthwhile : unknown;
  const doubtful = open.find(({ group }) => group.levels.at(-1)?.values.counts.infeasible);
  const [leader] = hopeful.sort((a, b) => a.cost - b.cost || a.least - b.least || a.nextCost - b.nextCost);
  if (!leader) return [];
  const { climb, steps } = leader;
  const leading = climb.rungs
    .slice(climb.next, climb.next + steps)
    .filter(({ cost }) => !isHopeless || cost <= HOPELESS_COST);
  const budget = Math.max(FIRST_COST, CHECK_SHARE * leading[leading.length - 1].cost);
  return open.flatMap((view): Step[] => {
    const ahead = view.climb.rungs.slice(view.climb.next);
    const affordable = ahead.filter(({ cost }, i) => cost <= budget || (i === 0 && view === doubtful));
    const rungs = view.climb === climb && leading.length > affordable.length ? leading : affordable;
    return rungs.map((rung) => ({ climb: view.climb, rung }));
  });
}

interface Forecast {
  /** Of the rung that should reach the target; infinite if none does, or the levels show nothing yet. */
  readonly cost: number;
  /** The radius that the last rung should give. */
  readonly least: number;
  readonly nextCost: number;
  /** The rungs to take now. Two at once keep more workers busy, where one will not do anyway. */
  readonly steps: number;
}

function forecast({ climb, trend }: View, target: number = 0): Forecast {
  const ahead = climb.rungs.slice(climb.next);
  const nextCost = ahead[0].cost;
  if (typeof trend === "string") return { cost: Infinity, least: Infinity, nextCost, steps: 1 };
  const radii = ahead.map(({ size }) => trend.radius * (climb.rungs[climb.next - 1].size / size) ** climb.order);
  const enough = radii.findIndex((radius) => radius <= target);
  const cost = enough < 0 ? Infinity : ahead[enough].cost;
  return {
    cost,
    least: radii[radii.length - 1],
    nextCost,
    steps: enough > 1 || (enough < 0 && ahead.length > 1) ? 2 : 1,
  };
}

/** Solves the rungs side by side. Those that end before the deadline count, up to the first of a ladder that does not. */
async function climbRound(round: readonly Step[], session: Session, goal: Goal): Promise<void> {
  const byCost = round.toSorted((a, b) => a.rung.cost - b.rung.cost);
  const solves = new Map(
    byCost.map(({ rung }) => {
      const tasks = rung.cells.map((cell) => limited(taskOf(cell, estimateOf(cell)), goal));
      return [rung, untilDeadline(session.solveTasks(tasks), goal)];
    }),
  );
  await Promise.all(solves.values());
  for (const { climb, rung } of round) {
    const outcomes = await solves.get(rung);
    if (!outcomes || nextRung(climb) !== rung) continue;
    const { label } = climb.rule;
    const refused = outcomes.find(({ badInput }) => badInput);
    // A rule that reaches far into the tails can meet a ξ that a user's function rejects, but not at its first level.
    if (refused && climb.next === climb.first && isCentral(climb)) throw new InputError(refused.reason ?? "");
    const cells = outcomes.map((outcome, i) => ({
      ...outcome,
      quadrature: label,
      level: rung.level,
      replication: i + 1,
    }));
    const failure = cells.find(isIncomplete);
    const isRepeated = climb.cells.some(isIncomplete);
    // One failure may be chance, but a tree that takes too much memory or time is followed only by larger ones.
    if (failure && (failure.status !== "failed" || isRepeated))
      climb.ended = `${label} at level ${levelText(rung.level)} is ${failure.status}: ${failure.reason?.replace(/\.$/, "")}`;
    // The runs that did end are a biased sample of their level.
    climb.cells.push(...(failure ? cells.filter((cell) => !isOptimal(cell)) : cells));
    climb.next++;
  }
}

/** A solve on this thread cannot be stopped from outside, so it is told how long it has. */
function limited(task: Task, { deadline }: Goal): Task {
  if (!deadline) return task;
  const timeLimit = Math.max(deadline.secondsLeft(), 1e-3);
  return { ...task, timeLimit, job: { ...task.job, settings: { ...task.job.settings, timeLimit } } };
}

async function untilDeadline<Result>(work: Promise<Result>, { deadline }: Goal): Promise<Result | undefined> {
  try {
    return await work;
  } catch (error) {
    if (deadline?.signal.aborted && !(error instanceof InputError)) return undefined;
    throw error;
  }
}

function refuted(obstacle: string): Found {
  return { method: "no interval: the trees show no optimal value", obstacle };
}

function stopped(found: Found, obstacle: string): Found {
  return { ...found, obstacle };
}

/** Why no ladder goes further. */
function limitText(climbs: readonly Climb[], { reference }: Found): string {
  if (climbs.length === 0) return "no solver can hold even the smallest tree of this model, with two points a stage";
  // Gauss–Hermite's ladder ends long before the solvers' memory does.
  const limiting = climbs.filter(({ rule, ended }) => ended || rule.maker.name !== "gauss-hermite");
  const main =
    limiting.find(({ rule }) => rule.label === reference?.quadrature) ?? climbs.find(({ ended }) => ended) ?? climbs[0];
  if (main.ended) return main.ended;
  const last = main.rungs[main.rungs.length - 1].level;
  return `it would take trees of ${main.rule.label} beyond level ${levelText(last)}, which do not fit in the solvers' memory or would take hours`;
}

/** The solve on the exact tree of a finite law, where a solver can hold it. */
function ownTreeTask(study: Study, tolerance: number): { readonly task: Task; readonly cost: number } | undefined {
  const tree = ownTreeOf(study.problem);
  const method = tree && methodFor(study, tree, tolerance);
  if (!method) return undefined;
  const subject = subjectOf(study, method.settings);
  return { task: taskOf({ kind: "own-tree", ...subject }, estimateOn(subject, tree)), cost: method.cost };
}

function fromOwnTree(outcome: SolveOutcome, accuracy: number): Found {
  const { status, reason, value, lower = value, upper = value, firstStage, branching, gapScale = 0 } = outcome;
  if (outcome.badInput) throw new InputError(reason ?? "");
  const method = "the model's own tree, which is exact since its law is finite";
  const obstacle =
    status === "optimal" ? undefined : `the model's own tree is ${status}: ${reason?.replace(/\.$/, "")}`;
  if (lower === undefined || upper === undefined || status === "infeasible" || status === "unbounded")
    return { method, obstacle };
  const centre = (lower + upper) / 2;
  const uncertainty = (upper - lower) / 2 + DEFAULT_TOLERANCE * Math.max(gapScale, Math.abs(centre));
  const reference: EstimatedReference = {
    ...{ source: "estimate", value: centre, interval: [centre - uncertainty, centre + uncertainty], uncertainty },
    ...{ firstStage, quadrature: "own tree", levels: [branching], evidence: ["the model's own tree"] },
  };
  const reached = uncertainty / (gapScale > 1.001 * Math.abs(centre) ? 1000 * gapScale : Math.abs(centre) || 1);
  const isShort = reached > accuracy && "the solver gives no more digits";
  return { reference, method, accuracy: reached, obstacle: obstacle ?? (isShort || undefined) };
}
