// Numbers as a sentence has them.

import { percent } from './figure.ts';

export type Maybe = number | null | undefined;

export const listed = (items: readonly string[]): string => new Intl.ListFormat('en-GB').format(items);

export const share = (value: number): string => `${Number((100 * value).toPrecision(2))}%`;

export const chance = (p: number): string => (p < 0.001 ? 'p < 0.001' : `p = ${p.toPrecision(2)}`);

/** To the second digit of `spread`, or without one to four digits. */
export function rounded(value: number, spread = 0): string {
  if (value === 0) return '0';
  const size = Math.floor(Math.log10(Math.abs(value)));
  const digits = spread > 0 ? size - Math.floor(Math.log10(spread)) + 2 : 4;
  const notation = size < -5 || size > 14 ? 'scientific' : 'standard';
  const kept = Math.min(Math.max(digits, 1), 12);
  return value.toLocaleString('en', { minimumSignificantDigits: kept, maximumSignificantDigits: kept, notation });
}

/** Such as `798 (95% interval 517 to 1,080)`. */
export function withInterval(centre: Maybe, lower: Maybe, upper: Maybe, level: number): string | undefined {
  if (typeof centre !== 'number' || typeof lower !== 'number' || typeof upper !== 'number') return undefined;
  const [middle, from, to] = [centre, lower, upper].map((value) => rounded(value, (upper - lower) / 4));
  return `${middle} (${percent(level)} interval ${from} to ${to})`;
}
