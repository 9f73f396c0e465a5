import { FALSE_ALARM } from "../../../src/statistics/thresholds.js";
import { versions } from "../../installation.js";
import type { Figure } from "../../report/figure/figure.js";
import { plotFigure } from "../../report/figure/plot-figure.js";
import { type Content, type Html, html, prose } from "../../report/page/html.js";
import { figureHtml, section, tableHtml, writePage } from "../../report/page/shell.js";
import { removeFigures, type SavedFigure, saveFigures } from "../../report/render/files.js";
import { tabulate } from "../../report/text/tables.js";
import type { ReportOptions } from "../../study/settings/report.js";
import type { ChartData, Verdict } from "../claim.js";
import { claims } from "../claims.js";
import { checkTable, tallyText, verdictText } from "../wording.js";
import { squaresFigure } from "./squares.js";

/** Writes the page and the files of each chart, and returns the page's path. */
export async function writeClaimsReport(
  verdicts: readonly Verdict[],
  seed: number,
  options: ReportOptions,
): Promise<string> {
  const figures = verdicts.flatMap(({ evidence }) => evidence.charts.map(figureOf));
  const saved = await saveFigures(figures, options);
  // The chart of a claim that did not run this time may be from another seed.
  const isOurs = (name: string): boolean => Object.keys(claims).some((id) => `${name}-`.startsWith(`${id}-`));
  removeFigures(options.directory, (name) => isOurs(name) && !figures.some((figure) => figure.name === name));
  return writePage(options.directory, "The paper's claims, tested", claimsPage(verdicts, seed, saved));
}

function figureOf(chart: ChartData): Figure {
  const { name, title, caption } = chart;
  const words = { name, title, caption };
  return "plot" in chart ? plotFigure(words, chart.plot) : squaresFigure(words, chart.squares);
}

const METHOD: readonly string[] = [
  "The paper proves limits and has no numerical section, so no experiment can prove it and there are no numbers to " +
    "reproduce. Each experiment here could have come out the other way. Its verdict is computed, by a rule that takes " +
    "its limits from theory and not from the results.",
  "Most rules use one envelope: no quadrature may do worse than plain Monte Carlo, whose root-mean-square error tends " +
    "to σ/√ν. The σ of a problem comes from the delta method, by differentiating the answer on one small tree by the " +
    "weight of each point. A comparison of random results leaves the room that gives a false alarm once in " +
    `${(1 / FALSE_ALARM).toLocaleString("en-US")} times, if errors are normal.`,
  "The claim `recombining` and the control `control-states` are ours: the paper does not speak of recombining trees.",
  "Each negative control drops a hypothesis. It must fail that same test, and settle on a wrong limit that was derived for it.",
];

/** The verdicts at a glance, and then each claim in the order of the paper. */
function claimsPage(verdicts: readonly Verdict[], seed: number, figures: readonly SavedFigure[]): Content {
  const all = Object.keys(claims);
  const chosen = verdicts.length < all.length ? verdicts.map(({ id }) => ` ${id}`).join("") : "";
  const glance = tabulate(verdicts, [
    ["claim", "text", ({ id }) => id],
    ["in the paper", "text", ({ claim }) => claim.source],
    ["verdict", "text", verdictText],
  ]);
  const software = Object.entries(versions()).map(([name, version]) => `${name} ${version}`);
  return [
    html`<p class="subtitle">T. Pennanen, <cite>Epi-convergent discretizations of multistage stochastic programs via integration quadratures</cite>, Mathematical Programming</p>\n`,
    html`<p class="finding">${tallyText(verdicts)}</p>\n`,
    chosen !== "" &&
      html`<p class="warning">This run took ${verdicts.length} of the ${all.length} experiments. <code>epiconv claims</code> runs them all.</p>\n`,
    tableHtml(glance, (row) => `#claim-${verdicts[row].id}`),
    section(
      "How a claim is tested",
      METHOD.map((text) => html`<p>${withIds(text)}</p>\n`),
    ),
    verdicts.map((verdict) => claimSection(verdict, figures)),
    section(
      "To repeat the run",
      html`<pre class="command">epiconv claims${chosen} --seed ${seed}</pre>\n<p class="note">${software.join(", ")}</p>`,
    ),
  ];
}

function claimSection(verdict: Verdict, figures: readonly SavedFigure[]): Html {
  const { id, claim, held, reason, evidence } = verdict;
  const own = figures.filter((figure) => evidence.charts.some(({ name }) => name === figure.name));
  const body = section(
    `${id}: ${claim.source}`,
    html`<p class="${held ? "finding" : "warning"}"><strong>Verdict: ${verdictText(verdict)}.</strong> ${reason}</p>\n`,
    paragraph("Statement", claim.statement),
    paragraph("Experiment", claim.experiment),
    paragraph("Rule", claim.rule),
    own.map((figure) => html`<h3>${figure.title}</h3>\n${figureHtml(figure)}\n`),
    evidence.tables?.map(({ caption, table }) => html`<h3>${prose(caption)}</h3>\n${tableHtml(table)}\n`),
    evidence.checks.length > 0 && tableHtml(checkTable(evidence.checks)),
    paragraph("What it cannot show", claim.limits),
  );
  return html`<div id="claim-${id}">${body}</div>\n`;
}

function paragraph(heading: string, text: string): Html {
  return html`<p><strong>${heading}.</strong> ${withIds(text)}</p>\n`;
}

/** Words between backticks are the ids of claims. */
function withIds(text: string): Content {
  return text.split("`").map((part, i) => (i % 2 === 0 ? prose(part) : html`<code>${part}</code>`));
}
