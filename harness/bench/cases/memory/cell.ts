// Solves one cell in a process of its own, and prints its estimate beside what the process has gained.
import { create } from "../../../../src/input/catalogue.js";
import { compile } from "../../../../src/model/compile.js";
import { problems } from "../../../../src/problems/problems.js";
import { chooseSolver, solveModel } from "../../../../src/solve/solve.js";
import { requestedDiscretization, type TreeOptions } from "../../../../src/tree/request.js";
import { MODELS, type Sizes } from "./models.js";

export type Request = readonly [solver: string, problem: string, sizes: Sizes, tree: TreeOptions];

export interface Usage {
  readonly status: string;
  /** Both in bytes. */
  readonly estimate: number;
  readonly growth: number;
}

const [asked, name, sizes, tree]: Request = JSON.parse(process.argv[2]);

async function measure(): Promise<Usage> {
  const problem = MODELS[name]?.(sizes) ?? create("problem", problems, name, sizes);
  const [model, discretization] = [compile(problem), requestedDiscretization(problem, tree)];
  const estimate = chooseSolver(model, discretization, asked).memory;
  const before = process.memoryUsage.rss();
  const { status } = await solveModel(model, discretization, { solver: asked });
  const growth = 1024 * process.resourceUsage().maxRSS - before;
  return { status, estimate, growth };
}

console.log(JSON.stringify(await measure()));
