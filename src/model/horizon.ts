// The rows that a forecast is for, and where their regressors come from.

import { type Label, rowAt } from '../data/calendar.ts';
import type { Table } from '../data/frame.ts';
import { readings } from '../data/table.ts';
import { SKIPPED, timelineOf } from '../data/timeline.ts';
import { InputError, quoted, wholeNumber } from '../errors.ts';
import { limits } from '../limits.ts';
import { column } from './block.ts';
import { type Feedback, feedbackOf } from './feedback.ts';
import { extended, type Model } from './structure.ts';

export interface HorizonOptions {
  /** How many times to forecast. The default is the rows of `future`, or the empty last rows, or else 12. */
  readonly steps?: number;
  /** The regressors in those times. Rows with dates are matched by date, and others are taken in order. */
  readonly future?: Table;
}

/** The times to forecast are the `steps` rows of `model` from `first` on. It has no observations from there. */
export interface Horizon {
  readonly model: Model;
  readonly first: number;
  readonly steps: number;
}

const GIVE_FUTURE = 'Give the regressors as future (--future FILE), or in further rows with the series left empty.';

/** The first of the columns with a gap in the horizon, as an error. */
export function gapIn(
  { model, first, steps }: Horizon,
  wayOut = GIVE_FUTURE,
  columns = [...model.structure.columns],
): InputError | undefined {
  for (const [name, values] of columns) {
    const step = values.subarray(first, first + steps).findIndex(Number.isNaN);
    if (step < 0) continue;
    return new InputError(
      `"${name.slice(column('').length)}" has no value for ${model.time[first + step]}, step ${step + 1} of the forecast. ${wayOut}`,
    );
  }
  return undefined;
}

/** The rows up to the last with an observation. */
export const observedRows = ({ y }: Model): number =>
  Math.floor(y.data.findLastIndex((value) => !Number.isNaN(value)) / y.cols) + 1;

/** Throws if paths of the rows from `first` up to `to` need a value that neither they nor the table have. */
export function checkLags(model: Model, { lagged }: Feedback, first: number, to: number): void {
  for (const { text, lag, source, observed } of lagged.values()) {
    const isOwn = source !== undefined;
    const steps = Math.min(to - first, isOwn ? lag : Infinity);
    const wayOut = isOwn ? 'Fill that gap in the series, or use ar or arima.' : GIVE_FUTURE;
    const gap = gapIn({ model, first, steps }, wayOut, [[column(text), observed]]);
    if (gap) throw gap;
  }
}

function rowsOf(future: Table): number {
  const lengths = typeof future === 'object' ? Object.values(future ?? {}).map((values) => values?.length) : [];
  if (lengths.length > 0 && lengths.every(Number.isInteger)) return Math.max(...lengths);
  throw new InputError('The future must be an object of columns, such as { law: [1, 1, 1] }.');
}

/** The rows of a dated table for the times that follow the model's: so many, or as far as the table goes. */
function byDate(model: Model, future: Table, steps?: number): Table {
  const { rows, columns, label } = timelineOf(future);
  const dates = rows.map((_, step) => label(step));
  // Steps that are numbered from 1 are no dates, and a model with no dates has none to match.
  const counts = dates.every((date, step) => date === step + 1);
  if (columns.length === 0 || counts || !model.written.some(({ timeColumns }) => timeColumns.length > 0)) return future;
  const times = extended(model, { steps: steps ?? rows.length, data: {} }).time.slice(model.y.rows);
  const places = new Map(dates.map((date, step) => [date, step]));
  const stepAt = (time: Label): number | undefined => {
    try {
      return places.get(time) ?? rowAt(dates, time);
    } catch (error) {
      if (error instanceof InputError) return undefined;
      throw error;
    }
  };
  const matched: number[] = [];
  let step: number | undefined = -1;
  for (const time of times) {
    // A local hour stands twice when the clocks go back, so the next row is tried first.
    step = dates[step + 1] === time ? step + 1 : stepAt(time);
    if (step === undefined || rows[step] === SKIPPED) {
      throw new InputError(
        `The future has no single row for ${time}, step ${matched.length + 1} of the forecast: its dates run from ${dates[0]} to ${dates.at(-1)}. Give it one, or remove ${quoted(columns)} from it to take its rows in order.`,
      );
    }
    matched.push(rows[step]);
    if (steps === undefined && step === rows.length - 1) break;
  }
  const table = Object.fromEntries(
    Object.entries(future).map(([name, cells]) => [name, matched.map((row) => cells[row])]),
  );
  readings.set(table, { notes: [], time: 'none' });
  return table;
}

/**
 * A forecast follows the last row. Last rows with no observation are themselves the future if no number of steps is
 * given, or if the model needs regressors that only they hold. With `feedsBack`, the series' own lags may be unknown.
 */
export function horizonOf(model: Model, { steps: given, future: table }: HorizonOptions, feedsBack = false): Horizon {
  const { rows } = model.y;
  const observed = observedRows(model);
  const spare = table ? 0 : rows - observed;
  const counted = (steps: number): number => wholeNumber('The number of steps', steps, 1, limits.steps);
  if (table) rowsOf(table);
  const future = table && byDate(model, table, given === undefined ? given : counted(given));
  const steps = counted(given ?? (future ? rowsOf(future) : spare || 12));
  const from = (first: number): Horizon => {
    const more = first + steps - rows;
    return { model: more > 0 ? extended(model, { steps: more, data: future }) : model, first, steps };
  };
  const usual = from(given === undefined ? rows - spare : rows);
  const horizon = spare > 0 && gapIn(usual) ? from(observed) : usual;
  const feedback = feedbackOf(horizon.model);
  const columns = [...horizon.model.structure.columns];
  const isFed = ([name]: (typeof columns)[number]): boolean => feedback.columns.has(name);
  const gap = gapIn(
    horizon,
    GIVE_FUTURE,
    columns.filter((one) => !isFed(one)),
  );
  if (gap) throw gap;
  if (feedsBack) checkLags(horizon.model, feedback, observed, horizon.first + steps);
  const unknown = !feedsBack && gapIn(horizon, 'Use forecast, which feeds lags back, or write them as arima.');
  if (unknown) throw unknown;
  return horizon;
}
