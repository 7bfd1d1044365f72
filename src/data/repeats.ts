// Times that stand twice. Mostly the table is long: it holds several series, and a column of labels tells them apart.

import { InputError, quoted } from '../errors.ts';
import type { Label } from './calendar.ts';
import { labelIn } from './select.ts';
import { isMissing, numberOf, rowNumber, type Table, type Value } from './table.ts';

const sizeOf = (keys: readonly unknown[]): number => new Set(keys).size;

/** Each key with the cell of its row. */
const refined = (keys: readonly unknown[], cells: readonly Value[]): string[] =>
  keys.map((key, t) => `${key}\n${cells[t]}`);

/** The columns of labels that together leave few of these rows' `times` repeated. Text goes before whole numbers. */
export function labelColumns(
  table: Table,
  rows: readonly number[],
  times: readonly Label[],
  timeColumns: readonly string[],
): string[] {
  const distinct = sizeOf(times);
  const repeats = rows.length - distinct;
  const candidates = Object.keys(table).flatMap((name) => {
    const cells = rows.map((row) => table[name][row]);
    const size = sizeOf(cells);
    const isText = cells.some((cell) => !isMissing(cell) && Number.isNaN(numberOf(cell)));
    const isCode = 2 * size <= rows.length && cells.every((cell) => Number.isInteger(numberOf(cell)));
    // A measurement tells rows apart too, but it has far more values than there are series.
    const hasFew = size > 1 && size <= 4 * repeats + 1 && size * distinct <= 8 * rows.length;
    return (isText || isCode) && hasFew && !timeColumns.includes(name) ? [{ name, cells, size, isText }] : [];
  });
  candidates.sort((a, b) => +b.isText - +a.isText || a.size - b.size);
  const settles = (keys: readonly unknown[]): boolean => 20 * (rows.length - sizeOf(keys)) <= repeats;
  const single = candidates.find(({ cells, isText }) => isText && settles(refined(times, cells)));
  if (single) return [single.name];
  const groups: string[] = [];
  let keys: readonly unknown[] = times;
  for (const { name, cells } of candidates) {
    const finer = refined(keys, cells);
    if (sizeOf(finer) === sizeOf(keys)) continue;
    groups.push(name);
    keys = finer;
    if (settles(keys)) return groups;
  }
  return [];
}

/** How to take the series of a long table one at a time. */
export function adviceOn(groups: readonly string[], table: Table, row: number): string {
  const word = (text: string): string => (/^[\w.,=]+$/.test(text) ? text : JSON.stringify(text));
  const where = groups.map((name) => `${name}=${labelIn(table[name][row])}`);
  return `The table holds a series for each ${quoted(groups)}. Give --by ${word(groups.join())} for a result for each, or --where ${word(where.join())} for one.`;
}

/** The error for the labels at `a` and `b`. Rows may be taken as they come only if they are one series, in order. */
export function repeatedDate(
  table: Table,
  rows: readonly number[],
  { labels, columns }: { labels: readonly Label[]; columns: readonly string[] },
  [a, b]: readonly number[],
  inOrder: boolean,
): InputError {
  const groups = labelColumns(table, rows, labels, columns);
  const areFew = labels.length - sizeOf(labels) <= Math.max(1, labels.length / 20);
  const advice = areFew
    ? `Remove the duplicate${inOrder ? ', or give --time none to take the rows as they come' : ''}.`
    : 'Keep one row for each date, or name a finer column of times with --time.';
  return new InputError(
    `Column${columns.length > 1 ? 's' : ''} ${quoted(columns)}: rows ${rowNumber(table, rows[a])} and ${rowNumber(table, rows[b])} have the same date, ${labels[a]}. ${groups.length > 0 ? adviceOn(groups, table, rows[a]) : advice}`,
  );
}
