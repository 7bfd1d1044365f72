// Monte Carlo standard errors of means, standard deviations and quantiles.

import { type Draws, GRAIN } from '../../kernels/draws/recursion.ts';
import { Summary } from '../../kernels/draws/summary.ts';
import type { Context } from '../runtime/context.ts';

/** Half the distance between the quantiles at p ± the error of the share of draws below one (Woodruff, 1952). */
export function quantileError(quantile: (p: number) => number, p: number, shareError: number): number {
  if (Number.isNaN(shareError)) return Number.NaN;
  const low = Math.max(p - shareError, p / 2);
  const high = Math.min(p + shareError, (1 + p) / 2);
  return high > low ? (shareError * Math.abs(quantile(high) - quantile(low))) / (high - low) : 0;
}

/** The error of a share p of so many independent draws. */
export const shareError = (p: number, draws: number): number => Math.sqrt((p * (1 - p)) / draws);

/** An sd is this uncertain, as a share of itself, only with under 50 draws or with a tail that a few draws dominate. */
const ROUGH = 0.1;

/** `place` names the number, or its first time with so large an error. */
export function warnOfErrors(
  sds: ArrayLike<number>,
  errors: ArrayLike<number>,
  place: (t: number) => string,
  context: Context,
): void {
  const t = Array.from(sds).findIndex((sd, k) => errors[k] > ROUGH * sd);
  if (t < 0) return;
  context.warn(
    `The mean and sd of ${place(t)} rest on a few draws: the sd's Monte Carlo error is ${Math.round((100 * errors[t]) / sds[t])}% of it. With so long a tail, both may be far too low and their errors too. Rely on the quantiles, or use more draws.`,
  );
}

/** A summary that also has its errors, by batch means. Its grains are independent, whatever their draws share. */
export class BatchMeans extends Summary {
  private grains = 0;
  /** For each row, the lower half of Σ u u' over the grains, with u = (Σ w, Σ w x, Σ w x²). */
  private readonly products = new Float64Array(6 * this.rows);

  override add(drawn: Draws, grainWeights: ArrayLike<number>): void {
    super.add(drawn, grainWeights);
    const { sums = [], stride } = drawn;
    const grains = Math.ceil(stride / GRAIN);
    this.grains += grains;
    for (let row = 0; row < this.rows; row++) {
      for (let g = 0; g < grains; g++) {
        const u = [grainWeights[g], sums[2 * (row * grains + g)], sums[2 * (row * grains + g) + 1]];
        for (let i = 0, e = 6 * row; i < 3; i++) for (let j = 0; j <= i; j++) this.products[e++] += u[i] * u[j];
      }
    }
  }

  /** The error of the weighted mean of a + b x + c x², whose value is zero. NaN with one grain. */
  private errorOf(row: number, ...k: number[]): number {
    let squares = 0;
    for (let i = 0, e = 6 * row; i < 3; i++) {
      for (let j = 0; j <= i; j++) squares += (i === j ? 1 : 2) * k[i] * k[j] * this.products[e++];
    }
    return this.grains > 1
      ? Math.sqrt((Math.max(squares, 0) * this.grains) / (this.grains - 1)) / this.weight
      : Number.NaN;
  }

  meanError(row: number): number {
    return this.errorOf(row, -this.mean(row), 1, 0);
  }

  sdError(row: number): number {
    const mean = this.mean(row);
    const sd = this.sd(row);
    return sd && this.errorOf(row, mean ** 2 - sd ** 2, -2 * mean, 1) / (2 * sd);
  }

  /** The independent draws that a tail's share is worth. Half of its indicator is odd, like the mean, and half is even. */
  effectiveDraws(row: number): number {
    return this.sd(row) ** 2 / (this.meanError(row) ** 2 / 2 + this.sdError(row) ** 2) || Number.NaN;
  }
}
