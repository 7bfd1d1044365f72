// kalmont lr-test

import type { LrTestOptions, LrTestResult } from '../../../evaluate/bootstrap/ratio.ts';
import type { Command } from '../command.ts';
import { GAUSSIAN_FLAGS, LEVEL, RUN_FLAGS } from '../flags.ts';
import {
  accountLine,
  hiding,
  NULL_FLAGS,
  REPLICATES,
  RESAMPLING_FLAGS,
  type WithFormula,
  withNull,
} from '../resampling.ts';
import { counted, figure, table } from '../text.ts';

export const lrTest: Command<WithFormula<LrTestOptions>, LrTestResult> = {
  usage: 'lr-test <file> [formula]',
  summary: 'a likelihood-ratio test by the bootstrap, valid for a variance of zero',
  example: 'lr-test data/nile.csv "flow ~ level" --restrict level.sd=0',
  flags: [
    ...GAUSSIAN_FLAGS,
    ...RUN_FLAGS,
    ...RESAMPLING_FLAGS,
    ...NULL_FLAGS,
    { ...REPLICATES, help: 'bootstrap replications (default 1000)' },
    { ...LEVEL, help: 'level of the critical value (default 0.95)' },
  ],
  async run(call) {
    const [verb, model] = await Promise.all([import('../../../evaluate/bootstrap/ratio.ts'), call.model()]);
    return hiding(await verb.lrTest(model, await withNull<LrTestOptions>(call)), 'samples');
  },
  print: ({ null: smaller, alternative, statistic, p, mcse, critical, nominal, ...rest }) => [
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
      `statistic ${figure(statistic)}, p = ${p.toPrecision(3)} ± ${mcse.toPrecision(2)}; critical value ${figure(critical.value)} at level ${rest.level}`,
      `the chi-square law with ${nominal.df} df would give p = ${nominal.p.toPrecision(3)}`,
    ].join('\n'),
    `${counted(rest.replicates)} replicates (${rest.scheme}), each fitted by both models\n${accountLine(rest)}`,
  ],
  rows: ({ samples = [] }) => [['replicate', 'statistic'], ...samples.map((value, i) => [i + 1, value])],
};
