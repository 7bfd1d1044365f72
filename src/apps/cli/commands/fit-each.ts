// kalmont fit-each

import type { FitEachOptions, FitEachResult } from '../../../evaluate/bootstrap/each.ts';
import type { Command } from '../command.ts';
import { MODEL_FLAGS, names } from '../flags.ts';
import { abridged, table } from '../text.ts';

const namesIn = ({ fits }: FitEachResult): string[] => Object.keys(Object.values(fits)[0].params);

export const fitEach: Command<FitEachOptions, FitEachResult> = {
  usage: 'fit-each <file> [formula]',
  summary: 'one model, fitted to each of many columns',
  example: 'fit-each data/west-german-invest-income-consumption.csv "log(each) ~ level + slope"',
  flags: [
    ...MODEL_FLAGS,
    { usage: '--series <a,b>', help: 'the columns for which "each" stands (default all)', parse: names },
  ],
  run: async ({ description, table, options }) =>
    (await import('../../../evaluate/bootstrap/each.ts')).fitEach(await description(), await table(), options),
  print: (result) => [
    table([
      ['', ...namesIn(result), 'log-likelihood'],
      ...abridged(
        Object.entries(result.fits).map(([name, { params, loglik, converged }]) => [
          name,
          ...Object.values(params),
          converged ? loglik.toFixed(4) : 'not converged',
        ]),
        15,
      ),
    ]),
    ...Object.entries(result.errors)
      .slice(0, 10)
      .map(([name, message]) => `${name}: ${message}`),
  ],
  rows: (result) => [
    ['series', ...namesIn(result).flatMap((name) => [name, `se(${name})`]), 'loglik', 'converged', 'error'],
    ...Object.entries(result.fits).map(([series, { params, se, loglik, converged }]) => {
      return [series, ...Object.keys(params).flatMap((name) => [params[name], se[name]]), loglik, converged, null];
    }),
    ...Object.entries(result.errors).map(([series, message]) => [
      series,
      ...namesIn(result).flatMap(() => [null, null]),
      null,
      false,
      message,
    ]),
  ],
};
