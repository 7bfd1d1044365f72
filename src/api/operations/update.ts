// A filter that goes on from its saved state.

import type { Band } from '../../call/bands.ts';
import type { UpdateResult } from '../../verbs/update/update.ts';
import { type Bands, bandRows, componentsTable, forecastBands, forecastTables } from '../columns.ts';
import { operation } from '../operation.ts';
import { derive, future, level, number, probabilities, seed, steps, toggle } from '../options.ts';
import { likelihoodLine } from '../text.ts';

/** The forecast, under names that no component has. */
function aheadOf({ forecast }: UpdateResult): Bands | undefined {
  if (!forecast) return undefined;
  const { time, components } = forecastBands(forecast);
  const bands = Object.entries<Band>(components).map(([name, band]) => [`forecast of ${name}`, band]);
  return { time, components: Object.fromEntries(bands) };
}

export const update = operation({
  name: 'update',
  takes: 'formula and table',
  state: 'moves',
  summary: 'move a saved filter on by new rows, and forecast the next',
  example: 'update examples/nile-1965.json data/nile.csv --rows 96: --dry-run',
  options: {
    steps: { ...steps, help: 'how many times to forecast (default 1)' },
    future,
    level,
    probabilities,
    derive: { ...derive, help: 'unless Gaussian: also report expressions in components, states and parameters' },
    draws: number('N', 'number of simulated paths'),
    seed,
    dryRun: toggle('leave the state as it is'),
  },
  load: async () => (await import('../verbs.ts')).update,
  print: (result) => [
    result.time.length > 0 ? componentsTable(result) : 'The new rows have no observation.',
    ...(result.loglik === null
      ? []
      : [`${likelihoodLine({ loglik: result.loglik, mcse: result.mcse })}, of all rows so far`]),
    ...forecastTables(result.forecast),
  ],
  rows: (result) => bandRows('component', result, aheadOf(result)),
});
