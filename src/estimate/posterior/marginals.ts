// The mixture of marginals that were found at draws of the parameters, with its Monte Carlo errors.
//
// The draws are two stratified samples, one after the other, so the differences within strata give the errors.

import type { Marginal } from '../../inference/results.ts';
import { normalCdf, normalQuantile } from '../../math/special.ts';
import { mean, range, variance } from '../../math/vector.ts';

/** A law that is not normal is known by its quantiles at these normal scores, and is linear in the score between them. */
const SCORES = [-2.6, -1.9, -1.1, 0, 1.1, 1.9, 2.6];

/** The normal scores at which a simulated marginal must give quantiles, for a mixture's at these probabilities. */
export function scoresFor(probabilities: readonly number[]): number[] {
  const beyond = probabilities.map(normalQuantile).filter((z) => Math.abs(z) > Math.max(...SCORES));
  return [...new Set([...SCORES, ...beyond])].sort((a, b) => a - b);
}

/** The error of the mean of one value for each draw. `ess` is that of the posterior from which they were taken. */
export function errorOf(values: Float64Array, ess: number): number {
  const strata = values.length / 2;
  let squares = 0;
  for (let s = 0; s < strata; s++) squares += (values[s] - values[strata + s]) ** 2;
  return Math.sqrt(squares / values.length ** 2 + variance(values) / ess);
}

/** The normal score of x under one draw's law at time t. */
export function scoreOf({ mean, sd, quantiles }: Marginal, scores: readonly number[], t: number, x: number): number {
  if (scores.length === 0) return sd[t] > 0 ? (x - mean[t]) / sd[t] : x < mean[t] ? -Infinity : Infinity;
  let k = 1;
  while (k < scores.length - 1 && x >= quantiles[k][t]) k++;
  const from = quantiles[k - 1][t];
  const width = quantiles[k][t] - from;
  if (!(width > 0)) return x < from ? -Infinity : Infinity;
  return scores[k - 1] + ((scores[k] - scores[k - 1]) * (x - from)) / width;
}

/** Where an increasing function crosses p, to within `tolerance` of p or of `step`: the Illinois method, from a guess. */
function crossing(cdf: (x: number) => number, p: number, guess: number, step: number, tolerance: number): number {
  let x = guess;
  let gap = cdf(x) - p;
  let other = x;
  let otherGap = gap;
  for (let stride = step; gap * otherGap > 0 && stride < Infinity; stride *= 2) {
    other = x;
    otherGap = gap;
    x -= Math.sign(gap) * stride;
    gap = cdf(x) - p;
  }
  for (let turn = 0; turn < 60 && Math.abs(gap) > tolerance && Math.abs(x - other) > 1e-4 * step; turn++) {
    const next = x - (gap * (x - other)) / (gap - otherGap);
    const nextGap = cdf(next) - p;
    if (nextGap * gap < 0) other = x;
    otherGap = nextGap * gap < 0 ? gap : otherGap / 2;
    x = next;
    gap = nextGap;
  }
  return x;
}

/** A quantile's error comes from the mixture's mean density within this many sds of it. */
const DENSITY_WIDTH = 0.2;

/** `parts` have quantiles at `scores`. With no scores they are normal. */
export async function mixed(
  parts: readonly Marginal[],
  scores: readonly number[],
  probabilities: readonly number[],
  ess: number,
  pause: () => Promise<void>,
): Promise<Required<Marginal>> {
  const { length } = parts[0].mean;
  const [found, errors] = range(2).map(() => {
    const [centre, sd, ...quantiles] = range(2 + probabilities.length).map(() => new Float64Array(length));
    return { mean: centre, sd, quantiles };
  });
  const guesses = probabilities.map(normalQuantile);
  const values = new Float64Array(parts.length);
  const averaged = (value: (part: Marginal) => number): number => {
    for (let k = 0; k < parts.length; k++) values[k] = value(parts[k]);
    return mean(values);
  };
  for (let t = 0; t < length; t++) {
    if (t % 256 === 0) await pause();
    const origin = parts[0].mean[t];
    const centre = origin + averaged((part) => part.mean[t] - origin);
    found.mean[t] = centre;
    errors.mean[t] = errorOf(values, ess);
    const sd = Math.sqrt(averaged((part) => part.sd[t] ** 2 + (part.mean[t] - centre) ** 2));
    found.sd[t] = sd;
    errors.sd[t] = sd && errorOf(values, ess) / (2 * sd);
    const cdf = (x: number): number =>
      averaged((part) => normalCdf(Math.max(Math.min(scoreOf(part, scores, t, x), 9), -9)));
    for (const [k, p] of probabilities.entries()) {
      if (!(sd > 1e-12 * Math.abs(centre) && sd < Infinity)) {
        found.quantiles[k][t] = centre + guesses[k] * sd;
        errors.quantiles[k][t] = 0 * sd;
        continue;
      }
      const x = crossing(cdf, p, centre + guesses[k] * sd, sd / 8, 2e-4 * Math.min(p, 1 - p));
      const shareError = errorOf(values, ess);
      const width = DENSITY_WIDTH * sd;
      found.quantiles[k][t] = x;
      errors.quantiles[k][t] = shareError && (2 * width * shareError) / (cdf(x + width) - cdf(x - width));
    }
  }
  return { ...found, errors };
}
