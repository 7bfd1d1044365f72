// The raw output of the Kalman recursions, and the properties of a system.

import type { Cell } from '../../data/csv.ts';
import type { MatricesResult, ScoreResult } from '../../methods/kalman/index.ts';
import type { Path, Row } from '../../methods/kalman/paths.ts';
import type { Stability } from '../../methods/kalman/properties.ts';
import { operation } from '../operation.ts';
import { ANY_MODEL, GAUSSIAN_MODEL, number, squareRoot, toggle } from '../options.ts';
import { abridged, figure, likelihoodLine, table } from '../text.ts';

const at = number('T', 'the time whose matrices are meant, counted from 1 (default 1)');

type Labelled = [name: string, rows: Row[], down: string[], across: string[]];

export const kalman = operation({
  name: 'kalman',
  takes: 'model',
  summary: 'predicted, filtered and smoothed states, disturbances, innovations and gains',
  example: 'kalman data/nile.csv "flow ~ level"',
  options: {
    ...GAUSSIAN_MODEL,
    covariances: toggle('add whole covariance matrices, lag-one covariances and gains to the JSON'),
    squareRoot,
    collapse: toggle('let the filter collapse many series into few (default true)', { flag: 'none' }),
  },
  load: async () => (await import('../../methods/kalman/index.ts')).kalman,
  print({ time, states, series, loglik, diffuseSteps, predicted, filtered, innovations }) {
    const sd = (variance: number | null): number | null => variance && Math.sqrt(variance);
    const errors = time.map((label, t) => [
      String(label),
      predicted.signal.mean[t][0],
      innovations.value[t][0],
      sd(innovations.variance[t][0]),
    ]);
    const last = time.length - 1;
    const final = states.map((name, i) => [name, filtered.state.mean[last][i], sd(filtered.state.variance[last][i])]);
    return [
      `${likelihoodLine({ loglik, mcse: 0 })}; length of the diffuse phase: ${diffuseSteps}`,
      table([[series[0], 'predicted', 'innovation', 'sd'], ...abridged(errors)]),
      table([[`state at ${time[last]}`, 'mean', 'sd'], ...abridged(final, 10)]),
    ];
  },
  *rows({ time, states, series, shocks, predicted, filtered, smoothed, innovations }) {
    const names: Record<string, string[]> = { state: states, signal: series, shock: shocks, noise: series };
    const paths = Object.entries({ predicted, filtered, smoothed }).flatMap(([given, all]) =>
      Object.entries(all).flatMap(([kind, path]) =>
        kind in names ? [[`${given} ${kind}`, names[kind], path] as [string, string[], Path]] : [],
      ),
    );
    paths.push(['innovation', series, { mean: innovations.value, variance: innovations.variance }]);
    yield ['time', 'quantity', 'name', 'value', 'variance'];
    for (const [quantity, own, { mean, variance }] of paths) {
      for (const [i, name] of own.entries()) {
        for (const [t, label] of time.entries()) yield [label, quantity, name, mean[t][i], variance[t][i]];
      }
    }
  },
});

const scoreRows = ({ params, score }: ScoreResult): Cell[][] => [
  ['parameter', 'value', 'score'],
  ...Object.keys(params).map((name) => [name, params[name], score[name]]),
];

export const score = operation({
  name: 'score',
  takes: 'model',
  summary: "the log-likelihood's exact derivative in each parameter",
  example: 'score data/nile.csv "flow ~ level" --params level.sd=40,noise.sd=100',
  options: { ...GAUSSIAN_MODEL },
  load: async () => (await import('../../methods/kalman/index.ts')).score,
  print: (result) => [likelihoodLine({ loglik: result.loglik, mcse: 0 }), table(scoreRows(result))],
  rows: scoreRows,
});

/** Each matrix under its name, with the labels of its rows and columns. A vector is one column. */
function systemOf(found: MatricesResult): Labelled[] {
  const { states, shocks, series } = found;
  const vector = (name: string, values: Row, down: string[]): Labelled => [
    name,
    values.map((x) => [x]),
    down,
    ['value'],
  ];
  return [
    ['transition', found.transition, states, states],
    vector('stateIntercept', found.stateIntercept, states),
    ['selection', found.selection, states, shocks],
    ['stateCovariance', found.stateCovariance, shocks, shocks],
    ['loadings', found.loadings, series, states],
    vector('observationIntercept', found.observationIntercept, series),
    ['observationCovariance', found.observationCovariance, series, series],
    vector('initialMean', found.initialMean, states),
    ['initialCovariance', found.initialCovariance, states, states],
  ];
}

export const matrices = operation({
  name: 'matrices',
  takes: 'model',
  summary: 'the system matrices as numbers',
  example: 'matrices data/nile.csv "flow ~ level + ar(2)" --params level.sd=30,ar.1=0.5,ar.2=0.1,ar.sd=50,noise.sd=100',
  options: { ...GAUSSIAN_MODEL, at },
  load: async () => (await import('../../methods/kalman/index.ts')).matrices,
  print(found) {
    const { at, varying, states, start } = found;
    return [
      ...(varying.length > 0 ? [`At time ${at}. These change with time: ${varying.join(', ')}.`] : []),
      ...systemOf(found).map(([name, rows, down, across]) =>
        table([[name, ...across], ...rows.map((row, i) => [down[i], ...row])]),
      ),
      table([['state', 'start'], ...states.map((name, i) => [name, start[i]])]),
    ];
  },
  *rows(found) {
    yield ['matrix', 'row', 'column', 'value'];
    for (const [name, rows, down, across] of systemOf(found))
      for (const [i, row] of rows.entries())
        for (const [j, value] of row.entries()) yield [name, down[i], across[j], value];
  },
});

function verdict({ eigenvalues: [largest = { re: 0, im: 0 }], stable }: Stability): string {
  return `${stable ? 'stable' : 'not stable'}: its largest eigenvalue has modulus ${figure(Math.hypot(largest.re, largest.im))}`;
}

export const properties = operation({
  name: 'properties',
  takes: 'model',
  summary: "stability, observability, controllability and the filter's steady state",
  example: 'properties data/nile.csv "flow ~ level"',
  options: { ...GAUSSIAN_MODEL, at },
  load: async () => (await import('../../methods/kalman/index.ts')).properties,
  print(found) {
    const { states, steadyState: steady } = found;
    const rank = (word: string, value: number): string =>
      `It is ${value < states.length ? 'not ' : ''}${word}: rank ${value} of ${states.length}.`;
    const lines = [
      `The system is ${verdict(found)}.`,
      rank('observable', found.observabilityRank),
      rank('controllable from its shocks', found.controllabilityRank),
      `Its McMillan degree is ${found.mcmillanDegree}.`,
      steady
        ? `The steady filter is ${verdict(steady)}.`
        : 'The filter has no steady state: a variance grows for ever.',
    ].join('\n');
    if (!steady) return [lines];
    const rows = states.map((name, i) => [name, steady.predicted[i][i], steady.filtered[i][i], ...steady.gain[i]]);
    return [lines, table([['steady state', 'predicted variance', 'filtered variance', 'gain'], ...rows])];
  },
  rows: ({ eigenvalues }) => [
    ['re', 'im', 'modulus'],
    ...eigenvalues.map(({ re, im }) => [re, im, Math.hypot(re, im)]),
  ],
});

export const liveFilter = operation({
  name: 'liveFilter',
  takes: 'model',
  summary: 'a filter that takes one row at a time',
  options: ANY_MODEL,
  load: async () => (await import('../../methods/kalman/index.ts')).liveFilter,
});
