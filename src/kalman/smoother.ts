// The smoother: one backward pass that serves states, disturbances, lag-one covariances and the score.
//
// It carries r and N, the slope and curvature of the log-likelihood of the future in the state's mean. In the diffuse
// phase it runs given δ, with r taken at the posterior mean of δ, and carries B as well: the loss in r for each unit
// of δ's whitened deviation from that mean. Every second moment then has one more term, for the doubt about δ.

import { ComputationError } from '../errors.ts';
import {
  apply,
  cholesky,
  type Dense,
  gram,
  identity,
  invertLower,
  plus,
  rowOf,
  sandwich,
  times,
  transpose,
  zeros,
} from '../math/dense.ts';
import { at, multiply, rowDot, type Sparse, sandwicher, transposed } from '../math/sparse.ts';
import { addScaled, dot } from '../math/vector.ts';
import type { Resolved } from './diffuse.ts';
import { ErrorSmoother } from './errors.ts';
import type { Trace } from './trace.ts';

export interface Visitor {
  /** At the transition from t to t + 1, where `r`, `N`, `mean`, `covariance` and `cross` hold for time t. */
  state?(t: number): void;
  /** After the observations of time t, where `errors` holds for them. */
  observations?(t: number): void;
}

export interface SmootherOptions {
  /** Whether second moments are wanted. Without them a step costs O(m), not O(m²). */
  readonly variances?: boolean;
  /** Whether `errors.Y` is wanted. */
  readonly errorsWithState?: boolean;
  /** Whether `errors.D` is wanted although H is diagonal. The trace must not be collapsed. */
  readonly errorCovariances?: boolean;
}

/**
 * With V = R Q R' and every expectation given all the data:
 *
 *   E R η = V r        Var R η = V − V N V        Cov(R η, W α) = −V cross
 *
 * After `run`, r and N are those of the first state: E α = a1 + P1 r, and Var α = P1 − P1 N P1.
 */
export class Smoother {
  r: Float64Array;
  readonly errors: ErrorSmoother;
  private t = 0;
  /** N and B given δ, and the same with r, moved back through T. */
  private given: Dense;
  private B: Dense;
  private back: { r: Float64Array; given: Dense; B: Dense };
  /** The posterior of δ, in the diffuse phase. */
  private delta?: Omit<Resolved, 'A'>;
  private readonly variances: boolean;
  private readonly Tt: Sparse;
  private readonly NK: Float64Array;

  constructor(
    private readonly trace: Trace,
    options: SmootherOptions = {},
  ) {
    const { system } = trace.filter;
    const m = system.states.length;
    this.variances = options.variances ?? true;
    this.r = new Float64Array(m);
    this.NK = new Float64Array(m);
    this.given = zeros(m);
    this.B = zeros(m, 0);
    this.back = { r: new Float64Array(m), given: zeros(m), B: this.B };
    this.Tt = transposed(system.T);
    this.errors = new ErrorSmoother(
      trace.filter,
      options.errorsWithState ? trace.W : undefined,
      options.errorCovariances,
    );
  }

  get N(): Dense {
    return this.delta ? plus(this.given, gram(this.B), -1) : this.given;
  }

  private filteredProduct(): Dense {
    const [k, m] = [this.trace.W.rows, this.r.length];
    return { rows: k, cols: m, data: this.trace.WP.subarray(this.t * k * m, (this.t + 1) * k * m) };
  }

  /** The slope of the smoothed W α in δ's whitened deviation. */
  private slope(delta: Omit<Resolved, 'A'>): Dense {
    return plus(times(this.trace.WA[this.t], delta.root), times(this.filteredProduct(), this.back.B), -1);
  }

  /** E W α. */
  mean(): Float64Array {
    const mean = apply(this.filteredProduct(), this.back.r);
    for (let i = 0; i < mean.length; i++) mean[i] += this.trace.Wa[this.t * mean.length + i];
    return this.delta ? addScaled(mean, 1, apply(this.trace.WA[this.t], this.delta.mean)) : mean;
  }

  /** Var W α. */
  covariance(): Dense {
    const W = at(this.trace.W, this.t);
    const C = this.filteredProduct();
    const CN = times(C, this.back.given);
    const [k, m] = [C.rows, C.cols];
    const result = zeros(k);
    for (let i = 0; i < k; i++) {
      for (let j = 0; j <= i; j++) {
        let entry = rowDot(W, j, C.data, i * m);
        for (let l = 0; l < m; l++) entry -= CN.data[i * m + l] * C.data[j * m + l];
        result.data[i * k + j] = result.data[j * k + i] = entry;
      }
    }
    return this.delta ? plus(result, gram(this.slope(this.delta))) : result;
  }

  /** N T P W', of m rows, with P the filtered covariance. Cov(α', W α) is T Cov(α, W α) − V times this. */
  cross(): Dense {
    const C = transpose(this.filteredProduct());
    const TC = zeros(C.rows, C.cols);
    multiply(at(this.trace.filter.system.T, this.t), C.data, C.cols, TC.data);
    const result = times(this.given, TC);
    return this.delta ? plus(result, times(this.B, transpose(this.slope(this.delta)))) : result;
  }

  /** Takes δ out of the state again, by Woodbury's identity. */
  private enterDiffusePhase({ A, mean, root }: Resolved): void {
    const loadings = times(A, root);
    const shifted = addScaled(mean, 1, apply(root, apply(transpose(loadings), this.r)));
    // The posterior covariance of δ, in units of the filter's root.
    const L = cholesky(plus(identity(root.rows), sandwich(transpose(loadings), this.given), -1));
    if (!L)
      throw new ComputationError('The smoother lost the diffuse start to rounding. Centre and scale the regressors.');
    this.B = times(times(this.given, loadings), transpose(invertLower(L)));
    this.back.B = zeros(A.rows, A.cols);
    this.given = plus(this.given, gram(this.B));
    this.delta = { mean: shifted, root: times(root, L) };
  }

  /** Moves r, N and B back over scalar k of the present time, which is the `index`-th of all. */
  private absorb(k: number, index: number): void {
    const { trace, r, NK, delta, errors } = this;
    const { Z, rows } = trace.filter.scalars;
    const [m, N, F] = [r.length, this.given.data, trace.F[index]];
    const K = trace.K.subarray(index * m, (index + 1) * m);
    const [from, to] = [Z.start[rows[k]], Z.start[rows[k] + 1]];
    if (F === 0) {
      errors.skip(k);
      return;
    }
    const u = (trace.v[index] - (delta ? dot(trace.w[index], delta.mean) : 0)) / F - dot(K, r);
    for (let e = from; e < to; e++) r[Z.col[e]] += Z.values[e] * u;
    errors.u[k] = u;
    if (!this.variances) return;
    let D = 1 / F;
    for (let i = 0; i < m; i++) {
      let total = 0;
      for (let j = 0; j < m; j++) total += N[i * m + j] * K[j];
      NK[i] = total;
      D += K[i] * total;
    }
    for (let e = from; e < to; e++) {
      const [i, z] = [Z.col[e], Z.values[e]];
      for (let j = 0; j < m; j++) N[i * m + j] -= z * NK[j];
      for (let j = 0; j < m; j++) N[j * m + i] -= z * NK[j];
      for (let f = from; f < to; f++) N[i * m + Z.col[f]] += z * Z.values[f] * D;
    }
    errors.record(k, K, F, NK, D);
    if (!delta) return;
    const b = rowOf(errors.slopes, k);
    const [w, q, B] = [trace.w[index], b.length, this.B.data];
    for (let i = 0; i < q; i++) for (let j = 0; j < q; j++) b[j] += (w[i] / F) * delta.root.data[i * q + j];
    for (let i = 0; i < m; i++) for (let j = 0; j < q; j++) b[j] -= K[i] * B[i * q + j];
    for (let e = from; e < to; e++) for (let j = 0; j < q; j++) B[Z.col[e] * q + j] += Z.values[e] * b[j];
  }

  /** Goes from the last time to the first. */
  run(visitor: Visitor): this {
    const { trace, Tt, back, errors } = this;
    const { y, filter } = trace;
    const propagate = sandwicher(Tt);
    let index = trace.scalars;
    for (let t = y.rows - 1; t >= 0; t--) {
      this.t = t;
      if (filter.resolved?.t === t + 1) this.enterDiffusePhase(filter.resolved);
      // Nothing follows the last time, where T may have gaps.
      if (t < y.rows - 1) {
        multiply(at(Tt, t), this.r, 1, back.r);
        if (this.variances) propagate(this.given.data, back.given.data);
        if (this.variances && this.delta) multiply(Tt, this.B.data, this.B.cols, back.B.data);
      }
      visitor.state?.(t);
      filter.load(t, y.data, t * y.cols);
      errors.begin(this.B.cols);
      if (errors.W) errors.watch(t, this.filteredProduct(), this.delta && this.slope(this.delta));
      [this.r, back.r] = [back.r, this.r];
      [this.given, back.given] = [back.given, this.given];
      [this.B, back.B] = [back.B, this.B];
      for (let k = filter.scalars.count - 1; k >= 0; k--) this.absorb(k, --index);
      if (!visitor.observations) continue;
      errors.end();
      visitor.observations(t);
    }
    return this;
  }
}
