// kalmont ensemble

import type { EnsembleOptions, EnsembleResult } from '../../methods/factors/index.ts';
import type { Command } from '../command.ts';
import { assignments, LEVEL, number, RUN_FLAGS } from '../flags.ts';
import { DYNAMICS_FLAGS, SERIES_FLAGS } from '../panels.ts';
import { abridged, table } from '../text.ts';

const HEADER = ['time', 'series', 'mean', 'sd', 'lower', 'upper', 'spread'];

const rowsOf = ({ series, time, mean, sd, lower, upper, spread }: EnsembleResult): (string | number | null)[][] =>
  series.flatMap((name) =>
    time.map((label, h) => [
      String(label),
      name,
      ...[mean, sd, lower, upper, spread.sd].map((values) => values[name][h]),
    ]),
  );

export const ensemble: Command<Omit<EnsembleOptions, 'terms'>, EnsembleResult> = {
  usage: 'ensemble <file> <terms>',
  summary: 'forecasts of many series, from refits to draws of their joint innovations',
  example: 'ensemble data/eu-stock-markets.csv level --rows 1:200 --factors 1 --replicates 20 --steps 5',
  flags: [
    ...SERIES_FLAGS,
    { usage: '--per <P>', help: 'take the maxima of daily rows over each week or month first' },
    { usage: '--params <a=1,b=2>', help: 'starting values, for every series', parse: assignments },
    { usage: '--fix <a=0>', help: 'hold parameters, for every series', parse: assignments },
    ...DYNAMICS_FLAGS,
    { usage: '--replicates <M>', help: 'members of the ensemble (default 50)', parse: number },
    { usage: '--steps <H>', help: 'how many times to forecast (default 12)', parse: number },
    LEVEL,
    ...RUN_FLAGS,
  ],
  run: async (call) =>
    (await import('../../methods/factors/ensemble.ts')).ensemble(await call.table(), {
      ...call.options,
      terms: call.args[1],
    }),
  print: (result) => [
    `${result.replicates} members for each of ${result.series.length} series; ${result.failed} refits failed`,
    table([HEADER, ...abridged(rowsOf(result), 12)]),
  ],
  rows: (result) => [HEADER, ...rowsOf(result)],
};
