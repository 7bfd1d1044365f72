// Eigenvalues and eigenvectors of dense matrices, by way of ml-matrix.

import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { ComputationError } from '../errors.ts';
import { columnOf, type Dense, dense, symmetrised, zeros } from './dense.ts';
import { maxAbs, range, tabulate } from './vector.ts';

export interface Eigensystem {
  /** In descending order. */
  readonly values: Float64Array;
  /** Orthonormal columns, one per value. The largest element of each is positive. */
  readonly vectors: Dense;
}

export interface Complex {
  readonly re: number;
  readonly im: number;
}

function decompose(A: Dense, assumeSymmetric: boolean): EigenvalueDecomposition {
  // The QR iteration never ends on a NaN.
  if (!Number.isFinite(maxAbs(A.data))) {
    throw new ComputationError('A matrix overflowed before its eigenvalues were found. Rescale the data.');
  }
  return new EigenvalueDecomposition(Matrix.from1DArray(A.rows, A.cols, A.data), { assumeSymmetric });
}

/** The columns, each with the sign that makes its largest element positive. */
export function signed(V: Dense): Dense {
  const signs = range(V.cols).map((j) => Math.sign(columnOf(V, j).reduce((a, b) => (b * b > a * a ? b : a))));
  return dense(V.rows, V.cols, (i, j) => signs[j] * V.data[i * V.cols + j]);
}

/** A = V diag(values) V', for a symmetric A. */
export function symmetricEigen(A: Dense): Eigensystem {
  const { rows: n } = A;
  if (n === 0) return { values: new Float64Array(0), vectors: zeros(0) };
  const { realEigenvalues, eigenvectorMatrix } = decompose(symmetrised(A), true);
  const order = range(n).sort((a, b) => realEigenvalues[b] - realEigenvalues[a]);
  return {
    values: tabulate(n, (j) => realEigenvalues[order[j]]),
    vectors: signed(dense(n, n, (i, j) => eigenvectorMatrix.get(i, order[j]))),
  };
}

/**
 * A matrix with the same eigenvalues, in which each row is about as large as its column (Osborne's balancing). Without
 * it, the entries between series in different units drown the rest in rounding.
 */
function balanced(A: Dense): Dense {
  const { rows: n } = A;
  const data = A.data.slice();
  for (let changed = true; changed; ) {
    changed = false;
    for (let i = 0; i < n; i++) {
      let row = 0;
      let column = 0;
      for (let j = 0; j < n; j++) {
        if (j === i) continue;
        row += Math.abs(data[i * n + j]);
        column += Math.abs(data[j * n + i]);
      }
      // If either is empty the diagonal entry is an eigenvalue, and the other has no bearing on the rest.
      const factor = 2 ** Math.round((Math.log2(row) - Math.log2(column)) / 2);
      const [down, up] = row === 0 || column === 0 ? [0, 0] : [1 / factor, factor];
      if (!(row * down + column * up < 0.95 * (row + column))) continue;
      changed = true;
      for (let j = 0; j < n; j++) {
        if (j === i) continue;
        data[i * n + j] *= down;
        data[j * n + i] *= up;
      }
    }
  }
  return { ...A, data };
}

/** The eigenvalues of a square matrix, the largest modulus first. */
export function eigenvalues(A: Dense): Complex[] {
  if (A.rows === 0) return [];
  const { realEigenvalues, imaginaryEigenvalues } = decompose(balanced(A), false);
  return realEigenvalues
    .map((re, i) => ({ re, im: imaginaryEigenvalues[i] }))
    .sort((a, b) => Math.hypot(b.re, b.im) - Math.hypot(a.re, a.im) || b.im - a.im);
}

/** The largest modulus of an eigenvalue. */
export const spectralRadius = (A: Dense): number =>
  eigenvalues(A).reduce((largest, { re, im }) => Math.max(largest, Math.hypot(re, im)), 0);
