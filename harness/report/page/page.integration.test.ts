import { execFileSync } from "node:child_process";
import { copyFileSync, mkdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { type Browser, type BrowserContextOptions, chromium, type Locator, type Page } from "playwright-core";
import { afterAll, beforeAll, expect, test } from "vitest";
import { midpoint, sampling, storedCases, storedStudy } from "../../analysis/stored.testkit.js";
import type { Stored, StoredStudy } from "../../store/results.js";
import type { Format } from "../../study/settings/report.js";
import { reportOn } from "../report.testkit.js";
import { HOSTILE_LABELS, studies } from "../studies.testkit.js";

let browser: Browser;
beforeAll(async () => {
  browser = await chromium.launch({ executablePath: process.env.EPICONV_BROWSER ?? "/usr/bin/chromium" });
}, 60_000);
afterAll(() => browser.close());

/** `events` gathers every request beyond the page itself, and every message, error and dialog. */
async function open(stored: Stored, options: BrowserContextOptions = {}, formats: Format[] = ["svg"]) {
  const { path: written, directory } = await reportOn(stored, { formats });
  // The page is opened alone, as if it had come by mail.
  const path = join(directory, "alone", "index.html");
  mkdirSync(join(directory, "alone"));
  copyFileSync(written, path);
  const page = await browser.newPage(options);
  const events: string[] = [];
  page.on("request", (request) => request.url() === pathToFileURL(path).href || events.push(request.url()));
  page.on("console", (message) => events.push(message.text()));
  page.on("pageerror", (error) => events.push(error.message));
  page.on("dialog", (dialog) => dialog.dismiss().then(() => events.push("dialog")));
  await page.goto(pathToFileURL(path).href);
  return { page, events, directory, path };
}

test("tooltips and legends work, with no request and no error", async () => {
  const { page, events } = await open(studies.illustrated());
  const chart = page.locator("#value svg:visible");
  const marker = chart.locator('[aria-label^="midpoint, level 8"]');
  await marker.hover();
  expect(await page.getByRole("tooltip").textContent()).toBe("midpoint, level 8: 0.8750000");

  const key = chart.getByRole("checkbox", { name: "monte-carlo" });
  const shown = () => chart.locator("[data-series]:visible").count();
  // Five markers and a line each, and Monte Carlo's band.
  expect(await shown()).toBe(13);
  await key.click();
  expect([await shown(), await marker.isVisible(), await key.isChecked()]).toEqual([6, true, false]);
  expect(await page.getByRole("tooltip").isVisible()).toBe(false);
  await key.press("Space");
  expect(await shown()).toBe(13);
  expect(events).toEqual([]);
});

test("on a phone a tap shows the tooltip inside the screen, and no label runs as code", async () => {
  const { page, events } = await open(studies.labels(), { viewport: { width: 360, height: 800 }, hasTouch: true });
  await page.locator('#value svg:visible [aria-label^="<script>"]').first().tap();
  expect(await page.getByRole("tooltip").textContent()).toContain(HOSTILE_LABELS[1]);
  expect((await page.getByRole("tooltip").boundingBox())?.x).toBeGreaterThanOrEqual(0);
  expect(await page.evaluate("document.documentElement.scrollWidth")).toBe(360);
  expect(events).toEqual([]);
});

test("without JavaScript the page has every chart, legible on a desk and on a phone", async () => {
  const { page } = await open(studies.labels(), { javaScriptEnabled: false });
  expect(await page.locator("h1").textContent()).toBe(HOSTILE_LABELS[1]);
  for (const width of [1200, 360]) {
    await page.setViewportSize({ width, height: 800 });
    expect(await page.locator("svg:visible").count()).toBe(5);
    expect(await page.evaluate("document.documentElement.scrollWidth")).toBe(width);
    const label = await page.locator("#value svg:visible text", { hasText: "a_b" }).boundingBox();
    expect(label?.height).toBeGreaterThan(10);
  }
});

const only = (stored: StoredStudy, ...charts: string[]) =>
  ({ ...stored, study: { ...stored.study, charts: { only: charts } } }) as StoredStudy;

async function download(page: Page, link: Locator) {
  const [file] = await Promise.all([page.waitForEvent("download"), link.click()]);
  return { name: file.suggestedFilename(), bytes: readFileSync(await file.path()) };
}

test("from a page that is sent alone, the charts' and tables' own files download, and no link is dead", async () => {
  const { page, directory, events } = await open(only(studies.usual(), "error"), {}, ["svg", "png", "pdf"]);
  for (const file of ["error.svg", "error.png", "error.pdf", "error.vl.json", "table-errors.csv", "table-rates.tex"]) {
    const { name, bytes } = await download(page, page.locator(`[download="${file}"]`));
    expect([name, bytes.equals(readFileSync(join(directory, file)))]).toEqual([file, true]);
  }
  const dead = await page.$$eval("a:not([href^='data:'])", (links) =>
    links.filter((link) => !document.getElementById(link.getAttribute("href").slice(1))).map((link) => link.href),
  );
  expect([dead, events]).toEqual([[], []]);
  expect(await page.locator("nav a").allTextContents()).toEqual(expect.arrayContaining(["error", "table of values"]));
});

test("a sweep's page leads to its cases' pages, and to its own copies of them when it is sent alone", async () => {
  const each = () => only(storedStudy([midpoint, sampling]), "value");
  const { page, directory, path } = await open(
    storedCases({ first: each(), second: each() }, { charts: { only: [] } }),
  );
  const link = page.locator("#cases").getByRole("link", { name: "second" });
  await page.waitForSelector("#cases a[href^='blob:']");
  expect(await page.locator("a:not([href^='data:'], [href^='blob:'], [href^='#'])").count()).toBe(0);
  const [copy] = await Promise.all([page.waitForEvent("popup"), link.click()]);
  await copy.waitForSelector("[rel=up]", { state: "detached" });
  await copy.locator('svg:visible [aria-label^="midpoint, level 8"]').hover();
  expect(await copy.getByRole("tooltip").textContent()).toBe("midpoint, level 8: 0.8750000");
  expect((await download(copy, copy.getByRole("button", { name: "svg" }))).name).toBe("value.svg");

  // As in a page that had no room for the copies.
  writeFileSync(path, readFileSync(path, "utf8").replace(/<script [^>]*data-copy.*/g, ""));
  await page.reload();
  await link.waitFor({ state: "detached" });
  expect(await page.locator("#cases td:first-child").allTextContents()).toEqual(["first", "second"]);

  await page.goto(pathToFileURL(join(directory, "index.html")).href, { waitUntil: "networkidle" });
  await link.click();
  await page.waitForURL(/cases\/second-\w+\/index.html$/, { waitUntil: "networkidle" });
  await page.getByRole("link", { name: "All cases" }).click();
  await page.waitForURL(pathToFileURL(join(directory, "index.html")).href);
});

test("a picture whose file the page lacks is made from the page itself", async () => {
  const { page } = await open(only(studies.usual(), "value"), {}, []);
  const { name, bytes } = await download(page, page.getByRole("button", { name: "png" }));
  // 174 mm at 300 dpi.
  expect([name, bytes.readUInt32BE(16)]).toEqual(["value.png", expect.closeTo(2055, -1)]);
  expect((await download(page, page.getByRole("button", { name: "svg" }))).bytes.toString()).toMatch(
    /^<svg .*monte-carlo/s,
  );
});

test("keys reach a marker's numbers, inside the window, and Escape closes them", async () => {
  const stored = only(storedStudy([midpoint, { label: "above", cell: (n) => 1 + 1 / n }]), "error", "value", "time");
  const { page } = await open(stored, { viewport: { width: 1000, height: 500 } });
  await page.getByRole("link", { name: "value", exact: true }).focus();
  await page.keyboard.press("Enter");
  await page.keyboard.press("Tab");
  const read = async (key: string) => {
    await page.keyboard.press(key);
    return page.getByRole("tooltip").textContent();
  };
  expect(await page.getByRole("tooltip").textContent()).toBe("midpoint, level 4: 0.7500000");
  expect(await read("ArrowRight")).toBe("midpoint, level 8: 0.8750000");
  expect(await read("ArrowUp")).toBe("above, level 8: 1.125000");
  await page.evaluate(() => document.querySelector("#value svg").scrollIntoView());
  expect(await read("ArrowLeft")).toBe("above, level 4: 1.250000");
  expect((await page.getByRole("tooltip").boundingBox())?.y).toBeGreaterThanOrEqual(0);
  await page.keyboard.press("Escape");
  expect(await page.getByRole("tooltip").isVisible()).toBe(false);
});

test.each([
  ["value", (n: number) => 1 - 0.01 / n, Number],
  ["error", (n: number) => 0.01 / n, Math.log],
  ["first-stage", (n: number) => 10 - 0.1 / n, Number],
])(
  "hiding a series fits the axis of %s to the rest, whose markers stay at their values",
  async (name, value, scale) => {
    const cell = (value: number) => ({ value, firstStage: { order: 10 * value, spare: value ** 2 } });
    const rules = [
      { label: "near", cell: (n: number) => cell(1 - 0.01 / n) },
      { label: "far", cell: (n: number) => cell(1 + (name === "error" ? 1e4 : 1) / n) },
    ];
    const problem = { ...storedStudy([]).study.problem, firstStage: ["order", "spare"] };
    const { page, events } = await open(only(storedStudy(rules, { problem }), name));
    const chart = page.locator("svg:visible");
    const measure = () =>
      chart.evaluate((svg) => {
        const middle = (mark) => {
          const { top, height } = mark.getBoundingClientRect();
          return Number((top + height / 2 - svg.getBoundingClientRect().top).toFixed(1));
        };
        const axis = svg.querySelector('[aria-label^="Y-axis"]');
        const lines = axis.querySelectorAll(".role-axis-tick line");
        return {
          ticks: [...axis.querySelectorAll("[data-tick]")].map((label, i) => [
            Number(label.dataset.tick),
            middle(lines[i]),
          ]),
          markers: [...svg.querySelectorAll('[aria-label^="near"]')].slice(0, 5).map(middle),
        };
      });
    const before = await measure();
    await chart.getByRole("checkbox", { name: /^far/ }).click();
    const { ticks, markers } = await measure();
    const extent = (places: number[]) => Math.abs(places[4] - places[0]);
    expect(extent(markers)).toBeGreaterThan(Math.max(150, 3 * extent(before.markers)));
    const [[a, top], [b, bottom]] = [ticks[0], ticks[ticks.length - 1]];
    const expected = [4, 8, 16, 32, 64].map(
      (n) => top + ((bottom - top) * (scale(value(n)) - scale(a))) / (scale(b) - scale(a)),
    );
    for (const [i, place] of markers.entries()) expect(Math.abs(place - expected[i])).toBeLessThan(1.5);
    await chart.getByRole("checkbox", { name: /^far/ }).click();
    expect([await measure(), events]).toEqual([before, []]);
  },
);

test("the legend of the shares hides a holding", async () => {
  const { page } = await open(only(studies.illustrated(), "shares"));
  const bars = page.locator('svg:visible [aria-label*="hold[1] has"]:visible');
  expect(await bars.count()).toBe(12);
  await page.getByRole("checkbox", { name: "hold[1]" }).click();
  expect(await bars.count()).toBe(0);
});

test("at 390 px every cell of every table is on the screen, and a legend's rows can be pressed", async () => {
  const { page } = await open(only(studies.rough(), "error"), { viewport: { width: 390, height: 800 } });
  const ends = await page.$$eval("td", (cells) => cells.map((cell) => cell.getBoundingClientRect().right));
  expect(await page.getByText("out of memory").count()).toBe(1);
  expect(Math.max(...ends)).toBeLessThanOrEqual(390);
  const picture = await page.locator("svg:visible").boundingBox();
  const keys = await Promise.all((await page.getByRole("checkbox").all()).map((key) => key.boundingBox()));
  expect(keys).toHaveLength(4);
  for (const key of keys) {
    expect(key.height).toBeGreaterThanOrEqual(24);
    expect(key.y + key.height).toBeLessThanOrEqual(picture.y + picture.height);
  }
});

test("in print each chart is on the page of its heading", async () => {
  const { page, directory } = await open(studies.illustrated());
  const titles = await page.locator("section:has(> figure) > h2").allTextContents();
  const captions = await page.locator("figcaption").allTextContents();
  await page.pdf({ path: join(directory, "page.pdf"), format: "A4" });
  const sheets = execFileSync("pdftotext", [join(directory, "page.pdf"), "-"], { encoding: "utf8" }).split("\f");
  expect(titles.length).toBeGreaterThan(8);
  for (const [i, title] of titles.entries()) {
    const start = captions[i].split(" ").slice(0, 7).join(" ");
    const sheet = sheets.find((text) => text.replace(/\s+/g, " ").includes(start));
    expect(sheet?.split("\n"), title).toContain(title);
  }
});

test("the page gives one command that repeats the run, its other files, and the cells that have not run", async () => {
  const source = {
    path: "my study.yaml",
    text: "",
    flags: ["--set", "note=it's"],
    files: ["plant.ts", "data/prices.csv"],
  };
  const partial = { ...sampling, cell: (n: number, _: number, run: number) => (n === 64 && run > 3 ? undefined : 1) };
  const { page, path } = await open(only(storedStudy([partial], { source })));
  const command = (await page.locator("pre.command").textContent()) ?? "";
  const words = execFileSync("sh", ["-c", `printf '%s\\n' ${command}`], { encoding: "utf8" });
  expect(words).toBe("epiconv\nrun\nmy study.yaml\n--set\nnote=it's\n");
  expect(await page.locator("#repeat").textContent()).toContain("also needs plant.ts, data/prices.csv.");
  expect(await page.locator("#missing td").allTextContents()).toEqual(["monte-carlo", "64", "4 to 10"]);
  expect(statSync(path).size).toBeLessThan(1e5);
});
