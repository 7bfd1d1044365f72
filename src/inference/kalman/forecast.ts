// The moments of observations that lie ahead of the data.

import { type Dense, zeros } from '../../math/dense.ts';
import { at, entryAt } from '../../math/sparse.ts';
import { element, type System } from '../../model/system.ts';
import type { Marginals } from './moments.ts';
import { accurateFilter } from './root-filter.ts';

/** The means and variances of the rows of y from `first` on, noise included, given the rows before. */
export function forecastMarginals(system: System, y: Dense, first: number): Marginals {
  const { Z, c, H } = system;
  const filter = accurateFilter(system, { ...y, rows: first });
  // The square-root form stops short of its last transition.
  if (filter.t < first) filter.advance();
  const mean = zeros(y.rows - first, y.cols);
  const variance = zeros(y.rows - first, y.cols);
  for (let t = first; t < y.rows; t++) {
    const signal = filter.marginals(at(Z, t));
    for (let i = 0; i < y.cols; i++) {
      const cell = (t - first) * y.cols + i;
      mean.data[cell] = signal.mean[i] + element(at(c, t), i);
      // The variance of something known exactly comes out as rounding error of either sign.
      variance.data[cell] = Math.max(signal.variance[i], 0) + entryAt(at(H, t), i, i);
    }
    filter.advance();
  }
  return { mean, variance };
}
