// The process of a problem from a file. Its ξ_k is made of independent parts, and is the numbers that the model uses.
import { sumOf } from "../numerics/sums.js";
import type { Law } from "../process/laws/laws.js";
import { outcomes, productSupport } from "../process/laws/outcomes.js";
import type { Innovation, Process, Regularity, Support, Transition } from "../process/process.js";

/** Some numbers of one stage's ξ, and the coordinates of ω that drive them. */
export interface Part {
  readonly names: readonly string[];
  readonly dimension: number;
  /** Whether it is a bijection of its coordinates. */
  readonly regular: boolean;
  /** Present for a finite law: the most outcomes, and the support of each coordinate. */
  readonly finite?: { readonly size: number; supports(state: Float64Array): readonly Support[] };
  /** Present for a part of a scenario tree with memory, whose state is its node: the nodes that this stage has. */
  readonly nodes?: number;
  /** Present for a Markov chain, whose state is an index: how many it can have after this stage. */
  readonly states?: number;
  /** Reads ω from coordinate `at` on, and writes ξ from `from` on. */
  step(
    state: Float64Array,
    innovation: Innovation,
    at: number,
    xi: Float64Array,
    from: number,
    next: Float64Array,
  ): void;
}

/** One random number u, and what each unit of it adds to the numbers of a part. */
export interface Factor {
  readonly law: Law;
  readonly loadings: readonly (readonly [index: number, loading: number])[];
}

/** constants + H u, for independent numbers u. */
export function linearPart(names: readonly string[], constants: readonly number[], factors: readonly Factor[]): Part {
  const isRandom = factors.map(({ law }) => law.support?.weights.length !== 1);
  const supports = factors.flatMap(({ law }, i) => (isRandom[i] && law.support ? [law.support] : []));
  const dimension = isRandom.filter(Boolean).length;
  const size = supports.reduce((product, { weights }) => product * weights.length, 1);
  return {
    names,
    dimension,
    regular: supports.length === 0 && dimension <= 1 && factors.every(isLoaded),
    ...(supports.length === dimension && { finite: { size, supports: () => supports } }),
    step(_state, { omega, scores }, at, xi, from): void {
      for (let j = 0; j < constants.length; j++) xi[from + j] = constants[j];
      for (let i = 0, coordinate = at; i < factors.length; i++) {
        const { law, loadings } = factors[i];
        const u = isRandom[i] ? law.quantile(omega[coordinate], scores[coordinate++]) : law.quantile(0.5, 0);
        for (const [j, loading] of loadings) xi[from + j] += loading * u;
      }
    },
  };
}

function isLoaded({ loadings }: Factor): boolean {
  return loadings.some(([, loading]) => loading !== 0);
}

/** One row of a table. The weights need not sum to 1. */
export function tablePart(
  names: readonly string[],
  weights: readonly number[],
  row: (i: number) => Float64Array,
): Part {
  const { support, pick } = outcomes(weights.length, normalized(weights));
  const size = support.weights.length;
  return {
    names,
    dimension: size > 1 ? 1 : 0,
    regular: size === 1,
    finite: { size, supports: () => (size > 1 ? [support] : []) },
    step: (_state, { omega }, at, xi, from) => xi.set(row(pick(size > 1 ? omega[at] : 0.5)), from),
  };
}

/** One of `rows`, by the weights that `chances` has for each state before. The weights need not sum to 1. */
export function chainPart(
  names: readonly string[],
  rows: readonly { readonly state: number; readonly xi: Float64Array }[],
  chances: readonly (readonly number[])[],
): Part {
  const laws = chances.map((weights) => outcomes(rows.length, normalized(weights)));
  const size = laws.reduce((most, { support }) => Math.max(most, support.weights.length), 0);
  return {
    names,
    dimension: size > 1 ? 1 : 0,
    regular: size === 1,
    states: rows[rows.length - 1].state + 1,
    finite: { size, supports: (state) => (size > 1 ? [laws[state[0]].support] : []) },
    step(state, { omega }, at, xi, from, next): void {
      const row = rows[laws[state[0]].pick(size > 1 ? omega[at] : 0.5)];
      xi.set(row.xi, from);
      next[0] = row.state;
    },
  };
}

export function normalized(weights: readonly number[]): number[] {
  const mass = sumOf(weights);
  return weights.map((weight) => weight / mass);
}

/** The process with these parts at the stages 0..K. Those of stage 0 have no dimension. */
export function processOf(name: string, stages: readonly (readonly Part[])[]): Process {
  const remembers = stages.some((parts) => parts.some(({ nodes, states }) => (nodes ?? states) !== undefined));
  const state = new Float64Array(remembers ? 1 : 0);
  let [copies, states] = [1, 1];
  const transitions = stages.map((parts) => {
    for (const { finite, nodes } of parts) if (nodes === undefined) copies *= finite?.size ?? 1;
    const nodes = parts.find((part) => part.nodes !== undefined)?.nodes;
    states = nodes ?? parts.find((part) => part.states)?.states ?? states;
    return { ...transitionOf(parts, nodes && nodes * copies), ...(remembers && { labels: [states] }) };
  });
  const { fields, step } = transitions[0];
  const xi = new Float64Array(fields.length);
  step(state, { omega: new Float64Array(0), scores: new Float64Array(0) }, xi, state.slice());
  return {
    name,
    initial: { fields, xi, state },
    dependence: remembers ? "general" : "independent",
    transition: (k) => transitions[k] ?? transitionOf([]),
  };
}

function transitionOf(parts: readonly Part[], nodes?: number): Transition {
  const finites = parts.flatMap(({ finite }) => finite ?? []);
  const size = finites.reduce((product, finite) => product * finite.size, 1);
  const support = (state: Float64Array): Support => productSupport(finites.flatMap(({ supports }) => supports(state)));
  return {
    dimension: parts.reduce((sum, { dimension }) => sum + dimension, 0),
    fields: parts.flatMap(({ names }) => names.map((name) => ({ name }))),
    regular: regularityOf(parts),
    ...(finites.length === parts.length && { finite: { size, nodes, support } }),
    step(state, innovation, xi, next): void {
      for (let i = 0, at = 0, from = 0; i < parts.length; at += parts[i].dimension, from += parts[i++].names.length)
        parts[i].step(state, innovation, at, xi, from, next);
    },
  };
}

/** Nothing where it hangs on the rank of a linear transformation. */
function regularityOf(parts: readonly Part[]): Regularity | undefined {
  if (parts.some(({ finite }) => finite && finite.size > 1))
    return { holds: false, reason: "a law is discrete, so g is not a bijection" };
  if (parts.some(({ regular, dimension }) => dimension > 0 && !regular)) return undefined;
  return { holds: true, reason: "every law has a positive density on an interval" };
}
