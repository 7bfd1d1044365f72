// The exact diffuse start, in de Jong's augmented form.
//
// The first state is a1 + A δ + noise, where δ has a flat prior. The filter runs as if δ were 0 and carries A along,
// so that an innovation is v − w'δ. That is a regression for δ, solved here by Givens rotations. Once δ is well
// determined its posterior joins the state's, and the plain filter goes on alone. No variance is ever set "large".

import type { Dense } from '../../math/dense.ts';
import type { Sparse } from '../../math/sparse.ts';
import { dot, maxAbs } from '../../math/vector.ts';
import { type System, startingAs } from '../../model/system.ts';
import { carve } from './arrays.ts';
import { rowTimesOf } from './steps.ts';

/** δ is scaled so that no element of w / √F exceeds 1. Below this, one is rounding error. */
const NEGLIGIBLE = 1e-9;

/** δ joins the state when its variances are below this, so that few digits cancel afterwards. */
const WELL_DETERMINED = 1e3;

/** Calls `visit` with each entry's place, and its mean square over the times at which it has a value. */
function eachSize(A: Sparse, visit: (row: number, col: number, size: number) => void): void {
  const { start, col, values, varying, track } = A;
  for (let row = 0, slot = 0; row < A.rows; row++) {
    for (let e = start[row]; e < start[row + 1]; e++) {
      if (slot === varying.length || varying[slot] !== e) {
        visit(row, col[e], values[e] ** 2);
        continue;
      }
      let total = 0;
      let count = 0;
      for (let k = slot++; k < track.length; k += varying.length) {
        if (Number.isNaN(track[k])) continue;
        total += track[k] ** 2;
        count++;
      }
      visit(row, col[e], total / count || 0);
    }
  }
}

/** For each state, a variance that would move the observations about as much as their own noise does. */
export function naturalVariances({ T, V, Z, H, P1, states }: System): Float64Array {
  const m = states.length;
  const [shocks, noise, variances] = carve(m, H.rows, m);
  const diagonalInto = (sizes: Float64Array) => (row: number, col: number, size: number) => {
    if (row === col) sizes[row] = Math.sqrt(size);
  };
  eachSize(V, diagonalInto(shocks));
  eachSize(H, diagonalInto(noise));
  eachSize(Z, (row, col, size) => {
    noise[row] += size * (shocks[col] + P1.data[col * m + col]);
  });
  const fallback = maxAbs(shocks) || 1;
  variances.fill(Infinity);
  eachSize(Z, (row, col, size) => {
    variances[col] = Math.min(variances[col], (noise[row] || fallback) / size);
  });
  // A state that no series loads on takes after one that it feeds.
  for (let spreading = true; spreading; ) {
    spreading = false;
    eachSize(T, (row, col, size) => {
      if (variances[col] < Infinity || variances[row] === Infinity || size < 1e-12) return;
      variances[col] = variances[row] / size;
      spreading = true;
    });
  }
  for (let i = 0; i < m; i++) if (variances[i] === Infinity) variances[i] = fallback;
  return variances;
}

/** The posterior of δ is N(mean, root root'). */
export interface Resolved {
  readonly A: Dense;
  readonly mean: Float64Array;
  readonly root: Dense;
}

export class DiffuseStart {
  readonly states: readonly number[];
  /** The standard deviation of each diffuse state per unit of δ. */
  readonly units: readonly number[];
  /** The slope of the state's mean in δ. */
  A: Dense;
  /** The slope of the last prediction in δ. */
  readonly w: Float64Array;
  /** The last observation's standardised innovation, and the factor by which doubt about δ widens its sd. */
  residual = 0;
  widening = 1;
  private rank = 0;
  /** [U | u], upper triangular, with U'U the information on δ and U δ̂ = u. */
  private readonly U: Dense;
  private readonly row: Float64Array;
  private spare: Dense;
  private readonly rowTimes: ReturnType<typeof rowTimesOf>;
  private readonly posterior: Omit<Resolved, 'A'>;
  /** The calls of `resolve` that are still to be refused unseen, and how many were in vain. */
  private wait = 0;
  private attempts = 0;

  constructor(system: System) {
    this.states = startingAs(system, 'diffuse');
    const q = this.states.length;
    const variances = naturalVariances(system);
    this.units = this.states.map((i) => Math.sqrt(variances[i]));
    const m = variances.length;
    const [A, spare, U, root, mean, w, row] = carve(m * q, m * q, q * (q + 1), q * q, q, q, q + 1);
    for (let j = 0; j < q; j++) A[this.states[j] * q + j] = this.units[j];
    this.A = { rows: m, cols: q, data: A };
    this.spare = { rows: m, cols: q, data: spare };
    this.U = { rows: q, cols: q + 1, data: U };
    this.posterior = { mean, root: { rows: q, cols: q, data: root } };
    this.w = w;
    this.row = row;
    this.rowTimes = rowTimesOf(q);
  }

  /** Sets w for a scalar that loads on the state as this row of Z does. */
  load(Z: Sparse, row: number): void {
    this.rowTimes(Z, row, this.A.data, this.w.length, this.w);
  }

  /** Takes in the innovation v − w'δ. If it tells of a new direction of δ, `widening` is infinite. */
  observe(K: Float64Array, v: number, F: number): void {
    const { w, row } = this;
    const A = this.A.data;
    const U = this.U.data;
    const q = w.length;
    for (let i = 0; i < K.length; i++) {
      const gain = K[i];
      if (gain !== 0) for (let j = 0; j < q; j++) A[i * q + j] -= gain * w[j];
    }
    const sd = Math.sqrt(F);
    for (let j = 0; j < q; j++) row[j] = w[j] / sd;
    row[q] = v / sd;
    this.widening = 1;
    for (let j = 0; j < q; j++) {
      const from = j * (q + 1);
      const pivot = U[from + j];
      if (row[j] === 0 || (pivot === 0 && Math.abs(row[j]) < NEGLIGIBLE)) continue;
      const length = Math.sqrt(pivot * pivot + row[j] * row[j]);
      const cos = pivot / length;
      const sin = row[j] / length;
      for (let k = j; k <= q; k++) {
        const above = U[from + k];
        U[from + k] = cos * above + sin * row[k];
        row[k] = cos * row[k] - sin * above;
      }
      this.widening /= cos;
      if (pivot === 0) this.rank++;
    }
    this.residual = row[q];
  }

  advance(T: Sparse): void {
    const { A, spare } = this;
    for (let i = 0; i < A.rows; i++) this.rowTimes(T, i, A.data, A.cols, spare.data, i * A.cols);
    this.A = spare;
    this.spare = A;
  }

  /** x with x'U = g', so that g'δ has mean x'u and variance x'x; undefined while the data leave g'δ open. */
  whitened(g: Float64Array): Float64Array | undefined {
    const q = g.length;
    const x = g.slice();
    const size = Math.sqrt(dot(g, g));
    for (let j = 0; j < q; j++) {
      const pivot = this.U.data[j * (q + 2)];
      if (pivot === 0 && Math.abs(x[j]) > NEGLIGIBLE * (size + Math.min(...this.units))) return undefined;
      x[j] = pivot === 0 ? 0 : x[j] / pivot;
      for (let k = j + 1; k < q; k++) x[k] -= x[j] * this.U.data[j * (q + 1) + k];
    }
    return x;
  }

  /** Whether the data determine every direction of δ. */
  get proper(): boolean {
    return this.rank === this.w.length;
  }

  /** `whitened` for the slope of each element of W α. Its share is added to `mean`, which becomes NaN if it is open. */
  slopes(W: Sparse, mean: Float64Array): (Float64Array | undefined)[] {
    const u = this.rotated;
    const g = new Float64Array(this.w.length);
    return Array.from(mean, (_, i) => {
      this.rowTimes(W, i, this.A.data, g.length, g);
      const x = this.whitened(g);
      mean[i] += x ? dot(x, u) : Number.NaN;
      return x;
    });
  }

  /** The mean of v − w'δ, given the data before it. */
  expected(v: number): number {
    return v - dot(this.whitened(this.w) ?? this.w, this.rotated);
  }

  /** The vector u. */
  get rotated(): Float64Array {
    return this.w.map((_, j) => this.U.data[(j + 1) * this.U.cols - 1]);
  }

  /** What integrating δ out adds to the log-likelihood, beside ½ log 2π for each element. */
  get logVolume(): number {
    return this.units.reduce((total, unit, j) => total + Math.log(unit / this.U.data[j * (this.U.cols + 1)]), 0);
  }

  /** The posterior of δ, if it is proper and, unless this is the `last` chance, well determined. */
  resolve(last: boolean): Resolved | undefined {
    const q = this.w.length;
    if (!this.proper || (!last && this.wait-- > 0)) return undefined;
    // Back substitution, for U⁻¹ and for U⁻¹ u.
    const { mean, root } = this.posterior;
    const U = this.U.data;
    const X = root.data.fill(0);
    for (let i = q - 1; i >= 0; i--) {
      const from = i * (q + 1);
      X[i * q + i] = 1;
      mean[i] = U[from + q];
      for (let k = i + 1; k < q; k++) {
        const factor = U[from + k];
        mean[i] -= factor * mean[k];
        for (let j = k; j < q; j++) X[i * q + j] -= factor * X[k * q + j];
      }
      mean[i] /= U[from + i];
      for (let j = i; j < q; j++) X[i * q + j] /= U[from + i];
    }
    if (last || maxAbs(X) ** 2 <= WELL_DETERMINED) return { A: this.A, mean, root };
    this.wait = this.attempts++;
    return undefined;
  }

  /** The states along one direction of δ of which the data say nothing. */
  undetermined(): number[] {
    const q = this.w.length;
    const entry = (i: number, j: number): number => this.U.data[i * (q + 1) + j];
    const open = this.w.findIndex((_, j) => entry(j, j) === 0);
    const direction = new Float64Array(q);
    direction[open] = 1;
    for (let i = open - 1; i >= 0; i--) {
      for (let j = i + 1; j <= open; j++) direction[i] -= (entry(i, j) * direction[j]) / entry(i, i);
    }
    return this.states.filter((_, j) => Math.abs(direction[j]) > 1e-6);
  }
}
