// The operations that fit a model many times.

import type { Rows } from '../../data/csv.ts';
import type { Account } from '../../estimate/refit/refits.ts';
import type { FitEachResult } from '../../evaluate/bootstrap/each.ts';
import type { StudyResult } from '../../evaluate/bootstrap/study.ts';
import { bandTables, type Column, forecastTables, headingsOf, rowsOf } from '../columns.ts';
import { operation } from '../operation.ts';
import { ANY_MODEL, derive, future, level, number, option, steps, text, toggle } from '../options.ts';
import { abridged, counted, errorOf, figure, table } from '../text.ts';

const RESAMPLING = {
  scheme: text('S', 'innovations (default), parametric or wild'),
  hold: number('K', 'innovations held in place after the diffuse ones (default 0)'),
  gaps: text('G', 'kept (default), or random to draw them afresh'),
  checkpoint: option('checkpoint', 'FILE', 'keep progress in a file, and resume from it'),
};

const replicates = number('N', 'bootstrap replications (default 1000; 200 unless Gaussian)');

const HYPOTHESIS = {
  restrict: option('values', 'a=0', 'the null hypothesis, as values of parameters'),
  against: option('model', 'FORMULA', 'the null hypothesis, as a smaller model'),
};

const keep = toggle('also return every replicate', { flag: 'none' });

function accountLine({ failed, refitted, onBoundary, checked, disagreed }: Account): string {
  const check = checked > 0 ? `; ${counted(checked)} checked in f64, of which ${counted(disagreed)} differed` : '';
  return `${counted(onBoundary)} on a boundary, ${counted(refitted)} refitted in f64, ${counted(failed)} failed${check}`;
}

/** A row for each replicate, whose number stands under `heading`. */
function* numberedRows(heading: string, columns: readonly Column[]): Rows {
  yield [heading, ...headingsOf(columns)];
  yield* rowsOf(
    Array.from(columns[0]?.[1] ?? [], (_, i) => i + 1),
    columns,
  );
}

export const bootstrap = operation({
  name: 'bootstrap',
  takes: 'model',
  summary: 'standard errors and intervals from refits to resampled series',
  example: 'bootstrap data/nile.csv "flow ~ level" --replicates 2000',
  options: {
    ...ANY_MODEL,
    ...RESAMPLING,
    replicates,
    level,
    derive,
    steps: { ...steps, help: 'also forecast so many times, allowing for the uncertainty of the parameters' },
    future,
    smooth: toggle('also give the components, allowing for it too'),
    keep,
  },
  load: async () => (await import('../verbs.ts')).bootstrap,
  print: (result) => [
    table([
      ['', 'estimate', 'nominal se', 'bootstrap sd', '±', 'mean', 'lower', 'upper'],
      ...Object.entries(result.bootstrap).map(([name, { estimate, sd, mcse, mean, lower, upper }]) => {
        const nominal = (result.derived?.[name] ?? result.coefficients?.[name])?.se ?? errorOf(result, name);
        return [name, estimate, nominal, sd, mcse.sd.toPrecision(2), mean, lower, upper];
      }),
    ]),
    `${counted(result.replicates)} replicates (${result.scheme}), percentile intervals at level ${result.level}\n${accountLine(result)}`,
    ...forecastTables(result.forecast),
    ...(result.smooth ? bandTables(result.smooth, 3) : []),
  ],
  rows: ({ samples = {}, logliks = [] }) =>
    numberedRows('replicate', [...Object.entries(samples), ['loglik', logliks]]),
  kept: ['samples', 'logliks'],
});

export const lrTest = operation({
  name: 'lrTest',
  takes: 'model',
  summary: 'a likelihood-ratio test by the bootstrap, valid for a variance of zero',
  example: 'lr-test data/nile.csv "flow ~ level" --restrict level.sd=0',
  options: {
    ...ANY_MODEL,
    ...RESAMPLING,
    ...HYPOTHESIS,
    replicates: { ...replicates, help: 'bootstrap replications (default 1000)' },
    level: { ...level, help: 'level of the critical value (default 0.95)' },
    keep,
  },
  load: async () => (await import('../../methods/resampling/index.ts')).lrTest,
  print: ({ null: smaller, alternative, statistic, p, mcse, critical, nominal, ...rest }) => [
    table([
      ['', 'null', 'alternative'],
      ...Object.keys({ ...alternative.params, ...smaller.params }).map((name) => [
        name,
        smaller.params[name],
        alternative.params[name],
      ]),
      ['log-likelihood', smaller.loglik.toFixed(4), alternative.loglik.toFixed(4)],
      ...(alternative.mcse === undefined ? [] : [['±', smaller.mcse, alternative.mcse]]),
    ]),
    [
      `statistic ${figure(statistic)}, p = ${p.toPrecision(3)} ± ${mcse.toPrecision(2)}; critical value ${figure(critical.value)} at level ${rest.level}`,
      `the chi-square law with ${nominal.df} df would give p = ${nominal.p.toPrecision(3)}`,
    ].join('\n'),
    `${counted(rest.replicates)} replicates (${rest.scheme}), each fitted by both models\n${accountLine(rest)}`,
  ],
  rows: ({ samples = [] }) => numberedRows('replicate', [['statistic', samples]]),
  kept: ['samples'],
});

const share = (value: number, mcse: number): string => `${value.toFixed(3)} ± ${mcse.toFixed(3)}`;

function errorsTable({ study }: StudyResult): string {
  const bootstrapped = Object.values(study)[0].percentile ? ['bootstrap sd'] : [];
  const rows = Object.entries(study).map(([name, { truth, mean, bias, mcse, sd, rmse, nominal, percentile }]) => {
    const errors = [nominal.se, ...(percentile ? [percentile.se] : [])];
    return [name, truth, mean, bias, mcse.bias.toPrecision(2), sd, rmse, ...errors];
  });
  return table([['', 'truth', 'mean', 'bias', '±', 'sd', 'rmse', 'nominal se', ...bootstrapped], ...rows]);
}

function coverageTable({ study }: StudyResult): string {
  const kinds = (['nominal', 'percentile', 'basic'] as const).filter((kind) => Object.values(study)[0][kind]);
  return table([
    ['coverage', ...kinds],
    ...Object.entries(study).map(([name, one]) => [
      name,
      ...kinds.map((kind) => one[kind] && share(one[kind].coverage, one[kind].mcse)),
    ]),
  ]);
}

export const study = operation({
  name: 'study',
  takes: 'model',
  summary: 'bias, error and coverage over data sets drawn from known parameters',
  example: 'study data/nile.csv "flow ~ level" --params level.sd=40,noise.sd=120 --datasets 500',
  options: {
    ...ANY_MODEL,
    ...RESAMPLING,
    datasets: number('N', 'data sets to draw and fit (default 1000; 200 unless Gaussian)'),
    replicates: { ...replicates, help: 'also bootstrap each, with so many replicates' },
    ...HYPOTHESIS,
    level,
    keep,
  },
  load: async () => (await import('../verbs.ts')).study,
  print(result) {
    const { datasets, replicates, level, rejections = {} } = result;
    const tests = Object.entries<{ rate: number; mcse: number }>(rejections).map(([kind, { rate, mcse }]) => [
      kind,
      share(rate, mcse),
    ]);
    const each = replicates ? `, each with ${counted(replicates)} replicates` : '';
    return [
      errorsTable(result),
      coverageTable(result),
      ...(tests.length > 0 ? [table([['test', 'rejects'], ...tests])] : []),
      `${counted(datasets)} data sets${each}, at level ${level}\n${accountLine(result)}`,
    ];
  },
  rows: ({ samples = {} }) => numberedRows('dataset', Object.entries(samples)),
  kept: ['samples'],
});

/** With `auto`, the columns need not have the same parameters. */
const namesIn = ({ fits }: FitEachResult): string[] => [
  ...new Set(Object.values(fits).flatMap(({ params }) => Object.keys(params))),
];

const choicesIn = ({ fits }: FitEachResult): string[][] =>
  Object.entries(fits).flatMap(([name, { chosen, family }]) =>
    chosen ? [[name, chosen[0] + (family ? `, ${family}` : '')]] : [],
  );

export const fitEach = operation({
  name: 'fitEach',
  takes: 'formula and table',
  summary: 'one model, fitted to each of many columns',
  example: 'fit-each data/west-german-invest-income-consumption.csv "log(each) ~ level + slope"',
  options: { ...ANY_MODEL, series: option('columns', 'a,b', 'the columns for which "each" stands (default all)') },
  load: async () => (await import('../../methods/resampling/index.ts')).fitEach,
  print(result) {
    const names = namesIn(result);
    const rows = Object.entries(result.fits).map(([series, { params, loglik, converged }]) => [
      series,
      ...names.map((name) => params[name]),
      converged ? loglik.toFixed(4) : 'not converged',
    ]);
    const choices = choicesIn(result);
    return [
      ...(choices.length > 0 ? [table([['', 'auto chose'], ...abridged(choices, 15)])] : []),
      table([['', ...names, 'log-likelihood'], ...abridged(rows, 15)]),
      ...Object.entries(result.errors)
        .slice(0, 10)
        .map(([name, message]) => `${name}: ${message}`),
    ];
  },
  rows(result) {
    const names = namesIn(result);
    const choices = choicesIn(result);
    return [
      [
        'series',
        ...names.flatMap((name) => [name, `se(${name})`]),
        'loglik',
        'converged',
        'error',
        ...(choices.length > 0 ? ['chosen'] : []),
      ],
      ...Object.entries(result.fits).map(([series, { params, se, loglik, converged }], k) => [
        series,
        ...names.flatMap((name) => [params[name], se[name]]),
        ...[loglik, converged, null],
        ...(choices[k]?.slice(1) ?? []),
      ]),
      ...Object.entries(result.errors).map(([series, message]) => [
        series,
        ...names.flatMap(() => [null, null]),
        ...[null, false, message],
        ...(choices.length > 0 ? [null] : []),
      ]),
    ];
  },
});
