// The effect of an intervention.

import type { Cell, Rows } from '../../data/csv.ts';
import type { Effect, Effects } from '../../evaluate/impact/effects.ts';
import type { Impact, ImpactResult } from '../../evaluate/impact/impact.ts';
import { type Column, headingsOf, ofSeries, rowsOf, timeTable } from '../columns.ts';
import { operation } from '../operation.ts';
import { ANY_MODEL, AVERAGING, level, number, option, toggle } from '../options.ts';
import { counted, percent, pValue, table } from '../text.ts';
import { averagedBlocks } from './posterior.ts';

const KEYS = ['actual', 'counterfactual', 'pointwise', 'cumulative', 'effect', 'p', 'pMcse', 'original'] as const;

/** The effects on each series. Those on a logarithm are followed by those in its original units. */
export const effectsIn = (result: ImpactResult): { name: string; effects: Effects; isLog: boolean }[] =>
  ofSeries<Impact>(result, KEYS).flatMap(([name, { original, ...effects }]) => [
    { name, effects, isLog: original !== undefined },
    ...(original ? [{ name: original.name, effects: original, isLog: false }] : []),
  ]);

const cellsOf = ({ mean, sd, lower, upper }: Effect): (number | null)[] => [mean, sd, lower, upper];

const inPercent = (share: number | null, digits = 1): Cell =>
  share === null ? null : `${(100 * share).toFixed(digits)}%`;

/** A share of a sum of logarithms means nothing, so it is not shown. */
function effectBlocks(name: string, { actual, effect, p, pMcse }: Effects, isLog: boolean): string[] {
  const { total, average, relative } = effect;
  const sum = actual.reduce<number>((soFar, value) => soFar + (value ?? 0), 0);
  const less = (value: number | null): Cell => (value === null ? null : sum - value);
  const error = ({ mcse }: Effect): Cell => mcse?.toPrecision(2) ?? null;
  const rows = [
    [name, 'mean', 'sd', 'lower', 'upper', 'mcse'],
    ['actual sum', sum, null, null, null, null],
    ['counterfactual sum', less(total.mean), total.sd, less(total.upper), less(total.lower), error(total)],
    ['total effect', ...cellsOf(total), error(total)],
    ['average effect', ...cellsOf(average), error(average)],
    ...(isLog
      ? []
      : [['relative effect', ...cellsOf(relative).map((share) => inPercent(share)), inPercent(relative.mcse, 2)]]),
  ];
  return [
    table(rows),
    `The two-sided p of no effect is ${pValue(p)}, with a Monte Carlo error of ${pMcse.toFixed(4)}.`,
  ];
}

function blocksOf(result: ImpactResult): string[] {
  const { time, level, draws, prior } = result;
  const coverage = `${percent(level)} intervals from ${counted(draws)} counterfactual paths`;
  const design = `The effect from ${time[0]} to ${time.at(-1)}, with ${coverage}${prior ? '' : ', which take the parameters as known'}.`;
  const blocks = effectsIn(result).flatMap(({ name, effects, isLog }) => {
    const { actual, counterfactual, pointwise, cumulative } = effects;
    const { mean, lower, upper } = pointwise;
    const columns = {
      actual,
      counterfactual: counterfactual.mean,
      effect: mean,
      lower,
      upper,
      cumulative: cumulative.mean,
    };
    return [...effectBlocks(name, effects, isLog), ...(isLog ? [] : [timeTable(time, Object.entries(columns))])];
  });
  return [design, ...blocks, ...averagedBlocks(result)];
}

function* impactRows(result: ImpactResult): Rows {
  for (const [i, { name, effects }] of effectsIn(result).entries()) {
    const bands = (['counterfactual', 'pointwise', 'cumulative'] as const).flatMap((key): Column[] => {
      const { mean, sd, lower, upper, mcse = [] } = effects[key];
      return Object.entries({ '': mean, Sd: sd, Lower: lower, Upper: upper, Mcse: mcse }).map(([ending, values]) => [
        key + ending,
        values,
      ]);
    });
    const columns: Column[] = [['actual', effects.actual], ...bands];
    if (i === 0) yield ['time', 'series', ...headingsOf(columns)];
    yield* rowsOf(result.time, columns, name);
  }
}

export const impact = operation({
  name: 'impact',
  takes: 'model',
  summary: 'the effect of an intervention, against a forecast from the rows before it',
  example: 'impact data/nile.csv "flow ~ level" --from 1899 --to 1910',
  options: {
    from: option('number or text', 'TIME', 'the first time that is affected', { required: true }),
    to: option('number or text', 'TIME', 'the last time to count (default: the last)'),
    level,
    ...ANY_MODEL,
    params: { ...ANY_MODEL.params, help: 'parameter values; nothing is then fitted' },
    draws: number('N', 'number of counterfactual paths (default 16384)'),
    ...AVERAGING,
    posterior: toggle('average over the posterior of the parameters (default, without --params or --method)'),
  },
  load: async () => (await import('../verbs.ts')).impact,
  print: blocksOf,
  rows: impactRows,
});
