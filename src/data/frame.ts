// A user's table as numeric columns on a line of time.

import { InputError, unknownName, wholeNumber } from '../errors.ts';
import { limits } from '../limits.ts';
import { range, tabulate } from '../math/vector.ts';
import type { Label } from './calendar.ts';
import {
  columnIn,
  columnNamed,
  isMissing,
  namelessAs,
  numberOf,
  readings,
  rowNumber,
  shown,
  type Table,
  type Value,
} from './table.ts';
import { SKIPPED, type Timeline, timelineOf } from './timeline.ts';

export type { Table, Value } from './table.ts';

export interface Frame {
  readonly time: readonly Label[];
  /** How many of the last rows lie in the future. */
  readonly future: number;
  readonly names: readonly string[];
  /** Those of the names that date the rows. */
  readonly timeColumns: readonly string[];
  /** Whether the rows keep step with a daily or weekly seasonal, so that none may be removed. */
  readonly seasonal?: boolean;
  /** What the user should know about how the table was read. */
  readonly notes: readonly string[];
  /** The names by which columns have been asked for. */
  readonly asked: ReadonlySet<string>;
  readonly continues?: boolean;
  /** Whether the table has a row for this step. */
  hasRow(t: number): boolean;
  /** A column's numbers, with NaN in its gaps. Letter case and spacing in the name are free. */
  column(name: string): Float64Array;
  /** A column's cells as they are. */
  cells(name: string): Value[];
  /** Whether most of a column's cells are words, not numbers. */
  holdsText(name: string): boolean;
  /** The levels of a column that came as a factor, in their order. */
  levelsOf(name: string): readonly string[] | undefined;
  /** A row, as an error should name it: `row 17 (1971-05)`. */
  place(t: number): string;
}

/** Rows to add after the data, and the regressors' values in them. Without `data` the table's own next rows serve. */
export interface Future {
  readonly steps: number;
  readonly data?: Table;
  /** So many of the data's last rows are left out, and these steps follow the rest. */
  readonly without?: number;
}

/** The first step and the one after the last, from `A:B`, which counts the table's own rows from the oldest. */
function spanOf(span: string | undefined, { rows, steps: own }: Timeline): [number, number] {
  if (span === undefined) return [0, rows.length];
  const match = /^(\d*):(\d*)$/.exec(span);
  const first = Number(match?.[1] || 1);
  const last = Number(match?.[2] || own.length);
  if (match && first >= 1 && first <= last && last <= own.length)
    return [Math.ceil(own[first - 1]), Math.floor(own[last - 1]) + 1];
  throw new InputError(`The rows must be A:B with 1 ≤ A ≤ B ≤ ${own.length}, the rows of data, not "${span}".`);
}

/** `seasons` are the periods of the model's seasonals. If one follows the day or the week, days with no row are gaps. */
export function frameOf(
  table: Table,
  span?: string,
  future: Future = { steps: 0 },
  seasons?: readonly number[],
): Frame {
  const timeline = timelineOf(table, seasons);
  const { rows, columns, notes, seasonal, label } = timeline;
  const reading = readings.get(table);
  const [first, last] = spanOf(span, timeline);
  const end = last - (future.without ?? 0);
  const length = wholeNumber('The number of rows', end - first + future.steps, 1, limits.rows);
  const time = range(length).map((t) => label(first + t));
  const names = Object.keys(table);
  const ahead = future.data && Object.keys(future.data).length > 0 ? frameOf(future.data) : undefined;
  const asked = new Set<string>();
  let alias: string | undefined;

  function place(t: number): string {
    const row = rows[first + t];
    if (row === SKIPPED) return `the skipped period ${time[t]}`;
    return `row ${rowNumber(table, row ?? first + t)}${columns.length > 0 ? ` (${time[t]})` : ''}`;
  }

  function keyOf(name: string): string {
    const key = columnIn(table, name);
    if ((key ?? namelessAs(table, name)) === reading?.nameless) alias ??= name;
    const found = key ?? (name === alias ? reading?.nameless : undefined);
    if (found === undefined) throw unknownName('column', name, names);
    asked.add(name);
    return found;
  }

  const futureOf = (name: string): Frame | undefined =>
    ahead && columnNamed(ahead.names, name) !== undefined ? ahead : undefined;

  /** The cell at a step. With a table of the future, this table's own later rows are not read. */
  const cellAt = (key: string, t: number): Value =>
    first + t >= end && future.data ? null : table[key][rows[first + t]];

  function cells(name: string): Value[] {
    const key = keyOf(name);
    const given = futureOf(name)?.cells(name);
    return time.map((_, t) => (first + t >= end && given ? given[first + t - end] : cellAt(key, t)));
  }

  const levelsOf = (name: string) => reading?.levels?.get(columnIn(table, name) ?? '');

  function holdsText(name: string): boolean {
    const key = columnIn(table, name);
    if (key === undefined) return false;
    const seen = Array.from(table[key]).filter((cell) => !isMissing(cell));
    const some = seen.slice(0, 1000);
    return 2 * some.filter((cell) => Number.isNaN(numberOf(cell))).length > some.length;
  }

  function column(name: string): Float64Array {
    const key = keyOf(name);
    const given = futureOf(name)?.column(name);
    // A column of plain times, such as years, goes on through skipped periods and into the future.
    const counts = columns.length === 1 && key === columns[0] && typeof time[0] === 'number';
    return tabulate(length, (t) => {
      const h = first + t - end;
      if (h >= 0 && given) return given[h] ?? Number.NaN;
      if (counts) return time[t] as number;
      const cell = cellAt(key, t);
      const value = numberOf(cell);
      if (Number.isFinite(value) || isMissing(cell)) return value;
      const advice = holdsText(key)
        ? 'The column holds text. Write numbers in it, or in a formula make it a term by itself, which is a factor'
        : 'Correct it, or leave the cell empty';
      throw new InputError(`Column "${key}", ${place(t)}: ${shown(cell)} is not a number. ${advice}.`);
    });
  }

  const remarks = [...(reading?.notes ?? []), ...notes];
  return {
    time,
    future: future.steps,
    names,
    timeColumns: columns,
    seasonal,
    notes: remarks,
    asked,
    continues: reading?.continues,
    hasRow: (t) => rows[first + t] >= 0,
    column,
    cells,
    holdsText,
    levelsOf,
    place,
  };
}
