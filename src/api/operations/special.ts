// Special methods for one kind of question.

import type { SeasonalAdjustmentResult } from '../../methods/seasonal-adjustment/index.ts';
import type { StabilityResult } from '../../methods/stability/index.ts';
import {
  type Bands,
  bandRows,
  type Column,
  forecastBands,
  forecastTables,
  meansOf,
  rowsWithForecast,
  timeTable,
  wideRows,
} from '../columns.ts';
import { operation } from '../operation.ts';
import {
  FAMILY,
  GAUSSIAN_MODEL,
  level,
  number,
  option,
  SEARCH,
  seed,
  series,
  steps,
  text,
  toggle,
} from '../options.ts';
import { figure, fittedBlocks, table } from '../text.ts';

/** A forecast has the components alone. */
function partsOf({ components, adjusted = [], irregular = [] }: Bands & Partial<SeasonalAdjustmentResult>): Column[] {
  const { trend, seasonal, effects } = components;
  return [
    ['adjusted', adjusted],
    ...meansOf({ trend, seasonal, ...(effects && { effects }) }),
    ['irregular', irregular],
  ];
}

export const seasonalAdjustment = operation({
  name: 'seasonalAdjustment',
  takes: 'table',
  summary: 'Bayesian seasonal adjustment by minimum ABIC',
  example: 'seasonal-adjustment data/labor-force-monthly-1972-1977.csv value --period 12 --steps 12',
  options: {
    series,
    period: number('L', 'the number of seasons'),
    order: number('K', "the trend's order of differencing (default 2)"),
    seasonalOrder: number('M', "the seasonal's order of differencing (default 1)"),
    trendWeight: number('S', "the weight of the trend's smoothness against the seasonal's (default 1)"),
    sumWeight: number('Z', "the weight of the seasonal's sum over a period (default 1 / sqrt(L))"),
    trendMean: text('X', "the trend's prior mean: a column, an expression or a number"),
    seasonalMean: text('X', "the seasonal's prior mean, likewise"),
    effects: text('TERMS', 'further terms to take out, such as trading days'),
    ...SEARCH,
    steps,
    level,
  },
  argument: 'series',
  load: async () => (await import('../../methods/seasonal-adjustment/index.ts')).seasonalAdjustment,
  print: (result) => [
    ...fittedBlocks(result),
    timeTable(result.time, partsOf(result)),
    ...forecastTables(result.forecast),
  ],
  rows({ forecast, ...result }) {
    const { time } = result;
    const past = partsOf(result);
    return forecast ? rowsWithForecast(time, past, partsOf(forecast), forecast) : wideRows(time, past);
  },
});

export const beveridgeNelson = operation({
  name: 'beveridgeNelson',
  takes: 'model',
  summary: 'the Beveridge-Nelson trend and cycle, and a test of a deterministic trend',
  example: 'beveridge-nelson data/us-macro-quarterly.csv "100 * log(real_gdp) ~ drift + arima(2,1,2)"',
  options: { ...GAUSSIAN_MODEL },
  load: async () => (await import('../../methods/beveridge-nelson/index.ts')).beveridgeNelson,
  print: ({ params, time, trend, cycle, test }) => [
    table([['parameter', 'value'], ...Object.entries(params)]),
    timeTable(time, Object.entries({ trend, cycle })),
    ...(test
      ? [
          `LM test of a deterministic trend: ${figure(test.statistic)}, p = ${test.p.toPrecision(3)} ± ${test.mcse.toPrecision(2)}`,
        ]
      : []),
  ],
  rows: ({ time, trend, cycle }) => wideRows(time, Object.entries({ trend, cycle })),
});

const pathsOf = ({ coefficients, residuals, cusum }: StabilityResult): Column[] => [
  ...meansOf(coefficients),
  ...Object.entries({ residual: residuals, cusum: cusum.sum, bound: cusum.bound }),
];

export const stability = operation({
  name: 'stability',
  takes: 'model',
  summary: 'recursive least squares, and the CUSUM test of constant coefficients',
  example: 'stability data/nile.csv "flow ~ 1"',
  options: { level },
  load: async () => (await import('../../methods/stability/index.ts')).stability,
  print(result) {
    const { statistic, p, crossing } = result.cusum;
    const verdict = crossing === null ? 'it stays within its lines' : `it first crosses a line at ${crossing}`;
    return [timeTable(result.time, pathsOf(result)), `CUSUM ${figure(statistic)}, p = ${figure(p)}: ${verdict}`];
  },
  rows: (result) => wideRows(result.time, pathsOf(result)),
});

const byRegime = (stem: string, probabilities: readonly number[][]): Column[] =>
  probabilities.map((values, i) => [`${stem}[${i + 1}]`, values]);

const regimesOf = (filtered: readonly number[][], smoothed: readonly number[][]): Column[] => [
  ...byRegime('filtered', filtered),
  ...byRegime('smoothed', smoothed),
];

export const markov = operation({
  name: 'markov',
  takes: 'table',
  summary: 'a hidden Markov model: its regimes, and their probabilities at each time',
  example: 'markov data/nile.csv flow --regimes 2 --steps 3',
  options: {
    series,
    regimes: number('K', 'the number of regimes (default 2)'),
    ...FAMILY,
    seed,
    ...SEARCH,
    steps,
    level: { ...level, needs: 'steps' },
  },
  argument: 'series',
  load: async () => (await import('../../methods/markov/index.ts')).markov,
  print({ time, filtered, smoothed, forecast, ...fitted }) {
    const ahead = forecast ? [timeTable(forecast.time, byRegime('regime', forecast.probabilities))] : [];
    return [
      ...fittedBlocks(fitted),
      timeTable(time, regimesOf(filtered, smoothed)),
      ...forecastTables(forecast),
      ...ahead,
    ];
  },
  rows({ time, filtered, smoothed, forecast }) {
    const past = regimesOf(filtered, smoothed);
    if (!forecast) return wideRows(time, past);
    // Beyond the last row, the data so far are all the data.
    return rowsWithForecast(time, past, regimesOf(forecast.probabilities, forecast.probabilities), forecast);
  },
});

export const yields = operation({
  name: 'yields',
  takes: 'table',
  summary: 'an affine term structure model: Vasicek or Cox-Ingersoll-Ross factors',
  example: 'yields data/us-macro-quarterly.csv tbill_rate --maturities 0.25 --percent --fix lambda=0',
  options: {
    series,
    factors: number('R', 'number of factors (default 1)'),
    process: option('texts', 'a,b', 'vasicek (default) or cir, for all factors or for each'),
    correlated: toggle("let the Vasicek factors' shocks be correlated"),
    maturities: option('numbers', 'a,b', 'in years (default: from names that end like 3m or 10y)'),
    period: number('N', 'rows in a year (default: from monthly or quarterly dates)'),
    percent: toggle('the yields are in per cent'),
    ...SEARCH,
    steps,
    level,
  },
  argument: 'series',
  load: async () => (await import('../../methods/yields/index.ts')).yields,
  print: (result) => [
    ...fittedBlocks(result),
    timeTable(result.time, meansOf(result.components)),
    ...forecastTables(result.forecast),
  ],
  rows: (result) => bandRows('series', result, result.forecast && forecastBands(result.forecast)),
});
