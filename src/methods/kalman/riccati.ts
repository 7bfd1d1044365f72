// The steady state of the filter: the solution of P = T P T' + V − K F K', with F = Z P Z' + H and K = T P Z' F⁻¹.

import {
  type Dense,
  dense,
  diagonalOf,
  identity,
  plus,
  sandwich,
  solve,
  symmetrised,
  times,
  transpose,
  zeros,
} from '../../math/dense.ts';
import { spectralRadius } from '../../math/spectral.ts';
import { gainOf } from './forward.ts';

export type Frozen = Readonly<Record<'T' | 'V' | 'Z' | 'H', Dense>>;

/** One step of the filter from the covariance P. L = T − K Z carries the prediction's error on. */
export type Step = Readonly<Record<'P' | 'F' | 'updateGain' | 'K' | 'L' | 'filtered' | 'next', Dense>>;

/** Each doubles the number of steps that have been taken. */
const DOUBLINGS = 100;

function stepFrom({ T, V, Z, H }: Frozen, P: Dense): Step {
  const F = plus(sandwich(Z, P), H);
  const updateGain = gainOf(times(P, transpose(Z)), F);
  const filtered = plus(P, sandwich(updateGain, F), -1);
  const K = times(T, updateGain);
  return { P, F, updateGain, K, L: plus(T, times(K, Z), -1), filtered, next: plus(sandwich(T, filtered), V) };
}

/**
 * The limit of the recursion from a step, by doubling. The excess of P over that step's obeys a recursion of the same
 * form with F in place of H, so H may be singular.
 */
function limitFrom(system: Frozen, { P, F, L, next }: Step, natural: Float64Array): Step | undefined {
  let A = transpose(L);
  let G = times(gainOf(transpose(system.Z), F), system.Z);
  let X = plus(next, P, -1);
  for (let k = 0; k < DOUBLINGS; k++) {
    const W = solve(plus(identity(P.rows), times(G, X)), identity(P.rows));
    if (!W) return undefined;
    const growth = sandwich(transpose(A), times(X, W));
    G = plus(G, sandwich(A, times(W, G)));
    A = times(times(A, W), A);
    X = plus(X, growth);
    const sizes = diagonalOf(plus(P, X));
    if (!sizes.every(Number.isFinite)) return undefined;
    const settled = diagonalOf(growth).every((change, i) => Math.abs(change) <= 1e-14 * sizes[i] + 1e-30 * natural[i]);
    if (settled) return stepFrom(system, symmetrised(plus(P, X)));
  }
  return undefined;
}

/** Where the filter settles from an uncertain start; undefined if some variance grows for ever. */
export function steadyState(system: Frozen, natural: Float64Array): Step | undefined {
  const m = system.T.rows;
  // From a known state, what has no noise stays exactly known. After m steps F has its final rank.
  let step = stepFrom(system, zeros(m));
  for (let k = 0; k < m; k++) step = stepFrom(system, step.next);
  const least = limitFrom(system, step, natural);
  if (!least || spectralRadius(least.L) < 1 + 1e-6) return least;
  // That solution is not stabilising, as for a non-invertible moving average: a positive initial variance leads to another.
  const doubtful = plus(
    least.P,
    dense(m, m, (i, j) => (i === j ? natural[i] : 0)),
  );
  return limitFrom(system, stepFrom(system, doubtful), natural);
}
