import { inside } from "../../numerics/open-interval.js";
import { sumOf } from "../../numerics/sums.js";
import type { Quadrature, Rule } from "../quadrature.js";
import { productQuadrature } from "./product.js";

/** P_n(cos θ) and its derivative by θ. */
type Evaluation = readonly [value: number, slope: number];

export function gaussLegendre(): Quadrature {
  return productQuadrature("gauss-legendre", legendreRule);
}

/**
 * Exact to degree 2·count − 1 on (0,1). Newton's method finds the zeros θ of P_n(cos θ); a point is sin²(θ/2), which
 * keeps its digits near 0, and its weight is 1/(dP_n/dθ)².
 */
export function legendreRule(count: number): Rule {
  const points = new Float64Array(count);
  const weights = new Float64Array(count);
  let amplitude = 4 / Math.PI;
  for (let k = 1; k <= count; k++) amplitude *= k / (k + 0.5);
  const evaluate = (angle: number): Evaluation =>
    count * Math.sin(angle) > 40 ? byExpansion(count, angle, amplitude) : byRecurrence(count, angle);
  for (let i = 0; 2 * i < count; i++) {
    let angle = (Math.PI * (i + 0.75)) / (count + 0.5);
    for (let step = 1; Math.abs(step) > 1e-9 * angle; angle -= step) {
      const [value, slope] = evaluate(angle);
      step = value / slope;
    }
    points[i] = 2 * i + 1 === count ? 0.5 : Math.sin(angle / 2) ** 2;
    points[count - 1 - i] = inside(1 - points[i]);
    weights[i] = evaluate(angle)[1] ** -2;
    weights[count - 1 - i] = weights[i];
  }
  const total = sumOf(weights);
  return { dimension: 1, points, weights: weights.map((weight) => weight / total) };
}

/** The three-term recurrence on the differences P_k − P_{k−1}, which lose nothing where cos θ is near 1. */
function byRecurrence(count: number, angle: number): Evaluation {
  const versine = 2 * Math.sin(angle / 2) ** 2;
  let value = 1;
  let difference = 0;
  for (let k = 0; k < count; k++) {
    difference = (k * difference - (2 * k + 1) * versine * value) / (k + 1);
    value += difference;
  }
  return [value, (count * (difference - versine * value)) / Math.sin(angle)];
}

/** Stieltjes's series Σ h_m cos((n + m + ½)θ − (m + ½)π/2)/(2 sin θ)^(m+½): a few terms, whatever n, away from the ends. */
function byExpansion(count: number, angle: number, amplitude: number): Evaluation {
  const twiceSine = 2 * Math.sin(angle);
  const first = amplitude / Math.sqrt(twiceSine);
  let value = 0;
  let slope = 0;
  for (let m = 0.5, term = first; term > 1e-17 * first; m++) {
    const phase = (count + m) * angle - (m * Math.PI) / 2;
    value += term * Math.cos(phase);
    slope -= term * ((count + m) * Math.sin(phase) + (m * Math.cos(phase)) / Math.tan(angle));
    term *= (m * m) / ((m + 0.5) * (count + m + 1) * twiceSine);
  }
  return [value, slope];
}
