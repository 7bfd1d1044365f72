// A portfolio: the sum of the series with given weights, on each path of the future.

import { InputError, quoted } from '../../errors.ts';
import { addScaled } from '../../math/vector.ts';
import type { Model } from '../../model/structure.ts';

export function checkWeights({ series }: Model, weights: unknown): void {
  const isList = Array.isArray(weights) && weights.every(Number.isFinite);
  if (isList && weights.length === series.length && weights.some(Boolean)) return;
  throw new InputError(
    `weights must be ${series.length} number(s), not all 0: one for each of ${quoted(series)}, in that order. They are ${JSON.stringify(weights)}.`,
  );
}

/** The weighted sum of the series' draws. One of weight 0 is left out, so that its gaps are none of the sum's. */
export const weightedSum = (draws: readonly Float64Array[], weights: readonly number[]): Float64Array =>
  draws.reduce(
    (sum, own, i) => (weights[i] ? addScaled(sum, weights[i], own) : sum),
    new Float64Array(draws[0].length),
  );
