// A module declares no parameters, so one that is misspelt or has no effect shows only in that it is never asked for.
import { InputError } from "../../../src/input/error.js";
import { guessAt, unknownName } from "../../../src/input/unknown-name.js";
import { isPlainData, isRecord } from "../digest.js";

type Fields = Readonly<Record<string, unknown>>;

export interface WatchedParameters {
  /** A copy for the module, so that one which changes it changes neither the record nor what the workers get. */
  readonly parameters: Fields;
  /** The library for the module. A parameter that is passed on to a built-in problem, process or rule counts as read. */
  readonly library: object;
  /** The parameters that the module does not seem to read. */
  unreadIn(exported: unknown, source: string): string[];
  /** Those that it has not asked for so far, whatever its source says. Of a module that copies them, none is known. */
  unasked(): string[];
  /** Refuses any of these that the module cannot read, and returns a warning for each of the others. */
  check(unread: readonly string[], exported: unknown, source: string, path: string): string[];
}

const LETTER: string = String.raw`[\p{ID_Continue}$]`;
const FIRST_ARGUMENT: RegExp = new RegExp(
  String.raw`^(?:async\b\s*)?(?:function\b[^(]*)?\(?\s*(${LETTER}+)\s*[,)=]`,
  "u",
);
/** Any variable but those for a stage, its ξ and the defaults, whose fields often share a parameter's name. */
const ANY_HOLDER: string = `(?!(?:s|stage|xi|Math|defaults|DEFAULTS)\\b)${LETTER}+`;
const COMMENT: RegExp = /(?<=^|\s)(?:\/\/.*|\/\*[\s\S]*?\*\/)/gm;

export function watchParameters(given: Fields, library: Fields): WatchedParameters {
  const asked = new Set<string>();
  // `{ ...defaults, ...parameters }` lists the names and then asks for each, which shows nothing.
  let isCopied = false;
  function noted(name: string | symbol): string | symbol {
    if (typeof name === "string" && !isCopied) asked.add(name);
    return name;
  }
  const parameters = new Proxy(isPlainData(given) ? structuredClone(given) : { ...given }, {
    get: (target, name) => Reflect.get(target, noted(name)),
    has: (target, name) => Reflect.has(target, noted(name)),
    ownKeys(target): (string | symbol)[] {
      isCopied = true;
      return Reflect.ownKeys(target);
    },
  });

  function notePassed(options: unknown, depth: number): void {
    for (const [name, value] of isRecord(options) && depth > 0 ? Object.entries(options) : []) {
      if (Object.hasOwn(given, name) && value === parameters[name]) asked.add(name);
      notePassed(value, depth - 1);
    }
  }
  const watched = (table: unknown): object =>
    Object.fromEntries(
      Object.entries(table as Record<string, object>).map(([name, make]) => [
        name,
        new Proxy(make as () => unknown, {
          apply(target, self, operands): unknown {
            if (isCopied || operands[0] === parameters) notePassed(operands[0], 2);
            return Reflect.apply(target, self, operands);
          },
        }),
      ]),
    );

  function unreadIn(exported: unknown, source: string): string[] {
    // A callback that has not run yet can read from any copy, or else only through the function's first argument.
    const argument = FIRST_ARGUMENT.exec(String(exported))?.[1];
    const holder = isCopied ? ANY_HOLDER : argument && escaped(argument);
    const code = source.replace(COMMENT, "");
    return Object.keys(given).filter((name) => !asked.has(name) && !(holder && reads(code, holder, name)));
  }

  function check(unread: readonly string[], exported: unknown, source: string, path: string): string[] {
    const argument = FIRST_ARGUMENT.test(String(exported));
    return unread.map((name) => {
      if (isCopied) {
        const words = [...new Set(source.match(new RegExp(`${LETTER}+`, "gu")))].filter((word) => word !== name);
        return `${path} copies its parameters, and never reads "${name}". ${guessAt(name, words) || "It may have no effect."}`;
      }
      if (typeof given[name] === "function" || isMentioned(source, name))
        return `${path} has not read the parameter "${name}", so it ${argument ? "may have" : "has"} no effect.`;
      const cause = asked.size > 0 ? unknownName("parameter", name, [...asked]) : `${path} reads no parameters.`;
      throw new InputError(`${cause} A module has to read each of its parameters before its function returns.`, [name]);
    });
  }

  const tables = ["problems", "processes", "quadratures"].map((name) => [name, watched(library[name])]);
  const unasked = (): string[] => (isCopied ? [] : Object.keys(given).filter((name) => !asked.has(name)));
  return { parameters, library: { ...library, ...Object.fromEntries(tables) }, unreadIn, unasked, check };
}

/** Whether the source has `holder.name`, or takes `name` apart from the holder or from a copy made on the spot. */
function reads(source: string, holder: string, name: string): boolean {
  const member = String.raw`(?<!${LETTER})${holder}\??\.${escaped(name)}(?!${LETTER})`;
  // A closing bracket ends a function's parameters only before its body. In `defineProblem({ horizon })` nothing is read.
  const from = holder === ANY_HOLDER ? String.raw`(?:[=:]|\)\s*(?:=>|[{:]))` : String.raw`=\s*${holder}\b`;
  return new RegExp(String.raw`${member}|[{,]\s*${escaped(name)}\s*(?:[,=][^{}]*)?\}\s*${from}`, "u").test(source);
}

/** Whether the name stands anywhere as a field. A method is no such name. */
function isMentioned(source: string, name: string): boolean {
  return new RegExp(String.raw`\.${escaped(name)}(?!${LETTER}|\s*\()|[{,]\s*${escaped(name)}\s*[,}=]`, "u").test(
    source,
  );
}

function escaped(name: string): string {
  return name.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&");
}
