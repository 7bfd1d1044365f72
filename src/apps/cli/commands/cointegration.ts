// kalmont johansen, kalmont vecm

import type { JohansenOptions, JohansenResult, TraceTest } from '../../../methods/cointegration/johansen.ts';
import type { VecmOptions, VecmResult } from '../../../methods/cointegration/vecm.ts';
import { bandRows, componentsTable, forecastTables } from '../columns.ts';
import type { Command, Flag } from '../command.ts';
import { LEVEL, numeric, ROWS, SEARCH_FLAGS, STEPS } from '../flags.ts';
import { table } from '../text.ts';
import { fit } from './fit.ts';

const FLAGS: readonly Flag[] = [
  ROWS,
  numeric('--rank <R>', 'cointegrating relations (default: by the trace test at 5%)'),
  { usage: '--no-intercept', help: 'leave out the intercept' },
];

const traceRows = (tests: readonly TraceTest[]): (string | number)[][] => [
  ['rank at most', 'eigenvalue', 'trace', 'p'],
  ...tests.map(({ rank, eigenvalue, statistic, p }) => [rank, eigenvalue, statistic, p]),
];

export const johansen: Command<JohansenOptions, JohansenResult> = {
  usage: 'johansen <file> <series>',
  summary: "Johansen's trace test and cointegrating relations",
  example: 'johansen data/west-german-invest-income-consumption.csv "log(consum), log(income)" --order 3',
  flags: [...FLAGS, numeric('--order <P>', 'order of the autoregression in levels (default 2)')],
  run: async ({ table, options }) =>
    (await import('../../../methods/cointegration/johansen.ts')).johansen(await table(), options),
  print: ({ trace, series, rank, alpha, beta, intercept, loglik }) => [
    table(traceRows(trace)),
    table([
      [`rank ${rank}`, ...['beta', 'alpha'].flatMap((name) => beta[0].map((_, k) => `${name} ${k + 1}`)), 'intercept'],
      ...series.map((name, i) => [name, ...beta[i], ...alpha[i], intercept[i]]),
    ]),
    `log-likelihood ${loglik.toFixed(6)}`,
  ],
  rows: ({ trace }) => [['rank', 'eigenvalue', 'statistic', 'p'], ...traceRows(trace).slice(1)],
};

export const vecm: Command<VecmOptions, VecmResult> = {
  usage: 'vecm <file> <series>',
  summary: 'an error correction model of series of mixed frequency',
  example: 'vecm data/west-german-invest-income-consumption.csv "log(consum), log(income)" --rank 1 --steps 4',
  flags: [
    ...FLAGS,
    numeric('--order <P>', 'order of the autoregression in levels (default: by the criterion)'),
    { ...numeric('--max-order <P>', 'highest order to compare (default 4)'), unless: 'order' },
    { usage: '--criterion <C>', help: 'bic (default) or aic', unless: 'order' },
    ...SEARCH_FLAGS,
    { ...STEPS, help: 'how many times to forecast, at the highest frequency' },
    LEVEL,
  ],
  run: async ({ table, options }) =>
    (await import('../../../methods/cointegration/vecm.ts')).vecm(await table(), options),
  print(result) {
    const { trace, criteria, forecast, rank, order } = result;
    const orders = criteria?.map((one) => [one.order, one.loglik, one.aic, one.bic]);
    return [
      ...(trace ? [table(traceRows(trace))] : []),
      ...(orders ? [table([['order', 'log-likelihood', 'AIC', 'BIC'], ...orders])] : []),
      `rank ${rank}, order ${order}`,
      ...fit.print(result),
      componentsTable(result),
      ...forecastTables(forecast),
    ];
  },
  rows: (result) => bandRows('component', result, result.forecast),
};
