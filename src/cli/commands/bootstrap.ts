// kalmont bootstrap

import type { BootstrapOptions, BootstrapResult } from '../../bootstrap/bootstrap.ts';
import type { Command, Rows } from '../command.ts';
import { DERIVE, HORIZON_FLAGS, LEVEL } from '../flags.ts';
import { withFuture } from '../input.ts';
import {
  accountLine,
  counted,
  type Flagged,
  hiding,
  REPLICATES,
  RESAMPLING_FLAGS,
  withCheckpoint,
} from '../resampling.ts';
import { abridged, table } from '../text.ts';
import { bandsOf } from './forecast.ts';

function bandTables({ forecast, smooth }: BootstrapResult): string[] {
  const parts = [
    forecast && { time: forecast.time, bands: bandsOf(forecast as never) },
    smooth && { time: smooth.time, bands: smooth.components },
  ];
  return parts.flatMap((part) =>
    Object.entries(part?.bands ?? {}).map(([name, { mean, sd, lower, upper }]) => {
      const rows = (part?.time ?? []).map((label, t) => [String(label), mean[t], sd[t], lower[t], upper[t]]);
      return table([['time', name, 'sd', 'lower', 'upper'], ...abridged(rows, part === parts[0] ? 18 : 3)]);
    }),
  );
}

function* replicateRows({ samples = {}, logliks = [] }: BootstrapResult): Rows {
  const columns = Object.values(samples);
  yield ['replicate', ...Object.keys(samples), 'loglik'];
  for (let i = 0; i < logliks.length; i++) yield [i + 1, ...columns.map((values) => values[i]), logliks[i]];
}

export const bootstrap: Command<Flagged<BootstrapOptions>, BootstrapResult> = {
  usage: 'bootstrap <file> [formula]',
  summary: 'standard errors and intervals from refits to resampled series',
  example: 'bootstrap data/nile.csv "flow ~ level" --replicates 2000',
  flags: [
    ...RESAMPLING_FLAGS,
    REPLICATES,
    LEVEL,
    DERIVE,
    { ...HORIZON_FLAGS[0], help: 'also forecast so many times, allowing for the uncertainty of the parameters' },
    ...HORIZON_FLAGS.slice(1),
    { usage: '--smooth', help: 'also give the components, allowing for it too' },
  ],
  async run({ model, options }) {
    const own = await withCheckpoint(await withFuture(options));
    return hiding(
      await (await import('../../bootstrap/bootstrap.ts')).bootstrap(await model(), own),
      'samples',
      'logliks',
    );
  },
  print: (result) => [
    table([
      ['', 'estimate', 'nominal se', 'bootstrap sd', '±', 'mean', 'lower', 'upper'],
      ...Object.entries(result.bootstrap).map(([name, { estimate, sd, mcse, mean, lower, upper }]) => {
        const nominal = result.boundary.includes(name) ? 'boundary' : (result.derived?.[name]?.se ?? result.se[name]);
        return [name, estimate, nominal, sd, mcse.sd.toPrecision(2), mean, lower, upper];
      }),
    ]),
    `${counted(result.replicates)} replicates (${result.scheme}), percentile intervals at level ${result.level}\n${accountLine(result)}`,
    ...bandTables(result),
  ],
  rows: replicateRows,
};
