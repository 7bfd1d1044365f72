// kalmont common-trends

import type { CommonTrendsOptions, CommonTrendsResult } from '../../methods/factors/index.ts';
import type { Command } from '../command.ts';
import { LEVEL, list, number, RUN_FLAGS } from '../flags.ts';
import { emLine, FACTORS, ITERATION_FLAGS, PANEL_FLAGS, type WithPaths, withTransforms } from '../panels.ts';
import { abridged, table } from '../text.ts';

export const commonTrends: Command<WithPaths<CommonTrendsOptions>, CommonTrendsResult> = {
  usage: 'common-trends <file>',
  summary: 'each of many integrated series as common trend, common cycle and the rest',
  example:
    'common-trends data/us-macro-quarterly.csv --transforms examples/us-macro-transforms.csv --factors 2 --shocks 2 --trends 1 --gap real_gdp',
  flags: [
    ...PANEL_FLAGS,
    FACTORS,
    { usage: '--shocks <Q>', help: 'number of shocks that drive them (default: by Hallin-Liška)', parse: number },
    { usage: '--trends <K>', help: 'number of trends among those (default: by test)', parse: number },
    { usage: '--order <P>', help: "order of the factors' VAR (default 2)", parse: number },
    { usage: '--detrend <D>', help: 'auto (default), linear or mean' },
    { usage: '--random-walks <a,b>', help: 'series whose own part is a random walk (default: by test)', parse: list },
    { usage: '--stationary <a,b>', help: 'series whose own part is stationary, whatever the test says', parse: list },
    {
      usage: '--same-loadings <a=b,c=d>',
      help: 'series that share their loadings',
      parse: (text) => list(text).map((group) => group.split('=').map((name) => name.trim())),
    },
    { usage: '--gap <SERIES>', help: "give this series' cycle a band" },
    { usage: '--draws <N>', help: 'paths of the factors for that band (default 1000)', parse: number },
    LEVEL,
    ...ITERATION_FLAGS,
    ...RUN_FLAGS,
  ],
  run: async (call) =>
    (await import('../../methods/factors/common-trends.ts')).commonTrends(
      await call.table(),
      await withTransforms(call.options),
    ),
  print({ series, time, factors, shocks, trends, randomWalks, loglik, history, parts, gap }) {
    const name = gap?.series ?? series[0];
    const columns = Object.entries({ ...parts[name], ...(gap && { 'cycle lower': gap.lower, upper: gap.upper }) });
    const rows = time.map((label, t) => [String(label), ...columns.map(([, values]) => values[t])]);
    return [
      table([
        ['factors', Object.keys(factors).length],
        ['shocks', shocks],
        ['trends', trends],
        ['idiosyncratic random walks', `${randomWalks.length} of ${series.length}`],
      ]),
      emLine(loglik, history),
      table([[name, ...columns.map(([part]) => part)], ...abridged(rows, 8)]),
    ];
  },
  *rows({ series, time, parts, gap }) {
    yield ['time', 'series', ...Object.keys(parts[series[0]]), ...(gap ? ['cycleLower', 'cycleUpper'] : [])];
    for (const name of series) {
      const band = !gap ? [] : name === gap.series ? [gap.lower, gap.upper] : [[], []];
      const columns = [...Object.values(parts[name]), ...band];
      for (const [t, label] of time.entries()) yield [label, name, ...columns.map((values) => values[t])];
    }
  },
};
