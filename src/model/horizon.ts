// The rows that a forecast is for, and where their regressors come from.

import type { Table } from '../data/frame.ts';
import { InputError, wholeNumber } from '../errors.ts';
import { limits } from '../limits.ts';
import { column } from './block.ts';
import { extended, type Model } from './structure.ts';

export interface HorizonOptions {
  /** How many times to forecast. The default is the rows of `future`, or the empty last rows, or else 12. */
  readonly steps?: number;
  /** The regressors in those times, one row each. */
  readonly future?: Table;
}

/** The times to forecast are the `steps` rows of `model` from `first` on. It has no observations from there. */
export interface Horizon {
  readonly model: Model;
  readonly first: number;
  readonly steps: number;
}

const GIVE_FUTURE =
  'Give the regressors as future (--future FILE), or in further rows with the series left empty. For lags of the series itself, use arima.';

/** The first column with a gap in the horizon, as an error. */
export function gapIn({ model, first, steps }: Horizon, wayOut = GIVE_FUTURE): InputError | undefined {
  for (const [name, values] of model.structure.columns) {
    const step = values.subarray(first, first + steps).findIndex(Number.isNaN);
    if (step < 0) continue;
    return new InputError(
      `"${name.slice(column('').length)}" has no value for ${model.time[first + step]}, step ${step + 1} of the forecast. ${wayOut}`,
    );
  }
  return undefined;
}

function rowsOf(future: Table): number {
  const lengths = typeof future === 'object' ? Object.values(future ?? {}).map((values) => values?.length) : [];
  if (lengths.length > 0 && lengths.every(Number.isInteger)) return Math.max(...lengths);
  throw new InputError('The future must be an object of columns, such as { law: [1, 1, 1] }.');
}

/**
 * A forecast follows the last row. Last rows with no observation are themselves the future if no number of steps is
 * given, or if the model needs regressors that only they hold.
 */
export function horizonOf(model: Model, { steps: given, future }: HorizonOptions): Horizon {
  const { rows, cols, data } = model.y;
  const observed = Math.floor(data.findLastIndex((value) => !Number.isNaN(value)) / cols) + 1;
  const spare = future ? 0 : rows - observed;
  const steps = wholeNumber('The number of steps', given ?? (future ? rowsOf(future) : spare || 12), 1, limits.steps);
  if (future) rowsOf(future);
  const from = (first: number): Horizon => {
    const more = first + steps - rows;
    return { model: more > 0 ? extended(model, { steps: more, data: future }) : model, first, steps };
  };
  const usual = from(given === undefined ? rows - spare : rows);
  const horizon = spare > 0 && gapIn(usual) ? from(observed) : usual;
  const gap = gapIn(horizon);
  if (gap) throw gap;
  return horizon;
}
