// Forecasts from rolling origins.

import type { Cell, Rows } from '../../data/csv.ts';
import type { Test } from '../../diagnostics/statistics.ts';
import type { BacktestResult, Forecasts, Judged } from '../../evaluate/backtest/backtest.ts';
import type { Scores } from '../../evaluate/backtest/scores.ts';
import { type Column, columnsOf, headingsOf, ofSeries, rowsOf } from '../columns.ts';
import { operation } from '../operation.ts';
import { ANY_MODEL, AVERAGING, level, number, option, probabilities } from '../options.ts';
import { abridged, counted, figure, percent, pValue, table } from '../text.ts';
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

function designLine({ origins, fits, window, level }: BacktestResult, { time }: Forecasts): string {
  const count = fits.time.length;
  const rows = window ? `the last ${counted(window)} rows` : 'all the rows';
  const fitted =
    count > 1 ? `${counted(count)} fits, each to ${rows} before its origin` : `one fit, to ${rows} before the first`;
  const span = `${counted(origins)} ${origins > 1 ? 'origins' : 'origin'}, forecasting ${time[0]} to ${time.at(-1)}`;
  return `${span} with ${percent(level)} bands; ${count > 0 ? fitted : 'the parameters were given'}.`;
}

/** A row for each step. With one step, its title alone heads it. */
function stepRows(title: string, rows: readonly Cell[][]): (readonly Cell[])[] {
  const headed = rows.map((cells, h) => [rows.length > 1 ? `${title}, step ${h + 1}` : title, ...cells]);
  return abridged(headed, ENDS);
}

function scoreCells({ count, mae, rmse, mase, crps, logScore, coverage }: Scores): Cell[] {
  return [count, mae, rmse, mase, crps, logScore, coverage === null ? null : `${(100 * coverage).toFixed(1)}%`];
}

/** The bounds on the errors of simulated scores, of the step in which each is largest. */
function errorLines(scores: readonly Scores[]): string[] {
  const largest = (key: 'mae' | 'crps' | 'logScore'): number =>
    Number(Math.max(...scores.map(({ mcse }) => mcse?.[key] ?? 0)).toPrecision(2));
  const errors = `${largest('mae')} in the MAE, ${largest('crps')} in the CRPS and ${largest('logScore')} in the log score`;
  return scores[0].mcse ? [`The model's Monte Carlo errors are at most ${errors}.`] : [];
}

const testCells = (test: Test | null): Cell[] => (test ? [test.statistic.toFixed(2), pValue(test.p)] : [null, null]);

function scoreBlocks(name: string, { scores, naive, dieboldMariano }: Judged, period: number): string[] {
  const benchmark = period > 1 ? `seasonal naive (${period})` : 'naive';
  const tests = dieboldMariano.map(({ absolute, squared, crps }) => [absolute, squared, crps].flatMap(testCells));
  return [
    table([
      [name, 'count', 'MAE', 'RMSE', 'MASE', 'CRPS', 'log score', 'coverage'],
      ...stepRows('model', scores.map(scoreCells)),
      ...stepRows(benchmark, naive.map(scoreCells)),
    ]),
    ...errorLines(scores),
    table([
      ['Diebold-Mariano (below 0: model is better)', 'absolute', 'p', 'squared', 'p', 'CRPS', 'p'],
      ...stepRows(`against ${benchmark}`, tests),
    ]),
  ];
}

function riskBlocks({ valueAtRisk, expectedShortfall }: Judged): string[] {
  if (!valueAtRisk || !expectedShortfall) return [];
  const { tail, breaches, expected, kupiec, independence, christoffersen } = valueAtRisk;
  const { predicted, realised } = expectedShortfall;
  const count = `${breaches} ${breaches === 1 ? 'breach' : 'breaches'}, against ${expected.toFixed(1)} expected`;
  const losses = ` The mean loss in them was ${figure(realised)}, and the expected shortfall ${figure(predicted)}.`;
  return [
    `The ${percent(tail)} value at risk had ${count}.${breaches > 0 ? losses : ''}`,
    table([
      ['test of the breaches', 'statistic', 'p'],
      ['Kupiec (their number)', ...testCells(kupiec)],
      ['independence', ...testCells(independence)],
      ['Christoffersen (both)', ...testCells(christoffersen)],
    ]),
  ];
}

function blocksOf(result: BacktestResult): string[] {
  const records = recordsOf(result);
  return [
    designLine(result, records[0][1].oneStep),
    ...records.flatMap(([name, own]) => [...scoreBlocks(name, own, result.period), ...riskBlocks(own)]),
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
