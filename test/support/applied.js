// Independent arithmetic for the tests of the applied methods.

import { Matrix, solve } from 'ml-matrix';
import { expect } from 'vitest';
import { Stream } from '../../src/math/random.ts';

export const indices = (length) => Array.from({ length }, (_, i) => i);

export const normals = (seed, count) => [...new Stream(seed).normals(count)];

/** Each value must be within `tolerance` of the one wanted. */
export function expectNear(found, wanted, tolerance) {
  const [ours, theirs] = [[found].flat(9), [wanted].flat(9)];
  expect(ours.length).toBe(theirs.length);
  expect(ours.every(Number.isFinite)).toBe(true);
  expect(Math.max(...ours.map((value, i) => Math.abs(value - theirs[i])))).toBeLessThanOrEqual(tolerance);
}

/** Least squares by the singular value decomposition: the coefficients, and the sum of squared residuals. */
export function regress(rows, y) {
  const b = solve(new Matrix(rows), Matrix.columnVector(y), true).to1DArray();
  const errors = rows.map((row, t) => y[t] - row.reduce((sum, x, j) => sum + x * b[j], 0));
  return { b, squares: errors.reduce((sum, e) => sum + e * e, 0) };
}

/** A row of `width` zeros, but for `values` from column `from` on. */
export const rowWith = (width, from, values) => indices(width).map((j) => values[j - from] ?? 0);

/** An autoregression whose coefficients at each time are `at(t)`. */
export function autoregressive(seed, n, at) {
  const y = [];
  for (const [t, shock] of normals(seed, n).entries()) {
    y.push(at(t).reduce((sum, a, j) => sum + a * (y[t - 1 - j] ?? 0), shock));
  }
  return y;
}
