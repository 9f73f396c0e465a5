// The arithmetic of one node is written once, in ordinary loops over its sparsity pattern, against this recorder.
// What is recorded is straight-line code with no trace of the loops, of zeros and ones, or of work done twice.

/** A number at a node. Only 0, 1 and −1 stand for themselves; in general −v is the negative of v. */
export type Value = number;

/** What a kernel can address: a node's record, its parent's, its random data and weight, and shared numbers. */
export const AREAS = ["node", "parent", "data", "weight", "numbers", "registers"] as const;
export type Area = (typeof AREAS)[number];

/** The loops of routines.ts, which a tape can call. */
export const ROUTINES = ["clear", "factorize", "forward", "backward"] as const;
export type Routine = (typeof ROUTINES)[number];

const OPERATIONS = ["add", "subtract", "multiply", "divide", "max", "min", "abs", "sqrt"] as const;
export type Operation = (typeof OPERATIONS)[number];

type Effect = "store" | "handUp" | "total" | "peak" | "call";

/** A load has its area for a kind. An operand that an instruction does not have is 0. */
export interface Instruction {
  readonly kind: "constant" | Area | Operation | Effect;
  readonly left: Value;
  readonly right: Value;
  /** The field, the register, the routine, or the place in `constants`. */
  readonly field: number;
}

export class Tape {
  /** Instruction v defines the value v. */
  readonly instructions: Instruction[] = [];
  readonly constants: number[] = [0, 1];
  callsRoutines = false;
  /** By a hash of the instruction. Two with one hash cost only the chance to reuse the first. */
  private readonly results = new Map<number, Value>();
  private loaded = new Map<number, Value>();
  private readonly literals: Value[] = [this.record("constant", 0, 0, 0), this.record("constant", 0, 0, 1)];

  constant(number: number): Value {
    if (!this.constants.includes(number)) {
      this.literals.push(this.record("constant", 0, 0, this.constants.push(number) - 1));
    }
    return this.literals[this.constants.indexOf(number)];
  }

  load(area: Area, field: number): Value {
    const key = field * AREAS.length + AREAS.indexOf(area);
    let value = this.loaded.get(key);
    if (value === undefined) {
      value = this.record(area, 0, 0, field);
      this.loaded.set(key, value);
    }
    return value;
  }

  /** Loads a field of the node that a `call` has written. */
  reload(field: number): Value {
    this.loaded.delete(field * AREAS.length);
    return this.load("node", field);
  }

  store(field: number, value: Value): void {
    this.loaded.set(field * AREAS.length, value);
    this.record("store", value, 0, field);
  }

  /** Sets a field of the parent to the sum of `value` over its children. In rounds, adds `value` to it. */
  handUp(field: number, value: Value): void {
    this.record("handUp", value, 0, field);
  }

  /** Adds `value` times the parent's probability to a register. */
  total(register: number, value: Value): void {
    if (value !== 0) this.record("total", value, 0, register);
  }

  /** Raises a register to the largest of `values`. */
  peak(register: number, values: readonly Value[]): void {
    if (values.length > 0) this.record("peak", this.largest(values), 0, register);
  }

  /** Runs a looped routine on the node's record. */
  call(routine: Routine): void {
    this.callsRoutines = true;
    this.record("call", 0, 0, ROUTINES.indexOf(routine));
  }

  /** Returns a function that forgets all that is recorded from now on, so that several kernels can share a beginning. */
  mark(): () => void {
    const { callsRoutines } = this;
    const [instructions, constants, loaded] = [this.instructions.length, this.constants.length, new Map(this.loaded)];
    return () => {
      this.instructions.length = instructions;
      this.constants.length = this.literals.length = constants;
      this.loaded = new Map(loaded);
      this.callsRoutines = callsRoutines;
    };
  }

  /** Whether `value` is a number of the model, which costs nothing to get again. */
  isGiven(value: Value): boolean {
    const { kind } = this.instructions[Math.abs(value)];
    return kind === "constant" || kind === "data" || kind === "numbers";
  }

  /**
   * v − v is left to be computed. One pass can know that two values are equal where another cannot, and all passes must
   * find the same zeros in a factor, or they would disagree on where it is stored.
   */
  add(a: Value, b: Value): Value {
    if (a === 0 || b === 0 || a * b === -1) return (a + b) | 0;
    if (Math.abs(a) > Math.abs(b)) return this.add(b, a);
    const sum = this.apply(a < 0 === b < 0 ? "add" : "subtract", Math.abs(a), Math.abs(b));
    return a < 0 ? -sum : sum;
  }

  multiply(a: Value, b: Value): Value {
    if (Math.abs(a) > Math.abs(b)) return this.multiply(b, a);
    if (Math.abs(a) <= 1) return (a * b) | 0;
    const product = this.apply("multiply", Math.abs(a), Math.abs(b));
    return a < 0 === b < 0 ? product : -product;
  }

  divide(a: Value, b: Value): Value {
    if (a === 0 || Math.abs(b) === 1) return (a * b) | 0;
    const quotient = this.apply("divide", Math.abs(a), Math.abs(b));
    return a < 0 === b < 0 ? quotient : -quotient;
  }

  max(a: Value, b: Value): Value {
    return a === b ? a : a < 0 && b < 0 ? -this.apply("min", -a, -b) : this.apply("max", a, b);
  }

  min(a: Value, b: Value): Value {
    return a === b ? a : a < 0 && b < 0 ? -this.apply("max", -a, -b) : this.apply("min", a, b);
  }

  abs(a: Value): Value {
    return Math.abs(a) <= 1 ? Math.abs(a) : this.apply("abs", Math.abs(a), 0);
  }

  sqrt(a: Value): Value {
    return this.apply("sqrt", a, 0);
  }

  sum(values: readonly Value[]): Value {
    return values.reduce((sum, value) => this.add(sum, value), 0);
  }

  dot(a: readonly Value[], b: readonly Value[]): Value {
    return this.sum(a.map((value, i) => this.multiply(value, b[i])));
  }

  /** The largest of `values`, or 0 if there are none. */
  largest(values: readonly Value[]): Value {
    return values.reduce((largest, value) => this.max(largest, value), values[0] ?? 0);
  }

  private apply(kind: Operation, left: Value, right: Value): Value {
    const hash = (Math.imul(left, 0x9e3779b1) + Math.imul(right, 0x85ebca6b) + 4 * OPERATIONS.indexOf(kind)) >> 2;
    const known = this.results.get(hash) ?? 0;
    const same = this.instructions[known];
    if (same?.kind === kind && same.left === left && same.right === right) return known;
    this.results.set(hash, this.instructions.length);
    return this.record(kind, left, right, 0);
  }

  private record(kind: Instruction["kind"], left: Value, right: Value, field: number): Value {
    return this.instructions.push({ kind, left: left | 0, right: right | 0, field }) - 1;
  }
}
