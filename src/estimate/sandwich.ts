// The covariance of quasi-maximum likelihood estimates, which holds even if the shocks are not normal.

import { Filter } from '../inference/kalman/filter.ts';
import { columnOf, type Dense, gram, root, rowOf, sandwich, zeros } from '../math/dense.ts';
import { addScaled } from '../math/vector.ts';
import { bind } from '../model/bind.ts';
import type { Model } from '../model/structure.ts';
import type { Context } from '../runtime/context.ts';
import type { Estimate } from './maximise.ts';

/** The width of a central difference, in standard errors. */
const STEP = 1e-4;

/** Each time's share of the log-likelihood, less its constant. What is spent on the diffuse start has none. */
function contributions(model: Model, theta: Float64Array): Float64Array {
  const { y } = model;
  const filter = new Filter(bind(model, theta));
  const shares = new Float64Array(y.rows);
  const gather = (): void => {
    const { innovation, variance, t } = filter;
    if (variance > 0 && variance < Infinity) shares[t] -= (Math.log(variance) + innovation ** 2 / variance) / 2;
  };
  for (let t = 0; t < y.rows; t++) {
    filter.update(y.data, t * y.cols, gather);
    filter.advance();
  }
  return shares;
}

/**
 * C B C, where C is the inverse information and B = Σ sₜ sₜ' for the scores of each time. Those are taken along the
 * columns of C's root, which have the parameters' own units and leave what is fixed or on a boundary where it is.
 */
export async function sandwichOf(
  shares: (theta: Float64Array) => Float64Array,
  { theta, covariance }: Estimate,
  context: Context,
): Promise<Dense | undefined> {
  const L = covariance && root(covariance);
  if (!L) return undefined;
  const scores = zeros(theta.length, shares(theta).length);
  for (let j = 0; j < theta.length; j++) {
    const direction = columnOf(L, j);
    if (direction[j] === 0) continue;
    await context.pause();
    const [above, below] = [1, -1].map((side) => shares(addScaled(theta, (side * STEP) / 2, direction)));
    rowOf(scores, j).set(above.map((value, t) => (value - below[t]) / STEP));
  }
  return sandwich(L, gram(scores));
}

export const sandwichCovariance = (model: Model, found: Estimate, context: Context): Promise<Dense | undefined> =>
  sandwichOf((theta) => contributions(model, theta), found, context);
