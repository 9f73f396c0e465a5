// A search for the true optimum from start to end: its session, its deadline and its answer.
import { compact } from "../../store/compact.js";
import type { Study } from "../../study/study.js";
import type { RunOptions } from "../options.js";
import { resultsFolder } from "../publish.js";
import { Session } from "../session.js";
import type { Optimum, OptimumOptions } from "./request.js";
import { type Deadline, type Found, type Goal, searchOptimum } from "./search.js";

const DEFAULT_ACCURACY: number = 1e-3;
const MOST_JOURNALS: number = 16;
/** A timer holds no more milliseconds. */
const LONGEST_TIMER: number = 2 ** 31 - 1;

export async function optimumOf(study: Study, options: OptimumOptions & Pick<Goal, "onRound">): Promise<Optimum> {
  const { accuracy = DEFAULT_ACCURACY, timeLimit, onRound } = options;
  const start = performance.now();
  const seconds = (): number => (performance.now() - start) / 1000;
  const deadline: Deadline | undefined =
    timeLimit === undefined
      ? undefined
      : {
          signal: AbortSignal.timeout(Math.min(Math.ceil(1000 * timeLimit), LONGEST_TIMER)),
          seconds: timeLimit,
          secondsLeft: () => timeLimit - seconds(),
        };
  const signal = AbortSignal.any([options.signal ?? [], deadline?.signal ?? []].flat());
  const found = await inSession(study, { ...options, signal }, (session) =>
    searchOptimum({ ...study, timeLimit: undefined }, session, { accuracy, deadline, onRound }),
  );
  options.signal?.throwIfAborted();
  const { reference, method, obstacle } = found;
  const [low, high] = reference?.interval ?? [];
  return {
    ...{ reached: !obstacle, value: reference?.value, low, high, firstStage: reference?.firstStage ?? {} },
    ...{ method, seconds: seconds() },
    ...(obstacle && { reason: shortfallText(found, accuracy) }),
  };
}

/** A sentence on why the accuracy was not reached. */
export function shortfallText({ accuracy, obstacle }: Found, wanted: number): string {
  if (accuracy === undefined) return `There is no value: ${obstacle}.`;
  return `The accuracy is ${accuracy.toExponential(1)}, where ${wanted.toExponential()} was asked for: ${obstacle}.`;
}

/** Runs `work` on a session that stores its cells under the problem's name, apart from those of any study. */
export async function inSession<Result>(
  study: Study,
  options: Pick<RunOptions, "results" | "workers" | "signal" | "onProgress">,
  work: (session: Session) => Promise<Result>,
): Promise<Result> {
  const name = study.problem.definition.name.replace(/[^\p{L}\p{N}_-]+/gu, "-").slice(0, 60);
  // What depends on a problem object cannot be known again, so to store it would only fill the disk.
  const directory = study.document.origin && resultsFolder(`${name}.optimum`, options);
  const session = new Session(study, { ...options, directory });
  const result = await work(session).finally(() => session.close());
  if (directory) compact(directory, MOST_JOURNALS);
  return result;
}
