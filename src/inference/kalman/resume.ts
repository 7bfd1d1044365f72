// The Kalman filter, going on from the mean and covariance of an earlier state.

import type { Dense } from '../../math/dense.ts';
import { at, entryAt, selection } from '../../math/sparse.ts';
import { range } from '../../math/vector.ts';
import { withAdjusted } from '../../model/adjusted.ts';
import { bind } from '../../model/bind.ts';
import type { System } from '../../model/system.ts';
import type { Query } from '../inference.ts';
import type { FilterState, Moments, Resumed } from '../results.ts';
import { normalMarginals, recorded, visitFilter } from './moments.ts';

/** The system whose first state is N(a1, P1). */
export const startingFrom = (system: System, a1: Float64Array, P1: Dense): System => ({
  ...system,
  states: system.states.map(({ name }) => ({ name, start: 'known' })),
  a1,
  P1,
});

export function resume({ model, theta }: Query, probabilities: readonly number[], state?: FilterState): Resumed {
  const shown = withAdjusted(model);
  const bound = bind(shown, theta);
  const { W, w, Z, c, H } = bound;
  const m = bound.states.length;
  const { rows, cols } = model.y;
  const seen = state ? 1 : 0;
  const system = state
    ? startingFrom(bound, state.arrays.mean, { rows: m, cols: m, data: state.arrays.covariance })
    : bound;
  const y = { rows, cols, data: model.y.data.slice().fill(Number.NaN, 0, seen * cols) };
  const components = recorded(rows, W, w);
  const series = recorded(rows, Z, c);
  const arrays: Record<string, Float64Array> = {};
  const { loglik } = visitFilter(system, y, {
    past(filter, t) {
      series.keep(filter, t);
      for (let i = 0; i < cols; i++) series.variance.data[t * cols + i] += entryAt(at(H, t), i, i);
    },
    present(filter, t) {
      components.keep(filter, t);
      if (t < rows - 1) return;
      const { mean, covariance } = filter.moments(selection(range(m), m));
      arrays.mean = mean;
      arrays.covariance = covariance.data;
    },
  });
  const newRows = (A: Dense): Dense => ({ ...A, rows: rows - seen, data: A.data.subarray(seen * A.cols) });
  const marginalsOf = ({ mean, variance }: Moments) =>
    normalMarginals({ mean: newRows(mean), variance: newRows(variance) }, probabilities);
  return {
    names: shown.structure.components,
    marginals: marginalsOf(components),
    predictive: marginalsOf(series),
    state: { rows: (state?.rows ?? 0) + rows - seen, loglik: (state?.loglik ?? 0) + loglik, mcse: 0, arrays },
  };
}
