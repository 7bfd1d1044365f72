// A wide table as a panel: its series chosen, transformed, checked and brought to one scale.

import type { Label } from '../../data/calendar.ts';
import { type Frame, frameOf, type Table } from '../../data/frame.ts';
import { columnNamed, isMissing, numberOf, panelFor } from '../../data/table.ts';
import { InputError, quoted, unknownName, wholeNumber } from '../../errors.ts';
import { columnOf, type Dense, dense } from '../../math/dense.ts';
import { maxAbs, mean, present, variance } from '../../math/vector.ts';
import { countPresent } from '../arrays.ts';
import { seriesSyntax } from '../sample.ts';
import { type Codes, codesOf, transformed } from './transforms.ts';

export interface PanelOptions {
  /** The columns to use, parted by commas or as an array. The default is every column but the time. */
  readonly series?: string | readonly string[];
  /** `A:B` uses the rows from A to B, counted from 1, before any transform. */
  readonly rows?: string;
  /** McCracken and Ng's code for each series, by name, or a table of the names and a column `transform_code`. */
  readonly transforms?: Codes;
}

export interface Panel {
  readonly series: readonly string[];
  readonly time: Label[];
  /** One row for each date and one column for each series, with NaN in the gaps. */
  readonly y: Dense;
  readonly notes: readonly string[];
}

/** A spread this small beside the values is their rounding. */
const FLAT = 1e-13;

export const fromColumns = (columns: readonly ArrayLike<number>[]): Dense =>
  dense(columns[0].length, columns.length, (t, i) => columns[i][t]);

const isText = (cells: Table[string]): boolean =>
  !Array.prototype.some.call(cells, (cell) => Number.isFinite(numberOf(cell))) && !Array.from(cells).every(isMissing);

/** The names of the series of a table: those that were asked for, or else all but the time. */
export function seriesOf(table: Table, frame: Frame, { series }: PanelOptions): readonly string[] {
  if (series === undefined) {
    const all = frame.names.filter((name) => !frame.timeColumns.includes(name));
    refuse(all, (i) => isText(table[all[i]]), 'text', 'Name the columns to use in "series"');
    return all;
  }
  const names: readonly string[] = Array.isArray(series)
    ? series
    : seriesSyntax(table, { series }).map((item) => (item.kind === 'name' ? item.name : item.text));
  if (new Set(names).size === names.length) return names;
  throw new InputError(`The column "${names.find((name, i) => names.indexOf(name) < i)}" is listed twice. Drop one.`);
}

/** The positions of the named series. */
export function positionsOf(series: readonly string[], names: readonly string[]): number[] {
  if (!Array.isArray(names)) throw new InputError(`Give series as a list of names, not ${String(names)}.`);
  return names.map((name) => {
    const found = columnNamed(series, String(name));
    if (found === undefined) throw unknownName('series', String(name), series);
    return series.indexOf(found);
  });
}

/** Throws an error that names the series which have a fault. */
export function refuse(
  series: readonly string[],
  faulty: (i: number) => boolean,
  fault: string,
  remedy?: string,
): void {
  const names = series.filter((_, i) => faulty(i));
  if (names.length === 0) return;
  const [subject, them] =
    names.length > 1 ? [`Columns ${quoted(names)} are`, 'them'] : [`Column ${quoted(names)} is`, 'it'];
  throw new InputError(`${subject} ${fault}. ${remedy ?? `Leave ${them} out`}.`);
}

/** Whether the values do not vary, beside numbers of the given size. */
export const isFlat = (values: Float64Array, size = maxAbs(values)): boolean =>
  !(Math.sqrt(variance(values)) > FLAT * size);

/**
 * Reads the panel. With `inLevels` each transform takes one difference fewer, which leaves the series integrated.
 * Dates at the start that the transforms leave empty are dropped.
 */
export function readPanel(data: Table, options: PanelOptions, inLevels = false): Panel {
  const table = panelFor(data, options.series);
  const frame = frameOf(table, options.rows);
  const series = seriesOf(table, frame, options);
  if (series.length < 2)
    throw new InputError(`A panel needs two series or more, but has ${quoted(series)}. Give more.`);
  const codes = options.transforms === undefined ? undefined : codesOf(options.transforms, series);
  const columns = series.map((name, i) => (codes ? transformed(frame, name, codes[i], inLevels) : frame.column(name)));
  const after = codes ? ' after the transform' : '';
  refuse(series, (i) => countPresent(columns[i]) === 0, `empty${after}`);
  refuse(series, (i) => isFlat(present(columns[i])), `constant${after}`);
  const first = codes ? frame.time.findIndex((_, t) => columns.some((column) => !Number.isNaN(column[t]))) : 0;
  return {
    series,
    time: frame.time.slice(first),
    y: fromColumns(columns.map((column) => column.subarray(first))),
    notes: frame.notes,
  };
}

/** Returns `count` if the panel can bear so many factors, each of which enters at `width` lags. */
export function checkFactors({ series, y }: Pick<Panel, 'series' | 'y'>, count: unknown, width = 1): number {
  const factors = wholeNumber('The number of factors', count, 1, Number.MAX_SAFE_INTEGER);
  const size = factors * width;
  const asked = `${factors} factor${factors > 1 ? 's' : ''}${width > 1 ? ` at ${width} lags each` : ''}`;
  if (size >= series.length) {
    throw new InputError(
      `A model with ${asked} needs more than ${size} series, but there are ${series.length}: ${quoted(series)}. Ask for fewer factors.`,
    );
  }
  if (size + 2 > y.rows) {
    throw new InputError(`A model with ${asked} needs ${size + 2} dates, but has ${y.rows}. Ask for fewer factors.`);
  }
  refuse(
    series,
    (i) => countPresent(columnOf(y, i)) < size + 2,
    `too short for ${asked}, with under ${size + 2} values`,
  );
  return factors;
}

/** y = centre + scale · x, series by series. */
export interface Scaling {
  readonly centre: Float64Array;
  readonly scale: Float64Array;
}

/** The mean and standard deviation of each series. */
export function scalingOf(y: Dense): Scaling {
  const centre = new Float64Array(y.cols);
  const scale = new Float64Array(y.cols);
  for (let i = 0; i < y.cols; i++) {
    const values = present(columnOf(y, i));
    [centre[i], scale[i]] = [mean(values), Math.sqrt(variance(values))];
  }
  return { centre, scale };
}

export const standardised = (y: Dense, { centre, scale }: Scaling = scalingOf(y)): Dense =>
  dense(y.rows, y.cols, (t, i) => (y.data[t * y.cols + i] - centre[i]) / scale[i]);

/** What the log-likelihood of the standardised panel exceeds that of the data by. */
export function logJacobian(x: Dense, scale: Float64Array): number {
  return scale.reduce((total, unit, i) => total + countPresent(columnOf(x, i)) * Math.log(unit), 0);
}

export const differenced = (y: Dense): Dense =>
  dense(y.rows - 1, y.cols, (t, i) => y.data[(t + 1) * y.cols + i] - y.data[t * y.cols + i]);
