// A backtest's refits as one batch of data sets, for each kind of model that has such a batch.

import { isNoValue } from '../../errors.ts';
import type { Sample } from '../../estimate/batch/sampled.ts';
import type { Coordinates } from '../../estimate/coordinates.ts';
import type { ModelRunOptions } from '../../estimate/estimate.ts';
import { SeriesLikelihood } from '../../estimate/refit/likelihood.ts';
import { startsAlike } from '../../estimate/refit/many.ts';
import { OUTCOME } from '../../estimate/refit/refits.ts';
import { Refitter } from '../../estimate/refit/refitter.ts';
import { centred } from '../../inference/kalman/compiled/centre.ts';
import { type Dense, fromRows } from '../../math/dense.ts';
import { range } from '../../math/vector.ts';
import type { InferenceKind, Model } from '../../model/structure.ts';
import type { Context } from '../../runtime/context.ts';

export const STAGE = 'refits';

/** The most numbers in one batch of Gaussian data sets. */
const MOST_VALUES = 2 ** 24;

/** A data set's mode is a good start for those with up to so many more rows. */
const NEAR_ROWS = 16;

interface Batch {
  /** The model of the first fit's data, in the shape of every data set, and that fit's estimate. */
  readonly reference: Model;
  readonly theta: Float64Array;
  readonly coordinates: Coordinates;
  readonly count: number;
  /** The rows by which each data set goes beyond the one before it, if their rows stay in place. */
  readonly stride?: number;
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

const refitSampled: Refit = async ({ reference, theta, coordinates, count, stride, data }, context, { proposal }) => {
  const [{ SampledRefitter }, { laplace }, { targetOf }] = await Promise.all([
    import('../../estimate/batch/sampled.ts'),
    import('../../inference/importance/mode.ts'),
    import('../../inference/importance/target.ts'),
  ]);
  const settings = { proposal, varied: true };
  const refitter = await SampledRefitter.near(reference, coordinates, theta, count, context, settings);
  // A mode costs as much as a search, so the data sets that follow one closely start from it.
  const sharing = Math.ceil(NEAR_ROWS / (stride ?? Infinity));
  let mode: Pick<Sample, 'signals'> & { readonly of?: number } = {};
  function signalsNear(i: number): Sample['signals'] {
    const of = i - (i % sharing);
    try {
      if (mode.of !== of) mode = { of, signals: laplace(targetOf({ ...reference, y: data(of) }, theta)).signals };
    } catch (error) {
      if (!isNoValue(error)) throw error;
      mode = { of };
    }
    return mode.signals;
  }
  const samples = (i: number): Sample => ({
    y: data(i),
    signals: sharing > 1 ? signalsNear(i) : undefined,
    seed: context.seed,
  });
  const estimates: (Float64Array | undefined)[] = [];
  for await (const outcomes of refitter.refit(samples, { count, theta, stage: STAGE })) {
    for (const { found, outcome } of outcomes) estimates.push(outcome === OUTCOME.failed ? undefined : found?.theta);
  }
  return estimates;
};

/** A kind of model that has no entry is fitted at one origin after another. */
export const BATCHES: Partial<Record<InferenceKind, Refit>> = { kalman: refitGaussian, importance: refitSampled };
