// Predicted, filtered and smoothed means and variances of combinations of the state.

import { type Dense, zeros } from '../math/dense.ts';
import { addTo, at, type Sparse } from '../math/sparse.ts';
import { element, type System } from '../model/system.ts';
import { Filter } from './filter.ts';
import { rootMarginals } from './root-smoother.ts';
import { Smoother } from './smoother.ts';
import { traceOf } from './trace.ts';

/** One row for each time. */
export interface Marginals {
  readonly mean: Dense;
  readonly variance: Dense;
}

/** The moments of each element of w + W α given the past, or given the present too. NaN and ∞ where it is diffuse. */
export function filteredMarginals(
  system: System,
  y: Dense,
  W: Sparse,
  w: Sparse,
  given: 'past' | 'present',
): Marginals & { readonly filter: Filter } {
  const [mean, variance] = [zeros(y.rows, W.rows), zeros(y.rows, W.rows)];
  const filter = new Filter(system, { collapse: true });
  const keep = (t: number): void => {
    const found = filter.marginals(at(W, t));
    addTo(at(w, t), found.mean);
    mean.data.set(found.mean, t * W.rows);
    for (let i = 0; i < W.rows; i++) variance.data[t * W.rows + i] = Math.max(found.variance[i], 0);
  };
  for (let t = 0; t < y.rows; t++) {
    if (given === 'past') keep(t);
    filter.update(y.data, t * y.cols);
    if (given === 'present') keep(t);
    filter.advance();
  }
  return { mean, variance, filter: filter.finish() };
}

/**
 * The moments of each element of w + W α, given all of y. By default those are the model's components. Where the
 * covariance form would lose its digits, they come from the square-root form.
 */
export function smoothedMarginals(system: System, y: Dense, W: Sparse = system.W, w?: Sparse): Marginals {
  const offsets = W === system.W ? system.w : w;
  const [mean, variance] = [zeros(y.rows, W.rows), zeros(y.rows, W.rows)];
  const trace = traceOf(system, y, W);
  const smoother = new Smoother(trace);
  smoother.run({
    state(t) {
      mean.data.set(smoother.mean(), t * W.rows);
      // The variance of something known exactly comes out as rounding error of either sign.
      const own = smoother.variance();
      for (let i = 0; i < W.rows; i++) variance.data[t * W.rows + i] = Math.max(own[i], 0);
      if (offsets) for (let i = 0; i < W.rows; i++) mean.data[t * W.rows + i] += element(at(offsets, t), i);
    },
  });
  return smoother.cancelled && !trace.filter.indefinite ? rootMarginals(system, y, W, w) : { mean, variance };
}
