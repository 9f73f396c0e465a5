import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import type { SavedFigure } from "../render/files.js";
import { tabulate } from "../text/tables.js";
import { type Content, html } from "./html.js";
import { figureHtml, fileLinks, tableHtml, writePage } from "./shell.js";

async function pageOf(body: Content) {
  const directory = mkdtempSync(join(tmpdir(), "epiconv-page-"));
  onTestFinished(() => rmSync(directory, { recursive: true }));
  writeFileSync(join(directory, "small.csv"), "a,b\n");
  writeFileSync(join(directory, "large.csv"), "1,2\n".repeat(1e6));
  const page = readFileSync(await writePage(directory, "Large", [body, fileLinks(["large.csv", "small.csv"])]), "utf8");
  expect(Buffer.byteLength(page)).toBeLessThan(5e6);
  expect(page.match(/(?<= download=")[^"]*\.csv/g)).toEqual(["small.csv"]);
  return page;
}

function figure(name: string, bytes: number) {
  const picture = { svg: `<svg><g>${name}</g>${" ".repeat(bytes)}</svg>`, width: 100, height: 100 };
  return figureHtml({ name, picture, narrow: picture, caption: `Of ${name}`, files: [] } as unknown as SavedFigure);
}
const table = (rows: number) =>
  tableHtml(tabulate([...Array(rows).keys()], [["row", "text", (i) => `row ${i} ${"ξ".repeat(100)}`]]));

test("a page that fits is left whole", async () => {
  const page = await pageOf([figure("one", 1e6), table(5000)]);
  expect([page.match(/<g>one/g)?.length, page.includes("row 4999"), page.includes("has no room")]).toEqual([
    2,
    true,
    false,
  ]);
});

test("the pictures for a phone go first, then the last charts, whose captions stay", async () => {
  const screens = (page: string) =>
    [...page.matchAll(/class="picture (\w+)".*?<g>(\w)/g)].map(([, a, b]) => `${b} ${a}`);
  expect(screens(await pageOf([figure("a", 1e6), figure("b", 1e6)]))).toEqual(["a wide", "a narrow", "b only"]);
  const page = await pageOf([..."abcde"].map((name) => figure(name, 1e6)));
  expect(screens(page)).toEqual(["a only", "b only", "c only"]);
  expect(page).toMatch(/no room for this chart.*Of d.*no room for this chart.*Of e/s);
});

test("long tables and texts are cut and say so, and leave room for short ones and for the charts", async () => {
  const page = await pageOf([table(30_000), table(3), html`<pre>${"<ξ".repeat(1e6)}</pre>`, figure("a", 5e5)]);
  const [long, short] = page.split("<tbody>").slice(1);
  const rest = Number(/And ([\d,]+) more rows/.exec(long)?.[1].replace(",", ""));
  expect([long.split("</tbody>")[0].split("<tr>").length - 1 + rest, short.includes("row 2")]).toEqual([30_000, true]);
  expect(page).toMatch(/(&lt;|ξ)… \(too long for this page\)<\/pre>.*<g>a.*<g>a/s);
});
