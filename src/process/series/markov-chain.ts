import * as z from "zod";
import { entry, type Listing } from "../../input/catalogue.js";
import { counted } from "../../input/counts.js";
import { InputError, within } from "../../input/error.js";
import type { Matrix } from "../../numerics/matrix.js";
import { sumOf } from "../../numerics/sums.js";
import { sumsToOne } from "../../numerics/weights.js";
import { type Outcomes, outcomes } from "../laws/outcomes.js";
import { flattenRows, type Rows, type Widened } from "../observation.js";
import { assemble, during, observation, readAt, type Varying, varying } from "../parameters.js";
import { type Observation, type Process, type Transition, widthOf } from "../process.js";

interface MarkovChainParameters<Row extends Observation> {
  /** ξ in each state, or a function of the stage k ≥ 0 that returns them. Their count may change with k. */
  readonly states: Varying<readonly Row[]>;
  /** Row i is the law of the state at stage k after state i at stage k − 1. Or a function of k ≥ 1 that returns it. */
  readonly transition: Varying<Matrix>;
  /** The index of the state at stage 0: 0 by default. */
  readonly initial?: number;
}

type MarkovChain = Listing &
  (<Row extends Observation>(parameters: MarkovChainParameters<Row>) => Process<Widened<Row>>);

export const markovChain: MarkovChain = entry(
  "A Markov chain over finitely many states. It is solved exactly, with no level.",
  z.strictObject({
    states: varying(z.array(observation).min(1)).describe("ξ in each state, or a function of the stage from 0."),
    transition: varying(z.array(z.array(z.number().min(0)))).describe(
      "Row i is the law of the next state after state i. Or a function of the stage from 1.",
    ),
    initial: z.int().min(0).default(0).describe("The index of the state at stage 0."),
  }),
  (given): Process => {
    const statesAt = (k: number): Rows => readAt(given, "states", k, flattenRows);
    const { fields, values, count } = given.states.varies ? during(0, () => statesAt(0)) : statesAt(0);
    if (given.initial >= count)
      throw new InputError(`the states are counted from 0 to ${count - 1}, got ${given.initial}.`, ["initial"]);
    const width = widthOf(fields);
    const xi = values.slice(given.initial * width, (given.initial + 1) * width);
    const start = { fields, xi, state: Float64Array.of(given.initial), names: ["the state of the chain"] };
    return assemble("markovChain", start, "general", given, (k) => {
      const [before, states] = [statesAt(k - 1), statesAt(k)];
      return chainTransition(
        states,
        readAt(given, "transition", k, (matrix) => lawsOf(matrix, before.count, states.count)),
      );
    });
  },
) as never;

function lawsOf(matrix: Matrix, height: number, width: number): Outcomes[] {
  if (matrix.length !== height)
    throw new InputError(`expected ${counted(height, "row")}, one for each state that is left, got ${matrix.length}.`);
  return matrix.map((row, i) =>
    within([i], () => {
      if (row.length !== width)
        throw new InputError(`row ${i} needs ${counted(width, "number")}, one for each next state, got ${row.length}.`);
      const total = sumOf(row);
      if (sumsToOne(total)) return outcomes(width, row);
      throw new InputError(
        `row ${i} must sum to 1, but sums to ${Number(total.toPrecision(12))}. It is the law of the state after state ${i}.`,
      );
    }),
  );
}

/** The state is the index of the chain's state. `laws` has the law of the next one for each. */
function chainTransition({ fields, values, count }: Rows, laws: readonly Outcomes[]): Transition {
  const width = widthOf(fields);
  return {
    dimension: 1,
    fields,
    labels: [count],
    chanceOfLabels: (state, next) => laws[state[0]].probability(next[0]),
    regular: { holds: false, reason: "a Markov chain has finitely many states, so g is not a bijection" },
    step(state, { omega }, xi, next): void {
      next[0] = laws[state[0]].pick(omega[0]);
      for (let j = 0; j < width; j++) xi[j] = values[next[0] * width + j];
    },
    invert(state, xi, omega): void {
      const { centre } = laws[state[0]];
      const fits = (i: number): boolean => xi.every((x, j) => x === values[i * width + j]) && centre(i) > 0;
      omega[0] = centre(Array.from({ length: count }).findIndex((_, i) => fits(i)));
    },
    finite: {
      size: laws.reduce((most, { support }) => Math.max(most, support.weights.length), 0),
      support: (state) => laws[state[0]].support,
    },
  };
}
