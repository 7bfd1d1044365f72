// One model that is not Gaussian, fitted to many series at once. Every start of every series is an item of one batch, in
// the coordinates of the first series.

import { isNoValue } from '../../errors.ts';
import type { SamplingOptions } from '../../inference/importance/options.ts';
import { apply } from '../../math/dense.ts';
import type { Params } from '../../model/parameters.ts';
import type { Model } from '../../model/structure.ts';
import type { Context } from '../../runtime/context.ts';
import type { Coordinates } from '../coordinates.ts';
import { startsOf } from '../maximise.ts';
import { problemOf } from '../problem.ts';
import { OUTCOME } from '../refit/refits.ts';
import { checkCounts } from '../simulated.ts';
import type { Refit } from './refitter.ts';
import { SampledRefitter } from './sampled.ts';

export interface Series {
  readonly model: Model;
  readonly coordinates: Coordinates;
}

/** A series can share the coordinates of another if no parameter's scale differs by more than this factor. */
const MOST_RATIO = 20;

/** Where the series' own `fit` would start; nothing if it would refuse, so that it may say why. */
async function ownStarts({ model, coordinates }: Series, given?: Params): Promise<Float64Array[]> {
  try {
    checkCounts(model, coordinates);
    const problem = await problemOf(model, coordinates.fixed, given);
    const thetas = startsOf(problem.coordinates, problem.params).map((u) => problem.coordinates.natural(u));
    return thetas.map((theta) => (problem.toParameters ? apply(problem.toParameters, theta) : theta));
  } catch (error) {
    if (isNoValue(error)) return [];
    throw error;
  }
}

function sharesScales({ coordinates }: Series, other: Series): boolean {
  return coordinates.structure.parameters.every(({ scale, range }, i) => {
    const ratio = scale / other.coordinates.structure.parameters[i].scale;
    return (range.lower > -Infinity && range.upper < Infinity) || (ratio < MOST_RATIO && ratio > 1 / MOST_RATIO);
  });
}

/** The highest peak of each series that the batch can finish. All have the regressors of `first`, whose estimate is θ. */
export async function fitSeries<One extends Series>(
  first: Series,
  theta: Float64Array,
  series: readonly One[],
  options: SamplingOptions & { readonly params?: Params },
  context: Context,
): Promise<Map<One, Refit>> {
  const searches: { owner: One; theta: Float64Array }[] = [];
  for (const owner of series.filter((one) => sharesScales(one, first))) {
    await context.pause();
    for (const start of await ownStarts(owner, options.params)) searches.push({ owner, theta: start });
  }
  const count = searches.length;
  const refitter = await SampledRefitter.near(first.model, first.coordinates, theta, count, context, {
    ...options,
    varied: true,
  });
  const sample = (i: number) => ({ y: searches[i].owner.model.y, theta: searches[i].theta, seed: context.seed });
  const best = new Map<One, Refit>();
  const unfinished = new Set<One>();
  let next = 0;
  for await (const outcomes of refitter.refit(sample, { count, theta, stage: 'searches', finishes: false })) {
    for (const { found, outcome } of outcomes) {
      const { owner } = searches[next++];
      if (outcome !== OUTCOME.direct || !found?.covariance) unfinished.add(owner);
      else if (!(found.loglik <= (best.get(owner)?.loglik ?? -Infinity))) best.set(owner, found as Refit);
    }
  }
  for (const owner of unfinished) best.delete(owner);
  return best;
}
