// Tables in JSON: an object of columns, an array of records, of rows or of numbers, or one record to a line.

import { InputError } from '../errors.ts';
import { range } from '../math/vector.ts';
import { lengthOf, type Table, type Value } from '../model/table.ts';
import type { Grid } from './layout.ts';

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

function fromArray(items: readonly unknown[]): Grid {
  if (items.length === 0 || !items.every(isRecord)) {
    return { rows: items.map((item) => (Array.isArray(item) ? item.map(cellOf) : [cellOf(item) ?? 'NA'])) };
  }
  const names = [...new Set(items.flatMap(Object.keys))];
  return exactly([names, ...items.map((item) => names.map((name) => (Object.hasOwn(item, name) ? item[name] : null)))]);
}

function fromObject(fields: Fields): Grid {
  const { columns, data } = fields;
  if (Array.isArray(columns) && Array.isArray(data) && data.every(Array.isArray)) return exactly([columns, ...data]);
  const entries = Object.entries(fields);
  const arrays = entries.filter((entry): entry is [string, unknown[]] => Array.isArray(entry[1]));
  // A service wraps its records in an object, beside facts about them.
  if (arrays.length === 1 && arrays[0][1].some((item) => item instanceof Object)) return fromArray(arrays[0][1]);
  // pandas writes each column as an object by row number.
  const byRow = entries.flatMap(([name, cells]) => (isRecord(cells) ? [[name, Object.values(cells)] as const] : []));
  const found = arrays.length > 0 ? arrays : byRow;
  const length = lengthOf(Object.fromEntries(found) as Table);
  return exactly([found.map(([name]) => name), ...range(length).map((t) => found.map(([, cells]) => cells[t]))]);
}

export function jsonGrid(text: string): Grid {
  const value = parse(text);
  return Array.isArray(value) ? fromArray(value) : fromObject(value as Fields);
}
