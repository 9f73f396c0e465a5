import Papa from "papaparse";
import { expect, test } from "vitest";
import { type FakeRule, midpoint, sampling, storedStudy } from "../../analysis/stored.testkit.js";
import { summarize } from "../../analysis/summary.js";
import { reportOn } from "../report.testkit.js";
import { HOSTILE_LABELS, studies } from "../studies.testkit.js";
import { latexFigure } from "./latex.js";
import { latexText } from "./latex-text.js";
import { printTables } from "./study-tables.js";

const column = { width: 240, height: 200, wide: false };

async function tablesOf(rules: FakeRule[], overrides = {}) {
  const { read, files, directory } = await reportOn(storedStudy(rules, { ...overrides, charts: { only: [] } }));
  return { files, directory, text: (file: string) => read(`table-${file}`).toString() };
}

test.each([
  ["a_b & 5% #1 {$}", "a\\_b \\& 5\\% \\#1 \\{\\$\\}"],
  ["\\input{x}", "\\textbackslash{}input\\{x\\}"],
  ["<a>|~^", "\\textless{}a\\textgreater{}\\textbar{}\\textasciitilde{}\\textasciicircum{}"],
  ["[1] a--b\nc", "{[}1] a-{}-b c"],
  ["§∗\u00a00.5, see § 4", "\\textsuperscript{§}$^*$~0.5, see § 4"],
  ["ν = −1.5×10⁻¹²", `$\\nu$ = \${-}$1.5\${\\times}$10$^{-12}$`],
  ["κανόνας", "κανόνας"],
])("%j stays text in LaTeX", (text, latex) => {
  expect(latexText(text)).toBe(latex);
});

test("a figure's file says when its labels need more than pdfLaTeX", () => {
  expect(latexFigure("s", "error", "Müller, ν", column)).not.toContain("XeLaTeX");
  expect(latexFigure("s", "error", "蒙特卡洛", { ...column, wide: true })).toMatch(
    /^% .*XeLaTeX.*\n\\begin\{figure\*\}/,
  );
});

test("the same chart of two studies has two labels", () => {
  expect(latexFigure("reports/swing", "error", "", column)).toContain("\\label{fig:swing-error}");
  expect(latexFigure("reports/5% {a}", "error", "", column)).toContain("\\label{fig:5-a--error}");
});

test("a mean is rounded to the second digit of its interval, in each format", async () => {
  // Runs at 1.23456 ± 0.01 give Student's radius 12.706 × 0.01.
  const rule = { ...sampling, cell: (_: number, __: number, run: number) => 1.23456 + 0.01 * (-1) ** run };
  const { text } = await tablesOf([rule], { replications: 2, levels: [4] });
  expect(text("values.tex")).toContain(
    `\\toprule\n$\\nu$ & monte-carlo \\\\\n\\midrule\n4 & 1.23 \${\\pm}$ 0.13 \\\\\n\\bottomrule`,
  );
  expect(text("values.md")).toContain("| ν | monte-carlo |\n| ---: | ---: |\n| 4 | 1.23 ± 0.13 |");
  expect(text("values.csv")).toBe("quadrature,level,points,value,radius\nmonte-carlo,4,4,1.23,0.13\n");
});

test("a table names the status of a level without a number, and marks those from fewer runs or outside the fit", async () => {
  const { study, cells } = studies.rough();
  const { read } = await reportOn({ cells, study: { ...study, charts: { only: [] } } });
  const table = read("table-errors.md").toString();
  expect(table).toMatch(/\| 8 \| ∗†\s\S+ \| 0\.25 \|/);
  expect(table).toMatch(/\| 16 \| \S+ \| failed \| †\s0 \|/);
  expect(table).toMatch(/∗\sFrom fewer than 10 runs.*†\sLeft out of the fit/);
});

test("labels stay text in Markdown and CSV, and a negative number stays a number", async () => {
  const labels = [...HOSTILE_LABELS.slice(0, 4), "a | b"];
  const { text } = await tablesOf(labels.map((label) => ({ ...midpoint, label })));
  const { data } = Papa.parse<string[]>(text("rates.csv").trim());
  expect(data.slice(1).map((row) => row.slice(0, 2))).toEqual(
    ["'=1+1", ...labels.slice(1)].map((label) => [label, "-1.00"]),
  );
  for (const label of ["\\<script\\>", "\\_\\_proto\\_\\_", "| a \\| b |"]) expect(text("rates.md")).toContain(label);
});

test("with one level there is no table of rates, and an earlier run's is removed", async () => {
  const { directory, files } = await tablesOf([midpoint]);
  expect(files).toContain("table-rates.tex");
  const later = await reportOn(storedStudy([midpoint], { levels: [4], charts: { only: [] } }), { directory });
  expect(later.files.filter((file) => file.endsWith(".tex"))).toEqual(["table-errors.tex", "table-values.tex"]);
});

test("a level that is only another rule's is left blank, and is not said to be missing", () => {
  const summary = summarize(
    storedStudy([midpoint, { label: "coarse", cell: (n) => (n === 4 ? 2 : undefined) }], { levels: [4, 8] }),
  );
  const lastOf = (missing: number) => printTables({ ...summary, missing }, [4, 8])[0].blocks[0].rows[1].at(-1);
  expect([lastOf(0), lastOf(1)]).toEqual(["", "not run"]);
});

test("a random rule's error splits into bias and spread, and all of it can be relative", async () => {
  // Three runs at 4.1, 4.3 and 4.5, against 4: the bias is 0.3, the spread √(0.08/3), and the root mean square √(0.35/3).
  const rule = { ...sampling, cell: (_: number, __: number, run: number) => 3.9 + 0.2 * run };
  const study = { replications: 3, levels: [4], reference: { source: "given" as const, value: 4 } };
  const { read } = await reportOn(storedStudy([rule], { ...study, charts: { only: [], error: { relative: true } } }));
  const [row] = Papa.parse(read("table-errors.csv").toString().trim(), { header: true }).data;
  expect(row).toMatchObject({ error: "0.085", bias: "0.075", spread: "0.041" });
  expect(read("table-errors.md").toString()).toMatch(
    /divided by.*monte-carlo: bias \| monte-carlo: spread \|.*\| 4 \| 0.075 \| 0.041 \|/s,
  );
});
