// kalmont smooth

import type { SmoothOptions, SmoothResult } from '../../verbs/smooth.ts';
import type { Command } from '../command.ts';
import { LEVEL, MODEL_FLAGS } from '../flags.ts';
import { abridged, bandRows, table } from '../text.ts';

export const smooth: Command<SmoothOptions, SmoothResult> = {
  usage: 'smooth <file> [formula]',
  summary: 'the components at each time, given all the data',
  example: 'smooth data/nile.csv "flow ~ level"',
  flags: [...MODEL_FLAGS, LEVEL],
  run: async ({ model, options }) => (await import('../../verbs/smooth.ts')).smooth(await model(), options),
  print({ time, components }) {
    const bands = Object.entries(components);
    const rows = time.map((label, t) => [String(label), ...bands.flatMap(([, { mean, sd }]) => [mean[t], sd[t]])]);
    return [table([['time', ...bands.flatMap(([name]) => [name, 'sd'])], ...abridged(rows)])];
  },
  rows: ({ time, components }) => bandRows('component', time, components),
};
