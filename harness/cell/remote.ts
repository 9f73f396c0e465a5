// How a job reaches a worker. Functions cannot be sent, so each worker loads the study for itself, and a job travels
// with the addresses of its problem and its rule in place of the things themselves.
import { digestOf } from "../input/digest.js";
import type { Outcome } from "../store/outcome.js";
import type { Origin } from "../study/document.js";
import type { StudyProblem } from "../study/problem.js";
import { ruleFor, type StudyRule } from "../study/rules.js";
import { type Overrides, openSuite } from "../study/study.js";
import type { Cell, Job } from "./cell.js";
import { keyOf } from "./keys.js";
import { perform } from "./perform.js";

export interface WorkerSetup {
  readonly origin: Origin;
  readonly overrides: Overrides;
}

export interface SentJob extends Pick<Job, "kind" | "settings">, Partial<Pick<Cell, "level" | "replication">> {
  readonly key: string;
  readonly problem: StudyProblem["address"];
  readonly rule?: StudyRule["address"];
}

/** A worker keeps the compiled models of so many cases. */
const MOST_PROBLEMS: number = 64;

export function sent(job: Job, key: string): SentJob {
  // The key comes first: V8 gives each literal that starts with a spread and adds a field a hidden class of its own, and
  // over a long run those make the heap grow.
  return { key, ...job, problem: job.problem.address, rule: "rule" in job ? job.rule.address : undefined };
}

/** The pool calls this once on each thread. What it returns makes a job ready to run. */
export default async function serve(setup: WorkerSetup): Promise<(job: SentJob) => Promise<() => Promise<Outcome>>> {
  const suite = await openSuite(setup.origin, setup.overrides);
  const problems = new Map<number, StudyProblem>();
  const rules = new Map<string, StudyRule>();

  async function problemAt(address: number): Promise<StudyProblem> {
    const problem = problems.get(address) ?? (await suite.load(address)).problem;
    if (problems.size === MOST_PROBLEMS) problems.clear();
    problems.set(address, problem);
    return problem;
  }

  async function ruleAt(address: StudyRule["address"]): Promise<StudyRule> {
    if (typeof address === "number") return suite.rules[address];
    const name = digestOf(address);
    const rule = rules.get(name) ?? (await ruleFor(address, suite.document));
    rules.set(name, rule);
    return rule;
  }

  return async ({ key, problem, rule, ...rest }) => {
    const found = { problem: await problemAt(problem), ...(rule !== undefined && { rule: await ruleAt(rule) }) };
    const job = Object.assign(rest, found) as Job;
    if (keyOf(job) === key) return () => perform(job);
    throw new Error(
      "its model is not the same each time that it is built, or a file or package that it uses has changed",
    );
  };
}
