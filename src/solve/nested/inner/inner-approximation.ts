// The inner approximation of Philpott, de Matos and Finardi, with directions of recession in place of their bounds.
import { CutProgram } from "../cuts/cut-program.js";
import { LinearProgram } from "../simplex/linear-program.js";
import { objective } from "../simplex/primal.js";
import { optimize } from "../simplex/simplex.js";
import type { Stage } from "../stages/stages.js";
import { type Precision, Subproblem } from "../stages/subproblem.js";
import { tourOfStates } from "../stages/tour.js";

/**
 * The inner approximation of a node's cost-to-go: the convex hull of states at which a cost is known to suffice,
 * widened by directions along which a rate is. By convexity it lies above the cost-to-go, and it needs no Lipschitz
 * constant.
 */
export class InnerApproximation {
  private vertices: Vertex[] = [];
  private built?: Subproblem;
  private pruneAt: number = 16;
  private spent: number = 0;

  constructor(
    private readonly stage: Stage,
    private readonly precision: Precision,
    /** Called often during long work, which it may end by throwing. */
    private readonly poll: () => void,
  ) {}

  /** The multiplications spent on this model. */
  get work(): number {
    return this.spent + (this.built?.program.work ?? 0);
  }

  add(point: Float64Array, cost: number): void {
    const length = point.reduce((most, x) => Math.max(most, Math.abs(x)), 0);
    if (length === 0) return;
    this.vertices.push({ point: point.map((x) => x / length), cost: cost / length });
    this.spent = this.work;
    this.built = undefined;
  }

  /** The stage's program over this model. */
  subproblem(): Subproblem {
    const onLine = (): boolean => this.stage.state.length === 1 && this.vertices.some(({ point }) => point[0] > 0);
    this.built ??= onLine() ? this.byFaces() : this.byVertices();
    return this.built;
  }

  /** On a line the faces are as few as the vertices, and a solve need look at only one of them. */
  private byFaces(): Subproblem {
    const { spanning, faces, walls } = chordsThrough(this.vertices);
    const subproblem = new CutProgram(this.stage, false, this.precision);
    for (const wall of walls) subproblem.add(wall, true);
    for (const face of faces) subproblem.add(face, false);
    this.vertices = spanning;
    return subproblem;
  }

  /** With a column for the weight of each vertex. */
  private byVertices(): Subproblem {
    if (this.vertices.length >= this.pruneAt) this.prune();
    const { vertices, stage } = this;
    const subproblem = new Subproblem(
      stage,
      vertices.map(({ cost }) => cost),
      0,
      this.precision,
    );
    const weights = vertices.map((_, j) => stage.least.length + j);
    subproblem.program.addRow(weights, this.entries(0), 1, 1);
    for (const [part, column] of stage.state.entries()) {
      subproblem.program.addRow([column, ...weights], [-1, ...this.entries(1 + part)], 0, 0);
    }
    return subproblem;
  }

  private entries(part: number): number[] {
    return this.vertices.map(({ point }) => point[part]);
  }

  /** Keeps the vertices that some vertex's cheapest combination uses. */
  private prune(): void {
    const { vertices } = this;
    const width = 1 + this.stage.state.length;
    const costs = Float64Array.from(vertices, ({ cost }) => cost);
    const program = new LinearProgram(
      costs,
      costs.map(() => 0),
      costs.map(() => Infinity),
      width,
    );
    for (let part = 0; part < width; part++) program.addRow([...vertices.keys()], this.entries(part), 0, 0);
    const used = new Uint8Array(vertices.length);
    for (const j of tourOfStates(vertices.map(({ point }) => point))) {
      if (used[j]) continue;
      this.poll();
      program.shifts.set(vertices[j].point);
      if (optimize(program, 1) !== "optimal" || objective(program) > costs[j] + 1e-12 * Math.abs(costs[j])) used[j] = 1;
      else
        for (const column of program.basis.columns.subarray(0, program.basis.size))
          if (program.values[column] > 0) used[column] = 1;
    }
    this.vertices = vertices.filter((_, j) => used[j]);
    this.pruneAt = 16 + Math.ceil(1.3 * this.vertices.length);
    this.spent += program.work;
  }
}

/** A state or a direction, scaled to length 1, and a cost that suffices from there on. */
export interface Vertex {
  readonly point: Float64Array;
  readonly cost: number;
}

/** Of two states this close only the cheaper is kept, as the secant through them would be too steep to compute with. */
const SAME: number = 1e-10;

interface ChainPoint {
  readonly vertex: Vertex;
  readonly x: number;
  readonly y: number;
  /** Of the secant from the vertex before. */
  slope: number;
}

/**
 * The hull of vertices whose state is one number, some of which are not directions: the vertices that span it, and its
 * faces. A wall is a face that limits the state, slopes · point ≤ 0.
 */
function chordsThrough(vertices: readonly Vertex[]): {
  spanning: Vertex[];
  faces: Float64Array[];
  walls: Float64Array[];
} {
  const cheapest = (sign: number): Vertex | undefined =>
    vertices.filter(({ point }) => point[0] === 0 && point[1] === sign).sort((a, b) => a.cost - b.cost)[0];
  const [left, right] = [cheapest(-1), cheapest(1)];
  const [least, most] = [-(left?.cost ?? Infinity), right?.cost ?? Infinity];
  const sorted = vertices
    .filter(({ point }) => point[0] > 0)
    .map((vertex) => ({ vertex, x: vertex.point[1] / vertex.point[0], y: vertex.cost / vertex.point[0], slope: least }))
    .sort((a, b) => a.x - b.x || a.y - b.y);

  const chain: ChainPoint[] = [];
  for (const link of sorted) {
    const twin = chain.at(-1);
    if (twin && link.x - twin.x <= SAME * (1 + Math.abs(twin.x))) {
      if (link.y >= twin.y) continue;
      chain.pop();
    }
    for (let before = chain.at(-1); before; before = chain.at(-1)) {
      link.slope = (link.y - before.y) / (link.x - before.x);
      if (link.slope > before.slope) break;
      chain.pop();
      link.slope = least;
    }
    if (chain.length === 0 || link.slope < most) chain.push(link);
  }

  // A face is anchored at its end nearer to 0, where its constant loses the fewest digits.
  const face = (slope: number, one: ChainPoint, other: ChainPoint = one): Float64Array => {
    const { x, y } = Math.abs(one.x) < Math.abs(other.x) ? one : other;
    return Float64Array.of(y - slope * x, slope);
  };
  const [first, last] = [chain[0], chain[chain.length - 1]];
  const faces = chain.slice(1).map((link, i) => face(link.slope, link, chain[i]));
  const walls: Float64Array[] = [];
  if (left) faces.push(face(least, first));
  else walls.push(Float64Array.of(first.x, -1));
  if (right) faces.push(face(most, last));
  else walls.push(Float64Array.of(-last.x, 1));
  if (faces.length === 0) faces.push(face(0, first));
  const spanning = [...chain.map(({ vertex }) => vertex), ...[left, right].filter((ray) => ray !== undefined)];
  return { spanning, faces, walls };
}
