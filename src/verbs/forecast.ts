// The series in the times that follow the data.

import { InputError, probability } from '../errors.ts';
import { forecastMarginals } from '../kalman/forecast.ts';
import { columnOf } from '../math/dense.ts';
import { bind } from '../model/bind.ts';
import type { Label } from '../model/calendar.ts';
import { type Horizon, type HorizonOptions, horizonOf } from '../model/horizon.ts';
import { byName } from '../model/parameters.ts';
import { isGaussian, type Model } from '../model/structure.ts';
import { parametersFor } from './estimate.ts';
import { type Result, run } from './run.ts';
import { type Band, normalBand, type SmoothOptions } from './smooth.ts';

export interface ForecastOptions extends SmoothOptions, HorizonOptions {}

/** One value for each time; with several series, those of each under its name. */
export type PerSeries<Values> = Values | Record<string, Values>;

export type ForecastResult = Result & {
  readonly params: Record<string, number>;
  readonly series: string[];
  readonly time: Label[];
} & { readonly [Key in keyof Band]: PerSeries<Band[Key]> };

/** One record for each series as one record, in which each key holds the series by name if there are several. */
export function keyedBySeries<Own extends object>(
  series: readonly string[],
  records: readonly Own[],
): { [Key in keyof Own]: PerSeries<Own[Key]> } {
  if (series.length === 1) return records[0];
  const keys = Object.keys(records[0]) as (keyof Own)[];
  const of = (key: keyof Own) => Object.fromEntries(series.map((name, i) => [name, records[i][key]]));
  return Object.fromEntries(keys.map((key) => [key, of(key)])) as never;
}

function forecastExactly({ model, first, steps }: Horizon, theta: Float64Array, level: number): Band[] {
  const { mean, variance } = forecastMarginals(bind(model, theta), { ...model.y, rows: first + steps }, first);
  return model.series.map((_, i) => normalBand(columnOf(mean, i), columnOf(variance, i), level));
}

export function forecast(model: Model, options: ForecastOptions = {}): Promise<ForecastResult> {
  return run(model, options, async (context) => {
    const level = probability('The level', options.level ?? 0.95);
    if (!isGaussian(model)) throw new InputError('An exact forecast needs a Gaussian model.');
    const horizon = horizonOf(model, options);
    const theta = await parametersFor(model, options, context);
    return {
      params: byName(model.structure, theta),
      series: [...model.series],
      time: horizon.model.time.slice(horizon.first, horizon.first + horizon.steps),
      ...keyedBySeries(model.series, forecastExactly(horizon, theta, level)),
    };
  });
}
