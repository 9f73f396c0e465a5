import { SingleBar } from "cli-progress";
import type { Progress } from "../run/options.js";

export interface ProgressDisplay {
  update(progress: Progress): void;
  stop(): void;
}

/** Where there is no terminal, a line comes this often, or at every tenth of a long run. */
const LINE_SECONDS: number = 5;

/** A bar on a terminal and plain lines elsewhere, both on standard error. */
export function showProgress(): ProgressDisplay {
  const start = performance.now();
  const elapsed = (): number => (performance.now() - start) / 1000;
  const describe = ({ done, total, fraction, secondsLeft }: Progress): string => {
    const seconds = secondsLeft ?? (elapsed() * (1 - fraction)) / fraction;
    const left = fraction > 0 && fraction < 1 ? `, about ${duration(seconds)} left` : "";
    return `${Math.floor(100 * fraction)}%, ${done} of ${total} cells${left}`;
  };
  if (process.stderr.isTTY && process.env.TERM !== "dumb") {
    const bar = new SingleBar({
      ...{ format: "{bar} {text}", barsize: 30, barCompleteChar: "█", barIncompleteChar: "░" },
      ...{ stream: process.stderr, linewrap: true, clearOnComplete: true },
    });
    return {
      update: (progress) =>
        bar.isActive
          ? bar.update(progress.fraction, { text: describe(progress) })
          : bar.start(1, 0, { text: describe(progress) }),
      stop: () => bar.stop(),
    };
  }
  let shown = 0;
  return {
    update(progress): void {
      if (elapsed() - shown < Math.max(LINE_SECONDS, shown / 10) || progress.done === progress.total) return;
      shown = elapsed();
      console.error(describe(progress));
    },
    stop: () => {},
  };
}

export function duration(seconds: number): string {
  if (seconds < 100) return `${seconds < 10 ? seconds.toFixed(1) : Math.round(seconds)} s`;
  if (seconds >= 172_800) return `${(seconds / 86_400).toFixed(1)} days`;
  return seconds < 6000 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

export function cellsText(cells: number): string {
  return `${cells} ${cells === 1 ? "cell" : "cells"}`;
}
