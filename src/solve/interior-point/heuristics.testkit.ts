// The models on which the heuristics are measured.
import { defineProblem, exp, log, norm, power, square } from "../../model/api.js";
import { compile } from "../../model/compile.js";
import { problems } from "../../problems/problems.js";
import { processes } from "../../process/processes.js";
import { parseRule } from "../../quadrature/spelling.js";
import { discretize } from "../../tree/discretize.js";
import { closedForms, drawInstance } from "../families/closed-form.testkit.js";
import { conicFamilies, storedInstances } from "../families/conic.testkit.js";
import { problemOf, scores } from "../families/family.testkit.js";
import { neverStop } from "../solver.js";
import { FAMILY_NAMES, instanceOf } from "./corpus.testkit.js";
import { treeSolverWithout } from "./solver.js";

const LINEAR = [
  ["swing", 12, "midpoint"],
  ["swing", 16, "gauss-hermite"],
  ["inventory", 64, "midpoint"],
  ["alm", 32, "sobol"],
  ["pension", 4, "sobol"],
];

/** Each is the second stage after a free x. */
const DEGENERATE = [
  (s, x) => s.cost(x) ?? s.atLeast(x.plus(s.variable("y", { lower: 0, upper: 1 })), s.xi.z),
  (s, x) => s.cost(x) ?? s.atMost(square(x.minus(1)), 0),
  (s, x) => s.cost(x.minus(log(x.times(exp(s.xi.z))))),
  (s, x) => s.cost(x.plus(power(x.times(exp(s.xi.z.times(2))), -1))),
  (s, x) => s.cost(x.times(1e-9).minus(power(x, 0.5))) ?? s.atLeast(x, 1),
  (s, x) => s.cost(x.minus(1).times(-(2 ** -30))) ?? s.atMost(x, 1e9) ?? s.cost(square(s.variable("y").minus(1))),
];

/** Output² ≤ capital × labour, where the two inputs are nine digits apart. It takes the careful settings. */
const factory = defineProblem({
  name: "factory",
  horizon: 2,
  sense: "maximize",
  process: scores,
  stage(s) {
    const [rent, wage] = [0.000106, 189000];
    const [capital, labour, output] = ["K", "L", "y"].map((name) => s.variable(name, { lower: 0, upper: 1e15 }));
    s.atMost(norm([output.times(2), capital.minus(labour)]), capital.plus(labour));
    const budget = s.k ? s.previous("y").times(2.1 * Math.sqrt(rent * wage)) : 4.87e9;
    s.atMost(capital.times(rent).plus(labour.times(exp(s.xi.z.times(0.122)).times(wage))), budget);
    if (s.k === s.horizon) s.reward(output);
  },
});

/** By group, with `count` models of each family. */
export function corpus(count) {
  const some = (make) => Array.from({ length: count }, (_, i) => make(i));
  const stated = (name, family, instance) => ({ ...instance, problem: problemOf(name, family, instance) });
  const process = processes.independent({ z: { law: "normal" } });
  return {
    linear: LINEAR.map(([name, level, rule]) => ({ problem: problems[name](), level, rule })),
    degenerate: DEGENERATE.map((body, i) => {
      const stage = (s) => void (s.k === 0 ? s.variable("x") : body(s, s.previous("x")));
      return {
        problem: defineProblem({ name: `degenerate ${i}`, horizon: 1, process, stage }),
        level: 60,
        rule: "gauss-hermite",
      };
    }),
    lopsided: [{ problem: factory, level: 8, rule: "midpoint" }],
    generated: FAMILY_NAMES.flatMap((family) => some((i) => instanceOf(family, i + 1))),
    "closed forms": Object.entries(closedForms).flatMap(([name, family]) =>
      some((i) => stated(name, family, drawInstance(name, i))),
    ),
    conic: Object.entries(conicFamilies).flatMap(([name, family]) =>
      storedInstances(name)
        .slice(0, count)
        .map((instance) => stated(name, family, instance)),
    ),
  };
}

/** The iterations of all runs, the models that needed more than one run, those that got no optimum, and the values. */
export async function effortOn(models, without = []) {
  const effort = { iterations: 0, retried: [], failed: [], values: [] };
  for (const model of models) {
    const { problem, level, rule } = model;
    const tree = discretize({ ...problem, quadrature: parseRule(rule), level, seed: 1 });
    const lines = [];
    const settings = { shouldStop: neverStop, onBuilt() {}, log: (line) => lines.push(line) };
    const { status, value, iterations = 0 } = await treeSolverWithout(without).solve(compile(problem), tree, settings);
    effort.iterations += iterations;
    effort.values.push(value);
    if (lines.some((line) => line.startsWith("Retry"))) effort.retried.push(model);
    if (status !== "optimal") effort.failed.push(model);
  }
  return effort;
}
