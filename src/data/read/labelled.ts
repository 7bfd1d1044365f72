// Series that a file tells apart by labels, such as a country and an indicator, as the columns of a table.

import { range } from '../../math/vector.ts';
import { bare, type Reading, readings, type Table, type Turned, type Value } from '../table.ts';
import { count, isText } from './grid.ts';
import { distinctNames } from './header.ts';

type Labels = readonly string[];

export interface Labelled {
  readonly labels: Labels;
  readonly values: ArrayLike<Value>;
  /** What it is called among all the file's series. It still answers to that among fewer. */
  readonly name?: string;
  /** Why the series cannot be used. */
  readonly fault?: string;
}

/** The fewest labels, roughly, that tell the rows apart. Words are preferred to numbers, and the first to the later. */
export function namesOf(labels: readonly Labels[]): string[] {
  const distinct = (chosen: readonly number[]): number =>
    new Set(labels.map((row) => JSON.stringify(chosen.map((j) => row[j])))).size;
  const filled = range(labels[0].length).filter((j) => labels.some((row) => row[j]));
  const worded = filled.filter((j) => labels.some((row) => isText(row[j])));
  const candidates = (worded.length > 0 ? worded : filled)
    .map((j) => ({ j, blanks: count(labels, (row) => !row[j]), size: distinct([j]) }))
    .sort((a, b) => a.blanks - b.blanks || b.size - a.size);
  const chosen: number[] = [];
  let size = 0;
  for (const { j } of candidates) {
    if (size === labels.length) break;
    const larger = distinct([...chosen, j]);
    if (larger > size) chosen.push(j);
    size = larger;
  }
  chosen.sort((a, b) => a - b);
  return labels.map((row) => chosen.flatMap((j) => row[j] || []).join(' ') || 'value');
}

/** Each of the columns' other names that belongs to one column alone. */
export function aliasesOf(names: readonly string[], others: readonly Labels[]): Map<string, string> {
  const owners = new Map<string, string | undefined>();
  for (const [j, own] of others.entries()) {
    for (const alias of new Set(own.map(bare))) owners.set(alias, owners.has(alias) ? undefined : names[j]);
  }
  return new Map([...owners].filter((entry): entry is [string, string] => entry[1] !== undefined));
}

/** Every name that a series with these labels has, as `bare` spells it. */
export const allNames = (labels: readonly Labels[]): Set<string> =>
  new Set([...labels.flat(), ...namesOf(labels)].filter((name) => name !== 'value').map(bare));

/** The table of a column `date` and one for each series. With `headings`, `where` and `by` can choose among them. */
export function wideTable(
  times: ArrayLike<Value>,
  series: readonly Labelled[],
  reading: Reading,
  headings?: Labels,
): Table {
  const labels = series.map((one) => one.labels);
  const [date, ...names] = distinctNames({ names: ['date', ...namesOf(labels)] }, series.length + 1, []);
  const table = Object.fromEntries([[date, times], ...series.map(({ values }, k) => [names[k], values])]);
  readings.set(table, {
    ...reading,
    aliases: aliasesOf(
      names,
      series.map(({ name, labels: own }) => (name ? [name, ...own] : own)),
    ),
    nameless: names.length === 1 ? names[0] : undefined,
    faults: new Map(series.flatMap(({ fault }, k) => (fault ? [[names[k], fault]] : []))),
    turned: headings && turnedOf(headings, labels, names),
    stack: undefined,
  });
  return table;
}

/** `labels[k]` stood under `headings` in the row that is now the column `names[k]`. */
export function turnedOf(headings: Labels, labels: readonly Labels[], names: readonly string[]): Turned {
  return {
    labels: Object.fromEntries(headings.map((heading, j) => [heading, labels.map((row) => row[j])])),
    keep(table, rows) {
      const reading = readings.get(table) as Reading;
      const series = rows.map((k) => {
        const name = names[k];
        return { name, labels: labels[k], values: table[name], fault: reading.faults?.get(name) };
      });
      return wideTable(table.date, series, reading, headings);
    },
  };
}
