import { type Coefficient, type Source, sourcesOf } from "../../src/model/coefficient.js";
import type { Model } from "../../src/model/template.js";
import { normalQuantile } from "../../src/numerics/normal.js";
import { widthOf } from "../../src/process/process.js";

/**
 * A model's templates and one path of its process, as plain data. It joins the source in the key of a user's problem,
 * and shows most changes that the source does not: an environment variable, a file read without `files`, a package.
 */
export function behaviourOf(model: Model): unknown {
  const sources = sourcesIn(model);
  const numbers = new Map<Source, number>(sources.map((source, i) => [source, i]));
  const plain = ({ constant, factors }: Coefficient): unknown => [
    constant,
    [...factors].map(([source, factor]) => [numbers.get(source), factor]),
  ];
  return [
    model.sense,
    model.stages.map((stage) => ({ ...stage, slots: stage.slots.map(({ coefficient }) => plain(coefficient)) })),
    sources.map((source) => (source.kind === "xi" ? source : source.operands.map(plain))),
    pathOf(model),
  ];
}

/** Whether code of the user's may still run at each node, after the model has been compiled. */
export function hasFunctionsOfXi(model: Model): boolean {
  return sourcesIn(model).some(({ kind }) => kind !== "xi");
}

function sourcesIn({ stages }: Model): Source[] {
  return sourcesOf(stages.flatMap(({ slots }) => slots.map(({ coefficient }) => coefficient)));
}

function pathOf({ process, stages }: Model): number[][] {
  const path = [[...process.initial.xi]];
  let state = Float64Array.from(process.initial.state);
  try {
    for (let k = 1; k < stages.length; k++) {
      const transition = process.transition(k);
      // Near the median, where any process works, and off it, so that the spread shows.
      const omega = Float64Array.from({ length: transition.dimension }, (_, j) => 0.53 + 0.04 / (k + j));
      const [xi, next] = [new Float64Array(widthOf(transition.fields)), new Float64Array(state.length)];
      transition.step(state, { omega, scores: omega.map(normalQuantile) }, xi, next);
      path.push([...xi]);
      state = next;
    }
  } catch {
    // The cells that meet the fault will report it.
  }
  return path;
}
