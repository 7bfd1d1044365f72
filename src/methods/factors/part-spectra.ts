// The spectra of the changes in the common trends, common cycles and residual cycles (Barigozzi and Luciani, §3.3).

import { type Dense, times } from '../../math/dense.ts';
import { columnsOf } from '../../math/regression.ts';
import { dot, mean, range, sum } from '../../math/vector.ts';
import type { Directions } from './split.ts';

/** For each part, a curve for each of its processes. A curve integrates over −½ to ½ to the variance of the changes. */
export type PartSpectra = { readonly frequency: number[] } & Record<keyof Directions, number[][]>;

/** The lag window estimate with Bartlett's weights, which end at lag √n. It is never negative. */
function bartlettSpectrum(x: Float64Array, frequency: readonly number[]): number[] {
  const centre = mean(x);
  const centred = x.map((value) => value - centre);
  const width = Math.ceil(Math.sqrt(x.length));
  const weighted = range(width).map((lag) => ((1 - lag / width) * dot(centred.subarray(lag), centred)) / x.length);
  return frequency.map((f) =>
    sum(weighted.map((value, lag) => (lag === 0 ? 1 : 2) * value * Math.cos(2 * Math.PI * f * lag))),
  );
}

/** Of the factors F in each direction, at frequencies in cycles per step. */
export function partSpectra(F: Dense, { trend, cycle, residualCycle }: Directions, frequency: number[]): PartSpectra {
  const changes = (path: Float64Array): Float64Array => path.subarray(1).map((value, t) => value - path[t]);
  const along = (V: Dense): number[][] =>
    columnsOf(times(F, V)).map((path) => bartlettSpectrum(changes(path), frequency));
  return { frequency, trend: along(trend), cycle: along(cycle), residualCycle: along(residualCycle) };
}
