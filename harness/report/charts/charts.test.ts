import { describe, expect, test } from "vitest";
import { midpoint, sampling, storedStudy } from "../../analysis/stored.testkit.js";
import { summarize } from "../../analysis/summary.js";
import { styleOf, stylesFor } from "../figure/styles.js";
import { THEMES } from "../figure/theme.js";
import { layoutFaults, rowsOf, sceneOf } from "../scene.testkit.js";
import { studies } from "../studies.testkit.js";
import { charts } from "./charts.js";

describe("the value chart", () => {
  test("puts markers and the reference line at the ticks of their values", async () => {
    const { layer } = await sceneOf(storedStudy([{ label: "a", cell: (n) => 1 - 0.8 / n }]), "value");
    const tick = (value: number) => layer("axis-tick").find(({ datum }) => datum.value === value);
    expect(layer("point")[1].x).toBeCloseTo(tick(8)?.x ?? 0, 6);
    expect(layer("point")[1].y).toBeCloseTo(tick(0.9)?.y ?? 0, 6);
    expect(layer("reference")[0].y).toBeCloseTo(tick(1)?.y ?? 0, 6);
  });

  test("has a band only for a randomized rule, and says what each band and bar is", async () => {
    const { layer, words } = await sceneOf(studies.rough(), "value");
    expect(new Set(layer("band").map(({ datum }) => datum.series))).toEqual(new Set(["monte-carlo"]));
    expect(layer("bracket")).toHaveLength(5);
    expect(words).toContain("95% interval of the mean");
    expect(words).toContain("solver's bounds (one side at 95%)");
  });

  test("breaks the line at a level without an optimum, and marks the gap above every tick", async () => {
    const { layer } = await sceneOf(studies.rough(), "value");
    const line = layer("line").filter(({ datum }) => datum.series === "gapped");
    expect(line.map(({ datum }) => [datum.x, datum.run])).toEqual([
      [4, 0],
      [8, 0],
      [32, 1],
      [64, 1],
    ]);
    const [strip] = layer("strip");
    const marked = layer("point").filter(({ y }) => y < strip.box.y2);
    expect(marked.map(({ datum }) => `${datum.series} ${datum.x}`)).toEqual([
      "monte-carlo 4",
      "monte-carlo 8",
      "gapped 16",
    ]);
    expect(layer("axis-tick").every(({ y }) => y >= strip.box.y2 - 1)).toBe(true);
  });

  test("stops before levels that are too large, and says so", async () => {
    const { layer, caption } = await sceneOf(studies.crowded(), "value");
    expect(Math.max(...layer("point").map(({ datum }) => Number(datum.x)))).toBe(256);
    expect(caption).toContain("too large");
  });

  test("keeps two rules with the same values visible, by shape and dash, also in gray", async () => {
    const { layer } = await sceneOf(studies.twins(), "value", "gray");
    const [a, b] = layer("point").filter(({ datum }) => datum.x === 4);
    expect(a.shape).not.toBe(b.shape);
    expect(b.x - a.x).toBeGreaterThanOrEqual(4);
    expect(new Set(layer("line").map(({ strokeDash }) => String(strokeDash))).size).toBe(2);
  });
});

describe("the error chart", () => {
  test("draws zero errors hollow at a marked floor, and the rest at their true heights", async () => {
    const { layer, words } = await sceneOf(studies.rough(), "error");
    const points = layer("point").filter(({ datum }) => datum.style === 2);
    const label = (text: string) => layer("axis-label").find((item) => item.text === text)?.y ?? Number.NaN;
    const decade = label("10⁻³") - label("10⁻²");
    // The errors at 4 and 8 are 1/64 and 1/512.
    expect((label("10⁻²") - points[0].y) / decade).toBeCloseTo(Math.log10(100 / 64), 6);
    expect((points[1].y - points[0].y) / decade).toBeCloseTo(Math.log10(8), 6);
    expect(label("≈ 0") - label("10⁻³")).toBeCloseTo(decade, 6);
    for (const point of points.slice(2)) expect([point.y, point.fill]).toEqual([layer("floor")[0].y, "#ffffff"]);
    expect(words).toContain("floor: 0");
  });

  test("with every error zero has its floor at the solver's tolerance", async () => {
    expect((await sceneOf(studies.exact(), "error")).words).toContain("≤ 10⁻⁸");
  });

  test("draws the fit over the fitted levels, with its signed slope, and none without a clear rate", async () => {
    const rules = [
      { label: "worse", cell: (n: number) => (n < 64 ? 1 + n : 1) },
      { label: "flat", cell: () => 3 },
    ];
    const { layer, words } = await sceneOf(storedStudy(rules), "error");
    expect(layer("line").map(({ datum }) => [datum.x, datum.y])).toEqual([4, 32].map((n) => [n, expect.closeTo(n, 9)]));
    expect(words).toContain("worse: slope +1.00");
    expect(words).toContain("flat: no clear rate");
  });

  test("says so where the reference is an estimate, and gives every level an error", async () => {
    const { layer, words } = await sceneOf(storedStudy([midpoint], { reference: undefined }), "error");
    expect(words).toContain("Error against an estimate");
    expect(layer("point").map(({ datum }) => datum.x)).toEqual([4, 8, 16, 32, 64]);
  });
});

test("each small multiple has its own scale", async () => {
  const { words, layer } = await sceneOf(studies.portfolio(), "first-stage", "page");
  expect(words).toMatch(/0\.010.*1\.0.*100/);
  for (const { y, datum } of layer("reference").filter(({ datum }) => datum.panel !== 1)) {
    // The estimate is 63/64 of a power of ten, which is a tick of that panel.
    const tick = layer("axis-tick").findLast(
      (item) => Math.abs(Number(item.datum.value) * 63 - Number(datum.y) * 64) < 1e-9,
    );
    expect(y - (tick?.y ?? 0)).toBeGreaterThan(0);
    expect(y - (tick?.y ?? 0)).toBeLessThan(5);
  }
});

test("the titles of panels stand on one line, also where a tick is at the very top", async () => {
  const problem = { ...storedStudy([]).study.problem, firstStage: ["a", "b"] };
  const cell = (n: number) => ({ value: 1, firstStage: { a: n === 4 ? 0.9 : 0, b: n === 4 ? 0.945 : 0 } });
  const { texts } = await sceneOf(storedStudy([{ label: "rule", cell }], { problem }), "first-stage");
  const [a, b] = ["a ", "b "].map((title) => texts.find(({ text }) => text === title)?.y);
  expect(a).toBeGreaterThan(0);
  expect(b).toBe(a);
});

test("a variable's name stays text above its panel, and noise around 0 stays flat", async () => {
  const firstStage = ["datum.value", "constructor", "a\u2028'\"]", "x".repeat(400)];
  const cell = (n: number) => ({
    value: 1,
    firstStage: Object.fromEntries(firstStage.map((name) => [name, 1e-8 / n])),
  });
  const problem = { ...storedStudy([]).study.problem, firstStage };
  const scene = await sceneOf(storedStudy([{ label: "a", cell }], { problem }), "first-stage");
  for (const name of firstStage.slice(0, 3)) expect(scene.words).toContain(name);
  expect(layoutFaults(scene)).toEqual([]);
  expect(new Set(scene.layer("point").map(({ datum }) => datum.y))).toEqual(new Set([0]));
});

test("of 50 first-stage variables, the 49 that move are spread over five figures", () => {
  const stored = studies.wide();
  const names = charts["first-stage"](summarize(stored), stored).map(({ name }) => name);
  expect(names).toEqual(["first-stage", ...[2, 3, 4, 5].map((part) => `first-stage-part${part}`)]);
});

test("a rule looks the same in every chart, and in a study that lists other rules before it", async () => {
  const look = async (rules: (typeof midpoint)[], chart: string) => {
    const { layer } = await sceneOf(storedStudy(rules), chart);
    const point = layer("point").find(({ datum }) => String(datum.series).startsWith("midpoint"));
    return [point?.shape, point?.stroke];
  };
  const alone = await look([midpoint], "value");
  expect(alone).not.toContain(undefined);
  expect(await look([{ label: "absent", cell: () => undefined }, sampling, midpoint], "error")).toEqual(alone);
});

test("no two rules of a study share a style", () => {
  const names = [
    "mine",
    "sobol",
    "sobol:randomize=owen",
    "monte-carlo",
    "mine",
    "quantizer",
    ...Array(20).fill("faure"),
  ];
  const looks = stylesFor(names).map((style) => JSON.stringify(styleOf({ style }, THEMES.gray)));
  expect(new Set(looks).size).toBe(names.length);
});

test.each([
  ["crowded", "error"],
  ["labels", "error"],
  ["rough", "value"],
  ["single", "value"],
  ["portfolio", "first-stage"],
] as const)("%s %s measures 85 mm in all, and nothing overlaps or leaves it", async (study, chart) => {
  const scene = await sceneOf(studies[study](), chart);
  expect((scene.picture.width / 72) * 25.4).toBeCloseTo(85, 3);
  expect(Math.max(...scene.items.map(({ box }) => box.x2))).toBeGreaterThan(0.94 * scene.picture.width);
  expect(layoutFaults(scene)).toEqual([]);
});

describe("with many rules", () => {
  const random = (count: number) => Array.from({ length: count }, (_, i) => ({ ...sampling, label: `rule ${i}` }));

  test("intervals are whiskers in lanes, which keep to the gray of their level", async () => {
    expect(rowsOf(storedStudy(random(3)), "value").some(({ mark }) => mark === "band")).toBe(true);
    const { layer, caption } = await sceneOf(storedStudy(random(7)), "value");
    expect([layer("band").length, new Set(layer("whisker").map(({ x }) => x)).size]).toEqual([0, 35]);
    const columns = layer("tie").map(({ box }) => box);
    expect(columns.slice(1).every(({ x1 }, i) => x1 > columns[i].x2)).toBe(true);
    for (const { box, datum } of layer("point")) {
      const column = columns[Math.log2(Number(datum.x) / 4)];
      expect((box.x1 + box.x2) / 2).toSatisfy((x: number) => x > column.x1 && x < column.x2);
    }
    expect(caption).toContain("belong to one level");
  });

  test("the errors' intervals have lanes too, and a caption speaks of gray only where the chart has some", async () => {
    const { layer } = await sceneOf(storedStudy(random(4)), "error");
    expect(new Set(layer("whisker").map(({ x }) => x)).size).toBe(20);
    const apart = storedStudy([midpoint, { label: "near", cell: (n) => 1 - 1.027 / n }]);
    for (const theme of ["page", "column", "slides"] as const) {
      const scene = await sceneOf(apart, "error", theme);
      expect(scene.caption.includes("on gray")).toBe(scene.layer("tie").length > 0);
    }
  });

  test("the gray columns of narrow panels stay apart, and a caption tells of an interval that is cut", async () => {
    const levels = [4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192, 16_384, 32_768];
    const { layer } = await sceneOf(storedStudy(random(7), { levels }), "value");
    const columns = layer("tie").map(({ box }) => box);
    expect(columns.slice(1).map(({ x1 }, i) => x1 > columns[i].x2)).toEqual(Array(13).fill(true));
    const captionAt = async (replications: number) =>
      (await sceneOf(storedStudy(random(1), { replications }), "error")).caption;
    expect([await captionAt(2), await captionAt(30)].map((caption) => caption.includes("cut off"))).toEqual([
      true,
      false,
    ]);
  });

  test("a legend's key shows a gap of each dash on both sides of its marker", async () => {
    const { items } = await sceneOf(storedStudy(random(10)), "value", "page");
    const keys = items.filter(({ layer, strokeDash }) => layer === "strokes" && strokeDash?.[1]);
    expect(keys).toHaveLength(9);
    for (const { box, strokeDash = [], datum } of keys) {
      const ends = strokeDash.map((_, i) => strokeDash.slice(0, i + 1).reduce((a, b) => a + b));
      const isGap = (at: number) =>
        ends.findIndex((end) => (at + Number(datum.phase)) % Math.max(...ends) < end) % 2 === 1;
      const middle = (box.x2 - box.x1) / 2;
      const beside = [3.5, 4.5, 5.5, 6.5, 7.5, 8.5];
      expect([-1, 1].map((side) => beside.some((away) => isGap(middle + side * away)))).toEqual([true, true]);
    }
  });

  test("the error chart has one line a rule, and the slopes stay in the legend", async () => {
    const { layer, words } = await sceneOf(storedStudy(random(7)), "error");
    expect([layer("join").length, layer("line").length, layer("whisker").length]).toEqual([0, 35, 35]);
    expect(words.match(/: slope /g)).toHaveLength(7);
  });
});

test("levels of unrelated shapes are labelled and not joined", async () => {
  const levels = [
    [2, 8],
    [4, 4],
    [8, 2],
  ];
  const { layer, words } = await sceneOf(storedStudy([midpoint], { levels }), "error");
  expect(words).toContain("2×8 4×4 8×2");
  const ticks = layer("axis-label").filter(({ text }) => text?.includes("×"));
  expect(layer("point").map(({ x }) => x)).toEqual(ticks.map(({ x }) => expect.closeTo(x, 6)));
  expect([layer("line"), layer("join"), layer("slope")]).toEqual([[], [], []]);
});

test("relative errors are divided by the reference, unless that is 0", () => {
  const errors = (value: number) =>
    rowsOf(
      storedStudy([{ label: "a", cell: (n) => value + 8 / n }], {
        reference: { source: "exact", value },
        charts: { error: { relative: true } },
      }),
      "error",
    ).flatMap(({ mark, y }) => (mark === "point" ? y : []));
  expect([errors(-16), errors(0)]).toEqual([[8, 16, 32, 64, 128].map((n) => 1 / n), [2, 1, 0.5, 0.25, 0.125]]);
});

describe("the first-stage chart", () => {
  const firstStage = ["order", "stock", "fixed", "hold[0]", "hold[1]"];
  const rule = {
    ...sampling,
    cell(n: number, noise: number) {
      const order = Math.max(0, noise / n);
      return { value: 1, firstStage: { order, stock: order + 5, fixed: 2, "hold[0]": 1 / n, "hold[1]": 2 / n } };
    },
  };
  const problem = { ...storedStudy([]).study.problem, firstStage, bounds: { order: { lower: 0 } } };
  const studyWith = (charts = {}) =>
    storedStudy([rule], { problem, replications: 3, reference: { source: "given", value: 1 }, charts });
  const drawn = ({ texts }: { texts: { text?: string }[] }) =>
    texts.map(({ text }) => text?.trim()).filter((text) => firstStage.includes(text ?? ""));

  test("leaves out what is constant or repeats another, and keeps a band within the bounds", async () => {
    const scene = await sceneOf(studyWith(), "first-stage");
    expect(drawn(scene)).toEqual(["order", "hold[0]", "hold[1]"]);
    expect(scene.caption).toContain("stock moves as order does");
    expect(Math.min(...scene.layer("band").map(({ datum }) => Number(datum.y)))).toBe(0);
  });

  test("draws the variables that the study names", async () => {
    const scene = await sceneOf(studyWith({ "first-stage": { variables: ["hold", "fixed"] } }), "first-stage");
    expect(drawn(scene)).toEqual(["hold[0]", "hold[1]", "fixed"]);
  });
});

test("a rule's own style holds in marks and legend, but its colour not in gray", async () => {
  const stored = storedStudy([
    sampling,
    { ...midpoint, style: { color: "#008080", shape: "triangle-up", dash: [3, 1] } },
  ]);
  const { items, layer } = await sceneOf(stored, "value");
  expect(items.filter(({ shape, stroke }) => shape === "triangle-up" && stroke === "#008080")).toHaveLength(6);
  expect(layer("line").at(-1)?.strokeDash).toEqual([2.7, 0.9]);
  expect((await sceneOf(stored, "value", "gray")).picture.svg).not.toContain("#008080");
});

test("the axes make room for a layer that a patch adds", async () => {
  const encoding = { x: { field: "n", type: "quantitative" }, y: { field: "v", type: "quantitative" } };
  const layer = {
    goal: { mark: "rule", encoding: { y: { datum: 3 } } },
    theirs: { mark: "point", data: { values: [{ n: 1024, v: -2 }] }, encoding },
  };
  const scene = await sceneOf(
    storedStudy([midpoint], { charts: { value: { patch: { vconcat: { chart: { layer } } } } } }),
    "value",
  );
  const [below, beside] = scene.layer("axis-domain").map(({ box }) => box);
  const [[goal], [theirs]] = [scene.layer("goal"), scene.layer("theirs")];
  expect([goal.y > beside.y1, theirs.y < below.y1, theirs.x < below.x2]).toEqual([true, true, true]);
});
