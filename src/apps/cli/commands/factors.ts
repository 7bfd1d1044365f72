// kalmont factors

import type { FactorsOptions, FactorsResult } from '../../../methods/factors/index.ts';
import { bandRows, forecastBands, forecastRows, meansOf, shortTable, timeTable } from '../columns.ts';
import type { Command } from '../command.ts';
import { LEVEL, numeric, STEPS } from '../flags.ts';
import { DYNAMICS_FLAGS, emLine, ITERATION_FLAGS, PANEL_FLAGS } from '../panels.ts';
import { abridged, table } from '../text.ts';

function loadingsTable({ series, params, factors, explained }: FactorsResult): string {
  const names = Object.keys(factors);
  const lagged = params.loadings[0].map(
    (_, j) => names[j % names.length] + (j < names.length ? '' : `(-${Math.floor(j / names.length)})`),
  );
  const rows = series.map((name, i) => [name, ...params.loadings[i], explained[name]]);
  return table([['series', ...lagged, 'explained'], ...abridged(rows, 10)]);
}

export const factors: Command<FactorsOptions, FactorsResult> = {
  usage: 'factors <file>',
  summary: 'a stationary factor model of all the columns, with forecasts',
  example: 'factors data/us-macro-quarterly.csv --factors 2 --transforms examples/us-macro-transforms.csv --steps 4',
  flags: [
    ...PANEL_FLAGS,
    ...DYNAMICS_FLAGS,
    { usage: '--method <M>', help: 'em (default), two-step, or the static ml and pca' },
    numeric('--loading-lags <S>', 'lags of the factors that the series load on as well'),
    { usage: '--common', help: 'report the common component of every series' },
    STEPS,
    LEVEL,
    ...ITERATION_FLAGS,
  ],
  run: async ({ table, options }) =>
    (await import('../../../methods/factors/factors.ts')).factors(await table(), options),
  print(result) {
    const { series, time, method, loglik, history, explained, forecast } = result;
    const share = series.reduce((total, name) => total + explained[name], 0) / series.length;
    const heading = `${series.length} series, ${time[0]} to ${time.at(-1)}, by ${method}: the factors explain ${(100 * share).toFixed(1)}% of the variance`;
    return [
      loglik === null ? heading : `${heading}\n${emLine(loglik, history)}`,
      loadingsTable(result),
      timeTable(time, meansOf(result.factors)),
      ...(forecast ? [shortTable(forecastRows(forecast), 12)] : []),
    ];
  },
  rows: ({ time, factors, common = {}, forecast }) =>
    bandRows(
      'series',
      { time, components: factors },
      { time, components: common },
      forecast && forecastBands(forecast),
    ),
};
