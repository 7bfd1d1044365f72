// kalmont seasonal-adjustment

import type {
  SeasonalAdjustmentOptions,
  SeasonalAdjustmentResult,
} from '../../../methods/seasonal-adjustment/index.ts';
import { type Bands, type Column, forecastTables, meansOf, rowsWithForecast, timeTable, wideRows } from '../columns.ts';
import type { Command } from '../command.ts';
import { LEVEL, numeric, ROWS, SEARCH_FLAGS, STEPS } from '../flags.ts';
import { fittedBlocks } from '../text.ts';

/** A forecast has the components alone. */
function partsOf({ components, adjusted = [], irregular = [] }: Bands & Partial<SeasonalAdjustmentResult>): Column[] {
  const { trend, seasonal, effects } = components;
  return [
    ['adjusted', adjusted],
    ...meansOf({ trend, seasonal, ...(effects && { effects }) }),
    ['irregular', irregular],
  ];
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
    { usage: '--trend-mean <X>', help: "the trend's prior mean: a column, an expression or a number" },
    { usage: '--seasonal-mean <X>', help: "the seasonal's prior mean, likewise" },
    { usage: '--effects <TERMS>', help: 'further terms to take out, such as trading days' },
    ...SEARCH_FLAGS,
    STEPS,
    LEVEL,
    ROWS,
  ],
  run: async ({ table, options }) =>
    (await import('../../../methods/seasonal-adjustment/index.ts')).seasonalAdjustment(await table(), options),
  print: (result) => [
    ...fittedBlocks(result),
    timeTable(result.time, partsOf(result)),
    ...forecastTables(result.forecast),
  ],
  rows({ forecast, ...result }) {
    const { time } = result;
    const past = partsOf(result);
    return forecast ? rowsWithForecast(time, past, partsOf(forecast), forecast) : wideRows(time, past);
  },
};
