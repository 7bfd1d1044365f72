// Least squares by Householder QR, and a vector autoregression fitted by it.

import { columnOf, type Dense, dense, gram, invertLower, scaled, times, transpose } from './dense.ts';
import { eliminate } from './householder.ts';
import { dot, range } from './vector.ts';

/** A column that keeps less than this share of its length, once the earlier ones are taken out, depends on them. */
const COLLINEAR = 1e-11;

export interface Regression {
  /** B, with a row per regressor and a column per response. */
  readonly coefficients: Dense;
  /** Y − X B. */
  readonly residuals: Dense;
  /** (X'X)⁻¹. Times a response's residual variance, it is the covariance of that response's coefficients. */
  readonly unscaledCovariance: Dense;
}

export interface Autoregression extends Regression {
  /** A₁ … Aₚ in y(t) = c + A₁ y(t−1) + … + Aₚ y(t−p) + e(t). */
  readonly lags: readonly Dense[];
  /** c; zeros unless it was asked for. */
  readonly intercept: Float64Array;
  /** The covariance of e, with the number of residuals as divisor. */
  readonly covariance: Dense;
}

export const columnsOf = (A: Dense): Float64Array[] => range(A.cols).map((j) => columnOf(A, j));

/** Reflects all the columns, in place, until the first k of them hold R on and above the diagonal. */
function triangulate(columns: readonly Float64Array[], k: number): void {
  for (let j = 0; j < Math.min(k, columns[0]?.length); j++) columns[j][j] = eliminate(columns, j);
}

/** The square upper triangular R with R'R = A'A, for an A of any rank. */
export function triangle(A: Dense): Dense {
  const columns = columnsOf(A);
  triangulate(columns, A.cols);
  return dense(A.cols, A.cols, (i, j) => (i <= j && i < A.rows ? columns[j][i] : 0));
}

/** Regresses each column of Y on the columns of X; undefined if these are collinear or outnumber the rows. */
export function leastSquares(X: Dense, Y: Dense): Regression | undefined {
  const { cols: k } = X;
  const columns = [...columnsOf(X), ...columnsOf(Y)];
  const lengths = range(k).map((j) => Math.sqrt(dot(columns[j], columns[j])));
  triangulate(columns, k);
  if (!lengths.every((length, j) => Math.abs(columns[j][j]) > COLLINEAR * length)) return undefined;
  const inverse = transpose(invertLower(dense(k, k, (i, j) => (j <= i ? columns[i][j] : 0))));
  const coefficients = times(
    inverse,
    dense(k, Y.cols, (i, j) => columns[k + j][i]),
  );
  const residuals = times(X, coefficients);
  for (let i = 0; i < Y.data.length; i++) residuals.data[i] = Y.data[i] - residuals.data[i];
  return { coefficients, residuals, unscaledCovariance: gram(inverse) };
}

/**
 * Fits a VAR to the rows of Y, which are dates, given the first `order` of them. The regressors are the series at
 * lag 1, then at lag 2, …, then the constant. Undefined if they are collinear or outnumber the dates.
 */
export function autoregression(Y: Dense, order: number, { intercept = false } = {}): Autoregression | undefined {
  const { cols: n, data: y } = Y;
  const dates = Y.rows - order;
  if (dates < 1) return undefined;
  const lagged = n * order;
  const X = dense(dates, lagged + Number(intercept), (t, j) =>
    j < lagged ? y[(t + order - 1 - Math.floor(j / n)) * n + (j % n)] : 1,
  );
  const fit = leastSquares(X, { rows: dates, cols: n, data: y.subarray(order * n) });
  if (!fit) return undefined;
  const b = fit.coefficients.data;
  return {
    ...fit,
    lags: range(order).map((lag) => dense(n, n, (i, j) => b[(lag * n + j) * n + i])),
    intercept: intercept ? b.slice(lagged * n) : new Float64Array(n),
    covariance: scaled(gram(transpose(fit.residuals)), 1 / dates),
  };
}

/** The transition matrix of a VAR whose state is y(t), y(t−1), …, in `blocks` blocks. */
export function companion(lags: readonly Dense[], blocks = lags.length): Dense {
  const n = lags[0]?.rows ?? 0;
  return dense(n * blocks, n * blocks, (i, j) =>
    i < n ? (lags[Math.floor(j / n)]?.data[i * n + (j % n)] ?? 0) : Number(i - n === j),
  );
}
