import { expect, test } from "vitest";
import { type FakeRule, midpoint, sampling, storedStudy } from "../../analysis/stored.testkit.js";
import { summarize } from "../../analysis/summary.js";
import { meanText, significant, slopeText, supported } from "./numbers.js";
import { summaryTable } from "./terminal.js";

const tableOf = (...study: Parameters<typeof storedStudy>) => summaryTable(summarize(storedStudy(...study)));

test("a wide bracket shows with its kind, also where the solver was stopped", () => {
  const cell = (points: number) =>
    points === 4
      ? ({ value: 0.75, lower: 0.75, upper: 0.875, bound: "certain" } as const)
      : ({ status: "time-limit", lower: 0.5, upper: 1.5, bound: "statistical" } as const);
  const table = summaryTable(summarize(storedStudy([{ label: "cuts", cell }], { levels: [4, 8] })));
  expect(table).toMatch(/\[0\.75, 0\.88\] certain.*\n.*\[0\.5, 1\.5\] statistical +time-limit/);
});

test("the table gives values, errors and rates", () => {
  expect(tableOf([midpoint], { levels: [2, 4, 8] }).split("\n")).toEqual([
    "Trial: reference value 1.000000 (exact)",
    "The error of midpoint at level 8 is 0.13. Its error falls with slope -1.00 [-1.00, -1.00].",
    "",
    "quadrature  level  scenarios      value  |error|",
    "----------  -----  ---------  ---------  -------",
    "midpoint        2          4  0.5000000     0.50",
    "                4         16  0.7500000     0.25",
    "                8         64  0.8750000     0.13",
    "",
    "quadrature  rate of the error     levels fitted  ν for 1%  ν for 0.1%",
    "----------  --------------------  -------------  --------  ----------",
    "midpoint    -1.00 [-1.00, -1.00]  2 to 8             100*      1,000*",
    "",
    "A rate is the slope of log error against log ν, with its 95% interval.",
    "* is beyond the levels run, and rests on the fitted line alone.",
  ]);
});

test("a level says so where some replications are not optimal", () => {
  const cell: FakeRule["cell"] = (_, noise, run) => (run > 2 ? noise : { status: "unbounded" });
  expect(tableOf([{ ...sampling, cell }])).toContain("8 of 10 optimal, 2 unbounded; not fitted");
});

test("runs that coincide, and values that cancel to 0, show none of the solver's noise", () => {
  const table = (centre: number) => {
    const cell: FakeRule["cell"] = (_, noise) => {
      const value = centre + 1e-10 * noise;
      return { value, lower: value - 1e-9, upper: value, bound: "certain", gapScale: 2 };
    };
    return tableOf([{ ...sampling, cell }], { levels: [4] }).split("\n")[5];
  };
  expect(table(1.75)).toMatch(/ 16 +1\.750000 ± 0 +0\.75$/);
  expect(table(0)).toMatch(/ 16 +0 ± 0 +1\.0$/);
});

test("errors against an estimate are labelled so", () => {
  const table = tableOf([midpoint], { reference: undefined });
  expect(table).toMatch(
    /(1\.000|0\.999)\d ± 0\.00\d\d \(an estimate at 95%\).*rests on midpoint at levels 4, 8, 16, 32, 64\./s,
  );
  expect(table).toContain("(vs estimate)");
});

test("a slope whose interval includes 0 is not called a rate", () => {
  expect(tableOf([{ label: "wavers", cell: (n) => (n === 8 || n === 32 ? 1.2 : 1.1) }])).toContain("no clear rate");
});

test("a label cannot steer the terminal", () => {
  expect(tableOf([{ ...midpoint, label: "a\u001b[2J\nb" }])).toContain("a [2J b");
});

test("numbers keep the digits that their uncertainty supports", () => {
  expect(meanText({ mean: 0.247123, interval: [0.244, 0.250246] })).toBe("0.2471 ± 0.0031");
  expect(meanText({ mean: 123456.7, interval: [121000, 125913] })).toBe("123500 ± 2500");
  expect([supported(0.0004, 0.5), supported(1 / 3, 1e-15), supported(0)]).toEqual(["0.00", "0.3333333", "0"]);
  expect([supported(-0.0098, 0.068), supported(0.09996, 0.011)]).toEqual(["-0.010", "0.100"]);
  expect([significant(0.000012345, 2), significant(9.99, 2), significant(1e36, 2)]).toEqual(["1.2e-5", "10", "1.0e36"]);
  expect([0.5, -0.5, -0.001].map(slopeText)).toEqual(["+0.50", "-0.50", "0.00"]);
});

test("an error is printed inside the narrow interval beside it", () => {
  const far: FakeRule = { label: "far", tree: "fan", cell: () => 1 + 943.7 };
  const table = summaryTable(summarize(storedStudy([midpoint, far], { reference: undefined })));
  const [error, low, high] = /\nfar .* ([\d.]+) +\[([\d.]+), ([\d.]+)\]/.exec(table).slice(1).map(Number);
  expect(high - low).toBeLessThan(1);
  expect(error).toBeGreaterThanOrEqual(low);
  expect(error).toBeLessThanOrEqual(high);
});
