// Factor models of wide tables.

import type { Rows } from '../../data/csv.ts';
import type { CountFactorsResult, EnsembleResult, FactorsResult } from '../../methods/factors/index.ts';
import { bandRows, forecastBands, forecastRows, meansOf, rowsOf, shortTable, timeTable } from '../columns.ts';
import { operation } from '../operation.ts';
import { DRAWING, level, number, option, seed, steps, text, toggle } from '../options.ts';
import { abridged, table } from '../text.ts';

const SERIES = {
  series: option('columns', 'a,b', 'the columns to use (default: all but the time)'),
};

const PANEL = {
  ...SERIES,
  transforms: option('table', 'FILE', "a table of the series' names and their FRED codes, 1 to 7"),
};

const DYNAMICS = {
  factors: number('R', 'number of factors (default: by Bai-Ng)'),
  order: number('P', "order of the factors' VAR (default 1)"),
  tiedLags: toggle("the VAR's lags from the second on share one matrix"),
};

const ITERATION = {
  iterations: number('N', 'most EM steps (default 1000)'),
  tolerance: number('X', 'EM stops below this gain in log-likelihood per observation'),
};

/** The likelihood, and how EM came by it. */
const emLine = (loglik: number, history?: readonly number[]): string =>
  `log-likelihood ${loglik.toFixed(4)}${history ? ` after ${history.length - 1} EM steps` : ''}`;

function loadingsTable({ series, params, factors, explained }: FactorsResult): string {
  const names = Object.keys(factors);
  const lagged = params.loadings[0].map(
    (_, j) => names[j % names.length] + (j < names.length ? '' : `(-${Math.floor(j / names.length)})`),
  );
  const rows = series.map((name, i) => [name, ...params.loadings[i], explained[name]]);
  return table([['series', ...lagged, 'explained'], ...abridged(rows, 10)]);
}

export const factors = operation({
  name: 'factors',
  takes: 'table',
  summary: 'a stationary factor model of all the columns, with forecasts',
  example: 'factors data/us-macro-quarterly.csv --factors 2 --transforms examples/us-macro-transforms.csv --steps 4',
  options: {
    ...PANEL,
    ...DYNAMICS,
    method: text('M', 'em (default), two-step, or the static ml and pca'),
    loadingLags: number('S', 'lags of the factors that the series load on as well'),
    common: toggle('report the common component of every series'),
    steps,
    level,
    ...ITERATION,
    params: option('values', '', 'the params of an earlier result, as the start of EM', { flag: 'none' }),
    fix: option('values', '', 'the same, to be held as they are', { flag: 'none' }),
  },
  load: async () => (await import('../../methods/factors/index.ts')).factors,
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
});

const byNumber = ({ criteria: { ic1, ic2, ic3 }, shares }: CountFactorsResult): (string | number | undefined)[][] => [
  ['number', 'ic1', 'ic2', 'ic3', ...Object.keys(shares)],
  ...ic1.map((_, k) => [k, ic1[k], ic2[k], ic3[k], ...Object.values(shares).map((share) => share[k - 1])]),
];

export const countFactors = operation({
  name: 'countFactors',
  takes: 'table',
  summary: 'how many factors, shocks and trends the columns share',
  example: 'count-factors data/us-macro-quarterly.csv --transforms examples/us-macro-transforms.csv --integrated',
  options: {
    ...PANEL,
    integrated: toggle('the series are integrated: difference them, and test for unit roots'),
    maxFactors: number('K', 'the most factors to consider (default 10)'),
    factors: number('R', 'number of factors in the unit root tests', { needs: 'integrated' }),
    seed,
  },
  load: async () => (await import('../../methods/factors/index.ts')).countFactors,
  print(result) {
    const { factors, shocks, trends, trendTests = [], randomWalks, dickeyFuller = {} } = result;
    const counts = [
      ['factors', factors],
      ['shocks', shocks],
    ];
    if (!randomWalks) return [table(counts), table(byNumber(result))];
    const tests = trendTests.map((test) => [test.trends, test.statistic, test.p]);
    const walks = `${randomWalks.length} of ${Object.keys(dickeyFuller).length}`;
    return [
      table([...counts, ['trends', trends], ['idiosyncratic unit roots', walks]]),
      table(byNumber(result)),
      ...(tests.length > 0 ? [table([['trends', 'MQc', 'p'], ...tests])] : []),
    ];
  },
  rows: byNumber,
});

export const commonTrends = operation({
  name: 'commonTrends',
  takes: 'table',
  summary: 'each of many integrated series as common trend, common cycle and the rest',
  example:
    'common-trends data/us-macro-quarterly.csv --transforms examples/us-macro-transforms.csv --factors 2 --shocks 2 --trends 1 --gap real_gdp',
  options: {
    ...PANEL,
    factors: DYNAMICS.factors,
    shocks: number('Q', 'number of shocks that drive them (default: by Hallin-Liška)'),
    trends: number('K', 'number of trends among those (default: by test)'),
    order: number('P', "order of the factors' VAR (default 2)"),
    detrend: text('D', 'auto (default), linear or mean'),
    randomWalks: option('columns', 'a,b', 'series whose own part is a random walk (default: by test)'),
    stationary: option('columns', 'a,b', 'series whose own part is stationary, whatever the test says'),
    sameLoadings: option('sets', 'a=b,c=d', 'series that share their loadings'),
    gap: text('SERIES', "give this series' cycle a band"),
    draws: number('N', 'paths of the factors for that band (default 1000)', { needs: 'gap' }),
    replicates: number('M', 'panels that are drawn and fitted anew for it (default 50)', { needs: 'gap' }),
    level,
    frequencies: number('N', 'points of the spectra of the trends and cycles (default 61)'),
    ...ITERATION,
    ...DRAWING,
  },
  load: async () => (await import('../../methods/factors/index.ts')).commonTrends,
  print({ series, time, factors, shocks, trends, randomWalks, loglik, history, parts, gap }) {
    const name = gap?.series ?? series[0];
    const columns = Object.entries({ ...parts[name], ...(gap && { 'cycle lower': gap.lower, upper: gap.upper }) });
    return [
      table([
        ['factors', Object.keys(factors).length],
        ['shocks', shocks],
        ['trends', trends],
        ['idiosyncratic random walks', `${randomWalks.length} of ${series.length}`],
      ]),
      emLine(loglik, history),
      timeTable(time, columns, 8, name),
    ];
  },
  *rows({ series, time, parts, gap }) {
    yield ['time', 'series', ...Object.keys(parts[series[0]]), ...(gap ? ['cycleLower', 'cycleUpper'] : [])];
    for (const name of series) {
      const { lower, upper } = name === gap?.series ? gap : { lower: [], upper: [] };
      yield* rowsOf(time, Object.entries({ ...parts[name], ...(gap && { lower, upper }) }), name);
    }
  },
});

/** Each series' predictive band, with the sd of the members' point forecasts as `spread`. */
function ensembleRows(result: EnsembleResult): Rows {
  const { time, components } = forecastBands(result);
  const bands = Object.entries(components).map(([name, band]) => [name, { ...band, spread: result.spread.sd[name] }]);
  return bandRows('series', { time, components: Object.fromEntries(bands) });
}

export const ensemble = operation({
  name: 'ensemble',
  takes: 'table',
  summary: 'forecasts of many series, from refits to draws of their joint innovations',
  example: 'ensemble data/eu-stock-markets.csv level --rows 1:200 --factors 1 --replicates 20 --steps 5',
  options: {
    ...SERIES,
    per: text('P', 'take the maxima of daily rows over each week or month first'),
    params: option('values', 'a=1,b=2', 'starting values, for every series'),
    fix: option('values', 'a=0', 'hold parameters, for every series'),
    ...DYNAMICS,
    replicates: number('M', 'members of the ensemble (default 50)'),
    steps: { ...steps, help: 'how many times to forecast (default 12)' },
    level,
    ...DRAWING,
    terms: text('TERMS', 'the right side of a formula, which every series is given', { required: true }),
  },
  argument: 'terms',
  load: async () => (await import('../../methods/factors/index.ts')).ensemble,
  print: (result) => [
    `${result.replicates} members for each of ${result.series.length} series; ${result.failed} refits failed`,
    shortTable(ensembleRows(result), 12),
  ],
  rows: ensembleRows,
});
