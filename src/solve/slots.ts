import { slotProgram } from "../model/slot-program.js";
import type { Model, StageTemplate } from "../model/template.js";
import { widthOf } from "../process/process.js";
import { parentOf, type Tree } from "../tree/tree.js";

/** The slots of a stage's nodes. Like ξ in a tree they repeat: node i has row `i % rows`. */
export interface StageSlots {
  readonly width: number;
  readonly rows: number;
  readonly values: Float64Array;
}

export function fillSlots(model: Model, tree: Tree): StageSlots[] {
  return model.stages.map((template, k) => fillStage(template, tree, k));
}

/** Where the slots of `node` start in `values`. */
export function slotOffset({ width, rows }: StageSlots, node: number): number {
  return (node % rows) * width;
}

function fillStage(template: StageTemplate, tree: Tree, k: number): StageSlots {
  const { observed, inputs, run, runAll } = slotProgram(template, k);
  const earliest = observed.reduce((least, { stage }) => Math.min(least, stage), k);
  const width = template.slots.length;
  const rows = width === 0 ? 1 : earliest === k ? tree.stages[k].outcomes : tree.stages[k].count;
  const values = new Float64Array(rows * width);
  const widths = tree.stages.map(({ fields }) => widthOf(fields));
  if (runAll(tree.stages[k].xi, widths[k], values)) return { width, rows, values };
  const path = new Int32Array(k + 1);
  for (let node = 0; node < rows; node++) {
    path[k] = node;
    for (let j = k; j > earliest; j--) path[j - 1] = parentOf(tree.stages[j], path[j]);
    for (let i = 0; i < observed.length; i++) {
      const { stage, index } = observed[i];
      const { xi, outcomes } = tree.stages[stage];
      inputs[i] = xi[(path[stage] % outcomes) * widths[stage] + index];
    }
    run(values, node * width);
  }
  return { width, rows, values };
}
