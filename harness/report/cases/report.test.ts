import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import Papa from "papaparse";
import { expect, test } from "vitest";
import { summarizeCases } from "../../analysis/cases.js";
import { midpoint, sampling, storedCases, storedStudy } from "../../analysis/stored.testkit.js";
import { summaryText } from "../../run/publish.js";
import { THEMES } from "../figure/theme.js";
import { reportOn } from "../report.testkit.js";
import { layoutFaults, sceneOf } from "../scene.testkit.js";
import { caseFigures } from "./charts.js";
import { casesText } from "./tables.js";

/** The answer is `value`, and the midpoint rule's error `value`/ν. */
const caseAt = (value: number) =>
  storedStudy(
    [sampling, midpoint].map((rule) => ({
      ...rule,
      cell: (...draw: [number, number, number]) => value * Number(rule.cell(...draw)),
    })),
    { reference: { source: "exact", value }, charts: { only: ["value"] } },
  );
const failed = storedStudy(
  [sampling, midpoint].map((rule) => ({ ...rule, cell: () => ({ status: "failed" as const }) })),
);

function sweep(rows: number, columns: number) {
  const values = (count: number) => Array.from({ length: count }, (_, i) => i + 1);
  const cases = values(rows).flatMap((a) =>
    values(columns).map((b) => ({ label: `a=${a}, b=${b}`, parameters: { a, b }, ...caseAt(a * 10 ** b) })),
  );
  return storedCases(
    {},
    {
      cases,
      swept: [
        { name: "a", values: values(rows) },
        { name: "b", values: values(columns) },
      ],
    },
  );
}

test("the report opens with the ranking, has relative errors in its tables, and links each case's charts", async () => {
  const { page, read, files, directory } = await reportOn(sweep(2, 2), { formats: ["svg"], theme: "column" });
  expect(page).toMatch(
    /Over 4 cases, midpoint has the least error: .*<table>.*<figure id="ranking".*<figure id="error"/s,
  );
  expect(files).toEqual(expect.arrayContaining(["error.svg", "ranking.svg", "table-errors.tex", "table-rates.md"]));
  expect(read("table-errors.md").toString()).toMatch(/\| a=2, b=2 \| 64 \| \S+ \| 0.016 \|/);
  expect(read("table-rates.md").toString()).toMatch(/\| a=1, b=2 \| .* \| −1.00 ± 0.00 \|/);
  const { data } = Papa.parse(read("table-errors.csv").toString().trim(), { header: true });
  expect(data.at(-1)).toMatchObject({
    quadrature: "midpoint",
    level: "64",
    error: "0.016",
    "case.a": "2",
    "case.b": "2",
  });
  const links = [...new Set(page.match(/(?<=href=")cases\/[^"]*/g))];
  expect(links.map((link) => /<svg .*Optimal value/s.test(readFileSync(join(directory, link), "utf8")))).toEqual(
    Array(4).fill(true),
  );
});

test.each([
  ["page", 6, 6],
  ["column", 6, 3],
] as const)("in the %s theme a sweep of %i by %i is one grid, on one page", async (theme, rows, columns) => {
  const scene = await sceneOf({ ...sweep(rows, columns), charts: { theme } }, "error", theme);
  const titles = scene.texts.filter(({ text }) => text?.startsWith("a="));
  const places = (axis: "x" | "y", parameter: string) =>
    new Set(
      titles.map((title) => `${Math.round(title[axis])} ${new RegExp(`${parameter}=\\d`).exec(title.text ?? "")}`),
    );
  expect([places("y", "a").size, places("x", "b").size]).toEqual([rows, columns]);
  expect(scene.texts.filter(({ text }) => text === "midpoint")).toHaveLength(1);
  expect(layoutFaults(scene)).toEqual([]);
  expect((scene.picture.height / 72) * 25.4).toBeLessThan(200);
});

test("every case has a panel, however many figures that takes", () => {
  const stored = { ...sweep(30, 3), charts: { theme: "column" as const, only: ["error" as const] } };
  const figures = caseFigures(summarizeCases(stored), stored);
  expect(figures.map(({ name }) => name).at(-1)).toBe("error-part5");
  expect(JSON.stringify(figures[4].view(THEMES.column, 240))).toMatch(/a\W+u003d30\W+u002c b\W+u003d3/);
});

test("the terminal's errors are absolute where the study asks for that", () => {
  const stored = { ...storedCases({ tens: caseAt(640) }), charts: { error: { relative: false } } };
  expect(summaryText(summarizeCases(stored), stored)).toMatch(/^tens +64 +\S+ +10$/m);
});

test("narrow panels keep the label of the finest level", async () => {
  const levels = [4, 8, 16, 32, 64, 128, 256];
  const cases = sweep(2, 3).cases.map((each) => ({ ...each, ...storedStudy([midpoint], { levels }) }));
  const scene = await sceneOf({ ...sweep(2, 3), cases, charts: { theme: "column" } }, "error", "column");
  expect(scene.texts.filter(({ text }) => text === "256")).toHaveLength(3);
  expect(layoutFaults(scene)).toEqual([]);
});

test("a failed case keeps its panel, so that the others keep their places", async () => {
  const stored = sweep(2, 2);
  const cases = stored.cases.map((each, i) => (i === 1 ? { ...each, ...failed } : each));
  const { texts } = await sceneOf({ ...stored, cases }, "error", "page");
  const [first, broken, third] = ["a=1, b=1", "a=1, b=2 (no optimum)", "a=2, b=1"].map((title) =>
    texts.find(({ text }) => text?.trim() === title),
  );
  expect([broken?.y, third?.x]).toEqual([expect.closeTo(first?.y ?? 0, 0), expect.closeTo(first?.x ?? 0, 0)]);
});

test("a wrong limit is marked wherever its error is shown, and so is an error that is not relative", async () => {
  const fan = { ...midpoint, label: "fan", tree: "fan" as const };
  const zero = storedStudy([{ ...midpoint, cell: (n) => 1 / n }], { reference: { source: "exact", value: 0 } });
  const stored = storedCases({ one: storedStudy([midpoint, fan]), zero }, { charts: { only: ["error"] } });
  for (const { study } of stored.cases) Object.assign(study, { charts: { only: [] } });
  const { page, read } = await reportOn(stored, { formats: [] });
  expect(page).toContain(">fan: wrong limit<");
  expect(read("table-errors.md").toString()).toMatch(/\| one \| 64 \| 0.016 \| ‖\s0.016 \|/);
  expect(read("table-errors.csv").toString()).toMatch(/,true,one\n.*,false,zero\n$/s);
});

test("a failed case is shown as such; labels stay text and inside the folder; and a case that goes takes its page", async () => {
  const labels = ["../../up", "<script>alert(1)</script>", "=1+1", "CON", "con", "蒙"];
  const stored = storedCases(
    { ...Object.fromEntries(labels.map((label) => [label, caseAt(1)])), broken: failed },
    { charts: { only: [] } },
  );
  const { page, read, directory } = await reportOn(stored, { formats: [] });
  expect(page).toContain("Left out of the ranking: broken. There, none of its cells is optimal (55 failed).");
  expect(casesText(summarizeCases(stored))).toMatch(/^broken +failed +failed$/m);
  expect(page).not.toContain("<script>alert");
  expect(read("table-errors.csv").toString()).toContain(",'=1+1");
  const folders = readdirSync(join(directory, "cases")).filter((name) => name !== "here.svg");
  expect(new Set(folders.map((folder) => /^[a-z\d-]+$/.exec(folder)?.[0])).size).toBe(7);
  expect(existsSync(join(dirname(directory), "up"))).toBe(false);

  const kept = folders.find((folder) => folder.startsWith("up-")) ?? "";
  writeFileSync(join(directory, "cases", kept, "notes.txt"), "the author's own");
  await reportOn(storedStudy([midpoint], { charts: { only: [] } }), { directory });
  expect(readdirSync(join(directory, "cases"), { recursive: true })).toEqual([kept, join(kept, "notes.txt")]);
  expect(existsSync(join(directory, "table-ranking.csv"))).toBe(false);
});
