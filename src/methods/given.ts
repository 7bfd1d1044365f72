// The checks on values that a method is given as plain data: vectors, matrices and covariances.

import { InputError, wholeNumber } from '../errors.ts';
import { type Dense, fromRows } from '../math/dense.ts';

/** The value of an option that has no default. */
export function required<Value>(key: string, value: Value | undefined, meaning: string): Value {
  if (value === undefined) throw new InputError(`No "${key}" is given. Give ${meaning}.`);
  return value;
}

/** The option `period` of a method that needs one. */
export const periodOf = ({ period }: { readonly period?: number }, most: number): number =>
  wholeNumber('The period', required('period', period, 'the number of seasons, such as 12'), 2, most);

const isVector = (value: unknown, length: number): value is number[] =>
  Array.isArray(value) && value.length === length && value.every(Number.isFinite);

/** A list with a number for `each` of some things. */
export function vectorFrom(name: string, value: unknown, length: number, each = 'series'): Float64Array {
  if (isVector(value, length)) return Float64Array.from(value);
  throw new InputError(`"${name}" must be a list of ${length} number(s), one for each ${each}.`);
}

/** A list of rows. A size that is not given is read from the list. */
export function matrixFrom(name: string, value: unknown, rows?: number, cols?: number): Dense {
  const given = Array.isArray(value) ? value : [];
  const height = rows ?? given.length;
  const width = cols ?? given[0]?.length;
  if (width > 0 && given.length === height && given.every((row) => isVector(row, width))) return fromRows(given);
  throw new InputError(
    `"${name}" must be a list of ${rows ?? 'some'} rows, each of ${cols ?? 'equally many'} number(s).`,
  );
}

/** Whether a covariance equals its transpose, but for rounding. */
export function isSymmetric({ rows: n, data }: Dense): boolean {
  return data.every((value, e) => {
    const i = Math.floor(e / n);
    const j = e % n;
    return Math.abs(value - data[j * n + i]) <= 1e-9 * Math.sqrt(Math.abs(data[i * (n + 1)] * data[j * (n + 1)]));
  });
}
