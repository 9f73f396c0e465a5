import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import * as z from "zod";
import { quadratures } from "../../src/quadrature/quadratures.js";
import { generators } from "../../src/tree/generators/generators.js";
import { project } from "../cli/project.testkit.js";
import { IMPORTS, payment } from "../study/study.testkit.js";
import { readBaselines } from "./baseline.js";

const [STUDY, BASELINE, MANUAL] = ["studies/guard.yaml", "results/guard/baseline.json", "docs/regression.md"].map(
  (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url)),
);

test("no built-in rule is worse than the project's baseline", async () => {
  const { code, stdout } = await project().run("check", STUDY, "--baseline", BASELINE, "--no-report");
  expect(code, stdout).toBe(0);
});

test("the project's baseline has every built-in rule with each of its randomizations, and every generator", () => {
  const labels = readBaselines(BASELINE)[0].quadratures.map(({ label }) => label);
  for (const [name, { parameters }] of Object.entries(quadratures)) {
    const options = z.toJSONSchema(parameters, { io: "input" }).properties?.randomize as { enum: string[] } | undefined;
    expect(labels).toContain(name);
    for (const randomize of options?.enum ?? []) expect(labels).toContain(`${name}:randomize=${randomize}`);
  }
  expect(labels).toEqual(expect.arrayContaining(Object.keys(generators)));
});

test("the manual's walk-through guards a generator in Python", async () => {
  const block = (language: string) =>
    new RegExp(`\`\`\`${language}\n([^]*?)\`\`\``).exec(readFileSync(MANUAL, "utf8"))?.[1] ?? "";
  const { run, write, read, exists, directory } = project({ "halton.yaml": block("yml") });
  const generate = (source: string) => {
    write("generate.py", source);
    execFileSync("/usr/bin/python3", ["generate.py"], { cwd: directory });
  };
  generate(block("python"));
  expect(await run("check", "halton.yaml")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("no such baseline"),
  });
  expect((await run("baseline", "halton.yaml")).code).toBe(0);
  expect((await run("check", "halton.yaml", "--no-report")).code).toBe(0);

  generate(block("python").replace("(2, 3)", "(2, 4)"));
  const failed = await run("check", "halton.yaml", "--junit", "out/check.xml", "--markdown", "out/check.md");
  expect(failed).toMatchObject({ code: 1, stdout: expect.stringContaining("Failed. Got worse: plain; shifted.") });
  const parse =
    "import xml.etree.ElementTree as E; print(len(E.parse('out/check.xml').findall('.//testcase/failure')))";
  expect(execFileSync("/usr/bin/python3", ["-c", parse], { cwd: directory, encoding: "utf8" })).toBe("2\n");
  expect(read("out/check.md")).toContain("| plain | 64 | star discrepancy |");
  expect(exists("reports/halton/check.png")).toBe(true);
});

test("a rule module is run again when only something that it reads by itself has changed", async () => {
  const { run, write, rows } = project({
    "study.yaml": "problem: newsvendor\nquadratures: [{ module: rule.js }]\nlevels: [8]",
    "offset.txt": "0.5",
    "rule.js": `import { readFileSync } from "node:fs";
      import { defineQuadrature } from "epiconv";
      export default defineQuadrature({ name: "mine", rule: ({ level }) =>
        Array.from({ length: level }, (_, i) => (i + Number(readFileSync("offset.txt", "utf8"))) / level) });`,
  });
  await run("baseline", "study.yaml");
  write("offset.txt", "0.1");
  expect(await run("check", "study.yaml", "--no-report")).toMatchObject({
    code: 1,
    stdout: expect.stringContaining("error in value"),
  });
  write("offset.txt", "1");
  expect(await run("check", "study.yaml", "--no-report")).toMatchObject({
    code: 1,
    stdout: expect.stringContaining("boundary"),
  });
  expect(rows("study")[0].status).toBe("failed");
});

test("a baseline of format 1 is still that of its user's problem, with an estimate and uneven levels", async () => {
  const { run } = project({
    "study.yaml": "problem: { module: stall.js }\nquadratures: [midpoint]\nlevels: [[4, 2], [8, 4]]",
    "stall.js": `import { defineProblem, max, processes } from "epiconv";
      export default defineProblem({ name: "stall", horizon: 2,
        process: processes.independent({ demand: { law: "lognormal", logMean: 0, logStd: 0.4 } }),
        stage(s) {
          if (s.k === 0) return s.cost(s.variable("stock", { lower: 0 }));
          s.equal(s.variable("stock"), s.previous("stock"));
          s.cost(max(s.previous("stock").minus(s.xi.demand).times(-1.7), 0));
        } });`,
  });
  const fixture = fileURLToPath(new URL("fixtures/baseline-1-module.json", import.meta.url));
  const { code, stdout, stderr } = await run("check", "study.yaml", "--baseline", fixture, "--no-report");
  expect(code, stdout + stderr).toBe(0);
  expect(stdout).toMatch(/^Notes:\n- Errors are against the baseline's estimate.*\n\nstudy: Passed/);
});

test("a comment in a problem module keeps the baseline, and a run with a failed cell exits 3", async () => {
  const source = (factor: string) => `${IMPORTS}\nexport default ${payment(factor)};`;
  const study = (levels: string) => `problem: { module: model.ts }\nquadratures: [sobol]\nlevels: ${levels}`;
  const { run, write } = project({ "study.yaml": study("[4, 8]"), "model.ts": source("3") });
  await run("baseline", "study.yaml");
  write("model.ts", `// A comment.\n${source("1 + 2")}`);
  expect((await run("check", "study.yaml", "--no-report")).code).toBe(0);
  write("study.yaml", study("[4, 8, 1000000000]"));
  expect((await run("check", "study.yaml", "--no-report")).code).toBe(3);
  expect(await run("baseline", "study.yaml")).toMatchObject({
    code: 3,
    stderr: expect.stringContaining("not written"),
  });
  write("model.ts", source("4"));
  expect(await run("check", "study.yaml")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("another problem"),
  });
});
