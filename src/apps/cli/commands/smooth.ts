// kalmont smooth

import type { SmoothOptions, SmoothResult } from '../../../verbs/smooth.ts';
import { bandRows, componentsTable } from '../columns.ts';
import type { Command } from '../command.ts';
import { DERIVE, LEVEL, MODEL_FLAGS, PROBABILITIES, SQUARE_ROOT } from '../flags.ts';

export const smooth: Command<SmoothOptions, SmoothResult> = {
  usage: 'smooth <file> [formula]',
  summary: 'the components at each time, given all the data',
  example: 'smooth data/nile.csv "flow ~ level"',
  flags: [
    ...MODEL_FLAGS,
    LEVEL,
    PROBABILITIES,
    { ...DERIVE, help: 'unless Gaussian: also report expressions in components, states and parameters' },
    SQUARE_ROOT,
  ],
  run: async ({ model, options }) => (await import('../../../verbs/smooth.ts')).smooth(await model(), options),
  print: (result) => [componentsTable(result)],
  rows: (result) => bandRows('component', result),
};
