// The moments of a vector at each time, as plain data.

import { plain } from '../../call/run.ts';
import type { Moments } from '../../inference/kalman/filter.ts';
import { type Dense, diagonalOf, rowOf, zeros } from '../../math/dense.ts';
import { addTo, multiply, rowForm, type Sparse, sandwicher } from '../../math/sparse.ts';
import { range, tabulate } from '../../math/vector.ts';

/** Null stands for what does not exist, such as the mean and variance of a state that is still diffuse. */
export type Row = (number | null)[];

export const plainRows = (A: Dense): Row[] => range(A.rows).map((i) => plain(rowOf(A, i)));

/** Indexed by time first. */
export interface Path {
  readonly mean: Row[];
  readonly variance: Row[];
  /** Only with the option `covariances`. */
  readonly covariance?: Row[][];
}

export const emptyPath = (covariances: boolean): Path => ({
  mean: [],
  variance: [],
  ...(covariances && { covariance: [] }),
});

/** The moments of a vector at one time: all of them, or those of each element alone. */
export type Point = Moments | { readonly mean: Float64Array; readonly variance: Float64Array };

/** The variance of something known exactly comes out as rounding error of either sign. */
export function record(path: Path, t: number, point: Point): void {
  const variance = 'variance' in point ? point.variance : diagonalOf(point.covariance);
  path.mean[t] = plain(point.mean);
  path.variance[t] = plain(variance.map((value) => Math.max(value, 0)));
  if (path.covariance && 'covariance' in point) path.covariance[t] = plainRows(point.covariance);
}

export function shifted<Own extends Point>(point: Own, offset: Sparse): Own {
  addTo(offset, point.mean);
  return point;
}

/** The moments of A x, from those of x. */
export function mapped(A: Sparse, { mean, covariance }: Moments, covariances: boolean): Point {
  const image = multiply(A, mean, 1, new Float64Array(A.rows));
  if (!covariances) return { mean: image, variance: tabulate(A.rows, (i) => rowForm(A, i, covariance.data)) };
  const spread = zeros(A.rows);
  sandwicher(A)(covariance.data, spread.data);
  return { mean: image, covariance: spread };
}
