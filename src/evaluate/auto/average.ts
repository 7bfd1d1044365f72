// The average of several forecasts. Those on one scale are pooled into the normal with the mean and the variance of
// their mixture, so that their disagreement widens the band. The two scales are then averaged quantile by quantile:
//
//   Q(z) = w₁ (μ₁ + σ₁ z) + w₂ g(μ₂ + σ₂ z)
//
// Over the values that the series has taken, g is the exponential. Far above them the data say nothing for it: a drift in
// logarithms would compound without end, and the mean would rest on a lognormal's far tail. So there g rises more slowly.

import { forecastMarginals } from '../../inference/kalman/forecast.ts';
import type { Marginal } from '../../inference/results.ts';
import { normalQuantile } from '../../math/special.ts';
import { dot, maxAbs, sum, tabulate } from '../../math/vector.ts';
import { bind } from '../../model/bind.ts';
import type { Horizon } from '../../model/horizon.ts';
import { byName, type Params } from '../../model/parameters.ts';
import type { Model } from '../../model/structure.ts';
import type { ForecastResult } from '../../verbs/forecast.ts';
import { modelFor } from './batch.ts';
import type { Weighted } from './choose.ts';
import { isBatched } from './contest.ts';
import type { Subject } from './subject.ts';

interface Normal {
  readonly weight: number;
  readonly mean: Float64Array;
  readonly sd: Float64Array;
}

type Member = Normal & { readonly log: boolean; readonly params: Record<string, number> };

/** The verb itself, for a model with further terms. */
export type Forecaster = (model: Model, params: Params) => Promise<ForecastResult>;

async function memberOf(subject: Subject, fit: Weighted, horizon: Horizon, forecast: Forecaster): Promise<Member> {
  const { terms, log, theta, weight, formula } = fit;
  if (!isBatched(subject)) {
    const model = subject.build(formula);
    const params = byName(model.structure, theta);
    const { mean, sd } = await forecast(model, params);
    const numbers = (values: unknown): Float64Array => Float64Array.from(values as number[], (x) => x ?? Number.NaN);
    return { weight, log, params, mean: numbers(mean), sd: numbers(sd) };
  }
  const y = horizon.model.y.data.subarray(0, horizon.first + horizon.steps);
  const model = modelFor(terms, log ? y.map(Math.log) : y);
  const { mean, variance } = forecastMarginals(bind(model, theta), model.y, horizon.first);
  return { weight, log, params: byName(model.structure, theta), mean: mean.data, sd: variance.data.map(Math.sqrt) };
}

function pooled(members: readonly Normal[], steps: number): Normal {
  const weight = sum(members.map((one) => one.weight));
  const average = (value: (member: Normal, h: number) => number): Float64Array =>
    tabulate(steps, (h) => sum(members.map((one) => (one.weight / weight) * value(one, h))));
  const mean = average((one, h) => one.mean[h]);
  return { weight, mean, sd: average((one, h) => one.sd[h] ** 2 + (one.mean[h] - mean[h]) ** 2).map(Math.sqrt) };
}

/** In logarithms: how far the centre may rise above the highest value unchecked, and the tail above either of those. */
const FREE = { centre: 0.1, tail: 0.2 };

/** A further rise r counts as r / (1 + DAMPING r). The centre moves by at most so many sds, so that sure growth goes on. */
const DAMPING = 3;
const MOST_MOVED = 2;

/** z ↦ g(μ + σ z), for a series whose highest logarithm is `top`. The tail goes on along the exponential's tangent. */
function unlogged(mean: number, sd: number, top: number, damps: boolean): (z: number) => number {
  const rise = damps ? Math.min(Math.max(mean - top - FREE.centre, 0), MOST_MOVED * sd) : 0;
  const centre = mean - rise + rise / (1 + DAMPING * rise);
  const knee = Math.max(centre, top + FREE.centre) + FREE.tail;
  return (z) => {
    const x = centre + sd * z;
    return x < knee ? Math.exp(x) : Math.exp(knee) * (1 + x - knee);
  };
}

/** The trapezoidal rule for a standard normal, out to 6 sds. */
const NODES = tabulate(49, (k) => k / 4 - 6);
const WEIGHTS = NODES.map((z) => Math.exp((-z * z) / 2));
const expected = (values: Float64Array): number => dot(WEIGHTS, values) / sum(WEIGHTS);

/** The average in the series' own units, and the parameters of its heaviest member. */
export async function averaged(
  subject: Subject,
  fits: readonly Weighted[],
  horizon: Horizon,
  probabilities: readonly number[],
  forecast: Forecaster,
): Promise<Marginal & Pick<Member, 'params'>> {
  const { steps } = horizon;
  const members: Member[] = [];
  for (const fit of fits) members.push(await memberOf(subject, fit, horizon, forecast));
  const [own, logs] = [false, true].map((log) =>
    pooled(
      members.filter((one) => one.log === log),
      steps,
    ),
  );
  const top = Math.log(maxAbs(subject.values));
  const laws = Array.from(own.mean, (centre, h) => {
    // What further terms add is no extrapolated trend.
    const back = unlogged(logs.mean[h], logs.sd[h], top, subject.others.length === 0);
    return (z: number) => own.weight * (centre + own.sd[h] * z) + (logs.weight && logs.weight * back(z));
  });
  const mean = tabulate(steps, (h) => expected(NODES.map(laws[h])));
  const sd = tabulate(steps, (h) => Math.sqrt(expected(NODES.map((z) => (laws[h](z) - mean[h]) ** 2))));
  const quantiles = probabilities.map(normalQuantile).map((z) => tabulate(steps, (h) => laws[h](z)));
  return { mean, sd, quantiles, params: members[0].params };
}
