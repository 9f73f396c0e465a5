// Looks for a ray along which a feasible program improves for ever. The recession program minimizes the linear costs
// over the directions that no constraint and no term ever stops, within a box (Rockafellar's recession cone). An
// interior-point method ends inside the set of optima, so its solution also shows all that a direction without cost moves.
import { pathTo, type Tree } from "../../../tree/tree.js";
import type { Place } from "../../reasons.js";
import type { Control } from "../control.js";
import { iterates } from "../method/iterations.js";
import { METHOD_SETTINGS } from "../method/settings.js";
import { ROUNDING } from "../method/slopes.js";
import { hasSmallWeights, withRaisedWeights } from "../method/small-weights.js";
import { fixImplied } from "../presolve/implied-fixing.js";
import { simplifyRows } from "../presolve/presolve.js";
import { measureCosts } from "../program/cost-scale.js";
import { at, combine, type Datum, everywhere, periodOf } from "../program/datum.js";
import { type Column, isLinear, type ProgramStage, type TreeProgram, termsOf } from "../program/program.js";
import { withUnits } from "../program/units.js";
import type { NodeView } from "../storage/node-view.js";
import { Workspace } from "../storage/workspace.js";
import { withoutLoosenedRows } from "./free-directions.js";

/** A straight direction that improves for ever; or else, if there is more to look at, a program with fewer rows. */
interface RaySearch {
  readonly ray?: Ray;
  readonly relaxed?: TreeProgram;
}

/** The residuals and the complementarity that a direction is found to, and those that will do if it stalls. */
const WANTED: number = 1e-12;
const ENOUGH: number = 1e-9;
/** A gain below this share of the costs is taken for rounding error. */
const THINNEST_GAIN: number = 4 * ROUNDING;
/** An iterate below this share of what a direction would keep it at has collapsed to 0. */
const COLLAPSED: number = 1e-5;
/** μ is taken to be at least the largest complementarity product over this, since unlikely nodes converge last. */
const LAG: number = 1e3;
/** Coefficients of up to this many units are left out of the magnification, or any long horizon would have a huge one. */
const ORDINARY: number = 10;

export function findRay(
  program: TreeProgram,
  tree: Tree,
  falling: readonly Falling[],
  control: Control,
): Ray | "none" | "unknown" {
  control.log?.("Looking for a direction that improves for ever.");
  // Each round can free one more link of a chain such as x² ≤ y, y² ≤ z.
  const curvedRows = program.flatMap(({ equations }) => equations.filter(({ terms }) => terms.length > 0)).length;
  let relaxed: TreeProgram | undefined = withoutLooseSides(program);
  for (let round = 0; relaxed && round <= curvedRows; round++) {
    const found = search(relaxed, tree, falling, control);
    if (!found) return "unknown";
    if (found.ray) return found.ray;
    relaxed = found.relaxed;
  }
  return relaxed ? "unknown" : "none";
}

/** A direction knows no sides. In the unit of a loose one, it could cross its row as if by rounding. */
function withoutLooseSides(program: TreeProgram): TreeProgram {
  if (!program.some(({ equations }) => equations.some(({ loose }) => loose))) return program;
  return withUnits(
    program.map((stage) => {
      const columns = [...stage.columns];
      const equations = stage.equations.map((equation) => {
        const { loose, slack } = equation;
        if (loose && slack !== undefined && columns[slack].upper !== Infinity)
          columns[slack] = { ...columns[slack], upper: 0 };
        return loose ? { ...equation, side: 0 } : equation;
      });
      return { ...stage, columns, equations };
    }),
  );
}

function search(
  program: TreeProgram,
  tree: Tree,
  falling: readonly Falling[],
  control: Control,
): RaySearch | undefined {
  const boxed = program.map((stage, k) =>
    recessionStage(
      stage,
      falling.filter((each) => each.stage === k),
    ),
  );
  // A bounded norm holds its cone at the apex, where the method is at its worst. Only terms can lead to an impasse.
  const directions = isLinear(boxed) ? boxed : (fixImplied(boxed, control.shouldStop) as TreeProgram);
  const variants = hasSmallWeights(directions) ? [directions, withRaisedWeights(directions)] : [directions];
  const { least, usual } = measureCosts(directions);
  const magnification = magnificationOf(program);
  for (const settings of METHOD_SETTINGS) {
    for (const variant of variants) {
      const found = Workspace.lend(simplifyRows(variant), control.shouldStop, (workspace) => {
        let result: RaySearch | undefined;
        for (const { primalError, dualError, mu: mean, error, lower, upper } of iterates(
          workspace,
          settings,
          control,
        )) {
          // A gain that the bracket leaves in no doubt needs no more accuracy, which cones may not allow.
          const plain =
            primalError <= ENOUGH &&
            upper < -MOVE * least &&
            upper - lower < -MOVE * upper &&
            gainAt(workspace, Math.max(MOVE * least, mean / MOVE));
          if (plain) return { ray: beginning(workspace, tree, plain) };
          if (error === Infinity || Math.max(primalError, mean / least) > ENOUGH) continue;
          // Where 0 is the only direction, the multipliers grow, and with them the noise in the dual residual. Any other
          // direction would keep the iterate at about μ over that residual, at the least.
          if (largestMove(workspace) * Math.max(dualError, ENOUGH) * least < COLLAPSED * mean) return {};
          const mu = Math.max(mean, worstProduct(workspace) / LAG);
          const accuracy = Math.max(primalError, dualError, mu / least);
          if (accuracy > ENOUGH) continue;
          const gain = gainAt(
            workspace,
            Math.max(Math.min(ENOUGH * least, Math.max(THINNEST_GAIN, 4 * dualError) * usual), mu / MOVE),
          );
          const witness = gain ?? fallAt(workspace, falling);
          const relaxed = witness ? undefined : withoutLoosenedRows(program, workspace, MOVE);
          // A variable that has to end at 0 can still be well above it while the residuals are merely enough.
          const sure = accuracy <= 100 * WANTED && (gain || (mu / least) * magnification <= ENOUGH);
          if (!witness && !relaxed) result = {};
          else result = sure ? { ray: witness && beginning(workspace, tree, witness), relaxed } : undefined;
          // A direction that seems to cost nothing may still gain a little, which shows once μ is below that gain.
          if (result && accuracy <= WANTED && (witness || relaxed || mu / MOVE <= THINNEST_GAIN * least)) break;
        }
        return result;
      });
      if (found) return found;
    }
  }
  return undefined;
}

/** Roughly the most by which the coefficients of extreme nodes magnify a move on its way to a leaf, in units. */
function magnificationOf(program: TreeProgram): number {
  return program.reduce((magnification, { equations, columns }, k) => {
    const sizes = equations.flatMap(({ own, parent, unit }) => [
      ...own.map(([j, coefficient]) => (largestOf(coefficient) * columns[j].unit) / unit),
      ...parent.map(([j, coefficient]) => (largestOf(coefficient) * program[k - 1].columns[j].unit) / unit),
    ]);
    return magnification * sizes.reduce((most, size) => (size > ORDINARY ? Math.max(most, size) : most), 1);
  }, 1);
}

function largestOf(datum: Datum): number {
  let largest = 0;
  for (let node = 0; node < periodOf(datum); node++) largest = Math.max(largest, Math.abs(at(datum, node)));
  return largest;
}

/** Where a direction begins, and the variable that it moves most there. */
export interface Ray extends Place {
  readonly variable: number;
}

/** An argument of a term that falls for ever as it moves in `direction`, at the nodes where that is not 0. */
export interface Falling {
  readonly stage: number;
  /** The term's place in the stage's `termsOf`. */
  readonly term: number;
  readonly name: string;
  readonly variable: number;
  readonly direction: Datum;
  /** Positive at the nodes where the objective gains from the fall. */
  readonly matters: Datum;
}

/** A direction moves a variable if by this share of the box. */
const MOVE: number = 1e-5;

function recessionStage(stage: ProgramStage, falling: readonly Falling[]): ProgramStage {
  const columns = stage.columns.map(
    (column): Column => ({
      ...column,
      lower: column.lower === -Infinity ? -column.unit : 0,
      upper: column.upper === Infinity ? column.unit : 0,
    }),
  );
  termsOf(stage).forEach(({ variables, weight }, term) => {
    for (const j of variables) {
      const direction = falling.find((each) => each.term === term && each.variable === j)?.direction ?? 0;
      const stopped = (bound: Datum): Datum => {
        const along = combine(bound, direction, (b, d) => (b * d > 0 ? b : 0));
        if (bound === 0 || everywhere(weight, 0, (w) => w > 0)) return bound === 0 ? 0 : along;
        const unweighted = combine(bound, weight, (b, w) => (w > 0 ? 0 : b));
        return combine(along, unweighted, (a, b) => a || b);
      };
      columns[j] = { ...columns[j], lower: stopped(columns[j].lower), upper: stopped(columns[j].upper) };
    }
  });
  // The slack of a curved row becomes a plain variable, whose move the presolve cannot hide.
  const equations = stage.equations.map((equation) => ({
    ...equation,
    terms: [],
    side: 0,
    slack: equation.terms.length > 0 ? undefined : equation.slack,
  }));
  return { ...stage, columns, equations, terms: [], constant: 0 };
}

/** The direction's component, as a share of the box. */
function moveOf(workspace: Workspace, k: number, j: number, view: NodeView): number {
  return view.value(j) / workspace.stages[k].program.columns[j].unit;
}

function firstNode(workspace: Workspace, stage: number, test: (view: NodeView) => boolean): Place[] {
  const found: Place[] = [];
  workspace.visit(stage, (view) => {
    if (found.length === 0 && test(view)) found.push({ stage, node: view.node });
  });
  return found;
}

/** The largest complementarity product of a bound. The mean can be small long before those of unlikely nodes are. */
function worstProduct(workspace: Workspace): number {
  let worst = 0;
  for (const [k, { layout }] of workspace.stages.entries()) {
    const bounds = layout.pattern.cones.flatMap(({ variables }, c) => (variables.length === 1 ? [c] : []));
    workspace.visit(k, (view) => {
      for (const c of bounds) worst = Math.max(worst, view.coneSlack(c) * view.coneMultiplier(c));
    });
  }
  return worst;
}

/** The largest component of the direction, as a share of the box. */
function largestMove(workspace: Workspace): number {
  let largest = 0;
  for (const [k, { program }] of workspace.stages.entries()) {
    workspace.visit(k, (view) => {
      for (const j of program.columns.keys()) largest = Math.max(largest, Math.abs(moveOf(workspace, k, j, view)));
    });
  }
  return largest;
}

/** A node where only the box ends a gain. Its multiplier is conditional, so this finds the gain of an unlikely subtree. */
function gainAt(workspace: Workspace, leastGain: number): Place | undefined {
  return workspace.stages.flatMap(({ layout, program }, k) =>
    firstNode(workspace, k, (view) =>
      layout.pattern.cones.some(({ variables, sign }, c) => {
        const { lower, upper, unit } = program.columns[variables[0]];
        const gain = view.coneMultiplier(c) * unit;
        return variables.length === 1 && gain > leastGain && at(sign > 0 ? lower : upper, view.node) !== 0;
      }),
    ),
  )[0];
}

function fallAt(workspace: Workspace, falling: readonly Falling[]): Place | undefined {
  return falling.flatMap(({ stage, variable, direction, matters }) =>
    firstNode(
      workspace,
      stage,
      (view) =>
        at(matters, view.node) > 0 && at(direction, view.node) * moveOf(workspace, stage, variable, view) > MOVE,
    ),
  )[0];
}

/** The first node on the way to `witness` at which a decision moves. */
function beginning(workspace: Workspace, tree: Tree, witness: Place): Ray {
  const rays = pathTo(tree, witness.stage, witness.node).flatMap((node, stage) => {
    const view = workspace.view(stage, node);
    const moves = workspace.stages[stage].program.columns.map(({ watched }, j) =>
      watched ? Math.abs(moveOf(workspace, stage, j, view)) : 0,
    );
    const most = moves.reduce((a, b) => Math.max(a, b), 0);
    return most > MOVE ? [{ stage, node, variable: moves.indexOf(most) }] : [];
  });
  return rays[0] ?? { ...witness, variable: 0 };
}
