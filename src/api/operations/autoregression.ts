// Autoregressions, and VARMA processes with given coefficients.

import type { Cell, Rows } from '../../data/csv.ts';
import type * as Library from '../../methods/autoregression/index.ts';
import type { Selected } from '../../methods/autoregression/select.ts';
import type { Outlook } from '../../methods/varma/forecast.ts';
import { bandRows, forecastRows, forecastTables, meansOf, timeTable } from '../columns.ts';
import { operation } from '../operation.ts';
import { level, number, option, SEARCH, series, text } from '../options.ts';
import { fittedBlocks, table } from '../text.ts';

export type Outcome =
  | Library.AutoregressionResult
  | Library.LocalAutoregressionResult
  | Library.PeriodicAutoregressionResult
  | Library.VaryingAutoregressionResult;

type Fit = Omit<Selected, 'criteria'>;

/** Each least squares fit in a result, under its title. */
function fitsOf(result: Exclude<Outcome, Library.VaryingAutoregressionResult>): [string, Fit][] {
  if ('spans' in result) return result.spans.map((span) => [`${span.from} to ${span.to}`, span]);
  if ('seasons' in result) return result.seasons.map((season) => [`season of ${season.first}`, season]);
  return [['all', result]];
}

/** A row for each regressor, and a column for each equation. */
function coefficientRows(series: readonly string[], { intercept, ar, covariance }: Fit): Cell[][] {
  const own = (stem: string, j: number): string => (series.length > 1 ? `${stem}[${series[j]}]` : stem);
  return [
    ...(intercept.some(Boolean) ? [['intercept', ...intercept]] : []),
    ...ar.flatMap((A, lag) => series.map((_, j) => [own(`ar.${lag + 1}`, j), ...A.map((row) => row[j])])),
    ...covariance.map((row, j) => [own(series.length > 1 ? 'covariance' : 'variance', j), ...row]),
  ];
}

function print(result: Outcome): string[] {
  if ('components' in result) {
    return [...fittedBlocks(result), timeTable(result.time, meansOf(result.components))];
  }
  const { series } = result;
  const blocks = fitsOf(result).map(([title, fit]) => {
    const heading = `${title === 'all' ? 'Order' : `${title}: order`} ${fit.order}, AIC ${fit.aic.toFixed(4)}`;
    return `${heading}, from ${fit.cases} cases\n${table([['', ...series], ...coefficientRows(series, fit)])}`;
  });
  if (!('criteria' in result)) return [...blocks, `AIC ${result.aic.toFixed(4)} in all`];
  const orders = result.criteria.map(({ order, variance, aic }) => [order, variance, aic.toFixed(4)]);
  return [
    table([['order', series.length > 1 ? 'determinant' : 'variance', 'AIC'], ...orders]),
    ...blocks,
    ...(result.forecast ? outlookBlocks(series, result as Outlook) : []),
  ];
}

export function autoregressionRows(result: Outcome): Rows {
  if ('components' in result) return bandRows('component', result);
  if ('forecast' in result && result.forecast) return forecastRows(result.forecast);
  const all = fitsOf(result).flatMap(([title, fit]) =>
    coefficientRows(result.series, fit).map((row) => [title, ...row]),
  );
  return [['cases', 'name', ...result.series], ...all];
}

const frequencies = number('N', 'points of the spectrum, from 0 to 1/2 (default 61)');

const LAGS = {
  series,
  order: option('matrix', 'P', 'the order, if it is not to be chosen; or a matrix of orders'),
  maxOrder: number('P', 'the highest order to choose from'),
  select: text('S', 'common (default), equation, regressor or backward'),
  mean: text('M', 'intercept (default), select (by AIC), subtract or none'),
  gaps: text('G', 'error (default), first, drop or mean'),
};

const localAutoregression = operation({
  name: 'localAutoregression',
  takes: 'table',
  summary: 'an autoregression for each stationary span',
  options: {
    ...LAGS,
    block: number('N', 'fit locally stationary spans, from blocks of N cases', { required: true }),
    frequencies,
  },
  load: async () => (await import('../../methods/autoregression/index.ts')).localAutoregression,
  print,
  rows: autoregressionRows,
});

const periodicAutoregression = operation({
  name: 'periodicAutoregression',
  takes: 'table',
  summary: 'an autoregression for each season',
  options: { ...LAGS, period: number('D', 'fit each of D seasons by itself', { required: true }) },
  load: async () => (await import('../../methods/autoregression/index.ts')).periodicAutoregression,
  print,
  rows: autoregressionRows,
});

const varyingAutoregression = operation({
  name: 'varyingAutoregression',
  takes: 'table',
  summary: 'an autoregression whose coefficients move',
  options: {
    series,
    order: number('P', 'the order', { required: true }),
    mean: text('M', 'subtract or none'),
    varying: number('K', 'let the coefficients move, with white noise as their K-th difference'),
    roughness: option(
      'number or text',
      'X',
      "with --varying: the penalty on the spectrum's roughness, or fit to estimate it",
    ),
    shrinkage: option(
      'number or text',
      'X',
      "with --varying: the penalty on the coefficients' size, or fit to estimate it",
    ),
    ...SEARCH,
    frequencies,
    level,
  },
  load: async () => (await import('../../methods/autoregression/index.ts')).varyingAutoregression,
  print,
  rows: autoregressionRows,
});

export const autoregression = operation({
  name: 'autoregression',
  takes: 'table',
  summary: 'AR and VAR by minimum AIC: stationary, local, periodic or time-varying',
  example: 'autoregression data/lynx-log10.csv log10_lynx --max-order 20 --mean subtract',
  options: {
    ...LAGS,
    steps: number('H', 'add forecasts, responses, roots and the spectrum'),
    frequencies: { ...frequencies, needs: 'steps' },
    level: { ...level, needs: 'steps' },
  },
  argument: 'series',
  variants: { block: localAutoregression, period: periodicAutoregression, varying: varyingAutoregression },
  load: async () => (await import('../../methods/autoregression/index.ts')).autoregression,
  print,
  rows: autoregressionRows,
});

function outlookBlocks(series: readonly string[], { forecast, decomposition, roots }: Outlook): string[] {
  const steps = forecast.time.length;
  const shares = decomposition.percent[steps - 1].map((row, i) => [series[i], ...row]);
  const found = Object.entries(roots).flatMap(([kind, all]) =>
    all.filter(({ im }) => im >= 0).map(({ re, im, modulus, degrees }) => [kind, re, im, modulus, degrees]),
  );
  return [
    ...forecastTables(forecast),
    ...(series.length > 1 ? [table([[`% of variance at step ${steps}`, ...series], ...shares])] : []),
    ...(found.length > 0 ? [table([['root', 'real', '± imaginary', 'modulus', 'degrees'], ...found])] : []),
  ];
}

export const varma = operation({
  name: 'varma',
  takes: 'table',
  summary: 'forecasts, responses, roots and spectrum from given VARMA coefficients',
  example: 'varma data/lynx-log10.csv log10_lynx --ar 1.38,-0.74 --ma 0.1 --covariance 0.05 --steps 5',
  options: {
    series,
    ar: option('matrices', 'A1,A2', 'a number for each lag, or a matrix such as [[0.5,0],[0.1,0.4]]'),
    ma: option('matrices', 'M1,M2', 'likewise, with plus signs'),
    covariance: option('matrix', 'S', "the errors' variance, or their covariance matrix"),
    mean: option('numbers', 'a,b', "the series' means (default: the sample's)"),
    intercept: option('numbers', 'a,b', "the equations' intercepts, in place of the means"),
    steps: number('H', 'the longest horizon (default 10)'),
    frequencies,
    level,
  },
  argument: 'series',
  load: async () => (await import('../../methods/varma/index.ts')).varma,
  print: (result) => outlookBlocks(result.series, result),
  rows: ({ forecast }) => forecastRows(forecast),
});
