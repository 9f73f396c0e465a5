import { describe, expect, test } from "vitest";
import { graphTable, treeTable } from "../../src/formats/export/csv.js";
import { readsOf } from "../../src/formats/trees/read.js";
import { compile } from "../../src/model/compile.js";
import { defineProblem, type Problem } from "../../src/model/problem.js";
import { problems } from "../../src/problems/problems.js";
import type { Process } from "../../src/process/process.js";
import { processes } from "../../src/process/processes.js";
import { solveModel } from "../../src/solve/solve.js";
import { requestedDiscretization, type TreeOptions } from "../../src/tree/request.js";
import { pathTo, probabilities } from "../../src/tree/tree.js";
import { fileTrees } from "./tree-file.js";

const normal = { law: "normal", mean: 0, std: 1 } as const;
const demand = processes.independent({ demand: normal });

/** `|` ends a line. */
function read(text: string, process: Process = demand, horizon = 2) {
  return fileTrees("t.csv", "/", () => text.replaceAll("|", "\n")).discretize({ process, horizon });
}

/** Each scenario as `ξ_1 ξ_2: probability`, in order, and the count of nodes. */
function spelled(text: string, process?: Process, horizon?: number) {
  const tree = read(text, process, horizon).tree();
  const last = tree.stages.length - 1;
  const paths = [...probabilities(tree)[last]].map((probability, leaf) => {
    const path = pathTo(tree, last, leaf).map((node, k) => {
      const { xi, count } = tree.stages[k];
      return xi.subarray((node * xi.length) / count, ((node + 1) * xi.length) / count).join();
    });
    return `${path.slice(1).join(" ")}: ${Number(probability.toPrecision(9))}`;
  });
  return [...paths.sort(), tree.nodes];
}

describe("what export writes reads back to the same value", () => {
  test.each<[string, Problem, TreeOptions]>([
    ["product", problems.swing({ horizon: 3 }), { quadrature: "gauss-hermite", level: [5, 3, 2] }],
    ["resampled", problems.inventory(), { quadrature: "monte-carlo", level: 3, tree: "resampled" }],
    ["fan", problems.swing({ horizon: 3 }), { quadrature: "sobol", level: 8, tree: "fan" }],
    [
      "recombining",
      problems.swing({ horizon: 4 }),
      { quadrature: "quantizer", level: 3, tree: "recombining", states: 4 },
    ],
    ["own", problems["financial-planning"](), {}],
    ["vectors of changing length", problems.pension(), { quadrature: "sobol", level: 3 }],
    ["a generator's", problems.swing({ horizon: 2 }), { quadrature: "k-means", level: 4 }],
  ] as never)("%s", async (_, problem, options) => {
    const model = compile(problem);
    const made = requestedDiscretization(problem, options);
    const text = [...(made.planned.graph && made.graph ? graphTable(made.graph()) : treeTable(made.tree()))].join("");
    const back = read(text, problem.process, problem.horizon);
    const [first, second] = [await solveModel(model, made), await solveModel(model, back)];
    expect(first.status).toBe("optimal");
    expect(second.value / first.value).toBeCloseTo(1, 8);
    expect([second.nodes, second.scenarios, back.warnings()]).toEqual([first.nodes, first.scenarios, []]);
  });
});

test.each([
  ["conditional", "node,parent,weight,demand|0,,1,|1,0,0.4,1|2,0,0.6,2|3,1,0.25,3|4,1,0.75,4|5,2,1,5"],
  [
    "conditional, called probability",
    "node,parent,probability,demand|0,,1,|1,0,.4,1|2,0,.6,2|3,1,.25,3|4,1,.75,4|5,2,1,5",
  ],
  ["absolute, from 1", "ID,Parent,Prob,DEMAND|1,0,1,0|2,1,0.4,1|3,1,0.6,2|4,2,0.1,3|5,2,0.3,4|6,3,0.6,5"],
  [
    "named, in any order",
    "Name,Parent,P,Xi.Demand|lo-a,lo,0.1,3|hi,root,0.6,2|NA,hi,0.6,5|root,-,1,|lo,root,0.4,1|lo-b,lo,0.3,4",
  ],
  [
    "by pandas",
    ",node,stage,parent,weight,demand|0,0,0,,1.0,|1,1,1,0.0,0.4,1|2,2,1,0.0,0.6,2|3,3,2,1.0,0.25,3|4,4,2,1.0,0.75,4|5,5,2,2.0,1.0,5",
  ],
  [
    "by NumPy",
    "# node parent prob demand|0.0e+00 -1.0e+00 1 0|1.0e+00 0.0e+00 .4 1|2.0e+00 0.0e+00 .6 2|3.0e+00 1.0e+00 .1 3|4.0e+00 1.0e+00 .3 4|5.0e+00 2.0e+00 .6 5",
  ],
  [
    "by a German spreadsheet",
    "node;parent;probability;demand (t)|0;0;100%;|1;0;40,0%;1|2;0;60%;2|3;1;10%;3|4;1;30%;4,0|5;2;60%;5",
  ],
  [
    "with stages as 2 and 2.0",
    "node,stage,parent,p,demand|0,0,,1,|1,1,0,.4,1|2,1,0,.6,2|3,2,1,.1,3|4,2.0,1,.3,4|5,2,2,.6,5",
  ],
  ["numbered by their rows", "parent,cond_prob,xi|0,1,|1,0.4,1|1,0.6,2|2,0.25,3|2,0.75,4|3,1,5"],
  [
    "numbered afresh in each stage",
    "stage,node,parent,weight,demand|1,0,,1,|2,0,0,0.4,1|2,1,0,0.6,2|3,0,0,0.25,3|3,1,0,0.75,4|3,2,1,1,5",
  ],
  [
    "with probabilities at the leaves only",
    "node,parent,probability,demand|r,,,|a,r,,1|b,r,,2|c,a,0.1,3|d,a,0.3,4|e,b,0.6,5",
  ],
  [
    "with an impossible branch",
    "node,parent,weight,demand|0,,1,|9,0,0,7|8,9,1,7|1,0,0.4,1|2,0,0.6,2|3,1,0.25,3|4,1,0.75,4|5,2,1,5",
  ],
  ["scenarios", "scenario,probability,demand_1,demand_2|a,0.1,1,3|c,0.6,2,5|b,0.3,1,4"],
  ["scenarios and their total", "scenario,p,demand_1,demand_2|a,0.1,1,3|c,0.6,2,5|b,0.3,1,4|Total,1,4,12|"],
  ["scenarios, one of them twice", "prob,xi.demand.1,xi.demand.2|0.1,1,3|0.2,2,5|0.3,1,4|0.4,2,5"],
  ["scenarios with their root", "weight,t1_demand,t2_demand,t3_demand|0.1,0,1,3|0.6,0,2,5|0.3,0,1,4"],
  ["scenarios from 0, with no root", "p,Demand[0],Demand[1]|0.1,1,3|0.6,2,5|0.3,1,4"],
  ["scenarios under the stages alone", "probability,1,2|0.1,1,3|0.6,2,5|0.3,1,4"],
  ["equally likely scenarios", `stage1,stage2|1,3${"|1,4".repeat(3)}${"|2,5".repeat(6)}`],
  [
    "a row for each scenario and stage",
    "scenario,stage,probability,demand|a,1,0.1,1|b,1,0.3,1|c,1,0.6,2|a,2,0.1,3|b,2,0.3,4|c,2,0.6,5",
  ],
])("a table is read: %s", (_, text) => {
  expect(spelled(text)).toEqual(["1 3: 0.1", "1 4: 0.3", "2 5: 0.6", 6]);
});

test.each([
  ["weight,x[0],x[1],weight2", processes.independent({ x: [normal, normal], weight2: normal })],
  ["p,x_1,x_2,weight", processes.independent({ x: [normal, normal], weight: normal })],
  ["weight,xi.x.0.,xi.x.1.,xi.weight", processes.independent({ x: [normal, normal], weight: normal })],
  ["p,d,D,d1", processes.independent({ d: normal, D: normal, d1: normal })],
])("the headings %s are told apart", (header, process) => {
  expect(spelled(`${header}|0.25,1,2,3|0.75,4,5,6`, process, 1)).toEqual(["1,2,3: 0.25", "4,5,6: 0.75", 3]);
});

test("rounded probabilities are scaled, and what is taken for granted is said", () => {
  const made = read("node,parent,weight,demand,note|0,,1,,|1,0,0.333,1,a|2,0,0.333,2,b|3,0,0.333,3,c", demand, 1);
  expect(made.tree().stages[1].weights[0]).toBeCloseTo(1 / 3, 15);
  expect(made.warnings()).toEqual([
    expect.stringMatching(/^t.csv:3: "weight" sums to 0.999 .* scaled/),
    't.csv:1: 1 column not used: "note".',
  ]);
});

test("a number that two nodes have is not silently taken for paths that recombine", () => {
  expect(read("node,parent,p,demand|0,,1,|1,0,0.4,1|1,0,0.6,2|3,1,0.4,3|4,1,0.6,4").warnings()).toEqual([
    expect.stringMatching(/^t.csv:4: node 1 is on line 3 too, so paths recombine/),
  ]);
});

test("a probability may be a fraction, and ξ may not", () => {
  const thirds = ["1: 0.333333333", "2: 0.166666667", "3: 0.5", 4];
  expect(spelled("probability,demand|1/3,1|1 / 6,2|0.5,3", demand, 1)).toEqual(thirds);
  expect(spelled("node,parent,p,demand|r,,1/1,|a,r,1/3,1|b,r,1/6,2|c,r,1/2,3", demand, 1)).toEqual(thirds);
  expect(read("scenario,stage,p,demand|a,1,1/3,1|b,1,2/3,2", demand, 1).warnings()).toEqual([]);
  expect(() => read("chance,demand|1/3,1|2/3,2", demand, 1)).toThrow('is "chance" the probability');
  expect(() => read("probability,demand|1/0,1|2/3,2", demand, 1)).toThrow(/t\.csv:2.*got "1\/0"/);
  expect(() => read("probability,demand|1/3,1/2|2/3,2", demand, 1)).toThrow(/t\.csv:2.*got "1\/2"/);
});

test("a field that the model never reads may be left out", async () => {
  const problem = defineProblem({
    name: "one field",
    horizon: 1,
    process: processes.independent({ weather: normal, demand: normal }),
    stage: (s) => void s.cost(s.variable("x", { lower: s.k === 0 ? 0 : s.xi.demand })),
  });
  const model = compile(problem as never);
  const tree = fileTrees("t.csv", "/", () => "p,demand\n0.25,4\n0.75,8").discretize({
    ...problem,
    reads: readsOf(model),
  });
  expect((await solveModel(model, tree)).value).toBeCloseTo(7, 6);
});

test("a policy looks ahead below the nearest node", () => {
  const { after } = read("p,demand_1,demand_2|0.1,1,3|0.6,2,5|0.3,1,4");
  const below = (seen: number) => {
    const initial = { fields: [{ name: "history" }], xi: Float64Array.of(seen), state: new Float64Array(0) };
    const { xi, weights } = after(1, { ...demand, initial }).stages[1];
    return [...xi, ...weights.map((weight) => Number(weight.toFixed(9)))];
  };
  expect([below(1.4), below(1.6)]).toEqual([
    [3, 4, 0.25, 0.75],
    [5, 1],
  ]);
});

const NODES = "node,parent,weight,demand|0,,1,|1,0,0.4,1|2,0,0.6,2|3,1,0.25,3|4,1,0.75,4";
test.each([
  [`${NODES}|5,7,1,5`, /^t.csv:7: the parent of node 5 is missing: no row has the node "7"/],
  [`${NODES}|5,2,1,5|6,7,1,1|7,6,1,1`, /^t.csv:9: the parents go round in a cycle: node 7 → node 6 → node 7/],
  [
    `${NODES}|5,2,1,5`.replace("0,,", "0,5,"),
    /^t.csv:2: the parents go round in a cycle: node 0 → node 5 → node 2 → node 0/,
  ],
  [`${NODES}|5,5,1,5`, /^t.csv:7: node 5 is its own parent, which is a cycle/],
  [`${NODES}|1,2,1,5`, /^t.csv:7: node 1 is in stage 1 already/],
  [`${NODES}|5,,1,5`, /^t.csv:7: there are two roots: neither node 5 nor node 0 on line 2 has a parent/],
  [NODES, /^t.csv:4: node 2 is a leaf at stage 1, before the horizon 2/],
  [`${NODES}|5,2,1,5|6,5,1,1`, /^t.csv:8: node 6 is at stage 3, past the problem's horizon 2/],
  [`${NODES}|5,2,0.9,5`, /^t.csv:7: "weight" sums to 0.9 over the children of node 2 \(line 4\), and not to 1\.$/],
  [`${NODES}|5,2,1,5|5,2,1,5`, /^t.csv:7: "weight" sums to 2 /],
  [`${NODES}|5,2,-1,5`, /^t.csv:7: "weight" is -1, and a probability is from 0 to 1/],
  [`${NODES}|5,2,,5`, /^t.csv:7: node 5 has no "weight"/],
  [
    `${NODES}|5,2,0.6,5`,
    /^t.csv:7: .* can be read two ways: these are absolute, and others in the file are conditional/,
  ],
  [`${NODES}|5,2,1,`, /^t.csv:7: the model needs demand at stage 2, and "demand" is missing here/],
  [`${NODES}|5,2,1,five`, /^t.csv:7, column "demand": expected a number/],
  [
    `# made by hand|${NODES}|5,2,1,5`.replace("demand", "price"),
    /^t.csv:2: the model needs demand at stage 1, and there is no column "xi.demand"/,
  ],
  [
    "node,parent,weight,probability,demand|0,,1,1,|1,0,0.5,0.4,1|2,0,0.5,0.6,2|3,1,1,0.4,3|4,2,1,0.6,4",
    /^t.csv:3: .* two ways, with different results: node 1 has 0.5 by the column "weight", and 0.4 by "probability"/,
  ],
  [
    "node,parent,demand|0,,|1,0,1|2,0,2|3,1,3|4,1,4|5,2,5",
    /^t.csv:7: .* two ways, .* siblings or its scenarios may be equally likely/,
  ],
  [
    "node,stage,parent,demand|0,0,,|1,1,0,1|2,1,1,2",
    /^t.csv:4: node 2 has the stage "1" and node 1 on line 3 has "1", but/,
  ],
  ["p,demand_1,demand_2|0.5,1,3|0.4,2,5", /^t.csv:3: "p" sums to 0.9 over the 2 scenarios/],
  ["p,demand_1,demand_2|0.5,1,3|0.5,2,", /^t.csv:3: the model needs demand at stage 2/],
  [
    "p,demand_0,demand_1|0.5,1,3|0.5,1,5",
    /^t.csv:1: the model needs demand at stage 2, and there is no column "demand_2"/,
  ],
  ["p,demand_1,demand_2,demand_3|0.5,1,3,1|0.5,2,5,1", /^t.csv:3: there are two roots/],
  ["p1,p2,demand_1,demand_2|0.2,1,1,3|0.8,1,2,5", /^t.csv:1: is "p1" the probability of its row/],
  ["likelihood,demand_1,demand_2|0.2,1,3|0.8,2,5", /^t.csv:1: is "likelihood" the probability of its row/],
  [",demand_1,demand_2|0.2,1,3|0.8,2,5", /^t.csv:1: is column 1 the probability of its row/],
  ["node,parent,q,demand|0,,1,|1,0,0.4,1|2,0,0.6,2|3,1,1,3|4,2,1,4", /^t.csv:1: is "q" the probability of its row/],
  ["scenario,stage,p,demand|a,1,0.5,1|a,2,1,2|b,1,0.5,2|b,2,0,3", /^t.csv:3: .* can be read two ways/],
  ["scenario,stage,demand|a,1,1|a,2,2|b,1,2", /^t.csv:4: scenario "b" has no row for stage 2/],
  ["node,demand|0,1|1,2", /^t.csv:1: expected a row for each node/],
])("a fault gets its line and cause: %#", (text, message) => {
  expect(() => read(text)).toThrow(message);
});

test.each([
  ["Total,4,8", 2, "t.csv:3: what follows is named like a total"],
  ["Average,2,4", 3, 't.csv:4: "Average" is read as data'],
])("the last row %j leaves %i scenarios, and a warning", (row, scenarios, warning) => {
  const made = read(`scenario,demand_1,demand_2|a,1,3|b,3,5|${row}`);
  expect(made.tree().scenarios).toBe(scenarios);
  expect(made.warnings().join()).toContain(warning);
});
