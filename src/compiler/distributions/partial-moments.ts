// The moments of a distribution below a point. Expected shortfalls and the moments of a censored law follow from them.

import { normalCdf } from '../../math/special.ts';
import { type Compiled, compile } from '../emit/javascript.ts';
import { variable } from '../graph.ts';
import type { Distribution } from './distribution.ts';

/** E((x − X)⁺) and E((x − X)⁺²). */
export type Shortfalls = (x: number, ...args: number[]) => [first: number, second: number];

/**
 * In Pearson's and Ord's families, E(X − μ; X ≤ x) = −v(x) f(x) for a v of the second degree (Diaconis and Zabell, 1991).
 * These are the coefficients of x − μ and of its square in v. The variance settles the constant.
 */
const KERNELS: Record<string, (...args: number[]) => [slope: number, curvature: number]> = {
  normal: () => [0, 0],
  student: (df) => [0, 1 / (df - 1)],
  uniform: () => [0, -1 / 2],
  exponential: (rate) => [1 / rate, 0],
  gamma: (_, rate) => [1 / rate, 0],
  invgamma: (shape, scale) => [(2 * scale) / (shape - 1) ** 2, 1 / (shape - 1)],
  beta: (a, b, lower, upper) => [((upper - lower) * (b - a)) / (a + b) ** 2, -1 / (a + b)],
  bernoulli: (p) => [-p, 0],
  binomial: (_, p) => [-p, 0],
  poisson: () => [0, 0],
  negbin: (mean, size) => [mean / size, 0],
};

/** E(X; X ≤ x) and E(X²; X ≤ x) of the others. */
const RAW: Record<string, (x: number, ...args: number[]) => number[]> = {
  lognormal: (x, meanlog, sdlog) =>
    [1, 2].map(
      (k) => Math.exp(k * meanlog + (k * sdlog) ** 2 / 2) * normalCdf((Math.log(x) - meanlog) / sdlog - k * sdlog),
    ),
  halfnormal(x, scale) {
    const mean = scale * Math.sqrt(2 / Math.PI);
    const fall = Math.exp(-((x / scale) ** 2) / 2);
    return [mean * (1 - fall), scale ** 2 * (2 * normalCdf(x / scale) - 1) - x * mean * fall];
  },
  halfcauchy: (x, scale) => [
    (scale / Math.PI) * Math.log1p((x / scale) ** 2),
    ((2 * scale) / Math.PI) * (x - scale * Math.atan(x / scale)),
  ],
};

/** For a plain distribution. Where its variance is infinite they may be NaN. */
export function shortfallsOf(name: string, distribution: Distribution): Shortfalls {
  const { support, cdf, moments, logDensity } = distribution;
  const names = Object.keys(distribution.arguments);
  const out = new Float64Array(1);
  let logDensityAt: Compiled | undefined;
  return (x, ...args) => {
    const endAt = (end: number | string): number => (typeof end === 'number' ? end : args[names.indexOf(end)]);
    if (x <= endAt(support.lower)) return [0, 0];
    const [mean, variance] = moments(...args);
    if (x >= endAt(support.upper)) return [x - mean, (x - mean) ** 2 + variance];
    const point = support.whole ? Math.floor(x) : x;
    const F = cdf(point, ...args);
    if (name in RAW) {
      const [first, second] = RAW[name](x, ...args);
      return [x * F - first, x * x * F - 2 * x * first + second];
    }
    logDensityAt ??= compile([logDensity(variable('x'), ...names.map(variable))], [['x'], names]);
    const [slope, curvature] = KERNELS[name](...args);
    const gap = point - mean;
    const kernel = variance * (1 - curvature) + gap * (slope + gap * curvature);
    const first = -kernel * Math.exp(logDensityAt(out, [point], args)[0]);
    const second = variance * F + (first * (gap + slope + (support.whole ? 1 : 0))) / (1 - curvature);
    return [(x - mean) * F - first, (x - mean) ** 2 * F - 2 * (x - mean) * first + second];
  };
}
