// A table's rows in order of time, with a gap for each period that they skip.

import { InputError, wholeNumber } from '../errors.ts';
import { limits } from '../limits.ts';
import { range } from '../math/vector.ts';
import { calendarOf, instantOf, type Label } from './calendar.ts';
import { isTimeName, type Labels, labelsOf } from './labels.ts';
import { isMissing, lengthOf, numberOf, readings, shown, type Table } from './table.ts';

/** Stands in `Timeline.rows` for a period that the table skips. */
export const SKIPPED = -1;

export interface Timeline {
  /** The table's row at each step. */
  readonly rows: readonly number[];
  /** The columns that date the rows. */
  readonly columns: readonly string[];
  readonly notes: readonly string[];
  /** The label of a step, which may lie past the last row. */
  label(step: number): Label;
}

/** The places of the labels from the oldest to the newest, and a note if they stood otherwise. */
function sorted({ labels, columns }: Labels, rows: readonly number[]): { order: number[]; notes: string[] } {
  const instants = labels.map(instantOf);
  const order = range(labels.length).sort((a, b) => instants[a] - instants[b]);
  const twin = order.findIndex((i, t) => t > 0 && instants[i] === instants[order[t - 1]]);
  if (twin > 0) {
    const a = order[twin - 1];
    const b = order[twin];
    throw new InputError(
      `Column "${columns[0]}": rows ${rows[a] + 1} and ${rows[b] + 1} have the same date, ${labels[a]}. Remove the duplicate, or give --time none to take the rows as they come.`,
    );
  }
  const back = instants.findIndex((instant, t) => instant < instants[t - 1]);
  if (back < 0) return { order, notes: [] };
  const note = order.every((i, t) => i === order.length - 1 - t)
    ? 'The rows run from newest to oldest, so they were reversed.'
    : `Row ${rows[back] + 1} (${labels[back]}) is out of order, so the rows were sorted by date.`;
  return { order, notes: [note] };
}

/** A note on a column that is named as a time, but holds text that is no date. */
function unread(table: Table, row: number): string[] {
  const isText = (name: string): boolean => !isMissing(table[name][row]) && Number.isNaN(numberOf(table[name][row]));
  const name = readings.get(table)?.time ? undefined : Object.keys(table).filter(isTimeName).find(isText);
  if (name === undefined) return [];
  return [`Column "${name}" was not read as dates (${shown(table[name][row])}), so the rows were taken as they come.`];
}

export function timelineOf(table: Table): Timeline {
  const all = range(lengthOf(table));
  const values = Object.values(table);
  const filled = all.filter((row) => values.some((column) => !isMissing(column[row])));
  const found = labelsOf(table, filled, readings.get(table) ?? {});
  if (!found) return { rows: all, columns: [], notes: unread(table, filled[0]), label: (step) => step + 1 };

  const { order, notes } = sorted(found, filled);
  const labels = order.map((i) => found.labels[i]);
  const calendar = calendarOf(labels);
  const length = wholeNumber('The number of periods', (calendar.periods.at(-1) as number) + 1, 1, limits.rows);
  const places = new Int32Array(length).fill(SKIPPED);
  for (const [t, period] of calendar.periods.entries()) places[period] = t;
  const skipped = length - labels.length;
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
    columns: found.columns,
    notes: [...found.notes, ...notes],
    label: (step) => labels[places[step]] ?? calendar.label(step),
  };
}
