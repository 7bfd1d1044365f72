// kalmont factors

import type { FactorsOptions, FactorsResult } from '../../methods/factors/index.ts';
import type { Band } from '../../verbs/smooth.ts';
import type { Command } from '../command.ts';
import { LEVEL, number } from '../flags.ts';
import { DYNAMICS_FLAGS, emLine, ITERATION_FLAGS, PANEL_FLAGS, type WithPaths, withTransforms } from '../panels.ts';
import { abridged, bandRows, table } from '../text.ts';
import { bandsOf } from './forecast.ts';

const forecastsOf = ({ forecast }: FactorsResult): Record<string, Band> => (forecast ? bandsOf(forecast) : {});

export const factors: Command<WithPaths<FactorsOptions>, FactorsResult> = {
  usage: 'factors <file>',
  summary: 'a stationary factor model of all the columns, with forecasts',
  example: 'factors data/us-macro-quarterly.csv --factors 2 --transforms examples/us-macro-transforms.csv --steps 4',
  flags: [
    ...PANEL_FLAGS,
    ...DYNAMICS_FLAGS,
    { usage: '--method <M>', help: 'em (default), two-step, or the static ml and pca' },
    { usage: '--loading-lags <S>', help: 'lags of the factors that the series load on as well', parse: number },
    { usage: '--common', help: 'report the common component of every series' },
    { usage: '--steps <H>', help: 'how many times to forecast', parse: number },
    LEVEL,
    ...ITERATION_FLAGS,
  ],
  run: async (call) =>
    (await import('../../methods/factors/factors.ts')).factors(await call.table(), await withTransforms(call.options)),
  print(result) {
    const { series, time, method, params, loglik, history, explained, forecast } = result;
    const names = Object.keys(result.factors);
    const lagged = params.loadings[0].map(
      (_, j) => names[j % names.length] + (j < names.length ? '' : `(-${Math.floor(j / names.length)})`),
    );
    const share = series.reduce((total, name) => total + explained[name], 0) / series.length;
    const heading = `${series.length} series, ${time[0]} to ${time.at(-1)}, by ${method}: the factors explain ${(100 * share).toFixed(1)}% of the variance`;
    const ahead = Object.entries(forecastsOf(result)).flatMap(([name, { mean, sd, lower, upper }]) =>
      mean.map((value, h) => [name, String(forecast?.time[h]), value, sd[h], lower[h], upper[h]]),
    );
    return [
      loglik === null ? heading : `${heading}\n${emLine(loglik, history)}`,
      table([
        ['series', ...lagged, 'explained'],
        ...abridged(
          series.map((name, i) => [name, ...params.loadings[i], explained[name]]),
          10,
        ),
      ]),
      table([
        ['time', ...names],
        ...abridged(time.map((label, t) => [String(label), ...names.map((name) => result.factors[name].mean[t])])),
      ]),
      ...(forecast ? [table([['series', 'time', 'forecast', 'sd', 'lower', 'upper'], ...abridged(ahead, 12)])] : []),
    ];
  },
  *rows(result) {
    const { time, factors, common, forecast } = result;
    yield* bandRows('series', time, factors);
    if (common) yield* [...bandRows('series', time, common)].slice(1);
    if (forecast) yield* [...bandRows('series', forecast.time, forecastsOf(result))].slice(1);
  },
};
