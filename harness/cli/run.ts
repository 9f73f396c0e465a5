import { InputError } from "../../src/input/error.js";
import { levelText } from "../../src/tree/level.js";
import { groupBy } from "../analysis/groups.js";
import { parseSbatch } from "../cluster/options.js";
import { isSought } from "../plan/plan.js";
import type { RunOptions } from "../run/options.js";
import { summaryText } from "../run/publish.js";
import { byCase, execute, type Prepared, prepare, skippedNotes } from "../run/run.js";
import { hasFailedPoint, isIncomplete } from "../store/outcome.js";
import { type CellResult, casesIn, type Stored } from "../store/results.js";
import { warningsOf } from "../study/study.js";
import { parametersIn } from "./cell.js";
import { planTable } from "./dry-run.js";
import { EXIT, type ExitCode } from "./exit.js";
import { interruptibly } from "./interrupt.js";
import { cellsText, duration, showProgress } from "./progress.js";
import { runOnSlurm } from "./slurm.js";

const MOST_REASONS_SHOWN: number = 5;

interface RunFlags extends Omit<RunOptions, "set"> {
  readonly set?: readonly string[];
  readonly dryRun?: boolean;
  readonly slurm?: boolean;
  readonly sbatch?: readonly string[];
}

export default async function run(paths: string[], given: RunFlags): Promise<ExitCode> {
  const flags = { ...given, set: parametersIn(given.set) };
  if (flags.sbatch && !flags.slurm) throw new InputError("--sbatch has no effect without --slurm.");
  if (flags.slurm && flags.shard !== undefined)
    throw new InputError("--slurm makes its own shards. For N of them, give --sbatch=--array=1-N in place of --shard.");
  const sbatch = parseSbatch(flags.sbatch ?? []);
  // Every study is checked before any cell runs.
  const studies: Prepared[] = [];
  for (const path of paths) {
    const prepared = await prepare(path, flags);
    const twin = studies.findIndex(({ directory }) => directory === prepared.directory);
    if (twin >= 0) throw new InputError(`${path}: name: ${paths[twin]} has this name too. Give each study its own.`);
    studies.push(prepared);
  }
  let code: ExitCode = EXIT.done;
  for (const [i, prepared] of studies.entries()) {
    console.error(headline(prepared));
    for (const warning of warningsOf(prepared.plan.suite.studies)) console.error(`Warning: ${warning}`);
    // A run tells of these at its end, together with the levels that its workers find unserved.
    if (flags.dryRun || flags.slurm)
      for (const note of byCase(prepared.manifest.cases, ({ study }) => skippedNotes(study)))
        console.error(`Warning: ${note}`);
    if (flags.slurm && runOnSlurm({ path: paths[i], prepared, flags, sbatch }, flags.dryRun)) continue;
    if (flags.dryRun) console.log(planTable(prepared));
    else if (!(await runOne(prepared, flags))) code = EXIT.incomplete;
  }
  return code;
}

function headline({ plan: { suite, cells }, entries, shard }: Prepared): string {
  const stored = cells.filter(({ key }) => entries.has(key)).length;
  const part = shard ? `, shard ${shard.index} of ${shard.count}` : "";
  const { length } = suite.studies;
  const cases = suite.several ? ` in ${length} ${length === 1 ? "case" : "cases"}` : "";
  return `${suite.name}${part}: ${cellsText(cells.length)}${cases}, ${stored} stored, ${cells.length - stored} to solve.`;
}

/** Whether every cell and point of a profile has an answer, and a reference that the study asks for was reached. */
async function runOne(prepared: Prepared, flags: RunOptions): Promise<boolean> {
  const start = performance.now();
  const progress = showProgress();
  const results = await interruptibly((signal) =>
    execute(prepared, { ...flags, signal, onProgress: progress.update }).finally(progress.stop),
  );
  // Those of the study's own files come first, and were shown before the run.
  const shown = warningsOf(prepared.plan.suite.studies).length;
  for (const warning of results.warnings.slice(shown)) console.error(`Warning: ${warning}`);
  console.log(summaryText(results.summary, results.stored));
  const incomplete = unanswered(prepared, results.stored);
  explain(incomplete);
  console.error(`Solved ${cellsText(results.solved)} in ${duration((performance.now() - start) / 1000)}.`);
  console.error(`Results: ${results.directory}`);
  if (results.report) console.error(`Report:  ${results.report}`);
  const { plan, store } = prepared;
  const isShort = plan.others.some((task) => isSought(task) && !store.holds(task.key));
  return (
    incomplete.length === 0 && !isShort && !casesIn(results.stored).some(({ cells }) => cells.some(hasFailedPoint))
  );
}

interface Unanswered {
  readonly cell: CellResult;
  readonly label?: string;
}

/** The folder of a shard may hold the cells of others too. */
function unanswered({ plan, shard }: Prepared, stored: Stored): Unanswered[] {
  const all = casesIn(stored).flatMap(({ label, cells }, place) =>
    cells.filter(isIncomplete).map((cell) => ({ cell, label, place })),
  );
  if (!shard || all.length === 0) return all;
  const own = new Set(
    plan.cells.map(({ job }) => `${job.problem.address} ${job.replication} ${job.level} ${job.rule.label}`),
  );
  return all.filter(({ cell, place }) => own.has(`${place} ${cell.replication} ${cell.level} ${cell.quadrature}`));
}

/** One line for each distinct reason. */
function explain(cells: readonly Unanswered[]): void {
  const groups = groupBy(cells, ({ cell }) => `${cell.status}: ${cell.reason}`);
  for (const [cause, [{ cell, label }, ...more]] of [...groups].slice(0, MOST_REASONS_SHOWN)) {
    const place = label === undefined ? "" : ` in the case ${JSON.stringify(label)}`;
    const others = more.length > 0 ? ` and ${more.length} more` : "";
    console.error(`${cell.quadrature} at level ${levelText(cell.level)}${place}${others}: ${cause}`);
  }
  if (groups.size > MOST_REASONS_SHOWN) console.error("results.csv has the reasons of the other cells.");
}
