// The check of options' names, and the reading of those that many calls share.

import { InputError, probability, unknownName, wholeNumber } from './errors.ts';
import signatures from './signatures.json';

/** The options of all calls, from the digest of the table of operations. An error lists the first few. */
const OPTION_NAMES = [
  ...new Set(Object.values(signatures).flatMap((line) => line.split(';')[1].match(/(?<= )\w+/g) ?? [])),
  'signal',
  'onProgress',
];

export const isRecord = (value: unknown): boolean =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** One object may serve several calls, so a call refuses only a name that none of them has. */
export function checkOptions(options: unknown): void {
  if (!isRecord(options)) {
    throw new InputError(`The options must be an object, such as { seed: 7 }, not ${JSON.stringify(options)}.`);
  }
  const unknown = Object.keys(options as object).find((name) => !OPTION_NAMES.includes(name));
  if (unknown !== undefined) throw unknownName('option', unknown, OPTION_NAMES);
}

/** The coverage of every `lower` and `upper`. */
export const levelOf = ({ level = 0.95 }: { readonly level?: number }): number => probability('The level', level);

/** The probabilities of `lower` and `upper`, then those of `quantiles`. */
export function probabilitiesOf(options: {
  readonly level?: number;
  readonly probabilities?: readonly number[];
}): number[] {
  const level = levelOf(options);
  const others = [options.probabilities ?? []].flat().map((p) => probability('A probability', p));
  return [(1 - level) / 2, (1 + level) / 2, ...others];
}

/** The horizon of a method that keeps a matrix for each step. With no default, 0 stands for no forecast. */
export const stepsOf = (options: { readonly steps?: number } | undefined, usual = 0): number =>
  wholeNumber('The number of steps', options?.steps ?? usual, Math.min(usual, 1), 100_000);
