import type { Kernel } from "./compile.js";
import { routinesModule } from "./routines.js";

/** Runs a kernel on the families from address `first` up to `end`. */
type Run = (numbers: number, table: number, first: number, end: number, recordBytes: number) => void;

const PAGE_BYTES: number = 2 ** 16;

/** WebAssembly's addresses have 32 bits. The last page stays free, so that the end of a list is an address too. */
export const MOST_BYTES: number = 2 ** 32 - PAGE_BYTES;

/** Fresh memory is slow on first touch, so a thread keeps up to this much for its next cell. */
const MOST_KEPT_BYTES: number = 2 ** 28;

/** A memory, and the kernels that are bound to it. */
export class Machine {
  private readonly memory = new WebAssembly.Memory({ initial: 1 });
  private readonly runs = new WeakMap<Kernel, Run>();
  private routines?: Record<string, unknown>;
  private used = 0;
  doubles = new Float64Array(this.memory.buffer);
  addresses = new Uint32Array(this.memory.buffer);

  /** Makes the first `bytes` zero, so that no solve sees a trace of the one before. */
  clear(bytes: number): void {
    this.doubles.fill(0, 0, Math.min(bytes, this.used) / 8);
    this.used = Math.max(this.used, bytes);
    const missing = bytes - this.memory.buffer.byteLength;
    if (missing <= 0) return;
    this.memory.grow(Math.ceil(missing / PAGE_BYTES));
    this.doubles = new Float64Array(this.memory.buffer);
    this.addresses = new Uint32Array(this.memory.buffer);
  }

  bind(kernel: Kernel): Run {
    let run = this.runs.get(kernel);
    if (!run) {
      if (kernel.callsRoutines) this.routines ??= this.exportsOf(routinesModule());
      run = this.exportsOf(kernel.module).run as Run;
      this.runs.set(kernel, run);
    }
    return run;
  }

  private exportsOf(module: WebAssembly.Module): Record<string, unknown> {
    return new WebAssembly.Instance(module, { host: { ...this.routines, memory: this.memory } }).exports;
  }
}

let idle: Machine | undefined;

/** A machine with `bytes` of zeros, which is the caller's until it is released. */
export function acquireMachine(bytes: number): Machine {
  const machine = (bytes <= MOST_KEPT_BYTES && idle) || new Machine();
  if (machine === idle) idle = undefined;
  machine.clear(bytes);
  return machine;
}

export function releaseMachine(machine: Machine): void {
  if (machine.doubles.byteLength <= MOST_KEPT_BYTES) idle = machine;
}
