// A backtest's forecasts, at parameters that are given, fitted, or drawn from their posterior.

import { InputError } from '../../errors.ts';
import { type ModelRunOptions, parametersFor } from '../../estimate/estimate.ts';
import { inferenceFor } from '../../inference/choose.ts';
import type { Inference, InferenceOptions, Rolling } from '../../inference/inference.ts';
import type { Scored } from '../../inference/results.ts';
import { copyScored, unknownScored } from '../../inference/scores.ts';
import { range } from '../../math/vector.ts';
import type { Model } from '../../model/structure.ts';
import type { Context } from '../../runtime/context.ts';
import { type Averaged, type AveragingOptions, isAveraging, prepareOrAverage } from '../../verbs/query.ts';
import { checkGiven, onRowsBefore } from '../holdout.ts';
import type { OriginOptions, Schedule } from './origins.ts';
import { estimatesAt, moreRows, windowOf } from './refits.ts';

type Options = ModelRunOptions & InferenceOptions & AveragingOptions & OriginOptions;

export interface Rolled extends Averaged {
  /** By series and step. */
  readonly laws: Scored[][];
  /** The parameters of each fit, or the posterior means; or else those that were given. */
  readonly thetas: readonly Float64Array[];
  readonly isFitted: boolean;
}

function rollingOf({ rolling }: Inference, { title }: Model): Rolling {
  if (rolling) return rolling;
  throw new InputError(`"${title}" has no rolling forecasts by this method. Leave out method.`);
}

/** A saved fit or posterior is used as it is, unless the call asks for a fit. */
function needsFit(model: Model, { params, fix, refit, window, prior, ess, posterior }: Options): boolean {
  if (Object.keys(params ?? {}).length > 0) return false;
  const isSaved = posterior ? model.posterior : model.params;
  return !isSaved || (fix ?? refit ?? window ?? prior ?? ess) !== undefined;
}

/** Each fit is a posterior, whose draws serve until the next. */
async function overPosterior(
  model: Model,
  { from, to, steps, every, window }: Schedule,
  probabilities: readonly number[],
  options: Options,
  context: Context,
): Promise<Rolled> {
  const isFitted = needsFit(model, { ...options, posterior: true });
  const laws = model.series.map(() => range(steps).map(() => unknownScored(to - from, probabilities, true)));
  const thetas: Float64Array[] = [];
  const settings = { ...options, posterior: true, draws: undefined };
  let prior: Averaged['prior'];
  for (let first = from; first < to; first += every) {
    const end = Math.min(first + every, to);
    const { inference, query, stated } = isFitted
      ? await onRowsBefore(model, first, moreRows(window), (past) =>
          prepareOrAverage({ ...windowOf(past, first, window), posterior: undefined }, settings, context),
        )
      : await prepareOrAverage(model, settings, context);
    const origins = { from: first, to: end, steps };
    const found = await rollingOf(inference, model)({ ...query, model, options }, probabilities, origins);
    for (const [i, series] of found.entries()) {
      for (const [h, own] of series.entries()) {
        for (let origin = first; origin < end; origin++) copyScored(own, origin - first, laws[i][h], origin - from);
      }
    }
    thetas.push(query.theta);
    prior ??= stated.prior;
  }
  return { laws, thetas, isFitted, prior };
}

export async function rolled(
  model: Model,
  schedule: Schedule,
  probabilities: readonly number[],
  options: Options,
  context: Context,
): Promise<Rolled> {
  checkGiven(model, options);
  if (isAveraging(model, options)) return overPosterior(model, schedule, probabilities, options, context);
  const { from, to, steps, every } = schedule;
  const rolling = rollingOf(await inferenceFor(model, options.method), model);
  const isFitted = needsFit(model, options);
  const thetas = isFitted
    ? await estimatesAt(model, schedule, options, context)
    : [await parametersFor(model, options, context)];
  const each = thetas.length > 1 ? range(to - from).map((k) => thetas[Math.floor(k / every)]) : undefined;
  const query = { model, theta: thetas[0], options, context };
  return { laws: await rolling(query, probabilities, { from, to, steps, thetas: each }), thetas, isFitted };
}
