import { Stopped } from "../control.js";
import { workOf } from "../newton/looped.js";
import { numberIndex, splitStage } from "../newton/pattern.js";
import type { RecordLayout } from "../newton/record.js";
import { isLinear, type ProgramStage, type TreeProgram } from "../program/program.js";
import { acquireMachine, type Machine, MOST_BYTES, releaseMachine } from "../wasm/machine.js";
import {
  FAMILY_BYTES,
  FIELD_BYTES,
  FIRST_RESULT,
  REGISTER,
  REGISTER_COUNT,
  type Register,
} from "../wasm/memory-map.js";
import { NodeView } from "./node-view.js";
import { childIndex, install, type Placement, place } from "./placement.js";
import { isUpward, type Pass, type Plan, planStage } from "./plan.js";

/** Thrown when a program does not fit in a kernel's memory. */
export class TooLarge extends Error {}

export interface PlacedStage {
  readonly program: ProgramStage;
  readonly layout: RecordLayout;
  readonly plan: Plan;
  readonly placement: Placement;
}

/** `shouldStop` is polled after about this many instructions. */
const INSTRUCTIONS_BETWEEN_POLLS: number = 2e7;

/** The one owner of the solver's memory: it holds the iterate of a program, and runs passes over it. */
export class Workspace {
  readonly stages: readonly PlacedStage[];
  private readonly machine: Machine;
  private unpolled = INSTRUCTIONS_BETWEEN_POLLS;

  /** Lends a workspace to `use`. Its memory then goes back to the thread, for the next one. */
  static lend<Result>(program: TreeProgram, shouldStop: () => boolean, use: (workspace: Workspace) => Result): Result {
    const workspace = new Workspace(program, shouldStop);
    try {
      return use(workspace);
    } finally {
      releaseMachine(workspace.machine);
    }
  }

  private constructor(
    program: TreeProgram,
    private readonly shouldStop: () => boolean,
  ) {
    const linear = isLinear(program);
    const split = program.map((_, k) => splitStage(program, k, linear));
    const plans: Plan[] = Array(program.length);
    for (let k = program.length - 1; k >= 0; k--) {
      plans[k] = planStage(split[k].pattern, plans[k + 1]?.layout.ordering.handed);
    }
    const kernels = plans.flatMap((plan) => [...plan.kernels.values()]);
    let bytes = FIELD_BYTES * kernels.reduce((most, { scratch }) => Math.max(most, scratch), 0);
    const allot = (more: number): number => {
      const address = bytes;
      bytes += FIELD_BYTES * Math.ceil(more / FIELD_BYTES);
      return address;
    };
    this.stages = plans.map((plan, k) => ({
      program: program[k],
      layout: plan.layout,
      plan,
      placement: place(program[k].nodes, split[k], plan, allot),
    }));
    if (bytes > MOST_BYTES) throw new TooLarge();
    this.machine = acquireMachine(bytes);
    for (const [k, { placement }] of this.stages.entries()) {
      install(this.machine, placement, split[k], plans[k], this.stages[k - 1]?.placement);
    }
  }

  set(register: Register, value: number): void {
    this.memory[2 * REGISTER[register]] = value;
    this.memory[2 * REGISTER[register] + 1] = value;
  }

  /** Results of the last pass. */
  total(register: Register): number {
    return this.memory[2 * REGISTER[register]] + this.memory[2 * REGISTER[register] + 1];
  }

  peak(register: Register): number {
    return Math.max(this.memory[2 * REGISTER[register]], this.memory[2 * REGISTER[register] + 1]);
  }

  /**
   * Sets what is added to the Newton matrix's diagonal: `primal` for a variable of unit size, and `share` over the
   * multiplier's size for an equation. Kernels add the multiplier itself to that size, so that it can grow fast.
   * `softness` raises the share of the rows that are not loose.
   */
  regularize(primal: number, share: number, dualScale: number, softness: number = 0): void {
    for (const { program, placement } of this.stages) {
      let index = placement.numbers / 8;
      for (const { unit } of program.columns) this.memory[index++] = primal / (unit * unit);
      for (const { unit, loose } of program.equations) {
        this.memory[index++] = (loose ? share : Math.max(share, softness)) * unit;
        this.memory[index++] = dualScale / unit;
      }
    }
  }

  /** Sets where the argument of an exponential starts. */
  setStart(k: number, variable: number, value: number): void {
    const { layout, placement } = this.stages[k];
    const { start = 0 } = layout.pattern.variables[variable];
    this.memory[placement.numbers / 8 + numberIndex(layout.pattern, start)] = value;
  }

  run(pass: Pass): void {
    const { stages } = this;
    const upwards = isUpward(pass);
    this.memory.fill(0, 2 * FIRST_RESULT, 2 * REGISTER_COUNT);
    for (let i = 0; i < stages.length; i++) this.runStage(pass, stages[upwards ? stages.length - 1 - i : i]);
  }

  /** Calls `action` for each node of stage k. With `twins` it is called again for a node's twin. */
  visit(k: number, action: (view: NodeView) => void, twins: boolean = false): void {
    const { placement } = this.stages[k];
    const { count, firsts } = placement.families;
    const view = this.viewOf(k);
    for (let family = 0; family < count; family++) {
      const size = firsts[family + 1] - firsts[family];
      for (let child = 0; child < size; child++)
        action(view.moveTo(firsts[family] + child, childIndex(placement, family, child)));
      if (twins && size % 2 === 1) action(view.moveTo(firsts[family + 1] - 1, childIndex(placement, family, size)));
      this.poll(100 * size);
    }
  }

  /** The mean of `read` over the nodes of stage k, by their conditional probabilities. */
  mean(k: number, read: (view: NodeView) => number): number {
    const { weights } = this.stages[k].program.nodes;
    let [sum, mass] = [0, 0];
    this.visit(k, (view) => {
      mass += weights[view.node % weights.length];
      sum += weights[view.node % weights.length] * read(view);
    });
    return sum / mass;
  }

  view(k: number, node: number): NodeView {
    const { placement } = this.stages[k];
    const family = placement.families.firsts.findLastIndex((first) => first <= node);
    return this.viewOf(k).moveTo(node, childIndex(placement, family, node - placement.families.firsts[family]));
  }

  private viewOf(k: number): NodeView {
    return new NodeView(this.memory, this.stages[k].program, this.stages[k].layout);
  }

  private get memory(): Float64Array {
    return this.machine.doubles;
  }

  private runStage(pass: Pass, { plan, placement }: PlacedStage): void {
    const kernel = plan.kernels.get(pass);
    if (!kernel) return;
    const run = this.machine.bind(kernel);
    const { numbers, familyTable, loopTable, recordBytes } = placement;
    const { looped } = plan.layout;
    const { count, pairs } = placement.families;
    const perFamily = ((kernel.work + (looped ? workOf(looped) : 0)) * pairs[count]) / count;
    // Short calls also let the engine swap in optimized code soon.
    const slice = Math.ceil(INSTRUCTIONS_BETWEEN_POLLS / 20 / perFamily);
    for (let first = 0; first < count; first += slice) {
      const end = Math.min(first + slice, count);
      run(numbers, loopTable, familyTable + first * FAMILY_BYTES, familyTable + end * FAMILY_BYTES, recordBytes);
      this.poll((end - first) * perFamily);
    }
  }

  private poll(instructions: number): void {
    this.unpolled += instructions;
    if (this.unpolled < INSTRUCTIONS_BETWEEN_POLLS) return;
    this.unpolled = 0;
    if (this.shouldStop()) throw new Stopped();
  }
}
