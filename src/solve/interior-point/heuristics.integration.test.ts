// The corpus with its iteration counts. A calibration also switches each heuristic off in turn, and prints what it is worth.
import { expect, test } from "vitest";
import { calibrating, measured, sized } from "../../calibration.testkit.js";
import { HEURISTICS } from "./control.js";
import { corpus, effortOn } from "./heuristics.testkit.js";

const groups = corpus(sized(1, 20));

/** As last recorded. Rounding can differ between machines, so a tenth more is allowed. */
const ITERATIONS = sized(
  { linear: 117, degenerate: 261, lopsided: 98, generated: 173, "closed forms": 85, conic: 89 },
  { linear: 117, degenerate: 261, lopsided: 98, generated: 4626, "closed forms": 1860, conic: 1705 },
);

test.each(Object.keys(groups))("the %s models all solve, in no more iterations than recorded", async (group) => {
  const { iterations, retried, failed } = await effortOn(groups[group]);
  measured(group, `${groups[group].length} models, ${iterations} iterations, ${retried.length} retried`);
  expect(failed.map(({ problem }) => problem.name)).toEqual([]);
  expect(iterations).toBeLessThanOrEqual(1.1 * ITERATIONS[group]);
});

if (calibrating)
  test("every heuristic can be switched off without making an answer worse than a failure", async () => {
    const models = Object.values(groups).flat();
    const all = await effortOn(models);
    for (const heuristic of HEURISTICS) {
      const { iterations, retried, failed, values } = await effortOn(models, [heuristic]);
      measured(
        `without ${heuristic}`,
        `${iterations - all.iterations} more iterations, ${retried.length} retried, ${failed.length} failed`,
      );
      for (const [i, value] of values.entries()) {
        if (value !== undefined)
          expect(Math.abs(value - all.values[i]), models[i].problem.name).toBeLessThan(1e-6 * (1e-3 + Math.abs(value)));
      }
    }
  });
