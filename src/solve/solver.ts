import type { Model } from "../model/template.js";
import type { Discretization, Shape } from "../tree/discretization.js";
import type { Diagnostics, Solution } from "./solution.js";

/** The `shouldStop` of a solve with no time limit. A solver for which polling is dear can tell it from any other. */
export const neverStop = (): boolean => false;

export interface Settings {
  /** The gap at which to stop, relative to the value or, where that is near 0, to the size of the costs. */
  readonly tolerance?: number;
  /** Polled often. Once it is true the solver answers `time-limit`, with the bounds that it has. */
  readonly shouldStop: () => boolean;
  /** Called when the tree and the matrices are built and the solve proper begins. */
  readonly onBuilt: () => void;
  /** Gets a line for each iteration, and for each retry with its cause. It changes no result. */
  readonly log?: (line: string) => void;
}

/** A path of the process up to some stage k: ξ_0, …, ξ_k, and the process's state after stage k. */
export interface History {
  readonly xi: readonly Float64Array[];
  readonly state: Float64Array;
}

/** Every variable of stage k ≥ 1, in the template's order, given those of stage k − 1; or why there is no decision. */
export type Policy = (
  k: number,
  previous: Float64Array,
  history: History,
) => Float64Array | "infeasible" | "unbounded" | "failed";

/** What a solver finds for the model as compiled, a minimization. No number in it is NaN. */
export interface Answer
  extends Pick<Solution, "status" | "reason" | "value" | "lower" | "upper" | "bound">,
    Diagnostics {
  /** Every variable of stage 0, in the template's order. */
  readonly root?: Float64Array;
  /** From a solver that can decide at nodes outside its tree. It starts from `root`. */
  readonly policy?: Policy;
}

/** A method for SP(P^ν). An extension point: its table is `solvers`. */
export interface Solver {
  readonly description: string;
  /** Why the solver cannot take this model with this kind of tree, at any size; nothing if it can. */
  refusal(model: Model, discretization: Discretization): string | undefined;
  /** An estimate of the bytes that a solve needs, its tree included. */
  memory(model: Model, shape: Shape): number;
  /** What loading and compiling the solver's own code adds to that, once in a thread. */
  codeMemory?(model: Model, shape: Shape): number;
  /** The most `memory` that it takes on. It is fixed, so that all machines agree on what is `too-large`. */
  readonly capacity: number;
  /** Loads what the solver needs, so that a caller can keep that off the clock of the first cell. */
  prepare?(): Promise<unknown>;
  /** Called only with what it does not refuse and has the capacity for. Infeasible and unbounded are answers. */
  solve(model: Model, discretization: Discretization, settings: Settings): Promise<Answer>;
}
