// Johansen's reduced-rank regression, for complete data z with a row for each time.

import { InputError, quoted } from '../../errors.ts';
import {
  cholesky,
  type Dense,
  dense,
  gram,
  invertLower,
  scaled,
  solve,
  submatrix,
  times,
  transpose,
} from '../../math/dense.ts';
import { leastSquares } from '../../math/regression.ts';
import { symmetricEigen } from '../../math/spectral.ts';
import { range } from '../../math/vector.ts';
import { blockOf } from '../arrays.ts';
import { type Coefficients, type Shape, shortColumns } from './coefficients.ts';
import { valueAt } from './deterministic.ts';

/** What the relations combine: the series, and then the restricted term. */
export const levelsOf = (z: Dense, { restricted }: Shape): Dense =>
  dense(z.rows, z.cols + restricted.length, (t, i) =>
    i < z.cols ? z.data[t * z.cols + i] : valueAt(restricted[i - z.cols], t + 1),
  );

/** Δz, z₋₁ with the restricted term, and the lagged differences with the free terms, for each time after the first `order`. */
function regressorsOf(z: Dense, shape: Shape): Record<'change' | 'level' | 'short', Dense> {
  const { order, series, restricted, free } = shape;
  const n = z.cols;
  const rows = z.rows - order;
  const needed = order + shortColumns(shape) + restricted.length + 2 * n;
  if (z.rows <= needed) {
    throw new InputError(
      `${quoted(series)} are seen together in ${z.rows} rows, too few for order ${order}. Give more than ${needed}, or lower the order.`,
    );
  }
  const level = (t: number, lag: number, i: number): number => z.data[(t + order - lag) * n + i];
  const change = (t: number, lag: number, i: number): number => level(t, lag, i) - level(t, lag + 1, i);
  return {
    change: dense(rows, n, (t, i) => change(t, 0, i)),
    level: blockOf(levelsOf(z, shape), rows, n + restricted.length, order - 1),
    short: dense(rows, shortColumns(shape), (t, j) =>
      j < n * (order - 1) ? change(t, 1 + Math.floor(j / n), j % n) : valueAt(free[j - n * (order - 1)], t + order + 1),
    ),
  };
}

function demand<Value>(value: Value | undefined, { series }: Shape): Value {
  if (value) return value;
  throw new InputError(
    `One of ${quoted(series)} is constant, or follows exactly from the others and the past. Leave it out.`,
  );
}

export interface Canonical {
  /** The squared canonical correlations of Δz and z₋₁, given the short run, in descending order. */
  readonly values: Float64Array;
  /** The combinations of z₋₁ that have them, as columns. */
  readonly vectors: Dense;
}

export function canonicalCorrelations(z: Dense, shape: Shape): Canonical {
  const { change, level, short } = regressorsOf(z, shape);
  const [R0, R1] = [change, level].map((Y) => transpose(demand(leastSquares(short, Y), shape).residuals));
  const [W0, W1] = [R0, R1].map((R) => invertLower(demand(cholesky(gram(R)), shape)));
  const { values, vectors } = symmetricEigen(gram(times(times(W1, R1), transpose(times(W0, R0)))));
  return { values, vectors: times(transpose(W1), vectors) };
}

/** The first `rank` of the vectors, combined so that their first rows are the identity. */
export function normalised({ vectors }: Canonical, { series, rank }: Shape): Dense {
  const relations = transpose(submatrix(vectors, range(vectors.rows), range(rank)));
  const beta = solve(submatrix(relations, range(rank)), relations);
  if (beta) return dense(vectors.rows, rank, (i, k) => (i < rank ? Number(i === k) : beta.data[k * beta.cols + i]));
  throw new InputError(`The relations cannot be solved for ${quoted(series.slice(0, rank))}. List other series first.`);
}

/** The other coefficients, by least squares. */
export function givenRelations(z: Dense, shape: Shape, beta: Dense): Coefficients {
  const { change, level, short } = regressorsOf(z, shape);
  const { rank } = shape;
  const errors = times(level, beta);
  const all = range(z.cols);
  const X = dense(change.rows, rank + short.cols, (t, j) =>
    j < rank ? errors.data[t * rank + j] : short.data[t * short.cols + j - rank],
  );
  const { coefficients, residuals } = demand(leastSquares(X, change), shape);
  const B = transpose(coefficients);
  const covariance = scaled(gram(transpose(residuals)), 1 / change.rows);
  demand(cholesky(covariance), shape);
  return {
    alpha: submatrix(B, all, range(rank)),
    beta,
    short: submatrix(B, all, range(B.cols).slice(rank)),
    covariance,
  };
}
