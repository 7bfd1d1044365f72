// Theorem 1: the Gaussian that has the posterior's slope and curvature at a guess g, as a state space model of
// pseudo-observations x = g + A ∂log p(y | g) with "variances" A = −(∂² log p(y | g))⁻¹ (equation 22).
//
// Each time's signals are turned onto the axes of their curvature, which makes A diagonal whatever its signs.

import { Smoother } from '../../inference/kalman/smoother.ts';
import { type Trace, traceOf } from '../../inference/kalman/trace.ts';
import { apply, columnOf, type Dense, dense, rowOf, transpose, zeros } from '../../math/dense.ts';
import { at, type Sparse, sparse, toDense } from '../../math/sparse.ts';
import { symmetricEigen } from '../../math/spectral.ts';
import { quantile, range, sum, tabulate } from '../../math/vector.ts';
import { element } from '../../model/system.ts';
import type { Expansion } from './observed.ts';
import type { SignalPrior } from './prior.ts';

/**
 * A is infinite in a gap, and at a return of zero. There the curvature is taken as this share of its median. The mode
 * does not depend on A at all, and the weights allow for whatever A is used.
 */
const FLATTEST = 1e-10;

/** A path of the signal, with Ψ⁻¹(θ − μ). Every step is linear in both, so the prior's score is always at hand. */
export interface Guess {
  readonly signal: Dense;
  readonly pull: Dense;
}

/** The size of each signal in which its median curvature is 1. */
function unitsOf(curvature: Dense, q: number): Float64Array {
  return tabulate(q, (j) => {
    const sizes = columnOf(curvature, j * (q + 1)).map(Math.abs);
    return 1 / Math.sqrt(quantile(sizes.filter(Boolean).sort(), 0.5) || 1);
  });
}

export class Approximation {
  readonly trace: Trace;
  /** The diagonal of A at each time, on that time's axes. */
  readonly A: Dense;
  /** The log of the volume that the axes of all times span. */
  readonly logVolume: number;
  /** At each time: θ is `axes` × the turned signals, which are `turns` × θ. */
  private readonly axes: Dense[] = [];
  private readonly turns: Dense[] = [];

  /** With `definite`, a negative curvature counts as positive. */
  constructor(
    private readonly prior: SignalPrior,
    guess: Dense,
    { slope, curvature }: Expansion,
    definite = false,
  ) {
    const { rows: n, cols: q } = guess;
    const { c } = prior.system;
    const units = unitsOf(curvature, q);
    const x = zeros(n, q);
    this.A = zeros(n, q);
    this.logVolume = n * sum(units.map(Math.log));
    for (let t = 0; t < n; t++) {
      const scaled = dense(q, q, (i, j) => units[i] * curvature.data[(t * q + i) * q + j] * units[j]);
      const { values, vectors } =
        q > 1 ? symmetricEigen(scaled) : { values: scaled.data, vectors: dense(1, 1, () => 1) };
      this.axes.push(dense(q, q, (i, k) => units[i] * vectors.data[i * q + k]));
      this.turns.push(dense(q, q, (k, i) => vectors.data[i * q + k] / units[i]));
      const here = apply(
        this.turns[t],
        tabulate(q, (i) => guess.data[t * q + i] - element(at(c, t), i)),
      );
      const rise = apply(transpose(this.axes[t]), rowOf(slope, t));
      for (let k = 0; k < q; k++) {
        const size = Math.max(Math.abs(values[k]), FLATTEST);
        this.A.data[t * q + k] = (values[k] < -FLATTEST && !definite ? -1 : 1) / size;
        x.data[t * q + k] = here[k] + this.A.data[t * q + k] * rise[k];
      }
    }
    const variances = range(q).map((k) => ({ row: k, col: k, value: columnOf(this.A, k) }));
    const system = { ...prior.system, Z: this.turnedLoadings(), c: sparse(q, 1, []), H: sparse(q, q, variances) };
    this.trace = traceOf(system, x, prior.system.Z, { collapse: false });
  }

  private turnedLoadings(): Sparse {
    const { Z } = this.prior.system;
    const columns = range(Z.cols).filter((col) => Z.col.includes(col));
    const cells = range(Z.rows).flatMap((row) =>
      columns.map((col) => ({ row, col, value: new Float64Array(this.turns.length) })),
    );
    this.turns.forEach((turn, t) => {
      const { data } = toDense(at(Z, t));
      for (const { row, col, value } of cells)
        for (let i = 0; i < Z.rows; i++) value[t] += turn.data[row * Z.rows + i] * data[i * Z.cols + col];
    });
    return sparse(Z.rows, Z.cols, cells);
  }

  /** Whether Ψ⁻¹ + A⁻¹ is positive definite. By Sylvester's law of inertia, Ψ + A then has the signs of A. */
  get isConcave(): boolean {
    const negatives = (values: Float64Array): number => values.filter((value) => value < 0).length;
    return negatives(this.trace.F) === negatives(this.A.data);
  }

  /** log |I + Ψ A⁻¹|. */
  get logDeterminant(): number {
    return sum(this.A.data.map((A, index) => Math.log(Math.abs(this.trace.F[index] / A))));
  }

  /** Equation 21: the next guess, which is the stationary point of this Gaussian. */
  peak(): Guess {
    const { A, turns } = this;
    const signal = zeros(A.rows, A.cols);
    const pull = zeros(A.rows, A.cols);
    const smoother = new Smoother(this.trace, { variances: false });
    smoother.run({
      state: (t) => rowOf(signal, t).set(smoother.mean().map((x, i) => x + element(at(this.prior.system.c, t), i))),
      observations: (t) => rowOf(pull, t).set(apply(transpose(turns[t]), smoother.errors.u)),
    });
    return { signal, pull };
  }

  /** The change in θ for a change in the turned signals. */
  turnedBack(change: Float64Array): Dense {
    const { rows: n, cols: q } = this.A;
    const result = zeros(n, q);
    for (let t = 0; t < n; t++) {
      const { data } = this.axes[t];
      for (let i = 0; i < q; i++)
        for (let k = 0; k < q; k++) result.data[t * q + i] += data[i * q + k] * change[t * q + k];
    }
    return result;
  }
}
