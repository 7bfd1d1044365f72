// Forecasts from rolling origins, judged by what happened and set beside the naive forecast.

import { bandOf, keyedBySeries, type Marginals, type PerSeries } from '../../call/bands.ts';
import { keyed, plain, type Result, run } from '../../call/run.ts';
import { isCall } from '../../compiler/syntax.ts';
import type { Label } from '../../data/calendar.ts';
import type { InferenceOptions } from '../../inference/inference.ts';
import type { Marginal, Scored } from '../../inference/results.ts';
import { tailOf } from '../../inference/scores.ts';
import { columnOf } from '../../math/dense.ts';
import { Stream } from '../../math/random.ts';
import { range } from '../../math/vector.ts';
import { byName } from '../../model/parameters.ts';
import { isCounted, type Model } from '../../model/structure.ts';
import { levelOf, probabilitiesOf } from '../../options.ts';
import type { Context } from '../../runtime/context.ts';
import type { Averaged } from '../../verbs/query.ts';
import type { BandOptions } from '../../verbs/smooth.ts';
import { warnOfHindsight } from '../holdout.ts';
import { naiveForecasts, periodOf, scaleOf } from './naive.ts';
import { type OriginOptions, type Schedule, scheduleOf } from './origins.ts';
import { rolled } from './rolling.ts';
import {
  type Comparison,
  comparisonOf,
  type ExpectedShortfall,
  risksOf,
  type Scores,
  scoresOf,
  type ValueAtRisk,
} from './scores.ts';

export interface BacktestOptions extends BandOptions, OriginOptions, Pick<InferenceOptions, 'tail'> {
  /** The naive forecast repeats the value so many rows earlier. The default is the model's shortest season, or 1. */
  readonly period?: number;
}

/** The forecasts of one step, a row for each origin. `time` is the time that was forecast, and `naive` is that forecast's mean. */
export interface Forecasts
  extends Marginals,
    Readonly<Record<'actual' | 'pit' | 'logScore' | 'crps' | 'naive', (number | null)[]>> {
  readonly time: Label[];
}

/** The record of one series. */
export interface Judged {
  /** These three have an element for each step. */
  readonly scores: Scores[];
  readonly naive: Scores[];
  readonly dieboldMariano: Comparison[];
  readonly oneStep: Forecasts;
  /** Those of two steps, of three, and so on. */
  readonly laterSteps: Forecasts[];
  /** One step ahead: with `tail`, and for returns. */
  readonly valueAtRisk?: ValueAtRisk;
  readonly expectedShortfall?: ExpectedShortfall;
}

export type BacktestResult = Result &
  Averaged & {
    readonly series: string[];
    readonly origins: number;
    readonly level: number;
    readonly period: number;
    readonly window?: number;
    /** Those at the first origin. */
    readonly params: Record<string, number>;
    /** Each fit's estimates, by the first time that it forecast. There are none with `params`. */
    readonly fits: { readonly time: Label[]; readonly params: Record<string, number[]> };
  } & { readonly [Key in keyof Judged]: PerSeries<NonNullable<Judged[Key]>> };

const PURPOSE = 0x70697421;

const hasReturns = ({ structure, written }: Model): boolean =>
  structure.densities.some(({ logVariance }) => logVariance !== undefined) ||
  written.some(({ series }) => series.some((syntax) => isCall(syntax, 'returns')));

/** The probability integral transform. That of a count is uniform between P(Y < y) and P(Y ≤ y) (Brockwell, 2007). */
const pitOf = ({ below, atOrBelow }: Scored, stream: Stream): Float64Array =>
  below.map((lower, k) => lower + stream.uniform() * (atOrBelow[k] - lower));

interface Trial extends Schedule {
  readonly model: Model;
  readonly probabilities: readonly number[];
  readonly period: number;
  readonly tail?: number;
}

/** The record of series i, from its laws at each step. */
function judged(trial: Trial, i: number, laws: readonly Scored[], context: Context): Judged {
  const { model, from, to, probabilities, period, tail } = trial;
  const y = columnOf(model.y, i);
  const areCounts = isCounted(model, i);
  const naive = naiveForecasts(y, period, trial, probabilities, areCounts);
  const scale = scaleOf(y, period, trial);
  // The naive forecast is judged on the same rows as the model.
  const actual = laws.map(({ mean }, h) => mean.map((centre, k) => (y[from + k + h] ?? Number.NaN) + 0 * centre));
  const unknown = range(to - from).filter((k) => Number.isNaN(actual[0][k]) && !Number.isNaN(y[from + k]));
  if (unknown.length > 0) {
    context.warn(
      `${unknown.length} of the values of "${model.series[i]}", the first at ${model.time[from + unknown[0]]}, have no forecast and are not scored: they depend on a state that no earlier row determines.`,
    );
  }
  const [oneStep, ...laterSteps] = laws.map((own, h): Forecasts => {
    const columns = {
      actual: y.subarray(from + h),
      pit: pitOf(own, new Stream(context.seed, h * model.y.cols + i, PURPOSE)),
      logScore: own.logDensity,
      crps: own.crps,
      naive: naive[h].mean,
    };
    const count = to - from - h;
    const { actual: values, ...scores } = Object.fromEntries(
      Object.entries(columns).map(([key, all]) => [key, plain(all.subarray(0, count))]),
    ) as Pick<Forecasts, keyof typeof columns>;
    const band = bandOf(firstOf(own, count), probabilities);
    return { time: model.time.slice(from + h, to), actual: values, ...band, ...scores };
  });
  return {
    scores: laws.map((own, h) => scoresOf(own, actual[h], scale)),
    naive: naive.map((own, h) => scoresOf(own, actual[h], scale)),
    dieboldMariano: laws.map((own, h) => comparisonOf(own, naive[h], actual[h], h + 1)),
    oneStep,
    laterSteps,
    ...(tail !== undefined && risksOf(laws[0], actual[0], tail)),
  };
}

const firstOf = ({ mean, sd, quantiles, errors }: Marginal, count: number): Marginal => ({
  mean: mean.subarray(0, count),
  sd: sd.subarray(0, count),
  quantiles: quantiles.map((values) => values.subarray(0, count)),
  errors: errors && firstOf(errors, count),
});

export function backtest(model: Model, options: BacktestOptions = {}): Promise<BacktestResult> {
  return run(model, options, async (context) => {
    const probabilities = probabilitiesOf(options);
    const schedule = scheduleOf(model, options);
    const period = periodOf(model, schedule, options.period);
    const tail = options.tail !== undefined || hasReturns(model) ? tailOf(options) : undefined;
    const { laws, thetas, isFitted, prior } = await rolled(model, schedule, probabilities, options, context);
    const { from, to, every, window } = schedule;
    if (!isFitted && !options.params) warnOfHindsight(model, from, 'To fit the earlier rows alone, add refit', context);
    const fits = isFitted ? thetas : [];
    const names = model.structure.parameters.map(({ name }) => name);
    const trial = { ...schedule, model, probabilities, period, tail };
    const records = laws.map((own, i) => judged(trial, i, own, context));
    return {
      series: [...model.series],
      origins: to - from,
      level: levelOf(options),
      period,
      ...(isFitted && window && { window }),
      params: byName(model.structure, thetas[0]),
      ...(prior && { prior }),
      fits: {
        time: fits.map((_, k) => model.time[from + k * every]),
        params: keyed(names, (j) => fits.map((theta) => theta[j])),
      },
      ...(keyedBySeries(model.series, records) as Pick<BacktestResult, keyof Judged>),
    };
  });
}
