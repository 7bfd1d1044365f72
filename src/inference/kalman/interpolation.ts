// The missing observations given all the others. With correlated errors that is more than the smoothed signal: the
// errors that were seen tell of those that were not.

import { InputError } from '../../errors.ts';
import { type Dense, zeros } from '../../math/dense.ts';
import { at, toDense } from '../../math/sparse.ts';
import { element, type System } from '../../model/system.ts';
import type { Moments } from '../results.ts';
import { Smoother } from './smoother.ts';
import { traceOf } from './trace.ts';

/** The moments of each series at each time. A value that was seen is itself, with no variance. */
export function interpolated(system: System, y: Dense): Moments {
  const p = y.cols;
  const mean = { ...y, data: y.data.slice() };
  const variance = zeros(y.rows, p);
  const smoother = new Smoother(traceOf(system, y, system.Z), { errorsWithState: true });
  let signal: { mean: Float64Array; covariance: Dense };
  smoother.run({
    state() {
      signal = { mean: smoother.mean(), covariance: smoother.covariance() };
    },
    observations(t) {
      const { u, D, Y, observations } = smoother.errors;
      const { count, seen } = observations;
      const H = toDense(at(system.H, t)).data;
      for (let i = 0; i < p; i++) {
        if (!Number.isNaN(y.data[t * p + i])) continue;
        let centre = element(at(system.c, t), i) + signal.mean[i];
        let spread = signal.covariance.data[i * (p + 1)] + H[i * (p + 1)];
        for (let k = 0; D && k < count; k++) {
          const link = H[i * p + seen[k]];
          centre += link * u[k];
          spread -= 2 * link * Y.data[k * p + i];
          for (let l = 0; l < count; l++) spread -= link * D.data[k * count + l] * H[i * p + seen[l]];
        }
        mean.data[t * p + i] = centre;
        // The variance of something known exactly comes out as rounding error of either sign.
        variance.data[t * p + i] = Math.max(spread, 0);
      }
    },
  });
  if (!smoother.cancelled) return { mean, variance };
  throw new InputError('A long gap, or a huge initialCovariance, leaves too few digits to interpolate. Use smooth.');
}
