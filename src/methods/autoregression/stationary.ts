// One autoregression for the whole sample.

import type { Result } from '../../call/run.ts';
import type { Table } from '../../data/frame.ts';
import { isFarAhead, isNearOne, NARROW_FORECAST } from '../../diagnostics/persistence.ts';
import { runOn, sampleFor } from '../sample.ts';
import { type Outlook, type OutlookOptions, outlookOf } from '../varma/forecast.ts';
import { processOf } from '../varma/process.ts';
import { demandCases, type LagOptions, type Lags, lagsOf, reduce } from './lags.ts';
import { type Selected, select } from './select.ts';

export interface AutoregressionOptions extends LagOptions, OutlookOptions {}

/** What every least squares result says about its series. */
export interface Centred extends Result {
  readonly series: string[];
  /** What was subtracted from each. */
  readonly mean: number[];
}

/** The forecasts and the properties of the process are there if `steps` is given. */
export interface AutoregressionResult extends Centred, Selected, Partial<Outlook> {}

export const centredOf = ({ sample, mean }: Lags): Omit<Centred, keyof Result> => ({
  series: [...sample.series],
  mean: [...mean],
});

export async function autoregression(data: Table, options: AutoregressionOptions): Promise<AutoregressionResult> {
  const lags = lagsOf(sampleFor(data, options), options);
  const { sample, cases, maxOrder, mean } = lags;
  return runOn(sample, options, async (context) => {
    demandCases(lags, cases.length, 'the sample');
    const found = select(lags, await reduce(lags, cases, context), 'the sample');
    if (!lags.fixed && maxOrder > 0 && found.order === maxOrder) {
      context.warn(`The order chosen is the highest allowed, ${maxOrder}. A higher one may have a lower AIC.`);
    }
    const result = { ...centredOf(lags), ...found };
    if (options.steps === undefined) return result;
    const centre = { mean, intercept: found.intercept };
    const { outlook } = outlookOf(processOf(found), centre, sample, sample.y.rows - found.order, options);
    if (isFarAhead(outlook.mse.length, found.cases) && outlook.roots.ar.some((root) => isNearOne(root, found.cases)))
      context.warn(
        `${NARROW_FORECAST} For bands that allow for their error, give forecast a formula with arima(), and --posterior.`,
      );
    return { ...result, ...outlook };
  });
}
