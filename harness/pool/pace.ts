import type { Task } from "./queue.js";

/** If `beat` is not called for this long, the process stood still. */
const PAUSE_SECONDS: number = 3;
const PAUSED_SHARE: number = 0.1;

/** Times the tasks of a run, to tell how long the rest will take. Its clock stands while the process does. */
export class Pace {
  /**
   * When each running task began, and how much had been paused by then. It is a list, since V8 rebuilds a map after a few
   * deletions, and over a long run the discarded tables make the heap grow.
   */
  private running: readonly { readonly task: Task; readonly time: number; readonly paused: number }[] = [];
  private lastBeat: number;
  private paused: number = 0;
  private readonly finished = { cost: 0, seconds: 0 };
  /** Of all the tasks that have not ended. */
  private cost: number = 0;

  constructor(private readonly seconds: () => number = (): number => performance.now() / 1000) {
    this.lastBeat = seconds();
  }

  add(tasks: readonly Task[]): void {
    for (const task of tasks) this.cost += costOf(task);
  }

  /** To be called every second. Returns the time without the pauses. */
  beat(): number {
    const now = this.seconds();
    if (now - this.lastBeat > PAUSE_SECONDS) this.paused += now - this.lastBeat;
    this.lastBeat = now;
    return now - this.paused;
  }

  begin(task: Task): void {
    this.running = [...this.others(task), { task, time: this.beat(), paused: this.paused }];
  }

  /** Whether pauses took a good part of a running task's time. A slow disk that stalls now and then does not count. */
  wasPaused(task: Task): boolean {
    const [now, begun] = [this.beat(), this.running.find((each) => each.task === task)];
    return begun !== undefined && this.paused - begun.paused > PAUSED_SHARE * (now - begun.time);
  }

  end(task: Task): void {
    const begun = this.running.find((each) => each.task === task);
    this.running = this.others(task);
    this.cost -= costOf(task);
    if (!begun || !task.estimate) return;
    this.finished.cost += costOf(task);
    this.finished.seconds += this.beat() - begun.time;
  }

  /** At the rate of the tasks so far, on `workers` at once. Nothing until a task has ended. */
  secondsLeft(workers: number): number | undefined {
    if (this.finished.cost === 0) return undefined;
    const [now, rate] = [this.beat(), this.finished.seconds / this.finished.cost];
    let [left, longest] = [rate * this.cost, 0];
    for (const { task, time } of this.running) {
      const expected = rate * costOf(task);
      left -= Math.min(now - time, expected);
      longest = Math.max(longest, expected - (now - time));
    }
    return Math.max(left / workers, longest);
  }

  private others(task: Task): Pace["running"] {
    return this.running.filter((each) => each.task !== task);
  }
}

function costOf({ estimate }: Task): number {
  return estimate?.cost ?? 0;
}
