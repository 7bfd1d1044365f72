// A table's rows in order of time, with a gap for each period that they skip.

import { quoted, wholeNumber } from '../errors.ts';
import { limits } from '../limits.ts';
import { range } from '../math/vector.ts';
import { calendarOf, instantsOf, type Label } from './calendar.ts';
import { isTimeName, type Labels, labelsOf } from './labels.ts';
import { adviceOn, labelColumns, repeatedDate } from './repeats.ts';
import { stepsOf } from './steps.ts';
import { isMissing, lengthOf, numberOf, readings, rowNumber, shown, type Table } from './table.ts';

/** Stands in `Timeline.rows` for a period that the table skips. */
export const SKIPPED = -1;

export interface Timeline {
  /** The table's row at each step. */
  readonly rows: readonly number[];
  /** The step of each of the table's rows, from the oldest. One that was left out has a fraction. */
  readonly steps: readonly number[];
  /** Whether the steps keep to a daily or weekly seasonal, so that none may be removed. */
  readonly seasonal?: boolean;
  /** The columns that date the rows. */
  readonly columns: readonly string[];
  readonly notes: readonly string[];
  /** The label of a step, which may lie past the last row. */
  label(step: number): Label;
}

/** The places of the labels from the oldest to the newest, and a note if they stood otherwise. */
function sorted(table: Table, found: Labels, rows: readonly number[]): { order: number[]; notes: string[] } {
  const { labels } = found;
  const instants = instantsOf(labels);
  const order = range(labels.length).sort((a, b) => instants[a] - instants[b]);
  const twin = order.findIndex((i, t) => t > 0 && instants[i] === instants[order[t - 1]]);
  const back = instants.findIndex((instant, t) => instant < instants[t - 1]);
  if (twin > 0) throw repeatedDate(table, rows, found, order.slice(twin - 1, twin + 1), back < 0);
  if (back < 0) return { order, notes: [] };
  const note = order.every((i, t) => i === order.length - 1 - t)
    ? 'The rows run from newest to oldest, so they were reversed.'
    : `Row ${rowNumber(table, rows[back])} (${labels[back]}) is out of order, so the rows were sorted by date.`;
  return { order, notes: [note] };
}

/** A note on a column of numbers that would be the time, if a few did not repeat or turn back. */
function nearlyRising(table: Table, rows: readonly number[], name: string): string[] {
  const steps = stepsOf(rows.map((row) => numberOf(table[name][row])));
  const faults = rows.slice(1).filter((_, t) => !(steps[t] > 0));
  const span = numberOf(table[name][rows[steps.length]]) - numberOf(table[name][rows[0]]);
  // A day of the year turns back too, but by as much as it has risen.
  if (faults.length === 0 || 20 * faults.length > steps.length || !steps.every((step) => step > -span / 20)) return [];
  return [
    `Column "${name}" was not read as times, since it does not rise in row ${rowNumber(table, faults[0])}. The rows were taken as they come.`,
  ];
}

/** A note on a column that is named as a time but dates no rows: it holds other text, or the times of several series. */
function unread(table: Table, rows: readonly number[]): string[] {
  const names = readings.get(table)?.time ? [] : Object.keys(table).filter(isTimeName);
  const times = rows.map((row) => names.map((name) => table[name][row]).join());
  const groups = names.length > 0 && new Set(times).size < rows.length ? labelColumns(table, rows, times, names) : [];
  const [row] = rows;
  if (groups.length > 0)
    return [
      `The times in ${quoted(names)} repeat, and the rows were taken as they come. ${adviceOn(groups, table, row)}`,
    ];
  const name = names.find((one) => !isMissing(table[one][row]) && Number.isNaN(numberOf(table[one][row])));
  if (name === undefined) return names.flatMap((one) => nearlyRising(table, rows, one));
  return [`Column "${name}" was not read as dates (${shown(table[name][row])}), so the rows were taken as they come.`];
}

/** `seasons` are the periods of the model's seasonals. */
export function timelineOf(table: Table, seasons?: readonly number[]): Timeline {
  const all = range(lengthOf(table));
  const values = Object.values(table);
  const filled = all.filter((row) => values.some((column) => !isMissing(column[row])));
  const found = labelsOf(table, filled, readings.get(table) ?? {});
  if (!found) return { rows: all, steps: all, columns: [], notes: unread(table, filled), label: (step) => step + 1 };

  const { order, notes } = sorted(table, found, filled);
  const labels = order.map((i) => found.labels[i]);
  const calendar = calendarOf(labels, seasons);
  const { periods, seasonal } = calendar;
  const length = wholeNumber('The number of periods', Math.floor(periods[periods.length - 1]) + 1, 1, limits.rows);
  const places = new Int32Array(length).fill(SKIPPED);
  for (const [t, period] of periods.entries()) if (Number.isInteger(period)) places[period] = t;
  const strays = labels.filter((_, t) => !Number.isInteger(periods[t]));
  if (strays.length > 0) {
    notes.push(
      `The seasonal has no place for times outside the data's usual week, so ${strays.length} row(s) were left out, first ${strays[0]}.`,
    );
  }
  const skipped = length - labels.length + strays.length;
  if (skipped > 0) {
    const first = calendar.label(places.indexOf(SKIPPED));
    notes.push(
      skipped === 1
        ? `The dates skip ${first}, which was read as a gap.`
        : `The dates skip ${skipped} periods, first ${first}, which were read as gaps.`,
    );
  }
  if (!calendar.regular) {
    notes.push(`The times in "${found.columns[0]}" are not evenly spaced. Each row was taken as one step.`);
  }
  return {
    rows: Array.from(places, (t) => (t === SKIPPED ? SKIPPED : filled[order[t]])),
    steps: periods,
    seasonal,
    columns: found.columns,
    notes: [...found.notes, ...notes, ...(calendar.notes ?? [])],
    label: (step) => labels[places[step]] ?? calendar.label(step),
  };
}
