// The covariances of a proposal, from its gains.

import { gram } from '../../math/dense.ts';
import { at, type Sparse } from '../../math/sparse.ts';
import type { Proposal } from './proposal.ts';
import type { Target } from './target.ts';

/** Calls `visit` with the state's covariance at each time. With `every`, it is that given the state at each block's start. */
export function eachCovariance(
  { n, R, system, steps }: Target,
  { start, gains }: Proposal,
  visit: (t: number, P: Float64Array) => void,
  every = n,
): void {
  const size = gains.length / n;
  const work = new Float64Array(R.rows ** 2 + size);
  const P = work.subarray(0, R.rows ** 2);
  P.set(gram(start).data);
  for (let t = 0; t < n; t++) {
    if (t > 0 && t % every === 0) P.fill(0);
    visit(t, P);
    if (t === n - 1) break;
    at(system.T, t);
    at(R, t);
    for (let e = 0; e < size; e++) work[P.length + e] = gains[t * size + e];
    steps.covariance(work);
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
