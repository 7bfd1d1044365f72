// The covariances of a proposal, from its gains.

import { gram } from '../../math/dense.ts';
import { at, type Sparse, sandwicher } from '../../math/sparse.ts';
import type { Proposal } from './proposal.ts';
import type { Target } from './target.ts';

/** Calls `visit` with the state's covariance at each time. With `every`, it is that given the state at each block's start. */
export function eachCovariance(
  { n, R, system }: Target,
  { start, gains }: Proposal,
  visit: (t: number, P: Float64Array) => void,
  every = n,
): void {
  const m = R.rows;
  const r = R.cols;
  const width = m + 1 + r;
  const propagate = sandwicher(system.T);
  let P = gram(start).data;
  let next = new Float64Array(m * m) as Float64Array;
  const J = new Float64Array(r * m);
  const own = new Float64Array(r * r);
  for (let t = 0; t < n; t++) {
    if (t > 0 && t % every === 0) P.fill(0);
    visit(t, P);
    if (t === n - 1) break;
    at(system.T, t);
    propagate(P, next);
    // With p = T α and z the shock: J = Cov(z, p), own = Var z, and Var(p + R z) = Var p + R X + X'R' for X = J + ½ own R'.
    for (let s = 0; s < r; s++) {
      const row = (t * r + s) * width;
      for (let j = 0; j < m; j++) {
        let total = 0;
        for (let i = 0; i < m; i++) total += gains[row + i] * next[j * m + i];
        J[s * m + j] = total;
      }
      for (let q = 0; q < r; q++) {
        const other = (t * r + q) * width;
        let total = 0;
        for (let j = 0; j < m; j++) total += J[s * m + j] * gains[other + j];
        for (let j = m + 1; j < width; j++) total += gains[row + j] * gains[other + j];
        own[s * r + q] = total;
      }
    }
    const { start: first, col, values } = at(R, t);
    for (let i = 0; i < m; i++) {
      for (let e = first[i]; e < first[i + 1]; e++)
        for (let s = 0; s < r; s++) J[s * m + i] += (own[s * r + col[e]] * values[e]) / 2;
    }
    for (let i = 0; i < m; i++) {
      for (let e = first[i]; e < first[i + 1]; e++) {
        for (let j = 0; j < m; j++) {
          const change = values[e] * J[col[e] * m + j];
          next[i * m + j] += change;
          next[j * m + i] += change;
        }
      }
    }
    const old = P;
    P = next;
    next = old;
  }
}

/** (Row i of A) P (row j of A)'. */
export function bilinear({ start, col, values, cols }: Sparse, i: number, j: number, P: Float64Array): number {
  let total = 0;
  for (let a = start[i]; a < start[i + 1]; a++) {
    for (let b = start[j]; b < start[j + 1]; b++) total += values[a] * P[col[a] * cols + col[b]] * values[b];
  }
  return total;
}

/** The n × k × k covariances of each factor's signals. */
export function signalCovariances(target: Target, proposal: Proposal, every?: number): Float64Array[] {
  const { n, factors, system } = target;
  const covariances = factors.map(({ k }) => new Float64Array(n * k * k));
  const visit = (t: number, P: Float64Array): void => {
    at(system.Z, t);
    for (let f = 0; f < factors.length; f++) {
      const { rows } = factors[f].form;
      const k = rows.length;
      for (let i = 0; i < k; i++)
        for (let j = 0; j < k; j++) covariances[f][(t * k + i) * k + j] = bilinear(system.Z, rows[i], rows[j], P);
    }
  };
  eachCovariance(target, proposal, visit, every);
  return covariances;
}
