// The discrete Lyapunov equation, whose solution is a stationary covariance.

import { companionLyapunov } from './companion.ts';
import { type Dense, diagonalOf, symmetrised, zeros } from './dense.ts';
import { rowProducts } from './products.ts';

/** Once every entry of Tᵏ is below this, the rest of the series is below its square. */
const NEGLIGIBLE = 1e-15;

/** Doubling is quick enough for an autoregression with fewer states. */
const FEWEST_DIRECT = 10;

/**
 * P = T P T' + V, by doubling the series Σ Tᵏ V Tᵏ'. It is undefined unless T is stable, and unless each variance is
 * within `mostGrowth` times what the first terms, one for each state, give it.
 */
export function lyapunov(T: Dense, V: Dense, mostGrowth = Infinity): Dense | undefined {
  const m = T.rows;
  const P = symmetrised(V);
  const direct = m >= FEWEST_DIRECT && companionLyapunov(T, P);
  if (direct) return direct;
  const turned = zeros(m);
  const half = zeros(m);
  const term = zeros(m);
  let power: Dense = { ...T, data: T.data.slice() };
  let spare = zeros(m);
  let early = diagonalOf(P);
  for (let doublings = 0; doublings < 44; doublings++) {
    let largest = 0;
    for (let i = 0; i < m; i++) {
      for (let j = 0; j < m; j++) {
        turned.data[j * m + i] = power.data[i * m + j];
        largest = Math.max(largest, Math.abs(power.data[i * m + j]));
      }
    }
    if (largest < NEGLIGIBLE) {
      return mostGrowth < Infinity && diagonalOf(P).some((variance, i) => variance > mostGrowth * early[i])
        ? undefined
        : P;
    }
    rowProducts(rowProducts(power, P, half), power, term, true);
    for (let e = 0; e < m * m; e++) P.data[e] += term.data[e];
    if (2 ** doublings < m) early = diagonalOf(P);
    [power, spare] = [rowProducts(power, turned, spare), power];
  }
  return undefined;
}
