// kalmont fit

import type { ModelRunOptions } from '../../verbs/estimate.ts';
import type { FitResult } from '../../verbs/fit.ts';
import type { Command } from '../command.ts';
import { MODEL_FLAGS } from '../flags.ts';
import { likelihoodLine, table } from '../text.ts';

function estimates({ params, se, coefficients }: FitResult): [string, number, number | null][] {
  return [
    ...Object.entries(params).map(([name, value]): [string, number, number | null] => [name, value, se[name]]),
    ...Object.entries(coefficients).map(([name, one]): [string, number, number] => [name, one.estimate, one.se]),
  ];
}

export const fit: Command<ModelRunOptions, FitResult> = {
  usage: 'fit <file> [formula]',
  summary: 'maximum likelihood estimates and standard errors',
  example: 'fit data/eu-stock-markets.csv "returns(dax) ~ sv(leverage)"',
  flags: MODEL_FLAGS,
  run: async ({ model, options }) => (await import('../../verbs/fit.ts')).fit(await model(), options),
  print: (result) => [
    table([
      ['', 'estimate', 'se'],
      ...estimates(result).map(([name, value, se]) => [name, value, result.boundary.includes(name) ? 'boundary' : se]),
    ]),
    `${likelihoodLine(result)}\nAIC ${result.aic.toFixed(2)}, BIC ${result.bic.toFixed(2)}`,
  ],
  rows: (result) => [['name', 'estimate', 'se'], ...estimates(result)],
};
