// kalmont interpolate

import type { InterpolateOptions, InterpolateResult } from '../../../methods/em/index.ts';
import { type Column, columnsOf, headingsOf, rowsOf, timeTable } from '../columns.ts';
import type { Command } from '../command.ts';
import { GAUSSIAN_FLAGS, LEVEL, numeric } from '../flags.ts';

const KINDS = ['series', 'signal'] as const;

/** The columns of a series or its signal, on the model's scale and then on the original one. */
function bothScales(result: InterpolateResult, kind: (typeof KINDS)[number], name: string): Column[] {
  const original = columnsOf(result.original?.[kind][name] ?? {});
  return [
    ...columnsOf(result[kind][name]),
    ...original.map(([key, values]): Column => [`original${key[0].toUpperCase()}${key.slice(1)}`, values]),
  ];
}

export const interpolate: Command<InterpolateOptions, InterpolateResult> = {
  usage: 'interpolate <file> [formula]',
  summary: 'the series with their gaps filled in, and their signals',
  example: 'interpolate data/physician-expenditures.csv "[log(ssa), log(hcfa)] ~ common(level + slope)" --power 0',
  flags: [
    ...GAUSSIAN_FLAGS,
    LEVEL,
    numeric('--power <P>', 'map the bands back from this power of the series, or 0 for logs'),
  ],
  run: async ({ model, options }) => (await import('../../../methods/em/index.ts')).interpolate(await model(), options),
  print: (result) =>
    Object.keys(result.series).map((name) => timeTable(result.time, bothScales(result, 'series', name), 5, name)),
  *rows(result) {
    const names = Object.keys(result.series);
    yield ['time', 'kind', 'series', ...headingsOf(bothScales(result, 'series', names[0]))];
    for (const kind of KINDS)
      for (const name of names) yield* rowsOf(result.time, bothScales(result, kind, name), kind, name);
  },
};
