// kalmont markov

import type { MarkovOptions, MarkovResult } from '../../../methods/markov/index.ts';
import { type Column, forecastTables, rowsWithForecast, timeTable, wideRows } from '../columns.ts';
import { type Command, named } from '../command.ts';
import { LEVEL, MODEL_FLAGS, numeric, SEARCH_FLAGS, STEPS } from '../flags.ts';
import { fittedBlocks } from '../text.ts';

const byRegime = (stem: string, probabilities: readonly number[][]): Column[] =>
  probabilities.map((values, i) => [`${stem}[${i + 1}]`, values]);

const regimesOf = (filtered: readonly number[][], smoothed: readonly number[][]): Column[] => [
  ...byRegime('filtered', filtered),
  ...byRegime('smoothed', smoothed),
];

export const markov: Command<MarkovOptions, MarkovResult> = {
  usage: 'markov <file> <series>',
  summary: 'a hidden Markov model: its regimes, and their probabilities at each time',
  example: 'markov data/nile.csv flow --regimes 2 --steps 3',
  flags: [
    numeric('--regimes <K>', 'the number of regimes (default 2)'),
    ...named(MODEL_FLAGS, 'family', 'trials', 'rows', 'seed'),
    ...SEARCH_FLAGS,
    STEPS,
    { ...LEVEL, needs: 'steps' },
  ],
  run: async ({ table, options }) => (await import('../../../methods/markov/index.ts')).markov(await table(), options),
  print({ time, filtered, smoothed, forecast, ...fitted }) {
    const ahead = forecast ? [timeTable(forecast.time, byRegime('regime', forecast.probabilities))] : [];
    return [
      ...fittedBlocks(fitted),
      timeTable(time, regimesOf(filtered, smoothed)),
      ...forecastTables(forecast),
      ...ahead,
    ];
  },
  rows({ time, filtered, smoothed, forecast }) {
    const past = regimesOf(filtered, smoothed);
    if (!forecast) return wideRows(time, past);
    // Beyond the last row, the data so far are all the data.
    return rowsWithForecast(time, past, regimesOf(forecast.probabilities, forecast.probabilities), forecast);
  },
};
