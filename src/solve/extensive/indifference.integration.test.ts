// A model's status and value depend neither on its units nor on numbers that only stand for "no limit" or "never".
import { describe, expect, test } from "vitest";
import { measured, sized } from "../../calibration.testkit.js";
import { problems } from "../../problems/problems.js";
import { wildProblem } from "../interior-point/random-linear.testkit.js";
import { randomProblem } from "../random-models.testkit.js";
import { restated } from "../restated.testkit.js";
import { solveAt } from "../solve.testkit.js";
import { bigM, softened } from "./models.testkit.js";

const seeds = [...Array(sized(12, 150)).keys()];

const TEXTBOOK = [
  problems.newsvendor(),
  problems.swing({ horizon: 2 }),
  problems.inventory({ horizon: 2 }),
  problems.farmer(),
  problems.lq({ horizon: 2 }),
  problems["financial-planning"](),
];

const MODELS = {
  linear: (seed) => randomProblem(seed, { degenerate: seed % 4 === 1 }),
  quadratic: (seed) => randomProblem(seed, { quadratic: true, horizon: 1 + (seed % 2) }),
  textbook: (seed) => TEXTBOOK[seed % TEXTBOOK.length],
  "perhaps infeasible or unbounded": wildProblem,
  integer: (seed) => Object.values(bigM)[seed % 3](seed, 50),
};

/** `change` gives the other statement of the problem, and what it multiplies the value by. */
async function expectIndifference(name, modelOf, change) {
  const faults = [];
  for (const seed of seeds) {
    const problem = modelOf(seed);
    const [level, rule] =
      seed % 5 === 4 && problem.horizon <= 2 ? [problem.horizon === 1 ? 24 : 5, "gauss-hermite"] : [3, "midpoint"];
    const plain = await solveAt(problem, level, { rule });
    const [other, money = 1] = change(problem, seed, plain) ?? [];
    if (!other) continue;
    const { status, reason, lower, upper } = await solveAt(other, level, { rule });
    const slack = 3e-8 * Math.max(Math.abs(plain.value), 0.1);
    const isSame = Math.max(Math.abs(lower / money - plain.value), Math.abs(upper / money - plain.value)) <= slack;
    if (status !== plain.status || status === "failed" || (status === "optimal" && !isSame))
      faults.push(
        `seed ${seed}: ${plain.status} ${plain.value} became ${status} ${reason ?? [lower / money, upper / money]}`,
      );
  }
  measured(`extensive, ${name}`, `${faults.length} of ${seeds.length} differ`);
  expect(faults.join("\n")).toBe("");
}

const moneyOf = (seed) => 10 ** (((7 * seed) % 19) - 9);

describe.each(Object.entries(MODELS))("%s models", (kind, modelOf) => {
  test("in units from 1e-9 to 1e9", () =>
    expectIndifference(`${kind}, units`, modelOf, (problem, seed) => {
      const money = moneyOf(seed);
      return [restated(problem, seed, { money, spread: 9 }), money];
    }));

  test("with bounds of 1e6 to 1e15, in those units or not", () =>
    expectIndifference(`${kind}, bounds`, modelOf, (problem, seed, { status }) => {
      const [money, spread] = seed % 2 ? [moneyOf(seed), 9] : [1, 0];
      return status === "unbounded" ? undefined : [restated(problem, seed, { money, spread, loose: true }), money];
    }));

  test("with penalties of 1e6 to 1e15 in place of constraints", () =>
    expectIndifference(`${kind}, penalties`, modelOf, (problem, seed, { status }) =>
      status === "optimal" ? [softened(problem, 10 ** (6 + (seed % 10)))] : undefined,
    ));
});

test.each(Object.entries(bigM))("%s with an M of 1e4 to 1e15", (name, model) =>
  expectIndifference(
    `${name}, big M`,
    (seed) => model(seed, 50),
    (_, seed) => [restated(model(seed, 10 ** (4 + ((5 * seed) % 12))), seed, { spread: seed % 3 === 0 ? 9 : 0 })],
  ),
);
