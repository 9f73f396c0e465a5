import { expect, test } from "vitest";
import { defineProcess } from "../process/custom/define.js";
import { processes } from "../process/processes.js";
import { parseRule } from "../quadrature/spelling.js";
import { buildTree } from "./build.js";
import { discretize } from "./discretize.js";
import { ownDiscretization } from "./own-tree.js";
import { probabilities } from "./tree.js";

const uniform = processes.independent({ u: { law: "uniform" } });
const summed = defineProcess({
  dimension: 1,
  initial: { u: 0 },
  step: ({ previous, omega }) => ({ u: previous.u + omega[0] }),
});
const midpoint = parseRule("midpoint");
const values = (tree, k) => Array.from({ length: tree.nodesPerStage[k] }, (_, i) => tree.node(k, i).xi.u);
const near = (numbers) => numbers.map((number) => expect.closeTo(number, 14));

/** From 0 it goes to 1 with probability 0.3, and otherwise stays; from 1 it never leaves. */
const absorbing = {
  name: "absorbing",
  initial: { fields: [], xi: new Float64Array(0), state: Float64Array.of(0) },
  dependence: "general",
  transition: (k) => ({
    dimension: 1,
    fields: [{ name: "u" }],
    step: (state, { omega }, xi, next) => next.set(xi.fill(state[0] === 1 || omega[0] > 0.7 ? 1 : 0)),
    finite: {
      size: 2,
      nodes: k + 1,
      support: (state) =>
        state[0] === 1
          ? { points: Float64Array.of(0.5), weights: Float64Array.of(1) }
          : { points: Float64Array.of(0.35, 0.85), weights: Float64Array.of(0.7, 0.3) },
    },
  }),
};

test("a product tree carries each stage's points through g, with a count for each stage", () => {
  const tree = buildTree({ process: summed, horizon: 2 }, { quadrature: "midpoint", level: [2, 4] });
  expect(tree).toMatchObject({ branching: [2, 4], nodesPerStage: [1, 2, 8], nodes: 11, scenarios: 8 });
  expect(values(tree, 2)).toEqual([3, 5, 7, 9, 7, 9, 11, 13].map((eighths) => eighths / 8));
  expect(tree.scenario(6)).toEqual([
    { xi: { u: 0 }, weight: 1, probability: 1 },
    { xi: { u: 0.75 }, parent: 0, weight: 0.5, probability: 0.5 },
    { xi: { u: 1.375 }, parent: 1, weight: 0.25, probability: 0.125 },
  ]);
});

test("a process with no memory stores ξ once for each outcome", () => {
  const { stages } = discretize({ process: uniform, horizon: 4, quadrature: midpoint, level: 100 }).tree();
  expect([stages[4].count, stages[4].xi.length, stages[4].weights.length]).toEqual([1e8, 100, 100]);
});

test("the counts are known before any point is made, and a tree too large is refused", () => {
  const quadrature = { ...midpoint, rule: () => expect.unreachable() };
  expect(discretize({ process: summed, horizon: 8, quadrature, level: 1000 }).planned.scenarios).toBe(1e24);
  expect(() => buildTree({ process: summed, horizon: 8 }, { quadrature, level: 1000 })).toThrow(
    "would have 1.00e+24 nodes",
  );
});

test.each(["product", "resampled", "fan"])("a stage of dimension 0 has one child in a %s tree", (tree) => {
  const process = defineProcess({
    dimension: (k) => (k === 2 ? 1 : 0),
    step: ({ k, omega }) => ({ u: omega[0] ?? k }),
  });
  const built = buildTree({ process, horizon: 3 }, { quadrature: "monte-carlo", level: 3, tree });
  expect([built.nodesPerStage, values(built, 3)]).toEqual([
    [1, 1, 3, 3],
    [3, 3, 3],
  ]);
});

test("the points follow from the seed, the rule, the level, the replication and the stage, and from nothing else", () => {
  const first = (options, k = 1, horizon = 2) =>
    buildTree({ process: uniform, horizon }, { quadrature: "monte-carlo", level: 4, ...options }).node(k, 0).xi.u;
  const changes = [{}, { seed: 2 }, { quadrature: "antithetic" }, { level: 5 }, { level: [4, 5] }, { replication: 2 }];
  expect(new Set([...changes.map((change) => first(change)), first({}, 2)]).size).toBe(7);
  expect([first({ level: [4, 4], seed: 1, replication: 1 }), first({}, 1, 3)]).toEqual([first({}), first({})]);
});

test("the shape shows the points really used, and each warning comes once", () => {
  const pair = processes.gaussian({
    covariance: [
      [1, 0],
      [0, 1],
    ],
  });
  expect(buildTree({ process: pair, horizon: 2 }, { quadrature: "midpoint", level: 10 }).branching).toEqual([9, 9]);
  const hermite = discretize({ process: uniform, horizon: 1, quadrature: parseRule("gauss-hermite"), level: 1000 });
  expect(hermite.rules()[0].weights.length).toBeLessThan(1000);
  expect(hermite.shape().branching).toEqual([hermite.rules()[0].weights.length]);
  expect(buildTree({ process: uniform, horizon: 3 }, { quadrature: "sobol", level: 12 }).warnings).toHaveLength(1);
});

test("a resampled tree draws a whole fresh rule at every node", () => {
  const tree = buildTree(
    { process: uniform, horizon: 3 },
    { quadrature: "latin-hypercube", level: [300, 2, 150], tree: "resampled" },
  );
  const leaves = values(tree, 3);
  expect(new Set(leaves).size).toBe(90_000);
  for (const first of [0, 89_850]) {
    const cells = leaves.slice(first, first + 150).map((u) => Math.floor(150 * u));
    expect(new Set(cells).size).toBe(150);
  }
  expect(tree.node(3, 89_999).probability * 90_000).toBeCloseTo(1, 12);
});

test("a fan has a path for each point of one rule over all stages, with the point's weight", () => {
  const fan = discretize({ process: summed, horizon: 2, quadrature: midpoint, level: 5, tree: "fan" });
  const [, first, second] = fan.tree().stages;
  expect([fan.planned.counts, fan.rules]).toEqual([[1, 4, 4], undefined]);
  const paths = [...first.xi].map((u, i) => `${u} ${second.xi[i] - u}`);
  expect(paths.sort()).toEqual(["0.25 0.25", "0.25 0.75", "0.75 0.25", "0.75 0.75"]);
  const weighted = discretize({
    process: summed,
    horizon: 2,
    quadrature: parseRule("gauss-hermite"),
    level: 9,
    tree: "fan",
  });
  expect([...probabilities(weighted.tree())[2]].map((p) => 36 * p).sort((a, b) => a - b)).toEqual(
    near([1, 1, 1, 1, 4, 4, 4, 4, 16]),
  );
});

test("equal siblings are merged, and without memory the stage stays regular", () => {
  const process = processes.table({ rows: [{ u: 1 }, { u: 2 }, { u: 1 }], weights: [0.12, 0.5, 0.38] });
  const discretization = discretize({ process, horizon: 2, quadrature: midpoint, level: 10 });
  expect(discretization.planned.branching).toEqual([3, 3]);
  const { count, parents, weights, xi } = discretization.tree().stages[2];
  expect([count, parents, [...xi], [...weights]]).toEqual([4, undefined, [1, 2], near([0.5, 0.5])]);
  expect(discretization.rules()[1].weights).toEqual(weights);
});

test("with memory, merging and the own tree both give an irregular tree", () => {
  const merged = discretize({ process: absorbing, horizon: 3, quadrature: midpoint, level: 10 });
  for (const discretization of [merged, ownDiscretization(absorbing, 3)]) {
    const tree = discretization.tree();
    expect([[...tree.stages[3].parents], [...tree.stages[3].xi]]).toEqual([
      [0, 0, 1, 2],
      [0, 1, 1, 1],
    ]);
    expect([...probabilities(tree)[3]]).toEqual(near([0.343, 0.147, 0.21, 0.3]));
    expect(discretization.shape()).toEqual({ branching: [2, 2, 2], counts: [1, 2, 3, 4], nodes: 10, scenarios: 4 });
  }
  expect(ownDiscretization(absorbing, 100).planned.scenarios).toBe(101);
});

test("a law with finite support has its own exact tree, and no other law has", () => {
  const coin = { law: "discrete", values: [0, 1], weights: [0.25, 0.75] };
  const pair = buildTree({
    process: processes.independent({ u: coin, v: { law: "discrete", values: [1, 2, 3] } }),
    horizon: 1,
  });
  expect(pair.scenario(5)[1]).toMatchObject({ xi: { u: 1, v: 3 }, probability: 0.25 });
  const rows = (k) => Array.from({ length: k }, (_, u) => ({ u }));
  const thirds = (k) => (k === 3 ? [0.3333, 0.3333, 0.3333] : undefined);
  const growing = buildTree({ process: processes.table({ rows, weights: thirds }), horizon: 3 });
  expect([growing.nodesPerStage, growing.node(3, 5).probability]).toEqual([[1, 1, 2, 6], expect.closeTo(1 / 6, 14)]);
  expect(ownDiscretization(uniform, 2)).toBeUndefined();
});

test("several periods of a finite law make a finite stage", () => {
  const tree = buildTree({ process: processes.periods({ process: absorbing, lengths: [2] }), horizon: 1 });
  expect([0, 1, 2].map((i) => tree.node(1, i).xi.uPath)).toEqual([
    [0, 0],
    [0, 1],
    [1, 1],
  ]);
  expect([0, 1, 2].map((i) => tree.node(1, i).probability)).toEqual(near([0.49, 0.21, 0.3]));
});

test.each([
  [{ quadrature: "midpoint", level: [4, 4] }, "the level [4, 4] has 2 counts, but the horizon is 3."],
  [{ quadrature: "midpoint", level: 0 }, "level: must be at least 1, got 0."],
  [{ quadrature: "sobel", level: 2 }, 'quadrature: unknown quadrature "sobel". Did you mean "sobol"?'],
  [{ quadrature: "sobol", level: 2, tree: "resampled" }, "a resampled tree needs a randomized rule"],
  [{ quadrature: { ...midpoint, randomized: true }, level: 2, tree: "resampled" }, "gives every node the same points"],
  [{ quadrature: "sobol", level: [2, 2, 4], tree: "fan" }, "a fan has one rule for all stages"],
  [{ quadrature: "sobol" }, "level: missing"],
  [{}, "quadrature: missing; only a law with finite support has a tree of its own."],
])("buildTree refuses %j", (options, message) => {
  expect(() => buildTree({ process: uniform, horizon: 3 }, options)).toThrow(message);
});

test("a node that the tree does not have is an error, not undefined numbers", () => {
  const tree = buildTree({ process: uniform, horizon: 1 }, { quadrature: "midpoint", level: 2 });
  expect(() => tree.node(1, 2)).toThrow("stage 1 has the nodes 0 to 1, and no node 2.");
  expect(() => tree.node(2, 0)).toThrow("the tree has the stages 0 to 1, and no stage 2.");
});

test.each(["brownian", "geometricBrownian"])("%s grows a stage at once as it does node by node", (name) => {
  const covariance = [
    [0.04, 0.01],
    [0.01, 0.09],
  ];
  const process = processes[name]({ covariance, initial: [1, 2], drift: [0.1, -0.2] });
  const wrapped = (k) => ({ ...process.transition(k), step: (...all) => process.transition(k).step(...all) });
  const [whole, stepped] = [process, { ...process, transition: wrapped }].map((each) =>
    discretize({ process: each, horizon: 3, quadrature: parseRule("sobol"), level: 5 }).tree(),
  );
  expect(whole).toEqual(stepped);
  const overflowing = processes[name]({ covariance: 1, drift: 1e308 });
  expect(() => buildTree({ process: overflowing, horizon: 2 }, { quadrature: "sobol", level: 2 })).toThrow(
    /at stage .* gives value = Infinity/,
  );
});
