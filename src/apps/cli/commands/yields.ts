// kalmont yields

import type { YieldsOptions, YieldsResult } from '../../../methods/yields/index.ts';
import { bandRows, forecastBands, forecastTables, meansOf, timeTable } from '../columns.ts';
import type { Command } from '../command.ts';
import { LEVEL, list, numbers, numeric, ROWS, SEARCH_FLAGS, STEPS } from '../flags.ts';
import { fittedBlocks } from '../text.ts';

export const yields: Command<YieldsOptions, YieldsResult> = {
  usage: 'yields <file> <series>',
  summary: 'an affine term structure model: Vasicek or Cox-Ingersoll-Ross factors',
  example: 'yields data/us-macro-quarterly.csv tbill_rate --maturities 0.25 --percent --fix lambda=0',
  flags: [
    numeric('--factors <R>', 'number of factors (default 1)'),
    { usage: '--process <a,b>', help: 'vasicek (default) or cir, for all factors or for each', parse: list },
    { usage: '--correlated', help: "let the Vasicek factors' shocks be correlated" },
    { usage: '--maturities <a,b>', help: 'in years (default: from names that end like 3m or 10y)', parse: numbers },
    numeric('--period <N>', 'rows in a year (default: from monthly or quarterly dates)'),
    { usage: '--percent', help: 'the yields are in per cent' },
    ...SEARCH_FLAGS,
    STEPS,
    LEVEL,
    ROWS,
  ],
  run: async ({ table, options }) => (await import('../../../methods/yields/index.ts')).yields(await table(), options),
  print: (result) => [
    ...fittedBlocks(result),
    timeTable(result.time, meansOf(result.components)),
    ...forecastTables(result.forecast),
  ],
  rows: (result) => bandRows('series', result, result.forecast && forecastBands(result.forecast)),
};
