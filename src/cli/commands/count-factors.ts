// kalmont count-factors

import type { CountFactorsOptions, CountFactorsResult } from '../../methods/factors/index.ts';
import { type Command, named } from '../command.ts';
import { number, RUN_FLAGS } from '../flags.ts';
import { PANEL_FLAGS, type WithPaths, withTransforms } from '../panels.ts';
import { table } from '../text.ts';

const byNumber = ({ criteria: { ic1, ic2, ic3 }, shares }: CountFactorsResult): (string | number | undefined)[][] => [
  ['number', 'ic1', 'ic2', 'ic3', ...Object.keys(shares)],
  ...ic1.map((_, k) => [k, ic1[k], ic2[k], ic3[k], ...Object.values(shares).map((share) => share[k - 1])]),
];

export const countFactors: Command<WithPaths<CountFactorsOptions>, CountFactorsResult> = {
  usage: 'count-factors <file>',
  summary: 'how many factors, shocks and trends the columns share',
  example: 'count-factors data/us-macro-quarterly.csv --transforms examples/us-macro-transforms.csv --integrated',
  flags: [
    ...PANEL_FLAGS,
    { usage: '--integrated', help: 'the series are integrated: difference them, and test for unit roots' },
    { usage: '--max-factors <K>', help: 'the most factors to consider (default 10)', parse: number },
    { usage: '--factors <R>', help: 'number of factors in the unit root tests', parse: number },
    ...named(RUN_FLAGS, 'seed'),
  ],
  run: async (call) =>
    (await import('../../methods/factors/count.ts')).countFactors(
      await call.table(),
      await withTransforms(call.options),
    ),
  print(result) {
    const { factors, shocks, trends, trendTests = [], randomWalks, dickeyFuller = {} } = result;
    const counts = [
      ['factors', factors],
      ['shocks', shocks],
    ];
    if (!randomWalks) return [table(counts), table(byNumber(result))];
    const walks = `${randomWalks.length} of ${Object.keys(dickeyFuller).length}`;
    return [
      table([...counts, ['trends', trends], ['idiosyncratic unit roots', walks]]),
      table(byNumber(result)),
      table([['trends', 'MQc', 'p'], ...trendTests.map((test) => [test.trends, test.statistic, test.p])]),
    ];
  },
  rows: byNumber,
};
