// The moments of observations that lie ahead of the data.

import { checkLimit } from '../../errors.ts';
import { type Dense, times, transpose, zeros } from '../../math/dense.ts';
import { at, entryAt, multiply, selection, toDense } from '../../math/sparse.ts';
import { range } from '../../math/vector.ts';
import { element, type System } from '../../model/system.ts';
import type { Moments } from '../results.ts';
import { accurateFilter } from './root-filter.ts';

/** The filter that predicts row `first`. */
export function filterBefore(system: System, y: Dense, first: number): ReturnType<typeof accurateFilter> {
  const filter = accurateFilter(system, { ...y, rows: first });
  // The square-root form stops short of its last transition.
  if (filter.t < first) filter.advance();
  return filter;
}

/** The means and variances of the rows of y from `first` on, noise included, given the rows before. */
export function forecastMarginals(system: System, y: Dense, first: number): Moments {
  const { Z, c, H } = system;
  const filter = filterBefore(system, y, first);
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

/** The most numbers in the covariances of one forecast. */
const MOST_COVARIANCES = 4_000_000;

/** Room for them: a block of zeros for each pair of p series. */
export function covarianceBlocks(steps: number, p: number): Dense[][] {
  checkLimit((steps * p) ** 2, MOST_COVARIANCES, 'covariances between steps', 'Forecast fewer steps');
  return range(p).map(() => range(p).map(() => zeros(steps)));
}

/**
 * The covariances between those rows: element [i][j] has series i at each step in its rows, and series j in its columns.
 * For a later time s, Cov(αₛ₊₁, yₜ) = Tₛ Cov(αₛ, yₜ), from Cov(αₜ, yₜ) = Pₜ Zₜ' (Petris and others, problem 2.7).
 */
export function forecastCovariances(system: System, y: Dense, first: number): Dense[][] {
  const { T, Z, H } = system;
  const steps = y.rows - first;
  const p = y.cols;
  const blocks = covarianceBlocks(steps, p);
  const everyState = selection(range(T.rows), T.rows);
  const filter = filterBefore(system, y, first);
  for (let k = 0; k < steps; k++) {
    let cross = times(filter.moments(everyState).covariance, transpose(toDense(at(Z, first + k))));
    for (let h = k; h < steps; h++) {
      const signal = multiply(at(Z, first + h), cross.data, p, new Float64Array(p * p));
      for (let i = 0; i < p; i++) {
        for (let j = 0; j < p; j++) {
          const value = signal[i * p + j] + (h === k ? entryAt(at(H, first + k), i, j) : 0);
          blocks[i][j].data[h * steps + k] = value;
          blocks[j][i].data[k * steps + h] = value;
        }
      }
      cross = { ...cross, data: multiply(at(T, first + h), cross.data, p, new Float64Array(cross.data.length)) };
    }
    filter.advance();
  }
  return blocks;
}
