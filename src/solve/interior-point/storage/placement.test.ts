import { expect, test } from "vitest";
import { defineProblem, exp, max } from "../../../model/api.js";
import { processes } from "../../../process/processes.js";
import { solveAt } from "../../solve.testkit.js";

test("a tree of odd families, each filled up with a twin, has the value of its formula", async () => {
  const problem = defineProblem({
    name: "twins",
    horizon: 2,
    process: processes.independent({ u: { law: "uniform" } }),
    stage(s) {
      if (s.k === 1) s.cost(exp(s.variable("x", { lower: s.xi.u })));
      if (s.k === 2) s.cost(max(s.previous("x"), s.xi.u));
    },
  });
  const midpoints = (count) => Array.from({ length: count }, (_, i) => (i + 0.5) / count);
  const mean = (values) => values.reduce((a, b) => a + b) / values.length;
  const expected = mean(midpoints(3001).map((x) => Math.exp(x) + mean(midpoints(5).map((u) => Math.max(x, u)))));
  expect((await solveAt(problem, [3001, 5], { solver: "tree" })).value).toBeCloseTo(expected, 7);
});
