// The one reader of tables, for the command, the library and the page. It goes by a file's content, not its name.

import { InputError, oneOf } from '../../errors.ts';
import { limits } from '../../limits.ts';
import { checkOptions } from '../../options.ts';
import type { DateOrder } from '../dates.ts';
import { lengthOf, readings, type Table } from '../table.ts';
import { jsonGrid } from './json.ts';
import { type Grid, layoutOf } from './layout.ts';
import { type Mark, withNumbers } from './numbers.ts';

/** Each of these settles something that a file may leave open. */
export interface ReadOptions {
  /** Whether the day or the month comes first in 01/02/2024. */
  readonly dates?: DateOrder;
  /** The decimal mark in 1,234 and 1.234. */
  readonly decimal?: Mark;
  /** The sheet of a workbook. The default is the first with numbers in it. */
  readonly sheet?: string;
  /** The column that dates the rows, or `none` to take them as they come. */
  readonly time?: string;
}

export function checkSize(bytes: number): void {
  if (bytes <= limits.fileBytes) return;
  throw new InputError(
    `The file is over the limit of ${limits.fileBytes / 2 ** 20} MB. Keep the columns that you need.`,
  );
}

const startsWith = (bytes: Uint8Array, ...first: number[]): boolean => first.every((byte, i) => bytes[i] === byte);

/** Text in UTF-8 or UTF-16, with or without a byte-order mark, or else in Windows-1252. */
export function decode(bytes: Uint8Array): string {
  if (startsWith(bytes, 0xff, 0xfe) || (bytes[0] && bytes[1] === 0)) return new TextDecoder('utf-16le').decode(bytes);
  if (startsWith(bytes, 0xfe, 0xff) || (bytes[1] && bytes[0] === 0)) return new TextDecoder('utf-16be').decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    // Unless it streams, Node 20 decodes this as Latin-1, which has no € and no dashes.
    return new TextDecoder('windows-1252').decode(bytes, { stream: true });
  }
}

/** Refuses too many lines before any memory is spent on them. */
function checkLines(text: string): void {
  let lines = 0;
  const end = text.includes('\n') ? '\n' : '\r';
  for (let at = text.indexOf(end); at >= 0; at = text.indexOf(end, at + 1)) lines++;
  if (lines <= limits.rows + 1) return;
  throw new InputError(`The file has over ${limits.rows.toLocaleString('en')} lines. Keep the rows that you need.`);
}

async function gridOf(source: Uint8Array | string, { decimal, sheet }: ReadOptions): Promise<Grid> {
  if (typeof source !== 'string' && (startsWith(source, 0x50, 0x4b, 3, 4) || startsWith(source, 0xd0, 0xcf, 0x11))) {
    return (await import('./workbook.ts')).workbookGrid(source, sheet);
  }
  const text = (typeof source === 'string' ? source : decode(source)).replace(/^\ufeff/, '');
  if (!/\S/.test(text)) throw new InputError('The file is empty. Export the data again.');
  if (text.includes('\0') || /^\s*<(!doctype|html|\?xml)/i.test(text)) {
    throw new InputError('This is not a table. Give CSV, other separated text, xlsx or JSON.');
  }
  if (/^\s*(\{|\[\s*([[{"\]\d-]|null))/.test(text)) return jsonGrid(text);
  checkLines(text);
  return (await import('./delimited.ts')).delimitedGrid(text, decimal);
}

/** The table in a file's bytes or text: CSV or other separated text, a workbook, or JSON. */
export async function parseTable(source: Uint8Array | ArrayBuffer | string, options: ReadOptions = {}): Promise<Table> {
  checkOptions(options);
  const content = source instanceof ArrayBuffer ? new Uint8Array(source) : source;
  if (typeof content !== 'string' && !ArrayBuffer.isView(content)) {
    throw new InputError("A table is parsed from text or bytes. Give a file's content, such as await file.bytes().");
  }
  checkSize(content.length);
  const dates = options.dates === undefined ? undefined : oneOf('order of dates', options.dates, ['dmy', 'mdy']);
  if (options.decimal !== undefined) oneOf('decimal mark', options.decimal, ['point', 'comma']);
  const grid = await gridOf(content, options);
  const notes = [...(grid.notes ?? [])];
  const { columns, nameless } = layoutOf(grid, notes);
  // Unlike assignment, fromEntries makes a plain column of a name such as __proto__.
  const table = Object.fromEntries(
    withNumbers(columns, { decimal: options.decimal, separator: grid.separator }, notes),
  );
  lengthOf(table);
  readings.set(table, { notes, dates, time: options.time, nameless });
  return table;
}
