// kalmont count-factors

import type { CountFactorsOptions, CountFactorsResult } from '../../../methods/factors/index.ts';
import type { Command } from '../command.ts';
import { numeric, SEED } from '../flags.ts';
import { PANEL_FLAGS } from '../panels.ts';
import { table } from '../text.ts';

const byNumber = ({ criteria: { ic1, ic2, ic3 }, shares }: CountFactorsResult): (string | number | undefined)[][] => [
  ['number', 'ic1', 'ic2', 'ic3', ...Object.keys(shares)],
  ...ic1.map((_, k) => [k, ic1[k], ic2[k], ic3[k], ...Object.values(shares).map((share) => share[k - 1])]),
];

export const countFactors: Command<CountFactorsOptions, CountFactorsResult> = {
  usage: 'count-factors <file>',
  summary: 'how many factors, shocks and trends the columns share',
  example: 'count-factors data/us-macro-quarterly.csv --transforms examples/us-macro-transforms.csv --integrated',
  flags: [
    ...PANEL_FLAGS,
    { usage: '--integrated', help: 'the series are integrated: difference them, and test for unit roots' },
    numeric('--max-factors <K>', 'the most factors to consider (default 10)'),
    { ...numeric('--factors <R>', 'number of factors in the unit root tests'), needs: 'integrated' },
    SEED,
  ],
  run: async ({ table, options }) =>
    (await import('../../../methods/factors/count.ts')).countFactors(await table(), options),
  print(result) {
    const { factors, shocks, trends, trendTests = [], randomWalks, dickeyFuller = {} } = result;
    const counts = [
      ['factors', factors],
      ['shocks', shocks],
    ];
    if (!randomWalks) return [table(counts), table(byNumber(result))];
    const tests = trendTests.map((test) => [test.trends, test.statistic, test.p]);
    const walks = `${randomWalks.length} of ${Object.keys(dickeyFuller).length}`;
    return [
      table([...counts, ['trends', trends], ['idiosyncratic unit roots', walks]]),
      table(byNumber(result)),
      ...(tests.length > 0 ? [table([['trends', 'MQc', 'p'], ...tests])] : []),
    ];
  },
  rows: byNumber,
};
