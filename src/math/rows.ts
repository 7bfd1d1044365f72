// Sparse matrices made of the rows of others.

import { cellsOf, type Sparse, sparse } from './sparse.ts';

/** The given rows of A, which are distinct, in the order given. */
export function rowsOf(A: Sparse, rows: readonly number[]): Sparse {
  const places = new Map(rows.map((row, place) => [row, place]));
  const cells = cellsOf(A).flatMap((cell) => (places.has(cell.row) ? { ...cell, row: places.get(cell.row) ?? 0 } : []));
  return sparse(rows.length, A.cols, cells);
}

/** A above B. */
export function stacked(A: Sparse, B: Sparse): Sparse {
  const below = cellsOf(B).map((cell) => ({ ...cell, row: A.rows + cell.row }));
  return sparse(A.rows + B.rows, A.cols, [...cellsOf(A), ...below]);
}
