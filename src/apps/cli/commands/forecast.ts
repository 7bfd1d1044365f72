// kalmont forecast

import type { ForecastOptions, ForecastResult } from '../../../verbs/forecast.ts';
import { forecastRows, forecastTables } from '../columns.ts';
import type { Command } from '../command.ts';
import { FUTURE, LEVEL, MODEL_FLAGS, numeric, PROBABILITIES, STEPS } from '../flags.ts';

export const forecast: Command<ForecastOptions, ForecastResult> = {
  usage: 'forecast <file> [formula]',
  summary: 'the series in the times that follow, with intervals',
  example: 'forecast data/air-passengers.csv "log(passengers_thousands) ~ arima(0,1,1, 0,1,1, 12)" --steps 12',
  flags: [
    ...MODEL_FLAGS,
    { ...STEPS, help: 'how many times to forecast (default 12)' },
    FUTURE,
    LEVEL,
    PROBABILITIES,
    numeric('--tail <P>', 'probability of a loss beyond the value at risk (default 0.05)'),
  ],
  run: async ({ model, options }) => (await import('../../../verbs/forecast.ts')).forecast(await model(), options),
  print: forecastTables,
  rows: forecastRows,
};
