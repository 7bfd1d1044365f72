// Which rows a backtest forecasts, and which it fits.

import { type Label, rowAt } from '../../data/calendar.ts';
import { checkLimit, InputError, wholeNumber } from '../../errors.ts';
import { limits } from '../../limits.ts';
import { observedRows } from '../../model/horizon.ts';
import type { Model } from '../../model/structure.ts';

export interface OriginOptions {
  /** The number of last rows that are forecast, each from the rows before it. The default is a fifth of them. */
  readonly origins?: number;
  /** The time of the first forecast, in place of `origins`. */
  readonly from?: Label;
  /** How far each origin forecasts. The default is 1. */
  readonly steps?: number;
  /** Fit again at every so many origins. By default there is one fit, to the rows before the first. */
  readonly refit?: number;
  /** Fit to the last so many rows before an origin, and not to all of them. */
  readonly window?: number;
}

/** The origins run from `from` up to `to`. Origin t is given the rows before t. */
export interface Schedule {
  readonly from: number;
  readonly to: number;
  readonly steps: number;
  /** The origins that share a fit. */
  readonly every: number;
  readonly window?: number;
}

/** The most forecasts that a result holds. */
const MOST_FORECASTS = 2e6;

/** The first row that is forecast. Empty last rows do not count. */
export function firstOrigin(model: Model, { origins, from }: OriginOptions): number {
  const rows = observedRows(model);
  if (rows < 2) throw new InputError('A backtest needs at least two rows. Give more.');
  if (from === undefined)
    return rows - wholeNumber('The number of origins', origins ?? Math.ceil(rows / 5), 1, rows - 1);
  if (origins !== undefined)
    throw new InputError('origins and from both say where the backtest starts. Leave one out.');
  const first = rowAt(model.time, from);
  if (first > 0 && first < rows) return first;
  throw new InputError(
    `The backtest cannot start at ${from}. Give a time from ${model.time[1]} to ${model.time[rows - 1]}.`,
  );
}

export function scheduleOf(model: Model, options: OriginOptions): Schedule {
  const from = firstOrigin(model, options);
  const to = observedRows(model);
  const count = to - from;
  const steps = wholeNumber(`With ${count} origins, the number of steps`, options.steps ?? 1, 1, count);
  checkLimit(count * steps * model.y.cols, MOST_FORECASTS, 'forecasts', 'Ask for fewer origins or steps');
  const every = wholeNumber('The number of origins between refits', options.refit ?? count, 1, limits.rows);
  if (options.window === undefined) return { from, to, steps, every };
  const window = wholeNumber(`With ${from} rows before the first origin, the window`, options.window, 1, from);
  return { from, to, steps, every, window };
}
