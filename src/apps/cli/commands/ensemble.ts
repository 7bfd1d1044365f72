// kalmont ensemble

import type { Rows } from '../../../data/csv.ts';
import type { EnsembleOptions, EnsembleResult } from '../../../methods/factors/index.ts';
import { bandRows, forecastBands, shortTable } from '../columns.ts';
import type { Command } from '../command.ts';
import { assignments, LEVEL, numeric, RUN_FLAGS, STEPS } from '../flags.ts';
import { DYNAMICS_FLAGS, SERIES_FLAGS } from '../panels.ts';

/** Each series' predictive band, with the sd of the members' point forecasts as `spread`. */
function rows(result: EnsembleResult): Rows {
  const { time, components } = forecastBands(result);
  const bands = Object.entries(components).map(([name, band]) => [name, { ...band, spread: result.spread.sd[name] }]);
  return bandRows('series', { time, components: Object.fromEntries(bands) });
}

export const ensemble: Command<EnsembleOptions, EnsembleResult> = {
  usage: 'ensemble <file> <terms>',
  summary: 'forecasts of many series, from refits to draws of their joint innovations',
  example: 'ensemble data/eu-stock-markets.csv level --rows 1:200 --factors 1 --replicates 20 --steps 5',
  flags: [
    ...SERIES_FLAGS,
    { usage: '--per <P>', help: 'take the maxima of daily rows over each week or month first' },
    { usage: '--params <a=1,b=2>', help: 'starting values, for every series', parse: assignments },
    { usage: '--fix <a=0>', help: 'hold parameters, for every series', parse: assignments },
    ...DYNAMICS_FLAGS,
    numeric('--replicates <M>', 'members of the ensemble (default 50)'),
    { ...STEPS, help: 'how many times to forecast (default 12)' },
    LEVEL,
    ...RUN_FLAGS,
  ],
  run: async ({ table, options }) =>
    (await import('../../../methods/factors/ensemble.ts')).ensemble(await table(), options),
  print: (result) => [
    `${result.replicates} members for each of ${result.series.length} series; ${result.failed} refits failed`,
    shortTable(rows(result), 12),
  ],
  rows,
};
