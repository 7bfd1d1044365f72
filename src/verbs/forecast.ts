// The series in the times that follow the data.

import { bandOf, type Forecast, keyedBySeries, type Outlook } from '../call/bands.ts';
import { keyed, plain, type Result, run } from '../call/run.ts';
import { warnOfFarForecast } from '../diagnostics/persistence.ts';
import { checkCorrelation } from '../diagnostics/summary.ts';
import type { InferenceOptions } from '../inference/inference.ts';
import { checkWeights } from '../inference/paths/portfolio.ts';
import type { Predictive } from '../inference/results.ts';
import { toRows } from '../math/dense.ts';
import { type HorizonOptions, horizonOf } from '../model/horizon.ts';
import type { Model } from '../model/structure.ts';
import { probabilitiesOf } from '../options.ts';
import { inOriginalUnits, withoutMedian } from './original-units.ts';
import { type Averaged, prepareOrAverage } from './query.ts';
import type { BandOptions } from './smooth.ts';

export interface ForecastOptions
  extends BandOptions,
    HorizonOptions,
    Pick<InferenceOptions, 'tail' | 'covariances' | 'weights'> {}

export type ForecastResult = Result &
  Averaged &
  Forecast & {
    readonly params: Record<string, number>;
    /** With `weights`: the forecast of the weighted sum of the series, and its risks. */
    readonly portfolio?: Outlook;
    /** Between the steps, if asked for. With several series, `covariances.a.b` has a's steps in its rows and b's in its columns. */
    readonly covariances?: number[][] | Record<string, Record<string, number[][]>>;
  };

function covariancesOf(series: readonly string[], found: readonly Predictive[]): ForecastResult['covariances'] {
  const blocks = found.map(({ covariances = [] }) => covariances.map(toRows));
  return series.length === 1 ? blocks[0][0] : keyed(series, (i) => keyed(series, (j) => blocks[i][j]));
}

export function forecast(past: Model, options: ForecastOptions = {}): Promise<ForecastResult> {
  return run(past, options, async (context) => {
    const probabilities = probabilitiesOf(options);
    const { weights } = options;
    if (weights !== undefined) checkWeights(past, weights);
    const { model: whole, first, steps } = horizonOf(past, options, true);
    // `draws` counts the paths of the future, so a fit that comes first chooses its own.
    const { inference, query, stated, fitted } = await prepareOrAverage(
      past,
      { ...options, draws: undefined },
      context,
      ...(weights ? [] : (['tail'] as const)),
      'covariances',
    );
    await checkCorrelation(past, query.theta, context);
    if (fitted) warnOfFarForecast(past, fitted, steps, context);
    const { cols, data } = whole.y;
    const model = { ...whole, y: { rows: first + steps, cols, data: data.subarray(0, (first + steps) * cols) } };
    const ahead = { ...query, model, options };
    const all = await inference.forecast(ahead, [...probabilities, 0.5], first);
    if (weights && all.length === cols) {
      const { portfolioOf } = await import('../inference/paths/predictive.ts');
      all.push(await portfolioOf(ahead, weights, [...probabilities, 0.5], first, inference.paths));
    }
    const found = all.slice(0, cols);
    const outlooks = all.map(
      ({ risk, ...marginal }): Outlook => ({
        ...bandOf(withoutMedian(marginal), probabilities),
        ...Object.fromEntries(Object.entries(risk ?? {}).map(([key, values]) => [key, plain(values)])),
      }),
    );
    const [portfolio] = outlooks.splice(cols);
    const time = model.time.slice(first, first + steps);
    const covariances = options.covariances && { covariances: covariancesOf(model.series, found) };
    return {
      ...stated,
      series: [...model.series],
      time,
      ...keyedBySeries(model.series, outlooks),
      ...inOriginalUnits(model, found),
      ...covariances,
      ...(portfolio && { portfolio }),
    };
  });
}
