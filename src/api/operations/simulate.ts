// Paths from a model, and their reductions.

import type { Cell, Rows } from '../../data/csv.ts';
import type { PathStatistic, Simulated, SimulateResult } from '../../verbs/simulate.ts';
import { type Column, columnsOf, headingsOf, rowsOf, timeTable } from '../columns.ts';
import { operation } from '../operation.ts';
import { ANY_MODEL, AVERAGING, future, level, number, option, probabilities, steps, text, toggle } from '../options.ts';
import { counted, table } from '../text.ts';
import { averagedBlocks } from './posterior.ts';

/** Each quantity under a name of its own: `level` is the component, and `level (state)` the state. */
function quantitiesOf({ series, components, states, shocks }: SimulateResult): [string, Simulated][] {
  const of = (group: Record<string, Simulated> = {}, suffix = ''): [string, Simulated][] =>
    Object.entries(group).map(([name, one]) => [name + suffix, one]);
  return [...of(series), ...of(components), ...of(states, ' (state)'), ...of(shocks, ' (shock)')];
}

/** What a band and the statistic of a path have in common. */
const spreadOf = <Values>({ mean, sd, lower, upper, quantiles, mcse }: Simulated | PathStatistic): Column<Values>[] =>
  columnsOf<Values>({ mean, sd, lower, upper, quantiles, mcse });

/** Draw i of each quantity. */
const drawOf = (result: SimulateResult, i: number): Column[] =>
  quantitiesOf(result).flatMap(([name, { paths }]): Column[] => (paths ? [[name, paths[i]]] : []));

const bandsOf = (result: SimulateResult): [string, Column[]][] =>
  quantitiesOf(result).flatMap(([name, one]) => (one.mean ? [[name, spreadOf(one)]] : []));

const statisticsOf = (result: SimulateResult): { name: string; key: string; fields: Column<Cell>[] }[] =>
  quantitiesOf(result).flatMap(([name, one]) =>
    (['sum', 'maximum', 'run'] as const).flatMap((key) =>
      one[key] ? [{ name, key, fields: spreadOf(one[key]) }] : [],
    ),
  );

function print(result: SimulateResult): string[] {
  const { time, draws, conditional } = result;
  const title = `${counted(draws)} path${draws > 1 ? 's' : ''} ${conditional ? 'given the data' : 'from the model'}`;
  const first = drawOf(result, 0);
  if (first.length > 0) return [draws > 1 ? `The first of ${title}; --out writes all` : title, timeTable(time, first)];
  const bands = bandsOf(result).map(([name, [[, mean], ...others]]) => timeTable(time, [[name, mean], ...others]));
  const statistics = statisticsOf(result);
  if (statistics.length === 0) return [title, ...bands];
  const rows = statistics.map(({ name, key, fields }) => [`${key} of ${name}`, ...fields.map(([, value]) => value)]);
  return [title, ...bands, table([['', ...headingsOf(statistics[0].fields)], ...rows])];
}

/** Paths have a row for each draw and time. Reductions have one for each quantity and time, or statistic. */
export function* simulatedRows(result: SimulateResult, withStatistics = true): Rows {
  const { time, draws } = result;
  const names = headingsOf(drawOf(result, 0));
  if (names.length > 0) {
    yield ['draw', 'time', ...names];
    for (let i = 0; i < draws; i++) for (const row of rowsOf(time, drawOf(result, i))) yield [i + 1, ...row];
    return;
  }
  const bands = bandsOf(result);
  const statistics = statisticsOf(result);
  yield ['time', 'quantity', ...headingsOf(statistics[0]?.fields ?? bands[0][1])];
  for (const [name, columns] of bands) yield* rowsOf(time, columns, name);
  if (!withStatistics) return;
  for (const { name, key, fields } of statistics) yield [key, name, ...fields.map(([, value]) => value)];
}

export const simulate = operation({
  name: 'simulate',
  takes: 'model',
  summary: 'paths from the model or given the data, or their quantiles, sums, maxima and runs',
  example: 'simulate data/nile.csv "flow ~ level" --steps 20 --of flow --reduce quantiles,sum,run --threshold 900',
  options: {
    ...ANY_MODEL,
    ...AVERAGING,
    conditional: toggle('draw given the data (the default with --steps)'),
    steps: { ...steps, help: 'draw so many times of the future' },
    future,
    from: text('TIME', 'the first time of the paths'),
    to: text('TIME', 'their last time'),
    of: option('texts', 'NAMES', 'series, components (the defaults), states, shocks, or single names'),
    start: option('values', 'a=1,b=2', "states' values at the first time"),
    disturbances: option('table', 'FILE', 'a table of shocks and noises to use in place of random ones'),
    reduce: option('texts', 'WHAT', 'in place of the paths, any of quantiles, sum, maximum and run'),
    threshold: number('X', 'what the values of a run exceed'),
    probabilities: { ...probabilities, help: 'further quantiles (default 0.5)', needs: 'reduce' },
    level: { ...level, needs: 'reduce' },
  },
  load: async () => (await import('../verbs.ts')).simulate,
  print: (result) => [...print(result), ...averagedBlocks(result)],
  rows: simulatedRows,
});
