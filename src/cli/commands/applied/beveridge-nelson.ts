// kalmont beveridge-nelson

import type { BeveridgeNelsonResult } from '../../../methods/trend-cycle/index.ts';
import type { ModelRunOptions } from '../../../verbs/estimate.ts';
import type { Command } from '../../command.ts';
import { MODEL_FLAGS } from '../../flags.ts';
import { figure, table } from '../../text.ts';
import { wideRows, wideTable } from './common.ts';

export const beveridgeNelson: Command<ModelRunOptions, BeveridgeNelsonResult> = {
  usage: 'beveridge-nelson <file> [formula]',
  summary: 'the Beveridge-Nelson trend and cycle, and a test of a deterministic trend',
  example: 'beveridge-nelson data/us-macro-quarterly.csv "100 * log(real_gdp) ~ drift + arima(2,1,2)"',
  flags: MODEL_FLAGS.filter(({ usage }) => /^--(model|rows|params|fix|method) /.test(usage)),
  run: async ({ model, options }) =>
    (await import('../../../methods/trend-cycle/index.ts')).beveridgeNelson(await model(), options),
  print: ({ params, time, trend, cycle, test }) => [
    table([['', 'value'], ...Object.entries(params)]),
    wideTable(time, { trend, cycle }),
    ...(test ? [`LM test of a deterministic trend: ${figure(test.statistic)}, p = ${figure(test.p)}`] : []),
  ],
  rows: ({ time, trend, cycle }) => wideRows(time, { trend, cycle }),
};
