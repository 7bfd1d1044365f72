// A user's table as numeric columns on a line of time.

import { InputError, unknownName, wholeNumber } from '../errors.ts';
import { limits } from '../limits.ts';
import { range, tabulate } from '../math/vector.ts';
import { futureLabels, isTime, type Label } from './calendar.ts';

export type Value = number | string | null | undefined;

/** Columns by name. A gap is null, undefined, NaN or an empty string. */
export type Table = Readonly<Record<string, ArrayLike<Value>>>;

export interface Frame {
  readonly time: readonly Label[];
  /** How many of the last rows lie in the future. */
  readonly future: number;
  readonly names: readonly string[];
  /** What the user should know about how the table was read. */
  readonly notes: readonly string[];
  /** A column's numbers, with NaN in its gaps. */
  column(name: string): Float64Array;
  /** A row, as an error should name it: `row 17 (1971-05)`. */
  place(t: number): string;
}

/** Rows to add after the data, and the regressors' values in them. Without `data` the table's own next rows serve. */
export interface Future {
  readonly steps: number;
  readonly data?: Table;
}

const TIME_NAME = /^(t|time|date|year|quarter|month|week|day|period)$/i;

function lengthOf(table: Table): number {
  const columns = typeof table === 'object' && table !== null ? Object.entries(table) : [];
  if (columns.length === 0 || !columns.every(([, values]) => Array.isArray(values) || ArrayBuffer.isView(values))) {
    throw new InputError('The data must be an object of columns, such as { flow: [1120, 1160, 963] }.');
  }
  const [[first, { length }]] = columns;
  const other = columns.find(([, values]) => values.length !== length);
  if (other) {
    throw new InputError(
      `Column "${first}" has ${length} rows and "${other[0]}" has ${other[1].length}. Fill the shorter with null.`,
    );
  }
  return wholeNumber('The number of rows', length, 1, limits.rows);
}

/** The first row and the one after the last, from `A:B` counted from 1. */
function rowSpan(rows: string | undefined, length: number): [number, number] {
  const match = /^(\d*):(\d*)$/.exec(rows ?? ':');
  const [first, last] = [Number(match?.[1] || 1), Number(match?.[2] || length)];
  if (match && first >= 1 && first <= last && last <= length) return [first - 1, last];
  throw new InputError(`The rows must be A:B with 1 ≤ A ≤ B ≤ ${length}, the rows of data, not "${rows}".`);
}

function timeColumn(table: Table): Label[] | undefined {
  for (const [name, values] of Object.entries(table)) {
    if (!TIME_NAME.test(name) && !(typeof values[0] === 'string' && Number.isNaN(Number(values[0])))) continue;
    const labels = Array.from(values, (value) => value ?? '');
    if (isTime(labels)) return labels;
  }
  return undefined;
}

export function frameOf(table: Table, rows?: string, future: Future = { steps: 0 }): Frame {
  const length = lengthOf(table);
  const [first, end] = rowSpan(rows, length);
  const labels = timeColumn(table);
  const past = labels?.slice(first, end) ?? range(end - first).map((t) => first + t + 1);
  const time = future.steps > 0 ? [...past, ...futureLabels(past, future.steps)] : past;
  const names = Object.keys(table);
  const place = (t: number): string => `row ${first + t + 1}${labels ? ` (${time[t]})` : ''}`;

  function column(name: string): Float64Array {
    if (!Object.hasOwn(table, name)) throw unknownName('column', name, names);
    return tabulate(time.length, (t) => {
      const value = t >= past.length && future.data ? future.data[name]?.[t - past.length] : table[name][first + t];
      if (value === null || value === undefined || value === '' || Number.isNaN(value)) return Number.NaN;
      if (Number.isFinite(Number(value))) return Number(value);
      throw new InputError(
        `Column "${name}", ${place(t)}: "${value}" is not a number. Correct it, or leave the cell empty.`,
      );
    });
  }
  return { time, future: future.steps, names, notes: [], column, place };
}
