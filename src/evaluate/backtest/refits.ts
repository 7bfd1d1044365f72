// The estimates at a backtest's origins. The first is a fit of its own. The rest go to the device as one batch of data
// sets whose later rows are gaps, and each of them starts at the first, so none learns from the rows after its origin.

import { isNoValue } from '../../errors.ts';
import { Coordinates } from '../../estimate/coordinates.ts';
import { heldIn, type ModelRunOptions, parametersFor } from '../../estimate/estimate.ts';
import type { Dense } from '../../math/dense.ts';
import { range } from '../../math/vector.ts';
import { inferenceKind, type Model } from '../../model/structure.ts';
import type { Context } from '../../runtime/context.ts';
import { before, onRowsBefore, withGaps } from '../holdout.ts';
import { BATCHES, STAGE } from './batches.ts';
import type { Schedule } from './origins.ts';

/** The way out when the first fit fails. */
export const moreRows = (window?: number): string =>
  window
    ? `the window holds the last ${window} of those, and may be too short`
    : 'if they are not enough, ask for fewer origins';

/**
 * Whether a window can be cut out. Regressors and a known start tie a model to its rows, which then stay in place, with
 * gaps before them.
 */
const isCut = (model: Model, window?: number): window is number =>
  window !== undefined &&
  inferenceKind(model) !== 'particle' &&
  model.structure.columns.size === 0 &&
  model.structure.states.every(({ start }) => start !== 'known');

/** The observations that are fitted at the origin `end`. */
function dataAt(model: Model, end: number, window?: number): Dense {
  const { cols, data } = model.y;
  if (isCut(model, window)) return { rows: window, cols, data: data.slice((end - window) * cols, end * cols) };
  return withGaps(model.y, end - (window ?? end), end);
}

/** The model that is fitted at the origin `end`. */
export function windowOf(model: Model, end: number, window?: number): Model {
  const first = isCut(model, window) ? end - window : 0;
  const y = dataAt(model, end, window);
  return { ...model, y, time: model.time.slice(first, first + y.rows), place: (t) => model.place(first + t) };
}

/** The parameters at the origin `end`, by a whole fit to the model of the rows before it. */
const fitted = (past: Model, window: number | undefined, options: ModelRunOptions, context: Context) =>
  parametersFor({ ...windowOf(past, past.y.rows, window), params: undefined }, options, context);

/** The estimates at the origins `from`, `from + every` and so on. */
export async function estimatesAt(
  model: Model,
  { from, to, every, window }: Schedule,
  given: ModelRunOptions,
  context: Context,
): Promise<Float64Array[]> {
  const fix = heldIn(model, given);
  // `draws` counts the paths of the forecasts, so the fits choose their own.
  const options = { ...given, fix, draws: undefined };
  const { theta, structure } = await onRowsBefore(model, from, moreRows(window), async (past) => ({
    theta: await fitted(past, window, options, context),
    structure: past.structure,
  }));
  const ends = range(Math.ceil((to - from) / every) - 1).map((i) => from + (i + 1) * every);
  const coordinates = new Coordinates(structure, fix);
  if (ends.length === 0 || coordinates.size === 0) return [theta, ...ends.map(() => theta)];

  const { parameters, constraints } = structure;
  const reference = windowOf({ ...model, structure: { ...model.structure, parameters, constraints } }, from, window);
  const data = (i: number): Dense => dataAt(model, ends[i], window);
  const kind = inferenceKind(model);
  const refit = options.method === 'laplace' && kind !== 'kalman' ? undefined : BATCHES[kind];
  const stride = isCut(model, window) ? undefined : every;
  const batch = { reference, theta, coordinates, count: ends.length, stride, data };
  const found = (await refit?.(batch, context, options)) ?? [];

  const estimates = [theta];
  const failures: string[] = [];
  for (const [i, end] of ends.entries()) {
    try {
      estimates.push(found[i] ?? (await fitted(before(model, end), window, options, context.child(context.seed))));
    } catch (error) {
      if (!isNoValue(error)) throw error;
      failures.push(`At ${model.time[end]}: ${error.message}`);
      estimates.push(estimates[i]);
    }
    if (!found[i]) context.progress(STAGE, i + 1, ends.length);
  }
  if (failures.length > 0)
    context.warn(
      `${failures.length} of ${ends.length} refits failed, and their origins keep the estimates before. ${failures[0]}`,
    );
  return estimates;
}
