// What every way of making a tree takes and gives.

import { counted } from "../input/counts.js";
import { InputError } from "../input/error.js";
import { type RandomStream, randomStream } from "../numerics/random.js";
import { sumOf } from "../numerics/sums.js";
import { type Process, widthOf } from "../process/process.js";
import type { Quadrature, Rule } from "../quadrature/quadrature.js";
import type { Graph } from "./graph.js";
import type { Tree } from "./tree.js";

/** ν at every stage, or a count for each of the stages 1..K. */
export type Level = number | readonly number[];

/**
 * `product` is the paper's procedure. `resampled` draws a fresh rule at every node. `fan` takes one rule over all
 * stages at once, and so breaks nonanticipativity. `recombining` keeps a limited number of states at each stage, where
 * paths meet, so that its size grows only linearly with the horizon.
 */
export type TreeKind = "product" | "resampled" | "fan" | "recombining";

/**
 * How many states a recombining tree keeps at a stage. A number fixes their count, so that they are not refined with the
 * level. `perPoint` is the states along each axis of the state, for each point of the rule along one of its own.
 *
 * @example
 * const finer: States = { perPoint: 8 };
 */
export type States = number | { readonly perPoint: number };

/** The size of a recombining tree, for each of the stages 0..K. */
export interface GraphSize {
  readonly nodes: readonly number[];
  readonly outcomes: readonly number[];
  readonly arcs: readonly number[];
}

/** The size of a tree. The counts are floating-point numbers, inexact past 2^53. */
export interface Shape {
  /** The most children that a node has, for each of the stages 1..K. */
  readonly branching: readonly number[];
  /** The nodes of each of the stages 0..K; where paths recombine, those of the unfolded tree. */
  readonly counts: readonly number[];
  /** Where paths recombine, those of the graph. */
  readonly nodes: number;
  readonly scenarios: number;
  readonly graph?: GraphSize;
}

/** A process made finite. Nothing that grows with the tree is allocated until a solver calls `tree`. */
export interface Discretization {
  readonly process: Process;
  /** Known before any point is made, so an upper bound: rules can drop points, and equal nodes are merged. */
  readonly planned: Shape;
  /** The random numbers that it draws, where that is far more than its nodes. */
  readonly effort?: number;
  /** U_1^ν, …, U_K^ν, made once. Present where the measure is their product. */
  readonly rules?: () => readonly Rule[];
  /** Made once. Present where paths recombine, and `tree` then unfolds it. */
  readonly graph?: () => Graph;
  /** Whether the graph stands for the process on a grid of states, and is not the exact law of a finite chain. */
  readonly onGrid?: boolean;
  /** The recombining tree of the same rule and level. Present for the other trees of a quadrature. */
  readonly recombined?: () => Discretization;
  /** Made once. */
  tree(): Tree;
  /** The size of what `tree` or else `rules` made; before either is called, `planned`. */
  shape(): Shape;
  /** The distinct warnings of the rules made so far. */
  warnings(): readonly string[];
  /** For the charts of points: the first rule that was drawn, or else the points that lead to the root's children. */
  readonly firstRule?: () => Rule | undefined;
  /**
   * The tree that the same method makes of `rest`, the process as it goes on after stage k ≥ 1. A policy solves again on
   * it. Absent where the method cannot start from another history.
   */
  readonly after?: (k: number, rest: Process) => Tree;
}

/** Which tree is wanted of a `TreeMaker`. */
export interface TreeRequest {
  readonly process: Process;
  readonly horizon: number;
  /** Absent only for a maker that has a single tree. */
  readonly level?: Level;
  /** 1 by default. */
  readonly seed?: number;
  /** From 1, which is the default. */
  readonly replication?: number;
  /** Whether the model reads this number of ξ_k. A file may leave out those that it does not. By default it reads all. */
  readonly reads?: (stage: number, index: number) => boolean;
}

/** Anything that makes trees: a quadrature with a kind of tree, a finite law, a generator, or files. */
export interface TreeMaker {
  /** As the command line spells it, without the kind of tree. */
  readonly name: string;
  /** Whether replications differ. A study runs a deterministic maker once. */
  readonly randomized: boolean;
  /** Present where a quadrature's points go through g_k. Only then can Theorem 2 apply. */
  readonly quadrature?: Quadrature;
  readonly kind: TreeKind;
  /** Of a recombining tree, where it is not the default. */
  readonly states?: States;
  /** Checks the request and counts the nodes, and makes no point yet. Throws an input error for what it cannot serve. */
  discretize(request: TreeRequest): Discretization;
}

/** The level of a request to a maker that has a tree for each. */
export function requiredLevel({ level }: Pick<TreeRequest, "level">): Level {
  if (level === undefined) throw new InputError("missing; expected the count of points at each stage.", ["level"]);
  return level;
}

/** ν at each of the stages 1..K. */
export function countsOf(level: Level, horizon: number): readonly number[] {
  const given = typeof level === "number" ? [level] : level;
  const wrong = given.find((count) => !Number.isSafeInteger(count) || count < 1);
  if (wrong !== undefined) throw new InputError(`a level counts points, so it is a whole number from 1; got ${wrong}.`);
  if (typeof level === "number") return new Array<number>(horizon).fill(level);
  if (level.length === horizon) return level;
  throw new InputError(
    `the level [${level.join(", ")}] has ${counted(level.length, "count")}, but the horizon ` +
      `is ${horizon}. Give one count for each stage after stage 0, or a single number for all of them.`,
  );
}

/** All that a cell's random numbers depend on. */
interface StreamSource {
  readonly seed: number;
  readonly quadrature: Pick<Quadrature, "name">;
  /** ν at each stage. Equal counts give the same streams at every horizon. */
  readonly counts: readonly number[];
  readonly replication: number;
}

/** The stream from which a cell draws the points of a stage. */
export function stageStream({ seed, quadrature, counts, replication }: StreamSource, stage: number): RandomStream {
  const level = counts.every((count) => count === counts[0]) ? String(counts[0]) : counts.join("x");
  return randomStream([seed, quadrature.name, level, replication, stage]);
}

/** The shape of a tree in which every node of stage k − 1 has `branching[k − 1]` children, up to `limits` nodes a stage. */
export function fullShape(branching: readonly number[], limits: readonly (number | undefined)[] = []): Shape {
  const counts = [1];
  for (const [i, children] of branching.entries()) counts.push(Math.min(counts[i] * children, limits[i] ?? Infinity));
  return shapeWith(branching, counts);
}

export function shapeOf({ stages }: Pick<Tree, "stages">): Shape {
  return shapeWith(
    stages.slice(1).map(({ branching }) => branching),
    stages.map(({ count }) => count),
  );
}

/** An upper bound on the bytes that building a tree takes: ξ, the state, a weight and a parent for every node. */
export function treeMemory(process: Process, { counts }: Shape): number {
  return counts.slice(1).reduce((bytes, count, i) => {
    const state = i + 2 < counts.length ? process.initial.state.length : 0;
    return bytes + count * (8 * (widthOf(process.transition(i + 1).fields) + state) + 12);
  }, 0);
}

function shapeWith(branching: readonly number[], counts: readonly number[]): Shape {
  const nodes = sumOf(counts);
  return { branching, counts, nodes, scenarios: counts[counts.length - 1] };
}
