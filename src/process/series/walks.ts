import * as z from "zod";
import { entry } from "../../input/catalogue.js";
import { InputError, within } from "../../input/error.js";
import { type Vector, vector, vectorOf } from "../coefficients.js";
import { assemble, readAt, type Schedule, type Varying, varying } from "../parameters.js";
import { bulkSteps, componentNames, type Process, type Transition } from "../process.js";
import {
  covarianceAt,
  type GaussianEntry,
  gaussianRegularity,
  gaussianTransition,
  layoutOf,
  type Noise,
  noiseSchema,
} from "./gaussian.js";

interface Walk extends Noise {
  readonly initial: Vector;
  readonly drift?: Schedule<Vector>;
  readonly reversion?: Schedule<Vector>;
}

interface WalkParameters {
  /** ξ_0. */
  readonly initial?: Vector;
  /** The constant in a period's change, or in the change of the logarithm. Nothing is taken off for the variance. */
  readonly drift?: Varying<Vector>;
}

export const brownian: GaussianEntry<WalkParameters> = entry(
  "Brownian motion: ξ_t = ξ_{t−1} + drift + e_t.",
  z.strictObject({
    ...noiseSchema(),
    initial: vector.default(0).describe("ξ_0."),
    drift: varying(vector).optional().describe("The mean change in a period; 0 by default."),
  }),
  (given) => walk("brownian", given, false),
) as never;

export const geometricBrownian: GaussianEntry<WalkParameters> = entry(
  "Geometric Brownian motion: log ξ_t = log ξ_{t−1} + drift + e_t.",
  z.strictObject({
    ...noiseSchema(),
    initial: vector.default(1).describe("ξ_0."),
    drift: varying(vector).optional().describe("The mean log return in a period; 0 by default."),
  }),
  (given) => walk("geometricBrownian", given, true),
) as never;

export const blackKarasinski: GaussianEntry<WalkParameters & { readonly reversion: Varying<Vector> }> = entry(
  "Mean reversion in the logarithm: log ξ_t = (1 − reversion) log ξ_{t−1} + drift + e_t.",
  z.strictObject({
    ...noiseSchema(),
    initial: vector.default(1).describe("ξ_0."),
    drift: varying(vector).optional().describe("log ξ reverts to drift / reversion; 0 by default."),
    reversion: varying(vector).describe("The share of the gap that closes in a period, for each component."),
  }),
  (given) => walk("blackKarasinski", given, true),
) as never;

/** The state is ξ itself, and not its logarithm, so that a geometric walk without reversion is affine in it. */
function walk(name: string, given: Walk, geometric: boolean): Process {
  const { size, field } = layoutOf(given);
  const start = within(["initial"], () => vectorOf(size, given.initial));
  if (geometric && start.some((x) => x <= 0))
    throw new InputError(`must be more than 0, got ${Math.min(...start)}.`, ["initial"]);
  const coefficient = (term: "drift" | "reversion", t: number): Float64Array =>
    readAt(given, term, t, (value) => vectorOf(size, value));
  const reverts = given.reversion?.varies || coefficient("reversion", 1).some((share) => share !== 0);
  const initial = { fields: [field], xi: start, state: start, names: componentNames([field]) };

  return assemble(name, initial, reverts ? "general" : "affine", given, (t): Transition => {
    const [drift, reversion] = [coefficient("drift", t), coefficient("reversion", t)];
    const { factor, singular } = covarianceAt(given, size, t);
    const transition = gaussianTransition({
      size,
      fields: [field],
      factor,
      regular: gaussianRegularity(singular),
      condition(state, mean): void {
        for (let i = 0; i < size; i++) mean[i] = reverts ? drift[i] - reversion[i] * Math.log(state[i]) : drift[i];
      },
      advance(state, change, _residual, xi, next): void {
        for (let i = 0; i < size; i++)
          xi[i] = next[i] = geometric ? state[i] * Math.exp(change[i]) : state[i] + change[i];
      },
      recover: (state, xi, i) => (geometric ? Math.log(xi[i] / state[i]) : xi[i] - state[i]),
    });
    if (!reverts) bulkSteps.set(transition.step, (...all) => stepAll(transition, geometric, ...all));
    return transition;
  });
}

/** Without reversion, a point multiplies every state by the same numbers, or adds the same to it. */
function stepAll(
  { step, dimension: size }: Transition,
  geometric: boolean,
  states: Float64Array,
  scores: Float64Array,
  xi: Float64Array,
): void {
  const origin = new Float64Array(size).fill(geometric ? 1 : 0);
  const [moves, move] = [new Float64Array(scores.length), new Float64Array(size)];
  const innovation = { omega: new Float64Array(size), scores: new Float64Array(size) };
  for (let at = 0; at < scores.length; at += size) {
    for (let i = 0; i < size; i++) innovation.scores[i] = scores[at + i];
    step(origin, innovation, move, move);
    for (let i = 0; i < size; i++) moves[at + i] = move[i];
  }
  for (let i = 0; i < size; i++) moveAll(states, moves, xi, size, i, geometric);
}

/** Component i of every state after every move. */
function moveAll(
  states: Float64Array,
  moves: Float64Array,
  xi: Float64Array,
  size: number,
  i: number,
  geometric: boolean,
): void {
  for (let from = i, to = i; from < states.length; from += size) {
    const state = states[from];
    for (let by = i; by < moves.length; by += size, to += size)
      xi[to] = geometric ? state * moves[by] : state + moves[by];
  }
}
