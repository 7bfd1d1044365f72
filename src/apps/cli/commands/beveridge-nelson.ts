// kalmont beveridge-nelson

import type { ModelRunOptions } from '../../../estimate/estimate.ts';
import type { BeveridgeNelsonResult } from '../../../methods/beveridge-nelson/index.ts';
import { timeTable, wideRows } from '../columns.ts';
import type { Command } from '../command.ts';
import { GAUSSIAN_FLAGS } from '../flags.ts';
import { figure, table } from '../text.ts';

export const beveridgeNelson: Command<ModelRunOptions, BeveridgeNelsonResult> = {
  usage: 'beveridge-nelson <file> [formula]',
  summary: 'the Beveridge-Nelson trend and cycle, and a test of a deterministic trend',
  example: 'beveridge-nelson data/us-macro-quarterly.csv "100 * log(real_gdp) ~ drift + arima(2,1,2)"',
  flags: GAUSSIAN_FLAGS,
  run: async ({ model, options }) =>
    (await import('../../../methods/beveridge-nelson/index.ts')).beveridgeNelson(await model(), options),
  print: ({ params, time, trend, cycle, test }) => [
    table([['parameter', 'value'], ...Object.entries(params)]),
    timeTable(time, Object.entries({ trend, cycle })),
    ...(test ? [`LM test of a deterministic trend: ${figure(test.statistic)}, p = ${figure(test.p)}`] : []),
  ],
  rows: ({ time, trend, cycle }) => wideRows(time, Object.entries({ trend, cycle })),
};
