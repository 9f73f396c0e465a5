import { InputError, isInputError } from "../input/error.js";
import { unknownName } from "../input/unknown-name.js";
import type { Model } from "../model/template.js";
import { sumOf } from "../numerics/sums.js";
import type { Discretization, Shape } from "../tree/discretization.js";
import { hasIntegers, programSize } from "./extensive/program.js";
import { couplingsOf } from "./interior-point/storage/footprint.js";
import { canSweep } from "./nested/memory.js";
import type { SolverName } from "./solution.js";
import { solvers } from "./solvers.js";

export interface Choice {
  readonly name: SolverName;
  /** An estimate of the bytes that the solve needs, the fallback included; 0 if it is too large to start. */
  readonly memory: number;
  /** The reason, if no solver that applies has the capacity. */
  readonly tooLarge?: string;
  /** The solver that `auto` turns to if this one fails. */
  readonly fallback?: SolverName;
  /** What to add to the reason of a failure, where another solver applies but is too large to be the fallback. */
  readonly advice?: string;
}

/**
 * Jobs are sized by the estimate, which has to cover the fallback. So that may need only this much more than the first solver.
 * Its code is not counted, as every worker is allowed room for that.
 */
const FALLBACK_SHARE: number = 1.5;
const FALLBACK_BYTES: number = 2 ** 27;

/** The solver for a cell. It depends on nothing but its arguments, so all machines agree. */
export function chooseSolver(
  model: Model,
  discretization: Discretization,
  requested: string,
  tolerance?: number,
): Choice {
  const { planned } = discretization;
  const applicable = applicableSolvers(model, discretization, requested, tolerance);
  const fitting = applicable.filter((name) => fits(name, model, planned));
  // Unfolding would serve a model that looks further back than the state, but only at the coarsest levels.
  const needsNested = planned.graph && requested === "auto" && (discretization.onGrid || fitting.length === 0);
  if (needsNested && !applicable.includes("nested") && !hasIntegers(model))
    throw new InputError(
      `"${model.name}" cannot be solved on a recombining tree: ${solvers.nested.refusal(model, discretization)}.`,
    );
  if (fitting.length === 0)
    return { name: applicable[0], memory: 0, tooLarge: spellTooLarge(model, discretization, applicable[0]) };
  const [name, second] = fitting;
  const own = solvers[name].memory(model, planned);
  const memory = own + (solvers[name].codeMemory?.(model, planned) ?? 0);
  // Being less accurate, the nested solver is no fallback.
  if (second === undefined || second === "nested") return { name, memory };
  const needed = solvers[second].memory(model, planned);
  // Where `nested` goes first only to save time, the cell must not be lost for it.
  if (needed <= FALLBACK_SHARE * own + FALLBACK_BYTES || (name === "nested" && !planned.graph))
    return { name, memory: Math.max(memory, needed), fallback: second };
  return {
    name,
    memory,
    advice: `The ${second} solver may do better, but needs an estimated ${Math.ceil(needed / 2 ** 20)} MiB: ask for it by name.`,
  };
}

/** Whether the solver applies and has the capacity. */
export function canTake(name: SolverName, model: Model, discretization: Discretization): boolean {
  return solvers[name].refusal(model, discretization) === undefined && fits(name, model, discretization.planned);
}

function fits(name: SolverName, model: Model, shape: Shape): boolean {
  return solvers[name].memory(model, shape) <= solvers[name].capacity;
}

/** In entries of the matrix. Up to here `extensive` takes milliseconds, and ends on an exact vertex. */
const SMALL_PROGRAM: number = 3000;
/** From here on, `tree` spends a good part of a second on planning and compiling its kernels. */
const LARGE_TEMPLATES: number = 500;
/** The copies of large templates that a tree needs for that to pay. The benchmark `smps` measures both sides of it. */
const BREAK_EVEN_COPIES: number = 10;
/** Up to here the Hessian on the links costs no more than the templates do. */
const MANY_LINKS: number = 150;

/** In nodes. Up to here a recombining tree is solved unfolded, which takes little time and gives the most digits. */
const SMALL_UNFOLDING: number = 10_000;

/** The order in which `auto` tries the solvers. */
function preference(model: Model, shape: Shape, tolerance?: number): SolverName[] {
  if (shape.graph ? sumOf(shape.counts) > SMALL_UNFOLDING : suitsSweeps(model, shape, tolerance))
    return ["nested", "tree", "extensive"];
  return suitsSimplex(model, shape) ? ["extensive", "tree", "nested"] : ["tree", "extensive", "nested"];
}

/** From this horizon on, a tree that fits has so few points a stage that its own error dwarfs the gap of `nested`. */
const LONG_HORIZON: number = 6;
/** In variables and rows. Up to here `tree` takes a few seconds at most, and gives twice the digits of the sweeps. */
const QUICK_PROGRAM: number = 4e6;
/** What a term other than a square counts as. It is evaluated in JavaScript, and makes for more iterations. */
const TERM_ENTRIES: number = 10;
/** In the variables of a stage. With more, the dense simplex method of the sweeps can be the slower. */
const NARROW_STAGE: number = 30;
/** A tighter tolerance is taken as a wish for digits. */
const SWEEP_TOLERANCE: number = 1e-5;

function suitsSweeps(model: Model, shape: Shape, tolerance: number = SWEEP_TOLERANCE): boolean {
  const entries = model.stages.map(({ variables, rows, convex }, k) => {
    const terms = [...convex, ...rows.flatMap((row) => row.convex)].filter((term) => term.function.kind !== "square");
    return shape.counts[k] * (variables.length + rows.length + TERM_ENTRIES * terms.length);
  });
  return (
    tolerance >= SWEEP_TOLERANCE &&
    shape.branching.filter((points) => points > 1).length >= LONG_HORIZON &&
    sumOf(entries) > QUICK_PROGRAM &&
    model.stages.every(({ variables }) => variables.length <= NARROW_STAGE) &&
    canSweep(model, shape)
  );
}

function suitsSimplex(model: Model, shape: Shape): boolean {
  const { counts } = shape;
  const { stages, process } = model;
  if (stages.some(({ convex, rows }) => convex.length > 0 || rows.some((row) => row.convex.length > 0))) return false;
  const once = counts.map(() => 1);
  const [templates, whole] = [once, counts].map((copies) => programSize(model, copies).nonzeros);
  if (templates >= LARGE_TEMPLATES && whole <= BREAK_EVEN_COPIES * (templates + denseEntries(model, shape)))
    return true;
  const isFiniteAt = (k: number): boolean => {
    const { finite, dimension } = process.transition(k);
    return finite !== undefined || dimension === 0;
  };
  return whole + counts[counts.length - 1] <= SMALL_PROGRAM && stages.slice(1).every((_, i) => isFiniteAt(i + 1));
}

/** The entries that the kernels of `tree` have beyond those of the templates, where many variables link two stages. */
function denseEntries(model: Model, shape: Shape): number {
  return couplingsOf(model, shape).reduce(
    (sum, { links, hessianEntries, combinedEntries }) =>
      sum + combinedEntries + (links > MANY_LINKS ? hessianEntries : 0),
    0,
  );
}

function applicableSolvers(
  model: Model,
  discretization: Discretization,
  requested: string,
  tolerance?: number,
): SolverName[] {
  if (requested !== "auto" && !Object.hasOwn(solvers, requested)) {
    throw new InputError(unknownName("solver", requested, ["auto", ...Object.keys(solvers)]));
  }
  const candidates =
    requested === "auto" ? preference(model, discretization.planned, tolerance) : [requested as SolverName];
  const refusals = candidates.map((name) => solvers[name].refusal(model, discretization));
  const applicable = candidates.filter((_, i) => refusals[i] === undefined);
  if (applicable.length > 0) return applicable;
  throw new InputError(
    candidates.map((name, i) => `The ${name} solver cannot take "${model.name}": ${refusals[i]}.`).join(" "),
  );
}

function spellTooLarge(model: Model, discretization: Discretization, name: SolverName): string {
  const { planned } = discretization;
  const gibibytes = (bytes: number): string => `${spellCount(bytes / 2 ** 30)} GiB`;
  const other = preference(model, planned).find((each) => canTake(each, model, discretization));
  const unfolds = planned.graph !== undefined && name !== "nested";
  const tree = planned.graph
    ? `A recombining tree of ${spellCount(planned.nodes)} nodes${unfolds ? `, unfolded to ${spellCount(sumOf(planned.counts))},` : ""}`
    : `A tree of ${spellCount(planned.nodes)} nodes`;
  const refusal = unfolds && solvers.nested.refusal(model, discretization);
  return [
    `${tree} needs an estimated ${gibibytes(solvers[name].memory(model, planned))} in the ${name} solver, ` +
      `whose limit is ${gibibytes(solvers[name].capacity)}.`,
    refusal && `The nested solver, which does not unfold it, cannot take the model: ${refusal}.`,
    `Try ${other ? `the ${other} solver, ` : ""}a lower level, or ${planned.graph ? "fewer `states`" : "fewer points at the later stages"}.`,
    !other &&
      wouldRecombine(model, discretization) &&
      "A recombining tree would fit: give the rule `tree: recombining`, or on the command line the option tree=recombining.",
  ]
    .filter(Boolean)
    .join(" ");
}

function wouldRecombine(model: Model, { recombined }: Discretization): boolean {
  try {
    return recombined !== undefined && canTake("nested", model, recombined());
  } catch (error) {
    if (isInputError(error)) return false;
    throw error;
  }
}

function spellCount(count: number): string {
  // A count that overflows can also come out as ∞ × 0.
  if (!Number.isFinite(count)) return "1e+308 or more";
  return count < 1e12 ? count.toLocaleString("en-US", { maximumFractionDigits: 1 }) : count.toExponential(1);
}
