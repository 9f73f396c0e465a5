// Runs the tree solver and its rivals in child processes.
import { fileURLToPath } from "node:url";
import { type Ended, node } from "../../children.js";
import { corpusPath } from "../../corpus.js";
import { type Cell, PEER_METHODS, type PeerMethod, peer } from "../../peer.js";

export interface Request extends Cell {
  readonly method: "tree" | "simplex" | "ipm";
  readonly corpus: string;
  /** A level to solve first, off the clock. */
  readonly warmUp?: number;
}

/** `seconds` covers building and solving. A run that was stopped or gave up has no value, and counts as its limit. */
export interface Timing {
  readonly value?: number;
  readonly seconds: number;
  readonly cpuSeconds?: number;
  /** Per node and iteration, without building. */
  readonly nanosecondsPerStep?: number;
  readonly iterations?: number;
  readonly peakBytes?: number;
}

const MOST_SECONDS: number = 120;
/** Beyond its limit, a child gets this long to start and to load its libraries. */
const STARTING_SECONDS: number = 3;

function timingOf({ stdout, stopped }: Ended, limit: number): Timing {
  if (stopped) return { seconds: limit };
  const timing: Timing = JSON.parse(stdout);
  return timing.value === undefined ? { seconds: limit } : timing;
}

export function own(cell: Cell, method: Request["method"], limit: number = 600, warmUp?: number): Timing {
  const request: Request = { ...cell, method, corpus: corpusPath(), warmUp };
  const script = fileURLToPath(new URL("cell.js", import.meta.url));
  return timingOf(node([script, JSON.stringify(request)], { limit: limit + STARTING_SECONDS }), limit);
}

/** The fastest of several methods. Each is stopped once it has lost, and the first after `most` seconds. */
function fastest<Method extends string>(
  [first, ...others]: readonly Method[],
  most: number,
  run: (method: Method, limit: number) => Timing,
): Timing & { method: Method } {
  let best = { ...run(first, Math.min(most, MOST_SECONDS)), method: first };
  for (const method of others) {
    const other = { ...run(method, best.seconds), method };
    if (other.seconds < best.seconds) best = other;
  }
  return best;
}

export function extensive(cell: Cell, most: number): Timing & { method: string } {
  return fastest(["simplex", "ipm"] as const, most, (method, limit) => own(cell, method, limit));
}

/** The `favourite` runs first, so that the others can be stopped soon. The result does not depend on it. */
export function bestPeer(cell: Cell, favourite: PeerMethod): Timing & { method: string } {
  const methods = [favourite, ...PEER_METHODS.filter((method) => method !== favourite)];
  return fastest(methods, MOST_SECONDS, (method, limit) =>
    timingOf(peer(cell, method, limit + STARTING_SECONDS), limit),
  );
}
