// A user's table: its cells, the names of its columns, and what its reader found out on the way.

import { InputError, quoted, wholeNumber } from '../errors.ts';
import { limits } from '../limits.ts';
import type { DateOrder } from './dates.ts';

export type Value = number | string | null | undefined;

/** Columns by name. A gap is null, undefined, NaN, an empty string, or a word such as `NA`. */
export type Table = Readonly<Record<string, ArrayLike<Value>>>;

/** A column's name and cells. */
export type Column = readonly [name: string, cells: readonly Value[]];

/** What `where` and `by` choose among in a file whose times ran across, so that its rows are now columns. */
export interface Turned {
  /** The labels of the file's rows. */
  readonly labels: Table;
  /** The table with the series of these rows alone. */
  keep(table: Table, rows: readonly number[]): Table;
}

/** How a file was read, or is to be. It is kept beside the table, so that a table holds nothing but columns. */
export interface Reading {
  readonly notes: readonly string[];
  readonly dates?: DateOrder;
  /** The column of times, or `none`. */
  readonly time?: string;
  /** The one column of figures in a file with no header. It answers to whatever a formula calls it. */
  readonly nameless?: string;
  /** The names that it does not answer to, as `bare` spells them: they belong to series that were left out. */
  readonly reserved?: ReadonlySet<string>;
  /** Columns by the other names that the file gives them, each spelled as `bare` spells it. */
  readonly aliases?: ReadonlyMap<string, string>;
  /** Columns that cannot be used, each with the reason. */
  readonly faults?: ReadonlyMap<string, string>;
  /** Makes series of a table that has a column for each month, quarter or year. See `tableFor`. */
  readonly stack?: (table: Table, series?: string) => Table;
  readonly turned?: Turned;
  /** The columns that are factors whatever their cells hold, each with its levels in order. */
  readonly levels?: ReadonlyMap<string, readonly string[]>;
  /** For some rows of a longer table, where each stands in that. */
  readonly origins?: readonly number[];
  /** Whether earlier rows have been left behind, so that a date which no row has is one of theirs. */
  readonly continues?: boolean;
}

export const readings = new WeakMap<Table, Reading>();

/** A row as a message counts it: from 1, and in the whole table if this is a part of one. */
export const rowNumber = (table: Table, row: number): number => (readings.get(table)?.origins?.[row] ?? row) + 1;

const MISSING =
  /^(|\.{1,3}|[-–—:?…]|--|\*{2,}|<?n\.?\/?a\.?>?|nan|null|none|missing|#(n\/a|nv|div\/0!|value!|num!|null!))$/i;

export const isMissing = (value: Value): boolean =>
  typeof value === 'string' ? MISSING.test(value.trim()) : value === null || value === undefined || Number.isNaN(value);

export const DECIMAL = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;

/** A cell's number; NaN if it has none. */
export function numberOf(value: Value): number {
  if (typeof value === 'string') return DECIMAL.test(value.trim()) ? Number(value) : Number.NaN;
  return typeof value === 'object' ? Number.NaN : Number(value);
}

/** A cell as a message shows it. */
export function shown(value: Value): string {
  const text = String(value ?? '');
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);
}

/** A name in lower case, with one space between its words. */
export const wordsOf = (name: string): string =>
  name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[\s_.-]+/g, ' ')
    .trim();

/** A name without its letter case and spacing. */
export const bare = (name: string): string => wordsOf(name).replaceAll(' ', '');

/** The column that a name means: its own, or the one that differs only in letter case and spacing. */
export function columnNamed(names: readonly string[], name: string): string | undefined {
  if (names.includes(name)) return name;
  const alike = names.filter((other) => bare(other) === bare(name));
  if (alike.length > 1) throw new InputError(`"${name}" fits the columns ${quoted(alike)}. Spell one of them exactly.`);
  return alike[0];
}

/** As `columnNamed`, with what the reader found: a column's other names, and any reason why it cannot be used. */
export function columnIn(table: Table, name: string): string | undefined {
  const { aliases, faults, nameless } = readings.get(table) ?? {};
  const key = (Object.hasOwn(table, name) ? name : columnNamed(Object.keys(table), name)) ?? aliases?.get(bare(name));
  const fault = faults?.get(key ?? nameless ?? '');
  if (fault) throw new InputError(fault);
  return key;
}

/** The one column of figures that has no name of its own, if it may be called this. */
export function namelessAs(table: Table, name: string): string | undefined {
  const { nameless, reserved } = readings.get(table) ?? {};
  return reserved?.has(bare(name)) ? undefined : nameless;
}

/** The table for these series. One with its months across has its years joined, unless they name a column of it. */
export const tableFor = (table: Table, series: unknown): Table =>
  readings.get(table)?.stack?.(table, String(series)) ?? table;

/** As `tableFor`, for a call that by default takes every series. */
export const panelFor = (table: Table, series?: string | readonly string[]): Table =>
  readings.get(table)?.stack?.(table, series?.toString()) ?? table;

/** The number of rows, which all columns must share. */
export function lengthOf(table: Table): number {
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
