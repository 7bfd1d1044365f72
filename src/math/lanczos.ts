// The leading eigenvalues of a large covariance that is known only by its action on a vector.

import { type Dense, dense, fromRows, times, transpose } from './dense.ts';
import { Stream } from './random.ts';
import { type Eigensystem, signed, symmetricEigen } from './spectral.ts';
import { dot, range } from './vector.ts';

/** A residual this small beside the largest eigenvalue is none. */
const SETTLED = 1e-10;

/** Takes the basis out of v, in place, and returns the length that is left. Twice is enough against rounding. */
function orthogonalise(v: Float64Array, basis: readonly Float64Array[]): number {
  for (const q of [...basis, ...basis]) {
    const overlap = dot(q, v);
    for (let i = 0; i < v.length; i++) v[i] -= overlap * q[i];
  }
  return Math.sqrt(dot(v, v));
}

const tridiagonal = (diagonal: readonly number[], beside: readonly number[]): Dense =>
  dense(diagonal.length, diagonal.length, (i, j) =>
    i === j ? diagonal[i] : Math.abs(i - j) === 1 ? beside[Math.min(i, j)] : 0,
  );

/** The first `count` eigenpairs of the positive semi-definite `operator`, by Lanczos's iteration. */
export function leadingEigen(operator: (v: Float64Array) => Float64Array, size: number, count: number): Eigensystem {
  const stream = new Stream(0);
  const basis: Float64Array[] = [];
  const diagonal: number[] = [];
  const beside: number[] = [];
  let next = stream.normals(size);
  for (let target = Math.min(size, 2 * count + 16); ; target = Math.min(size, Math.ceil(1.4 * target))) {
    while (basis.length < target) {
      const length = orthogonalise(next, basis);
      const q = next.map((value) => value / length);
      basis.push(q);
      next = operator(q);
      diagonal.push(dot(q, next));
      const rest = orthogonalise(next, basis);
      // The basis has closed on itself. What lies outside it is reached from a fresh direction.
      const closed = !(rest > SETTLED * Math.max(...diagonal));
      beside.push(closed ? 0 : rest);
      if (closed) next = stream.normals(size);
    }
    const { values, vectors } = symmetricEigen(tridiagonal(diagonal, beside));
    const residual = (j: number): number => Math.abs(beside[target - 1] * vectors.data[(target - 1) * target + j]);
    if (target < size && range(count).some((j) => residual(j) > SETTLED * values[0])) continue;
    const weights = dense(count, target, (j, i) => vectors.data[i * target + j]);
    return { values: values.slice(0, count), vectors: signed(transpose(times(weights, fromRows(basis)))) };
  }
}
