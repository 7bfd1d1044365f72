// The shape k of the weights' upper tail. They have a variance only if k < ½; above 0.7, averages settle too slowly to
// trust (Vehtari, Simpson, Gelman, Yao and Gabry's diagnostic, with Zhang and Stephens's estimator).

import { Ranked } from '../../math/ranks.ts';
import { dot, sum, tabulate } from '../../math/vector.ts';
import type { Context } from '../../runtime/context.ts';

export const HEAVY_TAIL = 0.7;

export function warnOfTail(paretoK: number, context: Context): void {
  if (paretoK > HEAVY_TAIL) {
    context.warn(
      `The importance weights have a heavy tail (Pareto k is ${paretoK.toFixed(2)}), so the Monte Carlo error may be larger than reported. Use more draws, and compare seeds.`,
    );
  }
}

/** The generalised Pareto shape of the largest weights. It is 0 where they are too few or too even to have a tail. */
export function paretoShape(logWeights: Float64Array): number {
  const { length } = logWeights;
  const ranked = new Ranked(logWeights);
  const count = Math.floor(Math.min(length / 5, 3 * Math.sqrt(length)));
  const threshold = ranked.at(length - count - 1);
  const top = ranked.at(length - 1);
  // Where no weight is even four times the median, a shape would describe only the bumps of a narrow distribution.
  if (count < 5 || !(top - ranked.at(length >> 1) > Math.log(4) && top > threshold)) return 0;
  const excess = tabulate(count, (i) => Math.exp(ranked.at(length - count + i) - top) - Math.exp(threshold - top));
  const quartile = excess[Math.floor(count / 4 - 0.5)] || Number.MIN_VALUE ** 0.5;
  const shapeAt = (b: number): number => excess.reduce((total, x) => total + Math.log1p(-b * x), 0) / count;
  const size = 30 + Math.floor(Math.sqrt(count));
  const grid = tabulate(size, (j) => 1 / excess[count - 1] + (1 - Math.sqrt(size / (j + 0.5))) / (3 * quartile));
  const profile = grid.map((b) => {
    const k = shapeAt(b);
    return count * (Math.log(-b / k) - k - 1);
  });
  const highest = Math.max(...profile);
  const weights = profile.map((value) => Math.exp(value - highest));
  // A weak prior pulls a short tail's estimate towards ½.
  return (count * shapeAt(dot(grid, weights) / sum(weights)) + 5) / (count + 10);
}
