// kalmont common-trends

import type { CommonTrendsOptions, CommonTrendsResult } from '../../../methods/factors/index.ts';
import { rowsOf, timeTable } from '../columns.ts';
import type { Command } from '../command.ts';
import { LEVEL, list, names, numeric, RUN_FLAGS } from '../flags.ts';
import { emLine, FACTORS, ITERATION_FLAGS, PANEL_FLAGS } from '../panels.ts';
import { table } from '../text.ts';

export const commonTrends: Command<CommonTrendsOptions, CommonTrendsResult> = {
  usage: 'common-trends <file>',
  summary: 'each of many integrated series as common trend, common cycle and the rest',
  example:
    'common-trends data/us-macro-quarterly.csv --transforms examples/us-macro-transforms.csv --factors 2 --shocks 2 --trends 1 --gap real_gdp',
  flags: [
    ...PANEL_FLAGS,
    FACTORS,
    numeric('--shocks <Q>', 'number of shocks that drive them (default: by Hallin-Liška)'),
    numeric('--trends <K>', 'number of trends among those (default: by test)'),
    numeric('--order <P>', "order of the factors' VAR (default 2)"),
    { usage: '--detrend <D>', help: 'auto (default), linear or mean' },
    { usage: '--random-walks <a,b>', help: 'series whose own part is a random walk (default: by test)', parse: names },
    { usage: '--stationary <a,b>', help: 'series whose own part is stationary, whatever the test says', parse: names },
    {
      usage: '--same-loadings <a=b,c=d>',
      help: 'series that share their loadings',
      parse: (text) => list(text).map((group) => group.split('=').map((name) => name.trim())),
    },
    { usage: '--gap <SERIES>', help: "give this series' cycle a band" },
    { ...numeric('--draws <N>', 'paths of the factors for that band (default 1000)'), needs: 'gap' },
    LEVEL,
    ...ITERATION_FLAGS,
    ...RUN_FLAGS,
  ],
  run: async ({ table, options }) =>
    (await import('../../../methods/factors/common-trends.ts')).commonTrends(await table(), options),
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
};
