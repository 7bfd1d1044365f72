// How much the earlier rows of a posterior matter to combinations of its state in one row.
//
// Replacing a density by its quadratic leaves the mean and the variance of a combination f nearly as they are, but drops
// its share of f's skewness and kurtosis. To first order those shares are the third and fourth derivatives of the
// log-density along Cov(signals, f) / sd(f), as in the Edgeworth series of Tierney and Kadane (1986).

import { type Dense, dense, identity, rowOf, zeros } from '../../../math/dense.ts';
import { at, multiply, rowDot, type Sparse, toDense } from '../../../math/sparse.ts';
import { dot, range } from '../../../math/vector.ts';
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

/** Gives the function that adds a row's third and fourth differences along a direction to `sums[at]` and the next. */
function differencer(factor: Factor, mean: Float64Array) {
  const { k } = factor;
  const evaluate = factor.evaluator('value');
  const point = mean.slice();
  return (t: number, direction: Float64Array, sums: Float64Array, at: number): void => {
    const moved = (steps: number): number => {
      for (let i = 0; i < k; i++) point[t * k + i] = mean[t * k + i] + steps * direction[i];
      return evaluate(t, point)[0];
    };
    const below = moved(-1);
    const above = moved(1);
    const farBelow = moved(-2);
    const farAbove = moved(2);
    const fourth = farAbove + farBelow - 4 * (above + below) + 6 * moved(0);
    // The edge of a density's support is as far from a quadratic as anything is.
    sums[at] += Number.isFinite(fourth) ? (farAbove - farBelow) / 2 - (above - below) : 1;
    sums[at + 1] += Number.isFinite(fourth) ? fourth : 0;
  };
}

/** The influence on the combinations `watched` of the state in row `last`. */
export function influenceOn(
  { target, proposal, covariances }: Pick<Approximation, 'target' | 'proposal' | 'covariances'>,
  watched: Dense,
  last: number,
): Influence {
  const { system, factors, Rt, Tt } = target;
  const { rows: q, cols: m } = watched;
  const r = Rt.rows;
  const signals = system.Z.rows;
  const ZP = new Float64Array((last + 1) * signals * m);
  const kept = new Map<number, Float64Array>();
  eachCovariance({ ...target, n: last + 1 }, proposal, (t, P) => {
    multiply(at(system.Z, t), P, m, ZP.subarray(t * signals * m));
    if (t % SPACING === 0 || t === last) kept.set(t, P.slice());
  });

  // With λ in row s, the mean of f / sd(f) given that row's state is λ'α plus a constant.
  const lambdas = range(q).map((f) => {
    const own = rowOf(watched, f).map((value) => value || 0);
    const variance = quadraticForm(kept.get(last) as Float64Array, own);
    return own.map((value) => (variance > 0 ? value / Math.sqrt(variance) : 0));
  });
  const differencers = factors.map((factor, f) => differencer(factor, proposal.signals[f]));
  const differences = new Float64Array((last + 1) * q * 2);
  const direction = new Float64Array(signals);
  const spare = new Float64Array(m);
  let forgotten = last;
  for (; ; forgotten--) {
    const t = forgotten;
    const P = kept.get(t);
    if (P && t < last && lambdas.every((lambda) => quadraticForm(P, lambda) < FORGOTTEN)) break;
    for (const [f, { k, y, form }] of factors.entries()) {
      for (let j = 0; j < q && !Number.isNaN(y[t]); j++) {
        let matters = false;
        for (let i = 0; i < k; i++) {
          const from = (t * signals + form.rows[i]) * m;
          direction[i] = dot(lambdas[j], ZP.subarray(from, from + m));
          matters ||= direction[i] ** 2 > NEGLIGIBLE ** 2 * covariances[f][(t * k + i) * k + i];
        }
        if (matters) differencers[f](t, direction, differences, 2 * (t * q + j));
      }
    }
    if (t === 0) break;
    // The proposal's state moves by (I + R K) T.
    at(Rt, t - 1);
    at(Tt, t - 1);
    for (const lambda of lambdas) {
      spare.set(lambda);
      for (let s = 0; s < r; s++) {
        const shock = rowDot(Rt, s, lambda);
        const gains = ((t - 1) * r + s) * (m + 1 + r);
        for (let i = 0; i < m; i++) spare[i] += shock * proposal.gains[gains + i];
      }
      multiply(Tt, spare, 1, lambda);
    }
  }

  const shapes = zeros(last + 2, q);
  for (let j = 0; j < q; j++) {
    for (let t = forgotten, skewness = 0, kurtosis = 0; t <= last; t++) {
      skewness += differences[2 * (t * q + j)];
      kurtosis += differences[2 * (t * q + j) + 1];
      shapes.data[(t + 1) * q + j] = Math.abs(skewness) + Math.abs(kurtosis) / 2;
    }
  }
  return { forgotten, shapes };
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
