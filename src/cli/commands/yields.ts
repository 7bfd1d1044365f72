// kalmont yields

import type { YieldsOptions, YieldsResult } from '../../methods/yields/index.ts';
import { estimateBlocks, forecastTable, meansOf, numeric, SEARCH_FLAGS, STEPS, wideTable } from '../applied.ts';
import type { Command } from '../command.ts';
import { LEVEL, list, numbers, ROWS } from '../flags.ts';
import { bandRows } from '../text.ts';

export const yields: Command<YieldsOptions, YieldsResult> = {
  usage: 'yields <file> <series>',
  summary: 'an affine term structure model: Vasicek or Cox-Ingersoll-Ross factors',
  example: 'yields data/us-macro-quarterly.csv tbill_rate --maturities 0.25 --percent --fix lambda=0',
  flags: [
    { usage: '--factors <a,b>', help: 'vasicek (default) or cir, for each factor', parse: list },
    { usage: '--correlated', help: "let the Vasicek factors' shocks be correlated" },
    { usage: '--maturities <a,b>', help: 'in years (default: from names that end like 3m or 10y)', parse: numbers },
    numeric('--frequency <N>', 'rows in a year (default: from monthly or quarterly dates)'),
    { usage: '--percent', help: 'the yields are in per cent' },
    ...SEARCH_FLAGS,
    STEPS,
    LEVEL,
    ROWS,
  ],
  async run({ table, args: [, series], options }) {
    const library = await import('../../methods/yields/index.ts');
    return library.yields(await table(), { ...options, series });
  },
  print: (result) => [
    ...estimateBlocks(result, `AIC ${result.aic.toFixed(2)}`),
    wideTable(result.time, meansOf(result.filtered)),
    ...(result.forecast ? [forecastTable(result.forecast)] : []),
  ],
  rows: ({ time, filtered }) => bandRows('component', time, filtered),
};
