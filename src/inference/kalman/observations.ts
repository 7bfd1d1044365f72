// The observations of one time, as scalars with independent errors: what a sequential filter takes.

import { InfeasibleError } from '../../errors.ts';
import { type Dense, submatrix, times } from '../../math/dense.ts';
import { at, fromDense, type Sparse, toDense } from '../../math/sparse.ts';
import { range } from '../../math/vector.ts';
import { element, type System } from '../../model/system.ts';
import { seriesSizes, stateSizes, whitening } from './whitening.ts';

/** Scalar k is `values[k]` = (row `rows[k]` of `Z`) α + an error of variance `variances[k]`. */
export interface Scalars {
  readonly count: number;
  readonly Z: Sparse;
  readonly rows: Int32Array;
  readonly values: Float64Array;
  readonly variances: Float64Array;
}

/**
 * One scalar for each series that was seen at the time last loaded. Where H = L D L' is not diagonal, the scalars
 * are L⁻¹ times those series, which keeps the likelihood.
 */
export class Observations implements Scalars {
  count = 0;
  /** It rises whenever the loadings or the variances may have changed. */
  version = 0;
  Z: Sparse;
  rows: Int32Array;
  /** The series that are present: in their own order, unless whitening in that order would lose digits. */
  readonly seen: Int32Array;
  readonly values: Float64Array;
  readonly variances: Float64Array;
  /** L⁻¹, if H is not diagonal. */
  whitener?: Dense;
  readonly correlated: boolean;
  private readonly inOrder: Int32Array;
  private readonly present: Int32Array;
  private stateSizes?: Float64Array;

  constructor(private readonly system: System) {
    const { Z, H } = system;
    this.Z = Z;
    this.inOrder = Int32Array.from(range(Z.rows));
    this.values = new Float64Array(Z.rows);
    this.variances = new Float64Array(Z.rows);
    this.correlated = this.inOrder.some((i) => H.start[i + 1] - H.start[i] > Number(H.col[H.start[i]] === i));
    this.present = new Int32Array(Z.rows);
    this.seen = this.rows = this.correlated ? new Int32Array(Z.rows) : this.present;
  }

  /** Loads time t, whose observations start at `y[offset]`. */
  load(t: number, y: ArrayLike<number>, offset: number): void {
    const { Z, c, H } = this.system;
    at(Z, t);
    at(c, t);
    at(H, t);
    let count = 0;
    let changed = this.version === 0 || Z.varying.length + H.varying.length > 0;
    for (let i = 0; i < Z.rows; i++) {
      const value = y[offset + i];
      if (Number.isNaN(value)) continue;
      if (this.present[count] !== i) changed = true;
      this.present[count] = i;
      this.values[count] = value - element(c, i);
      if (!this.correlated) this.variances[count] = element(H, i);
      count++;
    }
    if (count !== this.count) changed = true;
    this.count = count;
    if (changed) this.version++;
    if (!this.correlated) return;
    if (changed) this.factor(t);
    const { values, seen } = this;
    for (let k = 0; k < count; k++) values[k] = y[offset + seen[k]] - element(c, seen[k]);
    const { data } = this.whitener as Dense;
    for (let i = count - 1; i > 0; i--) for (let j = 0; j < i; j++) values[i] += data[i * count + j] * values[j];
  }

  private factor(t: number): void {
    const { Z, H } = this.system;
    this.stateSizes ??= stateSizes(this.system);
    const found = whitening(toDense(H), [...this.present.subarray(0, this.count)], seriesSizes(Z, H, this.stateSizes));
    if (!found) throw new InfeasibleError(`observationCovariance is not a covariance at step ${t + 1}. Correct it.`);
    const { order: seen, whitener, variances } = found;
    this.seen.set(seen);
    this.whitener = whitener;
    this.variances.set(variances);
    this.rows = this.inOrder;
    this.Z = fromDense(times(this.whitener, submatrix(toDense(Z), seen, range(Z.cols))));
  }
}
