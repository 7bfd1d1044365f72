// kalmont loglik

import type { LoglikOptions, LoglikResult } from '../../../verbs/loglik.ts';
import type { Command } from '../command.ts';
import { MODEL_FLAGS, SQUARE_ROOT } from '../flags.ts';
import { likelihoodLine } from '../text.ts';

export const loglik: Command<LoglikOptions, LoglikResult> = {
  usage: 'loglik <file> [formula]',
  summary: 'the log-likelihood, with its Monte Carlo error',
  example: 'loglik data/nile.csv "flow ~ level" --params level.sd=38,noise.sd=123',
  flags: [...MODEL_FLAGS, SQUARE_ROOT],
  run: async ({ model, options }) => (await import('../../../verbs/loglik.ts')).loglik(await model(), options),
  print: (result) => [likelihoodLine(result)],
  rows: ({ loglik, mcse, draws, ess, paretoK }) => [
    ['loglik', 'mcse', 'draws', 'ess', 'paretoK'],
    [loglik, mcse, draws, ess, paretoK],
  ],
};
