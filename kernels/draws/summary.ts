// Merges the sums and histograms of a recursion's batches into means, standard deviations and quantiles.

import { BINS, quantileOf } from './histogram.ts';
import { type Draws, GRAIN } from './recursion.ts';

/** A row is one quantity at one step: step × quantities + quantity. */
export class Summary {
  protected weight = 0;
  private readonly sums: Float64Array;
  private counts?: Float64Array;

  constructor(readonly rows: number) {
    this.sums = new Float64Array(2 * rows);
  }

  /** Takes in the next batch, given the total weight of each of its grains. */
  add({ sums = new Float64Array(0), counts, stride }: Draws, grainWeights: ArrayLike<number>): void {
    const grains = Math.ceil(stride / GRAIN);
    for (let k = 0; k < grains; k++) this.weight += grainWeights[k];
    for (let row = 0; row < this.rows; row++) {
      for (let k = 0; k < 2 * grains; k++) this.sums[2 * row + (k & 1)] += sums[2 * row * grains + k];
    }
    if (!counts) return;
    this.counts ??= new Float64Array(counts.length);
    for (let k = 0; k < counts.length; k++) this.counts[k] += counts[k];
  }

  mean(row: number): number {
    return this.sums[2 * row] / this.weight;
  }

  sd(row: number): number {
    return Math.sqrt(Math.max(this.sums[2 * row + 1] / this.weight - this.mean(row) ** 2, 0));
  }

  quantile(row: number, p: number): number {
    return quantileOf((this.counts as Float64Array).subarray(row * BINS, (row + 1) * BINS), p);
  }
}

/** The weights of the grains of a batch whose `members` × `count` values weigh 1 each. */
export const equalWeights = (count: number, members = 1): number[] =>
  Array.from({ length: Math.ceil(count / GRAIN) }, (_, grain) => members * Math.min(GRAIN, count - grain * GRAIN));
