// kalmont smooth

import type { SmoothOptions, SmoothResult } from '../../verbs/smooth.ts';
import type { Command, Flag } from '../command.ts';
import { DERIVE, LEVEL, MODEL_FLAGS, numbers } from '../flags.ts';
import { abridged, bandRows, table } from '../text.ts';
import { SQUARE_ROOT } from './loglik.ts';

export const PROBABILITIES: Flag = {
  usage: '--probabilities <P,Q>',
  help: 'also report these quantiles',
  parse: numbers,
};

export const smooth: Command<SmoothOptions, SmoothResult> = {
  usage: 'smooth <file> [formula]',
  summary: 'the components at each time, given all the data',
  example: 'smooth data/nile.csv "flow ~ level"',
  flags: [
    ...MODEL_FLAGS,
    LEVEL,
    PROBABILITIES,
    { ...DERIVE, help: 'also report expressions in components, states and parameters' },
    SQUARE_ROOT,
  ],
  run: async ({ model, options }) => (await import('../../verbs/smooth.ts')).smooth(await model(), options),
  print({ time, components }) {
    const bands = Object.entries(components);
    const rows = time.map((label, t) => [String(label), ...bands.flatMap(([, { mean, sd }]) => [mean[t], sd[t]])]);
    return [table([['time', ...bands.flatMap(([name]) => [name, 'sd'])], ...abridged(rows)])];
  },
  rows: ({ time, components }) => bandRows('component', time, components),
};
