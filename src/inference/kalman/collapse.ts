// Collapsing (Jungbacker and Koopman): many series that load on a few states are replaced by as few scalars.
//
// Divide each series by the sd of its noise, and factor the loadings that result as Q R, with Q'Q = I. Then Q'y has
// the loadings R and unit noise, and the rest of y is noise alone. That rest adds to the likelihood and to nothing else.

import { type Dense, zeros } from '../../math/dense.ts';
import type { Sparse } from '../../math/sparse.ts';
import { range } from '../../math/vector.ts';
import type { Observations, Scalars } from './observations.ts';

/** Collapsing pays once there are this many series for each state that they share. */
const SERIES_PER_STATE = 3;

/** A series this many times more precise than is typical would drown the others in rounding, so it stays apart. */
const TOO_PRECISE = 1e8;

/** A column that shrinks to this share of its length depends on those before it. */
const DEPENDENT = 1e-13;

/** Takes the multiple of the unit vector `unit` out of x, and returns its size. Both have `length` elements. */
function projectOut(unit: Float64Array, x: Float64Array, length: number): number {
  let size = 0;
  for (let i = 0; i < length; i++) size += unit[i] * x[i];
  for (let i = 0; i < length; i++) x[i] -= size * unit[i];
  return size;
}

function sumOfSquares(x: Float64Array, length: number): number {
  let total = 0;
  for (let i = 0; i < length; i++) total += x[i] * x[i];
  return total;
}

/** The scalars are the series that stay apart, followed by Q'y of those that are pooled. */
export class Collapse implements Scalars {
  count = 0;
  readonly Z: Sparse;
  readonly rows: Int32Array;
  readonly values: Float64Array;
  readonly variances: Float64Array;
  /** The rest's terms in the likelihood: its dimension, Σ log H over the pooled series, and its sum of squares. */
  readonly rest = { count: 0, logDeterminant: 0, squares: 0 };
  /** Places among the series seen. */
  private apart: number[] = [];
  private pooled: number[] = [];
  private readonly weights: Float64Array;
  private readonly residuals: Float64Array;
  /** The columns of Q, of which the first `rank` count. */
  private readonly Q: Float64Array[];
  private rank = 0;
  private version = -1;

  private constructor(
    private readonly observations: Observations,
    /** The states that several series load on, and whether each series loads on those alone. */
    private readonly shared: readonly number[],
    private readonly eligible: readonly boolean[],
  ) {
    const { Z } = observations;
    const room = Z.col.length + shared.length ** 2;
    const layout = { start: new Int32Array(Z.rows + 1), col: new Int32Array(room), values: new Float64Array(room) };
    this.Z = { ...Z, ...layout, varying: new Int32Array(0), track: new Float64Array(0) };
    this.rows = Int32Array.from(range(Z.rows));
    [this.values, this.variances, this.weights, this.residuals] = range(4).map(() => new Float64Array(Z.rows));
    this.Q = shared.map(() => new Float64Array(Z.rows));
  }

  /** A collapse of these observations, if one pays. A full H costs more to whiten than collapsing would save. */
  static of(observations: Observations): Collapse | undefined {
    const { Z, correlated } = observations;
    if (correlated || Z.rows < 2 * SERIES_PER_STATE) return undefined;
    const users = new Int32Array(Z.cols);
    for (const state of Z.col) users[state]++;
    const shared = range(Z.cols).filter((state) => users[state] > SERIES_PER_STATE);
    const eligible = range(Z.rows).map((i) =>
      Z.col.subarray(Z.start[i], Z.start[i + 1]).every((state) => users[state] > SERIES_PER_STATE),
    );
    const pays = eligible.filter(Boolean).length >= SERIES_PER_STATE * Math.max(shared.length, 2);
    return pays ? new Collapse(observations, shared, eligible) : undefined;
  }

  /** Collapses what `observations` last loaded. The factors are kept for as long as Z, H and the gaps stay the same. */
  load(): void {
    const { values, version } = this.observations;
    if (version !== this.version) this.factor();
    this.version = version;
    const { apart, pooled, weights, residuals } = this;
    for (let k = 0; k < apart.length; k++) this.values[k] = values[apart[k]];
    for (let i = 0; i < pooled.length; i++) residuals[i] = weights[i] * values[pooled[i]];
    for (let j = 0; j < this.rank; j++) this.values[apart.length + j] = projectOut(this.Q[j], residuals, pooled.length);
    this.rest.squares = sumOfSquares(residuals, pooled.length);
  }

  /** Decides which of the series seen are pooled. */
  private divide(): void {
    const { Z, seen, variances, count } = this.observations;
    const precision = this.residuals;
    let logs = 0;
    let informative = 0;
    for (let k = 0; k < count; k++) {
      let size = 0;
      for (let e = Z.start[seen[k]]; e < Z.start[seen[k] + 1]; e++) size += Z.values[e] ** 2;
      precision[k] = this.eligible[seen[k]] && variances[k] > 0 ? size / variances[k] : Infinity;
      if (precision[k] === 0 || precision[k] === Infinity) continue;
      logs += Math.log(precision[k]);
      informative++;
    }
    const limit = TOO_PRECISE * Math.exp(logs / (informative || 1));
    [this.apart, this.pooled] = [[], []];
    for (let k = 0; k < count; k++) (precision[k] < limit ? this.pooled : this.apart).push(k);
  }

  private factor(): void {
    this.divide();
    const { Z, seen, variances } = this.observations;
    const { apart, pooled, shared, weights, Q, rest } = this;
    const columns: Float64Array[] = [];
    for (const [j, state] of shared.entries()) columns[state] = Q[j].fill(0);
    rest.logDeterminant = 0;
    for (let i = 0; i < pooled.length; i++) {
      const series = seen[pooled[i]];
      weights[i] = 1 / Math.sqrt(variances[pooled[i]]);
      rest.logDeterminant += Math.log(variances[pooled[i]]);
      for (let e = Z.start[series]; e < Z.start[series + 1]; e++) columns[Z.col[e]][i] = weights[i] * Z.values[e];
    }
    const R = this.orthonormalise();
    rest.count = pooled.length - this.rank;
    this.count = 0;
    for (const k of apart) {
      const from = Z.start[seen[k]];
      const to = Z.start[seen[k] + 1];
      this.append(Z.col.subarray(from, to), Z.values.subarray(from, to), variances[k]);
    }
    for (let j = 0; j < this.rank; j++)
      this.append(shared.slice(j), R.data.subarray(j * R.cols + j, (j + 1) * R.cols), 1);
  }

  /** Gram-Schmidt on the columns in Q, repeated where much cancels. Returns R. */
  private orthonormalise(): Dense {
    const { Q } = this;
    const { length } = this.pooled;
    const R = zeros(Q.length);
    this.rank = 0;
    for (let j = 0; j < Q.length; j++) {
      const column = Q[j];
      const whole = sumOfSquares(column, length);
      let left = whole;
      for (let pass = 0; pass === 0 || (pass === 1 && left < whole / 4); pass++) {
        for (let i = 0; i < this.rank; i++) R.data[i * R.cols + j] += projectOut(Q[i], column, length);
        left = sumOfSquares(column, length);
      }
      if (!(left > DEPENDENT ** 2 * whole) || this.rank === length) continue;
      const norm = Math.sqrt(left);
      R.data[this.rank * R.cols + j] = norm;
      const unit = Q[this.rank++];
      for (let i = 0; i < length; i++) unit[i] = column[i] / norm;
    }
    return R;
  }

  private append(states: ArrayLike<number>, loadings: Float64Array, variance: number): void {
    const { start, col, values } = this.Z;
    col.set(states, start[this.count]);
    values.set(loadings, start[this.count]);
    start[this.count + 1] = start[this.count] + states.length;
    this.variances[this.count++] = variance;
  }

  /** The series' rows that answer to the scalars' rows in X. For a pooled series that is H^-½ Q X. */
  spread(X: Dense): Dense {
    const { apart, pooled, weights, Q } = this;
    const { cols } = X;
    const result = zeros(this.observations.count, cols);
    for (const [k, place] of apart.entries()) result.data.set(X.data.subarray(k * cols, (k + 1) * cols), place * cols);
    for (let j = 0; j < this.rank; j++) {
      const from = (apart.length + j) * cols;
      for (let i = 0; i < pooled.length; i++) {
        const share = weights[i] * Q[j][i];
        for (let l = 0; l < cols; l++) result.data[pooled[i] * cols + l] += share * X.data[from + l];
      }
    }
    return result;
  }

  /** Turns the smoother's u into that of the series, in place. The rest is its own u. */
  restoreErrors(u: Float64Array): void {
    u.set(this.spread({ rows: this.count, cols: 1, data: u }).data);
    for (let i = 0; i < this.pooled.length; i++) u[this.pooled[i]] += this.weights[i] * this.residuals[i];
  }

  /** Writes the variances of the series' u, from the covariance D of the scalars'. The rest has I − Q Q'. */
  restoreVariances(D: Dense, diagonal: Float64Array): void {
    const { apart, pooled, weights, Q, rank } = this;
    for (const [k, place] of apart.entries()) diagonal[place] = D.data[k * D.cols + k];
    for (let i = 0; i < pooled.length; i++) {
      let total = 1;
      for (let j = 0; j < rank; j++) {
        const from = (apart.length + j) * D.cols + apart.length;
        let inner = (D.data[from + j] - 1) * Q[j][i];
        for (let l = 0; l < j; l++) inner += 2 * D.data[from + l] * Q[l][i];
        total += inner * Q[j][i];
      }
      diagonal[pooled[i]] = total * weights[i] ** 2;
    }
  }
}
