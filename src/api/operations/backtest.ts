// Forecasts from rolling origins.

import type { Cell, Rows } from '../../data/csv.ts';
import type { Test } from '../../diagnostics/statistics.ts';
import type { BacktestResult, Forecasts, Judged } from '../../evaluate/backtest/backtest.ts';
import type { Scores } from '../../evaluate/backtest/scores.ts';
import { type Column, columnsOf, headingsOf, ofSeries, rowsOf } from '../columns.ts';
import { operation } from '../operation.ts';
import { ANY_MODEL, AVERAGING, level, number, option, probabilities } from '../options.ts';
import { abridged, counted, figure, pValue, table } from '../text.ts';
import { averagedBlocks } from './posterior.ts';

const KEYS = [
  'scores',
  'naive',
  'dieboldMariano',
  'oneStep',
  'laterSteps',
  'valueAtRisk',
  'expectedShortfall',
] as const;

/** The steps at either end that are printed. */
const ENDS = 12;

export const recordsOf = (result: BacktestResult): [string, Judged][] => ofSeries<Judged>(result, KEYS);

function designLine({ origins, fits, window }: BacktestResult, { time }: Forecasts): string {
  const count = fits.time.length;
  const rows = window ? `the last ${counted(window)} rows` : 'all the rows';
  const fitted =
    count > 1 ? `${counted(count)} fits, each to ${rows} before its origin` : `one fit, to ${rows} before the first`;
  return `${counted(origins)} origins, forecasting ${time[0]} to ${time.at(-1)}; ${count > 0 ? fitted : 'the parameters were given'}.`;
}

function scoresTable(name: string, { scores, naive }: Judged, period: number): string {
  const cells = ({ count, mae, rmse, mase, crps, logScore, coverage }: Scores): Cell[] => [
    ...[count, mae, rmse, mase, crps, logScore],
    coverage === null ? null : `${(100 * coverage).toFixed(1)}%`,
  ];
  const part = (title: string, all: readonly Scores[]) =>
    all.length > 1
      ? [
          [title],
          ...abridged(
            all.map((own, h) => [`  step ${h + 1}`, ...cells(own)]),
            ENDS,
          ),
        ]
      : [[title, ...cells(all[0])]];
  const { mcse } = scores[0];
  const errors = mcse
    ? [mcse.mae, mcse.rmse, null, mcse.crps, mcse.logScore].map((value) => value?.toPrecision(2) ?? '')
    : [];
  return table([
    [name, 'count', 'MAE', 'RMSE', 'MASE', 'CRPS', 'log score', 'coverage'],
    ...part('model', scores),
    ...(mcse ? [[scores.length > 1 ? '  mcse of step 1, at most' : '  mcse, at most', '', ...errors]] : []),
    ...part(period > 1 ? `seasonal naive (${period})` : 'naive', naive),
  ]);
}

const testCells = (test: Test | null): Cell[] => (test ? [test.statistic.toFixed(2), pValue(test.p)] : [null, null]);

function comparisonTable({ dieboldMariano }: Judged): string {
  const rows = dieboldMariano.map(({ absolute, squared, crps }, h) => [
    `step ${h + 1}`,
    ...[absolute, squared, crps].flatMap(testCells),
  ]);
  const header = ['', 'absolute', 'p', 'squared', 'p', 'CRPS', 'p'];
  return `Diebold-Mariano tests against it, by loss; below zero the model is better:\n${table([header, ...abridged(rows, ENDS)])}`;
}

function riskBlocks({ valueAtRisk, expectedShortfall }: Judged): string[] {
  if (!valueAtRisk || !expectedShortfall) return [];
  const { tail, breaches, expected, kupiec, independence, christoffersen } = valueAtRisk;
  const { predicted, realised } = expectedShortfall;
  const lines = [
    `Value at risk at ${Number((100 * tail).toPrecision(6))}%: ${breaches} ${breaches === 1 ? 'breach' : 'breaches'}, against ${expected.toFixed(1)} expected.`,
    ...(breaches > 0
      ? [`The mean loss then was ${figure(realised)}, and the expected shortfall ${figure(predicted)}.`]
      : []),
    table([
      ['', 'statistic', 'p'],
      ['Kupiec (their number)', ...testCells(kupiec)],
      ['independence', ...testCells(independence)],
      ['Christoffersen (both)', ...testCells(christoffersen)],
    ]),
  ];
  return [lines.join('\n')];
}

function blocksOf(result: BacktestResult): string[] {
  const records = recordsOf(result);
  return [
    designLine(result, records[0][1].oneStep),
    ...records.flatMap(([name, own]) => [
      scoresTable(name, own, result.period),
      comparisonTable(own),
      ...riskBlocks(own),
    ]),
    ...averagedBlocks(result),
  ];
}

/** The risks are those of one step, so later steps have empty cells. */
function riskColumns({ valueAtRisk, expectedShortfall, oneStep }: Judged): Column[] {
  if (!valueAtRisk || !expectedShortfall) return [];
  const { values } = valueAtRisk;
  const breach = oneStep.actual.map((y, k) => (y === null || values[k] === null ? null : Number(-y > values[k])));
  const errors = { valueAtRiskMcse: valueAtRisk.mcse, expectedShortfallMcse: expectedShortfall.mcse };
  const columns = { valueAtRisk: values, expectedShortfall: expectedShortfall.values, breach, ...errors };
  return Object.entries(columns).flatMap(([key, own]) => (own ? [[key, own] as const] : []));
}

function* forecastRows(result: BacktestResult): Rows {
  for (const [i, [name, own]] of recordsOf(result).entries()) {
    const risks = riskColumns(own);
    for (const [h, { time, ...forecasts }] of [own.oneStep, ...own.laterSteps].entries()) {
      const columns = [
        ...columnsOf(forecasts),
        ...risks.map(([key, values]): Column => [key, h > 0 ? time.map(() => null) : values]),
      ];
      if (i + h === 0) yield ['time', 'series', 'step', ...headingsOf(columns)];
      yield* rowsOf(time, columns, name, h + 1);
    }
  }
}

export const backtest = operation({
  name: 'backtest',
  takes: 'model',
  summary: 'forecasts from rolling origins, scored against what happened',
  example: 'backtest data/nile.csv "flow ~ level" --origins 30 --steps 2 --refit 10',
  options: {
    origins: number('K', 'forecast each of the last K rows from those before it (default: a fifth)'),
    from: option('number or text', 'TIME', 'the time of the first forecast, in place of --origins'),
    steps: number('H', 'how far each origin forecasts (default 1)'),
    refit: number('N', 'fit again at every N origins (default: once, before the first)', { unless: 'params' }),
    window: number('N', 'fit to the last N rows before an origin (default: all)', { unless: 'params' }),
    tail: number('P', 'judge the value at risk at this probability (default for returns: 0.05)'),
    period: number('M', "the naive forecast's lag (default: the model's shortest season, or 1)"),
    level,
    probabilities,
    ...ANY_MODEL,
    params: { ...ANY_MODEL.params, help: 'parameter values; nothing is then fitted' },
    ...AVERAGING,
  },
  load: async () => (await import('../verbs.ts')).backtest,
  print: blocksOf,
  rows: forecastRows,
});
