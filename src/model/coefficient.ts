/** A random number that a node knows: one component of some ξ_k on its path, or a function of such numbers. */
export type Source =
  | { readonly kind: "xi"; readonly stage: number; readonly index: number; readonly name: string }
  | {
      readonly kind: "function";
      readonly name: string;
      readonly apply: (...values: number[]) => number;
      readonly operands: readonly Coefficient[];
    };

/** constant + Σ factor × source. Being affine in ξ wherever it can be, it shows the solvers where randomness enters. */
export interface Coefficient {
  readonly constant: number;
  readonly factors: ReadonlyMap<Source, number>;
  /** The constant as large + small, where adding them has cost the small one digits, as in hours − M. */
  readonly parts?: readonly [large: number, small: number];
}

/** Of the two parts of a constant, from which on they are kept apart. */
export const LOSSY_RATIO: number = 2 ** 20;

const NO_FACTORS: ReadonlyMap<Source, number> = new Map();

export function fixed(constant: number): Coefficient {
  return { constant, factors: NO_FACTORS };
}

export function fromSource(source: Source): Coefficient {
  return { constant: 0, factors: new Map([[source, 1]]) };
}

export function isFixed(coefficient: Coefficient): boolean {
  return coefficient.factors.size === 0;
}

export function isZero(coefficient: Coefficient): boolean {
  return isFixed(coefficient) && coefficient.constant === 0;
}

export function add(left: Coefficient, right: Coefficient): Coefficient {
  const parts = addParts(left, right);
  const constant = parts.parts ? left.constant + right.constant : netOf(left.constant, right.constant);
  if (isFixed(right)) return { constant, factors: left.factors, ...parts };
  const factors = new Map(left.factors);
  for (const [source, factor] of right.factors) {
    const total = netOf(factors.get(source) ?? 0, factor);
    if (total === 0) factors.delete(source);
    else factors.set(source, total);
  }
  return { constant, factors, ...parts };
}

/** 0.3 − 0.1 − 0.2 is 0. As a cost, the −3e-17 that rounding leaves of it would be a gain without end. */
function netOf(a: number, b: number): number {
  return Math.abs(a + b) < 2 * Number.EPSILON * Math.abs(a) ? 0 : a + b;
}

export function partsOf({ constant, parts }: Coefficient): readonly [large: number, small: number] {
  return parts ?? [constant, 0];
}

function addParts(left: Coefficient, right: Coefficient): Pick<Coefficient, "parts"> {
  const [[a, smallA], [b, smallB]] = [partsOf(left), partsOf(right)];
  const [larger, smaller] = Math.abs(a) < Math.abs(b) ? [b, a] : [a, b];
  const isLossy = Math.abs(larger) > LOSSY_RATIO * Math.abs(smaller);
  const small = smallA + smallB + (isLossy ? smaller : 0);
  return small === 0 ? {} : { parts: [isLossy ? larger : a + b, small] };
}

export function scale(coefficient: Coefficient, by: number): Coefficient {
  if (by === 0) return fixed(0);
  const parts = coefficient.parts && { parts: [coefficient.parts[0] * by, coefficient.parts[1] * by] as const };
  if (isFixed(coefficient)) return { ...fixed(coefficient.constant * by + 0), ...parts };
  const factors = new Map([...coefficient.factors].map(([source, factor]) => [source, factor * by]));
  return { constant: coefficient.constant * by + 0, factors, ...parts };
}

export function multiply(left: Coefficient, right: Coefficient): Coefficient {
  if (isFixed(right)) return scale(left, right.constant);
  if (isFixed(left)) return scale(right, left.constant);
  return derive("product", (a, b) => a * b, [left, right]);
}

/** `apply` of the operands: at once if none is random, and otherwise at each node. */
export function derive(
  name: string,
  apply: (...values: number[]) => number,
  operands: readonly Coefficient[],
): Coefficient {
  if (operands.every(isFixed)) return fixed(apply(...operands.map(({ constant }) => constant)));
  return fromSource({ kind: "function", name, apply, operands });
}

/** Every source that the coefficients rest on, once each, and each after those that it needs. */
export function sourcesOf(coefficients: readonly Coefficient[]): Source[] {
  const found = new Set<Source>();
  const visit = ({ factors }: Coefficient): void => {
    for (const source of factors.keys()) {
      if (found.has(source)) continue;
      if (source.kind === "function") source.operands.forEach(visit);
      found.add(source);
    }
  };
  coefficients.forEach(visit);
  return [...found];
}

/** The coefficient as a formula, for messages. With `staged`, each ξ shows its stage. */
export function spellCoefficient({ constant, factors }: Coefficient, staged: boolean = false): string {
  const terms = [...factors].map(([source, factor]) => spellProduct(spellNumber(factor), spellSource(source, staged)));
  return spellSum(constant === 0 ? terms : [...terms, spellNumber(constant)]);
}

export function spellNumber(value: number): string {
  return String(Number(value.toPrecision(6)));
}

export function spellProduct(factor: string, name: string): string {
  if (factor === "1") return name;
  if (factor === "-1") return `-${name}`;
  return / [+-] /.test(factor) ? `(${factor})*${name}` : `${factor}*${name}`;
}

const MOST_TERMS_SPELLED: number = 6;

export function spellSum(terms: readonly string[]): string {
  const shown = terms.length > MOST_TERMS_SPELLED ? [...terms.slice(0, MOST_TERMS_SPELLED - 1), "…"] : terms;
  return shown.join(" + ").replaceAll("+ -", "- ") || "0";
}

function spellSource(source: Source, staged: boolean, depth: number = 0): string {
  if (source.kind === "xi") return `ξ${staged ? `_${source.stage}` : ""}.${source.name}`;
  const inner =
    depth > 1
      ? ["…"]
      : source.operands.flatMap(({ factors }) =>
          [...factors.keys()].slice(0, 3).map((part) => spellSource(part, staged, depth + 1)),
        );
  return `${source.name}(${inner.slice(0, 3).join(", ")})`;
}
