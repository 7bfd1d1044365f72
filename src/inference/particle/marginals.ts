// The moments and quantiles of weighted particles, pooled over independent filters, whose spread gives the errors.

import { dot, sum } from '../../math/vector.ts';
import { quantileError, shareError } from '../monte-carlo.ts';
import type { Marginal } from '../results.ts';
import { unknownMarginal } from '../scores.ts';

/** One quantity at one time, with an array for each filter. */
export interface Weighted {
  readonly values: readonly Float64Array[];
  readonly weights: readonly Float64Array[];
}

/** The mean, the sd and each quantile; and their Monte Carlo errors. */
export interface Summary {
  readonly estimates: number[];
  readonly errors: number[];
}

/** The error of Σ parts / Σ weights, from the filters' residuals about it. */
export function ratioError(parts: readonly number[], weights: readonly number[]): number {
  const total = sum(weights);
  const ratio = sum(parts) / total;
  const count = weights.filter(Boolean).length;
  const squares = sum(parts.map((part, f) => (part - ratio * weights[f]) ** 2));
  return Math.sqrt((squares * count) / (count - 1)) / total;
}

/**
 * The errors that the weighted sums behind a mean and a variance would have if the particles were independent. The spread
 * of a few filters can fall below these by chance, and the true error seldom does.
 */
function independentErrors(
  { values, weights }: Weighted,
  mean: number,
  variance: number,
  variances?: Weighted['values'],
): number[] {
  let first = 0;
  let second = 0;
  for (const [f, own] of values.entries()) {
    const w = weights[f];
    const spread = variances?.[f];
    for (let i = 0; i < own.length; i++) {
      if (w[i] === 0) continue;
      const x = own[i] - mean;
      first += (w[i] * x) ** 2;
      second += (w[i] * (x * x - variance + (spread ? spread[i] : 0))) ** 2;
    }
  }
  return [Math.sqrt(first), Math.sqrt(second)];
}

/** With `variances`, the values are the means of laws, and the moments are those of their mixture. */
export function momentsOf({ values, weights }: Weighted, variances?: readonly Float64Array[]): Summary {
  const alive = weights.findIndex((own) => own.some(Boolean));
  const origin = values[alive]?.[weights[alive].findIndex(Boolean)];
  const [totals, firsts, seconds]: number[][] = [[], [], []];
  for (const [f, own] of values.entries()) {
    const w = weights[f];
    const spread = variances?.[f];
    let total = 0;
    let first = 0;
    let second = 0;
    for (let i = 0; i < own.length; i++) {
      if (w[i] === 0) continue;
      const x = own[i] - origin;
      total += w[i];
      first += w[i] * x;
      second += w[i] * (spread ? x * x + spread[i] : x * x);
    }
    totals.push(total);
    firsts.push(first);
    seconds.push(second);
  }
  const shift = sum(firsts) / sum(totals);
  const sd = Math.sqrt(Math.max(sum(seconds) / sum(totals) - shift ** 2, 0));
  const squares = seconds.map((second, f) => second - 2 * shift * firsts[f]);
  const floors = independentErrors({ values, weights }, origin + shift, sd ** 2, variances);
  const errorOf = (parts: number[], k: number): number => Math.max(ratioError(parts, totals), floors[k] / sum(totals));
  return { estimates: [origin + shift, sd], errors: [errorOf(firsts, 0), sd && errorOf(squares, 1) / (2 * sd)] };
}

/** Particles are put in so many bins over so many sds either side of their mean, so that a quantile sorts only one bin. */
const BINS = 512;
const REACH = 4;

function quantilesOf(
  { values, weights }: Weighted,
  probabilities: readonly number[],
  mean: number,
  sd: number,
): Summary {
  const size = values[0].length;
  const last = new Int32Array(BINS).fill(-1);
  const before = new Int32Array(values.length * size);
  const squares = sum(weights.map((w) => dot(w, w)));
  const scale = BINS / (2 * REACH * sd);
  // For each filter, the weight up to the end of each bin.
  const running = values.map((own, f) => {
    const w = weights[f];
    const bins = new Float64Array(BINS);
    for (let i = 0; i < size; i++) {
      if (w[i] === 0) continue;
      const bin = Math.min(Math.max((own[i] - mean) * scale + BINS / 2, 0), BINS - 1) | 0;
      bins[bin] += w[i];
      before[f * size + i] = last[bin];
      last[bin] = f * size + i;
    }
    for (let bin = 1; bin < BINS; bin++) bins[bin] += bins[bin - 1];
    return bins;
  });
  const upTo = (bin: number): number[] => running.map((bins) => bins[bin] ?? 0);
  const totals = upTo(BINS - 1);
  const binOf = (p: number): number => {
    let bin = -1;
    for (let step = BINS / 2; step >= 1; step /= 2) if (sum(upTo(bin + step)) < p * sum(totals)) bin += step;
    return bin + 1;
  };
  const sorted = new Map<number, [value: number, weight: number][]>();
  function quantile(p: number): number {
    const bin = binOf(p);
    if (!sorted.has(bin)) {
      // Equal values are merged, since a count has few.
      const merged = new Map<number, number>();
      for (let k = last[bin]; k >= 0; k = before[k]) {
        const f = Math.floor(k / size);
        const value = values[f][k - f * size];
        merged.set(value, (merged.get(value) ?? 0) + weights[f][k - f * size]);
      }
      sorted.set(
        bin,
        [...merged].sort((a, b) => a[0] - b[0]),
      );
    }
    const members = sorted.get(bin) ?? [];
    let left = p * sum(totals) - sum(upTo(bin - 1));
    for (const [value, weight] of members) {
      left -= weight;
      if (left <= 0) return value;
    }
    return members.at(-1)?.[0] ?? Number.NaN;
  }
  return {
    estimates: probabilities.map(quantile),
    errors: probabilities.map((p) => {
      const shares = [0, 1].map((back) => ratioError(upTo(binOf(p) - back), totals));
      return quantileError(quantile, p, Math.max(...shares, shareError(p, sum(totals) ** 2 / squares)));
    }),
  };
}

export function summaryOf(weighted: Weighted, probabilities: readonly number[]): Summary {
  const moments = momentsOf(weighted);
  const [mean, sd] = moments.estimates;
  const { estimates, errors } =
    sd > 0 && probabilities.length > 0
      ? quantilesOf(weighted, probabilities, mean, sd)
      : { estimates: probabilities.map(() => mean), errors: probabilities.map(() => sd) };
  return { estimates: [...moments.estimates, ...estimates], errors: [...moments.errors, ...errors] };
}

export const emptyMarginal = (times: number, probabilities: readonly number[]): Required<Marginal> => ({
  ...unknownMarginal(times, probabilities),
  errors: unknownMarginal(times, probabilities),
});

export function enter(marginal: Required<Marginal>, t: number, summary: Summary): void {
  const write = ({ mean, sd, quantiles }: Marginal, numbers: readonly number[]): void => {
    for (const [k, array] of [mean, sd, ...quantiles].entries()) array[t] = numbers[k];
  };
  write(marginal, summary.estimates);
  write(marginal.errors, summary.errors);
}
