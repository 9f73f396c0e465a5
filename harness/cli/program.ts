// `--help` waits for whatever this file imports, so it imports none of the commands and none of the mathematics.
import { Command, Option } from "commander";
import { packageVersion } from "../installation.js";
import { FORMATS, THEME_NAMES } from "../study/settings/report.js";
import { EXIT, type ExitCode } from "./exit.js";
import { count, integer, level, listOf, positive, repeated } from "./flags.js";

/** The default export of a command's file. It takes the command's arguments and then its flags. */
type Action = (...argumentsAndFlags: never[]) => unknown;

export const program: Command = new Command("epiconv")
  .description("Convergence studies of multistage stochastic programs discretized by integration quadratures")
  .version(packageVersion())
  .exitOverride();

function command(name: string, description: string, load: () => Promise<{ default: Action }>): Command {
  return program
    .command(name)
    .description(description)
    .action(async (...given: unknown[]) => {
      const { default: action } = await load();
      process.exitCode = ((await action(...(given as never[]))) as ExitCode | undefined) ?? EXIT.done;
    });
}

const results: Option = new Option("--results <dir>", "the folder of stored results").default("results");
const reports: Option = new Option("--reports <dir>", "the folder of reports").default("reports");
const workers: Option = new Option("--workers <N>", "threads (default: one for each core)").argParser(count);
const noReport: Option = new Option("--no-report", "write no report");
const set: Option = new Option(
  "--set <key=value>",
  "a parameter of the problem, as JSON or a bare word; repeatable",
).argParser(repeated);
const json: Option = new Option("--json", "print JSON");

function withSolver(declared: Command): Command {
  return declared
    .option("--solver <name>", "auto, or one of `epiconv list solvers`")
    .option("--tolerance <gap>", "the relative gap at which a solve stops", positive)
    .option("--time-limit <seconds>", "the most time for one cell", positive);
}

/** What was likely meant by an unknown flag that resembles no other. */
function adviceOn(error: string): string {
  if (/unknown option '--tree[='].*\n$/.test(error))
    return "The kind of tree is an option of the rule, as in --quadrature quantizer:tree=recombining.\n";
  return /unknown option .*\n$/.test(error) ? "A parameter of the problem is given as --set KEY=VALUE.\n" : "";
}

function withProblem(declared: Command): Command {
  return declared
    .configureOutput({ outputError: (text, write) => write(text + adviceOn(text)) })
    .argument("<problem>", "a built-in problem's name, a study, a module, or a file in SMPS or StochOptFormat")
    .addOption(set);
}

function withSearch(declared: Command): Command {
  return declared
    .option("--seed <S>", "the seed of a randomized rule (default: a study's own, or 1)", integer)
    .addOption(workers)
    .addOption(results)
    .addOption(json);
}

function withCell(declared: Command): Command {
  return withProblem(declared)
    .option("--quadrature <rule>", "such as sobol:randomize=owen, or a file (default: a study's first rule, or sobol)")
    .option("--tree-file <file>", "a tree to take in place of a rule's: a table of nodes or of scenarios")
    .option("--level <N>", "the points at each stage: 16, or 16x8x8 (default: the problem's own tree)", level)
    .option("--seed <S>", "the seed of a randomized rule (default: a study's own, or 1)", integer);
}

function withBaseline(declared: Command): Command {
  return declared
    .argument("<study>", "a study's file")
    .option("--baseline <file>", "the record (default: baseline.json in the study's folder of results)")
    .addOption(results)
    .addOption(workers)
    .option("--seed <S>", "a seed in place of the study's own", integer);
}

function withPoints(declared: Command): Command {
  return declared
    .argument("<rule>", "a built-in rule such as sobol:randomize=owen, a file of points, or a module")
    .option("--level <N>", "the number of points (default for a file: all)", count)
    .option("--dimension <D>", "the number of coordinates (default: 1, or all of a file)", count)
    .option("--seed <S>", "the seed of a randomized rule (default: 1)", integer)
    .option("--raw", "as the textbooks print it: origin included, not centred");
}

withSolver(command("run", "solve the missing cells, and write results and a report", () => import("./run.js")))
  .argument("<study...>", "a study's file, in YAML, JSON, TypeScript or JavaScript")
  .addOption(results)
  .addOption(reports)
  .addOption(workers)
  .addOption(noReport)
  .addOption(set)
  .option("--force", "solve stored cells again")
  .option("--dry-run", "show the cells, their size and what is stored, and do nothing")
  .option("--shard <I/N>", "solve only the I-th of N parts of the grid, counted from 1")
  .option("--slurm", "submit the missing cells as a job array; with --dry-run, print its script")
  .option("--sbatch <options>", 'options for sbatch, such as "--time=4:00:00 --array=1-100"; repeatable', repeated);

withSearch(
  withProblem(command("optimum", "find the optimal value under the true process", () => import("./optimum.js")))
    .option("--accuracy <A>", "the radius of the 95% interval, as a share of the value (default: 1e-3)", positive)
    .option("--time-limit <seconds>", "the most time for the whole search", positive),
);

withSearch(
  withProblem(command("branching", "spend a budget of nodes over the stages", () => import("./branching.js")))
    .requiredOption("--nodes <N>", "the most nodes that the tree may have", count)
    .option("--quadrature <rule>", "such as midpoint (default: a study's first rule, or sobol)"),
);

command("report", "write the report again, from stored results alone", () => import("./report.js"))
  .argument("<study...>", "a study's file, its name, or its folder of results")
  .addOption(results)
  .addOption(reports)
  .option("--format <list>", `the files for each chart (default: ${FORMATS.join(",")})`, listOf(FORMATS))
  .addOption(new Option("--theme <name>", "the size and colours of the charts").choices(THEME_NAMES));

command("merge", "join results that were made elsewhere", () => import("./merge.js"))
  .argument("<dir...>", "a study's folder of results, or a folder of such")
  .option("--results <dir>", "the folder to add them to", "results");

command("claims", "test the paper's claims", () => import("./claims.js"))
  .argument("[id...]", "the claims to test (default: all)")
  .option("--seed <S>", "the seed of the random experiments (default: 1)", integer)
  .addOption(results)
  .addOption(reports)
  .addOption(workers)
  .addOption(noReport)
  .addOption(json);

withBaseline(command("baseline", "record the quality of a study's rules", () => import("./baseline.js")));

withBaseline(command("check", "fail if a rule is worse than its record", () => import("./check.js")))
  .option("--junit <file>", "also write JUnit XML")
  .option("--markdown <file>", "also write a summary for a pull request")
  .option("--reports <dir>", "the folder of reports, for the chart", "reports")
  .option("--no-report", "draw no chart");

withSolver(withCell(command("solve", "solve one cell", () => import("./solve.js"))))
  .option("--log", "print each iteration and each retry to standard error")
  .addOption(json);

withCell(command("export", "write one cell as MPS or SMPS, or its tree as CSV", () => import("./export.js")))
  .addOption(
    new Option("--format <name>", "by default as the ending of --out says, or mps").choices(["mps", "smps", "csv"]),
  )
  .option("--out <path>", "a file, a folder, or the stem of SMPS files (default: standard output)");

withPoints(command("points", "print a rule's points as CSV", () => import("./points.js")));

withPoints(command("quality", "measure a rule's discrepancies", () => import("./quality.js"))).addOption(json);

command("list", "show what is built in, with its parameters", () => import("./list.js")).argument(
  "[table]",
  "problems, processes, quadratures, trees, solvers or fields (default: all)",
);

command("init", "write study.ts with a model of your own, ready to run", () => import("./init.js")).argument(
  "[dir]",
  "the folder to write it in (default: this one)",
);
