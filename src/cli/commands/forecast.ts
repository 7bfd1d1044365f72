// kalmont forecast

import type { ForecastOptions, ForecastResult } from '../../verbs/forecast.ts';
import type { Band } from '../../verbs/smooth.ts';
import type { Command } from '../command.ts';
import { HORIZON_FLAGS, LEVEL, MODEL_FLAGS } from '../flags.ts';
import { withFuture } from '../input.ts';
import { abridged, bandRows, table } from '../text.ts';

/** The forecast of each series, under its name. */
export function bandsOf(result: ForecastResult): Record<string, Band> {
  const of = (key: keyof Band, name: string): Band['mean'] => {
    const values = result[key];
    return Array.isArray(values) ? values : values[name];
  };
  const band = (name: string): Band => ({
    mean: of('mean', name),
    sd: of('sd', name),
    lower: of('lower', name),
    upper: of('upper', name),
  });
  return Object.fromEntries(result.series.map((name) => [name, band(name)]));
}

export const forecast: Command<Omit<ForecastOptions, 'future'> & { future?: string }, ForecastResult> = {
  usage: 'forecast <file> [formula]',
  summary: 'the series in the times that follow, with intervals',
  example: 'forecast data/air-passengers.csv "log(passengers_thousands) ~ arima(0,1,1, 0,1,1, 12)" --steps 12',
  flags: [...MODEL_FLAGS, ...HORIZON_FLAGS, LEVEL],
  run: async ({ model, options }) =>
    (await import('../../verbs/forecast.ts')).forecast(await model(), await withFuture(options)),
  print: (result) =>
    Object.entries(bandsOf(result)).map(([name, { mean, sd, lower, upper }]) => {
      const rows = result.time.map((label, t) => [String(label), mean[t], sd[t], lower[t], upper[t]]);
      return table([['time', name, 'sd', 'lower', 'upper'], ...abridged(rows, 18)]);
    }),
  rows: (result) => bandRows('series', result.time, bandsOf(result)),
};
