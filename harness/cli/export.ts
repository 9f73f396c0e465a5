import { existsSync, realpathSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import { plainName } from "../../src/formats/export/cards.js";
import { checkWritable } from "../../src/formats/export/cell.js";
import { graphTable, treeTable } from "../../src/formats/export/csv.js";
import { equivalentOf } from "../../src/formats/export/mps.js";
import { isStagewise, smpsOf } from "../../src/formats/export/smps.js";
import { InputError } from "../../src/input/error.js";
import type { Model } from "../../src/model/template.js";
import { sumOf } from "../../src/numerics/sums.js";
import { widthOf } from "../../src/process/process.js";
import { fillSlots } from "../../src/solve/slots.js";
import type { Discretization } from "../../src/tree/discretization.js";
import { cellOf, discretizeCell, ownTreeOf } from "../cell/cell.js";
import { printLines, writeLines } from "../input/problems/write.js";
import type { Study } from "../study/study.js";
import { asksOwnTree, type CellFlags, studyOfCell } from "./cell.js";
import { EXIT, type ExitCode } from "./exit.js";

type Format = "mps" | "smps" | "csv";

interface ExportFlags extends CellFlags {
  readonly format?: Format;
  readonly out?: string;
}

const SMPS_ENDING: RegExp = /\.(cor|core|tim|time|sto|stoch|smps)$/i;
/** The most numbers that the nodes of an exported cell may hold in all. */
const MOST_NUMBERS: number = 2 ** 28;

export default async function exportCell(target: string, flags: ExportFlags): Promise<ExitCode> {
  const { out } = flags;
  const format =
    flags.format ?? (SMPS_ENDING.test(out ?? "") ? "smps" : /\.csv(\.gz)?$/i.test(out ?? "") ? "csv" : "mps");
  if (format === "smps" && out === undefined) throw new InputError("SMPS is three files. Give their stem with --out.");
  const study = await studyOfCell(target, flags);
  const { model } = study.problem;
  if (format !== "csv") checkWritable(model, format === "mps" ? "MPS" : "SMPS");
  const discretization = discretizationOf(study, flags);
  const stagewise = format === "smps" && isStagewise(model, discretization);
  if (!(numbersIn(model, discretization, format, stagewise) <= MOST_NUMBERS)) {
    const { nodes, counts, graph } = discretization.planned;
    const unfolded = sumOf(counts);
    console.error(
      graph && format !== "csv"
        ? `too-large: ${format.toUpperCase()} needs the recombining tree unfolded, to as many as ${Math.min(unfolded, Number.MAX_VALUE).toPrecision(3)} nodes. ` +
            "Export it with --format csv, or take a shorter horizon or a lower level."
        : `too-large: a tree of ${nodes.toPrecision(3)} nodes is too large to export. Take a lower level.`,
    );
    return EXIT.incomplete;
  }
  const texts = textsOf(model, discretization, format, stagewise);
  // SCIP reads the three files through a fourth that lists them.
  if (format === "smps" && out && /\.smps$/i.test(out))
    texts.smps = Object.keys(texts).map((ending) => `${basename(pathOf(out, ending, format, model))}\n`);
  for (const warning of discretization.warnings()) console.error(`Warning: ${warning}`);
  if (format === "mps" && model.sense === "maximize")
    console.error("The problem is a maximization. The file minimizes, so its optimum is minus the problem's value.");
  if (out === undefined) await printLines(Object.values(texts)[0]);
  else {
    const files = new Map(Object.entries(texts).map(([ending, lines]) => [pathOf(out, ending, format, model), lines]));
    refuseOverwriting([...files.keys()], [target, ...(study.problem.paths ?? [])]);
    await writeLines(files);
    console.error(`Wrote ${[...files.keys()].join(", ")}.`);
  }
  return EXIT.done;
}

function discretizationOf(study: Study, flags: CellFlags): Discretization {
  if (!asksOwnTree(flags)) return discretizeCell(cellOf(study, study.rules[0], study.levels[0]));
  const own = ownTreeOf(study.problem);
  if (own) return own;
  throw new InputError(`the law of "${study.problem.definition.name}" is not finite. Give a level, such as --level 8.`);
}

function numbersIn(
  { stages, process }: Model,
  { planned }: Discretization,
  format: Format,
  stagewise: boolean,
): number {
  return stages.slice(1).reduce((sum, { variables, rows, slots }, i) => {
    const data = widthOf(process.transition(i + 1).fields) + process.initial.state.length + slots.length + 3;
    const program = format === "mps" ? variables.length + rows.length : 0;
    const lines = (format === "csv" && planned.graph?.arcs) || planned.counts;
    return sum + (stagewise ? planned.branching[i] : lines[i + 1]) * (data + program);
  }, 0);
}

/** The lines of each file, by its ending. */
function textsOf(
  model: Model,
  discretization: Discretization,
  format: Format,
  stagewise: boolean,
): Record<string, Iterable<string>> {
  const graph = format === "csv" && discretization.planned.graph && discretization.graph?.();
  if (graph) return { csv: graphTable(graph) };
  const tree = discretization.tree();
  if (format === "csv") return { csv: treeTable(tree) };
  const cell = { model, tree, slots: fillSlots(model, tree) };
  if (format === "mps") return { mps: equivalentOf(cell) };
  const { core, time, stoch } = smpsOf(cell, stagewise);
  return { cor: core, tim: time, sto: stoch };
}

/** In a folder, the files are named after the problem. */
function pathOf(out: string, ending: string, format: Format, { name }: Model): string {
  const isFolder = /[/\\]$/.test(out) || (existsSync(out) && statSync(out).isDirectory());
  if (isFolder) return join(out, `${plainName(name)}.${ending}`);
  return format === "smps" ? `${out.replace(SMPS_ENDING, "")}.${ending}` : out;
}

function refuseOverwriting(outputs: readonly string[], inputs: readonly string[]): void {
  const read = inputs.filter(existsSync).map((path) => realpathSync(path));
  const clash = outputs.find((path) => existsSync(path) && read.includes(realpathSync(path)));
  if (clash) throw new InputError(`${clash}: the problem was read from this file. Give --out another path.`);
}
