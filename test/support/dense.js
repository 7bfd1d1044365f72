// The oracle for every recursion: all states, disturbances and observations of a system as one dense Gaussian vector.

import { LuDecomposition, Matrix, SingularValueDecomposition } from 'ml-matrix';
import { at, toDense } from '../../src/math/sparse.ts';

export { randomModel } from './random-model.js';

const matrixOf = ({ rows, cols, data }) => Matrix.from1DArray(rows, cols, [...data]);

/** A system's matrix at time t, as an ml-matrix. */
export const matrixAt = (A, t) => matrixOf(toDense(at(A, t)));

const stacked = (parts, width) => {
  const rows = parts.flatMap((part) => part.to2DArray());
  return rows.length > 0 ? new Matrix(rows) : new Matrix(0, width);
};

const columns = (A, from, to) => A.subMatrixColumn(Array.from({ length: to - from }, (_, j) => from + j));

/**
 * A variable is a matrix with a row for each of its elements, and a column for the constant, for each diffuse state,
 * and for each primitive noise. `W.mmul(joint.state(t))` is a variable too.
 */
export function jointOf(system, y) {
  const { states, T, R, Q, d, Z, c, H, W, w, a1, P1 } = system;
  const [n, m, r, p] = [y.rows, states.length, R.cols, y.cols];
  const flat = states.flatMap(({ start }, i) => (start === 'diffuse' ? [i] : []));
  const width = 1 + flat.length + m + n * (r + p);
  const noise = new Matrix(width, width);
  let next = 1 + flat.length;
  const fresh = (covariance) => {
    const variable = new Matrix(covariance.rows, width);
    for (let i = 0; i < covariance.rows; i++) variable.set(i, next + i, 1);
    if (covariance.rows > 0) noise.setSubMatrix(covariance, next, next);
    next += covariance.rows;
    return variable;
  };
  const shifted = (variable, constant) => {
    for (let i = 0; i < variable.rows; i++) variable.set(i, 0, variable.get(i, 0) + constant[i]);
    return variable;
  };
  const affine = (A, b, t, variable) => shifted(matrixAt(A, t).mmul(variable), toDense(at(b, t)).data);

  const state = [shifted(fresh(matrixOf(P1)), a1)];
  for (const [j, i] of flat.entries()) state[0].set(i, 1 + j, 1);
  const [shock, error, signal, observation] = [[], [], [], []];
  for (let t = 0; t < n; t++) {
    shock.push(fresh(matrixAt(Q, t)));
    error.push(fresh(matrixAt(H, t)));
    signal.push(affine(Z, c, t, state[t]));
    observation.push(Matrix.add(signal[t], error[t]));
    state.push(affine(T, d, t, state[t]).add(matrixAt(R, t).mmul(shock[t])));
  }
  const everyScalar = stacked(observation, width);

  /** The distribution given the first `times` rows of y, and the first `series` values of the row after them. */
  function given(times = n, series = 0) {
    const seen = Array.from({ length: times * p + series }, (_, k) => k).filter((k) => !Number.isNaN(y.data[k]));
    const Y = seen.length > 0 ? everyScalar.subMatrixRow(seen) : new Matrix(0, width);
    const slopeOf = (variable) =>
      variable.rows * flat.length > 0 ? columns(variable, 1, 1 + flat.length) : new Matrix(variable.rows, flat.length);
    // The directions of the diffuse states that the data determine.
    let basis = new Matrix(flat.length, 0);
    if (flat.length > 0) {
      const svd = new SingularValueDecomposition(stacked([slopeOf(Y), new Matrix(flat.length, flat.length)]));
      const rank = svd.diagonal.filter((value) => value > 1e-10).length;
      if (rank > 0) basis = columns(svd.rightSingularVectors, 0, rank);
    }
    // Under a flat prior, conditioning is one solve with the bordered matrix [Var y, X; X', 0].
    const size = seen.length + basis.columns;
    const YS = Y.mmul(noise);
    const linkOf = (variable) =>
      stacked([YS.mmul(variable.transpose()), slopeOf(variable).mmul(basis).transpose()], variable.rows);
    const [bordered, residual] = [new Matrix(size, size), new Matrix(size, 1)];
    if (size > 0) bordered.setSubMatrix(linkOf(Y), 0, 0).setSubMatrix(linkOf(Y).transpose(), 0, 0);
    for (const [i, k] of seen.entries()) residual.set(i, 0, y.data[k] - Y.get(i, 0));
    const lu = size > 0 ? new LuDecomposition(bordered) : undefined;
    const solve = (B) => (lu ? lu.solve(B) : B);
    const weights = solve(residual);
    const proper = basis.columns === flat.length;
    const logDeterminant = lu?.upperTriangularMatrix.diag().reduce((sum, u) => sum + Math.log(Math.abs(u)), 0) ?? 0;
    const squares = residual.dot(weights);
    return {
      proper,
      loglik: proper ? -((seen.length - flat.length) * Math.log(2 * Math.PI) + logDeterminant + squares) / 2 : NaN,
      /** Of the variables, one below another. What the data leave open has mean NaN and variance ∞. */
      moments(...variables) {
        const X = stacked(variables, width);
        if (X.rows === 0) return { mean: [], covariance: [], variance: [] };
        const link = linkOf(X);
        const slope = slopeOf(X);
        const rest = Matrix.sub(slope, slope.mmul(basis).mmul(basis.transpose())).to2DArray();
        const open = rest.map((row) => row.some((x) => Math.abs(x) > 1e-7));
        const shift = link.transpose().mmul(weights);
        const covariance = X.mmul(noise)
          .mmul(X.transpose())
          .sub(link.transpose().mmul(solve(link)))
          .to2DArray()
          .map((row, i) => row.map((x, j) => (open[i] || open[j] ? (i === j ? Infinity : NaN) : x)));
        const mean = open.map((isOpen, i) => (isOpen ? NaN : X.get(i, 0) + shift.get(i, 0)));
        return { mean, covariance, variance: covariance.map((row, i) => row[i]) };
      },
    };
  }

  return {
    given,
    /** For t from 0 to n. */
    state: (t) => state[t],
    shock: (t) => shock[t],
    error: (t) => error[t],
    signal: (t) => signal[t],
    observation: (t) => observation[t],
    components: (t) => affine(W, w, t, state[t]),
  };
}

/**
 * The largest gap between two nests of numbers, each relative to 1 + |wanted|. Null, NaN and ∞ all mean "does not
 * exist", and match one another alone.
 */
export function gap(found, wanted) {
  const flatten = (x) => (x === null || typeof x === 'number' ? [x] : [...(x.data ?? x)].flatMap(flatten));
  const [a, b] = [flatten(found), flatten(wanted)];
  if (a.length !== b.length) return Infinity;
  return a.reduce((most, x, i) => {
    if (Number.isFinite(x) !== Number.isFinite(b[i])) return Infinity;
    return Number.isFinite(x) ? Math.max(most, Math.abs(x - b[i]) / (1 + Math.abs(b[i]))) : most;
  }, 0);
}
