import { readdirSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { describe, expect, test } from "vitest";
import { project } from "../cli/project.testkit.js";
import { complaintAt, IMPORTS, payment, plan } from "./study.testkit.js";

const GOOD = { problem: "{ name: swing }", quadratures: "[midpoint]", levels: "[2]" };

/** The message for a YAML study whose first three lines are those of GOOD, unless `fields` replace them. */
async function complaint(fields: Record<string, string>, files = {}) {
  const lines = Object.entries({ ...GOOD, ...fields }).map(([field, value]) => `${field}: ${value}`);
  return complaintAt("s.yaml", { "s.yaml": lines.join("\n"), ...files });
}

describe("a wrong study is answered with its file, line, field and the valid choices", () => {
  test.each<[Record<string, string>, string]>([
    [
      { quadratures: "\n  - midpoint\n  - sobel" },
      's.yaml:4: quadratures[1]: unknown quadrature "sobel". Did you mean "sobol"?',
    ],
    [
      { quadratures: "[{ name: sobol, randomize: own }]" },
      's.yaml:2: quadratures[0].randomize: unknown value "own". Did you mean "owen"? Choices: shift, linear, owen.',
    ],
    [{ quadratures: "[{ name: sobol, tree: fun }]" }, "Choices: product, resampled, fan"],
    [
      { quadratures: "[{ name: sobol, lable: A }]" },
      'quadratures[0].lable: unknown field "lable". Did you mean "label"?',
    ],
    [
      { quadratures: "[{ name: sobol, tree: resampled }]" },
      "s.yaml:2: quadratures[0]: a resampled tree needs a randomized rule",
    ],
    [{ quadratures: "[{ label: mine }]" }, "quadratures[0]: expected a rule's name"],
    [{ quadratures: "[sobol, sobol]" }, 'quadratures[1]: two rules are labelled "sobol"'],
    [{ quadratures: "[]" }, "s.yaml:2: quadratures: needs at least 1 entry"],
    [{ quadratures: "[moment-matching]", levels: "[1]" }, "s.yaml:2: quadratures[0]: "],
    [{ problem: "{ name: swng }" }, 's.yaml:1: problem.name: unknown problem "swng". Did you mean "swing"?'],
    [
      { problem: "\n  name: swing\n  horizn: 2" },
      's.yaml:3: problem.horizn: unknown field "horizn". Did you mean "horizon"?',
    ],
    [{ problem: "" }, "s.yaml:1: problem: missing"],
    [{ problem: "{ module: gone.ts }" }, "s.yaml:1: problem.module: gone.ts: no such file."],
    [{ problem: "model.ts" }, 'Write { module: "model.ts" }.'],
    [{ problem: "gbd.cor" }, 'Write { smps: "gbd.cor" }.'],
    [{ quadratures: "[points.txt]" }, 'Write { file: "points.txt" }.'],
    [{ levels: "[8x4x]" }, "s.yaml:3: levels[0]: expected a count such as 16, or a count for each stage"],
    [{ reference: "0.25" }, "s.yaml:4: reference: expected a set of fields, such as { value: 0.25 }."],
    [{ levels: "[2, 0]" }, "s.yaml:3: levels[1]: must be at least 1, got 0."],
    [{ levels: "[2.5]" }, "levels[0]: expected a whole number"],
    [{ levels: "[[4, 2]]" }, "s.yaml:3: levels[0]: [4, 2] does not fit the horizon, 3."],
    [{ levels: "[4x1^20]" }, "stages 1..3 (this has 21)"],
    [{ levels: "[4, [4, 4, 4]]" }, "levels[1]: the level 4,4,4 is listed twice."],
    [{ tree: "recombining" }, "s.yaml:4: tree: each rule has its own kind of tree"],
    [{ replicatons: "3" }, 's.yaml:4: replicatons: unknown field "replicatons". Did you mean "replications"?'],
    [{ quadratures: "[monte-carlo]", replications: "1e9" }, "s.yaml:4: replications: this makes 1000000000 cells"],
    [{ solver: "cplex" }, 's.yaml:4: solver: unknown value "cplex". Choices: auto, '],
    [{ timeLimit: "-1" }, "s.yaml:4: timeLimit: must be more than 0"],
    [{ name: "../elsewhere" }, 's.yaml:4: name: "../elsewhere" cannot name a folder'],
    [{ name: ".." }, 's.yaml:4: name: ".." cannot name a folder'],
    [
      { reference: "{ value: 1, firstStage: { tak: 0 } }" },
      'reference.firstStage.tak: unknown first-stage variable "tak". Did you mean "take"?',
    ],
    [{ profile: "{ variable: take, from: 1, to: 0 }" }, "s.yaml:4: profile.to: must be more than"],
    [{ seed: "1\nseed: 2" }, "s.yaml:5: Map keys must be unique."],
    [{ seed: "[1" }, "s.yaml:4: "],
  ])("%j", async (fields, message) => {
    expect(await complaint(fields)).toContain(message);
  });

  test("in JSON and in TypeScript", async () => {
    const body = '{\n"problem": "swing",\n"levels": [2],\n"quadratures": [\n"sobel"]}';
    expect(await complaintAt("s.json", { "s.json": body })).toMatch(/^s.json:5: quadratures\[0\]: unknown/);
    const script = `${IMPORTS} export default defineStudy(${body});`;
    expect(await complaintAt("s.ts", { "s.ts": script })).toMatch(/^s.ts:5: quadratures\[0\]: unknown/);
  });

  test.each([
    ["", "m.ts must be a problem made by `defineProblem`"],
    ["\nconst a = ;", "m.ts:2: Unexpected token"],
    ['\nimport "./gone.js";', 'm.ts:2: cannot find "./gone.js"'],
    ['export default () => {\n\n  throw new Error("no data"); };', "m.ts:3: no data"],
    [`${IMPORTS} export default ${payment("x")}`, 'm.ts:7: problem "payment", stage 1: '],
  ])("in the module %j", async (source, message) => {
    expect(await complaint({ problem: "{ module: m.ts }" }, { "m.ts": source })).toContain(message);
  });

  test("a parameter that a module cannot take is not dropped", async () => {
    const files = { "m.ts": `${IMPORTS} export default ${payment("1")}` };
    expect(await complaint({ problem: "{ module: m.ts, size: 2 }" }, files)).toContain("problem.size: this parameter");
  });

  test.each([
    ["({ price = 1, size })", 'problem.prise: unknown parameter "prise". Did you mean "price"?'],
    ["(given, files, price = given.price ?? 1)", 'problem.prise: unknown parameter "prise". Did you mean "price"?'],
    ["(given, files, price = 1)", "problem.prise: m.ts reads no parameters."],
  ])("a parameter that the function %s never reads is refused", async (head, message) => {
    const files = { "m.ts": `${IMPORTS} export default ${head} => ${payment("price")}` };
    expect(await complaint({ problem: "{ module: m.ts, prise: 2 }" }, files)).toContain(`s.yaml:1: ${message}`);
  });

  test("so is one that is named like a method that the module calls", async () => {
    const files = { "m.ts": `${IMPORTS} export default ({ price = 1 }) => ${payment("price")}` };
    expect(await complaint({ problem: "{ module: m.ts, cost: 2 }" }, files)).toContain('unknown parameter "cost"');
  });

  test("so is an option of a rule's module", async () => {
    const files = {
      "r.ts": `${IMPORTS} export default ({ at = 0.5 }) => defineQuadrature({ name: "r", rule: () => [at] });`,
    };
    expect(await complaint({ quadratures: "[{ module: r.ts, lable: A }]" }, files)).toContain(
      'quadratures[0].lable: unknown parameter "lable"',
    );
  });

  test.each([
    ["```yaml\nseed: 1", "s.yaml:1: remove this Markdown fence"],
    ["seed: 1\n---\nseed: 2", "s.yaml:2: a file holds one study"],
    ['// Mine\n{ "seed": 1 }\nname: a', "s.yaml:1: JSON has no comments"],
    ["seed:\u00a01\nname: a", "s.yaml:1: this line has a no-break space"],
  ])("in the text %j", async (text, message) => {
    expect(await complaintAt("s.yaml", { "s.yaml": text })).toContain(message);
  });

  test.each(["", "{}", "- 1", "just words"])("the file %j is not a study", async (text) => {
    expect(await complaintAt("s.yaml", { "s.yaml": text })).toContain("s.yaml: this is not a study.");
  });
});

test("YAML, JSON, TypeScript, ES modules and CommonJS give the same cells", async () => {
  const study = { problem: { name: "lq", horizon: 2 }, quadratures: ["sobol:randomize=owen"], levels: [2, [4, 2]] };
  const json = JSON.stringify(study, undefined, "\t");
  const files = {
    "s.yaml":
      "problem: { horizon: 2, name: lq }\nquadratures:\n- { name: sobol, randomize: owen }\nlevels: [[4, 2], 2]",
    "s.yml": Buffer.from(`\uFEFF${json.replaceAll("\n", "\r\n")}`, "utf16le"),
    "s.json": json,
    "s.ts": `${IMPORTS} const n: number = await Promise.resolve(1); export default defineStudy({ ...${json}, seed: n });`,
    "s.mjs": `${IMPORTS} import study from "./s.json"; const __dirname = 1; export default defineStudy(study);`,
    "s.cjs": `module.exports = require("epiconv").defineStudy(${json});`,
  };
  const { path } = project(files);
  const expected = (await plan(study)).cells.map(({ key }) => key);
  expect(new Set(expected).size).toBe(20);
  for (const name of Object.keys(files)) expect((await plan(path(name))).cells.map(({ key }) => key)).toEqual(expected);
});

test("levels rise, a deterministic rule runs once, and a label is by default the rule's spelling", async () => {
  const { study, cells } = await plan({
    problem: "swing",
    quadratures: ["midpoint", { name: "sobol", randomize: "owen", tree: "resampled" }, "monte-carlo:tree=fan"],
    levels: [8, 2],
    replications: 3,
  });
  expect(study.levels).toEqual([2, 8]);
  expect(study.rules.map(({ label }) => label)).toEqual([
    "midpoint",
    "sobol:randomize=owen,tree=resampled",
    "monte-carlo:tree=fan",
  ]);
  expect(cells.map(({ job }) => job.replication).join("")).toBe("11123123123123");
  expect(cells.map(({ estimate }) => estimate.shape.scenarios).slice(-4)).toEqual([2, 8, 8, 8]);
});

describe("a module's parameter", () => {
  const warningsOf = async (code: string, parameters: object, field = "problem") => {
    const { path } = project({
      "m.ts": `${IMPORTS} import { problems } from "epiconv"; export default ${code}`,
      "d.csv": "a,b\nA,1\nB,2\nSum,3",
    });
    const own = { module: path("m.ts"), ...parameters };
    const choices =
      field === "problem" ? { problem: own, quadratures: ["sobol"] } : { problem: "swing", quadratures: [own] };
    const { study } = await plan({ ...choices, levels: [2] });
    return field === "problem" ? study.problem.warnings : study.rules[0].warnings;
  };
  const price = payment("s.horizon");

  test.each([
    [`({ cap = 1 }) => ${price}`, { horizon: 5 }, 'has not read the parameter "horizon", so it has no effect.'],
    [`(given) => ${price}`, { horizon: 5 }, 'has not read the parameter "horizon"'],
    [`(given) => { const all = { ...given }; return ${price}; }`, { horizon: 5 }, 'never reads "horizon"'],
    [`(given) => { if (given.long) console.log(given.horizon); return ${price}; }`, { horizon: 5 }, "only in a branch"],
    [`(given) => /* given.horizon */ ${price}`, { horizon: 5 }, 'has not read the parameter "horizon"'],
    [`({ ...rest }, _, horizon = 2) => problems.swing({ horizon })`, { horizon: 5 }, 'never reads "horizon"'],
    [
      `({ ...rest }, _, defaults = { horizon: 2 }) => problems.swing({ horizon: defaults.horizon })`,
      { horizon: 5 },
      'never reads "horizon"',
    ],
    [`({ cap, ...rest }) => problems.swing({ horizon: 2 })`, { horizon: 5 }, 'never reads "horizon"'],
    [
      `(given) => { const { strike } = { ...given }; return problems.swing({ strike }); }`,
      { strik: 1 },
      'Did you mean "strike"?',
    ],
  ])("that %s never reads gets a warning", async (code, parameters, warning) => {
    expect(await warningsOf(code, parameters)).toEqual([expect.stringContaining(warning)]);
  });

  test.each([
    "(given) => problems.swing(given)",
    "(given) => problems.swing({ horizon: 2, ...given })",
    "({ horizon, ...rest }) => problems.swing(rest)",
    "(given) => { const all = { volatility: 1, ...given }; return problems.swing({ volatility: 2 * all.volatility }); }",
    "(given) => { const { volatility: v } = given; return problems.swing({ volatility: v / 2 }); }",
    "(given) => { const { volatility = 1 } = { ...given }; return problems.swing({ volatility: volatility / 2 }); }",
  ])("that %s reads gets none", async (code) => {
    expect(await warningsOf(code, { volatility: 0.1 })).toEqual([]);
  });

  test.each(["[options.at]", "{ const { at } = options; return [at]; }"])("may be read later, by %s", async (body) => {
    const code = `function make(options) { return defineQuadrature({ name: "r", rule: () => ${body} }); }`;
    expect(await warningsOf(code, { at: 0.5 }, "rule")).toEqual([]);
  });

  test("may name a table, whose warnings are passed on", async () => {
    const code = `(_, files) => { files.table(__dirname + "/d.csv"); return ${price}; }`;
    expect(await warningsOf(code, {})).toEqual([expect.stringMatching(/d\.csv:4: "Sum 3" is the sum/)]);
  });
});

test("a module may pass its options on to a function that reads them later", async () => {
  const { path } = project({
    "r.ts": `${IMPORTS} const points = ({ at }) => [at];
      export default (options) => defineQuadrature({ name: "r", rule: () => points(options) });`,
  });
  const { cells } = await plan({ problem: "lq", quadratures: [{ module: path("r.ts"), at: 0.5 }], levels: [1] });
  expect(cells).toHaveLength(1);
});

test("a module may import Node's modules and packages", async () => {
  const { path } = project({
    "node_modules/two/package.json": '{ "type": "module", "exports": "./index.js" }',
    "node_modules/two/index.js": "export default 2;",
    "s.ts": `import { basename } from "node:path"; import os from "os"; import two from "two";
      export default { title: basename(import.meta.url) + os.EOL.trim(), problem: "lq", quadratures: ["sobol"], levels: [two] };`,
  });
  expect((await plan(path("s.ts"))).study).toMatchObject({ name: "s", title: "s.ts", levels: [2] });
});

test("the example studies are in order, and none has a cell that is too large", async () => {
  const folder = fileURLToPath(new URL("../../studies/", import.meta.url));
  const names = readdirSync(folder).filter((name) => /\.(yaml|json)$/.test(name));
  expect(names).toContain("swing.yaml");
  for (const name of names)
    expect((await plan(folder + name)).cells.filter((cell) => cell.estimate.tooLarge)).toEqual([]);
});
