import { describe, expect, it } from 'vitest';
import { dense, fromRows, times, toRows, transpose } from '../../src/math/dense.ts';
import { mapEigenvalues, symmetricRoot } from '../../src/math/jacobi.ts';
import { autoregression, companion, leastSquares, triangle } from '../../src/math/regression.ts';
import { eigenvalues, spectralRadius, symmetricEigen } from '../../src/math/spectral.ts';

const near = (values) => values.map((value) => (Array.isArray(value) ? near(value) : expect.closeTo(value, 9)));
const matrix = (text) => fromRows(text.split(';').map((row) => row.trim().split(' ').map(Number)));

describe('least squares', () => {
  it('gives the line through four points, with its residuals and covariance', () => {
    const fit = leastSquares(matrix('1 1; 1 2; 1 3; 1 4'), matrix('6; 5; 7; 10'));
    expect([...fit.coefficients.data]).toEqual(near([3.5, 1.4]));
    expect([...fit.residuals.data]).toEqual(near([1.1, -1.3, -0.7, 0.9]));
    expect([...fit.unscaledCovariance.data]).toEqual(near([1.5, -0.5, -0.5, 0.2]));
  });

  it('refuses collinear regressors and too few rows, at any scale', () => {
    expect(leastSquares(matrix('1e8 2e-8; 2e8 4e-8; 3e8 6e-8'), matrix('1; 2; 4'))).toBeUndefined();
    expect(leastSquares(matrix('1 2'), matrix('1'))).toBeUndefined();
  });

  it('reduces a wide matrix with a zero column to a triangle with the same cross-products', () => {
    const R = triangle(matrix('0 3 1; 0 4 2'));
    expect(toRows(times(transpose(R), R))).toEqual(near(toRows(matrix('0 0 0; 0 25 11; 0 11 5'))));
    expect([R.data[3], R.data[6], R.data[7]]).toEqual([0, 0, 0]);
  });

  it('recovers a VAR(2) from a path without noise', () => {
    const y = toRows(matrix('1 0; -2 3'));
    for (let t = 2; t < 12; t++) {
      const [[a, b], [c, d]] = [y[t - 1], y[t - 2]];
      y.push([1 + 0.5 * a + 0.3 * b - 0.6 * c, -2 - 0.7 * a + 0.2 * c + 0.4 * d]);
    }
    const { lags, intercept } = autoregression(fromRows(y), 2, { intercept: true });
    expect([...intercept]).toEqual(near([1, -2]));
    expect(toRows(companion(lags))).toEqual(near(toRows(matrix('0.5 0.3 -0.6 0; -0.7 0 0.2 0.4; 1 0 0 0; 0 1 0 0'))));
  });
});

describe('eigenvalues', () => {
  const secondDifference = dense(4, 4, (i, j) => [2, -1, 0, 0][Math.abs(i - j)]);

  it('of a symmetric matrix descend, with vectors that diagonalise it', () => {
    const { values, vectors } = symmetricEigen(secondDifference);
    expect([...values]).toEqual(near([4, 3, 2, 1].map((k) => 2 - 2 * Math.cos((k * Math.PI) / 5))));
    const diagonal = times(transpose(vectors), times(secondDifference, vectors));
    expect(toRows(diagonal)).toEqual(near(toRows(dense(4, 4, (i, j) => (i === j ? values[i] : 0)))));
  });

  it('give the symmetric root', () => {
    expect(toRows(symmetricRoot(matrix('5 4; 4 5')))).toEqual(near(toRows(matrix('2 1; 1 2'))));
  });

  it('by rotations keep their digits in units that are 1e8 apart', () => {
    const units = [1e8, 1, 1e-8, 1e4];
    const graded = (A, power) => dense(4, 4, (i, j) => A.data[4 * i + j] * (units[i] * units[j]) ** power);
    const inverse = mapEigenvalues(graded(secondDifference, 1), (value) => 1 / value);
    const exact = dense(4, 4, (i, j) => ((Math.min(i, j) + 1) * (4 - Math.max(i, j))) / 5);
    expect(toRows(graded(inverse, 1))).toEqual(near(toRows(exact)));
  });

  it('by rotations are found for indefinite and singular matrices, and not for NaN', () => {
    expect(toRows(mapEigenvalues(matrix('0 2; 2 0'), Math.abs))).toEqual(near(toRows(matrix('2 0; 0 2'))));
    const ones = dense(5, 5, () => 1);
    expect(toRows(mapEigenvalues(ones, (value) => value ** 2))).toEqual(near(toRows(times(ones, ones))));
    expect(() => symmetricRoot(matrix('1 NaN; NaN 1'))).toThrow('overflowed');
  });

  it('of a general matrix come in conjugate pairs, the largest first', () => {
    const A = matrix('0.1 0 0; 0 0.3 -0.4; 0 0.4 0.3');
    expect(eigenvalues(A).flatMap(({ re, im }) => [re, im])).toEqual(near([0.3, 0.4, 0.3, -0.4, 0.1, 0]));
    expect(spectralRadius(A)).toBeCloseTo(0.5, 12);
  });
});
