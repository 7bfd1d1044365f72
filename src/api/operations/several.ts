// Models of several series: their covariances, gaps, latent components and cointegration.

import type { TraceTest } from '../../methods/cointegration/johansen.ts';
import type { CovarianceReport } from '../../methods/covariances/report.ts';
import type { InterpolateResult } from '../../methods/em/index.ts';
import {
  bandRows,
  type Column,
  columnsOf,
  componentsTable,
  forecastTables,
  headingsOf,
  rowsOf,
  timeTable,
} from '../columns.ts';
import { operation } from '../operation.ts';
import { GAUSSIAN_MODEL, level, number, option, SEARCH, series, steps, text, toggle } from '../options.ts';
import { table } from '../text.ts';
import { fitBlocks } from './verbs.ts';

function printed(term: string, report: CovarianceReport): string {
  const { names, covariance, correlation, loadings, variances, constants, eigenvalues, shares, eigenvectors } = report;
  const factors = variances.map((_, k) => `factor ${k + 1}`);
  const others = names.map((_, j) => `cor ${j + 1}`);
  const matrix = table([
    [`${term}, rank ${report.rank}`, 'variance', ...others, ...factors, ...(constants ? ['constant'] : [])],
    ...names.map((name, i) => [
      name,
      covariance[i][i],
      ...correlation[i],
      ...loadings[i],
      ...(constants?.slice(i, i + 1) ?? []),
    ]),
    ...(factors.length > 0 ? [['factor variance', '', ...others.map(() => ''), ...variances]] : []),
  ]);
  const spectrum = table([
    ['eigenvalue', 'share', 'vector', ...names.slice(1).map(() => '')],
    ...eigenvalues.map((value, k) => [value, shares[k], ...eigenvectors[k]]),
  ]);
  return `${matrix}\n${spectrum}`;
}

export const covariances = operation({
  name: 'covariances',
  takes: 'model',
  summary: "each term's covariance across the series, with its factors and eigenvalues",
  example: 'covariances data/physician-expenditures.csv "[log(ssa), log(hcfa)] ~ level(rank=1) + noise(diagonal)"',
  options: { ...GAUSSIAN_MODEL },
  load: async () => (await import('../../methods/covariances/index.ts')).covariances,
  print: (result) => Object.entries(result.covariances).map(([term, report]) => printed(term, report)),
  rows: (result) => [
    ['term', 'row', 'column', 'covariance', 'correlation'],
    ...Object.entries(result.covariances).flatMap(([term, { names, covariance, correlation }]) =>
      names.flatMap((row, i) => names.map((col, j) => [term, row, col, covariance[i][j], correlation[i][j]])),
    ),
  ],
});

const KINDS = ['series', 'signal'] as const;

/** The columns of a series or its signal, on the model's scale and then on the original one. */
function bothScales(result: InterpolateResult, kind: (typeof KINDS)[number], name: string): Column[] {
  const original = columnsOf(result.original?.[kind][name] ?? {});
  return [
    ...columnsOf(result[kind][name]),
    ...original.map(([key, values]): Column => [`original${key[0].toUpperCase()}${key.slice(1)}`, values]),
  ];
}

export const interpolate = operation({
  name: 'interpolate',
  takes: 'model',
  summary: 'the series with their gaps filled in, and their signals',
  example: 'interpolate data/physician-expenditures.csv "[log(ssa), log(hcfa)] ~ common(level + slope)" --power 0',
  options: {
    ...GAUSSIAN_MODEL,
    level,
    power: number('P', 'map the bands back from this power of the series, or 0 for logs'),
  },
  load: async () => (await import('../../methods/em/index.ts')).interpolate,
  print: (result) =>
    Object.keys(result.series).map((name) => timeTable(result.time, bothScales(result, 'series', name), 5, name)),
  *rows(result) {
    const names = Object.keys(result.series);
    yield ['time', 'kind', 'series', ...headingsOf(bothScales(result, 'series', names[0]))];
    for (const kind of KINDS)
      for (const name of names) yield* rowsOf(result.time, bothScales(result, kind, name), kind, name);
  },
});

export const extract = operation({
  name: 'extract',
  takes: 'model',
  summary: 'signal extraction and seasonal adjustment: moments, EM, the fit and the components',
  example:
    'extract data/uk-gas.csv "log(consumption_million_therms) ~ trend(2) + wave(4, name=year) + wave(2, name=half)" --sums seasonal=year+half',
  options: {
    ...SEARCH,
    sums: option('sums', 's=a+b', 'also report these sums of components'),
    iterations: number('N', 'plain steps of EM before the accelerated ones (default 10)'),
    level,
  },
  load: async () => (await import('../../methods/extraction/index.ts')).extract,
  print: (result) => [
    ...fitBlocks(result),
    ...(result.divergence === undefined ? [] : [`divergence ${result.divergence.toFixed(3)}`]),
    `--out and --json have the components ${Object.keys(result.components).join(', ')}`,
  ],
  rows: (result) => bandRows('component', result),
});

export const emSteps = operation({
  name: 'emSteps',
  takes: 'model',
  summary: 'plain steps of EM, one by one',
  options: { ...SEARCH, iterations: number('N', 'the most steps to take (default 100)') },
  load: async () => (await import('../../methods/em/index.ts')).emSteps,
});

export const differencedSteps = operation({
  name: 'differencedSteps',
  takes: 'model',
  summary: 'steps of EM on the differenced data',
  options: { ...SEARCH, iterations: number('N', 'the most steps to take (default 10)') },
  load: async () => (await import('../../methods/extraction/index.ts')).differencedSteps,
});

const COINTEGRATION = {
  rank: number('R', 'cointegrating relations (default: by the trace test at 5%)'),
  intercept: toggle('leave out the intercept', { flag: 'negated' }),
  deterministic: text('D', 'none, restricted-constant, constant (default), restricted-trend or trend'),
};

const traceRows = (tests: readonly TraceTest[]): (string | number)[][] => [
  ['rank at most', 'eigenvalue', 'trace', 'p'],
  ...tests.map(({ rank, eigenvalue, statistic, p }) => [rank, eigenvalue, statistic, p]),
];

export const johansen = operation({
  name: 'johansen',
  takes: 'table',
  summary: "Johansen's trace test and cointegrating relations",
  example: 'johansen data/west-german-invest-income-consumption.csv "log(consum), log(income)" --order 3',
  options: { series, ...COINTEGRATION, order: number('P', 'order of the autoregression in levels (default 2)') },
  argument: 'series',
  load: async () => (await import('../../methods/cointegration/index.ts')).johansen,
  print: ({ trace, series, rank, alpha, beta, intercept, trend, restricted, deterministic, loglik }) => [
    table(traceRows(trace)),
    table([
      [
        `rank ${rank}`,
        ...['beta', 'alpha'].flatMap((name) => beta[0].map((_, k) => `${name} ${k + 1}`)),
        'intercept',
        ...(trend ? ['trend'] : []),
      ],
      ...series.map((name, i) => [name, ...beta[i], ...alpha[i], intercept[i], ...(trend ? [trend[i]] : [])]),
      ...(restricted?.length ? [[deterministic, ...restricted]] : []),
    ]),
    `log-likelihood ${loglik.toFixed(6)}`,
  ],
  rows: ({ trace }) => [['rank', 'eigenvalue', 'statistic', 'p'], ...traceRows(trace).slice(1)],
});

export const vecm = operation({
  name: 'vecm',
  takes: 'table',
  summary: 'an error correction model of series of mixed frequency',
  example: 'vecm data/west-german-invest-income-consumption.csv "log(consum), log(income)" --rank 1 --steps 4',
  options: {
    series,
    ...COINTEGRATION,
    order: number('P', 'order of the autoregression in levels (default: by the criterion)'),
    maxOrder: number('P', 'highest order to compare (default 4)', { unless: 'order' }),
    criterion: text('C', 'bic (default) or aic', { unless: 'order' }),
    ...SEARCH,
    steps: { ...steps, help: 'how many times to forecast, at the highest frequency' },
    level,
  },
  argument: 'series',
  load: async () => (await import('../../methods/cointegration/index.ts')).vecm,
  print(result) {
    const { trace, criteria, forecast, rank, order } = result;
    const orders = criteria?.map((one) => [one.order, one.loglik, one.aic, one.bic]);
    return [
      ...(trace ? [table(traceRows(trace))] : []),
      ...(orders ? [table([['order', 'log-likelihood', 'AIC', 'BIC'], ...orders])] : []),
      `rank ${rank}, order ${order}`,
      ...fitBlocks(result),
      componentsTable(result),
      ...forecastTables(forecast),
    ];
  },
  rows: (result) => bandRows('component', result, result.forecast),
});
