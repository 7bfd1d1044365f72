// kalmont interpolate

import type { InterpolateOptions, InterpolateResult } from '../../verbs/interpolate.ts';
import { EXACT_FLAGS } from '../applied.ts';
import type { Command } from '../command.ts';
import { LEVEL, number } from '../flags.ts';
import { abridged, table } from '../text.ts';

const KINDS = ['series', 'signal'] as const;

/** The columns of a series or its signal, on the model's scale and then on the original one. */
function columnsOf(
  result: InterpolateResult,
  kind: (typeof KINDS)[number],
  name: string,
): [string, (number | null)[]][] {
  const original = Object.entries(result.original?.[kind][name] ?? {});
  return [
    ...Object.entries(result[kind][name]),
    ...original.map(([key, values]) => [`original ${key}`, values]),
  ] as never;
}

export const interpolate: Command<InterpolateOptions, InterpolateResult> = {
  usage: 'interpolate <file> [formula]',
  summary: 'the series with their gaps filled in, and their signals',
  example: 'interpolate data/physician-expenditures.csv "[log(ssa), log(hcfa)] ~ common(level + slope)" --power 0',
  flags: [
    ...EXACT_FLAGS,
    LEVEL,
    { usage: '--power <P>', help: 'map the bands back from this power of the series, or 0 for logs', parse: number },
  ],
  run: async ({ model, options }) => (await import('../../verbs/interpolate.ts')).interpolate(await model(), options),
  print: (result) =>
    Object.keys(result.series).map((name) => {
      const columns = columnsOf(result, 'series', name);
      const rows = result.time.map((label, t) => [String(label), ...columns.map(([, values]) => values[t])]);
      return table([[name, ...columns.map(([key]) => key)], ...abridged(rows)]);
    }),
  *rows(result) {
    const names = Object.keys(result.series);
    yield ['time', 'kind', 'series', ...columnsOf(result, 'series', names[0]).map(([key]) => key)];
    for (const kind of KINDS) {
      for (const name of names) {
        const columns = columnsOf(result, kind, name);
        for (const [t, label] of result.time.entries()) yield [label, kind, name, ...columns.map(([, x]) => x[t])];
      }
    }
  },
};
