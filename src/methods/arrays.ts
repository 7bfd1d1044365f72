// Blocks of matrices, and the small searches over arrays that several methods share.

import { type Dense, dense, zeros } from '../math/dense.ts';

/** The block of A that starts at the given row and column. */
export const blockOf = (A: Dense, rows: number, cols = rows, top = 0, left = 0): Dense =>
  dense(rows, cols, (i, j) => A.data[(top + i) * A.cols + left + j]);

/** A in the top left corner of a matrix of zeros. */
export const padded = (A: Dense, rows: number, cols = rows): Dense =>
  dense(rows, cols, (i, j) => (i < A.rows && j < A.cols ? A.data[i * A.cols + j] : 0));

/** The rows of A, and then those of B. */
export function above(A: Dense, B: Dense): Dense {
  const both = zeros(A.rows + B.rows, A.cols);
  both.data.set(A.data);
  both.data.set(B.data, A.data.length);
  return both;
}

/** The position of the least value. */
export const lowest = (values: readonly number[]): number => values.indexOf(Math.min(...values));

export function countPresent(x: Float64Array): number {
  let count = 0;
  for (let i = 0; i < x.length; i++) if (!Number.isNaN(x[i])) count++;
  return count;
}
