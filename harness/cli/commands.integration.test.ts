import { rmSync } from "node:fs";
import { expect, test } from "vitest";
import { IMPORTS, payment } from "../study/study.testkit.js";
import { project } from "./project.testkit.js";

const MODEL = `${IMPORTS}
  export default ({ scale = 1 }, files) => ${payment('scale * files.table("price.csv").number(0, "price")')};`;

const FILES = {
  "my study/model.ts": MODEL,
  "my study/price.csv": "price\n6\n",
  "my study/pay.yaml": "problem: { module: model.ts }\nquadratures: [{ name: midpoint, label: M }]\nlevels: [2, 4]",
};

test("--dry-run writes nothing, --force solves again, and new data give new values", async () => {
  const { run, write, rows, exists } = project(FILES);
  const go = (...flags: string[]) => run("run", "my study/pay.yaml", "--no-report", ...flags);
  expect((await go("--dry-run")).stdout).toMatch(/^M +2 +1 +0 +3 +\d+ MiB/m);
  expect(exists("results")).toBe(false);
  await go();
  expect(rows("pay").map(({ value }) => Number(value))).toEqual([expect.closeTo(3), expect.closeTo(3)]);
  expect((await go("--force")).stderr).toContain("Solved 2 cells");
  write("my study/price.csv", "price\n8\n");
  await go();
  expect(Number(rows("pay")[0].value)).toBeCloseTo(4);
  expect(exists("reports")).toBe(false);
});

test("report needs only the stored results", async () => {
  const { run, path, exists } = project(FILES);
  const report = (study: string) => run("report", study, "--results", "out", "--format", "svg");
  expect(await report("my study/pay.yaml")).toMatchObject({ code: 2, stderr: expect.stringContaining("no results") });
  const { stdout } = await run("run", "my study/pay.yaml", "--no-report", "--results", "out");
  rmSync(path("my study/price.csv"));
  expect(await report("my study/pay.yaml")).toMatchObject({ code: 0, stdout });
  rmSync(path("my study"), { recursive: true });
  expect(await report("my study/pay.yaml")).toMatchObject({ code: 0, stdout });
  expect(await report("pay")).toMatchObject({ code: 0, stdout });
  expect(exists("reports/pay/index.html")).toBe(true);
});

test("solve takes a study or a module, and gives the numbers of the study's first replication", async () => {
  const { run, rows } = project({
    ...FILES,
    "price.csv": "price\n2\n",
    "s.yaml": "problem: newsvendor\nquadratures: [{ name: monte-carlo, label: MC }]\nlevels: [8]\nseed: -5",
  });
  const value = async (...words: string[]) => JSON.parse((await run("solve", ...words, "--json")).stdout).value;
  expect(await value("my study/pay.yaml", "--level", "2", "--set", "scale=.5")).toBeCloseTo(1.5);
  expect(await value("my study/model.ts", "--level", "2", "--time-limit", "60")).toBeCloseTo(1);
  await run("run", "s.yaml", "--no-report");
  const first = Number(rows("s")[0].value);
  expect(await value("s.yaml", "--level", "8", "--quadrature", "MC")).toBe(first);
  expect(await value("newsvendor", "--level", "8", "--quadrature", "monte-carlo", "--seed", "-5")).toBe(first);
});

test.each([
  [["swing"], 2, "Give a level"],
  [["swng", "--level", "2"], 2, 'Did you mean "swing"?'],
  [["swing", "--level", "2x2"], 2, "--level: [2, 2] does not fit the horizon"],
  [["swing", "--level", "1,024", "--set", "horizon=2"], 2, "Expected a count"],
  [["swing", "--level", "2", "--set", "volatility=0,3"], 2, "0,3 has a comma"],
  [["swing", "--tree", "recombining"], 2, "quantizer:tree=recombining"],
  [["swing", "--horizon", "2"], 2, "--set KEY=VALUE"],
  [["swing", "--level", "2", "--solver", "best"], 2, "Choices: auto"],
  [["swing", "--level", "1000", "--set", "horizon=8", "--solver", "extensive"], 3, "too-large"],
])("solve %j exits with %i", async (words, code, message) => {
  const outcome = await project().run("solve", ...words);
  expect(outcome.stdout + outcome.stderr).toContain(message);
  expect(outcome.code).toBe(code);
});

test.each([["rnu"], ["run"], ["run", "s.yaml", "--workers", "0"], ["report", "s.yaml", "--format", "gif"]])(
  "wrong words get exit 2: %s %s %s",
  async (...words) => {
    expect(await project().run(...words)).toMatchObject({
      code: 2,
      stdout: "",
      stderr: expect.stringMatching(/^error/),
    });
  },
);

test("list shows each table, with parameters, defaults and choices", async () => {
  const { stdout } = await project().run("list");
  for (const pattern of [/volatility = 0.2/, /randomize .*shift, linear, owen/, /independent:/, /extensive:/])
    expect(stdout).toMatch(pattern);
});
