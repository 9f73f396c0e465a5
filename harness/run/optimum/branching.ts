// How to spend a budget of nodes over the stages. Each pilot takes the rule at one stage, and a fixed and good rule at all
// others, so that what changes in the value is that stage's error alone.
import { grouped } from "../../../src/input/counts.js";
import { InputError, isInputError } from "../../../src/input/error.js";
import { DEFAULT_TOLERANCE } from "../../../src/solve/gap.js";
import {
  allocate,
  countNodes,
  evenLevel,
  fitStageErrors,
  forecastError,
  type StageChoices,
  type StageEvidence,
} from "../../../src/statistics/allocation.js";
import { quadratureTrees } from "../../../src/tree/discretize.js";
import { backgroundRule } from "../../../src/tree/isolate.js";
import { levelText } from "../../../src/tree/level.js";
import { isOptimal } from "../../analysis/levels.js";
import { type Cell, cellOf, discretizeCell, ownTreeOf } from "../../cell/cell.js";
import { isIncomplete } from "../../store/outcome.js";
import type { CellResult } from "../../store/results.js";
import type { Study } from "../../study/study.js";
import type { Session } from "../session.js";
import { dimensionsOf, hasMemory, methodFor } from "./ladders.js";

export interface Branching {
  readonly level: readonly number[];
  readonly nodes: number;
  /** Each stage's part of the error at the `even` level. */
  readonly stages: readonly { readonly stage: number; readonly share: number }[];
  /** The finest level within the budget that has the same ν at every stage. Absent where the law's own tree fits. */
  readonly even?: { readonly level: readonly number[]; readonly nodes: number };
  /** The errors that the pilots forecast for `level` and for `even`, unless the pilots were too poor to give their size. */
  readonly errors?: readonly [number, number];
  /** A sentence on a better use of the budget than any level of a product tree. */
  readonly advice?: string;
}

/** The runs of a randomized rule in each pilot. Over a stage's pilots they give its error within about a fifth. */
const RUNS: number = 8;
/** The counts that are tried at a stage, as far as the rule has them. Above 1, only the last four are. */
const PILOT_POINTS: readonly number[] = [1, 2, 4, 8, 16, 32, 64];
/** What the other stages may cost a pilot, in the units of `methodFor`. */
const PILOT_COST: number = 1.5e5;
/** The most points for each outcome of a finite law. They add no nodes, and bring the weights nearer to the true odds. */
const POINTS_PER_OUTCOME: number = 256;
/** A recombining tree's arcs grow as ν², so more points than this are not advised, whatever its nodes. */
const FINEST_RECOMBINING: number = 256;
/** Their error falls steadily only along the powers of two. */
const SEQUENCES: RegExp = /^(sobol|niederreiter|halton|faure)\b/;

/** The best level for the study's first rule, or a sentence on why the pilots gave none. */
export async function findBranching(study: Study, nodes: number, session: Session): Promise<Branching | string> {
  const [rule] = study.rules;
  const { quadrature, kind, randomized } = rule.maker;
  if (!quadrature || kind !== "product") {
    const hint = kind === "recombining" && recombiningText(study, nodes);
    throw new InputError(
      `${rule.label} is no quadrature on a product tree, which is what a budget is spent on.` +
        (hint ? ` A recombining tree saves no nodes by fewer points at later stages. ${hint}` : ""),
      ["--quadrature"],
    );
  }
  const dimensions = dimensionsOf(study);
  const { name, process } = study.problem.definition;
  if (!dimensions.some((dimension) => dimension > 0))
    throw new InputError(`"${name}" has no random stage, so there is nothing to branch.`);
  const own = ownTreeOf(study.problem)?.planned;
  if (own && own.nodes <= nodes)
    return {
      ...{ level: own.branching, nodes: own.nodes, stages: dimensions.map((_, i) => ({ stage: i + 1, share: 0 })) },
      advice:
        "The law is finite, and its own tree fits the budget and has no error. Solve with no quadrature and no level.",
    };
  const options = dimensions.map((dimension, i): StageChoices => {
    const outcomes = process.transition(i + 1).finite?.size;
    if (!outcomes) return { choices: choicesOf(study, dimension, Math.max(nodes, 64)) };
    return {
      choices: choicesOf(study, dimension, Math.max(Math.min(nodes, outcomes) * POINTS_PER_OUTCOME, 64)),
      outcomes,
    };
  });
  const choices = options.map((stage) => stage.choices);
  refuseSmallBudget(options, nodes, rule.label);

  const pilotCounts = choices.map((counts, i) => (dimensions[i] > 0 ? pilotCountsAmong(counts, dimensions[i]) : []));
  const design = pilotDesign(study, dimensions);
  if (!design) return "No solver can hold the pilot trees of this model.";
  const { pilotAt, richness } = design;
  const solved = await Promise.all(
    pilotCounts.map(async (counts, i) => {
      if (counts.length === 0) return undefined;
      const runs = (points: number): Cell[] =>
        Array.from({ length: randomized ? RUNS : 1 }, (_, run) => pilotAt(i + 1, points, run + 1));
      const [fine, ...coarse] = await session.solve([pilotAt(i + 1), ...counts.flatMap(runs)]);
      return { fine, coarse };
    }),
  );
  const all = solved.flatMap((each) => (each ? [each.fine, ...each.coarse] : []));
  const lacking = solved.find((each) => each && !isOptimal(each.fine))?.fine ?? all.find(isIncomplete);
  if (lacking) return `The pilot tree of level ${levelText(lacking.level)} is ${lacking.status}: ${lacking.reason}`;

  const evidence = solved.map((each, i): StageEvidence => {
    const runsAt = (points: number): CellResult[] =>
      each?.coarse.filter(({ level }) => (level as number[])[i] === points) ?? [];
    // A count whose trees have no optimum, as where too few points leave an arbitrage, is no choice.
    const barred = pilotCounts[i].findLast((points) => !runsAt(points).every(isOptimal)) ?? 0;
    const pilots = pilotCounts[i]
      .filter((points) => points > barred)
      .map((points) => ({ points, errors: runsAt(points).map(({ value = 0 }) => value - (each?.fine.value ?? 0)) }));
    const least = barred > 0 ? (pilots[0]?.points ?? Infinity) : 0;
    return {
      ...options[i],
      pilots,
      choices: choices[i].filter((points) => points >= least),
      axes: isGrid(choices[i]) ? dimensions[i] : 1,
    };
  });
  const hopeless = evidence.findIndex((each) => each.choices.length === 0);
  if (hopeless >= 0) return `No pilot tree of ${rule.label} at stage ${hopeless + 1} has an optimum.`;
  refuseSmallBudget(evidence, nodes, `${rule.label}, where coarser trees have no optimum,`);

  const gaps = all.map(({ lower = 0, upper = 0, gapScale = 0 }) =>
    Math.max(upper - lower, DEFAULT_TOLERANCE * gapScale),
  );
  const stages = fitStageErrors(evidence, 4 * gaps.reduce((most, gap) => Math.max(most, gap), 0));
  const [level, even] = [allocate(stages, nodes), evenLevel(stages, nodes)];
  const { error, shares } = forecastError(stages, even);
  // A decision before a stage with one point sees that stage's outcome, which is the larger error where it can be avoided.
  const unbranched = level.filter((points, i) => points === 1 && shares[i] > 0).length;
  const hint = unbranched > 0 && hasMemory(study) && recombiningText(study, nodes);
  return {
    ...{ level, nodes: countNodes(stages, level), stages: shares.map((share, i) => ({ stage: i + 1, share })) },
    even: { level: even, nodes: countNodes(stages, even) },
    // Errors that are each measured with all other stages certain do not add up to that of the whole.
    ...(richness > 1 && { errors: [forecastError(stages, level).error, error] }),
    ...(hint && { advice: `This level leaves ${unbranched} of the random stages with one outcome. ${hint}` }),
  };
}

/** A sentence on the finest recombining tree of the study's first rule within the budget, if one branches at all. */
function recombiningText(study: Study, nodes: number): string | undefined {
  const [rule] = study.rules;
  const { quadrature, states } = rule.maker;
  if (!quadrature) return undefined;
  const maker = quadratureTrees(quadrature, "recombining", states);
  try {
    const level = choicesOf(study, Math.max(...dimensionsOf(study)), Math.min(nodes, FINEST_RECOMBINING)).findLast(
      (points) => points > 1 && discretizeCell(cellOf(study, { ...rule, maker }, points)).planned.nodes <= nodes,
    );
    return level ? `With tree=recombining, the budget gives every stage ${level} points.` : undefined;
  } catch (error) {
    // The process remembers too much to recombine.
    if (isInputError(error)) return undefined;
    throw error;
  }
}

function refuseSmallBudget(stages: readonly StageChoices[], nodes: number, rule: string): void {
  const level = stages.map(({ choices }) => choices[0]);
  const least = countNodes(stages, level);
  if (least > nodes)
    throw new InputError(
      `${grouped(nodes)} is too few for a horizon of ${level.length}. The least tree of ${rule} has the level ${levelText(level)}, and ${grouped(least)} nodes.`,
      ["--nodes"],
    );
}

/** The counts up to `most` that the rule uses in full: all small ones, and larger ones about 3% apart. */
function choicesOf({ rules: [{ maker, label }] }: Study, dimension: number, most: number): number[] {
  if (dimension === 0) return [1];
  const choices = new Set<number>();
  let refusal: InputError | undefined;
  for (let count = 1; count <= most; count = SEQUENCES.test(maker.name) ? 2 * count : Math.ceil(1.03 * count)) {
    try {
      choices.add(maker.quadrature?.size(count, dimension) ?? count);
    } catch (error) {
      if (!isInputError(error)) throw error;
      refusal ??= error;
    }
  }
  if (choices.size === 0)
    throw new InputError(`${label} has no level to choose from: ${refusal?.reason}`, ["--quadrature"]);
  return [...choices].sort((a, b) => a - b);
}

/** In several dimensions a grid has only the counts m^d, and so none of 2 or 3. */
function isGrid(choices: readonly number[]): boolean {
  return choices[0] === 1 && choices[1] > 3;
}

function pilotCountsAmong(choices: readonly number[], dimension: number): number[] {
  if (isGrid(choices)) return choices.slice(0, 5).filter((count, i) => i < 3 || count <= 256);
  const wanted = PILOT_POINTS.filter((points) => points <= (dimension > 1 ? 64 : 16));
  const counts = [...new Set(wanted.map((points) => choices.find((count) => count >= points) ?? choices[0]))];
  return counts.filter((count, i) => count === 1 || i >= counts.length - 4 || i < 3);
}

interface PilotDesign {
  /** The cell with the rule's `points` at one stage; with no `points`, a far finer background rule stands there too. */
  pilotAt(stage: number, points?: number, replication?: number): Cell;
  /** The points on an axis at the other stages. */
  readonly richness: number;
}

/** The other stages get as many points as is cheap. A decision's worth depends on what is still uncertain after it. */
function pilotDesign(study: Study, dimensions: readonly number[]): PilotDesign | undefined {
  const first = dimensions.findIndex((dimension) => dimension > 0) + 1;
  const designs = [8, 6, 4, 3, 2, 1].map((richness) => {
    const cellAt = (stage: number, points?: number, replication: number = 1): Cell => {
      const level = dimensions.map((dimension, i) => {
        const { count, fine } = backgroundRule(dimension);
        return i + 1 === stage ? (points ?? fine) : count(richness);
      });
      const isolated = points === undefined ? 0 : stage;
      return cellOf(study, study.rules[0], level, replication, { isolated, timeLimit: undefined });
    };
    // Cuts on a process with memory take too long for so many solves.
    const method = methodFor(study, discretizeCell(cellAt(first)), 1e-6, !hasMemory(study));
    const pilotAt: PilotDesign["pilotAt"] = (...place) => {
      const cell = cellAt(...place);
      return { ...cell, settings: { ...cell.settings, ...method?.settings } };
    };
    return { design: { pilotAt, richness }, cost: method?.cost ?? Infinity };
  });
  const affordable = designs.find(({ cost }, i) => cost <= PILOT_COST * (i < 4 ? 1 : 10));
  const last = designs[designs.length - 1];
  return affordable?.design ?? (last.cost < Infinity ? last.design : undefined);
}
