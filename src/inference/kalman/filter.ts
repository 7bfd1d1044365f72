// The Kalman filter. It takes the elements of an observation one at a time, so it inverts no matrix, and any pattern
// of gaps costs nothing. A variance in H may be negative (Jungbacker and Koopman's Theorem 1) if no state is diffuse.

import { InfeasibleError, InputError, quoted } from '../../errors.ts';
import { type Dense, times, zeros } from '../../math/dense.ts';
import { addTo, at, multiply, rowDot, rowForm, type Sparse } from '../../math/sparse.ts';
import { LOG_2PI } from '../../math/special.ts';
import { dot } from '../../math/vector.ts';
import type { System } from '../../model/system.ts';
import { addGram, carve, flushUnderflow } from './arrays.ts';
import { CancellationWatch } from './cancellation.ts';
import { Collapse } from './collapse.ts';
import { DiffuseStart, type Resolved } from './diffuse.ts';
import { Observations, type Scalars } from './observations.ts';
import { type DowndatingTransport, downdate, downdatingTransportBy, rowTimesOf } from './steps.ts';

/** A variance this small beside the terms that it was summed from is zero. */
const CANCELLED = 1e-13;

export interface Moments {
  readonly mean: Float64Array;
  readonly covariance: Dense;
}

export interface FilterOptions {
  /** Whether many series on a few states may be replaced by a few scalars. A scalar is then no longer one series. */
  readonly collapse?: boolean;
  /** Whether to give up early on variances that rounding has swamped, because the caller has `orByRoots`. */
  readonly strict?: boolean;
}

export class Filter {
  t = 0;
  /** The time of the first row in the matrices' tracks. */
  origin = 0;
  /** The number of times that it took to determine the diffuse states. */
  diffuseSteps = 0;
  /** The state's mean. While `diffuse` is set, it and P are those given δ = 0: use `moments`. */
  a: Float64Array;
  diffuse?: DiffuseStart;
  /** The posterior of δ, and the time of the state that it joined. */
  resolved?: Resolved & { readonly t: number };
  /** Of the last scalar, given δ = 0: the innovation, its variance (0 if it told nothing), and the gain P z / F. */
  v = 0;
  F = 0;
  readonly K: Float64Array;
  /** Its true innovation and variance. They are NaN and infinite for a scalar that was spent on the diffuse start. */
  innovation = 0;
  variance = 0;
  /** The likelihood is made of these: the number of scalars less diffuse states, Σ log F, and Σ v² / F. */
  count = 0;
  logDeterminant = 0;
  squares = 0;
  readonly observations: Observations;
  readonly collapse?: Collapse;
  /** What the filter takes in at the time last loaded: the observations, or their collapse. */
  readonly scalars: Scalars;
  /** Whether a negative variance has been taken in, after which F may be negative too. */
  indefinite = false;
  /** While `owing`, P is this less K Pz'. The last scalar of a time is left owing, since `advance` can settle it for next to nothing. */
  private covariance: Float64Array;
  private owing = false;
  private spareMean: Float64Array;
  private spareCovariance: Float64Array;
  private readonly Pz: Float64Array;
  /** The variances before this time's observations, if one lacks noise: the scale for judging cancellation. */
  private readonly prior: Float64Array;
  private readonly watch: CancellationWatch;
  private readonly transport: DowndatingTransport;
  private readonly rowTimes: ReturnType<typeof rowTimesOf>;

  constructor(
    readonly system: System,
    { collapse = false, strict = false }: FilterOptions = {},
  ) {
    const m = system.states.length;
    [this.a, this.spareMean, this.K, this.Pz, this.prior, this.covariance, this.spareCovariance] = carve(
      m,
      m,
      m,
      m,
      m,
      m * m,
      m * m,
    );
    this.a.set(system.a1);
    this.P.set(system.P1.data);
    this.observations = new Observations(system);
    this.collapse = collapse ? Collapse.of(this.observations) : undefined;
    this.scalars = this.collapse ?? this.observations;
    this.watch = new CancellationWatch(system, strict);
    this.transport = downdatingTransportBy(system.T);
    this.rowTimes = rowTimesOf(m);
    if (!system.states.some(({ start }) => start === 'diffuse')) return;
    this.diffuse = new DiffuseStart(system);
    // A flat prior is still flat with a variance added. With one, F is positive wherever δ matters, even if H is 0.
    for (const [j, i] of this.diffuse.states.entries()) this.P[i * m + i] += this.diffuse.units[j] ** 2;
  }

  /** The state's covariance. */
  get P(): Float64Array {
    if (this.owing) downdate(this.covariance, this.K, this.Pz);
    this.owing = false;
    return this.covariance;
  }

  /** Sets `scalars` to those of time t, whose observations start at `y[offset]`. */
  load(t: number, y: ArrayLike<number>, offset: number): void {
    this.observations.load(t, y, offset);
    this.collapse?.load();
  }

  /** Conditions on the observations of the present time, which start at `y[offset]`. `each` follows every scalar. */
  update(y: ArrayLike<number>, offset = 0, each?: (k: number) => void): void {
    const { scalars, collapse, prior, P } = this;
    this.load(this.t - this.origin, y, offset);
    this.watch.begin(P, this.observations.count < this.system.Z.rows);
    let noisy = true;
    for (let k = 0; k < scalars.count; k++) noisy &&= scalars.variances[k] > 0;
    if (!noisy) for (let i = 0; i < prior.length; i++) prior[i] = P[i * prior.length + i];
    if (this.diffuse?.proper === false) this.diffuseSteps = this.t + 1;
    for (let k = 0; k < scalars.count; k++) {
      this.observe(scalars.Z, scalars.rows[k], scalars.values[k], scalars.variances[k]);
      each?.(k);
    }
    if (!collapse) return;
    this.count += collapse.rest.count;
    this.logDeterminant += collapse.rest.logDeterminant;
    this.squares += collapse.rest.squares;
  }

  private observe(Z: Sparse, row: number, value: number, noise: number): void {
    const { a, P, K, Pz, diffuse } = this;
    const m = a.length;
    this.rowTimes(Z, row, P, m, Pz);
    const F = rowDot(Z, row, Pz) + noise;
    const v = value - rowDot(Z, row, a);
    this.v = this.innovation = v;
    this.F = this.variance = F;
    diffuse?.load(Z, row);
    if (!(noise > 0 && F > 0) && this.isDetermined(Z, row, value, noise)) return;
    if (this.watch.remaining > 0) this.watch.check(Z, row, F, this.t);
    for (let i = 0; i < m; i++) {
      K[i] = Pz[i] / F;
      a[i] += K[i] * v;
    }
    this.owing = true;
    this.count++;
    this.logDeterminant += Math.log(Math.abs(F));
    if (!diffuse) {
      this.squares += (v * v) / F;
      return;
    }
    diffuse.observe(K, v, F);
    this.squares += diffuse.residual ** 2;
    this.variance = F * diffuse.widening ** 2;
    this.innovation = diffuse.residual * Math.sqrt(this.variance);
  }

  /** Whether the model leaves no doubt about a scalar. It must then be what the model says. */
  private isDetermined(Z: Sparse, row: number, value: number, noise: number): boolean {
    let spread = Math.abs(noise);
    let size = Math.abs(value);
    for (let e = Z.start[row]; e < Z.start[row + 1]; e++) {
      spread += Z.values[e] ** 2 * Math.abs(this.prior[Z.col[e]]);
      size += Math.abs(Z.values[e] * this.a[Z.col[e]]);
    }
    this.indefinite ||= noise < 0;
    if (this.F > CANCELLED * spread || (this.F < 0 && this.indefinite && !this.diffuse)) return false;
    if (this.watch.remaining > 0 && spread > 0) this.watch.check(Z, row, spread, this.t);
    const allowed = 1e-9 * size + Math.sqrt(100 * CANCELLED * spread);
    if (noise !== 0 || !(Math.abs(this.diffuse?.expected(this.v) ?? this.v) <= allowed)) {
      throw new InfeasibleError(
        `At step ${this.t + 1} the model leaves no room for the value observed: its variance is ${this.F}. Give the noise or a term a positive sd.`,
      );
    }
    this.F = this.variance = 0;
    return true;
  }

  /** Moves on to the next time. */
  advance(): void {
    const { T, V, d } = this.system;
    const { a, covariance, K, Pz } = this;
    const t = this.t - this.origin;
    this.a = this.spareMean;
    this.covariance = this.spareCovariance;
    if (!this.owing) Pz.fill(0);
    this.owing = false;
    this.transport(at(T, t).values, a, covariance, this.a, this.covariance, K, Pz);
    addTo(at(d, t), this.a);
    addTo(at(V, t), this.P);
    this.spareMean = a;
    this.spareCovariance = covariance;
    if (++this.t % 256 === 0) [this.a, this.P].forEach(flushUnderflow);
    if (!this.diffuse) return;
    this.diffuse.advance(T);
    this.absorb(this.diffuse, this.diffuse.resolve(false));
  }

  private absorb(diffuse: DiffuseStart, resolved: Resolved | undefined): void {
    if (!resolved) return;
    const { A, mean, root } = resolved;
    for (let i = 0; i < A.rows; i++) for (let j = 0; j < A.cols; j++) this.a[i] += A.data[i * A.cols + j] * mean[j];
    const loadings = { ...A, data: this.spareCovariance.subarray(0, A.data.length) };
    addGram(times(A, root, loadings), 1, this.P);
    this.count -= resolved.mean.length;
    this.logDeterminant -= 2 * diffuse.logVolume;
    this.resolved = { ...resolved, t: this.t };
    this.diffuse = undefined;
  }

  /** Ends the diffuse phase after the last `advance`, or throws if the data cannot end it. */
  finish(): this {
    if (this.diffuse) this.absorb(this.diffuse, this.diffuse.resolve(true));
    if (!this.diffuse) return this;
    const names = this.diffuse.undetermined().map((i) => this.system.states[i].name);
    const needed = this.diffuse.states.length;
    throw new InputError(
      this.count < needed
        ? `The model has ${needed} diffuse states and only ${this.count} observations, which leaves ${quoted(names)} open. Give more rows, or fewer terms.`
        : `The data cannot determine ${quoted(names)}: ${names.length > 1 ? 'they are collinear' : 'no observation depends on it'}, so the diffuse phase never ends. Remove a term.`,
    );
  }

  /** The log-likelihood so far. It exists once the data determine the diffuse states. */
  get loglik(): number {
    const { diffuse } = this;
    const given = -(this.count * LOG_2PI + this.logDeterminant + this.squares) / 2;
    if (!diffuse) return given;
    return diffuse.proper ? given + diffuse.logVolume + (diffuse.states.length * LOG_2PI) / 2 : Number.NaN;
  }

  /** The log-likelihood after `finish`, were every variance multiplied by the best factor: squares / count. */
  get concentrated(): number {
    const { count, squares } = this;
    return this.loglik + (squares - count - count * Math.log(squares / count)) / 2;
  }

  /** The mean and variance of each element of W α given all so far. One that is still diffuse has NaN and ∞. */
  marginals(W: Sparse): { mean: Float64Array; variance: Float64Array } {
    const mean = multiply(W, this.a, 1, new Float64Array(W.rows));
    const variance = mean.map((_, i) => rowForm(W, i, this.P));
    this.diffuse?.slopes(W, mean).forEach((x, i) => {
      variance[i] += x ? dot(x, x) : Infinity;
    });
    return { mean, variance };
  }

  /** The moments of W α given all so far. What the diffuse start still leaves open has mean NaN and variance ∞. */
  moments(W: Sparse): Moments {
    const { diffuse, a } = this;
    const k = W.rows;
    const m = a.length;
    const mean = multiply(W, a, 1, new Float64Array(k));
    const WP = multiply(W, this.P, m, new Float64Array(k * m));
    const covariance = zeros(k);
    for (let i = 0; i < k; i++) for (let j = 0; j < k; j++) covariance.data[i * k + j] = rowDot(W, j, WP, i * m);
    const slopes = diffuse?.slopes(W, mean) ?? [];
    slopes.forEach((x, i) => {
      slopes.forEach((other, j) => {
        covariance.data[i * k + j] += x && other ? dot(x, other) : i === j ? Infinity : Number.NaN;
      });
    });
    return { mean, covariance };
  }
}

/** Runs the filter over all of y and stores nothing. */
export function filterAll(system: System, y: Dense, options?: FilterOptions): Filter {
  const filter = new Filter(system, { collapse: true, ...options });
  for (let t = 0; t < y.rows; t++) {
    filter.update(y.data, t * y.cols);
    filter.advance();
  }
  return filter.finish();
}
