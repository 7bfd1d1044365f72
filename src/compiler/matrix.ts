// Matrices of expressions. Zeros fold away as they are multiplied, so a sparse model gives short code.

import { range } from '../math/vector.ts';
import { add, div, type Expr, inner, is, less, mul, ONE, select, sub, ZERO } from './graph.ts';

export type Matrix = readonly (readonly Expr[])[];

/** The two halves share their expressions. */
export function symmetric(size: number, entry: (i: number, j: number) => Expr): Matrix {
  const lower = range(size).map((i) => range(i + 1).map((j) => entry(i, j)));
  return lower.map((_, i) => lower.map((_, j) => lower[Math.max(i, j)][Math.min(i, j)]));
}

/** A symmetric matrix as a list: its lower half, row by row. */
export const packed = (A: Matrix): Expr[] => A.flatMap((row, i) => row.slice(0, i + 1));

export const packedSize = (size: number): number => (size * (size + 1)) / 2;

export const unpacked = (size: number, list: readonly Expr[]): Matrix =>
  symmetric(size, (i, j) => list[packedSize(i) + j]);

export const identity = (size: number): Matrix => symmetric(size, (i, j) => (i === j ? ONE : ZERO));

export const transposed = (A: Matrix, cols: number): Matrix => range(cols).map((j) => A.map((row) => row[j]));

/** A x. */
export const times = (A: Matrix, x: readonly Expr[]): Expr[] => A.map((row) => inner(row, x));

/** A B'. */
export const timesTransposed = (A: Matrix, B: Matrix): Matrix => A.map((row) => times(B, row));

/** A P A', for a symmetric P. */
export function sandwich(A: Matrix, P: Matrix): Matrix {
  const AP = timesTransposed(A, P);
  return symmetric(A.length, (i, j) => inner(AP[i], A[j]));
}

/** x + scale · y. */
export const plus = (x: readonly Expr[], y: readonly Expr[], scale: Expr | number = 1): Expr[] =>
  x.map((value, i) => add(value, mul(scale, y[i])));

/**
 * A = L diag(D) L', with a unit lower triangular L. Each pivot goes through `guard`, and one that is then not positive
 * has zeros under it.
 */
export function ldl(A: Matrix, guard: (pivot: Expr, i: number) => Expr): { L: Matrix; D: Expr[] } {
  const L: Expr[][] = [];
  const D: Expr[] = [];
  for (const [i, row] of A.entries()) {
    const covariances: Expr[] = [];
    for (let j = 0; j < i; j++) covariances.push(sub(row[j], inner(covariances, L[j])));
    const ratios = covariances.map((value, j) =>
      is(value, 0) ? ZERO : mul(value, select(less(0, D[j]), div(1, D[j]), 0)),
    );
    D.push(guard(sub(row[i], inner(ratios, covariances)), i));
    L.push(row.map((_, j) => ratios[j] ?? (j === i ? ONE : ZERO)));
  }
  return { L, D };
}
