// The smoother: one backward pass that serves states, disturbances, lag-one covariances and the score.
//
// It carries r and N, the slope and curvature of the log-likelihood of the future in the state's mean. In the diffuse
// phase it runs given δ, with r taken at the posterior mean of δ, and carries B as well: the loss in r for each unit
// of δ's whitened deviation from that mean. Every second moment then has one more term, for the doubt about δ.

import { ComputationError } from '../../errors.ts';
import { apply, cholesky, type Dense, invertLower, plus, rowOf, times, transpose, zeros } from '../../math/dense.ts';
import { rowProducts } from '../../math/products.ts';
import { at, multiply, rowDot, type Sparse, transposed } from '../../math/sparse.ts';
import { addScaled, dot, tabulate } from '../../math/vector.ts';
import { addGram, carve, flushUnderflow } from './arrays.ts';
import { naturalVariances, type Resolved } from './diffuse.ts';
import { ErrorSmoother } from './errors.ts';
import { type Product, productOf, transportBy } from './steps.ts';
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
  /** Whether a variance has lost most of its digits, as at the end of a long gap in a trend. */
  cancelled = false;
  private natural?: Float64Array;
  private t = 0;
  /** N and B given δ, and the same with r, moved back through T. */
  private given: Dense;
  private B: Dense;
  private back: { r: Float64Array; given: Dense; B: Dense };
  /** The posterior of δ, in the diffuse phase. */
  private delta?: Omit<Resolved, 'A'>;
  private knownSlope?: Dense;
  private readonly variances: boolean;
  private readonly Tt: Sparse;
  private readonly product: Product;
  private readonly K: Float64Array;
  private readonly NK: Float64Array;
  /** Room for a matrix of the shape of W. */
  private readonly scratch: Dense;

  constructor(
    private readonly trace: Trace,
    options: SmootherOptions = {},
  ) {
    const { system } = trace.filter;
    const m = system.states.length;
    const k = trace.W.rows;
    const [r, rBack, K, NK, N, NBack, scratch] = carve(m, m, m, m, m * m, m * m, k * m);
    this.variances = options.variances ?? true;
    [this.r, this.K, this.NK] = [r, K, NK];
    this.given = { rows: m, cols: m, data: N };
    this.B = zeros(m, 0);
    this.back = { r: rBack, given: { rows: m, cols: m, data: NBack }, B: this.B };
    this.scratch = { rows: k, cols: m, data: scratch };
    this.Tt = transposed(system.T);
    this.product = productOf(m);
    this.errors = new ErrorSmoother(
      trace.filter,
      options.errorsWithState ? trace.W : undefined,
      options.errorCovariances,
    );
  }

  get N(): Dense {
    if (!this.delta) return this.given;
    const data = this.given.data.slice();
    addGram(this.B, -1, data);
    return { ...this.given, data };
  }

  /** One entry of N, which is cheaper than all of it in the diffuse phase. */
  curvature(i: number, j: number): number {
    const { cols, data } = this.B;
    let entry = this.given.data[i * this.given.cols + j];
    for (let l = 0; l < cols; l++) entry -= data[i * cols + l] * data[j * cols + l];
    return entry;
  }

  private filteredProduct(): Dense {
    const { rows, cols } = this.scratch;
    return { rows, cols, data: this.trace.WP.subarray(this.t * rows * cols, (this.t + 1) * rows * cols) };
  }

  /** The slope of the smoothed W α in δ's whitened deviation. */
  private slope(delta: Omit<Resolved, 'A'>): Dense {
    this.knownSlope ??= plus(times(this.trace.WA[this.t], delta.root), times(this.filteredProduct(), this.back.B), -1);
    return this.knownSlope;
  }

  /** E W α. */
  mean(): Float64Array {
    const mean = apply(this.filteredProduct(), this.back.r);
    for (let i = 0; i < mean.length; i++) mean[i] += this.trace.Wa[this.t * mean.length + i];
    return this.delta ? addScaled(mean, 1, apply(this.trace.WA[this.t], this.delta.mean)) : mean;
  }

  /** The error of a smoothed variance grows with the square of the filtered one, if that is far above its natural size. */
  private checkCancellation(i: number, filtered: number, smoothed: number): void {
    if (this.cancelled || !(Math.abs(filtered - smoothed) > filtered / 2)) return;
    const { W, filter } = this.trace;
    this.natural ??= naturalVariances({ ...filter.system, P1: zeros(this.r.length) });
    let size = 0;
    for (let e = W.start[i]; e < W.start[i + 1]; e++) size += W.values[e] ** 2 * this.natural[W.col[e]];
    this.cancelled = filtered > 1e4 * size && filtered > 1e6 * Math.min(smoothed, 100 * size);
  }

  /** The variance of each element of W α. */
  variance(): Float64Array {
    const W = at(this.trace.W, this.t);
    const C = this.filteredProduct();
    const CN = rowProducts(C, this.back.given, this.scratch).data;
    const slope = this.delta && this.slope(this.delta);
    return tabulate(C.rows, (i) => {
      const filtered = rowDot(W, i, C.data, i * C.cols);
      let entry = filtered;
      for (let l = i * C.cols; l < (i + 1) * C.cols; l++) entry -= CN[l] * C.data[l];
      if (slope) entry += dot(rowOf(slope, i), rowOf(slope, i));
      this.checkCancellation(i, filtered, entry);
      return entry;
    });
  }

  /** Var W α. */
  covariance(): Dense {
    const W = at(this.trace.W, this.t);
    const C = this.filteredProduct();
    const k = C.rows;
    const result = rowProducts(rowProducts(C, this.back.given, this.scratch), C, zeros(k), true);
    const { data } = result;
    for (let i = 0; i < k; i++) {
      for (let j = 0; j <= i; j++)
        data[j * k + i] = data[i * k + j] = rowDot(W, j, C.data, i * C.cols) - data[i * k + j];
    }
    if (this.delta) addGram(this.slope(this.delta), 1, data);
    for (let i = 0; i < k; i++) this.checkCancellation(i, rowDot(W, i, C.data, i * C.cols), data[i * k + i]);
    return result;
  }

  /** N T P W', of m rows, with P the filtered covariance. Cov(α', W α) is T Cov(α, W α) − V times this. */
  cross(): Dense {
    const { scratch, delta } = this;
    const T = at(this.trace.filter.system.T, this.t);
    const { rows: k, cols: m, data: C } = this.filteredProduct();
    for (let j = 0; j < k; j++) for (let i = 0; i < m; i++) scratch.data[j * m + i] = rowDot(T, i, C, j * m);
    const result = rowProducts(this.given, scratch);
    return delta ? plus(result, rowProducts(this.B, this.slope(delta))) : result;
  }

  /** Takes δ out of the state again, by Woodbury's identity. */
  private enterDiffusePhase({ A, mean, root }: Resolved): void {
    const { rows: m, cols: q } = A;
    const room = carve(m * q, m * q, m * q, m * q, q * q, q * q);
    const shaped = (rows: number, cols: number): Dense => ({ rows, cols, data: room.shift() as Float64Array });
    const loadings = rowProducts(transpose(root), A, shaped(q, m));
    const pulled = rowProducts(loadings, this.given, shaped(q, m));
    [this.B, this.back.B] = [shaped(m, q), shaped(m, q)];
    const shifted = addScaled(mean, 1, apply(root, apply(loadings, this.r)));
    // The posterior covariance of δ, in units of the filter's root.
    const posterior = rowProducts(pulled, loadings, shaped(q, q), true);
    for (let e = 0; e < q * q; e++) posterior.data[e] = Number(e % (q + 1) === 0) - posterior.data[e];
    const L = cholesky(posterior);
    if (!L)
      throw new ComputationError('The smoother lost the diffuse start to rounding. Centre and scale the regressors.');
    rowProducts(transpose(pulled), invertLower(L), this.B);
    addGram(this.B, 1, this.given.data);
    this.delta = { mean: shifted, root: times(root, L, shaped(q, q)) };
  }

  /** Moves r, N and B back over scalar k of the present time, which is the `index`-th of all. */
  private absorb(k: number, index: number): void {
    const { trace, r, K, NK, delta, errors } = this;
    const { Z, rows } = trace.filter.scalars;
    const m = r.length;
    const F = trace.F[index];
    if (F === 0) {
      errors.skip(k);
      return;
    }
    for (let i = 0; i < m; i++) K[i] = trace.K[index * m + i];
    const u = (trace.v[index] - (delta ? dot(trace.w[index], delta.mean) : 0)) / F - dot(K, r);
    const from = Z.start[rows[k]];
    const to = Z.start[rows[k] + 1];
    for (let e = from; e < to; e++) r[Z.col[e]] += Z.values[e] * u;
    errors.u[k] = u;
    if (!this.variances) return;
    const N = this.given.data;
    this.product(N, K, NK);
    const D = 1 / F + dot(K, NK);
    for (let e = from; e < to; e++) {
      const i = Z.col[e];
      const z = Z.values[e];
      for (let j = 0; j < m; j++) N[j * m + i] = N[i * m + j] -= z * NK[j];
      N[i * m + i] -= z * NK[i];
      for (let f = from; f <= e; f++) N[Z.col[f] * m + i] = N[i * m + Z.col[f]] += z * Z.values[f] * D;
    }
    errors.record(k, K, F, NK, D);
    if (delta) this.absorbSlope(k, trace.w[index], F, delta.root.data);
  }

  /** Moves B back over scalar k, whose gain is K. */
  private absorbSlope(k: number, w: Float64Array, F: number, root: Float64Array): void {
    const { K } = this;
    const { Z, rows } = this.trace.filter.scalars;
    const { cols: q, data: B } = this.B;
    const b = this.errors.slopes.data;
    for (let j = 0; j < q; j++) {
      let total = 0;
      for (let i = 0; i < q; i++) total += w[i] * root[i * q + j];
      total /= F;
      for (let i = 0; i < K.length; i++) total -= K[i] * B[i * q + j];
      b[k * q + j] = total;
      for (let e = Z.start[rows[k]]; e < Z.start[rows[k] + 1]; e++) B[Z.col[e] * q + j] += Z.values[e] * total;
    }
  }

  /** Makes the present what was moved back through T. */
  private swap(): void {
    const { r, given, B, back } = this;
    this.r = back.r;
    this.given = back.given;
    this.B = back.B;
    back.r = r;
    back.given = given;
    back.B = B;
  }

  /** Goes from the last time to the first. */
  run(visitor: Visitor): this {
    const { trace, Tt, back, errors } = this;
    const { y, filter } = trace;
    const transport = this.variances ? transportBy(Tt) : undefined;
    let index = trace.scalars;
    for (let t = y.rows - 1; t >= 0; t--) {
      this.t = t;
      this.knownSlope = undefined;
      if (filter.resolved?.t === t + 1) this.enterDiffusePhase(filter.resolved);
      if (t % 256 === 255) [this.r, this.given.data].forEach(flushUnderflow);
      // Nothing follows the last time, where T may have gaps.
      if (t < y.rows - 1) {
        if (transport) transport(at(Tt, t).values, this.r, this.given.data, back.r, back.given.data);
        else multiply(at(Tt, t), this.r, 1, back.r);
        if (transport && this.delta) multiply(Tt, this.B.data, this.B.cols, back.B.data);
      }
      visitor.state?.(t);
      filter.load(t, y.data, t * y.cols);
      errors.begin(this.B.cols);
      if (errors.W) errors.watch(t, this.filteredProduct(), this.delta && this.slope(this.delta));
      this.swap();
      for (let k = filter.scalars.count - 1; k >= 0; k--) this.absorb(k, --index);
      if (!visitor.observations) continue;
      errors.end();
      visitor.observations(t);
    }
    return this;
  }
}
