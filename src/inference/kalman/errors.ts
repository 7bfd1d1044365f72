// The smoother's view of the observation errors at one time.

import { apply, type Dense, gram, plus, rowOf, sandwich, times, transpose, zeros } from '../../math/dense.ts';
import { at, rowDot, type Sparse } from '../../math/sparse.ts';
import { dot } from '../../math/vector.ts';
import type { Filter } from './filter.ts';
import type { Observations } from './observations.ts';

/**
 * For the series seen, in the order of `observations.seen`, and given all the data:
 *
 *   E ε = H u        Var ε = H − H D H        Cov(ε, W α) = −H Y
 */
export class ErrorSmoother {
  readonly u: Float64Array;
  readonly observations: Observations;
  /** The diagonal of D. */
  readonly diagonal: Float64Array;
  /** All of D, if H is not diagonal or the `whole` of it was asked for. */
  D?: Dense;
  Y = zeros(0);
  /** The loss in each u for a unit of δ's whitened deviation, in the diffuse phase. */
  slopes = zeros(0);
  /** Cov(r, u) for each scalar that has been passed. */
  private links = zeros(0);
  /** W P, with P the covariance after the present scalar, and the slope of the smoothed W α in δ. */
  private readonly WP: Dense;
  private stateSlope?: Dense;

  constructor(
    private readonly filter: Filter,
    readonly W?: Sparse,
    private readonly whole = false,
  ) {
    const { observations } = filter;
    this.observations = observations;
    this.WP = zeros(W?.rows ?? 0, W?.cols);
    this.u = new Float64Array(observations.seen.length);
    this.diagonal = new Float64Array(observations.seen.length);
  }

  begin(diffuseStates: number): void {
    const { count, Z } = this.filter.scalars;
    if (this.slopes.cols !== diffuseStates || (diffuseStates > 0 && this.slopes.rows !== count))
      this.slopes = zeros(count, diffuseStates);
    if (this.whole || this.observations.correlated || this.filter.collapse)
      [this.D, this.links] = [zeros(count), zeros(count, Z.cols)];
  }

  watch(t: number, WP: Dense, stateSlope: Dense | undefined): void {
    this.WP.data.set(WP.data);
    this.stateSlope = stateSlope;
    this.Y = zeros(this.filter.scalars.count, at(this.W as Sparse, t).rows);
  }

  /** A scalar that told nothing. */
  skip(k: number): void {
    this.u[k] = this.diagonal[k] = 0;
    rowOf(this.slopes, k).fill(0);
  }

  /** Takes in scalar k, whose u has the variance D given δ. NK is N K, with N as it was after that scalar. */
  record(k: number, K: Float64Array, F: number, NK: Float64Array, D: number): void {
    const { W, WP, links } = this;
    const { Z, rows, count } = this.filter.scalars;
    this.diagonal[k] = D;
    for (let j = 0; W && j < W.rows; j++) {
      const row = rowOf(WP, j);
      const WK = rowDot(W, j, K);
      this.Y.data[k * W.rows + j] = WK - dot(row, NK);
      for (let i = 0; i < row.length; i++) row[i] += F * WK * K[i];
    }
    if (!this.D) return;
    for (let i = 0; i < NK.length; i++) links.data[k * NK.length + i] = -NK[i];
    for (let j = k; j < count; j++) {
      const link = rowOf(links, j);
      const covariance = j === k ? D : -dot(K, link);
      this.D.data[k * count + j] = this.D.data[j * count + k] = covariance;
      for (let e = Z.start[rows[k]]; e < Z.start[rows[k] + 1]; e++) link[Z.col[e]] += Z.values[e] * covariance;
    }
  }

  /** u and D with a place for every series, and zeros for those not seen. It needs all of D. */
  bySeries(): { u: Float64Array; D: Dense } {
    const { seen, count } = this.observations;
    const u = new Float64Array(seen.length);
    const D = zeros(seen.length);
    for (let k = 0; k < count; k++) {
      u[seen[k]] = this.u[k];
      for (let l = 0; l < count; l++) D.data[seen[k] * D.cols + seen[l]] = (this.D as Dense).data[k * count + l];
    }
    return { u, D };
  }

  /** Adds the doubt about δ, and turns the scalars back into series. */
  end(): void {
    const { slopes, stateSlope } = this;
    const {
      scalars: { count },
      collapse,
      observations: { whitener },
    } = this.filter;
    if (slopes.cols > 0) {
      for (let k = 0; k < count; k++) this.diagonal[k] -= dot(rowOf(slopes, k), rowOf(slopes, k));
      if (this.D) this.D = plus(this.D, gram(slopes), -1);
      if (stateSlope) this.Y = plus(this.Y, times(slopes, transpose(stateSlope)));
    }
    if (collapse && this.D) {
      collapse.restoreErrors(this.u);
      collapse.restoreVariances(this.D, this.diagonal);
      if (this.W) this.Y = collapse.spread(this.Y);
      this.D = undefined;
    }
    if (!whitener || !this.D) return;
    const back = transpose(whitener);
    this.u.set(apply(back, this.u));
    this.D = sandwich(back, this.D);
    for (let k = 0; k < count; k++) this.diagonal[k] = this.D.data[k * count + k];
    if (this.W) this.Y = times(back, this.Y);
  }
}
