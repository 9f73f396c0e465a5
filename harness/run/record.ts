import { availableParallelism, cpus } from "node:os";
import { firstStageNames, type Model } from "../../src/model/template.js";
import { regularityOf, stageDimensions } from "../../src/process/process.js";
import { numericsDigest } from "../cell/numerics.js";
import { versions } from "../installation.js";
import type { CasePlan, Plan } from "../plan/plan.js";
import { type CaseManifest, type Manifest, withSkipped } from "../store/manifest.js";
import type { ProblemRecord, StudyRecord } from "../store/results.js";
import { otherFiles } from "../study/document.js";
import type { Overrides, Study } from "../study/study.js";

type Environment = Pick<StudyRecord, "versions" | "machine" | "source">;

export function manifestOf({ suite, cases }: Plan): Manifest {
  const machine = {
    platform: `${process.platform} ${process.arch}`,
    processor: cpus()[0]?.model ?? "unknown",
    cores: availableParallelism(),
  };
  const { document, overrides, several } = suite;
  const source = document.source && {
    ...document.source,
    flags: overrideFlags(overrides),
    files: otherFiles(document),
  };
  const environment = { versions: versions(), machine, source };
  return {
    numerics: numericsDigest(),
    several: several && { ...several, source },
    cases: cases.map((each) => caseManifest(each, environment)),
  };
}

function caseManifest(plan: CasePlan, environment: Environment): CaseManifest {
  const { study, cells, skipped, reference, picture, yardsticks } = plan;
  const places = new Map(study.levels.map((level, j) => [String(level), j]));
  const keys = study.rules.map(() => study.levels.map((): string[] => []));
  for (const { job, key } of cells)
    keys[study.rules.indexOf(job.rule)][places.get(String(job.level)) as number].push(key);
  return {
    ...study.case,
    study: withSkipped({ ...recordOf(study), ...environment }, skipped),
    problem: study.problem.digest,
    cells: keys,
    reference: reference?.key,
    picture: picture.key,
    yardsticks: yardsticks?.key,
  };
}

export function recordOf(study: Study): Omit<StudyRecord, keyof Environment> {
  const { name, title, levels, ruleLevels, replications, seed, solver, tolerance, timeLimit, profile, evaluate } =
    study;
  const { definition, model, parameters } = study.problem;
  return {
    ...{ name, title, levels, replications, seed, solver, tolerance, timeLimit, profile, evaluate },
    problem: {
      name: definition.name,
      parameters,
      sense: model.sense,
      dimensions: stageDimensions(model.process, definition.horizon),
      firstStage: firstStageNames(model),
      bounds: boundsOf(model),
      process: { name: model.process.name, regular: regularityOf(model.process, definition.horizon) },
    },
    quadratures: study.rules.map(
      ({ label, style, kind: origin, maker: { name, kind, states, randomized, quadrature } }) => {
        const { unbiased = false } = quadrature ?? {};
        const convergent = typeof states === "number" ? false : quadrature?.convergent;
        const madeBy = quadrature
          ? undefined
          : ({ "built-in": "generator", code: "module", file: "file" } as const)[origin];
        return { label, name, tree: kind, states, randomized, unbiased, convergent, madeBy, style };
      },
    ),
    ruleLevels: ruleLevels.some(({ length }) => length < levels.length) ? ruleLevels : undefined,
    reference: study.reference && { source: "given", ...study.reference },
    charts: study.charts,
  };
}

/** The finite bounds of the first stage's variables. */
function boundsOf({ stages: [root] }: Model): ProblemRecord["bounds"] {
  const finite = (bound: unknown): number | undefined => (Number.isFinite(bound) ? (bound as number) : undefined);
  const bounded = root.variables
    .filter(({ origin, lower, upper }) => origin === "declared" && (finite(lower) ?? finite(upper)) !== undefined)
    .map(({ name, lower, upper }) => [name, { lower: finite(lower), upper: finite(upper) }]);
  return Object.fromEntries(bounded);
}

/** The flags with which `epiconv run` makes these changes to a study. */
export function overrideFlags({ parameters = {}, solver, tolerance, timeLimit }: Overrides): string[] {
  const written = (value: unknown): string =>
    typeof value === "number" ? String(value).replace("Infinity", "1e999") : JSON.stringify(value);
  const settings = Object.entries({ solver, tolerance, "time-limit": timeLimit });
  return [
    ...Object.entries(parameters).map(([name, value]) => `--set=${name}=${written(value)}`),
    ...settings.flatMap(([name, value]) => (value === undefined ? [] : `--${name}=${value}`)),
  ];
}
