import { expect, test } from "vitest";
import { grouped } from "./counts.js";

test.each([0, 999, 1000, 21_201, 100_000, 1234.5, 0.1234, 2 ** 53])("%d is grouped as the locale does it", (count) => {
  expect(grouped(count)).toBe(count.toLocaleString("en-US", { maximumFractionDigits: 4 }));
});
