// A verb on models with the term `auto`: their terms are chosen together, and then each call goes on by itself.

import { bandOf } from '../../call/bands.ts';
import type { Call, Remainders, Runner } from '../../call/call.ts';
import { plain as plainValues, type Result, run, timed } from '../../call/run.ts';
import type { Selection } from '../../call/selection.ts';
import { rowAt } from '../../data/calendar.ts';
import { ComputationError, InputError } from '../../errors.ts';
import type { Marginal } from '../../inference/results.ts';
import { type Horizon, horizonOf } from '../../model/horizon.ts';
import type { Choice, Outline, Undecided } from '../../model/outline.ts';
import { byName, type Params } from '../../model/parameters.ts';
import type { Model } from '../../model/structure.ts';
import { probabilitiesOf } from '../../options.ts';
import type { Context, RunOptions } from '../../runtime/context.ts';
import type { ForecastOptions, ForecastResult } from '../../verbs/forecast.ts';
import { firstOrigin, type OriginOptions } from '../backtest/origins.ts';
import { averaged, type Forecaster } from './average.ts';
import { averageOf, type Standing, singleOf, standingsOf } from './choose.ts';
import { type Candidate, formulaOf } from './contest.ts';
import { naive, type Plain, plainOf } from './plain.ts';
import { type Allowance, type Subject, subjectOf } from './subject.ts';

/** The verbs whose results say on which scale they are. Any other keeps the left side as it was written. */
const MAY_TRANSFORM = ['fit', 'smooth', 'filter', 'diagnose', 'bootstrap', 'posterior'];

/** The verbs that take any family. */
const ANY_FAMILY = [
  ...MAY_TRANSFORM,
  'fitEach',
  'forecast',
  'loglik',
  'simulate',
  'study',
  'backtest',
  'impact',
  'update',
];

/** The options of a forecast that only a single model can serve. */
const OF_ONE_MODEL = ['tail', 'weights', 'covariances', 'posterior', 'prior'];

/** The paths of a forecast that is not Gaussian. Their error is then far below that of the choice. */
const DRAWS = 8192;

const averages = (operation: string, { options }: Call): boolean =>
  operation === 'forecast' && !OF_ONE_MODEL.some((name) => options[name]);

/** The rows that a verb holds back to judge its model by must have no part in the choice. */
function allowanceOf(operation: string, call: Call): Allowance {
  const { basis } = (call.data as Undecided).outline;
  const { origins, from } = call.options as OriginOptions;
  let rows = basis.time.length;
  if (operation === 'backtest' || (operation === 'compare' && origins !== undefined))
    rows = firstOrigin(basis, call.options);
  if (operation === 'impact' && from !== undefined) rows = rowAt(basis.time, from);
  const transform = averages(operation, call) || MAY_TRANSFORM.includes(operation);
  return { rows, transform, family: ANY_FAMILY.includes(operation) };
}

/** A forecast that `predict` makes of the subject's own series. Counts are not forecast below zero. */
function forecastBy(
  subject: Subject,
  basis: Model,
  options: ForecastOptions,
  predict: (horizon: Horizon, probabilities: number[], context: Context) => Promise<Marginal & { params: object }>,
): Promise<Result> {
  return run(basis, options, async (context) => {
    const probabilities = probabilitiesOf(options);
    const horizon = horizonOf(basis, options, true);
    const { params, mean, sd, quantiles } = await predict(horizon, [...probabilities, 0.5], context);
    const bounded = (values: Float64Array) => (subject.areCounts ? values.map((value) => Math.max(value, 0)) : values);
    return {
      params,
      series: [...basis.series],
      time: horizon.model.time.slice(horizon.first, horizon.first + horizon.steps),
      ...bandOf({ mean: bounded(mean), sd, quantiles: quantiles.slice(0, -1).map(bounded) }, probabilities),
      median: plainValues(bounded(quantiles[probabilities.length])),
    };
  });
}

async function plainForecast(subject: Subject, plain: Plain, options: ForecastOptions): Promise<Result & Choice> {
  const result = await forecastBy(subject, subject.basis, options, async (horizon, probabilities, context) => {
    const { model, first, steps } = horizon;
    context.warn(plain.note);
    return { params: {}, ...plain.forecast(model.y.data.subarray(0, first + steps), first, probabilities) };
  });
  return { chosen: [`${subject.left.text} ~ ${plain.terms}`], weights: [1], ...result };
}

/** The call, on another model of the same rows. */
function runOn({ run }: Runner, { data, options }: Call, model: Model, params?: Params): Promise<Result> {
  const { where } = data as Selection;
  return run({ data: { ...model, where }, options: { ...options, params } });
}

/** The verb's own result for one candidate. With `theta` it is spared the fit. */
async function single(runner: Runner, call: Call, subject: Subject, candidate: Candidate, theta?: Float64Array) {
  const { family } = candidate;
  const formula = formulaOf(subject, candidate);
  const model = subject.build(formula, family);
  const result = await runOn(runner, call, model, theta && byName(model.structure, theta));
  return Object.assign(result, { chosen: [formula], weights: [1] }, family && { family });
}

async function finish(runner: Runner, call: Call, subject: Subject, standing: Standing | Error): Promise<Result> {
  if (standing instanceof Error) throw standing;
  const { options } = call;
  const best = singleOf(standing, runner.operation === 'smooth' || runner.operation === 'filter');
  const isForecast = averages(runner.operation, call);
  if (!best) {
    const { failure } = standing.contest;
    if (failure && subject.others.length > 0) throw failure;
    if (isForecast) return plainForecast(subject, naive(subject, 'No model could be fitted to the series'), options);
    const result = await single(runner, call, subject, { terms: '1', log: false });
    result.warnings?.push('The series is too short or too plain for auto to choose from, so it has a mean alone.');
    return result;
  }
  if (!isForecast) return single(runner, call, subject, best);
  if (!subject.gaussian) {
    const drawing = { ...call, options: { ...options, draws: options.draws ?? DRAWS } };
    return single(runner, drawing, subject, best, best.theta).catch((error) => {
      if (!(error instanceof ComputationError)) throw error;
      return plainForecast(subject, naive(subject, `The forecast of ${best.formula} failed`), options);
    });
  }
  const fits = averageOf(standing);
  const forecast: Forecaster = (model, params) => runOn(runner, call, model, params) as Promise<ForecastResult>;
  const result = await forecastBy(subject, standing.contest.basis, options, (horizon, probabilities) =>
    averaged(subject, fits, horizon, probabilities, forecast),
  );
  return Object.assign(result, {
    chosen: fits.map(({ formula }) => formula),
    weights: fits.map(({ weight }) => weight),
  });
}

/** What an outline's last choice found, under the allowance that it had. A second verb on a model need not fit again. */
const lastChoice = new WeakMap<Outline, { readonly key: string; readonly standing: Standing }>();

export async function serve(runner: Runner, calls: readonly Call[], options: RunOptions): Promise<Remainders> {
  const given = ['params', 'fix'].find((name) => Object.keys(Object(calls[0].options[name])).length > 0);
  if (given)
    throw new InputError(`auto chooses the terms, so it takes no ${given}. Write out the formula that it chose.`);
  return timed(0, options, async (context) => {
    const finishers: (() => Promise<Result>)[] = [];
    const open: { i: number; subject: Subject; key: string }[] = [];
    for (const [i, call] of calls.entries()) {
      await context.pause();
      const { outline } = call.data as Undecided;
      try {
        const allowed = allowanceOf(runner.operation, call);
        const subject = subjectOf(outline, allowed);
        const plain = averages(runner.operation, call) && plainOf(subject);
        const key = JSON.stringify(allowed);
        const last = lastChoice.get(outline);
        if (plain) finishers[i] = () => plainForecast(subject, plain, call.options);
        else if (last?.key === key) finishers[i] = () => finish(runner, call, subject, last.standing);
        else open.push({ i, subject, key });
      } catch (error) {
        finishers[i] = () => Promise.reject(error);
      }
    }
    const standings = await standingsOf(
      open.map(({ subject }) => subject),
      context,
    );
    for (const [k, { i, subject, key }] of open.entries()) {
      const standing = standings[k];
      if (!(standing instanceof Error)) lastChoice.set((calls[i].data as Undecided).outline, { key, standing });
      finishers[i] = () => finish(runner, calls[i], subject, standing);
    }
    return { finishers };
  });
}
