// Bands of linear combinations of the state.

import { type Band, normalBand } from '../../call/bands.ts';
import { keyed } from '../../call/run.ts';
import { identity, rowOf } from '../../math/dense.ts';
import { dot, range, tabulate } from '../../math/vector.ts';
import type { States } from './moments.ts';

/** Each statistic of a band, by series. */
export type BandsBySeries = Record<keyof Band, Record<string, (number | null)[]>>;

/** The band of offset + weights · α + noise, at the given dates. */
export function bandOf(
  states: States,
  dates: readonly number[],
  weights: Float64Array,
  level: number,
  offset = 0,
  noise = 0,
): Band {
  const spread = (t: number): number => {
    const P = states.covariances?.[t];
    if (!P) return Number.NaN;
    const variance = weights.reduce((total, weight, j) => total + weight * dot(weights, rowOf(P, j)), 0);
    return Math.max(variance, 0);
  };
  return normalBand(
    tabulate(dates.length, (k) => offset + dot(weights, rowOf(states.mean, dates[k]))),
    tabulate(dates.length, (k) => spread(dates[k]) + noise),
    level,
  );
}

export function factorBands(states: States, r: number, dates: readonly number[], level: number): Record<string, Band> {
  const names = range(r).map((j) => `f${j + 1}`);
  return keyed(names, (j) => bandOf(states, dates, rowOf(identity(r), j), level));
}
