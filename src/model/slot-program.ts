import { InputError, messageOf } from "../input/error.js";
import { type Coefficient, type Source, sourcesOf, spellNumber } from "./coefficient.js";
import type { StageTemplate } from "./template.js";

type Observed = Extract<Source, { kind: "xi" }>;

/** Computes the slots of a stage's nodes, one node at a time. */
export interface SlotProgram {
  /** The components of ξ_0, …, ξ_k that the slots depend on. */
  readonly observed: readonly Observed[];
  /** Before `run`, set `inputs[i]` to the node's value of `observed[i]`. */
  readonly inputs: Float64Array;
  /** Writes the slots from `slots[offset]` on. Throws an input error, with the stage and ξ, for a value not allowed. */
  run(slots: Float64Array, offset: number): void;
  /**
   * Writes the slots of all nodes at once from their ξ_k, which has `width` numbers. False if that is not all that they
   * depend on, or they are not affine in it, or a value is not allowed: then `run` has to do it.
   */
  runAll(xi: Float64Array, width: number, slots: Float64Array): boolean;
}

/** A coefficient whose sources are places in one array. */
interface Placed {
  readonly constant: number;
  readonly places: Int32Array;
  readonly factors: Float64Array;
}

export function slotProgram(template: StageTemplate, k: number): SlotProgram {
  const sources = sourcesOf(template.slots.map(({ coefficient }) => coefficient));
  const observed = sources.filter((source) => source.kind === "xi");
  const derived = sources.filter((source) => source.kind === "function");
  const placeOf = new Map<Source, number>([...observed, ...derived].map((source, i) => [source, i]));
  const place = ({ constant, factors }: Coefficient): Placed => ({
    constant,
    places: Int32Array.from(factors.keys(), (source) => placeOf.get(source) as number),
    factors: Float64Array.from(factors.values()),
  });
  const values = new Float64Array(sources.length);
  const calls = derived.map(({ name, apply, operands }) => ({
    name,
    apply,
    operands: operands.map(place),
    given: operands.map(() => 0),
  }));
  const results = template.slots.map(({ coefficient }) => place(coefficient));

  function fault(cause: string): InputError {
    const xi = observed
      .slice(0, 12)
      .map(({ name, stage }, i) => `${name}${stage === k ? "" : ` of stage ${stage}`} = ${spellNumber(values[i])}`);
    return new InputError(`stage ${k}, where ${xi.join(", ")}: ${cause}`);
  }

  function call({ name, apply, operands, given }: (typeof calls)[number]): number {
    for (let i = 0; i < operands.length; i++) given[i] = evaluate(operands[i], values);
    let result: number;
    try {
      result = apply(...given);
    } catch (error) {
      throw fault(`${name} threw: ${messageOf(error)}`);
    }
    if (!Number.isFinite(result)) throw fault(`${name}(${given.map(spellNumber).join(", ")}) gave ${String(result)}.`);
    return result;
  }

  function run(slots: Float64Array, offset: number): void {
    for (let i = 0; i < calls.length; i++) values[observed.length + i] = call(calls[i]);
    for (let i = 0; i < results.length; i++) {
      const value = evaluate(results[i], values);
      const slot = template.slots[i];
      if (!Number.isFinite(value)) throw fault(`a number in ${slot.place} is ${value}.`);
      if (value < 0 && slot.nonnegative)
        throw fault(`the weight of ${slot.place} has the sign that makes the model nonconvex.`);
      slots[offset + i] = value;
    }
  }

  function runAll(xi: Float64Array, width: number, slots: Float64Array): boolean {
    if (calls.length > 0 || observed.some(({ stage }) => stage !== k)) return false;
    return results.every(({ constant, places, factors }, i) => {
      const inXi = { constant, places: places.map((each) => observed[each].index), factors };
      const least = template.slots[i].nonnegative ? 0 : -Number.MAX_VALUE;
      return evaluateAll(inXi, xi, width, slots.subarray(i), results.length, least) === 0;
    });
  }

  return { observed, inputs: values, run, runAll };
}

/** Writes every `stride`-th of `slots` from a row of `xi`. Returns how many are below `least` or not finite. */
function evaluateAll(
  { constant, places, factors }: Placed,
  xi: Float64Array,
  width: number,
  slots: Float64Array,
  stride: number,
  least: number,
): number {
  let faults = 0;
  for (let from = 0, to = 0; to < slots.length; from += width, to += stride) {
    let sum = constant;
    for (let i = 0; i < places.length; i++) sum += factors[i] * xi[from + places[i]];
    slots[to] = sum;
    if (!(sum >= least && sum < Infinity)) faults++;
  }
  return faults;
}

function evaluate({ constant, places, factors }: Placed, values: Float64Array): number {
  let sum = constant;
  for (let i = 0; i < places.length; i++) sum += factors[i] * values[places[i]];
  return sum;
}
