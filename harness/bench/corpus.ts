import { existsSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { problems } from "../../src/problems/problems.js";
import { builtPath } from "../installation.js";

/** An entry of the public test data's values.json. */
export interface KnownValue {
  readonly instance: string;
  readonly stoch: string;
  readonly value: number;
  readonly relativeTolerance: number;
}

/** A path into the public test data, for the tests and the benchmark. */
export function corpusPath(...steps: string[]): string {
  const corpus = resolve(process.env.EPICONV_CORPUS ?? "../shared/data");
  if (!existsSync(corpus)) throw new Error("Set EPICONV_CORPUS to the folder of the public test data.");
  return join(corpus, ...steps);
}

/** The last four are too large for a test. */
export function knownValues(): { readonly small: KnownValue[]; readonly large: KnownValue[] } {
  const all: KnownValue[] = JSON.parse(readFileSync(corpusPath("smps", "values.json"), "utf8"));
  return { small: all.slice(0, -4), large: all.slice(-4) };
}

/** A model of many stages, and its true optimum as it was computed without epiconv. */
export interface KnownOptimum {
  readonly model: string;
  readonly parameters: Readonly<Record<string, number>>;
  readonly value: number;
}

export function longHorizonValues(model: string): KnownOptimum[] {
  const all: KnownOptimum[] = JSON.parse(readFileSync(corpusPath("long-horizon-values.json"), "utf8"));
  return all.filter((known) => known.model === model);
}

/** The model and its parameters, as the command line takes them. */
export function problemWords({ model, parameters }: KnownOptimum): string[] {
  const problem = model in problems ? model : builtPath("..", "studies", "models", `${model}.ts`);
  return [problem, ...Object.entries(parameters).flatMap(([name, value]) => ["--set", `${name}=${value}`])];
}
