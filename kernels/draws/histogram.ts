// The histogram from which quantiles are read. Values must be roughly standardised: bins are 0.02 wide at 0 and 0.04
// at ±2, and the outermost reach to infinity. Weights are whole numbers, so their sums do not depend on the order.

import type { Vector } from '../../src/math/vector.ts';

export const BINS = 256;

/** A weight of 1. */
export const UNIT_WEIGHT = 4096;

/** The factor, just short of half the bins, keeps the largest values in the last one. */
export const binOf = (x: number): number => (BINS / 2 + ((BINS / 2 - 1e-9) * x) / Math.sqrt(x * x + 9)) | 0;

/** The value at a position from 0 to `BINS`. */
function valueAt(position: number): number {
  const u = position / (BINS / 2) - 1;
  return (3 * u) / Math.sqrt(1 - u * u);
}

/** The p-quantile of one histogram, interpolated within its bin. */
export function quantileOf(counts: Vector, p: number): number {
  let rest = 0;
  for (let bin = 0; bin < BINS; bin++) rest += p * counts[bin];
  let bin = 0;
  for (; bin < BINS - 1 && counts[bin] < rest; bin++) rest -= counts[bin];
  return valueAt(bin + Math.min(rest / counts[bin], 0.999));
}
