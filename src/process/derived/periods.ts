import * as z from "zod";
import { entry, type Listing } from "../../input/catalogue.js";
import { counted } from "../../input/counts.js";
import { InputError, isInputError } from "../../input/error.js";
import { normalCdf, normalQuantile } from "../../numerics/normal.js";
import { omegaOf } from "../../numerics/open-interval.js";
import { sumOf } from "../../numerics/sums.js";
import { blankInnovation } from "../laws/scores.js";
import { assemble, innerProcess } from "../parameters.js";
import { jointly, type Observation, type Process, type Support, type Transition, widthOf } from "../process.js";

type WithPaths<Xi> = Xi & { readonly [Name in keyof Xi & string as `${Name}Path`]: readonly number[] };
type Periods = Listing &
  (<Xi extends Observation>(parameters: {
    /** The process of single periods. */
    readonly process: Process<Xi>;
    /** The periods in each of the stages 1..K, or one count for all. */
    readonly lengths: number | readonly number[];
    /** Whether the first coordinates of ω_k decide the sum of the stage's scores. */
    readonly bridge?: boolean;
  }) => Process<WithPaths<Xi>>);

const periodCount: z.ZodInt = z.int().min(1).max(10_000);

export const periods: Periods = entry(
  "Another process, with stages that span several of its periods. A field x is the last period's, and xPath lists all.",
  z.strictObject({
    process: innerProcess.describe("The process of single periods."),
    lengths: z.union([periodCount, z.array(periodCount).min(1)]).describe("The periods in each stage."),
    bridge: z.boolean().default(false).describe("Order ω_k by a Brownian bridge, which suits quasi-Monte Carlo."),
  }),
  ({ process, lengths, bridge }): Process => {
    const { name, initial, dependence, regular } = process;
    function stage(k: number): Transition {
      const spans = typeof lengths === "number" ? new Array<number>(k).fill(lengths) : lengths.slice(0, k);
      if (spans.length < k)
        throw new InputError(`covers ${counted(spans.length, "stage")}, but the horizon is longer.`, ["lengths"]);
      const before = sumOf(spans.slice(0, -1));
      const parts = Array.from({ length: spans[k - 1] }, (_, t) => periodOf(process, before + t + 1));
      const whole = chain(parts, initial.state.length);
      return bridge && parts.length > 1 ? bridged(whole, parts) : whole;
    }
    return { ...assemble(`${name} over several periods`, initial, dependence, {}, stage), regular };
  },
) as never;

/** g_t of the inner process, whose errors then speak of period t and not of a stage. */
function periodOf(process: Process, t: number): Transition {
  try {
    return process.transition(t);
  } catch (error) {
    throw isInputError(error) ? new InputError(error.reason.replace(/^at stage/, "at period"), error.path) : error;
  }
}

/** One period after another. ω_k is the periods' ω in a row, and ξ_k the last period's ξ followed by the paths. */
function chain(parts: readonly Transition[], stateSize: number): Transition {
  const own = parts[0].fields;
  if (parts.some(({ fields }) => JSON.stringify(fields) !== JSON.stringify(own)))
    throw new InputError("its fields must be the same in all periods of a stage.", ["process"]);
  const paths = own.map(({ name, length = 1 }) => ({ name: `${name}Path`, length: parts.length * length }));
  const clash = own.find((field) => paths.some(({ name }) => name === field.name));
  if (clash) throw new InputError(`it has a field "${clash.name}", which is the name of a path.`, ["process"]);
  const width = widthOf(own);
  // Where ξ_k keeps each number of each period's ξ.
  const places = parts.map((_, t) =>
    own.flatMap(({ length = 1 }, f) =>
      Array.from({ length }, (_, i) => width + widthOf(paths.slice(0, f)) + t * length + i),
    ),
  );
  const innovations = parts.map(({ dimension }) => blankInnovation(dimension));
  const [single, ...states] = [width, stateSize, stateSize].map((size) => new Float64Array(size));
  const finite = parts.every(({ finite, dimension }) => finite || dimension === 0);

  function step(...[state, { omega, scores }, xi, next]: Parameters<Transition["step"]>): void {
    for (let t = 0, at = 0; t < parts.length; t++) {
      const innovation = innovations[t];
      for (let i = 0; i < innovation.omega.length; i++, at++) {
        innovation.omega[i] = omega[at];
        innovation.scores[i] = scores[at];
      }
      parts[t].step(
        t === 0 ? state : states[t % 2],
        innovation,
        single,
        t + 1 === parts.length ? next : states[(t + 1) % 2],
      );
      for (let j = 0; j < width; j++) xi[j] = xi[places[t][j]] = single[j];
    }
  }

  function invert(state: Float64Array, xi: Float64Array, omega: Float64Array): void {
    let [now, at] = [state, 0];
    for (const [t, part] of parts.entries()) {
      const point = omega.subarray(at, at + part.dimension);
      part.invert?.(
        now,
        Float64Array.from(places[t], (place) => xi[place]),
        point,
      );
      now = stateAfter(part, now, point);
      at += part.dimension;
    }
  }

  return {
    dimension: parts.reduce((sum, { dimension }) => sum + dimension, 0),
    fields: [...own, ...paths],
    regular: jointly(parts.map(({ regular }) => regular)),
    labels: parts[parts.length - 1].labels,
    condense: parts[0].condense,
    step,
    ...(parts.every((part) => part.invert) && { invert }),
    ...(finite && {
      finite: {
        size: parts.reduce((product, part) => product * (part.finite?.size ?? 1), 1),
        support: (state) => supportOf(parts, state),
      },
    }),
  };
}

function stateAfter(part: Transition, state: Float64Array, omega: Float64Array): Float64Array {
  const next = new Float64Array(state.length);
  part.step(state, { omega, scores: omega.map(normalQuantile) }, new Float64Array(widthOf(part.fields)), next);
  return next;
}

function supportOf(parts: readonly Transition[], start: Float64Array): Support {
  let paths = [{ state: start, point: [] as number[], weight: 1 }];
  for (const part of parts) {
    paths = paths.flatMap(({ state, point, weight }) => {
      const { points, weights } = part.finite?.support(state) ?? { points: new Float64Array(0), weights: [1] };
      return Array.from(weights, (share, i) => {
        const omega = points.subarray(i * part.dimension, (i + 1) * part.dimension);
        return { state: stateAfter(part, state, omega), point: [...point, ...omega], weight: weight * share };
      });
    });
  }
  return {
    points: Float64Array.from(paths.flatMap(({ point }) => point)),
    weights: Float64Array.from(paths, ({ weight }) => weight),
  };
}

function bridged(whole: Transition, parts: readonly Transition[]): Transition {
  const { dimension, invert } = whole;
  if (dimension === 0) return whole;
  if (parts.some((part) => part.finite || part.dimension !== parts[0].dimension))
    throw new InputError("needs a continuous law with the same dimension in all periods of a stage.", ["bridge"]);
  const bridge = brownianBridge(parts.length, parts[0].dimension);
  const moved = blankInnovation(dimension);
  return {
    ...whole,
    step(state, { scores }, xi, next): void {
      bridge.toPeriods(scores, moved.scores);
      for (let i = 0; i < dimension; i++) moved.omega[i] = omegaOf(moved.scores[i]);
      whole.step(state, moved, xi, next);
    },
    invert:
      invert &&
      ((state, xi, omega) => {
        invert(state, xi, omega);
        bridge.fromPeriods(omega.map(normalQuantile), moved.scores);
        omega.set(moved.scores.map(normalCdf));
      }),
  };
}

/**
 * The Brownian bridge over periods of unit length: an orthogonal map between two sets of standard normal scores.
 * Each set has a block of `dimension` scores for each period. The first block of the bridge's scores gives the sum over
 * all periods, the second the sum over the first half, and later blocks ever finer detail.
 */
interface Bridge {
  toPeriods(scores: Float64Array, increments: Float64Array): void;
  fromPeriods(increments: Float64Array, scores: Float64Array): void;
}

/** The walk at `middle`, given its values at `left` and `right`. */
interface Split {
  readonly left: number;
  readonly middle: number;
  readonly right: number;
  /** Of the right end in the conditional mean. */
  readonly share: number;
  readonly deviation: number;
}

function brownianBridge(periods: number, dimension: number): Bridge {
  const splits = splitsOf(periods);
  const walk = new Float64Array(periods + 1);
  const expected = ({ left, right, share }: Split): number => walk[left] + share * (walk[right] - walk[left]);
  return {
    toPeriods(scores, increments): void {
      for (let i = 0; i < dimension; i++) {
        for (let j = 0; j < periods; j++)
          walk[splits[j].middle] = expected(splits[j]) + splits[j].deviation * scores[j * dimension + i];
        for (let t = 0; t < periods; t++) increments[t * dimension + i] = walk[t + 1] - walk[t];
      }
    },
    fromPeriods(increments, scores): void {
      for (let i = 0; i < dimension; i++) {
        for (let t = 0; t < periods; t++) walk[t + 1] = walk[t] + increments[t * dimension + i];
        for (let j = 0; j < periods; j++)
          scores[j * dimension + i] = (walk[splits[j].middle] - expected(splits[j])) / splits[j].deviation;
      }
    },
  };
}

/** The end point first, and then the midpoints, coarsest first. */
function splitsOf(periods: number): Split[] {
  const splits: Split[] = [{ left: 0, middle: periods, right: 0, share: 0, deviation: Math.sqrt(periods) }];
  const gaps = [[0, periods]];
  for (const [left, right] of gaps) {
    if (right - left < 2) continue;
    const middle = (left + right) >>> 1;
    const share = (middle - left) / (right - left);
    splits.push({ left, middle, right, share, deviation: Math.sqrt(share * (right - middle)) });
    gaps.push([left, middle], [middle, right]);
  }
  return splits;
}
