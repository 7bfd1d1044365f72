// The one reader of tables, for the command, the library and the page. It goes by a file's content, not its name.
//
// bytes    bytes.ts                            the size, the format and the encoding
// cells    delimited.ts, workbook.ts, json.ts  a grid of cells, line by line
// layout   layout.ts                           the table in the grid, and the names of its columns
// columns  numbers.ts, gaps.ts                 numbers and gaps in place of texts
// times    ../timeline.ts                      the rows in order of time, when a model uses the table

import { InputError, oneOf } from '../../errors.ts';
import { checkOptions } from '../../options.ts';
import type { DateOrder } from '../dates.ts';
import { isTimeName } from '../labels.ts';
import { lengthOf, readings, type Table } from '../table.ts';
import { checkLines, checkSize, decode, isWorkbook } from './bytes.ts';
import { codesOf, type GapCodes, withGaps } from './gaps.ts';
import { type Grid, type Layout, RECALCULATE, UNCALCULATED } from './grid.ts';
import { jsonGrid } from './json.ts';
import { aliasesOf, allNames, turnedOf } from './labelled.ts';
import { layoutOf } from './layout.ts';
import { type Mark, withNumbers } from './numbers.ts';
import { stackerOf } from './stack.ts';

/** Each of these settles something that a file may leave open. */
export interface ReadOptions {
  /** Whether the day or the month comes first in 01/02/2024. */
  readonly dates?: DateOrder;
  /** The decimal mark in 1,234 and 1.234. */
  readonly decimal?: Mark;
  /** The codes of a gap, such as `'-999,M'` or `[-999, 'M']`. `none` takes every number as it stands. */
  readonly na?: GapCodes;
  /** The sheet of a workbook. In a text file, one of several tables by its number, or a frequency such as `quarters`. */
  readonly sheet?: string;
  /** The column that dates the rows, or `none` to take them as they come. */
  readonly time?: string;
}

async function gridOf(source: Uint8Array | string, { decimal, sheet }: ReadOptions): Promise<Grid> {
  if (typeof source !== 'string' && isWorkbook(source)) {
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

/** The columns of a workbook in which a formula has no value. The others can be used. */
function faultsOf({ columns }: Layout): Map<string, string> {
  const faulty = columns.filter(([, cells]) => cells.includes(UNCALCULATED));
  return new Map(
    faulty.map(([name, cells]) => [
      name,
      `Column "${name}", row ${cells.findIndex(Number.isNaN) + 1}: the formula has no stored value. ${RECALCULATE}`,
    ]),
  );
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
  const codes = codesOf(options.na);
  const grid = await gridOf(content, options);
  const notes = [...(grid.notes ?? [])];
  const layout = layoutOf(grid, options, notes);
  const { columns, others = [], headings, nameless, remarks } = layout;
  const numbers = withNumbers(columns, { decimal: options.decimal, separator: grid.separator }, notes);
  // Unlike assignment, fromEntries makes a plain column of a name such as __proto__.
  const table = Object.fromEntries(withGaps(numbers, columns, { codes, remarks }, notes));
  lengthOf(table);
  const { time } = options;
  const faults = faultsOf(layout);
  const unusable = [...faults].find(([name]) => name === time || isTimeName(name));
  if (unusable) throw new InputError(unusable[1]);
  const stack = time === undefined ? stackerOf(table) : undefined;
  const names = columns.map(([name]) => name);
  const labels = others.slice(1);
  const across = headings && { turned: turnedOf(headings, labels, names.slice(1)), reserved: allNames(labels) };
  readings.set(table, { notes, dates, time, nameless, aliases: aliasesOf(names, others), faults, stack, ...across });
  return table;
}
