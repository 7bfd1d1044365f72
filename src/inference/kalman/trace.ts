// What the smoother needs from the filter. Of each covariance it keeps W P alone, for a W of the caller's choice.

import { type Dense, zeros } from '../../math/dense.ts';
import { at, multiply, type Sparse, sparse } from '../../math/sparse.ts';
import type { System } from '../../model/system.ts';
import { carve } from './arrays.ts';
import { Filter, type FilterOptions } from './filter.ts';

export interface Trace {
  readonly y: Dense;
  /** The filter after the last time. */
  readonly filter: Filter;
  readonly W: Sparse;
  /** For each of `filter.scalars` in turn: its innovation, variance and gain, and in the diffuse phase its w. */
  readonly v: Float64Array;
  readonly F: Float64Array;
  readonly K: Float64Array;
  readonly w: readonly Float64Array[];
  readonly scalars: number;
  /** For each time, after its observations: W a and W P, and in the diffuse phase W A. */
  readonly Wa: Float64Array;
  readonly WP: Float64Array;
  readonly WA: readonly Dense[];
}

function enlarged(values: Float64Array, length: number): Float64Array {
  const result = new Float64Array(length);
  result.set(values);
  return result;
}

/** Filters y, watching the combinations W α of the state at the first `watched` times. */
export function traceOf(
  system: System,
  y: Dense,
  W: Sparse = sparse(0, system.states.length, []),
  options?: FilterOptions,
  watched = y.rows,
): Trace {
  const filter = new Filter(system, { collapse: true, ...options });
  const n = y.rows;
  const m = system.states.length;
  const k = W.rows;
  const room = n * (filter.collapse ? Math.min(m + 1, y.cols) : y.cols);
  let [v, F, K, Wa, WP, mean, product] = carve(room, room, room * m, watched * k, watched * k * m, k, k * m);
  const w: Float64Array[] = [];
  const WA: Dense[] = [];
  let scalars = 0;
  const keep = (): void => {
    if (scalars === v.length) [v, F, K] = [v, F, K].map((values) => enlarged(values, 2 * values.length));
    v[scalars] = filter.v;
    F[scalars] = filter.F;
    for (let i = 0; i < m; i++) K[scalars * m + i] = filter.K[i];
    if (filter.diffuse) w.push(filter.diffuse.w.slice());
    scalars++;
  };
  for (let t = 0; t < n; t++) {
    filter.update(y.data, t * y.cols, keep);
    const isWatched = k > 0 && t < watched;
    if (isWatched) {
      Wa.set(multiply(at(W, t), filter.a, 1, mean), t * k);
      WP.set(multiply(W, filter.P, m, product), t * k * m);
    }
    if (filter.diffuse) {
      WA.push(isWatched || t === 0 ? zeros(k, filter.diffuse.w.length) : WA[0]);
      if (isWatched) multiply(W, filter.diffuse.A.data, WA[t].cols, WA[t].data);
    }
    filter.advance();
  }
  return { y, filter: filter.finish(), W, v, F, K, w, scalars, Wa, WP, WA };
}
