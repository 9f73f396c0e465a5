import { type Model, valueAt } from "../../../model/template.js";
import { sumOf } from "../../../numerics/sums.js";
import { naturalScaling, typicalSlots } from "../../scaling.js";
import { unitOfTerm } from "./epigraph.js";
import type { Outcomes } from "./outcomes.js";
import { RowSpace } from "./row-space.js";
import { type Constraint, type ScaledStage, scaleStage } from "./scaled-stage.js";

/**
 * A stage as a function of the point (unit, state) that it starts from. The unit is 1 for a state and 0 for a direction
 * of states, so that everything is linear in the point.
 */
export interface Stage extends ScaledStage {
  readonly outcomes: Outcomes;
  /** The length of a point that the stage starts from. */
  readonly width: number;
  /**
   * At outcome i, link l adds `factors[i * rows.length + l]` × the point's entry `parts[l]` to the right-hand side of
   * `rows[l]`. The row after the last stands for the constant of the cost.
   */
  readonly links: { readonly rows: Int32Array; readonly parts: Int32Array; readonly factors: Float64Array };
}

/**
 * Equations carry the state on. If limits such as x ≤ 2 × wealth counted as much, the units would drift with every
 * stage.
 */
const INEQUALITY_WEIGHT: number = 1 / 64;

export interface Staging {
  readonly stages: readonly Stage[];
  /** A cost of the model is a cost of the stages times this power of two. */
  readonly costUnit: number;
  /** What a typical unit of the cheapest variable costs, in that unit. */
  readonly leastCost: number;
}

/**
 * Scales the model, and finds from the last stage back the least state that each stage needs of the one before. The
 * unit of cost is `costFactor` times the usual one. A `level` is for models whose costs are all steep terms.
 */
export function buildStages(
  model: Model,
  all: readonly Outcomes[],
  costFactor: number = 1,
  level: number = 1,
): Staging {
  const slots = all.map(({ count, weights, typical }) => ({ width: count, rows: weights.length, values: typical }));
  const { columns, rows } = naturalScaling(model, { stages: all }, slots, INEQUALITY_WEIGHT);
  const typical = slots.map((stage, k) => typicalSlots(stage, all[k]));
  const logarithms = costSizes(model, columns, typical, level).map(Math.log2);
  const mean = sumOf(logarithms) / Math.max(1, logarithms.length);
  const costUnit = costFactor * 2 ** Math.round(mean);
  const leastCost = 2 ** logarithms.reduce((least, x) => Math.min(least, x), mean) / costUnit;
  const stages: Stage[] = [];
  let space = new RowSpace(0);
  let link = (_pivots: readonly number[]): void => undefined;
  for (let k = all.length - 1; k >= 0; k--) {
    const parents = columns[k - 1] ?? new Float64Array(0);
    const memory = all[k + 1]?.units ?? new Float64Array(0);
    const units = { columns: columns[k], parents, rows: rows[k], memory, cost: 1 / costUnit, level };
    const { scaled, pivots } = scaleStage(model.stages[k], units, space);
    link(pivots);
    const sides = new Sides(scaled, all[k], parents.length);
    space = sides.span();
    link = (parts) => {
      stages[k] = sides.stage(parts);
    };
  }
  link([]);
  return { stages, costUnit, leastCost };
}

/** What a typical unit of each variable and of each convex term costs, unless that is nothing. */
function costSizes(
  { stages }: Model,
  columns: readonly Float64Array[],
  typical: readonly Float64Array[],
  level: number,
): number[] {
  return stages
    .flatMap(({ variables, convex }, k) => [
      ...variables.map(({ cost }, j) => Math.abs(valueAt(cost, typical[k], 0)) * columns[k][j]),
      ...convex.map((term) => {
        const units = term.variables.map((j) => columns[k][j]);
        return valueAt(term.weight, typical[k], 0) * unitOfTerm(term.function, units, level);
      }),
    ])
    .filter((size) => size > 0);
}

/** The right-hand sides of a stage, as linear functions of 1, the columns of the stage before, and the memory. */
class Sides {
  private readonly rows: readonly Pick<Constraint, "side" | "parent">[];
  private readonly vector: Float64Array;

  constructor(
    private readonly scaled: ScaledStage,
    private readonly outcomes: Outcomes,
    private readonly parents: number,
  ) {
    this.rows = [...scaled.rows, { side: [scaled.constant], parent: [] }];
    this.vector = new Float64Array(1 + parents + outcomes.units.length);
  }

  span(): RowSpace {
    const slopes = this.vector.subarray(1);
    const space = new RowSpace(slopes.length);
    for (const row of this.rows) {
      for (let i = 0, count = isRandom(row) ? this.outcomes.weights.length : 1; i < count; i++) {
        this.fill(row, i);
        space.include(slopes);
      }
    }
    return space;
  }

  /** `pivots` are those of the span, in the order of the state. */
  stage(pivots: readonly number[]): Stage {
    const { outcomes, scaled, vector } = this;
    const points = outcomes.weights.length;
    const places = [0, ...pivots.map((pivot) => 1 + pivot)];
    const links = this.rows.flatMap((row, r) => {
      const factors = places.map(() => new Float64Array(points));
      const random = isRandom(row);
      for (let i = 0; i < points; i++) {
        if (i === 0 || random) this.fill(row, i);
        for (let part = 0; part < places.length; part++) factors[part][i] = vector[places[part]];
      }
      return factors.map((values, part) => ({ r, part, values })).filter(({ values }) => values.some((x) => x !== 0));
    });
    const factors = new Float64Array(points * links.length);
    links.forEach(({ values }, l) => {
      for (let i = 0; i < points; i++) factors[i * links.length + l] = values[i];
    });
    return {
      ...scaled,
      outcomes,
      width: places.length,
      links: { rows: Int32Array.from(links, ({ r }) => r), parts: Int32Array.from(links, ({ part }) => part), factors },
    };
  }

  private fill({ side, parent }: Pick<Constraint, "side" | "parent">, i: number): void {
    const { vector, parents } = this;
    const { maps, typical, count, units } = this.outcomes;
    vector.fill(0);
    for (const { column, entry, factor } of parent) vector[1 + column] = -factor * valueAt(entry, typical, i * count);
    for (const { entry, factor } of side) {
      if (typeof entry === "number") vector[0] += factor * entry;
      else {
        const at = (i * count + entry.slot) * (1 + units.length);
        vector[0] += factor * maps[at];
        for (let j = 1; j <= units.length; j++) vector[parents + j] += factor * maps[at + j];
      }
    }
  }
}

function isRandom({ side, parent }: Pick<Constraint, "side" | "parent">): boolean {
  return [side, parent].some((terms) => terms.some(({ entry }) => typeof entry !== "number"));
}
