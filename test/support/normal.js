// The log-density of a normal vector with a covariance written out in full.

import { CholeskyDecomposition, Matrix } from 'ml-matrix';

/** `covariance(i, j)` is that of elements i and j. */
export function normalLogDensity(deviations, covariance) {
  const S = new Matrix(deviations.map((_, i) => deviations.map((_, j) => covariance(Math.min(i, j), Math.max(i, j)))));
  const factor = new CholeskyDecomposition(S);
  const x = Matrix.columnVector(deviations);
  const logDeterminant = factor.lowerTriangularMatrix.diag().reduce((total, d) => total + 2 * Math.log(d), 0);
  return -(deviations.length * Math.log(2 * Math.PI) + logDeterminant + x.dot(factor.solve(x))) / 2;
}
