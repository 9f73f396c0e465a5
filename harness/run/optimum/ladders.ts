// The rules, kinds of tree, levels and solvers among which the search for the true optimum chooses, and what each costs.
// All of it follows from the model alone, so that every machine makes the same choices.

import { isInputError } from "../../../src/input/error.js";
import { sumOf } from "../../../src/numerics/sums.js";
import { regularityOf, stageDimensions } from "../../../src/process/process.js";
import { canTake, chooseSolver } from "../../../src/solve/choice.js";
import type { Discretization, Level, TreeKind } from "../../../src/tree/discretization.js";
import { type Cell, type CellSettings, cellOf, discretizeCell } from "../../cell/cell.js";
import { ruleFor, type StudyRule } from "../../study/rules.js";
import type { Study } from "../../study/study.js";

/** One level of a ladder. */
export interface Rung {
  readonly level: Level;
  /** ν, or for a grid the points on an axis. */
  readonly size: number;
  /** One for each replication. */
  readonly cells: readonly Cell[];
  /** Of all of them, in variables and rows of a tree: a million take about a second. */
  readonly cost: number;
}

/** A rule on a kind of tree, with its levels up to the last that a solver can hold. */
export interface Ladder {
  readonly rule: StudyRule;
  /** The power of the size by which its error is expected to fall. */
  readonly order: number;
  readonly rungs: readonly Rung[];
}

interface Family {
  readonly name: string;
  readonly order: number;
  readonly sizes: readonly number[];
  /** Whether a size counts the points on each axis. */
  readonly isGrid: boolean;
}

/** Enough for the spread of a level to be known within a factor of two. */
export const REPLICATIONS: number = 8;
/** Past this many dimensions, a grid has too few points on an axis. */
const MOST_GRID_DIMENSIONS: number = 5;

const DOUBLINGS: readonly number[] = Array.from({ length: 21 }, (_, i) => 2 ** (i + 1));
const HALF_STEPS: readonly number[] = DOUBLINGS.flatMap((size) => [size, 1.5 * size]);
/**
 * The same paces, with no factor common to neighbours. Grids whose sizes share a factor share borders between their
 * points, and a kink near such a border gives them all the same error. Over a recombining tree's states that averages out.
 */
const COPRIME_DOUBLINGS: readonly number[] = DOUBLINGS.map((size, i) => size + (i % 2));
const COPRIME_HALF_STEPS: readonly number[] = DOUBLINGS.flatMap((size) => [size, Math.floor(Math.SQRT2 * size) | 1]);

/**
 * The quantizer's error is a clean power law, which extrapolates well. Gauss–Hermite is far quicker on a smooth model,
 * and reaches the tails that can make a model infeasible. Scrambled Sobol serves any dimension and any law.
 */
function familiesFor(dimensions: readonly number[], isSmooth: boolean, kind: TreeKind): Family[] {
  const [widest, total] = [Math.max(...dimensions), sumOf(dimensions)];
  // Where doubling the size multiplies the cost by more than four, the steps are smaller.
  const growth = kind === "product" ? total : 2 * widest;
  const [whole, half] = kind === "product" ? [COPRIME_DOUBLINGS, COPRIME_HALF_STEPS] : [DOUBLINGS, HALF_STEPS];
  const steps = growth > 4 ? [2, 3, 4, 5, 6, ...half.slice(4)] : growth > 2 ? half : whole;
  const grids = [
    { name: "quantizer", order: 2, sizes: steps.filter((size) => size <= 2 ** 16), isGrid: true },
    { name: "gauss-hermite", order: 1, sizes: steps.filter((size) => size <= 65), isGrid: true },
  ];
  const sobol = { name: "sobol:randomize=owen", order: 0.75, sizes: DOUBLINGS, isGrid: false };
  if (widest > MOST_GRID_DIMENSIONS || kind === "resampled") return [sobol];
  return kind === "product" || widest > 2 || !isSmooth ? [...grids, sobol] : grids;
}

/** The ladders that can be climbed for the study's problem. `tolerance` is for the solver that gives a bracket. */
export async function laddersFor(study: Study, tolerance: number): Promise<Ladder[]> {
  const { process, horizon } = study.problem.definition;
  const dimensions = dimensionsOf(study);
  const isSmooth = regularityOf(process, horizon)?.holds !== false;

  async function laddersOn(tree: TreeKind, mayUseCuts: boolean): Promise<Ladder[]> {
    const ladders: Ladder[] = [];
    for (const { name, order, sizes, isGrid } of familiesFor(dimensions, isSmooth, tree)) {
      const rule = await ruleFor({ name, tree }, study.document);
      const rungs: Rung[] = [];
      for (const size of sizes) {
        const counts = dimensions.map((dimension) => (isGrid ? size ** dimension : size));
        const level = counts.every((count) => count === counts[0]) ? counts[0] : counts;
        const rung = rungAt(study, rule, level, tolerance, { mayUseCuts });
        if (!rung) break;
        rungs.push({ ...rung, size });
      }
      if (rungs.length > 0) ladders.push({ rule, order, rungs });
    }
    return ladders;
  }

  const recombining = hasMemory(study) ? await laddersOn("recombining", true) : [];
  // With memory, cuts on a product tree have the state as a further argument, and close their gap far more slowly.
  const product = await laddersOn("product", !recombining.some(({ rungs }) => rungs.length > 4));
  // Fresh points at every node average out the spread of the later stages, which in several dimensions is most of the
  // error. The product tree of the same rule is then of use only where cuts take it to finer levels.
  const isWide = Math.max(...dimensions) > 1 && dimensions.filter((dimension) => dimension > 0).length > 1;
  const resampled = (isWide ? await laddersOn("resampled", false) : []).filter(({ rungs }) => rungs.length > 3);
  const isOutdone = ({ rule, rungs }: Ladder): boolean =>
    rule.maker.randomized && resampled.some((other) => other.rungs.length >= rungs.length);
  return [...product.filter((ladder) => !isOutdone(ladder)), ...resampled, ...recombining];
}

export function hasMemory({ problem: { definition } }: Study): boolean {
  return definition.process.initial.state.length > 0 && definition.horizon > 1;
}

export function dimensionsOf({ problem: { definition } }: Study): number[] {
  return stageDimensions(definition.process, definition.horizon);
}

/** The cells of a level. Nothing if the rule, the kind of tree or the solvers cannot serve it. */
export function rungAt(
  study: Study,
  rule: StudyRule,
  level: Level,
  tolerance: number,
  { mayUseCuts = true, far }: { readonly mayUseCuts?: boolean; readonly far?: CellSettings["far"] } = {},
): Omit<Rung, "size"> | undefined {
  let method: Method | undefined;
  try {
    method = methodFor(study, discretizeCell(cellOf(study, rule, level, 1, { far })), tolerance, mayUseCuts);
  } catch (error) {
    if (!isInputError(error)) throw error;
  }
  if (!method) return undefined;
  const { settings, cost } = method;
  const runs = rule.maker.randomized ? REPLICATIONS : 1;
  const cells = Array.from({ length: runs }, (_, i) => cellOf(study, rule, level, i + 1, { ...settings, far }));
  return { level, cells, cost: runs * cost };
}

/** How to solve a tree, and what that costs. */
export interface Method {
  readonly settings: Partial<CellSettings>;
  readonly cost: number;
}

/** What any solve costs, however small its tree. */
const LEAST_COST: number = 3000;
/** What `nested` spends on an outcome of a stage, against what `tree` spends on a node; and on an arc, for each stage. */
const OUTCOME_COST: number = 30;
const ARC_COST: number = 1;
/** The same where a stage has smooth terms or takes several numbers from the one before, and needs many more cuts. */
const HARD_OUTCOME_COST: number = 2000;
/** About an hour. */
const MOST_COST: number = 3e9;

/** The cheaper of solving the whole tree and solving by cuts. Nothing if no solver can hold the tree. */
export function methodFor(
  { problem: { model } }: Study,
  discretization: Discretization,
  tolerance: number,
  mayUseCuts: boolean = true,
): Method | undefined {
  const { counts, branching, graph } = discretization.planned;
  const sizes = model.stages.map(({ variables, rows }) => 1 + variables.length + rows.length);
  const plain = { profile: undefined, evaluate: undefined };
  const methods: Method[] = [];
  const whole = (["tree", "extensive"] as const).find((name) => canTake(name, model, discretization));
  if (whole) {
    const solver = chooseSolver(model, discretization, "auto").name === "nested" ? whole : "auto";
    const cost = sizes.reduce((sum, size, k) => sum + size * counts[k], 0) * (whole === "tree" ? 1 : 30);
    methods.push({ settings: { ...plain, solver, tolerance: undefined }, cost });
  }
  if (mayUseCuts && canTake("nested", model, discretization)) {
    const links = model.stages.map(({ rows }) => rows.filter(({ parent }) => parent.length > 0).length);
    const isLinked = Math.max(...links) + (graph ? 0 : model.process.initial.state.length) > 1;
    const isCurved = model.stages.some(
      ({ convex, rows }) => convex.length > 0 || rows.some((row) => row.convex.length > 0),
    );
    const costs = branching.map((points, i) => {
      const [outcomes, arcs] = graph ? [graph.outcomes[i + 1], graph.arcs[i + 1]] : [points, 0];
      return outcomes * sizes[i + 1] * (isLinked || isCurved ? HARD_OUTCOME_COST : OUTCOME_COST) + arcs * ARC_COST;
    });
    // The whole tree gives more digits, so cuts have to be clearly the cheaper.
    const cost = 10 * LEAST_COST + sumOf(costs);
    methods.push({ settings: { ...plain, solver: "nested", tolerance }, cost });
  }
  const [cheapest] = methods.sort((a, b) => a.cost - b.cost);
  return cheapest && cheapest.cost <= MOST_COST ? { ...cheapest, cost: LEAST_COST + cheapest.cost } : undefined;
}
