// The square-root filter. It never forms a covariance, so it keeps twice the digits on an ill-conditioned problem.
//
// The state is a + S ξ, with ξ standard normal once the diffuse phase (information.ts) is over. An observation or a
// shock changes these coordinates orthogonally (narrowing.ts).

import { ComputationError, InfeasibleError } from '../../errors.ts';
import { columnOf, type Dense, dense, diagonalOf, root, rowOf, submatrix, times, zeros } from '../../math/dense.ts';
import { addTo, at, multiply, rowDot, rowTimes, type Sparse, toDense } from '../../math/sparse.ts';
import { LOG_2PI } from '../../math/special.ts';
import { dot, maxAbs, range, tabulate } from '../../math/vector.ts';
import { type System, startingAs } from '../../model/system.ts';
import { orByRoots } from './cancellation.ts';
import { naturalVariances } from './diffuse.ts';
import { type Filter, filterAll, type Moments } from './filter.ts';
import { Information, NEGLIGIBLE } from './information.ts';
import { changeLength, changeLoadings, Narrowing } from './narrowing.ts';
import { Observations } from './observations.ts';

/** The diffuse phase ends when no coordinate has a larger sd than this, so that at most three digits cancel later. */
const WELL_DETERMINED = 1e3;

/** A standard deviation this small, beside the terms that it was summed from, is rounding error. */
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
  const factor = full(0);
  const all = range(Q.rows);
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
  /** The number of scalars that told something. */
  count = 0;
  /** It is told of all changes of coordinates, in order. */
  onChanges?: (changes: Float64Array) => void;
  readonly shockRoot: (t: number) => Dense;
  private diffuse?: Information;
  private logDensity = 0;
  private readonly observations: Observations;
  private readonly narrowing: Narrowing;
  /** The largest entry that each row of S has had. */
  private readonly reach: Float64Array;
  private readonly f: Float64Array;
  private readonly change: Float64Array;
  private readonly loadings: Dense;
  private spareMean: Float64Array;
  private spareRoot: Float64Array;

  constructor(readonly system: System) {
    const m = system.states.length;
    this.shockRoot = shockRoots(system);
    this.loadings = zeros(m, this.shockRoot(0).cols);
    this.narrowing = new Narrowing(m, this.loadings.cols);
    this.width = this.narrowing.width;
    const first = rootOf(system.P1, 'initialCovariance').data;
    this.a = system.a1.slice();
    this.S = dense(m, this.width, (i, j) => (j < m ? first[i * m + j] : 0)).data;
    const lengths = [m, m, this.S.length, this.width, changeLength(this.width)];
    [this.reach, this.spareMean, this.spareRoot, this.f, this.change] = lengths.map((size) => new Float64Array(size));
    this.observations = new Observations(system);
    const flat = startingAs(system, 'diffuse');
    if (flat.length === 0) return;
    this.diffuse = new Information(m, this.width, flat);
    const variances = naturalVariances(system);
    for (const j of flat) {
      this.S[j * this.width + j] = Math.sqrt(variances[j]);
      this.logDensity += (LOG_2PI + Math.log(variances[j])) / 2;
    }
  }

  /** Conditions on the observations of the present time, which start at `y[offset]`. */
  update(y: ArrayLike<number>, offset = 0): void {
    const { observations, reach, S, width } = this;
    for (let i = 0; i < reach.length; i++) {
      for (let j = 0; j < reach.length; j++) reach[i] = Math.max(reach[i], Math.abs(S[i * width + j]));
    }
    observations.load(this.t, y, offset);
    const { Z, rows, values, variances } = observations;
    // The factors of a singular H can end on a variance just below zero.
    for (let k = 0; k < observations.count; k++)
      this.observe(Z, rows[k], values[k], Math.sqrt(Math.max(variances[k], 0)));
    this.resolve(WELL_DETERMINED);
  }

  /** Takes in one scalar, whose error has the standard deviation `sd`. */
  private observe(Z: Sparse, row: number, value: number, sd: number): void {
    const { f, change, width, diffuse } = this;
    rowTimes(Z, row, this.S, width, f);
    const v = value - rowDot(Z, row, this.a);
    const F = dot(f, f) + sd * sd;
    if (sd === 0 && this.isDetermined(Z, row, value, v, Math.sqrt(F))) return;
    // Potter's update: what Householder's reflection of (error, ξ) does to ξ.
    const shrink = 1 / (F + sd * Math.sqrt(F));
    for (let j = 0; j < width; j++) {
      change[j] = f[j];
      change[width + j] = -shrink * f[j];
    }
    change[2 * width] = v / F;
    this.makeChange();
    this.count++;
    this.logDensity -= (LOG_2PI + Math.log(F) + (diffuse ? 0 : (v * v) / F)) / 2;
    diffuse?.follow(change);
    // The standardised error, in the new coordinates.
    diffuse?.add(tabulate(width + 1, (j) => (j < width ? f[j] / Math.sqrt(F) : (sd * v) / F)));
  }

  private makeChange(): void {
    const { a, S, change, width } = this;
    for (let i = 0; i < a.length; i++) {
      let gain = 0;
      for (let j = 0; j < width; j++) gain += S[i * width + j] * change[j];
      a[i] += gain * change[2 * width];
    }
    changeLoadings(S, width, change, 0);
    this.onChanges?.(change);
  }

  /** Makes the coordinates from `from` up to `to` standard normal. The result is false if one of them is flat. */
  private standardise(diffuse: Information, from: number, to: number): boolean {
    for (let k = to - 1; k >= from; k--) {
      const information = diffuse.standardise(k, this.change);
      if (information < NEGLIGIBLE) return false;
      this.logDensity -= Math.log(information);
      this.makeChange();
    }
    return true;
  }

  /** Ends the diffuse phase if no coordinate's sd is above `most`. */
  private resolve(most: number): void {
    if (!this.diffuse?.isWithin(most)) return;
    this.standardise(this.diffuse, 0, this.a.length);
    this.logDensity -= this.diffuse.squares / 2;
    this.diffuse = undefined;
  }

  /** The size of the terms that the sd of row `row` of Z α is summed from. */
  private spreadOf(Z: Sparse, row: number): number {
    let spread = 0;
    for (let e = Z.start[row]; e < Z.start[row + 1]; e++) spread += Math.abs(Z.values[e]) * this.reach[Z.col[e]];
    return spread;
  }

  /** Whether the model leaves no doubt about a scalar without noise. Its innovation v must then be zero. */
  private isDetermined(Z: Sparse, row: number, value: number, v: number, sd: number): boolean {
    let size = this.spreadOf(Z, row);
    if (sd > CANCELLED * size) return false;
    for (let e = Z.start[row]; e < Z.start[row + 1]; e++) size += Math.abs(Z.values[e] * this.a[Z.col[e]]);
    if (Math.abs(v) <= 1e-9 * (size + Math.abs(value))) return true;
    throw new InfeasibleError(
      `At step ${this.t + 1} the model fixes the value observed, and misses it by ${v}. Give the noise or a term a positive sd.`,
    );
  }

  /** Moves on to the next time. The result is false if the transition loses a diffuse direction unseen. */
  advance(): boolean {
    const { T, R, d } = this.system;
    const { a, S, t, width, loadings, narrowing, diffuse } = this;
    const m = loadings.rows;
    const r = loadings.cols;
    this.a = multiply(at(T, t), a, 1, this.spareMean);
    addTo(at(d, t), this.a);
    this.S = multiply(T, S, width, this.spareRoot);
    multiply(at(R, t), this.shockRoot(t).data, r, loadings.data);
    for (let i = 0; i < m; i++) for (let j = 0; j < r; j++) this.S[i * width + m + j] = loadings.data[i * r + j];
    this.spareMean = a;
    this.spareRoot = S;
    this.t++;
    narrowing.narrow(this.S);
    this.onChanges?.(narrowing.changes);
    if (!diffuse) return true;
    diffuse.open();
    diffuse.follow(narrowing.changes);
    return this.standardise(diffuse, m, width);
  }

  /** Runs over all of y. `updated` follows each time's observations, and `advanced` each transition. */
  run(y: Dense, visitor: { updated?(t: number): void; advanced?(t: number): void } = {}): this {
    for (let t = 0; t < y.rows; t++) {
      this.update(y.data, t * y.cols);
      if (t === y.rows - 1) this.resolve(1 / NEGLIGIBLE);
      visitor.updated?.(t);
      if (t === y.rows - 1 || !this.advance()) break;
      visitor.advanced?.(t);
    }
    if (!this.diffuse) return this;
    // The covariance form knows which states to blame.
    filterAll(this.system, y);
    throw new ComputationError('The diffuse start is lost in rounding error. Centre and scale the regressors.');
  }

  /** The coordinates of which the data have said nothing yet. */
  get flat(): number[] {
    return this.diffuse?.vague(NEGLIGIBLE) ?? [];
  }

  /** The log-likelihood so far. It exists once the diffuse phase is over. */
  get loglik(): number {
    return this.diffuse ? Number.NaN : this.logDensity;
  }

  /** The diagonal of `moments`. */
  marginals(W: Sparse): { mean: Float64Array; variance: Float64Array } {
    const { mean, covariance } = this.moments(W);
    return { mean, variance: diagonalOf(covariance) };
  }

  /** The moments of W α given all so far. What the diffuse start still leaves open has mean NaN and variance ∞. */
  moments(W: Sparse): Moments {
    const WS = zeros(W.rows, this.width);
    multiply(W, this.S, this.width, WS.data);
    const known = this.diffuse?.moments();
    const loadings = known ? times(submatrix(WS, range(W.rows), range(this.a.length)), known.root) : WS;
    const rows = range(W.rows).map((i) => rowOf(loadings, i));
    const open = rows.map((row, i) => {
      const size = Math.max(this.spreadOf(W, i), maxAbs(rowOf(WS, i)));
      return maxAbs(row) > size / Math.sqrt(NEGLIGIBLE);
    });
    // What any other row has of an open direction is rounding error, magnified.
    for (let j = 0; known && j < loadings.cols; j++) {
      if (maxAbs(columnOf(known.root, j)) > 0.01 / NEGLIGIBLE) for (const row of rows) row[j] = 0;
    }
    return {
      mean: tabulate(W.rows, (i) =>
        open[i] ? Number.NaN : rowDot(W, i, this.a) + (known ? dot(rows[i], known.centre) : 0),
      ),
      covariance: dense(W.rows, W.rows, (i, k) =>
        open[i] || open[k] ? (i === k ? Infinity : Number.NaN) : dot(rows[i], rows[k]),
      ),
    };
  }
}

/** A filter that has run over all of y, in the form that keeps its digits. */
export const accurateFilter = (system: System, y: Dense): Filter | RootFilter =>
  orByRoots<Filter | RootFilter>(
    () => filterAll(system, y, { strict: true }),
    () => new RootFilter(system).run(y),
  );
