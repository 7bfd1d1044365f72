// Forecasts from given VARMA coefficients, with the values and errors before the sample taken as zero.

import { type Forecast, keyedBySeries, normalBand } from '../../call/bands.ts';
import { keyed, type Result } from '../../call/run.ts';
import { futureLabels, type Label } from '../../data/calendar.ts';
import type { Table } from '../../data/frame.ts';
import { InputError } from '../../errors.ts';
import { apply, columnOf, type Dense, dense, rowOf, zeros } from '../../math/dense.ts';
import { mean, tabulate, type Vector } from '../../math/vector.ts';
import type { Sample } from '../../model/sample.ts';
import { levelOf } from '../../options.ts';
import { vectorFrom } from '../given.ts';
import { runOn, type SeriesOptions, sampleFor } from '../sample.ts';
import { type Process, processOf, type VarmaCoefficients } from './process.ts';
import { type PropertyOptions, propertiesOf, type VarmaProperties } from './properties.ts';

export interface OutlookOptions extends PropertyOptions {
  /** The coverage of `lower` and `upper`. The default is 0.95. */
  readonly level?: number;
}

export interface Outlook extends VarmaProperties {
  readonly forecast: Forecast;
}

/** The process holds for y − `mean`, and adds `intercept` at every step. */
export interface Centre {
  readonly mean: Vector;
  readonly intercept: Vector;
}

/** The prediction of each row of y from those before it, and then of `steps` more. */
function predictions({ ar, ma }: Process, centre: Centre, y: Dense, steps: number): Dense {
  const n = y.rows;
  const k = y.cols;
  const [x, errors, predicted] = [0, 1, 2].map(() => zeros(n + steps, k));
  for (let t = 0; t < n + steps; t++) {
    const terms = [
      ...ar.slice(0, t).map((A, j) => apply(A, rowOf(x, t - 1 - j))),
      ...ma.slice(0, t).map((M, j) => apply(M, rowOf(errors, t - 1 - j))),
    ];
    for (let i = 0, e = t * k; i < k; i++, e++) {
      predicted.data[e] = terms.reduce((sum, term) => sum + term[i], centre.mean[i] + centre.intercept[i]);
      const value = t < n ? y.data[e] : predicted.data[e];
      x.data[e] = value - centre.mean[i];
      errors.data[e] = value - predicted.data[e];
    }
  }
  return predicted;
}

/** Forecasts beyond the sample, made from its rows from `first` on, and the predictions within those rows. */
export function outlookOf(
  process: Process,
  centre: Centre,
  sample: Sample,
  first: number,
  options: OutlookOptions,
): { outlook: Outlook; fitted: Dense } {
  const { series, y, time } = sample;
  const level = levelOf(options);
  const used = dense(y.rows - first, y.cols, (t, i) => y.data[(first + t) * y.cols + i]);
  const gap = used.data.findIndex(Number.isNaN);
  if (gap >= 0) {
    throw new InputError(
      `"${series[gap % y.cols]}" has no value in ${sample.place(first + Math.floor(gap / y.cols))}, which the forecast needs. Fill it in, choose other rows, or forecast from a formula, which allows gaps.`,
    );
  }
  const properties = propertiesOf(process, options);
  const { mse } = properties;
  const predicted = predictions(process, centre, used, mse.length);
  const bands = series.map((_, i) => {
    const variance = tabulate(mse.length, (h) => mse[h][i][i]);
    return normalBand(columnOf(predicted, i).subarray(used.rows), variance, level);
  });
  const forecast = { series: [...series], time: futureLabels(time, mse.length), ...keyedBySeries(series, bands) };
  return {
    outlook: { forecast, ...properties },
    fitted: { ...used, data: predicted.data.subarray(0, used.data.length) },
  };
}

export interface VarmaOptions extends SeriesOptions, VarmaCoefficients, OutlookOptions {
  /** The mean of each series. The default is the sample's, or zero if there is an intercept. */
  readonly mean?: readonly number[];
  readonly intercept?: readonly number[];
}

export interface VarmaResult extends Result, Outlook {
  readonly series: string[];
  readonly time: Label[];
  /** The one-step predictions within the sample. */
  readonly fitted: Record<string, number[]>;
}

export async function varma(data: Table, options: VarmaOptions): Promise<VarmaResult> {
  const sample = sampleFor(data, options);
  const { series, y } = sample;
  const each = (key: 'mean' | 'intercept', fallback: (i: number) => number): Vector =>
    options[key] === undefined ? tabulate(y.cols, fallback) : vectorFrom(key, options[key], y.cols);
  return runOn(sample, options, (context) => {
    const centre = {
      mean: each('mean', (i) => (options.intercept ? 0 : mean(columnOf(y, i)))),
      intercept: each('intercept', () => 0),
    };
    const { outlook, fitted } = outlookOf(processOf(options, y.cols), centre, sample, 0, options);
    if (options.covariance === undefined) context.warn('No covariance is given, so the bands are for unit variances.');
    if (outlook.roots.ma[0]?.modulus >= 1) {
      context.warn('The moving average is not invertible, so the start never fades. Check that it has plus signs.');
    }
    return {
      series: [...series],
      time: [...sample.time],
      fitted: keyed(series, (i) => [...columnOf(fitted, i)]),
      ...outlook,
    };
  });
}
