// kalmont lrtest

import type { LrTestOptions, LrTestResult } from '../../bootstrap/ratio.ts';
import type { Command } from '../command.ts';
import { LEVEL } from '../flags.ts';
import {
  accountLine,
  counted,
  type Flagged,
  hiding,
  NULL_FLAGS,
  nullModel,
  REPLICATES,
  RESAMPLING_FLAGS,
  withCheckpoint,
} from '../resampling.ts';
import { figure, table } from '../text.ts';

export const lrtest: Command<Flagged<LrTestOptions>, LrTestResult> = {
  usage: 'lrtest <file> [formula]',
  summary: 'a likelihood-ratio test by the bootstrap, valid for a variance of zero',
  example: 'lrtest data/nile.csv "flow ~ level" --restrict level.sd=0',
  flags: [
    ...RESAMPLING_FLAGS,
    ...NULL_FLAGS,
    REPLICATES,
    { ...LEVEL, help: 'level of the critical value (default 0.95)' },
  ],
  async run(call) {
    const [verb, model, against] = await Promise.all([
      import('../../bootstrap/ratio.ts'),
      call.model(),
      nullModel(call),
    ]);
    const options = { ...(await withCheckpoint(call.options)), against, keep: call.options.out !== undefined };
    return hiding(await verb.lrTest(model, options), 'samples');
  },
  print: ({ null: smaller, alternative, statistic, pValue, mcse, critical, nominal, ...rest }) => [
    table([
      ['', 'null', 'alternative'],
      ...Object.keys({ ...alternative.params, ...smaller.params }).map((name) => [
        name,
        smaller.params[name],
        alternative.params[name],
      ]),
      ['log-likelihood', smaller.loglik.toFixed(4), alternative.loglik.toFixed(4)],
    ]),
    [
      `statistic ${figure(statistic)}, p = ${pValue.toPrecision(3)} ± ${mcse.toPrecision(2)}; critical value ${figure(critical.value)} at level ${rest.level}`,
      `the chi-square law with ${nominal.df} df would give p = ${nominal.pValue.toPrecision(3)}`,
    ].join('\n'),
    `${counted(rest.replicates)} replicates (${rest.scheme}), each fitted by both models\n${accountLine(rest)}`,
  ],
  rows: ({ samples = [] }) => [['replicate', 'statistic'], ...samples.map((value, i) => [i + 1, value])],
};
