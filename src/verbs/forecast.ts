// The series in the times that follow the data.

import { keyed, type Result, run } from '../call/run.ts';
import type { Label } from '../data/calendar.ts';
import { InputError } from '../errors.ts';
import { parametersFor } from '../estimate/estimate.ts';
import { forecastMarginals } from '../inference/kalman/forecast.ts';
import { bind } from '../model/bind.ts';
import { type Horizon, type HorizonOptions, horizonOf } from '../model/horizon.ts';
import { byName } from '../model/parameters.ts';
import { isGaussian, type Model } from '../model/structure.ts';
import { probabilitiesOf } from '../options.ts';
import { forecastBySampling, type Risk, type RiskOptions } from './forecast-sampled.ts';
import { type BandOptions, type Marginals, normalBands } from './smooth.ts';

export interface ForecastOptions extends BandOptions, HorizonOptions, RiskOptions {}

/** The forecast of one series. */
export type Outlook = Marginals & Partial<Risk>;

/** One value for each time; with several series, those of each under its name. */
export type PerSeries<Values> = Values | Record<string, Values>;

/** The shape of every forecast, whichever method made it. */
export type Forecast = {
  readonly series: string[];
  readonly time: Label[];
} & { readonly [Key in keyof Outlook]: PerSeries<Outlook[Key]> };

export type ForecastResult = Result & Forecast & { readonly params: Record<string, number> };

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

function forecastExactly({ model, first, steps }: Horizon, theta: Float64Array, options: BandOptions): Marginals[] {
  return normalBands(forecastMarginals(bind(model, theta), { ...model.y, rows: first + steps }, first), options);
}

export function forecast(model: Model, options: ForecastOptions = {}): Promise<ForecastResult> {
  return run(model, options, async (context) => {
    probabilitiesOf(options);
    if (options.tail !== undefined && isGaussian(model)) {
      throw new InputError('tail is for models that are not Gaussian, such as sv(). Here, ask for probabilities.');
    }
    const horizon = horizonOf(model, options);
    const theta = await parametersFor(model, { ...options, draws: undefined }, context);
    const bands = isGaussian(model)
      ? forecastExactly(horizon, theta, options)
      : await forecastBySampling(horizon, theta, context, options);
    return {
      params: byName(model.structure, theta),
      series: [...model.series],
      time: horizon.model.time.slice(horizon.first, horizon.first + horizon.steps),
      ...keyedBySeries<Outlook>(model.series, bands),
    };
  });
}
