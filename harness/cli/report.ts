import { existsSync, readdirSync, statSync } from "node:fs";
import { join, parse, resolve } from "node:path";
import * as z from "zod";
import { InputError, isInputError, messageOf, within } from "../../src/input/error.js";
import { validate } from "../../src/input/validate.js";
import { isRecord } from "../input/digest.js";
import type { RunOptions } from "../run/options.js";
import { publishReport, resultsFolder, summarizeStored, summaryText } from "../run/publish.js";
import { headingOf, type Manifest, readManifest, readStored } from "../store/manifest.js";
import type { RuleRecord, Stored } from "../store/results.js";
import { originOf, placed, readDocument, type StudyDocument } from "../study/document.js";
import { chartsSchema, checkVariables } from "../study/settings/charts.js";
import type { Format, ThemeName } from "../study/settings/report.js";
import { styleSchema } from "../study/settings/style.js";
import { nameOf } from "../study/study.js";

interface ReportFlags extends RunOptions {
  readonly format?: readonly Format[];
  readonly theme?: ThemeName;
}

export default async function report(studies: string[], flags: ReportFlags): Promise<void> {
  const found: { stored: Stored; directory: string; document?: StudyDocument }[] = [];
  for (const study of studies) {
    const { directory, document } = await locate(study, flags);
    const manifest = readManifest(directory);
    if (!manifest) throw new InputError(`${study}: ${directory} holds no results. \`epiconv run\` makes them.`);
    const current = document ? await placed(document, () => withCharts(manifest, document)) : manifest;
    found.push({ stored: readStored(directory, current), directory, document });
  }
  for (const { stored, directory, document } of found) {
    const summary = summarizeStored(stored);
    const publish = (): Promise<string> =>
      publishReport(stored, summary, directory, { ...flags, formats: flags.format });
    const page = await (document ? placed(document, publish) : publish());
    console.log(summaryText(summary, stored));
    console.error(`Report:  ${page}`);
  }
}

/** With the study's `charts` and styles as the file has them now, so that a change of a title needs no run. */
function withCharts({ several, cases, ...rest }: Manifest, { value }: StudyDocument): Manifest {
  const fields = validate(z.object({ charts: chartsSchema.nullish(), quadratures: z.unknown().optional() }), value);
  const charts = fields.charts ?? undefined;
  const entries = Array.isArray(fields.quadratures) ? fields.quadratures : [];
  const quadratures = cases[0].study.quadratures.map((rule, i) =>
    within(["quadratures", i], () => restyled(rule, entries[i])),
  );
  checkVariables(charts, [...new Set(cases.flatMap(({ study }) => study.problem.firstStage))]);
  return {
    ...rest,
    several: several && { ...several, charts },
    cases: cases.map((each) => ({
      ...each,
      study: {
        ...each.study,
        charts,
        quadratures: each.study.quadratures.map((rule, i) => ({ ...rule, style: quadratures[i].style })),
      },
    })),
  };
}

/** With the style of the file's entry in its place, if that is plainly still the same rule. */
function restyled(rule: RuleRecord, entry: unknown): RuleRecord {
  const fields = isRecord(entry) ? entry : { name: entry };
  const stem = (name: unknown): string => String(name).split(":")[0];
  const isSame =
    fields.label === undefined ? stem(fields.name) === stem(rule.name) : String(fields.label) === rule.label;
  // A module may have taken `style` for an option of its own.
  if (!isSame || (fields.module !== undefined && !rule.style)) return rule;
  return { ...rule, style: within(["style"], () => validate(styleSchema.optional(), fields.style)) };
}

/** `study` is a study's file, its name, or its folder of results. Of the file only `name`, `charts` and styles count. */
async function locate(study: string, flags: RunOptions): Promise<{ directory: string; document?: StudyDocument }> {
  if (!statSync(study, { throwIfNoEntry: false })?.isFile()) {
    const folder = [study, resultsFolder(study, flags)].find((path) => existsSync(join(path, "study.json")));
    if (folder !== undefined || parse(study).ext === "") return { directory: folder ?? resultsFolder(study, flags) };
  }
  try {
    const document = await readDocument(originOf(study));
    return { directory: resultsFolder(await placed(document, () => nameOf(document)), flags), document };
  } catch (error) {
    // The file, or what it imports, may be gone since the run.
    const folder = isInputError(error) ? lastRunOf(study, flags) : undefined;
    if (folder === undefined) throw error;
    console.error(`Warning: ${messageOf(error)}\nThe report takes the charts of the last run.`);
    return { directory: folder };
  }
}

function lastRunOf(path: string, flags: RunOptions): string | undefined {
  const root = resultsFolder("", flags);
  const timeOf = (folder: string): number => statSync(join(folder, "study.json")).mtimeMs;
  return (existsSync(root) ? readdirSync(root) : [])
    .map((name) => join(root, name))
    .filter((folder) => {
      const manifest = readManifest(folder);
      const source = manifest && headingOf(manifest).source;
      return source !== undefined && resolve(source.path) === resolve(path);
    })
    .sort((a, b) => timeOf(b) - timeOf(a))[0];
}
