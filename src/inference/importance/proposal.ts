// The Gaussian that results when each factor's logarithm is replaced by a quadratic, in information form.
//
// One pass backward carries the quadratic ω'α − ½ α'Ωα of all that follows. It needs no inverse of the curvature, which
// may be zero (a gap, a return of zero) or indefinite (leverage, Student's t), and a flat prior is a zero precision.
// The result is a recursion that runs forward: given α, with p = T α, the shock is z = h + K p + U × (standard normals).

import { apply, type Dense, identity, sandwich, times, transpose } from '../../math/dense.ts';
import { at, rowDot, type Sparse } from '../../math/sparse.ts';
import { LOG_2PI } from '../../math/special.ts';
import { choleskyInPlace, solveLower, solveUpper } from '../../math/triangular.ts';
import { addScaled } from '../../math/vector.ts';
import { element } from '../../model/system.ts';
import type { Target } from './target.ts';

/** At each time, g'(θ − centre) − ½ (θ − centre)' C (θ − centre) in one factor's signals θ. It is zero in gaps. */
export interface Quadratic {
  readonly centre: Float64Array;
  readonly g: Float64Array;
  readonly C: Float64Array;
}

/** A course of the model: each factor's n × k signals, and the standard normal shocks that lead to them. */
export interface Path {
  readonly signals: readonly Float64Array[];
  readonly shocks: Float64Array;
}

/** As a path, it is the Gaussian's mean. */
export interface Proposal extends Path {
  readonly quadratics: readonly Quadratic[];
  /** The mean of the state, n × m. */
  readonly states: Float64Array;
  /** A root of the first state's covariance. */
  readonly start: Dense;
  /** For each time, r rows of [K | h | U]. */
  readonly gains: Float64Array;
  /** The logarithm of the integral of prior × exp(quadratics), less that of its value at the mean but for 2π's. */
  readonly logVolume: number;
}

/** Why there is no such Gaussian: the shocks' precision is not positive, or that of this column of S. */
export interface Improper {
  readonly column?: number;
}

export const isProper = (found: Proposal | Improper): found is Proposal => 'gains' in found;

/** The sum of a proposal's quadratics at these signals. */
export function quadraticsAt({ factors }: Target, { quadratics }: Proposal, signals: Path['signals']): number {
  let total = 0;
  factors.forEach(({ k, seen }, f) => {
    const { centre, g, C } = quadratics[f];
    for (const t of seen) {
      for (let i = t * k; i < (t + 1) * k; i++) {
        let slope = g[i];
        for (let j = 0; j < k; j++) slope -= (C[i * k + j] * (signals[f][t * k + j] - centre[t * k + j])) / 2;
        total += slope * (signals[f][i] - centre[i]);
      }
    }
  });
  return total;
}

/** Adds the quadratics of time t to [Ω | ω]. */
function observe({ system, factors }: Target, quadratics: readonly Quadratic[], t: number, work: Float64Array): void {
  const { start, col, values, cols: m } = at(system.Z, t);
  at(system.c, t);
  for (let f = 0; f < factors.length; f++) {
    const { rows } = factors[f].form;
    const { centre, g, C } = quadratics[f];
    const k = rows.length;
    if (Number.isNaN(factors[f].y[t])) continue;
    for (let i = 0; i < k; i++) {
      let slope = g[t * k + i];
      for (let j = 0; j < k; j++) {
        const curvature = C[(t * k + i) * k + j];
        slope += curvature * (centre[t * k + j] - element(system.c, rows[j]));
        for (let a = start[rows[i]]; a < start[rows[i] + 1]; a++) {
          for (let b = start[rows[j]]; b < start[rows[j] + 1]; b++)
            work[col[a] * m + col[b]] += values[a] * curvature * values[b];
        }
      }
      for (let a = start[rows[i]]; a < start[rows[i] + 1]; a++) work[m * m + col[a]] += values[a] * slope;
    }
  }
}

/** Writes the gains. It returns Ω and ω for the first state, and then Σ log |M|^−½, where M = I + R'ΩR. */
function backward(target: Target, quadratics: readonly Quadratic[], gains: Float64Array): Float64Array {
  const { n, Rt, Tt, system, steps } = target;
  const { d } = system;
  const carried = Rt.cols * (Rt.cols + 1);
  const size = gains.length / n;
  const work = new Float64Array(carried + size + 1);
  let logVolume = 0;
  observe(target, quadratics, n - 1, work);
  for (let t = n - 2; t >= 0 && Number.isFinite(logVolume); t--) {
    at(Tt, t);
    at(Rt, t);
    at(d, t);
    steps.back(work);
    for (let e = 0; e < size; e++) gains[t * size + e] = work[carried + e];
    logVolume += work[carried + size];
    observe(target, quadratics, t, work);
  }
  work[carried] = logVolume;
  return work;
}

/** These rows of c + Z α at each time. */
function signalsOf(Z: Sparse, c: Sparse, rows: readonly number[], states: Float64Array, n: number): Float64Array {
  const signals = new Float64Array(n * rows.length);
  for (let t = 0, e = 0; t < n; t++) {
    at(Z, t);
    at(c, t);
    for (let i = 0; i < rows.length; i++) signals[e++] = element(c, rows[i]) + rowDot(Z, rows[i], states, t * Z.cols);
  }
  return signals;
}

/** The path from u on, in which each shock is its mean under the gains. With no gains, that is zero. */
export function follow(target: Target, u: Float64Array, gains?: Float64Array): Path & { states: Float64Array } {
  const { n, R, S, proper, system, factors, steps } = target;
  const { T, d } = system;
  const { rows: m, cols: r } = R;
  const size = r * (m + 1 + r);
  const states = new Float64Array(n * m);
  const shocks = new Float64Array(proper + (n - 1) * r);
  const work = new Float64Array(m + r + size);
  work.set(addScaled(system.a1, 1, apply(S, u)));
  shocks.set(u.subarray(0, proper));
  for (let t = 0; t < n; t++) {
    for (let i = 0; i < m; i++) states[t * m + i] = work[i];
    if (t === n - 1) break;
    at(T, t);
    at(R, t);
    at(d, t);
    if (gains) for (let e = 0; e < size; e++) work[m + r + e] = gains[t * size + e];
    steps.mean(work);
    for (let s = 0; s < r; s++) shocks[proper + t * r + s] = work[m + s];
  }
  return { states, signals: factors.map(({ form }) => signalsOf(system.Z, system.c, form.rows, states, n)), shocks };
}

export function proposalFrom(target: Target, quadratics: readonly Quadratic[]): Proposal | Improper {
  const { n, R, S, proper, system } = target;
  const gains = new Float64Array(n * R.cols * (R.rows + 1 + R.cols));
  const carried = backward(target, quadratics, gains);
  const m = R.rows;
  const Omega = { rows: m, cols: m, data: carried.subarray(0, m * m) };
  const omega = carried.subarray(m * m, m * m + m);
  const ofShocks = carried[m * m + m];
  if (!Number.isFinite(ofShocks)) return {};
  const St = transpose(S);
  const size = S.cols;
  const L = sandwich(St, Omega).data;
  for (let j = 0; j < proper; j++) L[j * size + j] += 1;
  const column = choleskyInPlace(L, size);
  if (column >= 0) return { column };
  const u = apply(St, addScaled(omega, -1, apply(Omega, system.a1)));
  const inverse = identity(size);
  solveLower(L, size, u, 1);
  solveUpper(L, size, u, 1);
  solveUpper(L, size, inverse.data, size);
  const logVolume = u.reduce(
    (total, _, j) => total - Math.log(L[j * size + j]),
    ((size - proper) * LOG_2PI) / 2 + ofShocks,
  );
  const { states, signals, shocks } = follow(target, u, gains);
  return { states, signals, shocks, quadratics, start: times(S, inverse), gains, logVolume };
}
