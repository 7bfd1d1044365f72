// Predicted, filtered and smoothed means and variances of combinations of the state.

import { columnOf, type Dense, zeros } from '../../math/dense.ts';
import { addTo, at, type Sparse } from '../../math/sparse.ts';
import { normalQuantile } from '../../math/special.ts';
import { addScaled, range } from '../../math/vector.ts';
import { element, type System } from '../../model/system.ts';
import type { Marginal, Moments } from '../results.ts';
import { orByRoots } from './cancellation.ts';
import { Filter } from './filter.ts';
import { RootFilter } from './root-filter.ts';
import { rootMarginals } from './root-smoother.ts';
import { Smoother } from './smoother.ts';
import { traceOf } from './trace.ts';

/** Each column as a normal marginal, with its quantiles at these probabilities. */
export function normalMarginals(moments: Moments, probabilities: readonly number[]): Marginal[] {
  return range(moments.mean.cols).map((i) => {
    const mean = columnOf(moments.mean, i);
    const sd = columnOf(moments.variance, i).map(Math.sqrt);
    return { mean, sd, quantiles: probabilities.map((p) => addScaled(mean, normalQuantile(p), sd)) };
  });
}

/** Looks at the filter at time t. */
type Visitor = (filter: Filter | RootFilter, t: number) => void;

/**
 * Filters y, and shows the filter before and after each row. Where the covariance form would lose its digits, all rows
 * are shown again in the square-root form. `end` follows the last row of the covariance form.
 */
export function visitFilter(
  system: System,
  y: Dense,
  { past, present }: Partial<Record<'past' | 'present', Visitor>>,
  end = (filter: Filter): Filter => filter.finish(),
): Filter | RootFilter {
  const usual = (): Filter => {
    const filter = new Filter(system, { collapse: true, strict: true });
    for (let t = 0; t < y.rows; t++) {
      past?.(filter, t);
      filter.update(y.data, t * y.cols);
      present?.(filter, t);
      filter.advance();
    }
    return end(filter);
  };
  const byRoots = (): RootFilter => {
    const filter = new RootFilter(system);
    past?.(filter, 0);
    return filter.run(y, { advanced: (t) => past?.(filter, t + 1), updated: (t) => present?.(filter, t) });
  };
  return orByRoots<Filter | RootFilter>(usual, byRoots);
}

/** The moments of each element of w + W α at n times, and the visitor that fills them in. NaN and ∞ where it is diffuse. */
export function recorded(n: number, W: Sparse, w: Sparse): Moments & { readonly keep: Visitor } {
  const mean = zeros(n, W.rows);
  const variance = zeros(n, W.rows);
  const keep: Visitor = (filter, t) => {
    const found = filter.marginals(at(W, t));
    addTo(at(w, t), found.mean);
    mean.data.set(found.mean, t * W.rows);
    for (let i = 0; i < W.rows; i++) variance.data[t * W.rows + i] = Math.max(found.variance[i], 0);
  };
  return { mean, variance, keep };
}

/** Those moments given the past, or given the present too. */
export function filteredMarginals(
  system: System,
  y: Dense,
  W: Sparse,
  w: Sparse,
  given: 'past' | 'present',
): Moments & { readonly filter: Filter | RootFilter } {
  const { mean, variance, keep } = recorded(y.rows, W, w);
  return { mean, variance, filter: visitFilter(system, y, { [given]: keep }) };
}

/**
 * The moments of each element of w + W α, given all of y. By default those are the model's components. Where the
 * covariance form would lose its digits, they come from the square-root form.
 */
export function smoothedMarginals(system: System, y: Dense, W: Sparse = system.W, w?: Sparse): Moments {
  const byRoots = (): Moments => rootMarginals(system, y, W, w);
  return orByRoots(() => bySmoother(system, y, W, w) ?? byRoots(), byRoots);
}

/** E W α at the first time, given all of y. With no variances, the way back costs O(m) a step. */
export function firstMeans(system: System, y: Dense, W: Sparse): Float64Array {
  const usual = (): Float64Array => {
    const smoother = new Smoother(traceOf(system, y, W, { strict: true }, 1), { variances: false });
    const mean = new Float64Array(W.rows);
    smoother.run({ state: (t) => t === 0 && mean.set(smoother.mean()) });
    return mean;
  };
  return orByRoots(usual, () => rootMarginals(system, y, W).mean.data);
}

function bySmoother(system: System, y: Dense, W: Sparse, w?: Sparse): Moments | undefined {
  const offsets = W === system.W ? system.w : w;
  const mean = zeros(y.rows, W.rows);
  const variance = zeros(y.rows, W.rows);
  const trace = traceOf(system, y, W, { strict: true });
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
  return smoother.cancelled && !trace.filter.indefinite ? undefined : { mean, variance };
}
