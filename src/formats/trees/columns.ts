// What each column of a tree's table holds, going by its heading.
import type { Field } from "../../process/process.js";
import { Fault, type Place } from "../reading.js";

/** The cells of a table with a header. Rows and columns count from 0. */
export interface Cells {
  readonly header: Place;
  readonly headings: readonly string[];
  readonly rowCount: number;
  /** What the reader of the table took for granted. */
  readonly warnings: readonly string[];
  text(row: number, column: number): string;
  /** A missing value is NaN. */
  numbers(column: number): Float64Array;
  /** The same, where a cell may also be a fraction such as 1/3. */
  probabilities(column: number): Float64Array;
  place(row: number): Place;
}

export type Reading = "conditional" | "absolute";

export interface ProbabilityColumn {
  readonly column: number;
  /** Present where the heading tells. */
  readonly reading?: Reading;
}

export interface XiColumn {
  readonly column: number;
  /** As `componentNames` spells it. */
  readonly component: string;
  /** The number of a stage, if the heading has one. */
  readonly stage?: number;
}

export interface Columns {
  readonly node?: number;
  readonly parent?: number;
  readonly stage?: number;
  readonly scenario?: number;
  /** Those that are likelier to be conditional come first. */
  readonly probabilities: readonly ProbabilityColumn[];
  readonly xi: readonly XiColumn[];
  readonly unused: readonly number[];
}

/** Headings in lower case, without punctuation. Of two that a file has, the earlier is taken. */
const ROLES: Readonly<Record<"node" | "parent" | "stage" | "scenario", readonly string[]>> = {
  node: ["node", "nodeid", "nodename", "id", "name", "index", ""],
  parent: ["parent", "parentid", "parentnode", "parentname", "predecessor", "pred", "ancestor", "father"],
  stage: ["stage", "period", "time", "depth", "t", "k"],
  scenario: ["scenario", "scenarioid", "scenarioname", "scen", "path"],
};

const PROBABILITY: RegExp =
  /^(cond|conditional|transition|branch|abs|absolute|uncond|unconditional|path|node|scenario)?(weights?|w|probability|probabilities|proba?|probs|pr|p)?(cond|conditional|abs|absolute)?$/;
const STAGE_WORD: RegExp = /^(stage|period|time|t|k)$/i;

/** `fields` are those of all stages. */
export function columnsOf({ headings, header }: Cells, fields: readonly Field[]): Columns {
  const xi = xiColumns(headings, fields);
  const twice = xi.find((each, i) =>
    xi.slice(0, i).some(({ component, stage }) => component === each.component && stage === each.stage),
  );
  if (twice) throw new Fault(header, `two columns hold ${twice.component}. The second is "${headings[twice.column]}".`);
  const free = new Map(
    [...headings.entries()].map(([j, heading]) => [j, heading.toLowerCase().replace(/[^\p{L}\d]/gu, "")]),
  );
  for (const { column } of xi) free.delete(column);

  function take(names: readonly string[]): number | undefined {
    const [found] = names.flatMap((name) => [...free.keys()].filter((j) => free.get(j) === name));
    free.delete(found);
    return found;
  }
  const roles = {
    node: take(ROLES.node),
    parent: take(ROLES.parent),
    stage: take(ROLES.stage),
    scenario: take(ROLES.scenario),
  };
  const ranked = [...free].flatMap(([column, key]) => {
    const [, before = "", word = "", after = ""] = PROBABILITY.exec(key) ?? [];
    const reading: Reading | undefined = /^(cond|transition|branch)/.test(after || before)
      ? "conditional"
      : /^(abs|uncond|path)/.test(after || before)
        ? "absolute"
        : undefined;
    if (word === "" && !/cond|abs/.test(before + after)) return [];
    return [{ column, reading, rank: reading === "conditional" ? 0 : word.startsWith("w") ? 1 : 2 }];
  });
  for (const { column } of ranked) free.delete(column);
  // A spreadsheet's or a data frame's own row numbers are not worth a word.
  const unused = [...free.keys()].filter((j) => !/^(|index|unnamed0|x)$/.test(free.get(j) as string));
  return { ...roles, probabilities: ranked.sort((a, b) => a.rank - b.rank), xi, unused };
}

/** A heading taken apart: `xi.inflow[2]`, `inflow_2`, `price.3`, `t3_price`. */
interface Parts {
  readonly name: string;
  readonly index?: number;
  readonly stage?: number;
  readonly isPrefixed: boolean;
}

function xiColumns(headings: readonly string[], fields: readonly Field[]): XiColumn[] {
  const lengths = new Map<string, number>();
  for (const { name, length = 0 } of fields) lengths.set(name, Math.max(length, lengths.get(name) ?? 0));
  const parsed = headings.map((heading) => partsOf(heading, lengths));
  return parsed.flatMap((parts, column): XiColumn[] => {
    if (!parts) return [];
    const { name, index, stage, isPrefixed } = parts;
    const alike = parsed.filter((other) => other?.name === name) as Parts[];
    // Beside `xi.weight`, a plain `weight` is the node's.
    if (!isPrefixed && alike.some((other) => other.isPrefixed)) return [];
    if (index === undefined) return [{ column, component: name, stage }];
    const length = lengths.get(name) as number;
    const first = alike.every((other) => other.index !== 0) && alike.some((other) => other.index === length) ? 1 : 0;
    return index - first < length ? [{ column, component: `${name}[${index - first}]`, stage }] : [];
  });
}

/** `lengths` has the longest that each field gets, and 0 for a plain number. */
function partsOf(heading: string, lengths: ReadonlyMap<string, number>): Parts | undefined {
  const withoutUnit = heading.normalize().replace(/\s[([][^\d()[\]]*[)\]]$/, "");
  const bare = withoutUnit.replace(/^(xi|ξ)($|[._: ]|(?=[\d[]))/i, "");
  const [lead = "", leadingStage] = /^(?:stage|period|time|t|k)?[ _]?(\d+)[._: -]+/i.exec(bare) ?? [];
  const names = [...lengths.keys()].sort((a, b) => b.length - a.length);
  const attempts: [text: string, stage?: number][] = [[heading], [bare]];
  if (lead) attempts.push([bare.slice(lead.length), Number(leadingStage)]);
  for (const [text, stage] of attempts) {
    const exact = names.filter((name) => text.startsWith(name.normalize()));
    for (const name of [
      ...exact,
      ...names.filter((name) => text.toLowerCase().startsWith(name.normalize().toLowerCase())),
    ]) {
      const numbers = numbersIn(text.slice(name.normalize().length), lengths.get(name) as number, stage);
      if (numbers) return { name, ...numbers, isPrefixed: text !== heading && bare !== withoutUnit };
    }
  }
  // Where ξ is one number it needs no name: `xi`, or in a row for each scenario `stage1`, `t2`, `3`.
  const [only] = names;
  if (names.length !== 1 || lengths.get(only) !== 0 || !(/\d/.test(bare) || bare !== withoutUnit)) return undefined;
  const numbers = numbersIn(bare, 0, undefined);
  return numbers && { name: only, ...numbers, isPrefixed: false };
}

/** The index and the stage in what follows a field's name. Unless marked, a vector's index comes first. */
function numbersIn(
  rest: string,
  length: number,
  leadingStage: number | undefined,
): Pick<Parts, "index" | "stage"> | undefined {
  const tokens = rest.match(/\p{L}+|\d+|\[/gu) ?? [];
  const [stages, indices, plain]: number[][] = [leadingStage === undefined ? [] : [leadingStage], [], []];
  for (const [i, token] of tokens.entries()) {
    const before = tokens[i - 1] ?? "";
    if (/^\d/.test(token)) (STAGE_WORD.test(before) ? stages : before === "[" ? indices : plain).push(Number(token));
    else if (token !== "[" && !(STAGE_WORD.test(token) && /^\d/.test(tokens[i + 1] ?? ""))) return undefined;
  }
  const others = [...indices, ...plain];
  const index = length === 0 ? undefined : (others.shift() ?? (length === 1 ? 0 : undefined));
  const [stage, ...more] = [...stages, ...others];
  return more.length > 0 || (length > 0 && index === undefined) ? undefined : { index, stage };
}
