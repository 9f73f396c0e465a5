import * as z from "zod";
import { entry } from "../../input/catalogue.js";
import { InputError, within } from "../../input/error.js";
import { rotateToPrincipal } from "../../numerics/matrix.js";
import { lowerSquareRoot } from "../../numerics/square-root.js";
import { sumOf } from "../../numerics/sums.js";
import { checkLags, covarianceOf, type SquareMatrix, square, type Vector, vector, vectorOf } from "../coefficients.js";
import { assemble, memoryless, readAt, type Schedule, type Varying, varying } from "../parameters.js";
import type { Process, Transition } from "../process.js";
import {
  covarianceAt,
  type GaussianEntry,
  gaussianRegularity,
  gaussianTransition,
  lagNames,
  layoutOf,
  type Noise,
  noiseSchema,
  pushLag,
} from "./gaussian.js";

/** ξ_t = mean + e_t, where e_t has the covariance H_t = C + Σ α_i e_{t−i} e_{t−i}ᵀ + Σ β_i H_{t−i}. */
interface Garch extends Noise {
  readonly mean?: Schedule<Vector>;
  readonly alpha: Schedule<readonly number[]>;
  readonly beta?: Schedule<readonly number[]>;
  readonly firstCovariance?: SquareMatrix;
}

interface ArchParameters {
  readonly mean?: Varying<Vector>;
  /** α_1, α_2, …: the weights of past squared residuals. */
  readonly alpha: Varying<Vector>;
  /** H_1, which also stands for every e eᵀ and H before it. By default the stationary covariance. */
  readonly firstCovariance?: SquareMatrix;
}

const weights: z.ZodType<readonly number[], Vector> = z
  .union([z.number().min(0), z.array(z.number().min(0))])
  .transform((given) => [given].flat());

const shared: { readonly [Name in keyof Omit<Garch, "beta">]-?: z.ZodType<Garch[Name]> } = {
  ...noiseSchema("value", "C, the constant term of the covariance H_t: a matrix, or a number."),
  mean: varying(vector).optional().describe("0 by default."),
  alpha: varying(weights).describe("α_1, α_2, …: the weights of past squared residuals."),
  firstCovariance: square.optional().describe("H_1; by default the stationary covariance."),
};

export const arch: GaussianEntry<ArchParameters> = entry(
  "ξ_t = mean + e_t, with the conditional covariance H_t = C + Σ α_i e_{t−i} e_{t−i}ᵀ.",
  z.strictObject(shared),
  (given) => heteroscedastic("arch", given),
) as never;

export const garch: GaussianEntry<ArchParameters & { readonly beta: Varying<Vector> }> = entry(
  "ξ_t = mean + e_t, with the conditional covariance H_t = C + Σ α_i e_{t−i} e_{t−i}ᵀ + Σ β_i H_{t−i}.",
  z.strictObject({ ...shared, beta: varying(weights).describe("β_1, β_2, …: the weights of past covariances.") }),
  (given) => heteroscedastic("garch", given),
) as never;

/** The state is the lags of e eᵀ, and then those of H. */
function heteroscedastic(name: string, given: Garch): Process {
  const { size, field } = layoutOf(given);
  const area = size * size;
  const [alpha, beta] = (["alpha", "beta"] as const).map((term) => readAt(given, term, 1, (lags = []) => lags));
  const persistence = sumOf([...alpha, ...beta]);
  const first = firstCovariance(given, size, persistence);
  const firstSingular = lowerSquareRoot(size, first, new Float64Array(area)) === "singular";
  const state = new Float64Array((alpha.length + beta.length) * area).map((_, at) => first[at % area]);
  const entries = (matrix: string): string[] =>
    Array.from({ length: area }, (_, at) =>
      size === 1 ? matrix : `${matrix}[${Math.floor(at / size)}][${at % size}]`,
    );
  const names = [...lagNames(entries("e²"), alpha.length), ...lagNames(entries("H"), beta.length)];

  return assemble(name, { ...memoryless(), state, names }, "general", given, (t): Transition => {
    const mean = readAt(given, "mean", t, (value) => vectorOf(size, value));
    const lagged = (term: "alpha" | "beta", count: number): readonly number[] =>
      readAt(given, term, t, (lags = []) => {
        checkLags(count, lags);
        return t === 1 ? [] : lags;
      });
    const terms = [...lagged("alpha", alpha.length), ...lagged("beta", beta.length)];
    const constant = covarianceAt(given, size, t);
    const base = t === 1 ? first : constant.matrix;
    const [covariance, factor, squares] = [0, 1, 2].map(() => new Float64Array(area).fill(Number.NaN));
    return gaussianTransition({
      size,
      fields: [field],
      factor,
      // With a singular C, whether H_t is singular depends on the path.
      regular:
        t === 1 && firstSingular ? gaussianRegularity(true) : constant.singular ? undefined : gaussianRegularity(false),
      // With one lag each, the future depends on α e eᵀ + β H alone, which H can carry.
      ...(alpha.length === 1 &&
        beta.length === 1 &&
        terms[1] > 0 && {
          condense(state): void {
            for (let at = 0; at < area; at++) state[area + at] += (terms[0] / terms[1]) * state[at];
            state.fill(0, 0, area);
          },
        }),
      condition(state, target): void {
        for (let i = 0; i < size; i++) target[i] = mean[i];
        let changed = false;
        for (let at = 0; at < area; at++) {
          let sum = base[at];
          for (let m = 0; m < terms.length; m++) sum += terms[m] * state[m * area + at];
          changed ||= sum !== covariance[at];
          covariance[at] = sum;
        }
        // Siblings share H_t, and so its factor.
        if (!changed) return;
        lowerSquareRoot(size, covariance, factor);
        if (given.factor === "principal" && size > 1) rotateToPrincipal(size, factor);
      },
      advance(state, value, residual, xi, next): void {
        for (let i = 0; i < size; i++) {
          xi[i] = value[i];
          for (let j = 0; j < size; j++) squares[i * size + j] = residual[i] * residual[j];
        }
        pushLag(state, next, 0, alpha.length, squares);
        pushLag(state, next, alpha.length * area, beta.length, covariance);
      },
    });
  });
}

function firstCovariance(given: Garch, size: number, persistence: number): Float64Array {
  const { firstCovariance: stated } = given;
  if (stated !== undefined) return within(["firstCovariance"], () => covarianceOf(size, stated, "cholesky").matrix);
  if (persistence < 1 - 1e-12) return covarianceAt(given, size, 1).matrix.map((entry) => entry / (1 - persistence));
  const sum = Number(persistence.toPrecision(12));
  throw new InputError(`missing; the weights sum to ${sum}, so there is no stationary covariance.`, [
    "firstCovariance",
  ]);
}
