// What a table holds, as the reader found it: its times, its columns, and its groups if it is long.

import { counted } from '../../src/api/text.ts';
import { type Frame, frameOf } from '../../src/data/frame.ts';
import { groupsOf } from '../../src/data/groups.ts';
import { isTimeName, labelsOf } from '../../src/data/labels.ts';
import { labelColumns } from '../../src/data/repeats.ts';
import { labelIn, rowsWhere } from '../../src/data/select.ts';
import { isMissing, lengthOf, readings, type Table, tableFor } from '../../src/data/table.ts';
import { InputError, quoted } from '../../src/errors.ts';
import { periodsOf } from '../../src/evaluate/auto/seasons.ts';
import { mean, present, range } from '../../src/math/vector.ts';
import type { Column, Fields, Outline } from '../messages.ts';

/** The most groups in the menu, groups that are plotted, and faulty columns that get a note. */
const MOST = { choices: 2000, plotted: 6, faults: 4 };

/** A table with its months or years across is one column of figures, which answers to this name. */
const stacked = (table: Table): Table => tableFor(table, 'value');

function filledRows(table: Table): number[] {
  const columns = Object.values(table);
  return range(lengthOf(table)).filter((row) => columns.some((cells) => !isMissing(cells[row])));
}

/** The columns that tell apart the rows of one time. There are none unless the table is long. */
function groupColumns(table: Table): string[] {
  const reading = readings.get(table) ?? { time: undefined };
  const rows = filledRows(table);
  const found = labelsOf(table, rows, reading);
  const names = found?.columns ?? (reading.time ? [] : Object.keys(table).filter(isTimeName));
  const times = found?.labels ?? rows.map((row) => names.map((name) => table[name][row]).join());
  return names.length > 0 && new Set(times).size < rows.length ? labelColumns(table, rows, times, names) : [];
}

function groupMenu(table: Table, columns: readonly string[]): Outline['groups'] {
  const choices = new Map<string, string>();
  for (const row of filledRows(table)) {
    const labels = columns.map((name) => labelIn(table[name][row]));
    choices.set(columns.map((name, j) => `${name}=${labels[j]}`).join(), labels.join(', '));
    if (choices.size === MOST.choices) break;
  }
  return { columns: quoted(columns), choices: [...choices] };
}

function columnOf(frame: Frame, name: string): Column {
  try {
    const values = present(frame.column(name));
    if (values.length === 0) return { name, fault: `Column "${name}" is empty.` };
    const change = mean(values.map((value, t) => Math.abs(value - values[Math.max(t - 1, 0)])));
    return { name, first: values[0], change };
  } catch (error) {
    if (error instanceof InputError) return { name, fault: error.message };
    throw error;
  }
}

/** The outline, and the tables to plot under their labels. A long table is described by its first group. */
export function outlineOf(file: string, whole: Table, fields: Fields): { outline: Outline; parts: [string, Table][] } {
  const all = groupColumns(stacked(whole));
  const chosen = rowsWhere(whole, fields.where);
  const by = fields.by ?? ((chosen === whole ? all : groupColumns(stacked(chosen))).join() || undefined);
  const groups = by === undefined ? [] : [...groupsOf(chosen, by).groups];
  const plotted = groups.slice(0, MOST.plotted).map(([label, make]): [string, Table] => [label, make()]);
  const parts: [string, Table][] = by === undefined ? [['', chosen]] : plotted;

  const frame = frameOf(stacked(parts[0][1]), fields.rows);
  const { time, timeColumns } = frame;
  const columns = frame.names.filter((name) => !timeColumns.includes(name)).map((name) => columnOf(frame, name));
  const usable = columns.find(({ fault }) => !fault);
  // Plain words are no mistake, but a cell with a digit in it was probably meant as a number.
  const isMistake = ({ name, fault }: Column): boolean =>
    fault !== undefined &&
    (!usable || !Object.hasOwn(chosen, name) || Array.from(chosen[name]).some((cell) => /^\W*\d/.test(`${cell}`)));
  const faults = columns.filter(isMistake).map(({ fault }) => String(fault));

  const rows = `${counted(time.length)} rows, from ${time[0]} to ${time.at(-1)}`;
  const size = by === undefined ? rows : `${counted(groups.length)} groups, of which the first has ${rows}`;
  const dating = timeColumns.length > 0 ? `dated by ${quoted(timeColumns)}` : 'with no column of times';
  const outline = {
    columns,
    summary: `${file}: ${size}, ${dating}.`,
    notes: [...frame.notes, ...faults.slice(0, MOST.faults)],
    time: String(time[Math.floor(0.75 * time.length)]),
    season: Math.round((usable && periodsOf(time, frame.column(usable.name))[0]) || 12),
    groups: all.length > 0 ? groupMenu(stacked(whole), all) : undefined,
    by,
  };
  return { outline, parts };
}
