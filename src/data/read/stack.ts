// Tables with a year to a row and its months or quarters across, as at the BLS and NASA, or the other way round.
// Each column is a yearly series, and stays one. Together they are also one series, or one for each label, made here.

import { range } from '../../math/vector.ts';
import { SEASONS_NOTE, seasonNamed } from '../dates.ts';
import { bare, isMissing, type Reading, readings, type Table, type Value } from '../table.ts';
import { isText } from './grid.ts';
import { aliasesOf, allNames, wideTable } from './labelled.ts';
import { frequencyOf, periodNamed } from './periods.ts';

const MONTHS = range(12).map((m) => `-${String(m + 1).padStart(2, '0')}`);
const QUARTERS = range(4).map((q) => `Q${q + 1}`);

/** The periods of a year, each as it is written after the year. */
interface Cycle {
  readonly kind: 'months' | 'quarters' | 'seasons';
  readonly periods: readonly string[];
  periodOf(cell: Value): string | undefined;
}

const monthOfSeason = (cell: Value): string | undefined => MONTHS[seasonNamed(String(cell)) - 1];

/** Seasons come last, since NASA's tables have them beside the months. NOAA's overlap, and there are twelve. */
const CYCLES: readonly Cycle[] = [
  { kind: 'months', periods: MONTHS, periodOf: periodNamed },
  { kind: 'quarters', periods: QUARTERS, periodOf: periodNamed },
  { kind: 'seasons', periods: MONTHS, periodOf: monthOfSeason },
  { kind: 'seasons', periods: MONTHS.filter((_, m) => m % 3 === 0), periodOf: monthOfSeason },
  { kind: 'seasons', periods: MONTHS.filter((_, m) => m % 3 === 1), periodOf: monthOfSeason },
];

/** Where the figures of the one series lie. */
interface Plan {
  /** The column that holds each row's part of the time. */
  readonly key: string;
  readonly columns: readonly string[];
  readonly kind: Cycle['kind'];
  timeAt(cell: Value, k: number): string;
}

const isYear = (cell: Value): boolean => frequencyOf(cell) === 'years';

/** The first place at which cells name all the periods of a year, in the calendar's order. */
function runOf(cells: readonly Value[]): (Cycle & { start: number }) | undefined {
  for (const cycle of CYCLES) {
    const named = cells.map(cycle.periodOf);
    const start = named.indexOf(cycle.periods[0]);
    if (start >= 0 && cycle.periods.every((period, k) => named[start + k] === period)) return { ...cycle, start };
  }
  return undefined;
}

function planOf(table: Table): Plan | undefined {
  // An object lists names such as 1 and 2019 first and in rising order, wherever they stood in the file.
  const names = Object.keys(table);
  const firstCells = (name: string, most: number): Value[] =>
    range(Math.min(table[name].length, most)).map((t) => table[name][t]);
  const isNumbered = names[11] === '12' && names[0] === '1' && names[12] !== '13';
  const isUnnamed = [13, 14].includes(names.length) && names.every((name, j) => name === `column${j + 1}`);
  const across = isNumbered || isUnnamed ? { ...CYCLES[0], start: Number(isUnnamed) } : runOf(names);
  if (across) {
    const columns = names.slice(across.start, across.start + across.periods.length);
    const key = names.find((name) => !columns.includes(name) && firstCells(name, 25).every(isYear));
    if (key === undefined) return undefined;
    return { key, columns, kind: across.kind, timeAt: (year, k) => year + across.periods[k] };
  }
  const columns = names.filter(isYear);
  if (columns.length < 2) return undefined;
  for (const key of names) {
    const down = runOf(firstCells(key, 12));
    if (down?.start !== 0) continue;
    return { key, columns, kind: down.kind, timeAt: (cell, k) => columns[k] + (down.periodOf(cell) ?? '?') };
  }
  return undefined;
}

interface Cell {
  readonly row: number;
  readonly time: string;
  readonly value: Value;
}

/** The figures in order of time. The first and the last year are filled out with gaps, which are left off. */
function cellsOf(table: Table, { key, columns, timeAt }: Plan): Cell[] {
  const cells = range(table[key].length)
    .flatMap((row) => columns.map((name, k) => ({ row, time: timeAt(table[key][row], k), value: table[name][row] })))
    .filter(({ row, time }) => !isMissing(table[key][row]) && !time.endsWith('?'))
    .sort((a, b) => (a.time < b.time ? -1 : Number(a.time > b.time)));
  const isPresent = ({ value }: Cell): boolean => !isMissing(value);
  return cells.some(isPresent) ? cells.slice(cells.findIndex(isPresent), cells.findLastIndex(isPresent) + 1) : cells;
}

/** The cells of each different row of labels. */
function byLabels(cells: readonly Cell[], labelsAt: (row: number) => string[]): Cell[][] {
  const groups = new Map<string, Cell[]>();
  for (const cell of cells) {
    const key = labelsAt(cell.row).join('\n');
    if (!groups.get(key)?.push(cell)) groups.set(key, [cell]);
  }
  return [...groups.values()];
}

/** The words in a list of series, or on the left side of a formula, as `bare` spells them. */
function wordsIn(series: string): Set<string> {
  const [text] = series.split('~');
  return new Set([/[`,]/, /[^\p{L}\d_.-]+/u, /\W+/].flatMap((between) => text.split(between)).map(bare));
}

/** How to make the series of a table, or of some of its rows; undefined if it has no such layout. */
export function stackerOf(whole: Table): Reading['stack'] {
  const plan = planOf(whole);
  if (!plan) return undefined;
  const { key, columns, kind } = plan;
  const headings = Object.keys(whole).filter(
    (name) => name !== key && !columns.includes(name) && isText(whole[name][0]),
  );
  const labels = range(whole[key].length).map((row) => headings.map((name) => String(whole[name][row] ?? '')));
  const reserved = allNames([...new Map(labels.map((row) => [row.join('\n'), row])).values()]);

  return (table, series) => {
    const words = wordsIn(series ?? '');
    if (series && Object.keys(table).some((name) => words.has(bare(name)))) return table;
    const { notes: earlier = [], faults, origins } = readings.get(table) ?? {};
    const labelsAt = (row: number): string[] => labels[origins?.[row] ?? row];
    const cells = cellsOf(table, plan);
    const times = [...new Set(cells.map(({ time }) => time))];
    // A call on every series takes the yearly columns, unless the years repeat.
    if (series === undefined && times.length === cells.length) return table;

    const fault = columns.map((name) => faults?.get(name)).find(Boolean);
    const notesOn = (count: number | string): string[] => [
      ...earlier,
      `The columns "${columns[0]}" to "${columns.at(-1)}" were read as ${count} series of ${times.length} ${kind}. Name a column to use it alone.`,
      ...(kind === 'seasons' ? [SEASONS_NOTE] : []),
    ];
    const groups = times.length < cells.length ? byLabels(cells, labelsAt) : [];
    const values = groups.map((group) => new Map(group.map(({ time, value }) => [time, value])));
    const own = groups.map(([{ row }]) => labelsAt(row));
    if (groups.length > 1 && groups.every((group, k) => group.length === values[k].size)) {
      const names = allNames(own);
      if (series === undefined || [...words].some((word) => word && names.has(word))) {
        const each = values.map((found, k) => ({
          labels: own[k],
          values: times.map((time) => found.get(time)),
          fault,
        }));
        return wideTable(times, each, { notes: notesOn(each.length) });
      }
    }

    // Here several series stay one under another, so that the error for their repeated dates can name the labels.
    const kept = headings.filter((name) => Object.hasOwn(table, name));
    const long: Table = Object.fromEntries([
      ...kept.map((name) => [name, cells.map(({ row }) => table[name][row])]),
      ['date', cells.map(({ time }) => time)],
      ['value', cells.map(({ value }) => value)],
    ]);
    readings.set(long, {
      notes: notesOn('one'),
      nameless: 'value',
      reserved,
      aliases: aliasesOf(['value'], [labelsAt(0)]),
      faults: new Map(fault ? [['value', fault]] : []),
    });
    return long;
  };
}
