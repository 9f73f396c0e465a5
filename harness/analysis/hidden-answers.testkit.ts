// Studies with a known answer that the analysis is not told, for calibrating the estimated reference.

import { compile } from "../../src/model/compile.js";
import { randomStream } from "../../src/numerics/random.js";
import { problems } from "../../src/problems/problems.js";
import { regularityOf } from "../../src/process/process.js";
import { parseRule } from "../../src/quadrature/spelling.js";
import { solveModel } from "../../src/solve/solve.js";
import { meanOf } from "../../src/statistics/mean.js";
import { requestedDiscretization } from "../../src/tree/request.js";
import battery from "../../studies/models/battery.js";
import gasSwing from "../../studies/models/gas-swing.js";
import maxCall from "../../studies/models/max-call.js";
import put from "../../studies/models/put.js";
import { longHorizonValues } from "../bench/corpus.js";

function dice(...key) {
  const random = randomStream(["hidden answers", ...key]);
  const from = (low, high) => Number((low + (high - low) * random.uniform()).toPrecision(3));
  const pick = (...items) => items[Math.floor(items.length * random.uniform())];
  return { from, pick };
}

const gains = ({ from, pick }) => {
  const [a, b, correlation] = [from(0.15, 0.25), from(0.2, 0.35), from(-0.2, 0.5)];
  const both = [
    [a * a, correlation * a * b],
    [correlation * a * b, b * b],
  ];
  return pick(
    { mean: [from(0.02, 0.06)], covariance: [[a * a]] },
    { mean: [from(0.02, 0.06), from(0.04, 0.09)], covariance: both },
  );
};

/** Parameters for each built-in problem. `alm` and `pension` have one stage, where a far finer tree can give the answer. */
const PARAMETERS = {
  newsvendor: ({ from }) => ({ price: from(1.5, 8), logMean: from(0, 7), logStd: from(0.15, 0.9) }),
  swing: ({ from, pick }) => ({
    ...{ horizon: pick(2, 2, 3), rights: pick(1, 1.5, 2), strike: from(0.85, 1.15) },
    ...{ volatility: from(0.1, 0.5), reversion: pick(0, from(0.1, 0.7)) },
  }),
  inventory: ({ from, pick }) => ({
    ...{ horizon: pick(1, 2, 2, 3), backlog: from(2, 9), capacity: from(105, 170) },
    ...{ initial: from(0, 80), logStd: from(0.15, 0.5) },
  }),
  lq: ({ from, pick }) => ({
    ...{ horizon: pick(1, 2, 3), decay: from(0.3, 1.2), effort: from(0.1, 2), start: from(0, 2), std: from(0.2, 1.5) },
  }),
  alm: ({ from }) => ({ horizon: 1, goal: from(1, 1.15), penalty: from(2, 6) }),
  pension: ({ from, pick }) => ({ years: [pick(1, 2)], penalty: from(1.5, 4), uncertainty: from(0.7, 1.5) }),
  "exponential-utility": (d) => ({ horizon: d.pick(1, 2), riskAversion: d.from(0.5, 4), ...gains(d) }),
  "power-utility": ({ from, pick }) => ({
    ...{ horizon: pick(1, 2, 2, 3), riskAversion: from(1.5, 6), mean: from(0.04, 0.1), volatility: from(0.12, 0.35) },
  }),
  "cvar-portfolio": (d) => ({ confidence: d.pick(0.8, 0.9, 0.95), shortSales: d.pick(true, false), ...gains(d) }),
  "constrained-tracking": ({ from, pick }) => ({
    ...{ horizon: pick(1, 2, 2), drift: from(0.2, 0.8), std: from(0.3, 0.8), limit: from(0.5, 1) },
  }),
  "financial-planning": ({ from, pick }) => ({ horizon: pick(2, 3), goal: from(65, 90), penalty: from(2, 6) }),
  farmer: ({ from }) => ({ yields: "uniform", spread: from(0.1, 0.5), land: from(350, 700) }),
  "hillier-lieberman": ({ from, pick }) => ({
    ...{ horizon: pick(1, 2, 3), backlog: from(5, 40), holding: from(0.5, 4), largestDemand: from(200, 1200) },
  }),
};

export const BUILT_IN = Object.keys(PARAMETERS);

const GRIDS = ["midpoint", "midpoint", "midpoint", "quantizer", "gauss-hermite", "gauss-legendre"];
const SEQUENCES = ["sobol", "halton", "lattice", "hammersley", "faure", "niederreiter"];
const SAMPLES = ["monte-carlo", "monte-carlo", "antithetic", "latin-hypercube", "moment-matching"];
const SCRAMBLED = [
  "sobol:randomize=owen",
  "sobol:randomize=owen",
  "lattice:randomize=shift",
  "halton:randomize=permute",
];

/** The finest ν by the horizon, for deterministic and for randomized rules. */
const FINEST = { 1: [2048, 512], 2: [128, 40], 3: [32, 16] };

/** A built-in problem with parameters drawn by `index`, and its true optimum. */
export async function hiddenProblem(index) {
  const name = BUILT_IN[index % BUILT_IN.length];
  const parameters = PARAMETERS[name](dice("problem", index));
  const problem = problems[name](parameters);
  return { name, parameters, problem, truth: problem.exact?.()?.value ?? (await finelySolved(problem)) };
}

async function finelySolved(problem) {
  const options = { quadrature: "sobol:randomize=owen", level: 2 ** 15, seed: 99 };
  const values = [];
  for (const replication of [1, 2]) {
    const tree = requestedDiscretization(problem, { ...options, replication });
    values.push((await solveModel(compile(problem), tree)).value);
  }
  return meanOf(values);
}

/** One to three rules, and three to six levels that rise by a factor of 1.5 to 4. */
function designOf(index, { horizon, process }) {
  const { from, pick } = dice("design", index);
  const wide = process.transition(1).dimension > 3;
  const families = [wide ? SEQUENCES : GRIDS, wide ? SCRAMBLED : GRIDS, SEQUENCES, SAMPLES, SCRAMBLED];
  const names = new Set(Array.from({ length: pick(1, 1, 2, 3) }, () => pick(...pick(...families))));
  const rules = [...names].map((name) => {
    const { randomized } = parseRule(name);
    return { name, tree: randomized && horizon > 1 ? pick("product", "product", "resampled") : "product" };
  });
  const most = FINEST[horizon][rules.some(({ name }) => parseRule(name).randomized) ? 1 : 0];
  const wanted = most / (horizon === 3 ? 1 : pick(1, 1, 2, horizon === 1 ? 8 : 1));
  const finest = pick(2 ** Math.floor(Math.log2(wanted)), 2 ** Math.floor(Math.log2(wanted)), from(0.7, 1) * wanted);
  const factor = pick(2, 2, 2, 1.5, horizon === 1 ? 4 : 2);
  const ladder = Array.from({ length: pick(3, 4, 4, 5, 5, 6) }, (_, i) => Math.round(finest / factor ** i));
  const levels = [...new Set(ladder.filter((level) => level >= 2))].reverse();
  return { rules, levels, replications: pick(5, 5, 8, 10) };
}

/** Solves the cells of a design on this thread, as a study with no reference. */
export async function storedWithoutAnswer(problem, { rules, levels, replications, solver }, seed) {
  const model = compile(problem);
  const { horizon, process } = problem;
  const quadratures = rules.map(({ name, tree }) => {
    const { randomized, unbiased, convergent } = parseRule(name);
    return { label: name, name, tree, randomized, unbiased, convergent };
  });
  const cells = [];
  for (const { name, tree, randomized } of quadratures)
    for (const level of levels)
      for (let replication = 1; replication <= (randomized ? replications : 1); replication++) {
        if (name === "moment-matching" && level <= process.transition(1).dimension) continue;
        const options = { quadrature: name, tree, level, seed, replication };
        const solved = await solveModel(model, requestedDiscretization(problem, options), { solver });
        cells.push({ ...solved, quadrature: name, level, replication, buildSeconds: 0, solveSeconds: 0 });
      }
  const record = {
    ...{ name: problem.name, parameters: {}, sense: model.sense, firstStage: [] },
    dimensions: Array.from({ length: horizon }, (_, i) => process.transition(i + 1).dimension),
    process: { name: process.name, regular: regularityOf(process, horizon) },
  };
  const study = { name: "hidden", title: "Hidden", problem: record, quadratures, levels, replications, seed };
  return { study: { ...study, solver: "auto", versions: {}, machine: {} }, cells };
}

/** The method was settled on the studies of the `tuning` half alone. Each half has every problem. */
export function halfOf(index) {
  return Math.floor(index / BUILT_IN.length) % 2 === 0 ? "tuning" : "held out";
}

export async function hiddenStudy(index) {
  const { problem, ...known } = await hiddenProblem(index);
  return { ...known, stored: await storedWithoutAnswer(problem, designOf(index, problem), index + 1) };
}

/** Four assets over two stages, where sampling has a large bias. The answer is the mean of six runs at ν = 1,024. */
export async function hiddenAlmStudy(index) {
  const problem = problems.alm({ horizon: 2 });
  const stored = await storedWithoutAnswer(problem, designOf(index, problem), index + 1);
  return { name: "alm", truth: -0.1018, stored };
}

const MODELS = { put, battery, "gas-swing": gasSwing, "max-call": maxCall, swing: problems.swing };

/** A model of many stages: one whose answer was computed elsewhere, or a built-in one with drawn parameters. */
export function hiddenLongProblem(index) {
  const { from, pick } = dice("long problem", index);
  const name = ["put", "swing", "battery", "inventory", "put", "gas-swing", "max-call", "drawn swing"][index % 8];
  if (name === "inventory" || name === "drawn swing") {
    const horizon = Math.round(from(6, 24));
    const problem =
      name === "inventory"
        ? problems.inventory({ horizon, backlog: from(2, 9), capacity: from(115, 170), logStd: from(0.15, 0.4) })
        : problems.swing({ horizon, rights: pick(1, 2, 3), volatility: from(0.04, 0.15), reversion: from(0, 0.3) });
    return { name, problem, truth: problem.exact().value };
  }
  // The year of gas and the week of the battery are left to the benchmarks.
  const known = longHorizonValues(name).filter(
    ({ parameters }) => (parameters.horizon ?? parameters.lastDay ?? 0) < 100,
  );
  const { parameters, value } = pick(...known);
  return { name, problem: MODELS[name](parameters), truth: value };
}

export async function hiddenLongStudy(index) {
  const { problem, ...known } = hiddenLongProblem(index);
  const { pick } = dice("long design", index);
  const rule = () => pick("quantizer", "quantizer", "midpoint", "midpoint", "gauss-hermite", "gauss-legendre");
  const tree = known.name === "inventory" ? "product" : "recombining";
  const rules = [...new Set([rule(), ...pick([], [rule()])])].map((name) => ({ name, tree }));
  const sizes = pick([2, 4, 8, 16], [4, 8, 16, 32], [3, 6, 12, 24], [4, 6, 8, 12, 16], [8, 16, 32]);
  const levels = known.name === "max-call" ? pick([9, 16, 36, 64], [4, 16, 36, 100]) : sizes;
  return {
    ...known,
    stored: await storedWithoutAnswer(problem, { rules, levels, replications: 1, solver: "nested" }, index + 1),
  };
}
