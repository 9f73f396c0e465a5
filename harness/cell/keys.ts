import { digestOf } from "../input/digest.js";
import { type Cell, type Job, requestOf } from "./cell.js";
import { buildDigest, numericsDigest } from "./numerics.js";

/** The replications of a level come one after the other, and share the costly part of their keys. */
let last: { readonly cell: Cell; readonly digest: string } | undefined;

/**
 * Covers all that decides a job's outcome, and nothing else: no label, no other cell, no place in a list, and no time
 * limit. It reads and checks a cell's files.
 */
export function keyOf(job: Job): string {
  if (job.kind !== "cell") {
    const paths = job.kind === "yardsticks" && pathsIn(job);
    return digestOf([
      numericsDigest(),
      job.problem.digest,
      job.kind,
      paths,
      ...("sought" in job && job.sought ? [job.sought, buildDigest()] : []),
      ...("recombining" in job && job.recombining ? ["recombining"] : []),
    ]);
  }
  const { problem, rule, level, settings, replication } = job;
  const isLikeLast = (["problem", "rule", "level", "settings"] as const).every(
    (part) => last?.cell[part] === job[part],
  );
  if (!last || !isLikeLast) {
    const { seed, solver, tolerance, profile } = settings;
    // A user's rule may draw random numbers without saying so.
    const usesSeed = rule.kind === "code" || (rule.kind === "built-in" && rule.maker.randomized);
    const parts = [rule.digest, level, usesSeed && seed, solver, tolerance, profile, pathsIn(job)];
    if (settings.isolated !== undefined) parts.push(settings.isolated);
    if (settings.far) parts.push(settings.far);
    last = { cell: job, digest: digestOf([numericsDigest(), problem.digest, parts]) };
  }
  const files = rule.fileDigests?.(requestOf(job));
  return `${files ? digestOf([last.digest, files]) : last.digest}.${replication}`;
}

function pathsIn({ settings: { evaluate, seed } }: Job): unknown {
  return evaluate && [evaluate.paths, seed];
}
