// kalmont extract

import type { ExtractOptions, ExtractResult } from '../../../methods/extraction/extract.ts';
import { bandRows } from '../columns.ts';
import { type Command, named } from '../command.ts';
import { definitions, LEVEL, MODEL_FLAGS, numeric, SEARCH_FLAGS } from '../flags.ts';
import { fit } from './fit.ts';

const sums = (text: string): ExtractOptions['sums'] =>
  Object.fromEntries(
    Object.entries(definitions(text)).map(([name, terms]) => [name, terms.split('+').map((term) => term.trim())]),
  );

export const extract: Command<ExtractOptions, ExtractResult> = {
  usage: 'extract <file> [formula]',
  summary: 'signal extraction and seasonal adjustment: moments, EM, the fit and the components',
  example:
    'extract data/uk-gas.csv "log(consumption_million_therms) ~ trend(2) + wave(4, name=year) + wave(2, name=half)" --sums seasonal=year+half',
  flags: [
    ...named(MODEL_FLAGS, 'model', 'rows'),
    ...SEARCH_FLAGS,
    { usage: '--sums <s=a+b>', help: 'also report these sums of components', parse: sums },
    numeric('--iterations <N>', 'plain steps of EM before the accelerated ones (default 10)'),
    LEVEL,
  ],
  run: async ({ model, options }) =>
    (await import('../../../methods/extraction/extract.ts')).extract(await model(), options),
  print: (result) => [
    ...fit.print(result),
    ...(result.divergence === undefined ? [] : [`divergence ${result.divergence.toFixed(3)}`]),
    `--out and --json have the components ${Object.keys(result.components).join(', ')}`,
  ],
  rows: (result) => bandRows('component', result),
};
