// A forecast from paths of the future: its moments, its quantiles and its risks, each with its Monte Carlo error.
//
// The errors are by batch means. Draws that share an ancestor or a pair are neighbours, so batches are nearly independent.

import { probability, wholeNumber } from '../../errors.ts';
import { Ranked } from '../../math/ranks.ts';
import { addScaled, mean, range, tabulate, variance } from '../../math/vector.ts';
import type { Model } from '../../model/structure.ts';
import type { Context } from '../../runtime/context.ts';
import type { Inference, Query } from '../inference.ts';
import { quantileError, warnOfErrors } from '../monte-carlo.ts';
import type { Marginal, Predictive, Risk } from '../results.ts';
import { weightedSum } from './portfolio.ts';
import { quantitiesOf } from './quantities.ts';
import type { Setting } from './setting.ts';

const USUAL_DRAWS = 40_000;

/** The most numbers that a forecast's draws may come to. */
const MOST_VALUES = 7e7;

const BATCHES = 32;

/** A risk whose error is more than this share of it, and of the sum's sd, gets a warning. */
const ROUGH_RISK = 0.05;

/** Every series in the rows from `from` on, given the data. */
export function seriesFrom(model: Model, from: number, draws: number): Setting {
  return {
    model,
    draws,
    conditional: true,
    quantities: quantitiesOf(model, 'series'),
    from,
    to: model.y.rows,
    start: {},
  };
}

function batchMeans(values: Float64Array): Float64Array {
  const batches = Math.min(BATCHES, values.length);
  const start = (b: number): number => Math.ceil((b * values.length) / batches);
  return tabulate(batches, (b) => mean(values.subarray(start(b), start(b + 1))));
}

const errorOfMean = (means: Float64Array): number => Math.sqrt(variance(means) / means.length);

/** The error of the mean of min(x − cut, 0), or with `share` of the share of draws that are not above the cut. */
export function errorBelow(values: Float64Array, cut: number, share: boolean): number {
  const batches = Math.min(BATCHES, values.length);
  const means = tabulate(batches, (b) => {
    const from = Math.ceil((b * values.length) / batches);
    const to = Math.ceil(((b + 1) * values.length) / batches);
    let total = 0;
    for (let k = from; k < to; k++) if (values[k] <= cut) total += share ? 1 : values[k] - cut;
    return total / (to - from);
  });
  return errorOfMean(means);
}

/** Order statistics, so that a count's quantile is a count. */
function quantilesOf(values: Float64Array, probabilities: readonly number[]): { value: number; error: number }[] {
  const order = new Ranked(values);
  const draws = values.length;
  const ranked = (p: number): number => order.at(Math.ceil(p * draws) - 1);
  return probabilities.map((p) => ({
    value: ranked(p),
    error: quantileError(ranked, p, errorBelow(values, ranked(p), true) || 1 / draws),
  }));
}

/** A quantity through time, from its draws at each time. */
export function marginalOfDraws(steps: Iterable<Float64Array>, probabilities: readonly number[]): Marginal {
  const found = Array.from(steps, (values) => {
    const centre = mean(values);
    const squares = values.map((value) => (value - centre) ** 2);
    const sd = Math.sqrt(mean(squares));
    return [
      { value: centre, error: errorOfMean(batchMeans(values)) },
      { value: sd, error: sd && errorOfMean(batchMeans(squares)) / (2 * sd) },
      ...quantilesOf(values, probabilities),
    ];
  });
  const marginalOf = (key: 'value' | 'error'): Marginal => {
    const [centre, sd, ...quantiles] = found[0].map((_, k) => tabulate(found.length, (t) => found[t][k][key]));
    return { mean: centre, sd, quantiles };
  };
  return { ...marginalOf('value'), errors: marginalOf('error') };
}

function riskOf(steps: readonly Float64Array[], tail: number, warn: () => void): Risk {
  const [valueAtRisk, valueAtRiskMcse, expectedShortfall, expectedShortfallMcse] = range(4).map(
    () => new Float64Array(steps.length),
  );
  let total: Float64Array = new Float64Array(steps[0].length);
  steps.forEach((values, h) => {
    total = addScaled(total, 1, values);
    const ranked = new Ranked(total);
    const cut = ranked.quantile(tail);
    const beyond = tail * total.length;
    valueAtRisk[h] = -cut;
    expectedShortfall[h] = 0 * cut - mean(ranked.least(Math.ceil(beyond)));
    // With no draw beyond the value at risk, nothing measures either error.
    const known = beyond >= 2 ? 0 * cut : Number.NaN;
    valueAtRiskMcse[h] = known + quantileError(ranked.quantile, tail, errorBelow(total, cut, true));
    expectedShortfallMcse[h] = known + errorBelow(total, cut, false) / tail;
    const size = Math.max(Math.abs(expectedShortfall[h]), Math.sqrt(variance(total)));
    if (size > 0 && !(Math.max(valueAtRiskMcse[h], expectedShortfallMcse[h]) <= ROUGH_RISK * size && beyond >= 20))
      warn();
  });
  return { valueAtRisk, valueAtRiskMcse, expectedShortfall, expectedShortfallMcse };
}

function sizesOf({ model, options, context }: Query, from: number): { steps: number; tail: number; draws: number } {
  const steps = model.y.rows - from;
  const tail = probability('The tail', options.tail ?? 0.05);
  const most = Math.floor(MOST_VALUES / (steps * model.y.cols));
  const draws = wholeNumber(
    `For ${steps} steps, the number of draws`,
    options.draws ?? Math.min(USUAL_DRAWS, most),
    4,
    most,
  );
  if (options.draws === undefined && draws < USUAL_DRAWS / 10) {
    context.warn(`${steps} steps leave room for only ${draws} draws, so the quantiles are rough. Ask for fewer steps.`);
  }
  return { steps, tail, draws };
}

const stepsOf = (drawn: Float64Array, draws: number): Float64Array[] =>
  range(drawn.length / draws).map((h) => drawn.subarray(h * draws, (h + 1) * draws));

const warnOfRisk = (name: string, context: Context) => (): void =>
  context.warn(
    `The value at risk and expected shortfall of ${name} rest on few draws in the tail, so their Monte Carlo errors are large. Use more draws.`,
  );

function portfolioFrom(
  steps: readonly Float64Array[],
  probabilities: readonly number[],
  tail: number,
  context: Context,
): Predictive {
  return { ...marginalOfDraws(steps, probabilities), risk: riskOf(steps, tail, warnOfRisk('the portfolio', context)) };
}

/** The forecast of a portfolio, for an inference whose own forecast draws no paths. */
export async function portfolioOf(
  query: Query,
  weights: readonly number[],
  probabilities: readonly number[],
  from: number,
  paths: Inference['paths'],
): Promise<Predictive> {
  const { steps, tail, draws } = sizesOf(query, from);
  const drawn = stepsOf(new Float64Array(steps * draws), draws);
  for await (const { first, count, values } of paths(query, seriesFrom(query.model, from, draws))) {
    for (const [h, own] of stepsOf(weightedSum(values, weights), count).slice(0, steps).entries())
      drawn[h].set(own, first);
  }
  return portfolioFrom(drawn, probabilities, tail, query.context);
}

/** With `weights`, the portfolio follows the series. Their means and sds are Rao-Blackwellised, from the moments of each draw's law. */
export async function predictiveOf(
  query: Query,
  probabilities: readonly number[],
  from: number,
  paths: Inference['paths'],
): Promise<Predictive[]> {
  const { model, options, context } = query;
  const { steps, tail, draws } = sizesOf(query, from);
  // For each series, its draws as [step][draw]. And as [step][batch], the mean and the mean square of its laws, about
  // the mean of the first draw's law.
  const batches = Math.min(BATCHES, draws);
  const stores = model.series.map(() => [draws, batches, batches, 1].map((size) => new Float64Array(size * steps)));
  const sizes = tabulate(batches, (b) => Math.ceil(((b + 1) * draws) / batches) - Math.ceil((b * draws) / batches));
  for await (const { first, count, values, moments = [] } of paths(query, seriesFrom(model, from, draws))) {
    moments.forEach(([centres, spreads], i) => {
      const [drawn, sums, squares, origins] = stores[i];
      for (let h = 0, at = 0; h < steps; h++) {
        if (first === 0) origins[h] = centres[at];
        for (let k = first; k < first + count; k++, at++) {
          const cell = h * batches + Math.floor((k * batches) / draws);
          drawn[h * draws + k] = values[i][at];
          sums[cell] += centres[at] - origins[h];
          squares[cell] += (centres[at] - origins[h]) ** 2 + spreads[at];
        }
      }
    });
  }
  const hasRisk = options.tail !== undefined || model.structure.densities.some((one) => one.logVariance !== undefined);
  const series = stores.map(([drawn, sums, squares, origins], i) => {
    const columns = stepsOf(drawn, draws);
    const [found, errors] = range(2).map(() => {
      const [centre, sd, ...quantiles] = range(2 + probabilities.length).map(() => new Float64Array(steps));
      return { mean: centre, sd, quantiles };
    });
    for (const [h, values] of columns.entries()) {
      const [first, second] = [sums, squares].map((totals) => totals.subarray(h * batches, (h + 1) * batches));
      const shift = (mean(first) * batches) / draws;
      found.mean[h] = origins[h] + shift;
      found.sd[h] = Math.sqrt(Math.max((mean(second) * batches) / draws - shift ** 2, 0));
      errors.mean[h] = errorOfMean(first.map((total, b) => total / sizes[b]));
      errors.sd[h] =
        found.sd[h] &&
        errorOfMean(second.map((total, b) => (total - 2 * shift * first[b]) / sizes[b])) / (2 * found.sd[h]);
      for (const [k, { value, error }] of quantilesOf(values, probabilities).entries()) {
        found.quantiles[k][h] = value;
        errors.quantiles[k][h] = error;
      }
    }
    const name = `"${model.series[i]}"`;
    warnOfErrors(found.sd, errors.sd, (h) => `${name} from ${model.time[from + h]} on`, context);
    return { ...found, errors, risk: hasRisk ? riskOf(columns, tail, warnOfRisk(name, context)) : undefined };
  });
  if (!options.weights) return series;
  const summed = weightedSum(
    stores.map(([drawn]) => drawn),
    options.weights,
  );
  return [...series, portfolioFrom(stepsOf(summed, draws), probabilities, tail, context)];
}
