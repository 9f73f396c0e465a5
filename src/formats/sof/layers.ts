import { type FieldPath, InputError } from "../../input/error.js";
import { unknownName } from "../../input/unknown-name.js";
import { sumOf } from "../../numerics/sums.js";
import { sumsToOne, WEIGHT_SLACK } from "../../numerics/weights.js";
import { chainPart, type Part, tablePart } from "../parts.js";
import type { Warnings } from "../reading.js";
import { massOf, type Weighting } from "../reading.js";
import type { Json } from "./json.js";
import { indicatorOf } from "./mixture.js";
import type { Graph, Node, Subproblem } from "./schema.js";

/** The nodes of a policy graph that are reached by the same count of edges: one stage. */
export interface Layer {
  /** The subproblems of its nodes that differ, by their names. */
  readonly subproblems: ReadonlyMap<string, Subproblem>;
  /** What its objective is multiplied by. Edges whose probabilities sum to under 1 discount all that follows. */
  readonly weight: number;
  readonly part: Part;
}

interface Context {
  readonly json: Json;
  readonly warnings: Warnings;
  readonly probabilities: Weighting;
}

/** A node, or the root. */
interface Source {
  readonly path: FieldPath;
  readonly successors: Node["successors"];
}

/** A node's realizations, with equal ones merged. Their weights sum to `mass`. */
interface Law {
  readonly outcomes: readonly { readonly support: Readonly<Record<string, number>>; readonly weight: number }[];
  readonly mass: number;
}

const MOST_STAGES: number = 1000;

/** The stages of a graph with no cycle. Where a stage has several nodes, the process remembers which one it is at. */
export function layersOf(graph: Graph, context: Context): Layer[] {
  const stages = stagesOf(graph);
  const remembers = stages.some((names) => names.length > 1);
  let [sources, weight]: [Source[], number] = [[{ path: ["root"], successors: graph.root.successors }], 1];
  const layers = stages.map((names): Layer => {
    const { subproblems, chosen } = subproblemsOf(graph, names);
    const laws = names.map((name) => lawOf(name, graph, context));
    const random = [...new Set([...subproblems.values()].flatMap((each) => each.random_variables))];
    const variants = subproblems.size > 1 ? [...subproblems.keys()] : [];
    const rows = laws.flatMap(({ outcomes }, node) =>
      outcomes.map(({ support }) => ({
        state: node,
        xi: Float64Array.from([
          ...random.map((name) => (Object.hasOwn(support, name) ? support[name] : 0)),
          ...variants.map((name) => Number(name === chosen[node])),
        ]),
      })),
    );
    const masses = laws.map(({ mass }) => (context.probabilities === "as-written" ? mass : 1));
    const edges = sources.map(({ successors }) =>
      names.map((name, node) => (Object.hasOwn(successors, name) ? successors[name] * masses[node] : 0)),
    );
    const chances = edges.map((row) =>
      laws.flatMap(({ outcomes, mass }, node) => outcomes.map((each) => (row[node] * each.weight) / mass)),
    );
    weight *= discountOf(sources, edges, context);
    sources = names.map((name) => ({ path: ["nodes", name], successors: graph.nodes[name].successors }));
    const fields = [...random, ...variants.map(indicatorOf)];
    const alone = (): Part =>
      tablePart(
        fields,
        laws[0].outcomes.map((each) => each.weight),
        (i) => rows[i].xi,
      );
    return { subproblems, weight, part: remembers ? chainPart(fields, rows, chances) : alone() };
  });
  const reached = new Set(stages.flat());
  for (const name of Object.keys(graph.nodes).filter((name) => !reached.has(name))) {
    const text = `no edge leads to the node ${JSON.stringify(name)}, so it has no effect.`;
    context.warnings.add("unreached", () => context.json.placeOf(["nodes", name]), text);
  }
  return layers;
}

/** The names of the nodes of each stage. */
function stagesOf(graph: Graph): string[][] {
  const after = ({ path, successors }: Source): string[] =>
    Object.keys(successors).filter(
      (name) => successors[name] > 0 && pick("node", graph.nodes, name, [...path, "successors", name]),
    );
  const sourceOf = (name: string): Source => ({ path: ["nodes", name], successors: graph.nodes[name].successors });
  const root = { path: ["root"], successors: graph.root.successors };
  const [open, closed] = [new Set<string>(), new Set<string>()];
  function refuseCycles(source: Source): void {
    for (const name of after(source)) {
      const refuse = (cause: string): InputError => new InputError(cause, [...source.path, "successors"]);
      if (open.has(name))
        throw refuse(`the graph has a cycle through ${JSON.stringify(name)}, so its horizon has no end.`);
      if (closed.has(name)) continue;
      if (open.add(name).size > MOST_STAGES) throw refuse(`the limit is ${MOST_STAGES} stages.`);
      refuseCycles(sourceOf(name));
      open.delete(name);
      closed.add(name);
    }
  }
  refuseCycles(root);
  const stages: string[][] = [];
  for (let names = after(root); names.length > 0; names = [...new Set(names.map(sourceOf).flatMap(after))])
    stages.push(names);
  if (stages.length === 0) throw new InputError("the root has no successor.", ["root", "successors"]);
  return stages;
}

/** The subproblems of some nodes, with equal ones as one, and the name of each node's. */
function subproblemsOf(
  graph: Graph,
  nodes: readonly string[],
): Pick<Layer, "subproblems"> & { readonly chosen: string[] } {
  const [subproblems, byText] = [new Map<string, Subproblem>(), new Map<string, string>()];
  const chosen = nodes.map((node) => {
    const name = graph.nodes[node].subproblem;
    const subproblem = pick("subproblem", graph.subproblems, name, ["nodes", node, "subproblem"]);
    const path = ["subproblems", name, "state_variables"];
    sameNames("state variable", subproblem.state_variables, Object.keys(graph.root.state_variables), path);
    const [[firstName, first] = [name, subproblem]] = subproblems;
    for (const [state, { out }] of Object.entries(first.state_variables)) {
      if (subproblem.state_variables[state].out === out) continue;
      throw new InputError(`expected ${out}, as in ${JSON.stringify(firstName)} at the same stage.`, [
        ...path,
        state,
        "out",
      ]);
    }
    const text = nodes.length > 1 ? JSON.stringify(subproblem) : "";
    if (!byText.has(text)) subproblems.set(byText.set(text, name).get(text) as string, subproblem);
    return byText.get(text) as string;
  });
  return { subproblems, chosen };
}

/** What the probabilities out of each source sum to. It is a factor on all later costs, so all must have the same. */
function discountOf(sources: readonly Source[], edges: readonly (readonly number[])[], context: Context): number {
  const sums = edges.map((row) => sumOf(row));
  const largest = sums.reduce((a, b) => Math.max(a, b));
  const spelled = (sum: number): number => Number(sum.toPrecision(10));
  for (const [i, sum] of sums.entries()) {
    const path = [...sources[i].path, "successors"];
    const finding = `these probabilities sum to ${spelled(sum)}`;
    if (sum > 1 + WEIGHT_SLACK && Object.values(sources[i].successors).reduce((a, b) => a + b) > 1 + WEIGHT_SLACK)
      throw new InputError(`${finding}, which is more than 1.`, path);
    const other = `${finding}, and those of another node at the same stage to ${spelled(largest)}.`;
    if (!sumsToOne(sum / largest))
      throw new InputError(`${other} All nodes of a stage must discount alike, and end together.`, path);
    if (largest - sum > 1e-9)
      context.warnings.add("discount", () => context.json.placeOf(path), `${other} They are scaled to that.`);
  }
  return largest;
}

function lawOf(name: string, graph: Graph, context: Context): Law {
  const path = ["nodes", name, "realizations"];
  const { realizations, subproblem } = graph.nodes[name];
  const names = [...new Set(graph.subproblems[subproblem].random_variables)];
  if (realizations.length === 0) {
    if (names.length > 0) throw new InputError(`missing; the subproblem has the random variable ${names[0]}.`, path);
    return { outcomes: [{ support: {}, weight: 1 }], mass: 1 };
  }
  const merged = new Map<string, Law["outcomes"][number]>();
  for (const [i, { probability, support }] of realizations.entries()) {
    sameNames("random variable", support, names, [...path, i, "support"]);
    const key = names.map((variable) => support[variable]).join();
    merged.set(key, { support, weight: (merged.get(key)?.weight ?? 0) + probability });
  }
  // Quadratures do best on a map from ω that is monotone.
  const outcomes = [...merged.values()].sort((a, b) => a.support[names[0]] - b.support[names[0]]);
  const weights = outcomes.map(({ weight }) => weight);
  return {
    outcomes,
    mass: massOf(weights, `the node ${JSON.stringify(name)}`, () => context.json.placeOf(path), context),
  };
}

function pick<Thing>(kind: string, things: Readonly<Record<string, Thing>>, name: string, path: FieldPath): Thing {
  if (Object.hasOwn(things, name)) return things[name];
  throw new InputError(unknownName(kind, name, Object.keys(things)), path);
}

function sameNames(kind: string, given: object, names: readonly string[], path: FieldPath): void {
  const known = new Set(names);
  const extra = Object.keys(given).find((name) => !known.has(name));
  if (extra !== undefined) throw new InputError(unknownName(kind, extra, names), [...path, extra]);
  const missing = names.find((name) => !Object.hasOwn(given, name));
  if (missing !== undefined) throw new InputError(`the ${kind} ${JSON.stringify(missing)} is missing.`, path);
}
