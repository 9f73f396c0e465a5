import { levelText } from "../../src/tree/level.js";
import { countText, significant } from "../report/text/numbers.js";
import { tabulate } from "../report/text/tables.js";
import { plainTable } from "../report/text/terminal.js";
import { type Branching, findBranching } from "../run/optimum/branching.js";
import { inSession } from "../run/optimum/optimum.js";
import type { RunOptions } from "../run/options.js";
import { type CellFlags, printFields, studyOfCell } from "./cell.js";
import { EXIT, type ExitCode } from "./exit.js";
import { interruptibly } from "./interrupt.js";
import { showProgress } from "./progress.js";

interface Flags extends Pick<CellFlags, "set" | "quadrature" | "seed">, Pick<RunOptions, "workers" | "results"> {
  readonly nodes: number;
  readonly json?: boolean;
}

export default async function branching(target: string, flags: Flags): Promise<ExitCode> {
  const { set, quadrature, seed } = flags;
  const study = await studyOfCell(target, { set, quadrature, seed, level: 1 });
  const progress = showProgress();
  const found = await interruptibly((signal) =>
    inSession(study, { ...flags, signal, onProgress: progress.update }, (session) =>
      findBranching(study, flags.nodes, session),
    ).finally(progress.stop),
  );
  if (typeof found === "string") {
    console.error(found);
    return EXIT.incomplete;
  }
  const { level, nodes, stages, advice } = found;
  if (flags.json) console.log(JSON.stringify({ level, nodes, stages }, undefined, 2));
  else printBranching(found, study.rules[0].label);
  if (advice) console.error(advice);
  return EXIT.done;
}

function printBranching({ level, nodes, stages, even, errors }: Branching, quadrature: string): void {
  if (even) {
    const table = tabulate(stages, [
      ["stage", "number", ({ stage }) => String(stage)],
      [`share of the error at ${levelText(even.level)}`, "number", ({ share }) => `${(100 * share).toFixed(1)}%`],
      ["points", "number", ({ stage }) => countText(level[stage - 1])],
    ]);
    console.log(`${plainTable(table)}\n`);
  }
  const [own, evenError] = errors?.map((error) => significant(error, 2)) ?? [];
  const against = even && `${levelText(even.level)} with ${countText(even.nodes)} nodes`;
  printFields([
    ["quadrature", even ? quadrature : "none: the law's own tree"],
    ["level", levelText(level)],
    ["nodes", countText(nodes)],
    ["error", errors && `about ${own}, against ${evenError} at ${against}`],
  ]);
}
