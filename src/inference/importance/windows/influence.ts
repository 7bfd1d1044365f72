// How much the earlier rows of a posterior matter to combinations of its state in one row.
//
// Replacing a density by its quadratic leaves the mean and the variance of a combination f nearly as they are, but drops
// its share of f's skewness and kurtosis. To first order those shares are the third and fourth derivatives of the
// log-density along Cov(signals, f) / sd(f), as in the Edgeworth series of Tierney and Kadane (1986).

import { type Dense, dense, identity, rowOf, zeros } from '../../../math/dense.ts';
import { at, multiply, rowDot, rowTimes, type Sparse, toDense } from '../../../math/sparse.ts';
import { range } from '../../../math/vector.ts';
import type { Approximation } from '../approximation.ts';
import { eachCovariance } from '../covariances.ts';
import type { Factor } from '../factor.ts';
import type { Target } from '../target.ts';

/** A state is forgotten once it explains less than this share of the variance of each combination. */
const FORGOTTEN = 1e-6;

/** The rows between tests of that. */
const SPACING = 8;

/** A row's signals that correlate less than this with a combination add nothing to its skewness. */
const NEGLIGIBLE = 0.003;

export interface Influence {
  /** The rows before this one are forgotten. */
  readonly forgotten: number;
  /** In row s: for each combination, |skewness| + |kurtosis| / 2 from the rows before s. */
  readonly shapes: Dense;
}

function quadraticForm(P: Float64Array, x: Float64Array): number {
  let total = 0;
  for (let i = 0; i < x.length; i++) {
    if (x[i] !== 0) for (let j = 0; j < x.length; j++) total += x[i] * P[i * x.length + j] * x[j];
  }
  return total;
}

/** Gives the function that adds a row's third and fourth differences along Z P λ to `sums[at]` and the next. */
function differencer(factor: Factor, mean: Float64Array, covariance: Float64Array, sums: Float64Array) {
  const { k, y, form } = factor;
  const evaluate = factor.evaluator('value');
  const point = mean.slice();
  const direction = new Float64Array(k);
  const values = new Float64Array(5);
  return (t: number, ZP: Float64Array, lambda: Float64Array, at: number): void => {
    let matters = false;
    for (let i = 0; i < k; i++) {
      direction[i] = 0;
      for (let j = 0; j < lambda.length; j++) direction[i] += ZP[form.rows[i] * lambda.length + j] * lambda[j];
      matters ||= direction[i] ** 2 > NEGLIGIBLE ** 2 * covariance[(t * k + i) * k + i];
    }
    if (!matters || Number.isNaN(y[t])) return;
    for (let step = 0; step < 5; step++) {
      for (let i = 0; i < k; i++) point[t * k + i] = mean[t * k + i] + (step - 2) * direction[i];
      values[step] = evaluate(t, point)[0];
    }
    const fourth = values[0] + values[4] - 4 * (values[1] + values[3]) + 6 * values[2];
    // The edge of a density's support is as far from a quadratic as anything is.
    sums[at] += Number.isFinite(fourth) ? (values[4] - values[0]) / 2 - (values[3] - values[1]) : 1;
    sums[at + 1] += Number.isFinite(fourth) ? fourth : 0;
  };
}

/** Takes λ from row t + 1 back to row t. The proposal's state moves by (I + R K) T. */
function stepBack({ Rt, Tt }: Target, gains: Float64Array, t: number, lambda: Float64Array, spare: Float64Array): void {
  const { rows: r, cols: m } = at(Rt, t);
  for (let i = 0; i < m; i++) spare[i] = lambda[i];
  for (let s = 0; s < r; s++) {
    const shock = rowDot(Rt, s, lambda);
    for (let i = 0; i < m; i++) spare[i] += shock * gains[(t * r + s) * (m + 1 + r) + i];
  }
  multiply(at(Tt, t), spare, 1, lambda);
}

/** The running sums of `differences`, which holds the two for each of q combinations in each row, as shapes. */
function shapesFrom(differences: Float64Array, q: number): Dense {
  const shapes = zeros(differences.length / (2 * q) + 1, q);
  for (let e = 0; e < differences.length / 2; e++) {
    if (e >= q) for (let k = 2 * e; k < 2 * e + 2; k++) differences[k] += differences[k - 2 * q];
    shapes.data[q + e] = Math.abs(differences[2 * e]) + Math.abs(differences[2 * e + 1]) / 2;
  }
  return shapes;
}

/** The influence on the combinations `watched` of the state in row `last`. */
export function influenceOn({ target, proposal, covariances }: Approximation, watched: Dense, last: number): Influence {
  const { system, factors } = target;
  const { rows: q, cols: m } = watched;
  const size = system.Z.rows * m;
  const ZP = new Float64Array((last + 1) * size);
  const kept = new Map<number, Float64Array>();
  eachCovariance(target, proposal, (t, P) => {
    if (t > last) return;
    for (let i = 0; i < system.Z.rows; i++) rowTimes(at(system.Z, t), i, P, m, ZP, t * size + i * m);
    if (t % SPACING === 0 || t === last) kept.set(t, P.slice());
  });

  // With λ in row s, the mean of f / sd(f) given that row's state is λ'α plus a constant.
  const lambdas = range(q).map((f) => {
    const own = rowOf(watched, f).map((value) => value || 0);
    const variance = quadraticForm(kept.get(last) as Float64Array, own);
    return own.map((value) => (variance > 0 ? value / Math.sqrt(variance) : 0));
  });
  const differences = new Float64Array((last + 1) * q * 2);
  const differencers = factors.map((factor, f) =>
    differencer(factor, proposal.signals[f], covariances[f], differences),
  );
  const spare = new Float64Array(m);
  const takeIn = (t: number): void => {
    const own = ZP.subarray(t * size);
    for (let j = 0; j < q; j++) {
      for (const add of differencers) add(t, own, lambdas[j], 2 * (t * q + j));
      if (t > 0) stepBack(target, proposal.gains, t - 1, lambdas[j], spare);
    }
  };
  const isForgotten = (P?: Float64Array): boolean =>
    !!P && lambdas.every((lambda) => quadraticForm(P, lambda) < FORGOTTEN);
  let t = last;
  do takeIn(t--);
  while (t >= 0 && !isForgotten(kept.get(t)));
  return { forgotten: Math.max(t, 0), shapes: shapesFrom(differences, q) };
}

/** The most rows, up to `most`, that can go from the front without any shape's changing by more than `tolerance`. */
export function dispensable({ forgotten, shapes }: Influence, tolerance: number, most: number): number {
  let rows = forgotten;
  while (rows < most && rowOf(shapes, rows + 1).every((shape) => shape <= tolerance)) rows++;
  return Math.max(Math.min(rows, most), 0);
}

/** The signals, the further combinations and the elements of the state in row t. */
export function watchedAt({ system }: Target, t: number, watched?: Sparse): Dense {
  const m = system.states.length;
  const parts = [toDense(at(system.Z, t)), ...(watched ? [toDense(at(watched, t))] : []), identity(m)];
  const rows = parts.flatMap((part) => Array.from({ length: part.rows }, (_, i) => rowOf(part, i)));
  return dense(rows.length, m, (i, j) => rows[i][j]);
}
