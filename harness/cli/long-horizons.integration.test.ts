// Recombining trees through the command line, against values that were computed without epiconv.
import { readFileSync } from "node:fs";
import { expect, test, vi } from "vitest";
import { corpusPath } from "../bench/corpus.js";
import { builtPath } from "../installation.js";
import { project } from "./project.testkit.js";

vi.setConfig({ testTimeout: 240_000 });

const known = (model) =>
  JSON.parse(readFileSync(corpusPath("long-horizon-values.json"), "utf8")).find((entry) => entry.model === model);
const RULE = ["--quadrature", "quantizer:tree=recombining"];

test.each([
  ["put", 16, 2e-4],
  ["max-call", 64, 2e-2],
  ["gas-swing", 16, 2e-3],
  ["battery", 32, 2e-3],
])("the example %s has its true value at ν = %i, within %f", async (model, level, accuracy) => {
  const { parameters, value } = known(model);
  const settings = Object.entries(parameters).flatMap(([name, each]) => ["--set", `${name}=${each}`]);
  const { stdout } = await project().run(
    "solve",
    builtPath("..", "studies", `${model}.yaml`),
    ...settings,
    "--level",
    `${level}`,
    "--json",
  );
  expect(Math.abs(JSON.parse(stdout).value / value - 1)).toBeLessThan(accuracy);
});

test("a study evaluates, profiles, draws and checks recombining trees, and says what they are", async () => {
  const home = project({
    "s.yaml": `
problem: { name: swing, horizon: 21, rights: 3, volatility: 0.1, reversion: 0.2 }
quadratures: ["quantizer:tree=recombining", { name: quantizer, tree: recombining, states: 4 }]
levels: [4, 8, 16]
evaluate: { paths: 1000 }
profile: { variable: take, from: 0, to: 1, points: 2 }
charts: { only: [tree, profile] }
`,
  });
  const { code, stdout, stderr } = await home.run("run", "s.yaml", "--workers", "1");
  expect(code, stderr).toBe(0);
  expect(stdout).toContain("is done for at most 865 paths");
  expect(stderr).toMatch(/coarser than one step.* This concerns \S+,states=4 at levels [\d, ]*16\./);
  const summary = JSON.parse(home.read("results/s/summary.json"));
  const { mean, interval } = summary.evaluation.quadratures[0].levels[2].policy.value;
  expect(Math.abs(mean - summary.reference.value)).toBeLessThan(2 * (interval[1] - mean));
  expect(summary.hypotheses.filter(({ hypothesis }) => hypothesis === "convergent-quadrature")).toMatchObject([
    {
      quadrature: "quantizer:tree=recombining",
      status: "broken",
      reason: expect.stringContaining("the paper proves nothing"),
    },
    {
      quadrature: "quantizer:tree=recombining,states=4",
      status: "broken",
      reason: expect.stringContaining("4 states at every level"),
    },
  ]);
  expect(
    home
      .rows("s")
      .map(({ nodes }) => Number(nodes))
      .slice(3),
  ).toEqual([85, 85, 85]);
  expect(home.read("reports/s/tree.caption.txt")).toContain("The first 8 stages of a recombining tree");
  expect(home.exists("reports/s/profile.svg")).toBe(true);
});

test("a baseline of recombining trees holds, and notices fewer states", async () => {
  const study = (more) => `
problem: { name: swing, horizon: 12, rights: 3 }
quadratures: [{ name: quantizer, tree: recombining, label: chain${more} }]
levels: [8, 16]
`;
  const home = project({ "s.yaml": study("") });
  expect((await home.run("baseline", "s.yaml")).code).toBe(0);
  expect((await home.run("check", "s.yaml")).code).toBe(0);
  home.write("s.yaml", study(", states: 5"));
  expect((await home.run("check", "s.yaml")).code).toBe(1);
});

test("`export` writes the graph as CSV and unfolds it for SMPS, and both have its value", async () => {
  const home = project();
  const optimum = async (...words) => JSON.parse((await home.run("solve", ...words, "--json")).stdout).value;
  const [long, short] = [12, 3].map((horizon) => ["swing", "--set", `horizon=${horizon}`]);
  const cell = [...RULE, "--level", "6"];
  await home.run("export", ...long, ...cell, "--out", "chain.csv");
  expect(await optimum(...long, "--tree-file", "chain.csv")).toBeCloseTo(await optimum(...long, ...cell), 6);
  await home.run("export", ...short, ...cell, "--out", "small.cor");
  expect(await optimum("small.cor")).toBeCloseTo(await optimum(...short, ...cell), 6);
  expect(await home.run("export", ...long, ...cell, "--out", "large.mps")).toMatchObject({
    code: 3,
    stderr: expect.stringContaining("Export it with --format csv"),
  });
});

test("a state with too many numbers is bad input", async () => {
  const home = project({
    "four.mjs": `import { defineProblem, processes } from "epiconv";
const covariance = [0, 1, 2, 3].map((i) => [0, 1, 2, 3].map((j) => (i === j ? 1 : 0)));
export default defineProblem({
  name: "four", horizon: 9, process: processes.brownian({ field: "price", covariance }),
  stage: (s) => s.cost(s.variable("x", { lower: 0, upper: 1 }).times(s.xi.price[0])),
});`,
  });
  expect(await home.run("solve", "four.mjs", ...RULE, "--level", "16")).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(
      /after stage 1 .* remembers 4: price\[0\], price\[1\], price\[2\], price\[3\]\. Model it with fewer/,
    ),
  });
});

test("the estimated value of the example put holds the true one, though its errors cancel", async () => {
  const home = project();
  await home.run("run", builtPath("..", "studies", "put.yaml"), "--no-report", "--workers", "1");
  const [low, high] = JSON.parse(home.read("results/put/summary.json")).reference.interval;
  expect([low, known("put").value, high]).toEqual([low, known("put").value, high].toSorted((a, b) => a - b));
  expect(high - low).toBeLessThan(1e-3);
});
