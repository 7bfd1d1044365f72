// Tables with a year to a row and its months or quarters across, as at the BLS and NASA, or the other way round.
// Each column is a yearly series, and stays one. Together they are also one series, which is made here.

import { range } from '../../math/vector.ts';
import { bare, isMissing, type Reading, readings, type Table, type Value } from '../table.ts';
import { isText } from './grid.ts';
import { frequencyOf, periodNamed } from './periods.ts';

const MONTHS = range(12).map((m) => `-${String(m + 1).padStart(2, '0')}`);
const QUARTERS = range(4).map((q) => `Q${q + 1}`);

/** Where the figures of the one series lie. */
interface Plan {
  /** The column that holds each row's part of the time. */
  readonly key: string;
  readonly columns: readonly string[];
  readonly kind: 'months' | 'quarters';
  timeAt(cell: Value, k: number): string;
}

const isYear = (cell: Value): boolean => frequencyOf(cell) === 'years';

/** The first place at which cells name all the months, or all the quarters, in the calendar's order. */
function runOf(cells: readonly Value[]): { start: number; periods: readonly string[] } | undefined {
  const named = cells.map(periodNamed);
  for (const periods of [MONTHS, QUARTERS]) {
    const start = named.indexOf(periods[0]);
    if (start >= 0 && periods.every((period, k) => named[start + k] === period)) return { start, periods };
  }
  return undefined;
}

function planOf(table: Table): Plan | undefined {
  // An object lists names such as 1 and 2019 first and in rising order, wherever they stood in the file.
  const names = Object.keys(table);
  const cellsOf = (name: string, most: number): Value[] =>
    range(Math.min(table[name].length, most)).map((t) => table[name][t]);
  const kindOf = (periods: readonly string[]): Plan['kind'] => (periods === MONTHS ? 'months' : 'quarters');
  const isNumbered = names[11] === '12' && names[0] === '1' && names[12] !== '13';
  const isUnnamed = [13, 14].includes(names.length) && names.every((name, j) => name === `column${j + 1}`);
  const across = isNumbered || isUnnamed ? { start: Number(isUnnamed), periods: MONTHS } : runOf(names);
  if (across) {
    const columns = names.slice(across.start, across.start + across.periods.length);
    const key = names.find((name) => !columns.includes(name) && cellsOf(name, 25).every(isYear));
    if (key === undefined) return undefined;
    return { key, columns, kind: kindOf(across.periods), timeAt: (year, k) => year + across.periods[k] };
  }
  const columns = names.filter(isYear);
  if (columns.length < 2) return undefined;
  for (const key of names) {
    const down = runOf(cellsOf(key, 12));
    if (down?.start !== 0) continue;
    return { key, columns, kind: kindOf(down.periods), timeAt: (cell, k) => columns[k] + (periodNamed(cell) ?? '?') };
  }
  return undefined;
}

function stacked(table: Table, { key, columns, kind, timeAt }: Plan): Table {
  const cells = range(table[key].length)
    .flatMap((row) => columns.map((name, k) => ({ row, time: timeAt(table[key][row], k), value: table[name][row] })))
    .filter(({ row, time }) => !isMissing(table[key][row]) && !time.endsWith('?'))
    .sort((a, b) => (a.time < b.time ? -1 : Number(a.time > b.time)));
  // The first and the last year are filled out with gaps, which are no part of the series.
  const isPresent = ({ value }: { value: Value }): boolean => !isMissing(value);
  const kept = cells.some(isPresent)
    ? cells.slice(cells.findIndex(isPresent), cells.findLastIndex(isPresent) + 1)
    : cells;
  const labels = Object.keys(table).filter((name) => name !== key && !columns.includes(name) && isText(table[name][0]));
  const series: Table = Object.fromEntries([
    ...labels.map((name) => [name, kept.map(({ row }) => table[name][row])]),
    ['date', kept.map(({ time }) => time)],
    ['value', kept.map(({ value }) => value)],
  ]);
  const { notes = [], faults } = readings.get(table) ?? {};
  const fault = columns.map((name) => faults?.get(name)).find(Boolean);
  const note = `The columns "${columns[0]}" to "${columns.at(-1)}" were read as one series of ${kept.length} ${kind}. Name a column to use it alone.`;
  readings.set(series, {
    notes: [...notes, note],
    nameless: 'value',
    faults: new Map(fault ? [['value', fault]] : []),
  });
  return series;
}

/** Whether a list of series, or the left side of a formula, names a column of the table. */
function namesColumn(series: string, table: Table): boolean {
  const [text] = series.split('~');
  const words = new Set([/[`,]/, /[^\p{L}\d_.-]+/u, /\W+/].flatMap((between) => text.split(between)).map(bare));
  return Object.keys(table).some((name) => words.has(bare(name)));
}

/** How to make the one series of a table, or of some of its rows; undefined if it has no such layout. */
export function stackerOf(table: Table): Reading['stack'] {
  const plan = planOf(table);
  return plan && ((part, series) => (namesColumn(series, part) ? part : stacked(part, plan)));
}
