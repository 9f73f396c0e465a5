import { levelText } from "../../../src/tree/level.js";
import type { Summary } from "../../analysis/summary.js";
import type { StoredStudy } from "../../store/results.js";
import { noiseOf, optimumOf } from "../charts/first-stage.js";
import type { SavedFigure } from "../render/files.js";
import { findingText } from "../text/finding.js";
import { countText, meanText, supported, typeset } from "../text/numbers.js";
import { levelTable, rateTable, type Table, tabulate } from "../text/tables.js";
import { cellCount, intervalNote, neededNote, rateNote, sentences, shortfallText } from "../text/wording.js";
import { evaluationFinding, evaluationSection } from "./evaluation.js";
import { failureSection, missingSection, warningSection } from "./failures.js";
import { type Content, html, prose } from "./html.js";
import { hypothesesSection } from "./hypotheses.js";
import { factsOf, repeatSection } from "./repeat.js";
import { figurePart, fileLinks, note, part, section, tableHtml, withLinks } from "./shell.js";

/** The finding first, then the figures, the numbers, what went wrong, and how to repeat the run. */
export function studyPage(
  stored: StoredStudy,
  summary: Summary,
  figures: readonly SavedFigure[],
  tables: readonly string[],
): Content {
  const { study, cells } = stored;
  const { problem, counts, missing, quadratures } = summary;
  const [total, shortfall] = [cellCount(counts, missing), shortfallText(counts, missing)];
  const stages = `decisions at stages 0 to ${problem.dimensions.length}`;
  const failures = failureSection(cells);
  const absent = missingSection(stored);
  const why = (failures || absent) && html` <a href="#${failures ? "failures" : "missing"}">See which.</a>`;
  return [
    html`<p class="subtitle">${problem.name}, ${problem.sense === "maximize" ? "a maximization" : "a minimization"} with ${stages}; ${countText(total)} ${total === 1 ? "cell" : "cells"}</p>\n`,
    html`<p class="finding">${prose(findingText(summary, typeset))}</p>\n`,
    evaluationFinding(summary),
    shortfall &&
      html`<p class="warning">${counts.optimal ?? 0} of ${total} cells are optimal; ${shortfall}. Only optimal cells enter the means and rates.${why}</p>\n`,
    quadratures.some(({ rate }) => rate) && [
      tableHtml(rateTable(summary)),
      note(sentences(rateNote(summary), neededNote(summary))),
    ],
    withLinks([
      ...figures.map(figurePart),
      part(
        "table-values",
        "table of values",
        cells.length > 0 &&
          section(
            "Values and errors",
            tableHtml(levelTable(summary, true, study.charts?.error?.relative)),
            note(intervalNote(summary)),
            fileLinks(tables),
          ),
      ),
      part("table-policies", "table of policies", evaluationSection(summary)),
      part(
        "table-solutions",
        "table of solutions",
        Boolean(counts.optimal) &&
          problem.firstStage.length > 0 &&
          section("First stage at each rule's finest level", tableHtml(firstStageTable(summary))),
      ),
      part("hypotheses", "hypotheses", hypothesesSection(summary.hypotheses)),
      part("failures", "cells without an optimum", failures),
      part("missing", "cells not run", absent),
      part("warnings", "warnings", warningSection(stored)),
      part("repeat", "to repeat the run", repeatSection(study.source, factsOf(study, summary))),
    ]),
  ];
}

function firstStageTable(summary: Summary): Table {
  const finest = summary.quadratures.flatMap(({ label, levels }) => {
    const level = levels.findLast(({ value }) => value);
    return level ? [{ label, level }] : [];
  });
  const noise = noiseOf(summary);
  const known = (name: string): string | false => {
    const optimum = optimumOf(name, summary);
    return optimum !== undefined && summary.reference?.source !== "estimate" && supported(optimum);
  };
  return tabulate(summary.problem.firstStage, [
    ["variable", "text", (name) => name],
    ["optimal", "number", known],
    ...finest.map(
      ({ label, level }) =>
        [
          `${label} (${levelText(level.level)})`,
          "number",
          (name: string) => meanText(level.firstStage[name], noise),
        ] as const,
    ),
  ]);
}
