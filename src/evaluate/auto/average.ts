// The average of several forecasts. Those on one scale are pooled into the normal with the mean and the variance of
// their mixture, so that their disagreement widens the band. The two scales are then averaged quantile by quantile:
//
//   Q(z) = w₁ (μ₁ + σ₁ z) + w₂ exp(μ₂ + σ₂ z)
//
// The point forecast is Q(0). The mean of a lognormal rests on its far tail, of which the data say little.

import { forecastMarginals } from '../../inference/kalman/forecast.ts';
import type { Marginal } from '../../inference/results.ts';
import { normalQuantile } from '../../math/special.ts';
import { sum, tabulate } from '../../math/vector.ts';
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
  const quantile = (z: number): Float64Array =>
    tabulate(
      steps,
      (h) => own.weight * (own.mean[h] + own.sd[h] * z) + logs.weight * Math.exp(logs.mean[h] + logs.sd[h] * z),
    );
  const sd = tabulate(steps, (h) => {
    const normal = own.weight * own.sd[h];
    const s = logs.sd[h];
    const lognormal = logs.weight * Math.exp(logs.mean[h] + (s * s) / 2);
    return Math.sqrt(normal ** 2 + 2 * normal * lognormal * s + lognormal ** 2 * Math.expm1(s * s));
  });
  const quantiles = probabilities.map((p) => quantile(normalQuantile(p)));
  return { mean: quantile(0), sd, quantiles, params: members[0].params };
}
