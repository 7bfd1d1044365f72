// Quantities through time, as results hold them: bands, and forecasts of one series or of several.

import type { Label } from '../data/calendar.ts';
import { normalMarginals } from '../inference/kalman/moments.ts';
import type { Marginal, Moments, Risk } from '../inference/results.ts';
import { probabilitiesOf } from '../options.ts';
import { keyed, plain } from './run.ts';

/** A quantity at each time. It is null where it does not exist, as in a gap of a regressor. */
export type Band = Readonly<Record<'mean' | 'sd' | 'lower' | 'upper', (number | null)[]>>;

/** The Monte Carlo standard errors of a band that was simulated. `mcse` is that of its mean. */
export type Errors<Values> = Readonly<Record<'mcse' | 'sdMcse' | 'lowerMcse' | 'upperMcse', Values>> & {
  readonly quantilesMcse?: Record<string, Values>;
};

/** A band, with the quantiles that were asked for under their probabilities. */
export interface Marginals extends Band, Partial<Errors<(number | null)[]>> {
  readonly quantiles?: Record<string, (number | null)[]>;
}

/** The forecast of one series. Losses are positive. Element h of a risk is for the sum of the first h + 1 returns. */
export type Outlook = Marginals & { readonly [Key in keyof Risk]?: (number | null)[] };

/** The forecast of `name`, where the series is its logarithm. Simulated quantiles have their Monte Carlo errors. */
export interface Original
  extends Readonly<Record<'mean' | 'median' | 'lower' | 'upper', (number | null)[]>>,
    Readonly<Partial<Record<'medianMcse' | 'lowerMcse' | 'upperMcse', (number | null)[]>>> {
  readonly name: string;
}

/** One value for each time; with several series, those of each under its name. */
export type PerSeries<Values> = Values | Record<string, Values>;

/** The shape of every forecast, whichever method made it. */
export type Forecast = {
  readonly series: string[];
  readonly time: Label[];
  readonly original?: PerSeries<Original>;
  /** Where `auto` has averaged models, whose law may be skewed, or has made a plain forecast. */
  readonly median?: (number | null)[];
} & { readonly [Key in keyof Outlook]: PerSeries<Outlook[Key]> };

/** The first two `probabilities` are those of `lower` and `upper`. */
export function bandOf({ mean, sd, quantiles, errors }: Marginal, probabilities: readonly number[] = []): Marginals {
  const [lower, upper, ...others] = quantiles.map(plain);
  const more = others.length > 0 && { quantiles: keyed(probabilities.slice(2).map(String), (k) => others[k]) };
  const band = { mean: plain(mean), sd: plain(sd), lower, upper, ...more };
  if (!errors) return band;
  const own = Object.entries(bandOf(errors, probabilities));
  return {
    ...band,
    ...Object.fromEntries(own.map(([key, values]) => [key === 'mean' ? 'mcse' : `${key}Mcse`, values])),
  };
}

/** The band of each column of some normal moments. */
export const normalBands = (moments: Moments, level: number): Band[] =>
  normalMarginals(moments, probabilitiesOf({ level })).map((marginal) => bandOf(marginal));

export function normalBand(mean: Float64Array, variance: Float64Array, level: number): Band {
  const column = (data: Float64Array) => ({ rows: data.length, cols: 1, data });
  return normalBands({ mean: column(mean), variance: column(variance) }, level)[0];
}

export function namedBands(names: readonly string[], moments: Moments, level: number): Record<string, Band> {
  const bands = normalBands(moments, level);
  return keyed(names, (i) => bands[i]);
}

/** One record for each series as one record, in which each key holds the series by name. */
export function bySeries<Own extends object>(
  series: readonly string[],
  records: readonly Own[],
): { [Key in keyof Own]: Record<string, Own[Key]> } {
  const keys = Object.keys(records[0]) as (keyof Own)[];
  return Object.fromEntries(keys.map((key) => [key, keyed(series, (i) => records[i][key])])) as never;
}

/** The same if there are several series. A single one needs no name. */
export function keyedBySeries<Own extends object>(
  series: readonly string[],
  records: readonly Own[],
): { [Key in keyof Own]: PerSeries<Own[Key]> } {
  return series.length === 1 ? records[0] : bySeries(series, records);
}
