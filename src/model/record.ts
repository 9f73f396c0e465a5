import { InputError } from "../input/error.js";
import { unknownName } from "../input/unknown-name.js";
import { componentNames, type Field, type Observation } from "../process/process.js";
import { type Coefficient, fixed, fromSource, isFixed } from "./coefficient.js";
import { Combination, combinationOf, fromLeaf, neverNegative, plainVariable } from "./combination.js";
import type { Operand } from "./expression.js";
import type { Problem } from "./problem.js";
import type { Stage, Symbolic, VariableOptions } from "./stage.js";

export interface Declaration {
  readonly name: string;
  readonly lower: Coefficient;
  readonly upper: Coefficient;
  readonly integer: boolean;
}

/** excess = 0, or excess ≤ 0. */
interface Constraint {
  readonly name: string;
  readonly excess: Combination;
  readonly equation: boolean;
}

/** What a problem's `stage` function said of one stage. */
export interface Statement {
  readonly xi: Symbolic<Observation>;
  readonly declarations: Declaration[];
  /** The scalars, the vectors, and each entry of a vector. */
  readonly named: Map<string, Combination | readonly Combination[]>;
  readonly constraints: Constraint[];
  readonly costs: Combination[];
}

const OPTIONS: readonly string[] = ["lower", "upper", "integer"];

/** Runs the problem's `stage` function for the stage that follows `earlier`, and returns what it said. */
export function record(problem: Problem, xi: Symbolic<Observation>, earlier: readonly Statement[]): Statement {
  const k = earlier.length;
  const statement: Statement = { xi, declarations: [], named: new Map(), constraints: [], costs: [] };
  let ended = false;
  /** What is said after the stage function has returned would be lost. */
  const open = (): Statement => {
    if (ended) throw new InputError(`the \`s\` of stage ${k} was kept, and used after that stage had ended.`);
    return statement;
  };
  const variable = (name: string, options: VariableOptions = {}): Combination => declare(open(), k, name, options);
  const s: Stage = {
    k,
    horizon: problem.horizon,
    xi,
    xiAt: (stage) => (stage === k ? xi : earlierStage(earlier, stage, "ξ").xi),
    variable,
    vector(name, length, options = {}): readonly Combination[] {
      if (!Number.isInteger(length) || length < 0 || length > 100_000)
        throw new InputError(`the length of "${name}" must be a whole number up to 100,000.`);
      checkOptions(name, options);
      const [lower, upper] = [options.lower, options.upper].map((bound) => spread(name, bound, length));
      const entries = lower.map((_, i) => variable(`${name}[${i}]`, { ...options, lower: lower[i], upper: upper[i] }));
      return register(statement, name, entries);
    },
    previous(name, stage = k - 1): Combination {
      const found = lookUp(earlier, name, stage);
      if (isVector(found)) throw new InputError(`"${name}" is a vector: use previousVector.`);
      return found;
    },
    previousVector(name, stage = k - 1): readonly Combination[] {
      const found = lookUp(earlier, name, stage);
      if (!isVector(found)) throw new InputError(`"${name}" is not a vector: use previous.`);
      return found;
    },
    equal: (left, right, name) => constrain(open(), left, "=", right, name),
    atMost: (left, right, name) => constrain(open(), left, "≤", right, name),
    atLeast: (left, right, name) => constrain(open(), left, "≥", right, name),
    cost: (...amounts) => void open().costs.push(onlyAmount("cost", amounts)),
    reward: (...amounts) => void open().costs.push(onlyAmount("reward", amounts).times(-1)),
  };
  checkReturned(problem.stage(strict(s, (name) => unknownName("member of a stage:", name, Object.keys(s)))));
  ended = true;
  return statement;
}

function checkReturned(returned: unknown): void {
  if (returned instanceof Promise) {
    // What it would say after its first `await` would be lost, and so would an error.
    returned.catch(() => undefined);
    throw new InputError("a stage function cannot be async.");
  }
  // An arrow function that only declares a variable returns it.
  if (returned instanceof Combination && !plainVariable(returned)) {
    throw new InputError(`the stage returns ${returned.spell()}, which has no effect. Pass it to s.cost or s.reward.`);
  }
}

function declare(statement: Statement, k: number, name: string, options: VariableOptions): Combination {
  checkOptions(name, options);
  const below = boundOf(options.lower, -Infinity);
  const above = boundOf(options.upper, Infinity);
  const lower = below?.isData ? below.constant : fixed(-Infinity);
  const upper = above?.isData ? above.constant : fixed(Infinity);
  if (isFixed(lower) && isFixed(upper) && lower.constant > upper.constant) {
    throw new InputError(`"${name}" has the lower bound ${lower.constant}, above its upper bound ${upper.constant}.`);
  }
  const index = statement.declarations.push({ name, lower, upper, integer: options.integer ?? false }) - 1;
  const variable = fromLeaf({ kind: "variable", name, stage: k, index, nonnegative: neverNegative(lower) });
  if (below && !below.isData) constrain(statement, variable, "≥", below);
  if (above && !above.isData) constrain(statement, variable, "≤", above);
  return register(statement, name, variable);
}

function checkOptions(name: string, options: VariableOptions<unknown>): void {
  if (typeof name !== "string" || name === "") throw new InputError("a variable needs a name.");
  if (typeof options !== "object" || options === null || Array.isArray(options)) {
    throw new InputError(`the options of "${name}" must be like { lower: 0, upper: 1 }. Only s.vector takes a length.`);
  }
  const unknown = Object.keys(options).find((option) => !OPTIONS.includes(option));
  if (unknown !== undefined) throw new InputError(`variable "${name}": ${unknownName("option", unknown, OPTIONS)}`);
  if (options.integer !== undefined && typeof options.integer !== "boolean") {
    throw new InputError(`variable "${name}": integer must be true or false.`);
  }
}

function boundOf(bound: Operand | undefined, none: number): Combination | undefined {
  return bound === undefined || bound === none ? undefined : combinationOf(bound);
}

function spread(
  name: string,
  bound: Operand | readonly Operand[] | undefined,
  length: number,
): readonly (Operand | undefined)[] {
  if (!Array.isArray(bound)) return new Array(length).fill(bound);
  if (bound.length !== length)
    throw new InputError(`"${name}" has ${length} entries, but a list of ${bound.length} bounds.`);
  return bound;
}

function register<Named extends Combination | readonly Combination[]>(
  statement: Statement,
  name: string,
  named: Named,
): Named {
  if (statement.named.has(name)) throw new InputError(`the variable "${name}" is declared twice.`);
  statement.named.set(name, named);
  return named;
}

function constrain(
  statement: Statement,
  left: Operand,
  relation: "=" | "≤" | "≥",
  right: Operand,
  name?: string,
): void {
  if (name !== undefined && typeof name !== "string") {
    throw new InputError("a constraint has two sides, and then a name. State a range as two constraints.");
  }
  const [first, second] = [combinationOf(left), combinationOf(right)];
  statement.constraints.push({
    name: name ?? `${first.spell()} ${relation} ${second.spell()}`,
    excess: relation === "≥" ? second.minus(first) : first.minus(second),
    equation: relation === "=",
  });
}

function onlyAmount(method: string, amounts: readonly Operand[]): Combination {
  if (amounts.length !== 1) throw new InputError(`${method} takes one amount; call it again, or use sum, for more.`);
  return combinationOf(amounts[0]);
}

function earlierStage(earlier: readonly Statement[], stage: number, wanted: string): Statement {
  if (Number.isInteger(stage) && stage >= 0 && stage < earlier.length) return earlier[stage];
  const cause =
    earlier.length === 0
      ? "no stage comes before stage 0. Guard this with `if (s.k > 0)`"
      : `the earlier stages are 0 to ${earlier.length - 1}`;
  throw new InputError(`cannot use ${wanted} of stage ${stage}: ${cause}.`);
}

function lookUp(earlier: readonly Statement[], name: string, stage: number): Combination | readonly Combination[] {
  const { named } = earlierStage(earlier, stage, `"${name}"`);
  const found = named.get(name);
  if (!found) throw new InputError(unknownName(`variable of stage ${stage}:`, String(name), [...named.keys()]));
  return found;
}

function isVector(named: Combination | readonly Combination[]): named is readonly Combination[] {
  return Array.isArray(named);
}

/** ξ of one stage, with an expression for each of its numbers. Reading a field that it lacks is an error. */
export function symbolicXi(stage: number, fields: readonly Field[]): Symbolic<Observation> {
  const components = componentNames(fields).map(
    (name, index) => new Combination(fromSource({ kind: "xi", stage, index, name })),
  );
  let next = 0;
  const entries = fields.map(({ name, length }) => {
    const start = next;
    next += length ?? 1;
    return [name, length === undefined ? components[start] : components.slice(start, next)];
  });
  const xi: Symbolic<Observation> = Object.fromEntries(entries);
  return strict(xi, (name) => {
    const unknown = unknownName(`field of ξ at stage ${stage}:`, name, Object.keys(xi));
    if (stage > 0) return unknown;
    const cause =
      fields.length === 0 ? `ξ.${name} is not known at stage 0: this process is first observed at stage 1.` : unknown;
    return `${cause} Stage 0 sees only the process's \`initial\`: give the field there, or use it only where s.k > 0.`;
  });
}

/** The same object, but reading a member that it lacks throws the `complaint` for that name. */
function strict<Members extends object>(members: Members, complaint: (name: string) => string): Members {
  return new Proxy(members, {
    get(target, name): unknown {
      if (typeof name === "symbol" || Object.hasOwn(target, name)) return Reflect.get(target, name);
      throw new InputError(complaint(name));
    },
  });
}
