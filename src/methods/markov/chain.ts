// The filter and smoother of a finite Markov chain. P[i, j] is the probability of moving from regime i to j.

import { InfeasibleError } from '../../errors.ts';
import { type Dense, dense, identity, rowOf, solve, zeros } from '../../math/dense.ts';
import { sum, tabulate } from '../../math/vector.ts';

/** The stationary distribution π, and Z = (I − P + 11')⁻¹, by which a change in P moves it: dπ = π dP Z. */
export function stationaryOf(P: Dense): { start: Float64Array; fundamental: Dense } {
  const k = P.rows;
  const fundamental = solve(
    dense(k, k, (i, j) => Number(i === j) - P.data[i * k + j] + 1),
    identity(k),
  );
  const start = tabulate(k, (j) => sum(tabulate(k, (i) => fundamental?.data[i * k + j] ?? Number.NaN)));
  // A regime that is left for good has probability zero, which rounding can leave on either side.
  if (fundamental && start.every((p) => p > -1e-9)) return { start: start.map((p) => Math.max(p, 0)), fundamental };
  throw new InfeasibleError(
    'Some regimes never lead to the others, so the chain has no single stationary start. Give a positive probability between them.',
  );
}

/** The regimes' probabilities, with a row for each time. */
export interface Filtered {
  readonly predicted: Dense;
  readonly filtered: Dense;
  readonly loglik: number;
}

/** `logDensities` has a row for each time, of zeros in a gap. */
export function filterChain(P: Dense, start: Float64Array, logDensities: Dense): Filtered {
  const { rows: n, cols: k, data: logs } = logDensities;
  const predicted = zeros(n, k);
  const filtered = zeros(n, k);
  const before = predicted.data;
  const after = filtered.data;
  before.set(start);
  let loglik = 0;
  for (let t = 0, row = 0; t < n; t++, row += k) {
    let peak = -Infinity;
    let total = 0;
    for (let e = row; e < row + k; e++) if (before[e] > 0) peak = Math.max(peak, logs[e]);
    for (let e = row; e < row + k; e++) {
      after[e] = before[e] > 0 ? before[e] * Math.exp(logs[e] - peak) : 0;
      total += after[e];
    }
    if (!(total > 0)) {
      throw new InfeasibleError(`No regime can give the value at step ${t + 1}. Change the parameters.`);
    }
    loglik += peak + Math.log(total);
    for (let i = 0; i < k; i++) {
      after[row + i] /= total;
      if (t + 1 < n) for (let j = 0; j < k; j++) before[row + k + j] += after[row + i] * P.data[i * k + j];
    }
  }
  return { predicted, filtered, loglik };
}

/** The probabilities given all the data, and the log-likelihood's slopes in the entries of P and of the start. */
export function smoothChain(
  P: Dense,
  { predicted, filtered }: Filtered,
): { smoothed: Dense; inTransition: Dense; inStart: Float64Array } {
  const { rows: n, cols: k } = filtered;
  const smoothed = zeros(n, k);
  const inTransition = zeros(k);
  /** Smoothed over predicted, at the time after the present one. */
  const ratio = new Float64Array(k);
  smoothed.data.set(rowOf(filtered, n - 1), (n - 1) * k);
  for (let row = (n - 1) * k; row >= 0; row -= k) {
    for (let j = 0; j < k; j++) ratio[j] = smoothed.data[row + j] / predicted.data[row + j] || 0;
    for (let i = 0; row > 0 && i < k; i++) {
      for (let j = 0; j < k; j++) {
        const slope = filtered.data[row - k + i] * ratio[j];
        inTransition.data[i * k + j] += slope;
        smoothed.data[row - k + i] += slope * P.data[i * k + j];
      }
    }
  }
  return { smoothed, inTransition, inStart: ratio };
}
