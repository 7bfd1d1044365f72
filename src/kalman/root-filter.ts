// The square-root filter. It never forms a covariance, so it keeps twice the digits on an ill-conditioned problem.
//
// The state is a + S ξ. Each coordinate of ξ is standard normal, or flat while the diffuse start lasts. An observation
// or a shock changes these coordinates (narrowing.ts), orthogonally wherever they are normal.

import { ComputationError, InfeasibleError } from '../errors.ts';
import { type Dense, dense, root, submatrix, zeros } from '../math/dense.ts';
import { addTo, at, multiply, rowDot, rowTimes, type Sparse, toDense } from '../math/sparse.ts';
import { LOG_2PI } from '../math/special.ts';
import { range, tabulate } from '../math/vector.ts';
import { type System, startingAs } from '../model/system.ts';
import { naturalVariances } from './diffuse.ts';
import { filterAll, type Moments } from './filter.ts';
import { changeLength, changeLoadings, Narrowing } from './narrowing.ts';
import { Observations } from './observations.ts';

/** A loading on a flat coordinate this small, beside the terms that it was summed from, is rounding error. */
const NEGLIGIBLE = 1e-10;

/** So is a standard deviation this small. */
const CANCELLED = 1e-13;

export function rootOf(covariance: Dense, name: string): Dense {
  const factor = root(covariance);
  if (!factor) throw new InfeasibleError(`${name} is not positive semi-definite. Correct its entries.`);
  return factor;
}

/** Gives a root of Q at each time: the shocks' loadings on as few standard normals as will do. */
export function shockRoots({ Q }: System): (t: number) => Dense {
  const full = (t: number): Dense => rootOf(toDense(at(Q, t)), 'stateCovariance');
  if (Q.varying.length > 0) {
    // After the last time Q may have gaps.
    return (t) => (at(Q, t).values.some(Number.isNaN) ? dense(Q.rows, Q.rows, () => Number.NaN) : full(t));
  }
  const [factor, all] = [full(0), range(Q.rows)];
  const live = all.filter((j) => factor.data[j * (Q.rows + 1)] > 0);
  const narrow = submatrix(factor, all, live);
  return () => narrow;
}

export class RootFilter {
  t = 0;
  a: Float64Array;
  /** m rows of `width`. The columns beyond the m-th are zero: they are room for the shocks. */
  S: Float64Array;
  readonly width: number;
  /** The coordinates that are still flat. */
  flat: number[];
  /** The change of coordinates that the last scalar made. */
  readonly change: Float64Array;
  /** Its `changes` are those that the last transition made. */
  readonly narrowing: Narrowing;
  readonly shockRoot: (t: number) => Dense;
  private logDensity = 0;
  private readonly observations: Observations;
  /** A natural size for each state, and the largest entry that its row of S has had. */
  private readonly units: Float64Array;
  private readonly reach: Float64Array;
  private readonly f: Float64Array;
  private readonly loadings: Dense;
  private spareMean: Float64Array;
  private spareRoot: Float64Array;

  constructor(readonly system: System) {
    const m = system.states.length;
    this.shockRoot = shockRoots(system);
    this.loadings = zeros(m, this.shockRoot(0).cols);
    this.narrowing = new Narrowing(m, this.loadings.cols);
    this.width = this.narrowing.width;
    this.flat = startingAs(system, 'diffuse');
    this.units = naturalVariances(system).map(Math.sqrt);
    const first = rootOf(system.P1, 'initialCovariance').data;
    this.a = system.a1.slice();
    this.S = dense(m, this.width, (i, j) => (j < m ? first[i * m + j] : 0)).data;
    for (const j of this.flat) {
      this.S[j * this.width + j] = this.units[j];
      this.logDensity += Math.log(this.units[j]);
    }
    [this.reach, this.spareMean, this.spareRoot, this.f, this.change] = [
      m,
      m,
      this.S.length,
      this.width,
      changeLength(this.width),
    ].map((length) => new Float64Array(length));
    this.observations = new Observations(system);
  }

  /** Conditions on the observations of the present time, which start at `y[offset]`. `each` follows every change. */
  update(y: ArrayLike<number>, offset = 0, each?: () => void): void {
    const { observations, reach, S, width } = this;
    for (let i = 0; i < reach.length; i++) {
      for (let j = 0; j < reach.length; j++) reach[i] = Math.max(reach[i], Math.abs(S[i * width + j]));
    }
    observations.load(this.t, y, offset);
    const { Z, rows, values, variances } = observations;
    for (let k = 0; k < observations.count; k++) {
      // The factors of a singular H can end on a variance just below zero.
      if (this.observe(Z, rows[k], values[k], Math.sqrt(Math.max(variances[k], 0)))) each?.();
    }
  }

  /** The flat coordinate that a row of Z, whose loadings are f, tells most about, if it tells of any. */
  private flatPivot(Z: Sparse, row: number, f: Float64Array): number | undefined {
    const { S, units, width } = this;
    let size = 0;
    for (let e = Z.start[row]; e < Z.start[row + 1]; e++) size += Math.abs(Z.values[e]) * units[Z.col[e]];
    let [pivot, best]: [number | undefined, number] = [undefined, NEGLIGIBLE * size];
    for (const j of this.flat) {
      let length = 0;
      for (let i = 0; i < units.length; i++) length = Math.max(length, Math.abs(S[i * width + j]) / units[i]);
      if (Math.abs(f[j]) > best * length) [pivot, best] = [j, Math.abs(f[j]) / length];
    }
    return pivot;
  }

  /** Takes in one scalar, whose error has the standard deviation `sd`. The result is false if it told nothing. */
  private observe(Z: Sparse, row: number, value: number, sd: number): boolean {
    const { a, S, f, change, width } = this;
    rowTimes(Z, row, S, width, f);
    const v = value - rowDot(Z, row, a);
    const pivot = this.flat.length > 0 ? this.flatPivot(Z, row, f) : undefined;
    if (pivot === undefined) {
      for (const j of this.flat) f[j] = 0;
      let F = sd * sd;
      for (let j = 0; j < width; j++) F += f[j] * f[j];
      if (sd === 0 && this.isDetermined(Z, row, value, v, Math.sqrt(F))) return false;
      // Potter's update: what Householder's reflection of (error, ξ) does to ξ.
      const shrink = 1 / (F + sd * Math.sqrt(F));
      for (let j = 0; j < width; j++) {
        change[j] = f[j];
        change[width + j] = -shrink * f[j];
      }
      change[2 * width] = v / F;
      this.logDensity -= (LOG_2PI + Math.log(F) + (v * v) / F) / 2;
    } else {
      // The scalar is solved for the flat coordinate, whose place its own standardised error takes.
      for (let j = 0; j < width; j++) {
        change[j] = Number(j === pivot);
        change[width + j] = -(j === pivot ? f[j] + sd : f[j]) / f[pivot];
      }
      change[2 * width] = v / f[pivot];
      this.logDensity -= Math.log(Math.abs(f[pivot]));
      this.flat = this.flat.filter((j) => j !== pivot);
    }
    for (let i = 0; i < a.length; i++) {
      let gain = 0;
      for (let j = 0; j < width; j++) gain += S[i * width + j] * change[j];
      a[i] += gain * change[2 * width];
    }
    changeLoadings(S, width, change, 0);
    return true;
  }

  /** Whether the model leaves no doubt about a scalar without noise. Its innovation v must then be zero. */
  private isDetermined(Z: Sparse, row: number, value: number, v: number, sd: number): boolean {
    let [spread, size] = [0, Math.abs(value)];
    for (let e = Z.start[row]; e < Z.start[row + 1]; e++) {
      spread += Math.abs(Z.values[e]) * this.reach[Z.col[e]];
      size += Math.abs(Z.values[e] * this.a[Z.col[e]]);
    }
    if (sd > CANCELLED * spread) return false;
    if (Math.abs(v) <= 1e-9 * (size + spread)) return true;
    throw new InfeasibleError(
      `At step ${this.t + 1} the model fixes the value observed, and misses it by ${v}. Give the noise or a term a positive sd.`,
    );
  }

  /** Moves on to the next time. The result is false if the transition loses a diffuse direction unseen. */
  advance(): boolean {
    const { T, R, d } = this.system;
    const { a, S, t, width, loadings } = this;
    const [m, r] = [loadings.rows, loadings.cols];
    this.a = multiply(at(T, t), a, 1, this.spareMean);
    addTo(at(d, t), this.a);
    this.S = multiply(T, S, width, this.spareRoot);
    multiply(at(R, t), this.shockRoot(t).data, r, loadings.data);
    for (let i = 0; i < m; i++) for (let j = 0; j < r; j++) this.S[i * width + m + j] = loadings.data[i * r + j];
    this.spareMean = a;
    this.spareRoot = S;
    this.t++;
    return this.narrowing.narrow(this.S, this.flat, this.units);
  }

  /** Runs over all of y. `updated` follows each time's observations, and `advanced` each transition. */
  run(y: Dense, visitor: { changed?(): void; updated?(t: number): void; advanced?(t: number): void } = {}): this {
    for (let t = 0; t < y.rows; t++) {
      this.update(y.data, t * y.cols, visitor.changed);
      visitor.updated?.(t);
      if (t === y.rows - 1 || !this.advance()) break;
      visitor.advanced?.(t);
    }
    if (this.flat.length === 0) return this;
    // The covariance form knows which states to blame.
    filterAll(this.system, y);
    throw new ComputationError('The diffuse start is lost in rounding error. Centre and scale the regressors.');
  }

  /** The log-likelihood so far. It exists once the diffuse phase is over. */
  get loglik(): number {
    return this.flat.length > 0 ? Number.NaN : this.logDensity;
  }

  /** The moments of W α given all so far. What the diffuse start still leaves open has mean NaN and variance ∞. */
  moments(W: Sparse): Moments {
    const { S, width } = this;
    const WS = multiply(W, S, width, new Float64Array(W.rows * width));
    const open = range(W.rows).map((i) => this.flatPivot(W, i, WS.subarray(i * width)) !== undefined);
    const covariance = dense(W.rows, W.rows, (i, k) => {
      if (open[i] || open[k]) return i === k ? Infinity : Number.NaN;
      let total = 0;
      for (let j = 0; j < width; j++) total += WS[i * width + j] * WS[k * width + j];
      return total;
    });
    return { mean: tabulate(W.rows, (i) => (open[i] ? Number.NaN : rowDot(W, i, this.a))), covariance };
  }
}
