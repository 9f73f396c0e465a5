import * as z from "zod";
import { create, lookUp } from "../../src/input/catalogue.js";
import { InputError, within } from "../../src/input/error.js";
import { validate } from "../../src/input/validate.js";
import { compile } from "../../src/model/compile.js";
import { defineProblem, type Problem } from "../../src/model/problem.js";
import type { Model } from "../../src/model/template.js";
import { problems } from "../../src/problems/problems.js";
import { digestOf, isRecord } from "../input/digest.js";
import { blamingUser, isScript } from "../input/modules/load.js";
import { isProblemFile, loadProblem } from "../input/problems/load.js";
import { behaviourOf, hasFunctionsOfXi } from "./behaviour.js";
import { identityOf, type StudyDocument } from "./document.js";
import { makeFromModule } from "./own-module.js";

export interface MadeProblem {
  readonly definition: Problem;
  readonly model: Model;
  /** With a built-in's defaults filled in. */
  readonly parameters: Readonly<Record<string, unknown>>;
  /** Stands for all that the problem is made from: parameters, code and data. */
  readonly digest: string;
  /** Of a user's problem: the same, but of the texts alone, so that every machine and version agrees on it. */
  readonly sourceDigest?: string;
  /** The files of a problem in SMPS or StochOptFormat. */
  readonly paths?: readonly string[];
  /** The parameters that its module does not seem to read. */
  readonly unread?: readonly string[];
  /** What the user should know about its files. */
  readonly warnings?: readonly string[];
}

export interface StudyProblem extends MadeProblem {
  /** How a worker finds it: its place among the study's cases. */
  readonly address: number;
}

type Fields = Readonly<Record<string, unknown>>;

/** Makes and compiles the study's `problem`. `changes` replace parameters of the same name. */
export async function resolveProblem(choice: unknown, changes: Fields, document: StudyDocument): Promise<MadeProblem> {
  if (isProblem(choice)) return inline(choice, changes, document);
  const fields = typeof choice === "string" ? { name: choice } : choice;
  if (isRecord(fields) && fields.module !== undefined) return fromModule({ ...fields, ...changes }, document);
  if (isRecord(fields) && isProblemFile(fields)) return fromFiles({ ...fields, ...changes }, document);
  if (isRecord(fields) && fields.name !== undefined) return builtIn({ ...fields, ...changes }, document);
  throw new InputError(
    `${choice === undefined ? "missing; " : ""}expected { name, …parameters } for a built-in problem, ` +
      `{ module, …parameters } for a file of your own, or { smps } or { sof } with a path. ` +
      `Built in: ${Object.keys(problems).join(", ")}.`,
  );
}

function isProblem(value: unknown): value is Problem {
  return typeof value === "object" && value !== null && "stage" in value && typeof value.stage === "function";
}

function builtIn({ name: given, ...chosen }: Fields, document: StudyDocument): MadeProblem {
  const name = within(["name"], () => validate(z.string(), given));
  if (/\.\w|[/\\]/.test(name)) {
    const field = isScript(name) ? "module" : /\.json(\.gz)?$|\.sof$/i.test(name) ? "sof" : "smps";
    throw new InputError(`a file is not given by its path alone. Write { ${field}: ${JSON.stringify(name)} }.`);
  }
  const row = within(["name"], () => lookUp("problem", problems, name));
  const definition = create<Problem>("problem", problems, name, chosen);
  const parameters = validate(row.parameters, chosen) as Fields;
  return {
    definition,
    model: compile(definition),
    parameters,
    digest: digestOf([name, identityOf(parameters, document)]),
  };
}

function fromFiles(fields: Fields, { directory, snapshot }: StudyDocument): MadeProblem {
  const { problem, content, ...rest } = loadProblem(fields, directory, snapshot);
  const digest = digestOf(content);
  return { ...rest, definition: problem, digest, sourceDigest: digest };
}

async function fromModule(fields: Fields, document: StudyDocument): Promise<MadeProblem> {
  const { module: path, ...parameters } = fields;
  const { made, madeFrom, unread, pending, ...found } = await makeFromModule(
    fields,
    document,
    async (exported, watched, files) => {
      if (isProblem(exported)) refuseParameters(parameters, `${path} exports a problem, not a function of parameters`);
      const definition = typeof exported === "function" ? await exported(watched, files) : exported;
      if (!isProblem(definition)) {
        const wanted = "a problem made by `defineProblem`, or a function (parameters, files) that returns one";
        throw new InputError(`the default export of ${path} must be ${wanted}.`, ["module"]);
      }
      const model = compile(defineProblem(definition));
      return { definition, model, behaviour: behaviourOf(model) };
    },
  );
  const { definition, model, behaviour } = made;
  const sourceDigest = digestOf(madeFrom);
  const skipped = pending.length > 0 && !definition.exact && !hasFunctionsOfXi(model) ? pending : [];
  const warnings = [
    ...found.warnings,
    ...skipped.map(
      (name) => `${path} reads "${name}" only in a branch that it has not taken, so it may have no effect.`,
    ),
  ];
  return { definition, model, parameters, warnings, unread, sourceDigest, digest: digestOf([sourceDigest, behaviour]) };
}

async function inline(definition: Problem, changes: Fields, document: StudyDocument): Promise<MadeProblem> {
  refuseParameters(changes, "the study defines its problem in code");
  const model = await blamingUser(document.snapshot, async () => compile(defineProblem(definition)));
  const [behaviour, sourceDigest] = [behaviourOf(model), document.codeDigest()];
  return { definition, model, parameters: {}, sourceDigest, digest: digestOf([sourceDigest, behaviour]) };
}

function refuseParameters(parameters: Fields, why: string): void {
  const [name] = Object.keys(parameters);
  if (name !== undefined) throw new InputError(`this parameter would have no effect: ${why}.`, [name]);
}
