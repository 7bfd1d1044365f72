// A user's table as numeric columns on a line of time.

import { InputError, unknownName, wholeNumber } from '../errors.ts';
import { limits } from '../limits.ts';
import { range, tabulate } from '../math/vector.ts';
import type { Label } from './calendar.ts';
import { columnNamed, isMissing, numberOf, readings, shown, type Table } from './table.ts';
import { SKIPPED, timelineOf } from './timeline.ts';

export type { Table, Value } from './table.ts';

export interface Frame {
  readonly time: readonly Label[];
  /** How many of the last rows lie in the future. */
  readonly future: number;
  readonly names: readonly string[];
  /** Those of the names that date the rows. */
  readonly timeColumns: readonly string[];
  /** What the user should know about how the table was read. */
  readonly notes: readonly string[];
  /** A column's numbers, with NaN in its gaps. Letter case and spacing in the name are free. */
  column(name: string): Float64Array;
  /** A row, as an error should name it: `row 17 (1971-05)`. */
  place(t: number): string;
}

/** Rows to add after the data, and the regressors' values in them. Without `data` the table's own next rows serve. */
export interface Future {
  readonly steps: number;
  readonly data?: Table;
}

/** The first step and the one after the last, from `A:B`, which counts the table's own rows from the oldest. */
function spanOf(span: string | undefined, rows: readonly number[]): [number, number] {
  if (span === undefined) return [0, rows.length];
  const own = range(rows.length).filter((step) => rows[step] !== SKIPPED);
  const match = /^(\d*):(\d*)$/.exec(span);
  const first = Number(match?.[1] || 1);
  const last = Number(match?.[2] || own.length);
  if (match && first >= 1 && first <= last && last <= own.length) return [own[first - 1], own[last - 1] + 1];
  throw new InputError(`The rows must be A:B with 1 ≤ A ≤ B ≤ ${own.length}, the rows of data, not "${span}".`);
}

export function frameOf(table: Table, span?: string, future: Future = { steps: 0 }): Frame {
  const { rows, columns, notes, label } = timelineOf(table);
  const reading = readings.get(table);
  const [first, end] = spanOf(span, rows);
  const length = wholeNumber('The number of rows', end - first + future.steps, 1, limits.rows);
  const time = range(length).map((t) => label(first + t));
  const names = Object.keys(table);
  const ahead = future.data && Object.keys(future.data).length > 0 ? frameOf(future.data) : undefined;
  let alias: string | undefined;

  function place(t: number): string {
    const row = rows[first + t];
    if (row === SKIPPED) return `the skipped period ${time[t]}`;
    return `row ${(row ?? first + t) + 1}${columns.length > 0 ? ` (${time[t]})` : ''}`;
  }

  function keyOf(name: string): string {
    const key = columnNamed(names, name);
    if (key === undefined || key === reading?.nameless) alias ??= name;
    const found = key ?? (name === alias ? reading?.nameless : undefined);
    if (found === undefined) throw unknownName('column', name, names);
    return found;
  }

  function column(name: string): Float64Array {
    const key = keyOf(name);
    const cells = table[key];
    const given = ahead && columnNamed(ahead.names, name) !== undefined ? ahead.column(name) : undefined;
    // A column of plain times, such as years, goes on through skipped periods and into the future.
    const counts = columns.length === 1 && key === columns[0] && typeof time[0] === 'number';
    return tabulate(length, (t) => {
      const h = first + t - end;
      if (h >= 0 && given) return given[h] ?? Number.NaN;
      if (counts) return time[t] as number;
      const cell = h >= 0 && future.data ? null : cells[rows[first + t]];
      const value = numberOf(cell);
      if (Number.isFinite(value) || isMissing(cell)) return value;
      throw new InputError(
        `Column "${key}", ${place(t)}: ${shown(cell)} is not a number. Correct it, or leave the cell empty.`,
      );
    });
  }

  const remarks = [...(reading?.notes ?? []), ...notes];
  return { time, future: future.steps, names, timeColumns: columns, notes: remarks, column, place };
}
