// kalmont seasonal-adjustment

import type { SeasonalAdjustmentOptions, SeasonalAdjustmentResult } from '../../methods/seasonal-adjustment/index.ts';
import {
  type Columns,
  estimateBlocks,
  meansOf,
  numeric,
  SEARCH_FLAGS,
  STEPS,
  wideRows,
  wideTable,
} from '../applied.ts';
import type { Command } from '../command.ts';
import { LEVEL, ROWS } from '../flags.ts';

function columnsOf({ adjusted, components, irregular }: SeasonalAdjustmentResult): Columns {
  const { trend, seasonal, effects } = meansOf(components);
  return { adjusted, trend, seasonal, ...(effects && { effects }), irregular };
}

export const seasonalAdjustment: Command<SeasonalAdjustmentOptions, SeasonalAdjustmentResult> = {
  usage: 'seasonal-adjustment <file> <series>',
  summary: 'Bayesian seasonal adjustment by minimum ABIC',
  example: 'seasonal-adjustment data/labor-force-monthly-1972-1977.csv value --period 12 --steps 12',
  flags: [
    numeric('--period <L>', 'the number of seasons'),
    numeric('--order <K>', "the trend's order of differencing (default 2)"),
    numeric('--seasonal-order <M>', "the seasonal's order of differencing (default 1)"),
    numeric('--trend-weight <S>', "the weight of the trend's smoothness against the seasonal's (default 1)"),
    numeric('--sum-weight <Z>', "the weight of the seasonal's sum over a period (default 1 / sqrt(L))"),
    { usage: '--effects <TERMS>', help: 'further terms to take out, such as trading days' },
    ...SEARCH_FLAGS,
    STEPS,
    LEVEL,
    ROWS,
  ],
  async run({ table, args: [, series], options }) {
    const library = await import('../../methods/seasonal-adjustment/index.ts');
    return library.seasonalAdjustment(await table(), { ...options, series });
  },
  print: (result) => [
    ...estimateBlocks(result, `ABIC ${result.abic.toFixed(2)}`),
    wideTable(result.time, columnsOf(result)),
  ],
  rows: (result) => wideRows(result.time, columnsOf(result)),
};
