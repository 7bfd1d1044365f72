// kalmont markov

import type { MarkovOptions, MarkovResult } from '../../methods/markov/index.ts';
import { type Columns, estimateBlocks, numeric, SEARCH_FLAGS, STEPS, wideRows, wideTable } from '../applied.ts';
import { type Command, named } from '../command.ts';
import { MODEL_FLAGS } from '../flags.ts';

const byRegime = (stem: string, probabilities: readonly number[][]): Columns =>
  Object.fromEntries(probabilities.map((values, i) => [`${stem}[${i + 1}]`, values]));

const columnsOf = ({ filtered, smoothed }: MarkovResult): Columns => ({
  ...byRegime('filtered', filtered),
  ...byRegime('smoothed', smoothed),
});

export const markov: Command<MarkovOptions, MarkovResult> = {
  usage: 'markov <file> <series>',
  summary: 'a hidden Markov model: its regimes, and their probabilities at each time',
  example: 'markov data/nile.csv flow --regimes 2 --steps 3',
  flags: [
    numeric('--regimes <K>', 'the number of regimes (default 2)'),
    ...named(MODEL_FLAGS, 'family', 'trials', 'rows', 'seed'),
    ...SEARCH_FLAGS,
    STEPS,
  ],
  async run({ table, args: [, series], options }) {
    const library = await import('../../methods/markov/index.ts');
    return library.markov(await table(), { ...options, series });
  },
  print(result) {
    const blocks = [
      ...estimateBlocks(result, `AIC ${result.aic.toFixed(2)}`),
      wideTable(result.time, columnsOf(result)),
    ];
    if (!result.forecast) return blocks;
    const { time, mean, sd, probabilities } = result.forecast;
    return [...blocks, wideTable(time, { forecast: mean, sd, ...byRegime('regime', probabilities) }, 12)];
  },
  rows: (result) => wideRows(result.time, columnsOf(result)),
};
