// A solve starts from the basis of the last, so it takes the fewer pivots the more alike the two are.

/**
 * An order of `size` points of `count` numbers each, in which neighbours are near: by halving them along the number that
 * varies most, each second half run backwards. With one number that is their order by size.
 */
export function shortTour(size: number, count: number, numbers: Float64Array): Int32Array {
  const tour = Int32Array.from({ length: size }, (_, i) => i);
  const spread = (part: Int32Array, n: number): number => {
    let [low, high] = [Infinity, -Infinity];
    for (const i of part) {
      low = Math.min(low, numbers[i * count + n]);
      high = Math.max(high, numbers[i * count + n]);
    }
    return high - low;
  };
  const whole = Array.from({ length: count }, (_, n) => spread(tour, n));

  function arrange(part: Int32Array, signs: readonly number[]): void {
    if (part.length < 2) return;
    const shares = whole.map((full, n) => (full > 0 ? spread(part, n) / full : 0));
    const widest = shares.reduce((best, share, n) => (share > shares[best] ? n : best), 0);
    part.sort((a, b) => signs[widest] * (numbers[a * count + widest] - numbers[b * count + widest]) || a - b);
    arrange(part.subarray(0, part.length >> 1), signs);
    arrange(
      part.subarray(part.length >> 1),
      signs.map((sign, n) => (n === widest ? sign : -sign)),
    );
  }

  if (count > 0) arrange(tour, new Array<number>(count).fill(1));
  return tour;
}

/** The same for states, each of which has its unit first. A direction counts as the state that it leads to from 0. */
export function tourOfStates(points: readonly Float64Array[]): Int32Array {
  const count = (points[0]?.length ?? 1) - 1;
  const numbers = new Float64Array(points.length * count);
  points.forEach((point, i) => {
    for (let n = 0; n < count; n++) numbers[i * count + n] = point[1 + n] / (point[0] || 1);
  });
  return shortTour(points.length, count, numbers);
}
