// kalmont simulate

import type { Table } from '../../model/frame.ts';
import type { Simulated, SimulateOptions, SimulateResult } from '../../verbs/simulate.ts';
import type { Command, Rows } from '../command.ts';
import { assignments, HORIZON_FLAGS, LEVEL, list, MODEL_FLAGS, number, numbers } from '../flags.ts';
import { withFuture } from '../input.ts';
import { abridged, table } from '../text.ts';

type Options = Omit<SimulateOptions, 'future' | 'disturbances'> & { future?: string; disturbances?: string };

type Column = readonly [string, (number | null)[]];

/** Each quantity under a name of its own: `level` is the component, and `level (state)` the state. */
function named({ series, components, states, shocks }: SimulateResult): [string, Simulated][] {
  const of = (group: Record<string, Simulated> = {}, suffix = ''): [string, Simulated][] =>
    Object.entries(group).map(([name, one]) => [name + suffix, one]);
  return [...of(series), ...of(components), ...of(states, ' (state)'), ...of(shocks, ' (shock)')];
}

/** A band or a statistic, key by key. */
function fieldsOf<Value>(
  one: Partial<Record<'mean' | 'sd' | 'lower' | 'upper', Value>> & { quantiles?: Record<string, Value> },
) {
  const { mean, sd, lower, upper, quantiles = {} } = one;
  return Object.entries({ mean, sd, lower, ...quantiles, upper }) as [string, Value][];
}

const statisticsOf = (result: SimulateResult) =>
  named(result).flatMap(([name, one]) =>
    (['sum', 'maximum', 'run'] as const).flatMap((key) =>
      one[key] ? [{ name, key, fields: fieldsOf(one[key]) }] : [],
    ),
  );

function print(result: SimulateResult): string[] {
  const { time, draws, conditional } = result;
  const byTime = (columns: readonly Column[]): string =>
    table([
      ['time', ...columns.map(([name]) => name)],
      ...abridged(time.map((label, t) => [String(label), ...columns.map(([, values]) => values[t])])),
    ]);
  const title = `${draws.toLocaleString('en')} path${draws > 1 ? 's' : ''} ${conditional ? 'given the data' : 'from the model'}`;
  const firsts = named(result).flatMap(([name, { paths }]): Column[] => (paths ? [[name, paths[0]]] : []));
  if (firsts.length > 0) return [draws > 1 ? `The first of ${title}; --out writes all` : title, byTime(firsts)];
  const bands = named(result).flatMap(([name, one]) => (one.mean ? `${name}\n${byTime(fieldsOf(one))}` : []));
  const statistics = statisticsOf(result);
  if (statistics.length === 0) return [title, ...bands];
  const rows = statistics.map(({ name, key, fields }) => [`${key} of ${name}`, ...fields.map(([, value]) => value)]);
  return [title, ...bands, table([['', ...statistics[0].fields.map(([field]) => field)], ...rows])];
}

/** Paths have a row for each draw and time. Reductions have one for each quantity and time, or statistic. */
function* rows(result: SimulateResult): Rows {
  const { time, draws } = result;
  const all = named(result);
  if (all[0][1].paths) {
    yield ['draw', 'time', ...all.map(([name]) => name)];
    for (let i = 0; i < draws; i++) {
      for (let t = 0; t < time.length; t++) yield [i + 1, time[t], ...all.map(([, { paths }]) => paths?.[i][t])];
    }
    return;
  }
  const statistics = statisticsOf(result);
  yield ['time', 'quantity', ...(statistics[0]?.fields ?? fieldsOf(all[0][1])).map(([field]) => field)];
  for (const [name, one] of all.filter(([, { mean }]) => mean)) {
    const fields = fieldsOf(one);
    for (let t = 0; t < time.length; t++) yield [time[t], name, ...fields.map(([, values]) => values[t])];
  }
  for (const { name, key, fields } of statistics) yield [key, name, ...fields.map(([, value]) => value)];
}

const tableAt = async (path?: string): Promise<Table | undefined> =>
  path === undefined ? undefined : (await import('../../io/files.ts')).readTable(path);

export const simulate: Command<Options, SimulateResult> = {
  usage: 'simulate <file> [formula]',
  summary: 'paths from the model or given the data, or their quantiles, sums, maxima and runs',
  example: 'simulate data/nile.csv "flow ~ level" --steps 20 --of flow --reduce quantiles,sum,run --threshold 900',
  flags: [
    ...MODEL_FLAGS,
    { usage: '--conditional', help: 'draw given the data (the default with --steps)' },
    ...HORIZON_FLAGS.map((flag) =>
      flag.usage.startsWith('--steps') ? { ...flag, help: 'draw so many times of the future' } : flag,
    ),
    { usage: '--from <TIME>', help: 'the first time of the paths' },
    { usage: '--to <TIME>', help: 'their last time' },
    { usage: '--of <NAMES>', help: 'series, components (the defaults), states, shocks, or single names', parse: list },
    { usage: '--start <a=1,b=2>', help: "states' values at the first time", parse: assignments },
    { usage: '--disturbances <FILE>', help: 'a table of shocks and noises to use in place of random ones' },
    { usage: '--reduce <WHAT>', help: 'in place of the paths, any of quantiles, sum, maximum and run', parse: list },
    { usage: '--threshold <X>', help: 'what the values of a run exceed', parse: number },
    { usage: '--probabilities <P,Q>', help: 'further quantiles (default 0.5)', parse: numbers },
    LEVEL,
  ],
  async run({ model, options }) {
    const [verb, disturbances] = await Promise.all([import('../../verbs/simulate.ts'), tableAt(options.disturbances)]);
    return verb.simulate(await model(), { ...(await withFuture(options)), disturbances });
  },
  print,
  rows,
};
