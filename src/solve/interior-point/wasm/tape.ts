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

const EFFECTS = ["store", "handUp", "total", "peak", "call"] as const;

/** What an instruction does, by its number. A load has its area for a kind. */
export const KINDS = ["constant", ...AREAS, ...OPERATIONS, ...EFFECTS] as const;
type Kind = (typeof KINDS)[number];
export const KIND = Object.fromEntries(KINDS.map((kind, i) => [kind, i])) as Readonly<Record<Kind, number>>;
export const FIRST_OPERATION: number = KIND[OPERATIONS[0]];
export const FIRST_EFFECT: number = KIND[EFFECTS[0]];

/** A power of 2. */
const FIRST_ROOM: number = 1024;
const HASH: number = 1021;

export class Tape {
  /** The count of instructions. Instruction v defines the value v. */
  length = 0;
  kinds = new Uint8Array(FIRST_ROOM);
  /** An operand that an instruction does not have is 0. */
  lefts = new Int32Array(FIRST_ROOM);
  rights = new Int32Array(FIRST_ROOM);
  /** The field, the register, the routine, or the place in `constants`. For an operation, the last before it in its bucket. */
  fields = new Int32Array(FIRST_ROOM);
  readonly constants: number[] = [0, 1];
  callsRoutines = false;
  /** A hash table of the operations: the last of each bucket, or 0. */
  private buckets = new Int32Array(FIRST_ROOM);
  private loaded = new Map<number, Value>();
  private readonly literals: Value[] = [this.record(KIND.constant, 0, 0, 0), this.record(KIND.constant, 0, 0, 1)];

  constant(number: number): Value {
    if (!this.constants.includes(number)) {
      this.literals.push(this.record(KIND.constant, 0, 0, this.constants.push(number) - 1));
    }
    return this.literals[this.constants.indexOf(number)];
  }

  load(area: Area, field: number): Value {
    const key = field * AREAS.length + KIND[area] - KIND.node;
    let value = this.loaded.get(key);
    if (value === undefined) {
      value = this.record(KIND[area], 0, 0, field);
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
    this.record(KIND.store, value, 0, field);
  }

  /** Sets a field of the parent to the sum of `value` over its children. In rounds, adds `value` to it. */
  handUp(field: number, value: Value): void {
    this.record(KIND.handUp, value, 0, field);
  }

  /** Adds `value` times the parent's probability to a register. */
  total(register: number, value: Value): void {
    if (value !== 0) this.record(KIND.total, value, 0, register);
  }

  /** Raises a register to the largest of `values`. */
  peak(register: number, values: readonly Value[]): void {
    if (values.length > 0) this.record(KIND.peak, this.largest(values), 0, register);
  }

  /** Runs a looped routine on the node's record. */
  call(routine: Routine): void {
    this.callsRoutines = true;
    this.record(KIND.call, 0, 0, ROUTINES.indexOf(routine));
  }

  /** Returns a function that forgets all that is recorded from now on, so that several kernels can share a beginning. */
  mark(): () => void {
    const { callsRoutines } = this;
    const [length, constants, loaded] = [this.length, this.constants.length, new Map(this.loaded)];
    return () => {
      const { buckets, kinds, lefts, rights, fields } = this;
      for (let id = this.length - 1; id >= length; id--) {
        if (kinds[id] >= FIRST_OPERATION && kinds[id] < FIRST_EFFECT)
          buckets[this.bucketOf(lefts[id], rights[id])] = fields[id];
      }
      this.length = length;
      this.constants.length = this.literals.length = constants;
      this.loaded = new Map(loaded);
      this.callsRoutines = callsRoutines;
    };
  }

  /** Whether `value` is a number of the model, which costs nothing to get again. */
  isGiven(value: Value): boolean {
    const kind = KINDS[this.kinds[Math.abs(value)]];
    return kind === "constant" || kind === "data" || kind === "numbers";
  }

  /**
   * v − v is left to be computed. One pass can know that two values are equal where another cannot, and all passes must
   * find the same zeros in a factor, or they would disagree on where it is stored.
   */
  add(a: Value, b: Value): Value {
    if (a === 0 || b === 0 || a * b === -1) return (a + b) | 0;
    if (Math.abs(a) > Math.abs(b)) return this.add(b, a);
    const sum = this.apply(a < 0 === b < 0 ? KIND.add : KIND.subtract, Math.abs(a), Math.abs(b));
    return a < 0 ? -sum : sum;
  }

  multiply(a: Value, b: Value): Value {
    if (Math.abs(a) > Math.abs(b)) return this.multiply(b, a);
    if (Math.abs(a) <= 1) return (a * b) | 0;
    const product = this.apply(KIND.multiply, Math.abs(a), Math.abs(b));
    return a < 0 === b < 0 ? product : -product;
  }

  /** `factor` × `value`, with the factor moved inside the value's given coefficients, where several products can share it. */
  scale(factor: Value, value: Value): Value {
    const id = Math.abs(value);
    const [left, right] = [this.lefts[id], this.rights[id]];
    if (this.kinds[id] !== KIND.multiply || this.isGiven(left) === this.isGiven(right))
      return this.multiply(factor, value);
    const [given, rest] = this.isGiven(left) ? [left, right] : [right, left];
    return Math.sign(value) * this.multiply(given, this.scale(factor, rest));
  }

  divide(a: Value, b: Value): Value {
    if (a === 0 || Math.abs(b) === 1) return (a * b) | 0;
    const quotient = this.apply(KIND.divide, Math.abs(a), Math.abs(b));
    return a < 0 === b < 0 ? quotient : -quotient;
  }

  max(a: Value, b: Value): Value {
    return a === b ? a : a < 0 && b < 0 ? -this.apply(KIND.min, -a, -b) : this.apply(KIND.max, a, b);
  }

  min(a: Value, b: Value): Value {
    return a === b ? a : a < 0 && b < 0 ? -this.apply(KIND.max, -a, -b) : this.apply(KIND.min, a, b);
  }

  abs(a: Value): Value {
    return Math.abs(a) <= 1 ? Math.abs(a) : this.apply(KIND.abs, Math.abs(a), 0);
  }

  sqrt(a: Value): Value {
    return this.apply(KIND.sqrt, a, 0);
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

  private apply(kind: number, left: Value, right: Value): Value {
    const { buckets, kinds, lefts, rights, fields } = this;
    const bucket = this.bucketOf(left, right);
    for (let id = buckets[bucket]; id !== 0; id = fields[id]) {
      if (lefts[id] === left && rights[id] === right && kinds[id] === kind) return id;
    }
    const last = buckets[bucket];
    buckets[bucket] = this.length;
    return this.record(kind, left, right, last);
  }

  private bucketOf(left: Value, right: Value): number {
    return (HASH * left + right) & (this.buckets.length - 1);
  }

  private record(kind: number, left: Value, right: Value, field: number): Value {
    const id = this.length++;
    this.kinds[id] = kind;
    this.lefts[id] = left;
    this.rights[id] = right;
    this.fields[id] = field;
    if (this.length === this.kinds.length) this.grow();
    return id;
  }

  private grow(): void {
    const room = 2 * this.length;
    const { kinds, lefts, rights, fields } = this;
    this.kinds = new Uint8Array(room);
    [this.lefts, this.rights, this.fields, this.buckets] = Array.from({ length: 4 }, () => new Int32Array(room));
    this.kinds.set(kinds);
    this.lefts.set(lefts);
    this.rights.set(rights);
    this.fields.set(fields);
    for (let id = 0; id < this.length; id++) {
      if (kinds[id] < FIRST_OPERATION || kinds[id] >= FIRST_EFFECT) continue;
      const bucket = this.bucketOf(lefts[id], rights[id]);
      this.fields[id] = this.buckets[bucket];
      this.buckets[bucket] = id;
    }
  }
}
