// Kinds of model that no built-in problem is: linked stores, integer decisions and wide stages.
import { cvar, defineProblem, type Problem, sum } from "../../../../src/model/api.js";
import { processes } from "../../../../src/process/processes.js";

export type Sizes = Readonly<Record<string, number>>;

/** Stores that trade over one line, at a price with memory. The state has a number for each. */
function stores({ width = 2, horizon = 24 }: Sizes): Problem {
  return defineProblem({
    name: "stores",
    horizon,
    sense: "maximize",
    process: processes.var({ field: "shock", autoregression: [0.8], covariance: 36 }),
    stage(s) {
      const [bought, sold] = ["bought", "sold"].map((name) => s.vector(name, width, { lower: 0, upper: 1 }));
      const price = s.xi.shock.plus(50 + 12 * Math.sin((2 * Math.PI * s.k) / 24));
      for (let i = 0; i < width; i++) {
        const stored = s.variable(`stored ${i}`, { lower: 0, upper: 2 + 2 * i });
        s.equal(stored, sum(s.k === 0 ? 0 : s.previous(`stored ${i}`), bought[i]).minus(sold[i]));
        s.reward(price.times(sold[i].times(0.95 - 0.05 * i).minus(bought[i])));
      }
      for (const flows of [bought, sold]) s.atMost(sum(flows), 0.75 * width);
    },
  }) as Problem;
}

/** Products that share a line, under a demand with no memory. With `setUp`, the first stage pays for each that it makes. */
function products({ width = 3, horizon = 2, setUp = 0 }: Sizes): Problem {
  return defineProblem({
    name: "products",
    horizon,
    process: processes.independent({ demand: { law: "lognormal", logStd: 0.3 } }),
    stage(s) {
      const [made, stock, lost] = ["made", "stock", "lost"].map((name) => s.vector(name, width, { lower: 0 }));
      s.atMost(sum(made), 1.6 * width);
      for (let i = 0; i < width; i++) {
        const demand = s.k === 0 ? 0 : s.xi.demand.times(0.5 + (i % 5) / 4).plus((i % 3) / 2);
        const held = s.k === 0 ? 0 : s.previousVector("stock")[i].plus(s.previousVector("made")[i]);
        s.equal(stock[i].plus(demand), lost[i].plus(held));
        s.cost(sum(made[i], stock[i].times(0.1 + (i % 4) / 20), lost[i].times(4 + (i % 7))));
        if (setUp === 0 || s.k > 0) continue;
        const open = s.variable(`open ${i}`, { lower: 0, upper: 1, integer: true });
        s.atMost(made[i], open.times(2 * width));
        s.cost(open.times(setUp));
      }
    },
  }) as Problem;
}

/** One choice among many assets, whose returns have one factor. */
function assets({ width = 300 }: Sizes): Problem {
  return defineProblem({
    name: "assets",
    horizon: 1,
    process: processes.independent({ market: { law: "normal" } }),
    stage(s) {
      if (s.k === 0) return s.equal(sum(s.vector("held", width, { lower: 0, upper: 4 / width })), 1);
      const gross = s
        .previousVector("held")
        .map((held, i) => held.times(s.xi.market.times(0.1 + (i % 7) / 35).plus(1.02 + ((i * 37) % 101) / 1000)));
      s.cost(cvar(sum(gross).times(-1), 0.9));
    },
  }) as Problem;
}

export const MODELS: Readonly<Record<string, (sizes: Sizes) => Problem>> = { stores, products, assets };
