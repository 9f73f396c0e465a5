import { parse } from "node:path";
import { type FieldPath, InputError, isInputError, within } from "../../src/input/error.js";
import { unknownName } from "../../src/input/unknown-name.js";
import { validate } from "../../src/input/validate.js";
import { firstStageNames } from "../../src/model/template.js";
import { countsOf, type Level } from "../../src/tree/discretization.js";
import { digestOf, isRecord } from "../input/digest.js";
import type { CaseName, CasesRecord, StudyRecord } from "../store/results.js";
import { behaviourOf } from "./behaviour.js";
import { type CaseChoice, type CaseList, caseListOf, inCase, listCases, ofCase } from "./cases.js";
import { type Origin, placed, readDocument, type StudyDocument } from "./document.js";
import { withinAsync } from "./field.js";
import { type MadeProblem, resolveProblem, type StudyProblem } from "./problem.js";
import { resolveRules, ruleFor, type StudyRule } from "./rules.js";
import { type Settings, type StudyFields, settingsSchema, studySchema } from "./schema.js";
import { checkVariables } from "./settings/charts.js";

/** What the caller puts in place of the study's own fields. Plain data. */
export interface Overrides extends Settings {
  readonly parameters?: Readonly<Record<string, unknown>>;
  readonly quadratures?: readonly unknown[];
  readonly levels?: readonly Level[];
  /** Leaves out `profile` and `evaluate`. */
  readonly solveOnly?: boolean;
}

/** A study of one problem, or one case of a study. It has been checked, its problem compiled and its rules made. */
export interface Study extends Pick<StudyRecord, "name" | "title" | "levels" | "replications" | "seed" | "solver"> {
  /** Present where it is one case of a study with `sweep` or `cases`. */
  readonly case?: CaseName;
  readonly problem: StudyProblem;
  readonly rules: readonly StudyRule[];
  /** For each rule, rising: its own levels, or else the case's, or else the study's. `levels` has them all. */
  readonly ruleLevels: readonly (readonly Level[])[];
  readonly charts?: StudyRecord["charts"];
  readonly tolerance?: number;
  readonly timeLimit?: number;
  /** The answer that the study gives, or else how it asks for one to be found. */
  readonly reference?: Extract<StudyFields["reference"], { value: number }>;
  readonly sought?: { readonly accuracy: number } | { readonly rule: StudyRule; readonly level: Level };
  readonly expect?: StudyFields["expect"];
  readonly profile?: StudyRecord["profile"];
  readonly evaluate?: StudyRecord["evaluate"];
  readonly document: StudyDocument;
  readonly overrides: Overrides;
}

/** All that one study file asks for: a `Study` for its problem, or for each of its cases. They share the rules. */
export interface Suite extends Pick<Study, "name" | "document" | "overrides"> {
  /** Present where it has `sweep` or `cases`. */
  readonly several?: CasesRecord;
  readonly studies: readonly Study[];
}

/** A suite whose problems are made on demand. */
export interface OpenSuite extends Omit<Suite, "studies">, Pick<Study, "rules"> {
  readonly count: number;
  load(index: number): Promise<Study>;
}

const MOST_CELLS: number = 1_000_000;
/** A run holds the compiled model of each. */
const MOST_CASES: number = 100_000;

export async function loadSuite(origin: Origin, overrides: Overrides = {}): Promise<Suite> {
  const { count, load, rules: _, ...suite } = await openSuite(origin, overrides);
  const studies: Study[] = [];
  while (studies.length < count) studies.push(await load(studies.length));
  const variables = [...new Set(studies.flatMap(({ problem }) => firstStageNames(problem.model)))];
  await placed(suite.document, () => {
    checkVariables(studies[0].charts, variables);
    checkSweepTakesEffect(studies, suite.several?.swept ?? []);
  });
  return { ...suite, studies };
}

/** A module declares no parameters. One that it does not seem to read is refused if a second value changes nothing. */
function checkSweepTakesEffect(studies: readonly Study[], swept: CasesRecord["swept"]): void {
  let stride = 1;
  for (const { name, values } of swept.toReversed()) {
    for (const [i, { case: own, problem }] of studies.entries()) {
      if (values.length === 1 || own?.parameters[name] !== values[0] || !problem.unread?.includes(name)) continue;
      const [one, other] = [problem, studies[i + stride].problem].map(({ model }) => digestOf(behaviourOf(model)));
      if (one !== other) continue;
      const warning = problem.warnings?.find((text) => text.includes(`"${name}"`)) ?? "";
      throw ofCase(own, new InputError(`a second value gives the same model. ${warning}`, ["sweep", name]));
    }
    stride *= values.length;
  }
}

/** The study's only problem, or its first case. */
export async function loadStudy(origin: Origin, overrides: Overrides = {}): Promise<Study> {
  return (await openSuite(origin, overrides)).load(0);
}

export async function openSuite(origin: Origin, overrides: Overrides = {}): Promise<OpenSuite> {
  const settings = withoutBlanks(validate(settingsSchema, overrides));
  const written = await readDocument(origin);
  const isReplaced = ([field]: FieldPath): boolean => overrides[field as keyof Overrides] !== undefined;
  const document: StudyDocument = {
    ...written,
    lineOf: (path) => (isReplaced(path) ? undefined : written.lineOf(path)),
  };
  return placed(document, async () => {
    if ("tree" in fieldsOf(document))
      throw new InputError("each rule has its own kind of tree: write { name: quantizer, tree: recombining }.", [
        "tree",
      ]);
    const fields: StudyFields = { ...validate(studySchema, fieldsOf(document)), ...settings };
    const name = nameOf(document);
    const list = caseListOf(fields, overrides.parameters);
    const rules = await withinAsync(["quadratures"], () =>
      resolveRules(overrides.quadratures ?? fields.quadratures, document),
    );
    const shared: Shared = { fields, list, name, rules, document, overrides };
    checkSize(shared);
    const cases = listCases(list);
    const { title = name, charts } = fields;
    return {
      ...{ name, rules, document, overrides, count: cases.length },
      several: list.swept && { name, title, charts, source: document.source, swept: list.swept },
      load: (index) => placed(document, () => loadCase(shared, cases[index], index)),
    };
  });
}

/** What all the cases of a study are made from. */
interface Shared extends Pick<Study, "name" | "rules" | "document" | "overrides"> {
  readonly fields: StudyFields;
  readonly list: CaseList;
}

/** Refuses too many cells before any problem is made. */
function checkSize(shared: Shared): void {
  const { fields, list, rules } = shared;
  let cells = 0;
  for (const entry of list.entries)
    for (const [i, rule] of rules.entries())
      cells += list.combinations * runsOf(rule, fields.replications) * askedLevels(shared, entry, i).levels.length;
  const cases = list.combinations * list.entries.length;
  const field = list.combinations > 1 && cells / list.combinations <= MOST_CELLS ? "sweep" : "replications";
  if (cells > MOST_CELLS)
    throw new InputError(`this makes ${cells} cells, and a study can have ${MOST_CELLS}.`, [field]);
  if (cases > MOST_CASES)
    throw new InputError(`this makes ${cases} cases, and a study can have ${MOST_CASES}.`, [field]);
}

/** The levels of a rule in a case, and the field that gives them. */
function askedLevels(
  { fields, rules, overrides }: Shared,
  { own, path }: CaseChoice,
  rule: number,
): { readonly levels: readonly Level[]; readonly path: FieldPath } {
  if (overrides.levels) return { levels: overrides.levels, path: ["levels"] };
  const { levels } = rules[rule];
  if (levels) return { levels, path: ["quadratures", rule, "levels"] };
  if (own.levels) return { levels: own.levels, path: [...path, "levels"] };
  if (fields.levels) return { levels: fields.levels, path: ["levels"] };
  throw new InputError("missing; expected a list, such as [4, 8, 16].", [...path, "levels"]);
}

async function loadCase(shared: Shared, choice: CaseChoice, index: number): Promise<Study> {
  const { fields, name, rules, document, overrides } = shared;
  const { own, path } = choice;
  const made = await problemOfCase(shared, choice);
  const sought = await soughtReference(shared, choice, made).catch((error) => {
    throw isInputError(error) ? ofCase(choice.name, error) : error;
  });
  return inCase(choice.name, () => {
    const { horizon } = made.definition;
    const ruleLevels = rules.map((_, i) => {
      const asked = askedLevels(shared, choice, i);
      within(asked.path, () => checkLevels(asked.levels, horizon));
      return rising(asked.levels, horizon);
    });
    const levels = rising([...new Map(ruleLevels.flat().map((level) => [String(level), level])).values()], horizon);
    const { reference, warnings = [] } = referenceOfCase(shared, choice, made);
    const problem = { ...made, address: index, warnings: [...(made.warnings ?? []), ...warnings] };
    const asked = overrides.solveOnly ? undefined : (own.profile ?? fields.profile);
    const profile = asked && within(own.profile ? path : [], () => profileOf(asked, problem));
    const evaluate = overrides.solveOnly ? undefined : fields.evaluate;
    const { title = name, replications, seed = 1, solver = "auto", tolerance, timeLimit, charts, expect } = fields;
    return {
      ...{ name, title: choice.name ? `${title}: ${choice.name.label}` : title, case: choice.name, charts, expect },
      ...{ problem, rules, levels, ruleLevels, replications, seed, solver, tolerance, timeLimit },
      ...{ reference, sought, profile, evaluate, document, overrides },
    };
  });
}

/** A fault in a parameter is laid where its value comes from: the problem, the sweep or the command line. */
async function problemOfCase(
  { list, document, overrides }: Shared,
  { name, own, path }: CaseChoice,
): Promise<MadeProblem> {
  const set = overrides.parameters ?? {};
  try {
    return await resolveProblem(own.problem, { ...name?.parameters, ...set }, document);
  } catch (error) {
    if (!isInputError(error)) throw error;
    const [parameter, ...rest] = error.path;
    const swept = list.swept?.find(({ name }) => name === parameter);
    let field = [...path, "problem", ...error.path];
    if (Object.hasOwn(set, parameter) && document.source) field = [`--set ${parameter}`, ...rest];
    else if (swept) field = ["sweep", parameter, swept.values.indexOf(name?.parameters[parameter]), ...rest];
    throw ofCase(name, new InputError(error.reason, field));
  }
}

/** A given value is the answer of one problem, and would make every error wrong in any other. */
function referenceOfCase(
  { fields, list, overrides }: Shared,
  { own, path }: CaseChoice,
  problem: MadeProblem,
): Pick<Study, "reference"> & Pick<StudyProblem, "warnings"> {
  const reference = own.reference ?? fields.reference;
  const field = [...(own.reference ? path : []), "reference"];
  if (!reference || !("value" in reference)) return {};
  if (overrides.solveOnly) return { reference };
  if (list.combinations * (own.reference ? 1 : list.entries.length) > 1) {
    const advice = "List the problems in `cases`, each with its own `reference`.";
    throw new InputError(`one value cannot be the answer of several problems. ${advice}`, field);
  }
  if (Object.keys(overrides.parameters ?? {}).length > 0)
    return { warnings: ["--set changes the problem, so the value that the study gives as `reference` is not used."] };
  for (const variable of Object.keys(reference.firstStage ?? {}))
    checkVariable(variable, firstStageNames(problem.model), [...field, "firstStage", variable]);
  return { reference };
}

function soughtReference(
  { fields, rules, document, overrides }: Shared,
  { own, path }: CaseChoice,
  { definition: { process, horizon } }: MadeProblem,
): Promise<Study["sought"]> {
  const asked = overrides.solveOnly ? undefined : (own.reference ?? fields.reference);
  return withinAsync([...(own.reference ? path : []), "reference"], async () => {
    if (!asked || "value" in asked) return undefined;
    if ("accuracy" in asked) return asked;
    const { quadrature, level } = asked;
    const rule =
      rules.find(({ label }) => label === quadrature) ??
      (await withinAsync(["quadrature"], () => ruleFor(quadrature, document)));
    const { maker } = rule;
    if (maker.kind === "fan" || maker.quadrature?.convergent === false || typeof maker.states === "number")
      throw new InputError(`${rule.label} does not converge to the true optimum, so it cannot give the reference.`, [
        "quadrature",
      ]);
    if (!maker.quadrature)
      throw new InputError(
        `${rule.label} is no quadrature, so nothing shows how far off its tree is. Name one, such as quantizer, or ask for an \`accuracy\`.`,
        ["quadrature"],
      );
    within(["level"], () => maker.discretize({ process, horizon, level }));
    return { rule, level };
  });
}

/** What the user should know about the files of these studies before they run. */
export function warningsOf(studies: readonly Study[]): string[] {
  const parts = [...studies.map(({ problem }) => problem), ...studies[0].rules];
  return [...new Set(parts.flatMap(({ warnings = [] }) => warnings))];
}

export function runsOf({ maker }: StudyRule, replications: number): number {
  return maker.randomized ? replications : 1;
}

/** The study's folder under results and reports. Nothing else of the study has to be in order. */
export function nameOf(document: StudyDocument): string {
  const { name: given } = validate(studySchema.pick({ name: true }).strip(), fieldsOf(document));
  const name = given ?? (document.source ? parse(document.source.path).name : "study");
  if (/[/\\\p{Cc}]|^[.\s]*$/u.test(name) || Buffer.byteLength(name) > 200) {
    const rule = "up to 200 bytes, not dots alone, and no slash";
    throw new InputError(`${JSON.stringify(name)} cannot name a folder under results (${rule}).`, ["name"]);
  }
  return name;
}

function fieldsOf({ value }: StudyDocument): Record<string, unknown> {
  if (isRecord(value) && Object.keys(value).length > 0 && !("stage" in value)) return withoutBlanks(value);
  throw new InputError(
    "this is not a study. A study has the fields problem, quadratures and levels; in TypeScript or JavaScript it is " +
      "written `export default defineStudy({…})`.",
  );
}

/** YAML reads a field that is left blank as null. */
function withoutBlanks<Fields extends object>(fields: Fields): Fields {
  return Object.fromEntries(
    Object.entries(fields).filter(([, value]) => value !== undefined && value !== null),
  ) as Fields;
}

function checkLevels(levels: readonly Level[], horizon: number): void {
  const seen = new Set<string>();
  for (const [i, level] of levels.entries()) {
    if (typeof level !== "number" && level.length !== horizon) {
      const advice = `Give a count for each of the stages 1..${horizon} (this has ${level.length}), or one number for all.`;
      throw new InputError(`[${level.join(", ")}] does not fit the horizon, ${horizon}. ${advice}`, [i]);
    }
    if (seen.size === seen.add(String(countsOf(level, Math.max(horizon, 1)))).size)
      throw new InputError(`the level ${level} is listed twice.`, [i]);
  }
}

/** By the scenarios that they ask for, and then by their counts. */
function rising(levels: readonly Level[], horizon: number): Level[] {
  const measured = levels.map((level) => {
    const counts = countsOf(level, Math.max(horizon, 1));
    return { level, counts, size: counts.reduce((sum, count) => sum + Math.log2(count), 0) };
  });
  const firstDifference = (a: readonly number[], b: readonly number[]): number =>
    a.map((count, k) => count - b[k]).find((difference) => difference !== 0) ?? 0;
  return measured.sort((a, b) => a.size - b.size || firstDifference(a.counts, b.counts)).map(({ level }) => level);
}

function profileOf(profile: NonNullable<StudyFields["profile"]>, problem: StudyProblem): Study["profile"] {
  const { variable, from, to, points } = profile;
  checkVariable(variable, firstStageNames(problem.model), ["profile", "variable"]);
  if (to <= from) throw new InputError(`must be more than \`from\`, ${from}; got ${to}.`, ["profile", "to"]);
  const values = Array.from({ length: points }, (_, i) =>
    i === points - 1 ? to : from + ((to - from) * i) / (points - 1),
  );
  return { variable, values };
}

function checkVariable(name: string, names: readonly string[], path: FieldPath): void {
  if (!names.includes(name)) throw new InputError(unknownName("first-stage variable", name, names), path);
}
