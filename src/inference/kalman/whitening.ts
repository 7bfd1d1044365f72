// H = L D L', in an order of the series that keeps L⁻¹ y from drowning one series in another.
//
// A series with next to no noise, put before one that its noise is correlated with, gets a huge weight in that one's
// scalar. Taking the noisiest series first keeps every weight in proportion to the series' sizes.

import { type Dense, invertLower, ldl, submatrix } from '../../math/dense.ts';
import { entryAt, type Sparse } from '../../math/sparse.ts';
import { tabulate } from '../../math/vector.ts';
import type { System } from '../../model/system.ts';

/** The series keep their own order until a scalar would be this many times the size of its series. */
const MOST_GROWTH = 100;

export interface Whitening {
  readonly order: readonly number[];
  /** L⁻¹ and D, for the series in that order. */
  readonly whitener: Dense;
  readonly variances: Float64Array;
}

/** The variance of row i of A times independent elements of these variances. An entry in a gap counts as 0. */
function carried({ start, col, values }: Sparse, i: number, variances: Float64Array): number {
  let total = 0;
  for (let e = start[i]; e < start[i + 1]; e++) total += values[e] ** 2 * variances[col[e]] || 0;
  return total;
}

/** A rough variance for each state: that of its start and its shocks, or else what other states pass on to it. */
export function stateSizes({ T, V, P1 }: System): Float64Array {
  const sizes = tabulate(T.rows, (i) => P1.data[i * (T.rows + 1)] + (entryAt(V, i, i) || 0));
  for (let spreading = true; spreading; ) {
    spreading = false;
    for (let i = 0; i < T.rows; i++) {
      if (sizes[i] !== 0) continue;
      sizes[i] = carried(T, i, sizes);
      spreading ||= sizes[i] !== 0;
    }
  }
  return sizes;
}

/** A rough variance for each series, signal and noise together. */
export const seriesSizes = (Z: Sparse, H: Sparse, states: Float64Array): Float64Array =>
  tabulate(Z.rows, (i) => carried(Z, i, states) + Math.abs(entryAt(H, i, i)));

/** At each turn, the series whose noise, given that of the earlier ones, is the largest share of its size. */
function noisiestFirst(H: Dense, series: readonly number[], sizes: Float64Array): number[] {
  const rest = H.data.slice();
  const left = new Set(series);
  const order = [] as number[];
  const share = (i: number): number => Math.abs(rest[i * (H.cols + 1)]) / sizes[i] || 0;
  while (left.size > 0) {
    const next = [...left].reduce((best, i) => (share(i) > share(best) ? i : best));
    const pivot = rest[next * (H.cols + 1)];
    order.push(next);
    left.delete(next);
    if (pivot === 0) continue;
    for (const i of left)
      for (const j of left) rest[i * H.cols + j] -= (rest[i * H.cols + next] * rest[next * H.cols + j]) / pivot;
  }
  return order;
}

/** The whitening of these series; undefined if their H has no such factors. */
export function whitening(H: Dense, series: readonly number[], sizes: Float64Array): Whitening | undefined {
  const inOrder = (order: readonly number[]): Whitening | undefined => {
    const factors = ldl(submatrix(H, order));
    return factors && { order, whitener: invertLower(factors.L), variances: factors.D };
  };
  const plain = inOrder(series);
  const { length } = series;
  const modest = (weight: number, e: number): boolean =>
    weight ** 2 * sizes[series[e % length]] <= MOST_GROWTH ** 2 * sizes[series[Math.floor(e / length)]];
  return plain?.whitener.data.every(modest) ? plain : inOrder(noisiestFirst(H, series, sizes));
}
