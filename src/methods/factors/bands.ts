// Bands of linear combinations of the state.

import { type Band, normalBand } from '../../call/bands.ts';
import { keyed } from '../../call/run.ts';
import { apply, identity, invertPositive, rowOf, zeros } from '../../math/dense.ts';
import { dot, range, tabulate } from '../../math/vector.ts';
import { addSquare, isKnown, type States } from './moments.ts';

/** Each statistic of a band, by series. */
export type BandsBySeries = Record<keyof Band, Record<string, (number | null)[]>>;

/** The band of offset + weights · α + noise, at the given dates. `noise` gives its variance at each. */
export function bandOf(
  states: States,
  dates: readonly number[],
  weights: Float64Array,
  level: number,
  offset = 0,
  noise: (t: number) => number = () => 0,
): Band {
  const spread = (t: number): number => {
    const P = states.covariances?.[t];
    if (!P) return Number.NaN;
    const variance = weights.reduce((total, weight, j) => total + weight * dot(weights, rowOf(P, j)), 0);
    return Math.max(variance, 0);
  };
  return normalBand(
    tabulate(dates.length, (k) => offset + dot(weights, rowOf(states.mean, dates[k]))),
    tabulate(dates.length, (k) => spread(dates[k]) + noise(dates[k])),
    level,
  );
}

/**
 * The leverage of each date in the regression of a series on a constant and the first k states, which have mean zero.
 * Times the idiosyncratic variance, it is what the errors of the mean and the loadings add to that of the common
 * component (Bai, 2003).
 */
export function leverageOf(states: States, series: Float64Array, k: number): (t: number) => number {
  const dates = range(series.length).filter((t) => !Number.isNaN(series[t]) && isKnown(states, t, k));
  const inverse = invertPositive(dates.reduce((total, t) => addSquare(total, states, t), zeros(k)));
  return (t) => {
    const f = rowOf(states.mean, t).subarray(0, k);
    return inverse ? 1 / dates.length + dot(f, apply(inverse, f)) : Number.NaN;
  };
}

export function factorBands(states: States, r: number, dates: readonly number[], level: number): Record<string, Band> {
  const names = range(r).map((j) => `f${j + 1}`);
  return keyed(names, (j) => bandOf(states, dates, rowOf(identity(r), j), level));
}
