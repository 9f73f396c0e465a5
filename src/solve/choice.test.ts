import { expect, test } from "vitest";
import { defineProblem, type Problem, square, sum } from "../model/api.js";
import { compile } from "../model/compile.js";
import { problems } from "../problems/problems.js";
import { solved } from "../problems/solved.testkit.js";
import { processes } from "../process/processes.js";
import { requestedDiscretization } from "../tree/request.js";
import { chooseSolver } from "./choice.js";

function choice(problem: Problem, level?: number, tolerance?: number) {
  const tree = requestedDiscretization(problem, level === undefined ? {} : { quadrature: "midpoint", level });
  return chooseSolver(compile(problem), tree, "auto", tolerance);
}

/** Orders for 400 shops. */
const wide = (curved: boolean) =>
  defineProblem({
    name: "shops",
    horizon: 1,
    process: processes.independent({ demand: { law: "uniform" } }),
    stage(s) {
      const order = s.vector("order", 400, { lower: 0 });
      s.cost(sum(order).times(1 + s.k));
      if (curved) s.cost(square(order[0]));
      if (s.k > 0)
        for (const [i, early] of s.previousVector("order").entries()) s.atLeast(early.plus(order[i]), s.xi.demand);
    },
  }) as Problem;

test("a textbook problem on its own tree gets the textbook's vertex", async () => {
  const { solver, firstStage } = await solved(problems.farmer() as Problem);
  expect(solver).toBe("extensive");
  expect(Object.values(firstStage)).toEqual([170, 80, 250].map((acres) => expect.closeTo(acres, 9)));
});

test("a small model with a continuous law has one solver at all levels", () => {
  for (const level of [1, 8, 64]) expect(choice(problems.swing() as Problem, level).name).toBe("tree");
});

test("a wide linear model goes to extensive on few nodes and to tree on many, each backed by the other", () => {
  expect(choice(wide(false), 8)).toMatchObject({ name: "extensive", fallback: "tree" });
  expect(choice(wide(false), 256)).toMatchObject({ name: "tree", fallback: "extensive" });
  expect(choice(wide(true), 8).name).toBe("tree");
});

test("nested takes a long horizon that would keep tree busy, unless many digits are asked for", () => {
  const inventory = problems.inventory({ horizon: 8 }) as Problem;
  expect([3, 7, 100].map((level) => choice(inventory, level).name)).toEqual(["tree", "nested", "nested"]);
  expect([7, 100].map((level) => choice(inventory, level, 1e-8).name)).toEqual(["tree", "nested"]);
  expect(choice(problems["power-utility"]({ horizon: 12 }) as Problem, 3).name).toBe("nested");
});

test("tree backs nested on a long horizon that it can hold, and the estimate covers it", () => {
  const inventory = problems.inventory({ horizon: 8 }) as Problem;
  expect(choice(inventory, 7)).toEqual({ name: "nested", fallback: "tree", memory: choice(inventory, 7, 1e-8).memory });
  expect(choice(inventory, 100).fallback).toBeUndefined();
});

test("a long horizon stays with tree if earlier ξ are part of the state", () => {
  const lagged = (lag: number) =>
    defineProblem({
      name: "lagged",
      horizon: 8,
      process: processes.independent({ demand: { law: "uniform" } }),
      stage(s) {
        const stock = s.variable("stock", { lower: 0 });
        s.cost(stock);
        if (s.k <= lag) return;
        s.atLeast(stock, s.previous("stock").minus(s.xi.demand));
        s.atLeast(stock, s.xiAt(s.k - lag).demand);
      },
    }) as Problem;
  expect([0, 1].map((lag) => choice(lagged(lag), 7).name)).toEqual(["nested", "tree"]);
});

test("a short horizon keeps its digits for as long as the tree fits, and so does a price with memory", () => {
  expect(choice(problems.inventory() as Problem, 180).name).toBe("tree");
  expect(choice(problems.swing({ horizon: 8 }) as Problem, 7).name).toBe("tree");
});
