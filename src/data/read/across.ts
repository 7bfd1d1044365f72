// Tables with their times across the columns and a series in each row, as the World Bank and Eurostat write them.

import { quoted } from '../../errors.ts';
import { range } from '../../math/vector.ts';
import { isTimeName } from '../labels.ts';
import { isMissing, shown, type Value } from '../table.ts';
import {
  checkWidths,
  count,
  type Grid,
  HEAD,
  isComment,
  isEmpty,
  isFigure,
  isText,
  type Layout,
  type Row,
  widthOf,
} from './grid.ts';
import { distinctNames } from './header.ts';
import { namesOf } from './labelled.ts';
import { frequencyOf, periodNamed } from './periods.ts';

/** The row of times. */
interface Axis {
  readonly line: number;
  /** The first line below the times, which may take two. */
  readonly next: number;
  /** The columns that have a time, and their times. */
  readonly places: readonly number[];
  readonly times: readonly string[];
}

/** The fewest times that make an axis. */
const FEWEST = 3;

/** A heading without what databases and programs put around a year: `1990 [YR1990]`, `YR1990`, `X1990`, `2023e`. */
const bareTime = (cell: Value): string =>
  String(cell ?? '')
    .replace(/\s+/g, ' ')
    .replace(/^(?:Annual|YR|FY|[XYF])? ?(\d{4}(?:[MQ]\d\d?)?)(?: \[\w+\]|\.0|[AEFPaefp*]| ?\([a-z]\))?$/, '$1');

/** The times in a line. A year may stand once above its quarters or months, which are in the line below. */
function timesAt(rows: readonly Row[], line: number): { cells: string[]; next: number } {
  const row = rows[line].map(bareTime);
  const below = rows[line + 1] ?? [];
  if (count(below, (cell) => periodNamed(cell) !== undefined) < FEWEST) return { cells: row, next: line + 1 };
  let year = '';
  const cells = below.map((cell, j) => {
    year = row[j] || year;
    return periodNamed(cell) ? year + periodNamed(cell) : (row[j] ?? '');
  });
  return { cells, next: line + 2 };
}

function axisAt(rows: readonly Row[], line: number): Axis | undefined {
  const { cells, next } = timesAt(rows, line);
  const places = range(cells.length).filter((j) => frequencyOf(cells[j]) !== undefined);
  if (places.length < FEWEST) return undefined;
  const times = places.map((j) => cells[j]);
  const isUnbroken = cells.slice(places[0], places.at(-1)).every((cell) => isEmpty(cell) || frequencyOf(cell));
  if (!isUnbroken || cells.some((cell) => isFigure(cell) && !frequencyOf(cell))) return undefined;
  // Numbers that might be years are so only if they keep to one direction.
  const steps = times.slice(1).map((time, t) => Math.sign(Number(time) - Number(times[t])));
  const areYears = times.every((time) => /^\d{4}$/.test(time));
  if (areYears && steps.some((step) => step === 0 || step !== steps[0])) return undefined;
  return { line, next, places, times };
}

/** The row of times, if the table has one above its figures and no times down a column. */
function axisOf({ rows }: Grid): Axis | undefined {
  const lines = range(Math.min(rows.length, HEAD)).filter((i) => widthOf(rows[i]) >= FEWEST && !isComment(rows[i]));
  for (const line of lines) {
    const axis = axisAt(rows, line);
    if (!axis) {
      if (count(rows[line], isFigure) > Math.max(count(rows[line], isText), FEWEST - 1)) return undefined;
      continue;
    }
    const { next, places } = axis;
    const hasHeader = lines.some((i) => i < line && places.every((j) => isText(rows[i][j])));
    const body = rows.slice(next, next + HEAD).filter((row) => places.some((j) => isFigure(row[j])));
    const holdsTimes = (j: number): boolean =>
      isTimeName(String(rows[line][j]))
        ? body.some((row) => isFigure(row[j]) || periodNamed(row[j]))
        : j === 0 && 2 * count(body, (row) => !!(frequencyOf(row[j]) ?? periodNamed(row[j]))) > body.length;
    const labels = range(rows[line].length).filter(
      (j) => j < places[0] || (j > places[places.length - 1] && isText(rows[line][j])),
    );
    const isLabelled = labels.length > 0 ? !labels.some(holdsTimes) : body.length === 1 || isText(body[0]?.[0]);
    return !hasHeader && body.length > 0 && isLabelled ? axis : undefined;
  }
  return undefined;
}

/** Eurostat's letters after a value or after the colon of a gap, such as p for provisional and b for a break. */
const FLAGGED = /^(:|-?[\d.,]+) +@?[b-fimnprsuzCN]{1,4}$/;

/** The table turned so that its times run down; undefined if they do not run across. */
export function acrossLayout(grid: Grid, notes: string[]): Layout | undefined {
  const axis = axisOf(grid);
  if (!axis) return undefined;
  const { line, next, places, times } = axis;
  const header = grid.rows[line];
  // Each time may span a second column, for its flags.
  const end = places[places.length - 1] + (grid.separator === ' ' ? 1 : places[1] - places[0]);
  const hasCorner = widthOf(header.slice(0, places[0])) > 0;
  let flagged: Value;
  function unflagged(cell: Value): Value {
    const value = typeof cell === 'string' ? FLAGGED.exec(cell)?.[1] : undefined;
    if (value !== undefined) flagged ??= cell;
    return value ?? cell;
  }

  // Eurostat packs a row's labels into one cell, under a heading such as freq,unit,geo\TIME_PERIOD.
  const isPacked = /,.*\\/.test(String(header[0]));
  function labelsIn(row: Row, shift = 0): string[] {
    // Labels stand after the figures only if none stand before them.
    const before = row.slice(0, places[0] + shift);
    const cells = (widthOf(before) > 0 || hasCorner ? before : row.slice(end)).map((cell) => String(cell ?? ''));
    return grid.separator === ' ' ? [cells.join(' ')] : isPacked ? cells[0].split(',') : cells;
  }

  const lines: number[] = [];
  const series: { labels: string[]; values: Value[] }[] = [];
  const empty: string[] = [];
  for (let i = next; i < grid.rows.length; i++) {
    const row = grid.rows[i];
    if (widthOf(row) === 0 || isComment(row)) continue;
    // Between spaces, a label of several words falls into several cells.
    const shift = grid.separator === ' ' ? Math.max(row.length - header.length, 0) : 0;
    const values = places.map((j) => unflagged(row[j + shift]));
    if (String(row[0] ?? '') === String(header[0] ?? '') && axisAt(grid.rows, i)) {
      notes.push(`Line ${i + 1} begins another table, which was left out.`);
      break;
    }
    const labels = labelsIn(row, shift);
    if (!values.some(isFigure)) {
      if (widthOf(row) > 1 && values.every(isMissing)) empty.push(labels.find(Boolean) ?? '');
      continue;
    }
    series.push({ labels, values });
    if (shift === 0) lines.push(i);
  }

  checkWidths(grid, lines, Math.max(widthOf(header), end));
  if (series.length === 0) return undefined;

  const wanted = namesOf(series.map(({ labels }) => labels));
  const [date, ...names] = distinctNames({ names: ['date', ...wanted] }, series.length + 1, notes);
  notes.push(`The times run across line ${line + 1}, so each row was read as a series: ${quoted(names)}.`);
  if (empty.length > 0) notes.push(`Rows with no figures were left out: ${quoted(empty)}.`);
  if (flagged) notes.push(`The letters after values, as in ${shown(flagged)}, were taken for flags and dropped.`);
  // Under a corner that says TIME, the labels have their headings in the next line.
  const isBelow = isTimeName(String(header[0])) && !grid.rows[next].some(isFigure);
  const headings = labelsIn(isBelow ? grid.rows[next] : header).map((text) => text.replace(/ ?(\\.*|\(Labels\))$/, ''));
  return {
    headings: distinctNames({ names: headings }, Math.max(series[0].labels.length, 1), []),
    columns: [[date, times], ...series.map(({ values }, k) => [names[k], values] as const)],
    others: [[], ...series.map(({ labels }) => labels)],
    nameless: names.length === 1 ? names[0] : undefined,
    remarks: grid.rows.slice(0, line),
  };
}
