// A long table's rows, grouped by their labels in one pass.

import { InputError } from '../errors.ts';
import { demandColumn, findColumn, labelIn, labelsOfRows, subtable } from './select.ts';
import { isMissing, lengthOf, type Table } from './table.ts';

/** A column, or several between commas or in an array. */
export type By = string | readonly string[];

export interface Grouping {
  readonly columns: readonly string[];
  /** Each group's table, which is made when it is asked for. The labels of several columns are joined by commas. */
  readonly groups: Map<string, () => Table>;
}

export function groupsOf(whole: Table, by: By): Grouping {
  const table = labelsOfRows(whole);
  const length = lengthOf(table);
  const names = [by]
    .flat()
    .map(String)
    .flatMap((text) => (findColumn(table, text) ? [text] : text.split(',')));
  const columns = names.map((name) => demandColumn(table, name));
  const members = new Map<string, number[]>();
  const all = Object.values(table);
  for (let row = 0; row < length; row++) {
    if (all.every((cells) => isMissing(cells[row]))) continue;
    const labels = columns.map((name) => labelIn(table[name][row]));
    const key = labels
      .map((label) => (labels.length > 1 && /[,"]/.test(label) ? JSON.stringify(label) : label))
      .join(', ');
    if (!members.get(key)?.push(row)) members.set(key, [row]);
  }
  if (members.size === 0) throw new InputError('The table has only empty rows. Give some data.');
  return { columns, groups: new Map([...members].map(([key, rows]) => [key, () => subtable(whole, rows, columns)])) };
}
