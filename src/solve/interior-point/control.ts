// What every part of a solve shares with its caller: the time limit, the log, and the heuristics in use.
import type { Settings } from "../solver.js";

/** Each can be switched off, so that heuristics.integration.test.ts can measure what it is worth. No answer rests on one. */
export const HEURISTICS = [
  "overshoot",
  "raised μ",
  "recentring",
  "cautious steps",
  "damped corrector",
  "exponential start",
  "fading regularization",
  "refinement",
  "rotated cones",
  "duplicate rows",
  "merged leaves",
  "implied fixing",
  "rescaling",
  "raised weights",
  "careful settings",
] as const;
export type Heuristic = (typeof HEURISTICS)[number];

export interface Control extends Pick<Settings, "shouldStop" | "log"> {
  readonly without?: readonly Heuristic[];
}

export function uses({ without }: Control, heuristic: Heuristic): boolean {
  return !without?.includes(heuristic);
}

/** Thrown when `shouldStop` says so. */
export class Stopped extends Error {}
