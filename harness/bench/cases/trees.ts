import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import type { Process } from "../../../src/process/process.js";
import { processes } from "../../../src/process/processes.js";
import { parseRule } from "../../../src/quadrature/spelling.js";
import type { Level, TreeKind } from "../../../src/tree/discretization.js";
import { discretize } from "../../../src/tree/discretize.js";
import type { Tree } from "../../../src/tree/tree.js";
import { type Figure, medianSeconds } from "../benchmark.js";

const covariance: number = 0.01;

/** A process in one dimension for every row of the table. */
const cases: Readonly<Record<keyof typeof processes, Process>> = {
  independent: processes.independent({ demand: { law: "gamma", shape: 3 } }),
  table: processes.table({ rows: Array.from({ length: 100 }, (_, demand) => ({ demand })) }),
  gaussian: processes.gaussian({ covariance }),
  conditionallyGaussian: processes.conditionallyGaussian({
    initial: 0,
    mean: ({ previous }) => previous / 2,
    volatility: () => 0.1,
  }),
  brownian: processes.brownian({ covariance }),
  geometricBrownian: processes.geometricBrownian({ covariance }),
  blackKarasinski: processes.blackKarasinski({ covariance, reversion: 0.2 }),
  var: processes.var({ covariance, autoregression: [0.5, 0.2] }),
  varma: processes.varma({ covariance, autoregression: [0.5], movingAverage: [0.3] }),
  veqc: processes.veqc({ covariance, initialLevel: 1, autoregression: [0.3], alpha: -0.4, beta: 1 }),
  arch: processes.arch({ covariance, alpha: 0.3 }),
  garch: processes.garch({ covariance, alpha: 0.2, beta: 0.7 }),
  markovChain: processes.markovChain({
    states: Array.from({ length: 100 }, (_, demand) => ({ demand })),
    transition: Array.from({ length: 100 }, () => new Array<number>(100).fill(0.01)),
  }),
  joint: processes.joint({
    processes: [processes.brownian({ covariance }), processes.gaussian({ field: "noise", covariance })],
  }),
  periods: processes.periods({ process: processes.brownian({ covariance }), lengths: 2, bridge: true }),
  truncated: processes.truncated({ process: processes.brownian({ covariance }) }),
  hlawkaMuck: processes.hlawkaMuck({ lower: 0, upper: 1, density: (x) => 1 + x }),
};

setFlagsFromString("--expose-gc");
const collectGarbage: () => void = runInNewContext("gc");

function build(process: Process, horizon: number, level: Level, tree: TreeKind = "product"): Tree {
  return discretize({ process, horizon, quadrature: parseRule("monte-carlo"), level, tree }).tree();
}

/** Every path branches once and then runs on, so trees of any depth can have the same count of nodes. */
async function nanosecondsPerNode(process: Process, horizon: number, nodes: number): Promise<number> {
  const level = Array.from({ length: horizon }, (_, i) => (i === 0 ? nodes / horizon : 1));
  // In a product tree a process with no memory is evaluated once for each outcome, and a finite law merges its nodes.
  const make = (): void => {
    const fan = process.dependence === "independent" || process.transition(1).finite !== undefined;
    const tree = fan ? build(process, horizon, level[0], "fan") : build(process, horizon, level);
    if (tree.nodes !== nodes + 1) throw new Error(`${process.name} made ${tree.nodes} nodes, not ${nodes + 1}.`);
  };
  return (1e9 * (await medianSeconds(make, 3))) / nodes;
}

function liveBytes(): number {
  // The first collection finds the dead buffers, and the second waits until they are freed.
  collectGarbage();
  collectGarbage();
  const { heapUsed, arrayBuffers } = globalThis.process.memoryUsage();
  return heapUsed + arrayBuffers;
}

/** The larger of what is alive when the last stage is begun, with the states above it, and when the tree is done. */
function bytesPerNode(process: Process, horizon: number, level: number, kind: TreeKind): number {
  const last = process.transition(horizon);
  let building: number | undefined;
  const step: typeof last.step = (...given) => {
    building ??= liveBytes();
    last.step(...given);
  };
  const watched: Process = { ...process, transition: (k) => (k < horizon ? process.transition(k) : { ...last, step }) };
  const before = liveBytes();
  const tree = build(watched, horizon, level, kind);
  return (Math.max(liveBytes(), building ?? 0) - before) / tree.nodes;
}

export default async function* trees(): AsyncIterable<Figure> {
  for (const [name, process] of Object.entries(cases)) {
    const shallow = await nanosecondsPerNode(process, 20, 40_000);
    const deep = await nanosecondsPerNode(process, 400, 400_000);
    yield {
      name: `${name}: time a node, in a tree 20 times as deep and 10 times as large`,
      value: deep / shallow,
      unit: "times",
      target: { atMost: 2 },
      detail: `${shallow.toFixed(0)} ns at K = 20, ${deep.toFixed(0)} ns at K = 400`,
    };
  }
  const shapes = [
    [3, 64, "product"],
    [17, 2, "product"],
    [3, 64, "resampled"],
  ] as const;
  for (const [horizon, level, kind] of shapes) {
    const measured = Object.entries(cases).map(([name, process]) => ({
      name,
      bytes: bytesPerNode(process, horizon, level, kind),
    }));
    const worst = measured.reduce((most, next) => (next.bytes > most.bytes ? next : most));
    yield {
      name: `memory a node, ${kind} tree, K = ${horizon}, ν = ${level}`,
      value: worst.bytes,
      unit: "bytes",
      target: { atMost: 64 },
      detail: `the most of any process: ${worst.name}`,
    };
  }
}
