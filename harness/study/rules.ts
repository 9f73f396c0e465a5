import { resolve } from "node:path";
import * as z from "zod";
import { create, type Listing, lookUp } from "../../src/input/catalogue.js";
import { InputError, within } from "../../src/input/error.js";
import { unknownName } from "../../src/input/unknown-name.js";
import { validate } from "../../src/input/validate.js";
import { sumOf } from "../../src/numerics/sums.js";
import { stageDimensions } from "../../src/process/process.js";
import { countsOf, type Level, type TreeMaker, type TreeRequest } from "../../src/tree/discretization.js";
import { asMethod, isMethod, type Method, methods, parseMethod, treesOf } from "../../src/tree/methods.js";
import { digestOf, isPlainData, isRecord } from "../input/digest.js";
import { isScript } from "../input/modules/load.js";
import { fileQuadrature, pointFilesOf } from "../input/points/rule-file.js";
import { readerOf, remembered } from "../input/text.js";
import { fileTrees, treeFileName } from "../input/tree-file.js";
import type { StudyDocument } from "./document.js";
import { withinAsync } from "./field.js";
import { makeFromModule } from "./own-module.js";
import { ruleFields } from "./schema.js";
import type { RuleStyle } from "./settings/style.js";

/** An entry of a study's `quadratures`: a way of making trees, under a label. */
export interface StudyRule {
  readonly label: string;
  readonly maker: TreeMaker;
  /** A `file` has its path as the maker's name. `code` is the user's, from a module or the study itself. */
  readonly kind: "built-in" | "file" | "code";
  /** Its own, in place of the study's. */
  readonly levels?: readonly Level[];
  readonly style?: RuleStyle;
  /** Stands for the rule, its options and its code, but not for its files, which differ by cell. */
  readonly digest: string;
  /** Of the files that a tree is made from. It reads them, and throws an input error if one cannot serve. */
  fileDigests?(request: TreeRequest & { readonly level: Level; readonly replication: number }): string[];
  /** How a worker finds it: its place in the study's list, or else the entry that it is made from. */
  readonly address: number | string | Fields;
  /** What the user should know about its module. */
  readonly warnings?: readonly string[];
}

type Fields = Readonly<Record<string, unknown>>;
type Made = Pick<StudyRule, "kind" | "warnings"> & {
  readonly method: Method;
  readonly madeFrom?: unknown;
  readonly taken?: readonly string[];
};

/** Makes the study's `quadratures`. */
export async function resolveRules(choices: readonly unknown[], document: StudyDocument): Promise<StudyRule[]> {
  const rules: StudyRule[] = [];
  for (const [i, choice] of choices.entries()) {
    // Rules that the study defines in code may share a name, so their order among themselves tells them apart.
    const position = choices.slice(0, i).filter((earlier) => !isPlainData(earlier)).length;
    const rule = await withinAsync([i], () => resolveRule(choice, position, document));
    if (rules.some(({ label }) => label === rule.label))
      throw new InputError(`two rules are labelled ${JSON.stringify(rule.label)}. Give each its own \`label\`.`, [i]);
    rules.push({ ...rule, address: i });
  }
  return rules;
}

/** A rule that the study need not list. `choice` is plain data, written as an entry of `quadratures` is. */
export async function ruleFor(choice: string | Fields, document: StudyDocument): Promise<StudyRule> {
  return { ...(await resolveRule(choice, 0, document)), address: choice };
}

async function resolveRule(
  choice: unknown,
  position: number,
  document: StudyDocument,
): Promise<Omit<StudyRule, "address">> {
  const fields = typeof choice === "string" ? fieldsOf(choice) : choice;
  if (!isRecord(fields) && !isMethod(fields)) throw notARule();
  const { label: _label, tree: _tree, ...options } = fields as Fields;
  const { states: _states, levels: _levels, style: _style, ...rest } = options;
  if (rest.treeFile !== undefined && rest.module === undefined) {
    const { label, levels, style } = validate(ruleFields, fields);
    const made = treeFileRule(fields as Fields, document);
    return { ...made, label: label ?? made.maker.name, levels, style };
  }
  const {
    method,
    kind,
    madeFrom,
    warnings,
    taken = [],
  }: Made = isMethod(fields)
    ? { method: fields, kind: "code", madeFrom: document.codeDigest() }
    : await make(rest, document, Object.fromEntries(Object.entries(options).filter(([name]) => !(name in rest))));
  const left = Object.entries(fields).filter(([name]) => !taken.includes(name));
  const { label, tree, states, levels, style } = validate(ruleFields, Object.fromEntries(left));
  if (tree === "resampled" && kind === "file")
    throw new InputError("a resampled tree needs fresh points at every node, and a file has none.", ["tree"]);
  const { name } = method;
  const maker = treesOf(method, tree, states);
  return {
    label: label ?? spellingOf(maker),
    ...{ maker, kind, levels, style, warnings },
    digest: digestOf([kind, name, tree, states, madeFrom, isPlainData(choice) ? null : position]),
    ...(kind === "file" && { fileDigests: pointFileDigests(maker, document) }),
  };
}

function treeFileRule(
  fields: Fields,
  { directory, snapshot }: StudyDocument,
): Pick<StudyRule, "maker" | "kind" | "digest" | "fileDigests"> {
  checkFields(fields, ["treeFile"]);
  const stray = ["tree", "states"].find((field) => fields[field] !== undefined);
  if (stray) throw new InputError("a tree from a file is taken as it is.", [stray]);
  const read = readerOf(snapshot);
  const maker = within(["treeFile"], () => fileTrees(validate(z.string().min(1), fields.treeFile), directory, read));
  function fileDigests(request: TreeRequest): string[] {
    maker.discretize(request);
    return [digestOf(read(resolve(directory, treeFileName(maker.name, request))))];
  }
  return { maker, kind: "file", digest: digestOf(["tree file", maker.name]), fileDigests };
}

function pointFileDigests({ name, kind }: TreeMaker, { directory, snapshot }: StudyDocument): StudyRule["fileDigests"] {
  const read = readerOf(snapshot);
  const known = new Map<string, string>();
  return ({ process, horizon, level, replication }) => {
    const counts = countsOf(level, horizon);
    const dimensions = stageDimensions(process, counts.length);
    const whole = { counts: counts.slice(0, 1), dimensions: [sumOf(dimensions)] };
    const calls = kind === "fan" ? whole : { counts, dimensions };
    const paths = pointFilesOf(name, directory, { ...calls, replication }, read);
    return paths.map((path) => remembered(known, path, () => digestOf(read(path))));
  };
}

/** The default label, such as `monte-carlo:tree=fan` or `quantizer:tree=recombining,states.perPoint=8`. */
function spellingOf({ name, kind, states }: TreeMaker): string {
  if (kind === "product") return name;
  const counted = typeof states === "object" ? `,states.perPoint=${states.perPoint}` : `,states=${states}`;
  return `${name}${name.includes(":") ? "," : ":"}tree=${kind}${states === undefined ? "" : counted}`;
}

/** The fields that `spellingOf` spells, with the options in any order. */
function fieldsOf(spelling: string): Fields {
  const fields: Record<string, unknown> = {};
  const rest = spelling.replace(/[:,]\s*(tree|states|states\.perPoint)\s*=\s*([^:,]*)/g, (_, option, text) => {
    const value = Number.isNaN(Number.parseFloat(text)) ? text : Number(text);
    if (option === "states.perPoint") fields.states = { perPoint: value };
    else fields[option] = value;
    return "";
  });
  return { name: rest === spelling || rest.includes(":") ? rest : rest.replace(",", ":"), ...fields };
}

/** `shared` has those fields of every rule that a module gets in their place, if it reads options of such names. */
async function make(fields: Fields, document: StudyDocument, shared: Fields): Promise<Made> {
  const { directory, snapshot } = document;
  const text = (field: string): string => within([field], () => validate(z.string().min(1), fields[field]));
  if (fields.module !== undefined) {
    const { made, madeFrom, warnings, taken } = await makeFromModule(fields, document, asMethod, shared);
    return { method: made, kind: "code", madeFrom, warnings, taken };
  }
  if (fields.file !== undefined) {
    checkFields(fields, ["file"]);
    const method = within(["file"], () => fileQuadrature(text("file"), directory, readerOf(snapshot)));
    return { method, kind: "file" };
  }
  if (fields.name === undefined) throw notARule();
  const { name: _, ...options } = fields;
  const name = text("name");
  if (/^[^=]*(\.\w|[/\\])/.test(name)) {
    const field = isScript(name) ? "module" : "file";
    throw new InputError(`a file is not given by its path alone. Write { ${field}: ${JSON.stringify(name)} }.`);
  }
  if (Object.keys(options).length === 0) return { method: parseMethod(name), kind: "built-in" };
  const { parameters } = within(["name"], () => lookUp<Listing>("quadrature", methods, name));
  checkFields(options, ["name", ...Object.keys((parameters as z.ZodObject).shape)]);
  return { method: create<Method>("quadrature", methods, name, options), kind: "built-in" };
}

/** The choices that it offers include the fields that every rule takes. */
function checkFields(fields: Fields, own: readonly string[]): void {
  const valid = [...own, ...Object.keys(ruleFields.shape)];
  const stray = Object.keys(fields).find((field) => !valid.includes(field));
  if (stray !== undefined) throw new InputError(unknownName("field", stray, valid), [stray]);
}

function notARule(): InputError {
  return new InputError(
    `expected a rule's name, or a set of fields with one of name, file, treeFile and module. Built in: ${Object.keys(methods).join(", ")}.`,
  );
}
