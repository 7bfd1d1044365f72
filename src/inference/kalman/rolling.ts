// Forecasts from many origins, in one pass of the filter.
//
// From origin t, αₛ = Φ αₜ + ξ, where Φ is the product of the transitions between and ξ is what the shocks and intercepts
// add. The filter gives the moments of Z Φ αₜ, with diffuse states too, and a second one that starts at zero those of Z ξ.

import { dense, identity, zeros } from '../../math/dense.ts';
import { at, entryAt, fromDense, multiply } from '../../math/sparse.ts';
import { range, tabulate } from '../../math/vector.ts';
import { bind } from '../../model/bind.ts';
import { element } from '../../model/system.ts';
import type { Origins, Query } from '../inference.ts';
import type { Moments, Scored } from '../results.ts';
import { normalScores, tailOf } from '../scores.ts';
import { Filter } from './filter.ts';
import { normalMarginals, visitFilter } from './moments.ts';
import { startingFrom } from './resume.ts';
import type { RootFilter } from './root-filter.ts';

/** For each step, the moments of each series from each origin. */
function rollingMoments({ model, theta }: Query, { from, to, steps }: Origins): Moments[] {
  const system = bind(model, theta);
  const { T, Z, c, H } = system;
  const { y } = model;
  const m = T.rows;
  const unknown = () => dense(to - from, y.cols, () => Number.NaN);
  const moments = range(steps).map(() => ({ mean: unknown(), variance: unknown() }));
  const added = new Filter(startingFrom(system, new Float64Array(m), zeros(m)));
  const loadings = zeros(y.cols, m);
  const past = (filter: Filter | RootFilter, origin: number): void => {
    if (origin < from) return;
    added.t = origin;
    added.a.fill(0);
    added.P.fill(0);
    let product = identity(m).data;
    for (let t = origin; t < Math.min(origin + steps, y.rows); t++) {
      if (t > origin) {
        added.advance();
        product = multiply(at(T, t - 1), product, m, new Float64Array(m * m));
      }
      multiply(at(Z, t), product, m, loadings.data);
      const state = filter.marginals(fromDense(loadings));
      const shocks = added.marginals(Z);
      const { mean, variance } = moments[t - origin];
      for (let i = 0; i < y.cols; i++) {
        const cell = (origin - from) * y.cols + i;
        mean.data[cell] = state.mean[i] + shocks.mean[i] + element(at(c, t), i);
        variance.data[cell] =
          Math.max(state.variance[i] + shocks.variance[i], 0) + entryAt(at(H, t), i, i) + 0 * mean.data[cell];
      }
    }
  };
  visitFilter(system, { ...y, rows: to }, { past }, (filter) => filter);
  return moments;
}

export async function rollingForecasts(
  query: Query,
  probabilities: readonly number[],
  origins: Origins,
): Promise<Scored[][]> {
  const { y } = query.model;
  const { from, to } = origins;
  const tail = tailOf(query.options);
  const byStep = rollingMoments(query, origins).map((moments) => normalMarginals(moments, probabilities));
  return range(y.cols).map((i) =>
    byStep.map((marginals, h) => {
      const observed = tabulate(to - from, (k) =>
        from + k + h < y.rows ? y.data[(from + k + h) * y.cols + i] : Number.NaN,
      );
      return normalScores(marginals[i], observed, tail);
    }),
  );
}
