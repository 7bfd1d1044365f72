// The verbs: what any model can be asked.

import type { Cell } from '../../data/csv.ts';
import type { Diagnostics, ModelDiagnostics } from '../../diagnostics/summary.ts';
import type { Likelihood } from '../../inference/results.ts';
import type { Finding } from '../../verbs/diagnose.ts';
import type { FitResult } from '../../verbs/fit.ts';
import type { ForecastResult } from '../../verbs/forecast.ts';
import { bandRows, type Column, componentsTable, forecastRows, forecastTables, wideRows } from '../columns.ts';
import { operation } from '../operation.ts';
import {
  ANY_MODEL,
  AVERAGING,
  derive,
  future,
  level,
  number,
  option,
  probabilities,
  squareRoot,
  steps,
  text,
  toggle,
} from '../options.ts';
import { abridged, criteriaLine, estimatesTable, likelihoodLine, table } from '../text.ts';
import { averagedBlocks } from './posterior.ts';

/** The coefficients that are held in the state, and what was derived. */
const othersOf = ({ coefficients, derived = {} }: FitResult): Cell[][] =>
  [...Object.entries(coefficients), ...Object.entries(derived)].map(([name, { estimate, se }]) => [name, estimate, se]);

/** The p values of the tests on the residuals, one row for each series. */
function testsTable({ diagnostics }: FitResult): string[] {
  const isOne = typeof diagnostics.residuals === 'number';
  const bySeries = Object.entries<Diagnostics>(isOne ? { p: diagnostics as Diagnostics } : (diagnostics as never));
  const rows = bySeries
    .filter(([, { ljungBox }]) => ljungBox)
    .map(([name, { ljungBox, normality, heteroscedasticity }]) => [
      name,
      ...[ljungBox, normality, heteroscedasticity].map((test) => test?.p?.toFixed(3)),
    ]);
  const header = [isOne ? 'residuals' : 'residuals, p', 'Ljung-Box', 'normality', 'constant variance'];
  return rows.length > 0 ? [table([header, ...abridged(rows)])] : [];
}

/** A flat prior has units, so the criteria say nothing of a term that starts diffuse. */
function comparisonLine({ diffuse, coefficients }: FitResult): string {
  const terms = [...new Set(diffuse.map((name) => (name in coefficients ? name : name.replace(/[.[].*/, ''))))];
  const listed = terms.length > 6 ? [...terms.slice(0, 5), '…'] : terms;
  const states = diffuse.length > 0 ? `the same diffuse states (${listed.join(', ')})` : 'no diffuse state';
  const advice =
    Object.keys(coefficients).length > 0 ? '\nTo choose among regressors by them, write each as coef(x).' : '';
  return `These compare only with fits to the same data that have ${states}.${advice}`;
}

function profileTable({ profile }: FitResult): string[] {
  const rows = Object.entries(profile ?? {}).map(([name, ends]) => [
    name,
    ...[ends.lower ?? 'none', ends.lowerMcse, ends.upper ?? 'none', ends.upperMcse],
  ]);
  return profile ? [table([['profile', 'lower', 'mcse', 'upper', 'mcse'], ...rows])] : [];
}

export const fitBlocks = (result: FitResult): string[] => [
  estimatesTable(result, othersOf(result)),
  ...profileTable(result),
  `${likelihoodLine(result)}\n${criteriaLine(result)}\n${comparisonLine(result)}`,
  ...testsTable(result),
];

export const fit = operation({
  name: 'fit',
  takes: 'model',
  summary: 'maximum likelihood estimates and standard errors',
  example: 'fit data/uk-seatbelts.csv "log(drivers_killed) ~ level + seasonal(12) + law"',
  options: {
    ...ANY_MODEL,
    se: text('KIND', 'standard errors: hessian (default) or sandwich'),
    derive,
    profile: option('texts', 'a,b', 'for dynamics in statements: profile likelihood intervals of these parameters'),
    level: { ...level, needs: 'profile' },
    covariances: toggle('add the covariances of the estimates to the JSON'),
  },
  load: async () => (await import('../verbs.ts')).fit,
  print: fitBlocks,
  rows: (result) => [
    ['name', 'estimate', 'se'],
    ...Object.entries(result.params).map(([name, value]) => [name, value, result.se[name]]),
    ...othersOf(result),
  ],
  save: async (model, result) => (await import('../../verbs/save.ts')).saveFit(model, result),
});

export const loglik = operation({
  name: 'loglik',
  takes: 'model',
  summary: 'the log-likelihood, with its Monte Carlo error',
  example: 'loglik data/nile.csv "flow ~ level" --params level.sd=38,noise.sd=123',
  options: { ...ANY_MODEL, squareRoot },
  load: async () => (await import('../verbs.ts')).loglik,
  print: (result) => [likelihoodLine(result)],
  rows: ({ loglik, mcse, draws, ess, paretoK, approximation }) => [
    ['loglik', 'mcse', 'draws', 'ess', 'paretoK', ...(approximation ? ['approximation'] : [])],
    [loglik, mcse, draws, ess, paretoK, ...(approximation ? [approximation] : [])],
  ],
});

const COMPONENTS = {
  ...ANY_MODEL,
  ...AVERAGING,
  level,
  probabilities,
  derive: { ...derive, help: 'unless Gaussian: also report expressions in components, states and parameters' },
};

export const smooth = operation({
  name: 'smooth',
  takes: 'model',
  summary: 'the components at each time, given all the data',
  example: 'smooth data/nile.csv "flow ~ level"',
  options: { ...COMPONENTS, squareRoot },
  load: async () => (await import('../verbs.ts')).smooth,
  print: (result) => [componentsTable(result), ...averagedBlocks(result)],
  rows: (result) => bandRows('component', result),
});

export const filter = operation({
  name: 'filter',
  takes: 'model',
  summary: 'the components at each time, given the data up to it',
  example: 'filter data/nile.csv "flow ~ level"',
  options: {
    ...COMPONENTS,
    predicted: toggle('give each time only the data before it'),
    keep: toggle('add the state from which update goes on', { flag: 'none' }),
  },
  state: 'makes',
  load: async () => (await import('../verbs.ts')).filter,
  print: (result) => [
    componentsTable(result),
    ...(result.loglik === undefined ? [] : [likelihoodLine(result as Likelihood)]),
    ...averagedBlocks(result),
  ],
  rows: (result) => bandRows('component', result),
});

/** The most steps whose covariances are printed. */
const STEPS_SHOWN = 8;

/** Each series' covariances between its own steps. */
function covarianceTables({ covariances, series, time }: ForecastResult): string[] {
  if (!covariances) return [];
  const shown = time.slice(0, STEPS_SHOWN).map(String);
  const tables = series.map((name) => {
    const own = Array.isArray(covariances) ? covariances : covariances[name][name];
    return table([
      [`covariance of ${name}`, ...shown],
      ...shown.map((label, h) => [label, ...own[h].slice(0, STEPS_SHOWN)]),
    ]);
  });
  return time.length > STEPS_SHOWN || series.length > 1 ? [...tables, '--json has all the covariances'] : tables;
}

export const forecast = operation({
  name: 'forecast',
  takes: 'model',
  summary: 'the series in the times that follow, with intervals',
  example: 'forecast data/air-passengers.csv "log(passengers_thousands) ~ arima(0,1,1, 0,1,1, 12)" --steps 12',
  options: {
    ...ANY_MODEL,
    ...AVERAGING,
    steps: { ...steps, help: 'how many times to forecast (default 12)' },
    future,
    level,
    probabilities,
    tail: number('P', 'probability of a loss beyond the value at risk (default 0.05)'),
    weights: option('numbers', 'W1,W2', 'also forecast the portfolio with these weights of the series, and its risks'),
    covariances: toggle('also report the covariances between the steps, for a Gaussian model'),
  },
  load: async () => (await import('../verbs.ts')).forecast,
  print: (result) => [...forecastTables(result), ...covarianceTables(result), ...averagedBlocks(result)],
  rows: forecastRows,
});

/** The most outliers, and the most breaks, that are printed. */
const SHOWN = 10;

function checksTable(series: string, checks: Diagnostics, kind = 'residuals'): string {
  const { ljungBox, normality, doornikHansen, heteroscedasticity: ratio } = checks;
  const rows: [string, number | undefined, number?][] = [
    [`Ljung-Box Q(${ljungBox?.lags}), ${ljungBox?.df} df`, ljungBox?.statistic, ljungBox?.p],
    ['the same of the squares', checks.ljungBoxSquares?.statistic, checks.ljungBoxSquares?.p],
    ['normality (Bowman-Shenton)', normality?.statistic, normality?.p],
    ['normality (Doornik-Hansen)', doornikHansen?.statistic, doornikHansen?.p],
    [`heteroscedasticity H(${ratio?.h})`, ratio?.statistic, ratio?.p],
    ['mean', checks.mean],
    ['sd', checks.sd],
    ['skewness', normality?.skewness],
    ['kurtosis', normality?.kurtosis],
    ['Durbin-Watson', checks.durbinWatson],
    ['prediction sd', checks.predictionSd],
    ['R²', checks.r2],
    ['R² of differences', checks.r2Differences],
    ['seasonal R²', checks.r2Seasonal],
  ];
  const header = [`${series}: ${checks.residuals} ${kind}`, 'value', 'p'];
  return table([header, ...rows.filter(([, value]) => value !== undefined)]);
}

function findingsTable(kind: string, found?: readonly Finding[]): string[] {
  if (!found) return [];
  if (found.length === 0) return [`No ${kind} stands out.`];
  const rows = found.slice(0, SHOWN).map(({ time, name, statistic, size }) => [String(time), name, statistic, size]);
  const more = found.length > SHOWN ? [[`${found.length - SHOWN} more`]] : [];
  return [table([[kind, 'in', 'statistic', 'size'], ...rows, ...more])];
}

export const diagnose = operation({
  name: 'diagnose',
  takes: 'model',
  summary: 'tests of the residuals, and the dates of outliers and breaks',
  example: 'diagnose data/nile.csv "flow ~ level"',
  options: {
    ...ANY_MODEL,
    lags: number('K', 'lags in the Ljung-Box test (default √n, kept from 10 to 40)'),
    period: number('S', 'number of seasons, for the seasonal R²'),
    threshold: number('X', 'list auxiliary residuals beyond ±X (default 3)'),
  },
  load: async () => (await import('../verbs.ts')).diagnose,
  print({ diagnostics, quantileDiagnostics, residuals, outliers, breaks }) {
    const series = Object.keys(residuals);
    const checksOf = (all: ModelDiagnostics, name: string): Diagnostics =>
      series.length === 1 ? (all as Diagnostics) : (all as Record<string, Diagnostics>)[name];
    return [
      ...series.flatMap((name) => [
        checksTable(name, checksOf(diagnostics, name)),
        ...(quantileDiagnostics ? [checksTable(name, checksOf(quantileDiagnostics, name), 'quantile residuals')] : []),
      ]),
      ...findingsTable('outlier', outliers),
      ...findingsTable('break', breaks),
    ];
  },
  rows({ time, residuals, quantileResiduals, quantileDiagnostics, auxiliary }) {
    const quantile = quantileDiagnostics ? quantileResiduals : {};
    const kinds = Object.entries({
      residual: residuals,
      quantile,
      outlier: auxiliary.outliers,
      break: auxiliary.breaks,
    });
    const columns = kinds.flatMap(([kind, all]) =>
      Object.entries(all).map(([name, values]): Column => [`${kind}[${name}]`, values]),
    );
    return wideRows(time, columns);
  },
});
