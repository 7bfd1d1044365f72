// kalmont johansen, kalmont vecm

import type { JohansenOptions, JohansenResult, TraceTest } from '../../methods/cointegration/johansen.ts';
import type { VecmOptions, VecmResult } from '../../methods/cointegration/vecm.ts';
import type { Command, Flag } from '../command.ts';
import { assignments, LEVEL, number, ROWS } from '../flags.ts';
import { bandRows, table } from '../text.ts';
import { fit } from './fit.ts';
import { smooth } from './smooth.ts';

const FLAGS: readonly Flag[] = [
  ROWS,
  { usage: '--rank <R>', help: 'cointegrating relations (default: by the trace test)', parse: number },
  { usage: '--size <P>', help: 'size of the trace test (default 0.05)', parse: number },
  { usage: '--no-constant', help: 'leave out the constant' },
];

const traceRows = (tests: readonly TraceTest[]): (string | number)[][] => [
  ['rank at most', 'eigenvalue', 'trace', 'p'],
  ...tests.map(({ rank, eigenvalue, statistic, p }) => [rank, eigenvalue, statistic, p]),
];

export const johansen: Command<JohansenOptions, JohansenResult> = {
  usage: 'johansen <file> <series>',
  summary: "Johansen's trace test and cointegrating relations",
  example: 'johansen data/west-german-invest-income-consumption.csv "log(consum), log(income)" --lags 3',
  flags: [...FLAGS, { usage: '--lags <P>', help: 'order of the autoregression in levels (default 2)', parse: number }],
  run: async ({ table: data, args, options }) =>
    (await import('../../methods/cointegration/johansen.ts')).johansen(await data(), { ...options, series: args[1] }),
  print: ({ trace, series, rank, alpha, beta, constant, loglik }) => [
    table(traceRows(trace)),
    table([
      [`rank ${rank}`, ...['beta', 'alpha'].flatMap((name) => beta[0].map((_, k) => `${name} ${k + 1}`)), 'constant'],
      ...series.map((name, i) => [name, ...beta[i], ...alpha[i], constant[i]]),
    ]),
    `log-likelihood ${loglik.toFixed(6)}`,
  ],
  rows: ({ trace }) => traceRows(trace),
};

export const vecm: Command<VecmOptions, VecmResult> = {
  usage: 'vecm <file> <series>',
  summary: 'an error correction model of series of mixed frequency',
  example: 'vecm data/west-german-invest-income-consumption.csv "log(consum), log(income)" --rank 1 --steps 4',
  flags: [
    ...FLAGS,
    { usage: '--lags <P>', help: 'order of the autoregression in levels (default: by the criterion)', parse: number },
    { usage: '--max-lags <P>', help: 'highest order to compare (default 4)', parse: number },
    { usage: '--criterion <C>', help: 'bic (default) or aic' },
    { usage: '--params <a=1,b=2>', help: 'starting values', parse: assignments },
    { usage: '--steps <H>', help: 'how many times to forecast, at the highest frequency', parse: number },
    LEVEL,
  ],
  run: async ({ table: data, args, options }) =>
    (await import('../../methods/cointegration/vecm.ts')).vecm(await data(), { ...options, series: args[1] }),
  print(result) {
    const { trace, orders, forecast, rank, lags } = result;
    const criteria = orders?.map((order) => [order.lags, order.loglik, order.aic, order.bic]);
    return [
      ...(trace ? [table(traceRows(trace))] : []),
      ...(criteria ? [table([['lags', 'log-likelihood', 'AIC', 'BIC'], ...criteria])] : []),
      `rank ${rank}, lags ${lags}`,
      ...fit.print(result),
      ...smooth.print(result),
      ...(forecast ? ['forecast', ...smooth.print({ ...result, ...forecast })] : []),
    ];
  },
  *rows({ time, components, forecast }) {
    yield* bandRows('component', time, components);
    if (forecast) yield* [...bandRows('component', forecast.time, forecast.components)].slice(1);
  },
};
