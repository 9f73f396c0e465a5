import { describe, expect, test } from "vitest";
import { processes } from "../process/processes.js";
import {
  abs,
  compute,
  constant,
  convexFunction,
  cvar,
  defineProblem,
  dot,
  exp,
  log,
  max,
  min,
  norm,
  power,
  quadraticForm,
  square,
  sum,
} from "./api.js";
import { compile } from "./compile.js";
import { firstStageNames } from "./template.js";

const process = processes.independent({ demand: { law: "uniform" } });

/** Compiles a model with x and y at stage 0, and `body` as stage 1. */
function build(body, horizon = 1) {
  const stage = (s) => {
    const [x, y] = [s.variable("x"), s.variable("y")];
    if (s.k === horizon) body(s, x, y);
  };
  return compile(defineProblem({ name: "test", horizon, process, stage }));
}

describe("a term that is not convex is refused, by stage and name", () => {
  test.each([
    [(s, x, y) => s.cost(x.times(y)), "the product of x and y is not convex"],
    [(s, x) => s.cost(log(x)), "log(x) is concave, but stands where it has to be small"],
    [(s, x) => s.reward(square(x.minus(1))), "square(x - 1) is convex, but stands where it has to be large"],
    [(s, x, y) => s.cost(min(x, y)), "min(x, y) is concave"],
    [(s, x) => s.atLeast(abs(x), 1), 'the constraint "abs(x) ≥ 1" is not convex: abs(x) is convex'],
    [(s, x, y) => s.equal(max(x, 0), y), 'the equation "max(x, 0) = y" is not convex'],
    [(s, x) => s.cost(square(exp(x).minus(1))), "square(exp(x) - 1) is not known to be convex"],
    [(s, x) => s.cost(exp(log(x))), "log(x) is concave"],
    [(s, x) => s.reward(log(square(x))), "square(x) is convex"],
    [(s, x) => s.cost(power(x, 0.5)), "power(x, 0.5) is concave"],
    [(s, x, y) => s.cost(abs(abs(x).minus(y))), "abs(x) is convex, but stands where it has to be large"],
    [
      (s, x, y) =>
        s.cost(
          quadraticForm(
            [x, y],
            [
              [1, 2],
              [2, 1],
            ],
          ),
        ),
      "quadraticForm(x, y) is neither convex nor concave",
    ],
    [
      (s, x, y) =>
        s.cost(
          quadraticForm(
            [x, y],
            [
              [0, 1],
              [1, 0],
            ],
          ),
        ),
      "its matrix is indefinite",
    ],
    [
      (s, x, y) =>
        s.cost(
          quadraticForm(
            [x, y],
            [
              [1e9, 0],
              [0, -1e-6],
            ],
          ),
        ),
      "its matrix is indefinite",
    ],
    [(s, x, y) => s.cost(x.dividedBy(y)), "cannot divide by y"],
    [(s, x) => s.atMost(cvar(x, 0.9), 1), "cvar(x) can stand only directly in a cost"],
    [(s, x) => s.cost(cvar(x, 0.9).times(s.xi.demand)), "with a weight that is not random"],
  ])("case %#", (body, message) => {
    expect(() => build(body)).toThrow(message);
    expect(() => build(body)).toThrow('problem "test", stage 1: ');
  });
});

test.each([
  (s, x, y) => s.cost(exp(max(x, square(y)))),
  (s, x, y) => s.cost(sum([x, y].map(square)).plus(constant(1).minus(x))),
  (s, x, y) => s.reward(log(min(x, power(y, 0.3)))),
  (s, x) => s.cost(square(max(x, 0)).plus(square(min(x, 0)))),
  (s, x, y) => s.atMost(norm([abs(x), y]), log(y)),
  (s, x, y) =>
    s.reward(
      quadraticForm(
        [x, y],
        [
          [-1, 1],
          [1, -1],
        ],
      ),
    ),
  (s, x) => s.cost(x.times(log(s.xi.demand)).times(min(s.xi.demand, 2))),
])("composition %# is accepted", (body) => {
  expect(build(body).stages).toHaveLength(2);
});

describe("a slip in a model is named", () => {
  test.each([
    [(s) => s.previous("z"), 'unknown variable of stage 0: "z"'],
    [(s, x) => s.lessThan(x, 1), "atMost, atLeast"],
    [(s) => s.xi.demnd, 'Did you mean "demand"?'],
    [(s) => s.xiAt(0).demand, "ξ.demand is not known at stage 0"],
    [(s) => s.xiAt(2), "cannot use ξ of stage 2"],
    [(s) => s.previous("x", 1), 'cannot use "x" of stage 1'],
    [(s) => s.previousVector("x"), '"x" is not a vector'],
    [(s) => s.variable("x"), '"x" is declared twice'],
    [(s) => s.variable("z", { lb: 0 }), 'unknown option "lb"'],
    [(s) => s.variable("z", { lower: 2, upper: 1 }), "above its upper bound"],
    [(s) => s.vector("z", 3, { upper: [1, 2] }), "3 entries, but a list of 2 bounds"],
    [(s, x) => s.cost(x + 1), "x is symbolic"],
    [(s) => s.cost(Math.max(s.xi.demand, 0)), "ξ.demand is symbolic"],
    [(s, x) => s.cost(x.times(undefined)), "got undefined"],
    [(s, x) => s.atMost(x, Number.NaN), "got NaN"],
    [(s, x, y) => s.cost([x, y]), "got a list"],
    [(s, x, y) => s.cost(x, y), "cost takes one amount"],
    [(s, x, y) => s.cost(dot([x, y], [1])), "got 2 and 1 entries"],
    [(s, x) => s.cost(compute(Math.sin, x)), "x has variables"],
    [(s, x, y) => s.cost(x.plus(y, 1)), "plus takes one operand"],
    [(s, x) => s.reward(log(x, 10)), "no base"],
    [(s, x, y) => s.cost(norm([x, y], 1)), "is Euclidean"],
    [(s, x) => s.atMost(0, x, 1), "State a range as two constraints"],
    [(s) => s.vector("z", 3, 0), 'the options of "z" must be like'],
    [(s) => s.variable("z", { integer: "false" }), "integer must be true or false"],
    [(s, x) => s.cost(cvar(x, null)), "must be a number in [0, 1)"],
    [(s) => s.cost(log(-1)), "log(-1) is NaN"],
    [(s, x) => s.cost(x.times(1e200).times(1e200)), "overflows"],
  ])("case %#", (body, message) => {
    expect(() => build(body)).toThrow(message);
  });

  test("a field that only one of two joined processes has at stage 0", () => {
    const joint = processes.joint({ processes: [processes.brownian({ field: "price", covariance: 1 }), process] });
    const stage = (s) => s.cost(s.variable("x").times(s.xi.demand));
    expect(() => compile({ name: "test", horizon: 1, process: joint, stage })).toThrow(/Choices: price.*`initial`/);
  });

  test("an async stage, whose later statements would be lost", () => {
    expect(() => compile({ name: "test", horizon: 0, process, stage: async () => {} })).toThrow("cannot be async");
  });

  test("a cost that is returned, and not stated", () => {
    const returning = (stage) => () => compile({ name: "test", horizon: 0, process, stage });
    expect(returning((s) => abs(s.variable("x")))).toThrow("returns abs(x), which has no effect");
    expect(returning((s) => s.variable("x"))).not.toThrow();
  });

  test("a stage that is added to after it has ended", () => {
    const stages = [];
    const stage = (s) => {
      stages.push(s);
      stages[0].cost(1);
    };
    expect(() => compile({ name: "test", horizon: 1, process, stage })).toThrow("after that stage had ended");
  });

  test("a misspelt field of the problem", () => {
    expect(() => defineProblem({ name: "test", horizon: 1, process, stage() {}, sens: "maximize" })).toThrow(
      'Did you mean "sense"?',
    );
  });
});

describe("a user's convex function", () => {
  const entropy = {
    name: "entropy",
    lower: 0,
    value: (x) => x * Math.log(x),
    gradient: (x) => Math.log(x) + 1,
    hessian: (x) => 1 / x,
  };
  const cubic = { name: "cubic", value: (x) => x ** 3, gradient: (x) => 3 * x * x, hessian: (x) => 6 * x };
  const saddle = {
    name: "saddle",
    value: (x, y) => x * x + y * y + 3 * x * y,
    gradient: (x, y) => [2 * x + 3 * y, 2 * y + 3 * x],
    hessian: () => [
      [2, 3],
      [3, 2],
    ],
  };

  test.each([
    [{ ...entropy, gradient: Math.log }, "its gradient is"],
    [{ ...entropy, hessian: (x) => 2 / x }, "its hessian is"],
    [{ ...entropy, lower: undefined }, /not convex here|is NaN/],
    [{ ...entropy, monotonicity: "increasing" }, "it is not increasing here"],
    [cubic, "it is not convex here"],
  ])("with a fault is refused: case %#", (definition, message) => {
    expect(() => build((s, x) => s.cost(convexFunction(definition)(x)))).toThrow(message);
  });

  test("must be convex in all its arguments together", () => {
    expect(() => build((s, x, y) => s.cost(convexFunction(saddle)(x, y)))).toThrow("it is not convex here");
  });

  test("takes a convex argument only if that plainly stays in its domain", () => {
    const rising = convexFunction({ ...cubic, lower: 0, monotonicity: "increasing" });
    expect(() => build((s, x) => s.cost(rising(square(x).minus(1))))).toThrow("convex and plainly nonnegative");
    expect(build((s, x) => s.cost(rising(square(x)))).stages).toHaveLength(2);
  });

  test("keeps its argument inside its domain", () => {
    const { variables, convex } = build((s, x) => s.cost(convexFunction(entropy)(x))).stages[1];
    expect(variables[convex[0].variables[0]].lower).toBe(0);
  });
});

test("the stage function runs once for each stage", () => {
  const seen = [];
  compile({ name: "test", horizon: 3, process, stage: (s) => void seen.push(`${s.k} of ${s.horizon}`) });
  expect(seen).toEqual(["0 of 3", "1 of 3", "2 of 3", "3 of 3"]);
});

test("the first stage is what the user declared, without the compiler's own variables", () => {
  const model = build((s) => s.cost(cvar(sum(s.previous("x", 0), s.xi.demand), 0.5)), 3);
  expect(firstStageNames(model)).toEqual(["x", "y"]);
  expect(model.stages[0].variables).toHaveLength(3);
});
