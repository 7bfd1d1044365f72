// One time's algebra in the passes over a proposal, for a model of any size. Each step works in place on one array, and
// reads the matrices at the time that they were last moved to.

import { multiply, rowDot, type Sparse, sandwicher } from '../../math/sparse.ts';
import { choleskyInPlace, solveLower, solveUpper } from '../../math/triangular.ts';
import { element } from '../../model/system.ts';

/** α' = d + T α + R z, with the transposes of T and R. */
export interface Transition {
  readonly T: Sparse;
  readonly R: Sparse;
  readonly d: Sparse;
  readonly Tt: Sparse;
  readonly Rt: Sparse;
}

export type Step = (work: Float64Array) => void;

/** Its array is [Ω | ω | gains | log |M|^−½], with M = I + R'ΩR. The last is not finite unless M is positive definite. */
export function stepBack({ d, Tt, Rt }: Transition): Step {
  const { rows: r, cols: m, start, col, values } = Rt;
  const width = m + 1 + r;
  const propagate = sandwicher(Tt);
  const [Omega, omega, L, Y] = [m * m, m, r * r, r * width].map((length) => new Float64Array(length));
  return (work) => {
    Omega.set(work.subarray(0, m * m));
    for (let i = 0; i < m; i++) {
      omega[i] = work[m * m + i];
      if (d.values.length > 0) for (let j = 0; j < m; j++) omega[i] -= Omega[i * m + j] * element(d, j);
    }
    // Y = L⁻¹ [−R'Ω | R'ω], with L L' = M.
    Y.fill(0);
    for (let i = 0; i < r; i++) {
      for (let e = start[i]; e < start[i + 1]; e++)
        for (let j = 0; j < m; j++) Y[i * width + j] -= values[e] * Omega[col[e] * m + j];
      Y[i * width + m] = rowDot(Rt, i, omega);
      for (let j = 0; j <= i; j++) L[i * r + j] = Number(i === j) - rowDot(Rt, j, Y, i * width);
    }
    choleskyInPlace(L, r);
    solveLower(L, r, Y, width);
    let determinant = 1;
    for (let s = 0; s < r; s++) {
      determinant *= L[s * r + s];
      for (let i = 0; i < m; i++) {
        const y = Y[s * width + i];
        omega[i] += y * Y[s * width + m];
        for (let j = 0; j < m; j++) Omega[i * m + j] -= y * Y[s * width + j];
      }
      Y[s * width + m + 1 + s] = 1;
    }
    solveUpper(L, r, Y, width);
    propagate(Omega, work);
    multiply(Tt, omega, 1, work.subarray(m * m));
    work.set(Y, m * m + m);
    work[work.length - 1] = -Math.log(determinant);
  };
}

/** Its array is [α | z | gains]. It takes the state on to the next time, by the mean z of its shocks. */
export function stepMean({ T, R, d }: Transition): Step {
  const { rows: m, cols: r } = R;
  const p = new Float64Array(m);
  return (work) => {
    multiply(T, work, 1, p);
    for (let s = 0, row = m + r; s < r; s++, row += m + 1 + r) {
      work[m + s] = work[row + m];
      for (let j = 0; j < m; j++) work[m + s] += work[row + j] * p[j];
    }
    for (let i = 0; i < m; i++) work[i] = p[i] + element(d, i) + rowDot(R, i, work, m);
  };
}

/** Its array is [P | gains]. It takes the state's covariance P on to the next time. */
export function stepCovariance({ T, R }: Transition): Step {
  const { rows: m, cols: r, start, col, values } = R;
  const width = m + 1 + r;
  const propagate = sandwicher(T);
  const [next, J, own] = [m * m, r * m, r * r].map((length) => new Float64Array(length));
  return (work) => {
    propagate(work, next);
    // With p = T α and z the shock: J = Cov(z, p), own = Var z, and Var(p + R z) = Var p + R X + X'R' for X = J + ½ own R'.
    for (let s = 0; s < r; s++) {
      const row = m * m + s * width;
      for (let j = 0; j < m; j++) {
        let total = 0;
        for (let i = 0; i < m; i++) total += work[row + i] * next[j * m + i];
        J[s * m + j] = total;
      }
      for (let q = 0; q < r; q++) {
        const other = m * m + q * width;
        let total = 0;
        for (let j = 0; j < m; j++) total += J[s * m + j] * work[other + j];
        for (let j = m + 1; j < width; j++) total += work[row + j] * work[other + j];
        own[s * r + q] = total;
      }
    }
    for (let i = 0; i < m; i++) {
      for (let e = start[i]; e < start[i + 1]; e++)
        for (let s = 0; s < r; s++) J[s * m + i] += (own[s * r + col[e]] * values[e]) / 2;
    }
    for (let i = 0; i < m; i++) {
      for (let e = start[i]; e < start[i + 1]; e++) {
        for (let j = 0; j < m; j++) {
          const change = values[e] * J[col[e] * m + j];
          next[i * m + j] += change;
          next[j * m + i] += change;
        }
      }
    }
    work.set(next);
  };
}
