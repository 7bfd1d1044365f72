// Eigenvalues of a small symmetric matrix by Jacobi's rotations. They are slower than the QR iteration of spectral.ts,
// but keep their relative accuracy where the rows of a covariance are in very different units.

import { ComputationError } from '../errors.ts';
import { type Dense, dense, diagonalOf, identity, symmetrised, times, transpose } from './dense.ts';

/** Convergence is quadratic, and takes about ten sweeps. */
const MOST_SWEEPS = 100;

/** Turns the n pairs (x[p + k·stride], x[q + k·stride]) through the angle whose cosine is c and whose sine is s. */
function rotate(x: Float64Array, n: number, p: number, q: number, stride: number, c: number, s: number): void {
  for (let k = 0; k < n * stride; k += stride) {
    const first = x[p + k];
    x[p + k] = c * first - s * x[q + k];
    x[q + k] = s * first + c * x[q + k];
  }
}

/** Takes each element of A off the diagonal to zero in turn, and gathers the rotations in V. False if none was left. */
function sweep({ rows: n, data: a }: Dense, V: Dense): boolean {
  let turned = false;
  for (let p = 0; p < n; p++) {
    for (let q = p + 1; q < n; q++) {
      const first = a[p * n + p];
      const second = a[q * n + q];
      const off = a[p * n + q];
      if (Math.abs(off) <= Number.EPSILON * Math.sqrt(Math.abs(first)) * Math.sqrt(Math.abs(second))) continue;
      const angle = Math.atan((2 * off) / (second - first)) / 2;
      const c = Math.cos(angle);
      const s = Math.sin(angle);
      rotate(a, n, p, q, n, c, s);
      rotate(a, n, p * n, q * n, 1, c, s);
      rotate(V.data, n, p, q, n, c, s);
      a[p * n + q] = a[q * n + p] = 0;
      turned = true;
    }
  }
  return turned;
}

/** V diag(f(λ)) V', for a symmetric A = V diag(λ) V'. */
export function mapEigenvalues(A: Dense, f: (value: number) => number): Dense {
  const { rows: n } = A;
  const D = symmetrised(A);
  const V = identity(n);
  for (let sweeps = 0; sweep(D, V); sweeps++) {
    if (sweeps === MOST_SWEEPS) {
      throw new ComputationError('A matrix overflowed before its eigenvalues were found. Rescale the data.');
    }
  }
  const values = diagonalOf(D).map(f);
  const stretched = dense(n, n, (i, j) => V.data[i * n + j] * values[j]);
  return symmetrised(times(stretched, transpose(V)));
}

/** The symmetric S with S S = A, for a covariance A. An eigenvalue that rounding has left below zero counts as zero. */
export const symmetricRoot = (A: Dense): Dense => mapEigenvalues(A, (value) => Math.sqrt(Math.max(value, 0)));
