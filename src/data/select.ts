// Some rows of a long table, as a table of their own.

import { InputError, unknownName } from '../errors.ts';
import { range } from '../math/vector.ts';
import { isTimeName } from './labels.ts';
import { columnNamed, lengthOf, numberOf, readings, type Table, type Value } from './table.ts';

/** Conditions such as `region=North`, between commas or in an array. Of those on one column, a row must meet one. */
export type Where = string | readonly string[];

/** The label in a cell. A gap is `NA`, which in a file may well have stood for North America. */
export const labelIn = (cell: Value): string =>
  (Number.isNaN(cell)
    ? ''
    : String(cell ?? '')
        .trim()
        .normalize()) || 'NA';

const unquoted = (text: string): string =>
  text
    .trim()
    .replace(/^([`"'])(.*)\1$/, '$2')
    .normalize();

export const findColumn = (table: Table, name: string): string | undefined =>
  columnNamed(Object.keys(table), unquoted(name));

export function demandColumn(table: Table, name: string): string {
  const found = findColumn(table, name);
  if (found === undefined) throw unknownName('column', name.trim(), Object.keys(table));
  return found;
}

/** What `where` and `by` look in: the table, or if its times ran across, the labels of the rows that it had then. */
export const labelsOfRows = (table: Table): Table => readings.get(table)?.turned?.labels ?? table;

/** The columns that chose the rows are left out, since they are no series, unless they help to date the rows. */
export function subtable(table: Table, rows: readonly number[], chosenBy: readonly string[]): Table {
  const reading = readings.get(table);
  if (reading?.turned) return reading.turned.keep(table, rows);
  const kept = Object.entries(table).filter(([name]) => !chosenBy.includes(name) || isTimeName(name));
  const part = Object.fromEntries(kept.map(([name, cells]) => [name, rows.map((row) => cells[row])]));
  readings.set(part, { notes: [], ...reading, origins: rows.map((row) => reading?.origins?.[row] ?? row) });
  return part;
}

/** The rows that have one of the wanted labels in each of these columns. */
function rowsWith(table: Table, wanted: ReadonlyMap<string, readonly string[]>): number[] {
  let rows = range(lengthOf(table));
  for (const [column, labels] of wanted) {
    const cells = table[column];
    const before = rows;
    const has = (row: number, label: string): boolean =>
      labelIn(cells[row]) === label || cells[row] === numberOf(label);
    const absent = labels.find((label) => !before.some((row) => has(row, label)));
    if (absent !== undefined) throw unknownName(column, absent, [...new Set(before.map((row) => labelIn(cells[row])))]);
    rows = before.filter((row) => labels.some((label) => has(row, label)));
  }
  return rows;
}

/** The rows that meet the conditions. A table that comes `beside` the data need not have their columns. */
export function rowsWhere(table: Table, where?: Where, beside = false): Table {
  if (where === undefined) return table;
  lengthOf(table);
  const source = labelsOfRows(table);
  const wanted = new Map<string, string[]>();
  // A comma that no other condition follows is part of a label, as in `country=Korea, Rep.`.
  for (const condition of [where].flat().flatMap((text) => String(text).split(/,(?=[^,=]+=)/))) {
    const [, name, label] = /^([^=]*[^=!<>])==?(.*)/s.exec(condition) ?? [];
    if (!name) throw new InputError(`where takes a column and its value, as in "region=North", not "${condition}".`);
    const column = (beside ? findColumn : demandColumn)(source, name);
    if (column !== undefined) wanted.set(column, [...(wanted.get(column) ?? []), unquoted(label)]);
  }
  const rows = rowsWith(source, wanted);
  const constant = [...wanted].flatMap(([column, labels]) => (labels.length > 1 ? [] : [column]));
  return subtable(table, rows, constant);
}
