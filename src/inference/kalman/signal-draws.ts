// Jungbacker and Koopman's Theorem 2: draws of the signal from N(θ̂, (Ψ⁻¹ + A⁻¹)⁻¹), where Ψ is its prior covariance
// and A, the system's H, may be indefinite. This is their equation 26, taken one scalar at a time as the filter is:
//
//   C = 1/A − 1/F − K'N K      R = (z/A − N K) / C      N ← N + C R R' − z z'/A
//   w ~ N(0, C)                u = A (w − K'r)          r ← r + z u/A − R w
//
// With the innovations left out, as here, −u is the draw's deviation from θ̂.

import { apply, type Dense, zeros } from '../../math/dense.ts';
import { at, multiply, rowDot, type Sparse, sandwicher, transposed } from '../../math/sparse.ts';
import { LOG_2PI } from '../../math/special.ts';
import { dot } from '../../math/vector.ts';
import { element } from '../../model/system.ts';
import type { Trace } from './trace.ts';

export class SignalSampler {
  /** The log of equation 28 at θ̂. */
  readonly logPeak: number;
  /** For each scalar, √C and R. */
  private readonly B: Float64Array;
  private readonly R: Float64Array;
  private readonly Tt: Sparse;

  /** The trace is of a system with a proper start, an invertible Ψ, a diagonal H and no gaps. It is not collapsed. */
  constructor(private readonly trace: Trace) {
    const { T, Z, H } = trace.filter.system;
    const m = T.rows;
    this.B = new Float64Array(trace.scalars);
    this.R = new Float64Array(trace.scalars * m);
    this.Tt = transposed(T);
    const propagate = sandwicher(this.Tt);
    let N = zeros(m);
    let spare = zeros(m);
    let logPeak = 0;
    this.backward(
      (index, k) => {
        const A = element(H, k);
        this.plan(index, Z, k, A, N);
        logPeak -= LOG_2PI / 2 + Math.log(Math.abs(A) * this.B[index]);
      },
      () => {
        propagate(N.data, spare.data);
        [N, spare] = [spare, N];
      },
    );
    this.logPeak = logPeak;
  }

  /** Visits the scalars, last first, and the transitions between them, with the matrices set to their time. */
  private backward(scalar: (index: number, k: number) => void, transition: () => void): void {
    const { y, filter } = this.trace;
    for (let t = y.rows - 1; t >= 0; t--) {
      at(filter.system.Z, t);
      at(filter.system.H, t);
      for (let k = y.cols - 1; k >= 0; k--) scalar(t * y.cols + k, k);
      if (t === 0) return;
      at(this.Tt, t - 1);
      transition();
    }
  }

  /** Finds √C and R of one scalar, whose z is row k of Z, and moves N back over it. */
  private plan(index: number, Z: Sparse, k: number, A: number, N: Dense): void {
    const m = N.rows;
    const [K, R] = [this.trace.K, this.R].map((all) => all.subarray(index * m, (index + 1) * m));
    const z = new Float64Array(m);
    for (let e = Z.start[k]; e < Z.start[k + 1]; e++) z[Z.col[e]] = Z.values[e];
    const NK = apply(N, K);
    // z'K / A is 1/A − 1/F, without the cancellation.
    const C = rowDot(Z, k, K) / A - dot(K, NK);
    this.B[index] = Math.sqrt(C);
    for (let i = 0; i < m; i++) R[i] = (z[i] / A - NK[i]) / C;
    for (let i = 0; i < m; i++) {
      for (let j = 0; j <= i; j++) N.data[j * m + i] = N.data[i * m + j] += C * R[i] * R[j] - (z[i] * z[j]) / A;
    }
  }

  /** The deviation from θ̂ that these standard normals give, one for each scalar. */
  deviation(normals: Float64Array): Float64Array {
    const { B, R, Tt } = this;
    const { K, filter } = this.trace;
    const { Z, H } = filter.system;
    const m = Tt.rows;
    const result = new Float64Array(normals.length);
    let r = new Float64Array(m);
    let spare = new Float64Array(m);
    this.backward(
      (index, k) => {
        const w = B[index] * normals[index];
        let scaled = w;
        for (let i = 0; i < m; i++) scaled -= K[index * m + i] * r[i];
        result[index] = -element(H, k) * scaled;
        for (let i = 0; i < m; i++) r[i] -= R[index * m + i] * w;
        for (let e = Z.start[k]; e < Z.start[k + 1]; e++) r[Z.col[e]] += Z.values[e] * scaled;
      },
      () => {
        multiply(Tt, r, 1, spare);
        [r, spare] = [spare, r];
      },
    );
    return result;
  }
}
