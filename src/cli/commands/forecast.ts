// kalmont forecast

import type { Forecast, ForecastOptions, ForecastResult, Outlook } from '../../verbs/forecast.ts';
import type { Command } from '../command.ts';
import { HORIZON_FLAGS, LEVEL, MODEL_FLAGS, number } from '../flags.ts';
import { withFuture } from '../input.ts';
import { abridged, table } from '../text.ts';
import { PROBABILITIES } from './smooth.ts';

/** The forecast of each series, under its name. */
export function bandsOf(result: Forecast): Record<string, Outlook> {
  const { series, mean, sd, lower, upper, quantiles, valueAtRisk, expectedShortfall } = result;
  const parts = Object.entries({ mean, sd, lower, upper, quantiles, valueAtRisk, expectedShortfall });
  const of = (name: string): [string, unknown][] =>
    parts.flatMap(([key, all]) =>
      all ? [[key, series.length > 1 ? (all as Record<string, unknown>)[name] : all]] : [],
    );
  return Object.fromEntries(series.map((name) => [name, Object.fromEntries(of(name)) as unknown as Outlook]));
}

/** The columns of a forecast, each under its heading. */
function columnsOf({ quantiles = {}, ...others }: Outlook): [string, (number | null)[]][] {
  return [
    ...Object.entries(others),
    ...Object.entries(quantiles).map(([p, values]): [string, (number | null)[]] => [`q${p}`, values]),
  ];
}

export const forecast: Command<Omit<ForecastOptions, 'future'> & { future?: string }, ForecastResult> = {
  usage: 'forecast <file> [formula]',
  summary: 'the series in the times that follow, with intervals',
  example: 'forecast data/air-passengers.csv "log(passengers_thousands) ~ arima(0,1,1, 0,1,1, 12)" --steps 12',
  flags: [
    ...MODEL_FLAGS,
    ...HORIZON_FLAGS,
    LEVEL,
    PROBABILITIES,
    { usage: '--tail <P>', help: 'probability of a loss beyond the value at risk (default 0.05)', parse: number },
  ],
  run: async ({ model, options }) =>
    (await import('../../verbs/forecast.ts')).forecast(await model(), await withFuture(options)),
  print: (result) =>
    Object.entries(bandsOf(result)).map(([name, outlook]) => {
      const columns = columnsOf(outlook);
      const rows = result.time.map((label, t) => [String(label), ...columns.map(([, values]) => values[t])]);
      return table([['time', name, ...columns.slice(1).map(([heading]) => heading)], ...abridged(rows, 18)]);
    }),
  *rows(result) {
    const all = Object.entries(bandsOf(result)).map(([name, outlook]) => ({ name, columns: columnsOf(outlook) }));
    yield ['time', 'series', ...all[0].columns.map(([heading]) => heading)];
    for (const { name, columns } of all) {
      for (const [t, label] of result.time.entries()) yield [label, name, ...columns.map(([, values]) => values[t])];
    }
  },
};
