// The estimates at a backtest's origins. The first is a fit of its own. The rest go to the device as one batch of data
// sets whose later rows are gaps, and each of them starts at the first, so none learns from the rows after its origin.

import { ComputationError, InputError } from '../../errors.ts';
import { Coordinates } from '../../estimate/coordinates.ts';
import { heldIn, type ModelRunOptions, parametersFor } from '../../estimate/estimate.ts';
import { SeriesLikelihood } from '../../estimate/refit/likelihood.ts';
import { startsAlike } from '../../estimate/refit/many.ts';
import { OUTCOME } from '../../estimate/refit/refits.ts';
import { Refitter } from '../../estimate/refit/refitter.ts';
import { centred } from '../../inference/kalman/compiled/centre.ts';
import { type Dense, fromRows } from '../../math/dense.ts';
import { range } from '../../math/vector.ts';
import { type InferenceKind, inferenceKind, type Model } from '../../model/structure.ts';
import type { Context } from '../../runtime/context.ts';
import { before, onRowsBefore, withGaps } from '../holdout.ts';
import type { Schedule } from './origins.ts';

export const FEWER_ORIGINS = 'if they are not enough, ask for fewer origins';

/** The most numbers in one batch of Gaussian data sets. */
const MOST_VALUES = 2 ** 24;

const STAGE = 'refits';

/** Whether a window can be cut out. With regressors, its rows stay in place and those before it are gaps. */
const isCut = ({ structure }: Model, window?: number): window is number =>
  window !== undefined && structure.columns.size === 0;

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

interface Batch {
  /** The model of the first fit's data, in the shape of every data set, and that fit's estimate. */
  readonly reference: Model;
  readonly theta: Float64Array;
  readonly coordinates: Coordinates;
  readonly count: number;
  data(i: number): Dense;
}

/** The estimate of each data set, or nothing where its search failed. */
type Refit = (batch: Batch, context: Context, options: ModelRunOptions) => Promise<(Float64Array | undefined)[]>;

const refitGaussian: Refit = async ({ reference, theta, coordinates, count, data }, context) => {
  const found = new Array<Float64Array | undefined>(count);
  const size = Math.ceil(MOST_VALUES / reference.y.data.length);
  async function refitWith(likelihood: SeriesLikelihood, items: readonly number[]): Promise<void> {
    const refitter = new Refitter(likelihood, context);
    const starts = refitter.start();
    for (let first = 0; first < items.length; first += size) {
      const some = items.slice(first, first + size);
      const given = fromRows(some.map((i) => centred(likelihood.centre, data(i))));
      const refits = await refitter.run({ source: { given }, starts, count: some.length, stage: STAGE });
      for (const [k, outcome] of refits.outcomes.entries())
        if (outcome !== OUTCOME.failed) found[some[k]] = refits.theta(k).slice();
    }
  }
  const compiled = new SeriesLikelihood(reference, coordinates, theta, true);
  const isAlike = range(count).map((i) => startsAlike(compiled, data(i)));
  const alike = range(count).filter((i) => isAlike[i]);
  const others = range(count).filter((i) => !isAlike[i]);
  if (alike.length > 0) await refitWith(compiled, alike);
  if (others.length > 0) await refitWith(new SeriesLikelihood(reference, coordinates, theta, true, false), others);
  return found;
};

const refitSampled: Refit = async ({ reference, theta, coordinates, count, data }, context, { proposal }) => {
  const { SampledRefitter } = await import('../../estimate/batch/sampled.ts');
  const refitter = await SampledRefitter.near(reference, coordinates, theta, count, context, {
    proposal,
    varied: true,
  });
  const samples = (i: number) => ({ y: data(i), seed: context.seed });
  const estimates: (Float64Array | undefined)[] = [];
  for await (const outcomes of refitter.refit(samples, { count, theta, stage: STAGE })) {
    for (const { found, outcome } of outcomes) estimates.push(outcome === OUTCOME.failed ? undefined : found?.theta);
  }
  return estimates;
};

/** A kind of model that has no entry is fitted at one origin after another. */
const BATCHES: Partial<Record<InferenceKind, Refit>> = { kalman: refitGaussian, importance: refitSampled };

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
  const { theta, structure } = await onRowsBefore(model, from, FEWER_ORIGINS, async (past) => ({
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
  const found = (await refit?.({ reference, theta, coordinates, count: ends.length, data }, context, options)) ?? [];

  const estimates = [theta];
  const failures: string[] = [];
  for (const [i, end] of ends.entries()) {
    try {
      estimates.push(found[i] ?? (await fitted(before(model, end), window, options, context.child(context.seed))));
    } catch (error) {
      if (!(error instanceof InputError || error instanceof ComputationError)) throw error;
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
