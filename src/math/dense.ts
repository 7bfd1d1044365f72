// Dense algebra on row-major Float64Arrays. Eigenvalues and the SVD are left to ml-matrix.

import { ldlInPlace } from './triangular.ts';
import { tabulate, type Vector } from './vector.ts';

export interface Dense {
  readonly rows: number;
  readonly cols: number;
  readonly data: Float64Array;
}

/** A pivot this small beside its diagonal entry is rounding error. */
const ZERO_PIVOT = 1e-13;

export const zeros = (rows: number, cols = rows): Dense => ({ rows, cols, data: new Float64Array(rows * cols) });

/** The matrix whose entries are `entry(i, j)`. */
export function dense(rows: number, cols: number, entry: (i: number, j: number) => number): Dense {
  const result = zeros(rows, cols);
  for (let i = 0; i < rows; i++) for (let j = 0; j < cols; j++) result.data[i * cols + j] = entry(i, j);
  return result;
}

export const identity = (size: number): Dense => dense(size, size, (i, j) => (i === j ? 1 : 0));

export const fromRows = (rows: readonly Vector[]): Dense =>
  dense(rows.length, rows[0]?.length ?? 0, (i, j) => rows[i][j]);

export const rowOf = (A: Dense, i: number): Float64Array => A.data.subarray(i * A.cols, (i + 1) * A.cols);

export function columnOf({ rows, cols, data }: Dense, j: number): Float64Array {
  const column = new Float64Array(rows);
  for (let i = 0; i < rows; i++) column[i] = data[i * cols + j];
  return column;
}

export const toRows = (A: Dense): number[][] => Array.from({ length: A.rows }, (_, i) => [...rowOf(A, i)]);

export const diagonalOf = (A: Dense): Float64Array => tabulate(A.rows, (i) => A.data[i * A.cols + i]);

export const submatrix = (A: Dense, rows: readonly number[], cols = rows): Dense =>
  dense(rows.length, cols.length, (i, j) => A.data[rows[i] * A.cols + cols[j]]);

export const transpose = (A: Dense): Dense => dense(A.cols, A.rows, (i, j) => A.data[j * A.cols + i]);

export function scaled({ rows, cols, data: a }: Dense, factor: number): Dense {
  const data = new Float64Array(a.length);
  for (let e = 0; e < a.length; e++) data[e] = factor * a[e];
  return { rows, cols, data };
}

/** A + scale · B. */
export function plus({ rows, cols, data: a }: Dense, { data: b }: Dense, scale = 1): Dense {
  const data = new Float64Array(a.length);
  for (let e = 0; e < a.length; e++) data[e] = a[e] + scale * b[e];
  return { rows, cols, data };
}

export const symmetrised = (A: Dense): Dense => scaled(plus(A, transpose(A)), 0.5);

/** A B, written into `into` if that is given. */
export function times(A: Dense, B: Dense, into: Dense = zeros(A.rows, B.cols)): Dense {
  const { rows, cols: inner, data: a } = A;
  const { cols, data: b } = B;
  const out = into.data.fill(0);
  for (let i = 0; i < rows; i++) {
    for (let k = 0; k < inner; k++) {
      const factor = a[i * inner + k];
      if (factor !== 0) for (let j = 0; j < cols; j++) out[i * cols + j] += factor * b[k * cols + j];
    }
  }
  return into;
}

/** A S A'. */
export const sandwich = (A: Dense, S: Dense): Dense => symmetrised(times(times(A, S), transpose(A)));

/** A A'. */
export const gram = (A: Dense): Dense => times(A, transpose(A));

/** A x. */
export function apply(A: Dense, x: Vector): Float64Array {
  const result = new Float64Array(A.rows);
  for (let i = 0; i < A.rows; i++) for (let j = 0; j < A.cols; j++) result[i] += A.data[i * A.cols + j] * x[j];
  return result;
}

/** X with A X = B, by elimination with partial pivoting; undefined if A is singular. */
export function solve(A: Dense, B: Dense): Dense | undefined {
  const { rows: n } = A;
  const both = dense(n, n + B.cols, (i, j) => (j < n ? A.data[i * n + j] : B.data[i * B.cols + j - n]));
  const rows = Array.from({ length: n }, (_, i) => rowOf(both, i));
  for (let k = 0; k < n; k++) {
    let best = k;
    for (let i = k + 1; i < n; i++) if (Math.abs(rows[i][k]) > Math.abs(rows[best][k])) best = i;
    [rows[k], rows[best]] = [rows[best], rows[k]];
    const pivot = rows[k];
    if (!(Math.abs(pivot[k]) > 0)) return undefined;
    for (const row of rows) {
      const factor = row[k] / pivot[k];
      if (row !== pivot && factor !== 0) for (let j = k; j < row.length; j++) row[j] -= factor * pivot[j];
    }
  }
  return dense(n, B.cols, (i, j) => rows[i][n + j] / rows[i][i]);
}

/** A = L diag(D) L' with L unit lower triangular, for an A that may be singular or indefinite; undefined if there is none. */
export function ldl(A: Dense): { L: Dense; D: Float64Array } | undefined {
  const { rows: n } = A;
  const L = { ...A, data: A.data.slice() };
  if (!ldlInPlace(L.data, n, ZERO_PIVOT)) return undefined;
  const D = diagonalOf(L);
  for (let i = 0; i < n; i++) for (let j = i; j < n; j++) L.data[i * n + j] = i === j ? 1 : 0;
  return { L, D };
}

/** Lower triangular L with L L' = A; undefined unless A is positive semi-definite. */
export function root(A: Dense): Dense | undefined {
  const factors = ldl(A);
  // Earlier small pivots magnify rounding, so a singular covariance can end on a pivot just below zero.
  if (!factors?.D.every((d, j) => d >= -1e-9 * A.data[j * A.rows + j])) return undefined;
  return dense(A.rows, A.rows, (i, j) => factors.L.data[i * A.rows + j] * Math.sqrt(Math.max(factors.D[j], 0)));
}

/** Lower triangular L with L L' = A; undefined unless A is positive definite. */
export function cholesky(A: Dense): Dense | undefined {
  const L = root(A);
  return L && diagonalOf(L).every((d) => d > 0) ? L : undefined;
}

/** L⁻¹, for a lower triangular L. */
export function invertLower(L: Dense): Dense {
  const { rows: n, data: l } = L;
  const inverse = zeros(n);
  const x = inverse.data;
  for (let i = 0; i < n; i++) {
    x[i * n + i] = 1;
    for (let k = 0; k < i; k++) for (let j = 0; j <= k; j++) x[i * n + j] -= l[i * n + k] * x[k * n + j];
    for (let j = 0; j <= i; j++) x[i * n + j] /= l[i * n + i];
  }
  return inverse;
}

/** A⁻¹; undefined unless A is positive definite. */
export function invertPositive(A: Dense): Dense | undefined {
  const L = cholesky(A);
  return L && gram(transpose(invertLower(L)));
}
