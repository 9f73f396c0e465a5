import * as z from "zod";
import { InputError, within } from "../../input/error.js";
import { unknownName } from "../../input/unknown-name.js";
import { validate } from "../../input/validate.js";
import type { RandomStream } from "../../numerics/random.js";
import { sumOf } from "../../numerics/sums.js";
import { sumsToOne } from "../../numerics/weights.js";
import { flatten, unflatten } from "../../process/observation.js";
import type { Observation } from "../../process/process.js";
import { monteCarlo } from "../../quadrature/sampling/monte-carlo.js";
import { withScores } from "../stepper.js";
import type { ConditionalLaw } from "./conditional-law.js";
import type { Brancher, Children, StageRequest, TreeGenerator } from "./generator.js";

/**
 * The node whose children are wanted: the argument of `children` in `defineGenerator`.
 *
 * @example
 * const draws = ({ level, sample }: GeneratorNode) => sample(level);
 */
export interface GeneratorNode<Xi = Observation> {
  /** The stage k of the children, from 1. */
  readonly stage: number;
  /** ν: the node may get this many children, or fewer. */
  readonly level: number;
  /** From 1. */
  readonly replication: number;
  /** With `sample`, the only source of randomness that a generator may use. */
  readonly random: RandomStream;
  /** So many independent draws of ξ_k, given the node. */
  sample(count: number): Xi[];
  /** ξ_0, …, ξ_{k−1} on the way to the node. Under a process with no memory it needs `tree: resampled`. */
  history(): Partial<Xi>[];
}

/**
 * The argument of `defineGenerator`.
 *
 * @example
 * const definition: GeneratorDefinition = { name: "draws", children: ({ level, sample }) => sample(level) };
 */
export interface GeneratorDefinition<Xi = Observation> {
  /** The default label in results and charts. */
  readonly name: string;
  /** Whether replications differ. Default true. If false, it gets the same random numbers under every seed. */
  readonly randomized?: boolean;
  /** At most `level` values of ξ_k, drawn or made up. Without weights they are equally likely. */
  children(
    node: GeneratorNode<Xi>,
  ): readonly Xi[] | { readonly points: readonly Xi[]; readonly weights?: ArrayLike<number> };
}

const DEFINITION: z.ZodType = z.strictObject({
  name: z.string().min(1),
  randomized: z.boolean().optional(),
  children: z.custom(
    (children) => typeof children === "function",
    "expected a function that returns a node's children.",
  ),
});

/**
 * A way of your own to give each node its children. It stands wherever a quadrature does.
 *
 * @example
 * export default defineGenerator<{ demand: number }>({
 *   name: "medians",
 *   children({ level, sample }) {
 *     const sorted = sample(101 * level).sort((a, b) => a.demand - b.demand);
 *     return sorted.filter((_, i) => i % 101 === 50);
 *   },
 * });
 */
export function defineGenerator<Xi extends Observation = Observation>(
  definition: GeneratorDefinition<Xi>,
): TreeGenerator {
  validate(DEFINITION, definition);
  const { name, randomized = true } = definition;
  return { name, randomized, brancher: (request) => brancherOf(definition as GeneratorDefinition, request) };
}

function brancherOf(definition: GeneratorDefinition, request: StageRequest): Brancher {
  const { stage, level, dimension, replication, random } = request;
  return (law, history = noHistory) => {
    const { width, transition } = law;
    const draws = new Map<unknown, () => readonly [xi: Float64Array, state: Float64Array]>();

    function sample(count: number): Observation[] {
      if (!Number.isSafeInteger(count) || count < 1)
        throw new InputError(`\`sample\` takes a whole number from 1, got ${count}.`);
      const { xi, states } = law.sample(withScores(monteCarlo().rule({ ...request, level: count, dimension })));
      const size = states.length / count;
      return Array.from({ length: count }, (_, i) => {
        const drawn = unflatten(transition.fields, xi, i * width);
        if (size > 0)
          draws.set(drawn, () => [xi.subarray(i * width, (i + 1) * width), states.subarray(i * size, (i + 1) * size)]);
        return drawn;
      });
    }

    const { points, weights } = partsOf(
      definition.children({ stage, level, replication, random, sample, history }),
      level,
    );
    return childrenOf(law, points, weights, (point, xi) => {
      const [drawn, state] = draws.get(point)?.() ?? [];
      // The generator may have changed a draw in place.
      return drawn?.every((x, j) => x === xi[j]) ? state : undefined;
    });
  };
}

function noHistory(): never {
  throw new InputError(
    "the process has no memory, so one call serves all nodes of a stage, and there is no `history`. " +
      "For a call at each node, give it `tree: resampled`.",
  );
}

function partsOf(returned: unknown, level: number): { points: readonly unknown[]; weights: readonly number[] } {
  const parts: Record<string, unknown> = Array.isArray(returned) ? { points: returned } : { ...(returned as object) };
  const { points } = parts;
  if (!Array.isArray(points)) {
    const aside = returned instanceof Promise ? " It cannot be asynchronous." : "";
    throw new InputError(`\`children\` must return a list of values of ξ, or { points, weights }.${aside}`);
  }
  const stray = Object.keys(parts).find((key) => key !== "points" && key !== "weights");
  if (stray !== undefined) throw new InputError(unknownName("field", stray, ["points", "weights"]));
  if (points.length < 1 || points.length > level)
    throw new InputError(`returned ${points.length} children; expected from 1 to ${level}.`);
  const given = parts.weights ?? points.map(() => 1 / points.length);
  const list = ArrayBuffer.isView(given) ? [...(given as Float64Array)] : given;
  const weights = within(["weights"], () => validate(z.array(z.number().min(0)), list));
  if (weights.length !== points.length)
    throw new InputError(`expected a weight for each of the ${points.length} children, got ${weights.length}.`);
  const total = sumOf(weights);
  if (!sumsToOne(total))
    throw new InputError(`the weights must sum to 1, but sum to ${Number(total.toPrecision(12))}.`);
  return { points, weights: weights.map((weight) => weight / total) };
}

/** Children with the weight 0 are left out, as an empty cluster's is. */
function childrenOf(
  { width, transition }: ConditionalLaw,
  points: readonly unknown[],
  weights: readonly number[],
  stateOf: (point: unknown, xi: Float64Array) => Float64Array | undefined,
): Children {
  const kept = [...points.keys()].filter((i) => weights[i] > 0);
  const xi = new Float64Array(kept.length * width);
  const rowOf = (child: number): Float64Array => xi.subarray(child * width, (child + 1) * width);
  for (const [child, i] of kept.entries()) {
    within(["points", i], () => flatten(points[i], transition.fields, xi, child * width));
    const wrong = rowOf(child).find((x) => !Number.isFinite(x));
    if (wrong !== undefined) throw new InputError(`expected finite numbers, got ${wrong}.`, ["points", i]);
  }
  return {
    ...{ width, xi, weights: Float64Array.from(kept, (i) => weights[i]) },
    stateAfter: (child) => stateOf(points[kept[child]], rowOf(child)),
  };
}
