// What the commands that resample share: their flags, their null hypothesis, and the account of their refits.

import type { Account } from '../../estimate/refit/refits.ts';
import type { Call, Flag } from './command.ts';
import { assignments, numeric } from './flags.ts';
import { counted } from './text.ts';

export const RESAMPLING_FLAGS: readonly Flag[] = [
  { usage: '--scheme <S>', help: 'innovations (default), parametric or wild' },
  numeric('--hold <K>', 'innovations held in place after the diffuse ones (default 0)'),
  { usage: '--gaps <G>', help: 'kept (default), or random to draw them afresh' },
  { usage: '--checkpoint <FILE>', help: 'keep progress in a file, and resume from it' },
];

export const REPLICATES = numeric('--replicates <N>', 'bootstrap replications (default 1000; 200 unless Gaussian)');

export const NULL_FLAGS: readonly Flag[] = [
  { usage: '--restrict <a=0>', help: 'the null hypothesis, as values of parameters', parse: assignments },
  { usage: '--against <FORMULA>', help: 'the null hypothesis, as a smaller model' },
];

/** The library's options, with the formula that `--against` gives in place of a model. */
export type WithFormula<Options> = Omit<Options, 'against'> & { readonly against?: string; readonly rows?: string };

/** Those options, with the model of that formula. */
export async function withNull<Options>({ options, table }: Call<WithFormula<Options>>): Promise<Options> {
  const { against, rows } = options;
  const { model } = await import('../../model/model.ts');
  return {
    ...options,
    against: against === undefined ? undefined : model(against, await table(), { rows }),
  } as Options;
}

/** The result, with the replicates that were kept for `--out` hidden from `--json`. */
export function hiding<Result extends object>(result: Result, ...keys: (keyof Result)[]): Result {
  for (const key of keys) if (key in result) Object.defineProperty(result, key, { enumerable: false });
  return result;
}

export function accountLine({ failed, refitted, onBoundary, checked, disagreed }: Account): string {
  const check = checked > 0 ? `; ${counted(checked)} checked in f64, of which ${counted(disagreed)} differed` : '';
  return `${counted(onBoundary)} on a boundary, ${counted(refitted)} refitted in f64, ${counted(failed)} failed${check}`;
}
