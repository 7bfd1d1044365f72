// The split of integrated factors into common trends, common cycles and residual cycles.

import { InputError } from '../../errors.ts';
import { type Dense, gram, times, transpose } from '../../math/dense.ts';
import { autoregression } from '../../math/regression.ts';
import { symmetricEigen } from '../../math/spectral.ts';
import { blockOf } from '../arrays.ts';

/** Orthonormal columns in the space of the factors, which together span it. */
export type Directions = Readonly<Record<'trend' | 'cycle' | 'residualCycle', Dense>>;

/** The first `count` columns, and the rest. */
const parted = (V: Dense, count: number): Dense[] => [
  blockOf(V, V.rows, count),
  blockOf(V, V.rows, V.cols - count, 0, count),
];

/**
 * The trends are the leading principal components of the factors F. What remains is stationary, and the cycles are
 * its directions in which the errors of a VAR(2) are largest.
 */
export function directionsOf(F: Dense, trends: number, shocks: number): Directions {
  const [trend, rest] = parted(symmetricEigen(gram(transpose(F))).vectors, trends);
  const cycles = shocks - trends;
  if (cycles === 0 || cycles === rest.cols) {
    const [cycle, residualCycle] = parted(rest, cycles);
    return { trend, cycle, residualCycle };
  }
  // Where some factors are exact lags of others, the second lags repeat the first.
  const G = times(F, rest);
  const fit = autoregression(G, 2) ?? autoregression(G, 1);
  if (!fit) throw new InputError(`The ${rest.cols} stationary factors are collinear. Ask for fewer factors.`);
  const [cycle, residualCycle] = parted(times(rest, symmetricEigen(fit.covariance).vectors), cycles);
  return { trend, cycle, residualCycle };
}

/** What the factors F contribute, through the given directions, to each series with these loadings. */
export const contribution = (F: Dense, directions: Dense, loadings: Dense): Dense =>
  times(times(F, directions), transpose(times(loadings, directions)));
