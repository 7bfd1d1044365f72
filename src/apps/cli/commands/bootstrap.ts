// kalmont bootstrap

import type { Rows } from '../../../data/csv.ts';
import type { BootstrapOptions, BootstrapResult } from '../../../evaluate/bootstrap/bootstrap.ts';
import { bandTables, forecastTables } from '../columns.ts';
import type { Command } from '../command.ts';
import { DERIVE, FUTURE, LEVEL, MODEL_FLAGS, STEPS } from '../flags.ts';
import { accountLine, hiding, REPLICATES, RESAMPLING_FLAGS } from '../resampling.ts';
import { counted, errorOf, table } from '../text.ts';

function* replicateRows({ samples = {}, logliks = [] }: BootstrapResult): Rows {
  const columns = Object.values(samples);
  yield ['replicate', ...Object.keys(samples), 'loglik'];
  for (let i = 0; i < logliks.length; i++) yield [i + 1, ...columns.map((values) => values[i]), logliks[i]];
}

export const bootstrap: Command<BootstrapOptions, BootstrapResult> = {
  usage: 'bootstrap <file> [formula]',
  summary: 'standard errors and intervals from refits to resampled series',
  example: 'bootstrap data/nile.csv "flow ~ level" --replicates 2000',
  flags: [
    ...MODEL_FLAGS,
    ...RESAMPLING_FLAGS,
    REPLICATES,
    LEVEL,
    DERIVE,
    { ...STEPS, help: 'also forecast so many times, allowing for the uncertainty of the parameters' },
    FUTURE,
    { usage: '--smooth', help: 'also give the components, allowing for it too' },
  ],
  async run({ model, options }) {
    const library = await import('../../../evaluate/bootstrap/bootstrap.ts');
    return hiding(await library.bootstrap(await model(), options), 'samples', 'logliks');
  },
  print: (result) => [
    table([
      ['', 'estimate', 'nominal se', 'bootstrap sd', '±', 'mean', 'lower', 'upper'],
      ...Object.entries(result.bootstrap).map(([name, { estimate, sd, mcse, mean, lower, upper }]) => {
        const nominal = result.derived?.[name]?.se ?? errorOf(result, name);
        return [name, estimate, nominal, sd, mcse.sd.toPrecision(2), mean, lower, upper];
      }),
    ]),
    `${counted(result.replicates)} replicates (${result.scheme}), percentile intervals at level ${result.level}\n${accountLine(result)}`,
    ...forecastTables(result.forecast),
    ...(result.smooth ? bandTables(result.smooth, 3) : []),
  ],
  rows: replicateRows,
};
