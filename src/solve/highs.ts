import type { Highs, HighsCallbackMap, Model as HighsModel, ModelData, OptionValue } from "highs";
import { messageOf } from "../input/error.js";
import { neverStop } from "./solver.js";

export type HighsOptions = Readonly<Record<string, OptionValue>>;

/** What a run of HiGHS claims. Only `stopped` can be taken on trust. */
export type Verdict = "optimal" | "infeasible" | "unbounded" | "stopped" | "unknown";

/** Far tighter than the defaults, which are too loose for a value good to 1e-8. */
const OPTIONS: HighsOptions = {
  output_flag: false,
  primal_feasibility_tolerance: 1e-9,
  dual_feasibility_tolerance: 1e-9,
  mip_feasibility_tolerance: 1e-9,
  small_matrix_value: 1e-12,
};

let instance: Promise<Highs> | undefined;

/** This thread's HiGHS, loaded on first use. */
export function loadHighs(): Promise<Highs> {
  instance ??= import("highs").then((module) => {
    const load = module.default as unknown as (options: object) => Promise<Highs>;
    return load({ print: (): void => undefined, printErr: (): void => undefined });
  });
  return instance;
}

/** Hands `use` a HiGHS model of `data`, and frees it afterwards. */
export function withModel<Result>(
  highs: Highs,
  data: ModelData,
  options: HighsOptions,
  use: (model: HighsModel) => Result,
): Result {
  const model = highs.createModel();
  try {
    model.options.set({ ...OPTIONS, ...options });
    model.passModel(data);
    const result = use(model);
    model.dispose();
    return result;
  } catch (error) {
    // A trap or a C++ exception leaves the WebAssembly heap in an unknown state, so the next solve gets a new one.
    if (error instanceof highs.errors.HighsError) model.dispose();
    else instance = undefined;
    // This is all that Emscripten says of an allocation that fails.
    if (messageOf(error).startsWith("Aborted("))
      throw new Error("HiGHS aborted, as it does when it runs out of memory");
    throw error;
  }
}

/** Runs the model until it is solved or `shouldStop` says so. */
export function run(highs: Highs, model: HighsModel, shouldStop: () => boolean = neverStop): Verdict {
  const { modelStatus, callbackType } = highs.constants;
  const poll = (event: { interrupt(): void }): undefined => {
    if (shouldStop()) event.interrupt();
  };
  const callbacks: HighsCallbackMap = {
    [callbackType.simplexInterrupt]: poll,
    [callbackType.ipmInterrupt]: poll,
    [callbackType.mipInterrupt]: poll,
  };
  if (shouldStop()) return "stopped";
  try {
    // A callback at every simplex iteration can triple the time of a solve.
    model.run(shouldStop === neverStop ? undefined : callbacks);
  } catch (error) {
    if (error instanceof highs.errors.HighsError) return "unknown";
    throw error;
  }
  switch (model.getModelStatus()) {
    case modelStatus.optimal:
      return "optimal";
    case modelStatus.infeasible:
      return "infeasible";
    case modelStatus.unbounded:
    case modelStatus.unboundedOrInfeasible:
      return "unbounded";
    case modelStatus.interrupted:
    case modelStatus.solutionLimit:
      return "stopped";
    default:
      return "unknown";
  }
}
