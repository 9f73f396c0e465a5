import { expect, test } from "vitest";
import { verdictText } from "../report/text/finding.js";
import { type FakeRule, midpoint, storedStudy } from "./stored.testkit.js";
import { summarize } from "./summary.js";

const only = (levels: number[], label: string, factor: number): FakeRule => ({
  label,
  cell: (n) => (levels.includes(n) ? 1 - factor / n : undefined),
});
const file = { madeBy: "file", convergent: undefined } as const;

test("a rule does not win by having larger trees", () => {
  const apart = summarize(storedStudy([only([4, 8], "small", 1), only([32, 64], "large", 1)]));
  expect(apart.comparison?.best.toSorted()).toEqual(["large", "small"]);
  expect(verdictText(apart)).toMatch(/0.031 \(at level 32\) for large and 0.13 \(at level 8\) for small/);
  const woven = (factor: number) =>
    summarize(storedStudy([only([4, 16], "a", factor), only([8, 32], "b", 1)])).comparison?.best;
  expect([woven(1)?.length, woven(0.1)]).toEqual([2, ["a"]]);
});

test("one file for all levels competes at the size of its tree", () => {
  const wide: FakeRule = { ...file, label: "wide", cell: () => ({ value: 1 - 1 / 200, branching: [200, 200] }) };
  const summary = summarize(storedStudy([midpoint, wide]));
  expect(summary.quadratures[1].wrongLimit).toBeUndefined();
  expect(summary.comparison?.best).toHaveLength(2);
  expect(verdictText(summary)).toContain("(at 200 points) for wide");
});

test("a stage that has its most points at the first level is not called unrefined", () => {
  const { quadratures } = summarize(
    storedStudy([midpoint], {
      levels: [
        [2, 4],
        [4, 2],
        [4, 4],
      ],
    }),
  );
  expect(quadratures[0].wrongLimit).toBeUndefined();
});

test("the stages that are never refined are named in runs", () => {
  const levels = [4, 8, 16].map((n) => [n, 1, 1, 1, n, 1, n, 1, 1]);
  const stored = storedStudy([midpoint], { levels });
  const problem = { ...stored.study.problem, dimensions: Array(9).fill(1) };
  const { quadratures } = summarize({ ...stored, study: { ...stored.study, problem } });
  expect(quadratures[0].wrongLimit).toBe("stages 2 to 4, 6, 8, 9 are never refined");
});

test("a fan from a file has a wrong limit, however near it comes", () => {
  const paths: FakeRule = { ...file, label: "paths", cell: (n) => ({ value: 1 + 1e-3 / n, branching: [n, 1] }) };
  const { quadratures, comparison } = summarize(storedStudy([midpoint, paths]));
  expect([quadratures[1].wrongLimit, comparison?.best]).toEqual([
    "stage 2 is never refined, since its trees do not branch there",
    ["midpoint"],
  ]);
});
