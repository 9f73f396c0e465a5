import { summariesIn, writeTables } from "../run/publish.js";
import { headingOf, readStored } from "../store/manifest.js";
import { merge, planMergers } from "../store/merge.js";
import { casesIn } from "../store/results.js";
import { cellsText } from "./progress.js";

export default function mergeFolders(sources: string[], { results }: { readonly results: string }): void {
  for (const merger of planMergers(sources, results)) {
    const { manifest, added, duplicates, differing, outside } = merge(merger);
    const stored = readStored(merger.target, manifest);
    const missing = summariesIn(writeTables(stored, merger.target)).reduce((sum, each) => sum + each.missing, 0);
    const held = casesIn(stored).reduce((sum, { cells }) => sum + cells.length, 0);
    console.error(
      `${headingOf(manifest).name}: ${cellsText(added)} added, ${duplicates} there already; ` +
        `now ${held} stored, ${missing} missing.`,
    );
    if (differing > 0)
      console.error(
        `Warning: the folders disagree on ${cellsText(differing)}. Does the model read something that changed?`,
      );
    if (outside > 0)
      console.error(
        `Warning: the folders' studies differ in their grids or settings, and the tables leave out ${cellsText(outside)}. ` +
          "`epiconv run` finds them for any study that has them.",
      );
    console.error(`Results: ${merger.target}`);
  }
}
