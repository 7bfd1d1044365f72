// Tables in JSON: an object of columns, an array of records, of rows or of numbers, or one record to a line.

import { InputError } from '../../errors.ts';
import { range } from '../../math/vector.ts';
import { isDate, stampAt, writeDate } from '../dates.ts';
import { isTimeName } from '../labels.ts';
import { lengthOf, type Table, type Value } from '../table.ts';
import type { Grid } from './grid.ts';

type Fields = Record<string, unknown>;

const isRecord = (value: unknown): value is Fields =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

function cellOf(value: unknown): Value {
  if (typeof value === 'object' && value !== null) return Array.isArray(value) ? '[…]' : '{…}';
  return typeof value === 'string' ? value.trim() : typeof value === 'boolean' ? Number(value) : (value as Value);
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    try {
      return JSON.parse(`[${text.trim().replace(/\}\s*\n\s*\{/g, '},{')}]`);
    } catch {
      throw new InputError(`This is not valid JSON: ${(error as Error).message}. Correct it, or save the data as CSV.`);
    }
  }
}

const exactly = (rows: readonly unknown[][]): Grid => ({ rows: rows.map((row) => row.map(cellOf)), exact: true });

const valuesAt = (fields: Fields, keys: readonly string[]): unknown[] =>
  keys.map((key) => (Object.hasOwn(fields, key) ? fields[key] : null));

function fromArray(items: readonly unknown[]): Grid {
  // The World Bank's service puts a record about the page before the array of records.
  if (items.length === 2 && isRecord(items[0]) && Array.isArray(items[1])) return fromArray(items[1]);
  if (items.length === 0 || !items.every(isRecord)) {
    return { rows: items.map((item) => (Array.isArray(item) ? item.map(cellOf) : [cellOf(item) ?? 'NA'])) };
  }
  const names = [...new Set(items.flatMap(Object.keys))];
  return exactly([names, ...items.map((item) => valuesAt(item, names))]);
}

/** The labels of pandas' rows as dates, if they are dates, years or milliseconds since 1970, and not row numbers. */
function datesOf(index: readonly unknown[]): unknown[] | undefined {
  const texts = index.map(String);
  if (texts.every((text) => isDate(text) || /^[12]\d{3}$/.test(text))) return texts;
  const areInstants = texts.every((text) => /^-?\d{1,14}$/.test(text)) && texts.some((text) => text.length > 9);
  return areInstants ? texts.map((text) => writeDate(stampAt(Number(text)))) : undefined;
}

/** A frame from pandas. Its index is a column if nothing else dates the rows. */
function fromFrame(names: unknown[], rows: unknown[][], index: unknown): Grid {
  const isNeeded = Array.isArray(index) && index.length > 0 && !names.map(String).some(isTimeName);
  const dates = isNeeded ? datesOf(index) : undefined;
  return exactly(dates ? [['date', ...names], ...rows.map((row, t) => [dates[t], ...row])] : [names, ...rows]);
}

function fromObject(fields: Fields): Grid {
  const { columns, data, index } = fields;
  if (Array.isArray(columns) && Array.isArray(data) && data.every(Array.isArray))
    return fromFrame(columns, data, index);
  const entries = Object.entries(fields);
  const arrays = entries.filter((entry): entry is [string, unknown[]] => Array.isArray(entry[1]));
  // A service wraps its records in an object, beside facts about them.
  if (arrays.length === 1 && arrays[0][1].some((item) => item instanceof Object)) return fromArray(arrays[0][1]);
  // By default pandas writes each column as an object, whose keys are the index.
  const records = arrays.length > 0 ? [] : entries.filter((entry): entry is [string, Fields] => isRecord(entry[1]));
  const keys = [...new Set(records.flatMap(([, cells]) => Object.keys(cells)))];
  const found = [...arrays, ...records.map(([name, cells]) => [name, valuesAt(cells, keys)] as const)];
  const rows = range(lengthOf(Object.fromEntries(found) as Table)).map((t) => found.map(([, cells]) => cells[t]));
  const names = found.map(([name]) => name);
  return fromFrame(names, rows, keys);
}

export function jsonGrid(text: string): Grid {
  const value = parse(text);
  return Array.isArray(value) ? fromArray(value) : fromObject(value as Fields);
}
