// The interior-point loop: Mehrotra's predictor–corrector method from an infeasible start, with primal and dual
// regularization. Each node's barrier is weighted by its probability, so multipliers are conditional, and a node of
// probability 1e-100 is solved as accurately as the root. docs/inside-tree.md has the equations.
import { type Control, uses } from "../control.js";
import { type CostScale, measureCosts } from "../program/cost-scale.js";
import { fallingDirection } from "../program/program.js";
import type { Workspace } from "../storage/workspace.js";
import { type Progress, readProgress, StallWatch } from "./progress.js";
import type { MethodSettings } from "./settings.js";
import { SlopeWatch } from "./slopes.js";
import { evaluatedTerms, evaluateTerms, type PlacedTerm, trustedStep } from "./terms.js";

const MOST_ITERATIONS: number = 600;

// In a nonlinear program a step makes new residuals. If μ falls far below them, the iterate jams at the boundary.
/** The complementarity is raised to this share of what the residuals are worth, by at most this factor a step. */
const WORTH_SHARE: number = 0.1;
const MOST_RAISE: number = 10;
/**
 * The iterate has jammed if a step is shorter than this while the gap is this many times the complementarity.
 * Raising the multipliers then centres it again at a μ that matches the gap.
 */
const JAMMED_STEP: number = 0.2;
const JAMMED_GAP: number = 3;
/** The fraction of the way to the boundary that a very short step goes. Longer ones go further. */
const CAUTIOUS_FRACTION: number = 0.9;

// Among a million nodes some are always about to pass a kink of their cost, and the nearest would cut every step short.
// So a step of a linear program may overshoot their bounds. Their slacks are put back inside, and the next steps remove
// the residuals that this leaves. These four numbers affect the count of iterations, and no answer.
/** A step is lengthened by at most this factor, and to at most this length. */
const MOST_OVERSHOOT: number = 20;
const LONGEST_OVERSHOOT: number = 0.75;
/** While feasible steps are shorter than this, a predictor says little, and plain Newton steps cost a third less. */
const LONG_STEP: number = 0.6;
/** What overshoots a bound is put back with this share of μ. */
const PUT_BACK: number = 0.15;

/** The primal regularization falls with μ, down to this share of the costs. */
const LEAST_REGULARIZATION: number = 1e-24;

/** What decides how the method treats a program. */
interface Traits {
  readonly terms: readonly PlacedTerm[];
  readonly costs: CostScale;
  readonly linear: boolean;
  /** See `readProgress`. */
  readonly scaleFree: boolean;
  /** Whether it has a cone, or a term other than a square. */
  readonly flattens: boolean;
  readonly largestUnit: number;
}

export interface Iterate extends Progress {
  /** The lengths of the primal and the dual step that led to it. */
  readonly steps: readonly number[];
  /** Whether its slope is a true one, and no error of the last step. */
  readonly sliding: boolean;
}

/** Yields the measures of each iterate while the workspace holds it, until the caller has enough or they stall. */
export function* iterates(workspace: Workspace, settings: MethodSettings, control: Control): Generator<Iterate, void> {
  const traits = traitsOf(workspace);
  const { terms, linear } = traits;
  const overshoots = settings.aggressive && linear && uses(control, "overshoot");
  const watch = new StallWatch(settings.patience, traits.largestUnit);
  const slope = new SlopeWatch();
  start(workspace, traits, settings, control);

  /** σμ, the complementarity that the step aims at. While it is 0, the predictor has yet to choose it. */
  let target = 0;
  let steps: number[] = [];
  for (let iteration = 0; ; iteration++) {
    // The residuals, and the factorization of the Newton matrix.
    const progress = factorize(workspace, traits, target);
    slope.observe(progress);
    yield { ...progress, steps, sliding: slope.steady };
    // The start may have no residual by chance, which is no mark to beat.
    if ((iteration > 0 ? watch.stalled(progress) : progress.error === Infinity) || iteration === MOST_ITERATIONS)
      return;
    const { mu, error, dualScale, costScale } = progress;

    // The direction.
    const raises = (!linear || slope.lingers) && iteration > 0 && uses(control, "raised μ");
    const worth = raises ? Math.min(MOST_RAISE, WORTH_SHARE * residualsOverComplementarity(progress)) : 0;
    const raised = mu * Math.max(worth, slope.refines && uses(control, "refinement") ? 1 : 0);
    if (target === 0 && mu > 0) target = predictAndCorrect(workspace, progress, raised, linear, control);
    workspace.run("backSubstitute");

    // The step.
    let [primal, dual] = stepLengths(workspace, settings.stepFraction, linear);
    if (!linear && uses(control, "cautious steps")) {
      const fraction = CAUTIOUS_FRACTION + (settings.stepFraction - CAUTIOUS_FRACTION) * primal;
      [primal, dual] = stepLengths(workspace, fraction, linear);
    }
    const feasibleStep = Math.min(primal, dual);
    if (overshoots && !slope.lingers) [primal, dual] = [overshoot(primal, feasibleStep), overshoot(dual, feasibleStep)];
    if (terms.length > 0) {
      primal = dual = trustedStep(workspace, terms, primal, mu + 0.1 * costScale * Math.min(1, error));
    }
    const gapRatio = 1 + residualsOverComplementarity(progress);
    const jammed = !linear && mu > 0 && feasibleStep < JAMMED_STEP && gapRatio > JAMMED_GAP;
    const recentring = jammed && uses(control, "recentring") ? Math.min(gapRatio, MOST_RAISE) * mu : 0;
    const nextMu = mu + Math.min(primal, dual) * (target - mu) + recentring;
    workspace.set("primalStep", primal);
    workspace.set("dualStep", dual);
    workspace.set("floor", feasibleStep < Math.min(primal, dual) ? PUT_BACK * nextMu : 0);
    workspace.set("recentring", recentring);
    workspace.run("takeStep");
    steps = [primal, dual];

    // The regularization and the target of the next iteration. A fixed primal regularization would hold the iterate back
    // on a slope that is flatter than it.
    const relativeMu = Math.min(1, nextMu / dualScale);
    const fading = uses(control, "fading regularization")
      ? Math.max(LEAST_REGULARIZATION, mu > 0 ? relativeMu : error)
      : 1;
    const { regularization } = settings;
    const softness = (slope.softness * dualScale) / costScale;
    workspace.regularize(Math.min(regularization, fading) * costScale, regularization, dualScale, softness);
    // The variables have to grow along a slope.
    if (slope.lingers) workspace.set("growing", 1);
    const plain = overshoots && iteration > 0 && feasibleStep < LONG_STEP;
    target = plain ? centringAfter(feasibleStep, progress) * nextMu : 0;
  }
}

function traitsOf(workspace: Workspace): Traits {
  const program = workspace.stages.map((stage) => stage.program);
  const terms = evaluatedTerms(workspace);
  return {
    terms,
    costs: measureCosts(program),
    linear: workspace.stages[0].layout.pattern.linear,
    flattens: terms.length > 0 || program.some(({ cones, rotatedCones }) => cones.length > 0 || rotatedCones),
    largestUnit: program
      .flatMap(({ columns }) => columns)
      .reduce((most, { unit, watched }) => (watched ? Math.max(most, unit) : most), 0),
    scaleFree: program.some((stage) => stage.terms.some((term) => fallingDirection(term) !== 0)),
  };
}

/** An exponential's argument has found its level once a Newton step would move it by less than this. */
const SETTLED_EXPONENT: number = 2;
const MOST_LEVELLINGS: number = 20;
/** Beyond this the square of an exponential leaves the range of a double. */
const LARGEST_EXPONENT: number = 450;

/**
 * Puts every variable a margin inside its bounds, and all complementarity products at the size of the costs. Newton's
 * method lowers the argument of an exponential by only 1 an iteration, so each first finds its level: it moves, at all
 * nodes alike, by the mean of the Newton step from there.
 */
function start(workspace: Workspace, traits: Traits, settings: MethodSettings, control: Control): void {
  const { margin, regularization } = settings;
  const startAt = (scale: number): void => {
    workspace.set("margin", margin);
    workspace.set("target", margin ** 2 * scale);
    workspace.regularize(regularization * scale, regularization, scale);
    workspace.run("start");
  };
  // Far out, a logarithm or a cone is flatter than a fixed regularization. Without those, that is what keeps variables from
  // drifting off along directions that cost nothing, until the pivots are lost in rounding.
  workspace.set("growing", settings.aggressive && traits.flattens ? 1 : 0);
  startAt(traits.costs.usual);
  if (!traits.scaleFree) return;
  const exponents = traits.terms
    .filter((term) => term.function.kind === "exp" && uses(control, "exponential start"))
    .map(({ stage, variables: [variable] }) => ({ stage, variable, level: 0, move: Infinity }));
  for (let round = 0; ; round++) {
    const { dualScale } = factorize(workspace, traits, 0);
    startAt(dualScale);
    if (exponents.length === 0 || round === MOST_LEVELLINGS) return;
    factorize(workspace, traits, 0);
    workspace.run("backSubstitute");
    const moves = exponents.map(({ stage, variable }) => workspace.mean(stage, (view) => view.step(variable)) || 0);
    const settled = moves.every((move) => Math.abs(move) <= SETTLED_EXPONENT);
    for (const [i, exponent] of settled ? [] : exponents.entries()) {
      // A rise that the costs ask for overshoots exponentially. One that the constraints force is asked for again.
      const forced = moves[i] < SETTLED_EXPONENT || moves[i] > 0.5 * exponent.move;
      const level = exponent.level + (forced ? moves[i] : Math.log1p(moves[i]));
      exponent.level = Math.max(-LARGEST_EXPONENT, Math.min(LARGEST_EXPONENT, level));
      exponent.move = moves[i];
      workspace.setStart(exponent.stage, exponent.variable, exponent.level);
    }
    startAt(dualScale);
    if (settled) return;
  }
}

/** Measures the iterate, and factorizes, and eliminates from the right-hand side of the step towards `target`. */
function factorize(workspace: Workspace, { terms, costs, scaleFree }: Traits, target: number): Progress {
  evaluateTerms(workspace, terms);
  workspace.set("target", target);
  workspace.set("correction", 0);
  workspace.run("factorize");
  return readProgress(workspace, costs, scaleFree);
}

/** Takes the affine step, and sets up the corrector for Mehrotra's target σμ with σ = (μ_affine / μ)³, but at least `least`. */
function predictAndCorrect(
  workspace: Workspace,
  { mu, complementarity }: Progress,
  least: number,
  linear: boolean,
  control: Control,
): number {
  workspace.run("affineStep");
  const [primal, dual] = stepLengths(workspace, 1, linear);
  const [change, joint] = [workspace.total("primalChange"), workspace.total("jointChange")];
  // Σ (s + primal × ds)(z + dual × dz) over Σ s z, given that z ds + s dz = −s z.
  const affineShare = 1 - dual + ((primal - dual) * change + primal * dual * joint) / complementarity;
  const mehrotra = mu * Math.min(1, Math.max(affineShare, 0)) ** 3;
  const target = Math.max(mehrotra, least);
  workspace.set("target", target);
  // The second-order term is that of a full step to μ = 0. It misleads if only a short one can be taken, or μ is held.
  const share = Math.min(1, 3 * Math.min(primal, dual)) * (least > mehrotra ? Math.max(0, 1 - target / mu) ** 2 : 1);
  workspace.set("correction", uses(control, "damped corrector") ? share : 1);
  workspace.run("forwardSubstitute");
  return target;
}

/** The primal and the dual step that go `fraction` of the way to the nearest bound. Only in a linear program can they differ. */
function stepLengths(workspace: Workspace, fraction: number, linear: boolean): number[] {
  const ratios = [workspace.peak("primalRatio"), workspace.peak("dualRatio")];
  return ratios.map((ratio) => Math.min(1, fraction / (linear ? ratio : Math.max(...ratios))));
}

/** The step to take for one that stays inside the bounds; `feasibleStep` is the shorter of the primal and the dual such step. */
function overshoot(step: number, feasibleStep: number): number {
  return Math.max(step, Math.min(LONGEST_OVERSHOOT, MOST_OVERSHOOT * feasibleStep));
}

/** The centring parameter σ of a plain Newton step: the shorter the last feasible step, the larger. */
function centringAfter(feasibleStep: number, progress: Progress): number {
  // The overshot nodes would jam at a μ far below what their residuals are worth.
  const held = Math.min(1, residualsOverComplementarity(progress));
  return Math.max(Math.min(0.9, 0.25 - 0.2 * Math.log10(feasibleStep)), held);
}

/** The gap is the complementarity plus what the residuals are worth. This is the second over the first. */
function residualsOverComplementarity({ lower, upper, complementarity }: Progress): number {
  return (upper - lower - complementarity) / complementarity;
}
