// Recursive least squares, and Brown, Durbin and Evans's CUSUM test that a regression's coefficients are constant.

import { type Band, namedBands } from '../../call/bands.ts';
import { plain, type Result, run } from '../../call/run.ts';
import type { Label } from '../../data/calendar.ts';
import { correlogram, ljungBox } from '../../diagnostics/statistics.ts';
import { InputError } from '../../errors.ts';
import { filteredMarginals } from '../../inference/kalman/moments.ts';
import { innovationsOf } from '../../inference/kalman/residuals.ts';
import { scaled } from '../../math/dense.ts';
import { selection, sparse } from '../../math/sparse.ts';
import { normalCdf } from '../../math/special.ts';
import { dot, maxAbs, present, range, variance } from '../../math/vector.ts';
import { bind } from '../../model/bind.ts';
import { feedbackOf } from '../../model/feedback.ts';
import { isGaussian, type Model } from '../../model/structure.ts';
import { levelOf } from '../../options.ts';
import type { Context, RunOptions } from '../../runtime/context.ts';

export interface StabilityOptions extends RunOptions {
  /** The coverage of the coefficients' bands and of the CUSUM's lines. The default is 0.95. */
  readonly level?: number;
}

export interface Cusum {
  /** The running sum of the residuals over their standard deviation, and the line that it should stay within. */
  readonly sum: (number | null)[];
  readonly bound: (number | null)[];
  /** The largest ratio of the sum to √m (1 + 2 j / m), at the j-th of m residuals. */
  readonly statistic: number;
  readonly p: number;
  /** The first time outside the lines. */
  readonly crossing: Label | null;
}

export interface StabilityResult extends Result {
  readonly time: Label[];
  /** The least squares estimates from the rows up to each time. Their sd uses the whole sample's error variance. */
  readonly coefficients: Record<string, Band>;
  /** Each error of prediction, scaled to the variance of the noise. It is null in a gap, and where nothing predicts it. */
  readonly residuals: (number | null)[];
  readonly cusum: Cusum;
}

/** The chance that Brownian motion on [0, 1] crosses one of the lines ±a (1 + 2t), as the sum of the two chances. */
const crossingChance = (a: number): number =>
  Math.min(2 * (normalCdf(-3 * a) + Math.exp(-4 * a * a) * normalCdf(a)), 1);

function criticalValue(level: number): number {
  let low = 0;
  let high = 10;
  for (let i = 0; i < 60; i++) {
    const middle = (low + high) / 2;
    if (crossingChance(middle) > 1 - level) low = middle;
    else high = middle;
  }
  return low;
}

function cusumOf(residuals: Float64Array, time: readonly Label[], level: number): Cusum {
  const seen = present(residuals);
  const m = seen.length;
  const sd = Math.sqrt(variance(seen));
  const sum = residuals.slice();
  const shape = residuals.slice();
  for (let t = 0, j = 0, total = 0; t < residuals.length; t++) {
    if (Number.isNaN(residuals[t])) continue;
    total += residuals[t] / sd;
    sum[t] = total;
    shape[t] = Math.sqrt(m) * (1 + (2 * ++j) / m);
  }
  const ratios = sum.map((value, t) => Math.abs(value) / shape[t]);
  const statistic = maxAbs(present(ratios));
  const critical = criticalValue(level);
  return {
    sum: plain(sum),
    bound: plain(shape.map((value) => critical * value)),
    statistic,
    p: crossingChance(statistic),
    crossing: time[ratios.findIndex((ratio) => ratio > critical)] ?? null,
  };
}

/** The test takes the errors to be independent. Positive autocorrelation makes it reject constant coefficients. */
function warnOfCorrelation(residuals: Float64Array, { crossing }: Cusum, context: Context): void {
  const first = correlogram(residuals, 1);
  const [correlation] = first.correlations;
  if (crossing === null || !(correlation > 0 && ljungBox(first).p < 0.05)) return;
  context.warn(
    `The residuals correlate at ${correlation.toFixed(2)} from one row to the next. A break can cause that, but so can persistent errors, under which p is too small and the bands too narrow. To tell them apart, add the series' lag as a regressor.`,
  );
}

/** With a first autocorrelation of 0.5 the test of a series on its own lag rejects 7% of the time, and with 0.95, 14%. */
const PERSISTENT = 0.6;

function warnOfOwnLag(model: Model, { crossing }: Cusum, context: Context): void {
  if (crossing === null || !(correlogram(model.y.data, 1).correlations[0] > PERSISTENT)) return;
  if (feedbackOf(model).columns.size === 0) return;
  context.warn(
    'The series is persistent, and its own lag is a regressor. The CUSUM test then rejects constant coefficients up to three times as often as p says, so ask for a higher level, such as 0.99.',
  );
}

function checkRegression(model: Model): void {
  const { states, parameters } = model.structure;
  const plainly = states.length > 0 && states.every(({ coefficient }) => coefficient) && parameters.length === 1;
  if (plainly && parameters[0].name === 'noise.sd' && isGaussian(model) && model.series.length === 1) return;
  throw new InputError(
    `"${model.title}" is not a Gaussian regression of one series with constant coefficients. Write it like "y ~ 1 + x".`,
  );
}

export function stability(model: Model, options: StabilityOptions = {}): Promise<StabilityResult> {
  return run(model, options, (context) => {
    const level = levelOf(options);
    checkRegression(model);
    const { structure, time } = model;
    const y = model.y.data;
    const k = structure.states.length;
    // The estimates do not depend on the noise's variance, so any value of the right size will do.
    const [{ start: sd }] = structure.parameters;
    const system = bind(model, Float64Array.of(sd));
    const residuals = innovationsOf(system, model.y).standardised.data.map((value) => value * sd);
    const seen = present(residuals);
    if (seen.length < 2) {
      throw new InputError(`${k} coefficients need at least ${k + 2} observations. Give more rows, or fewer terms.`);
    }
    if (!(maxAbs(seen) > 1e-13 * maxAbs(present(y)))) {
      throw new InputError(`"${model.title}" fits exactly, so there are no residuals to test. Remove a term.`);
    }
    const ratio = dot(seen, seen) / seen.length / sd ** 2;
    const { mean, variance } = filteredMarginals(system, model.y, selection(range(k), k), sparse(k, 1, []), 'present');
    const names = structure.states.map(({ name }) => name);
    const coefficients = namedBands(names, { mean, variance: scaled(variance, ratio) }, level);
    const cusum = cusumOf(residuals, time, level);
    warnOfCorrelation(residuals, cusum, context);
    warnOfOwnLag(model, cusum, context);
    return { time: [...time], coefficients, residuals: plain(residuals), cusum };
  });
}
