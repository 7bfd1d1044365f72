// kalmont filter

import type { FilterOptions, FilterResult } from '../../../verbs/filter.ts';
import type { Command } from '../command.ts';
import { SQUARE_ROOT } from '../flags.ts';
import { smooth } from './smooth.ts';

export const filter: Command<FilterOptions, FilterResult> = {
  ...smooth,
  usage: 'filter <file> [formula]',
  summary: 'the components at each time, given the data up to it',
  example: 'filter data/nile.csv "flow ~ level"',
  flags: [
    ...smooth.flags.filter((flag) => flag !== SQUARE_ROOT),
    { usage: '--predicted', help: 'give each time only the data before it' },
  ],
  run: async ({ model, options }) => (await import('../../../verbs/filter.ts')).filter(await model(), options),
};
