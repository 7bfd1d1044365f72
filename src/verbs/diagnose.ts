// Residuals and their tests, outliers and breaks.

import { keyed, plain, type Result, run } from '../call/run.ts';
import type { Label } from '../data/calendar.ts';
import { correlogram } from '../diagnostics/statistics.ts';
import {
  checkCorrelation,
  checksBySeries,
  type DiagnosticOptions,
  type Diagnostics,
  type ModelDiagnostics,
  namedChecks,
  quantileChecks,
} from '../diagnostics/summary.ts';
import { InputError, wholeNumber } from '../errors.ts';
import { heldIn, type ModelRunOptions } from '../estimate/estimate.ts';
import type { Auxiliaries, Auxiliary } from '../inference/kalman/residuals.ts';
import { columnOf, type Dense } from '../math/dense.ts';
import type { Model } from '../model/structure.ts';
import type { Context } from '../runtime/context.ts';
import { prepare } from './query.ts';

export interface DiagnoseOptions extends ModelRunOptions, DiagnosticOptions {
  /** The size beyond which an auxiliary residual is listed. The default is 3. */
  readonly threshold?: number;
}

export interface Finding {
  readonly time: Label;
  /** The series of an outlier, or the shock of a break. */
  readonly name: string;
  readonly statistic: number;
  /** The coefficient that an intervention at that time would get. */
  readonly size: number;
}

type Columns = Record<string, (number | null)[]>;

export interface DiagnoseResult extends Result {
  readonly params: Record<string, number>;
  readonly diagnostics: ModelDiagnostics;
  readonly time: Label[];
  /** The standardised one-step prediction errors of each series, and their correlations from lag 1. */
  readonly residuals: Columns;
  readonly autocorrelations: Columns;
  /** The normal score of each value under its one-step law. They are standard normal under the model, whatever its family. */
  readonly quantileResiduals: Columns;
  /** Unless the model is Gaussian, and the two kinds are the same: the tests of those, and the Monte Carlo errors of both. */
  readonly quantileDiagnostics?: ModelDiagnostics;
  readonly residualsMcse?: Columns;
  readonly quantileResidualsMcse?: Columns;
  /** Any model but a Gaussian one lacks these two, and its `auxiliary` residuals are empty. */
  readonly outliers?: Finding[];
  readonly breaks?: Finding[];
  readonly auxiliary: { readonly outliers: Columns; readonly breaks: Columns };
}

const columnsOf = (names: readonly string[], values: Dense): Columns => keyed(names, (i) => plain(columnOf(values, i)));

/** The largest first. */
function findings(
  { statistic, size }: Auxiliary,
  names: readonly string[],
  time: readonly Label[],
  threshold: number,
): Finding[] {
  const found: Finding[] = [];
  statistic.data.forEach((value, e) => {
    if (!(Math.abs(value) > threshold)) return;
    found.push({
      time: time[Math.floor(e / names.length)],
      name: names[e % names.length],
      statistic: value,
      size: size.data[e],
    });
  });
  return found.sort((a, b) => Math.abs(b.statistic) - Math.abs(a.statistic));
}

type Disturbances = Pick<DiagnoseResult, 'outliers' | 'breaks' | 'auxiliary'>;

function disturbancesOf(
  { series, time, structure }: Model,
  { outliers, breaks }: Auxiliaries,
  threshold: number,
): Disturbances {
  return {
    outliers: findings(outliers, series, time, threshold),
    breaks: findings(breaks, structure.shocks, time, threshold),
    auxiliary: {
      outliers: columnsOf(series, outliers.statistic),
      breaks: columnsOf(structure.shocks, breaks.statistic),
    },
  };
}

/** The squares of residuals with long tails are far from normal, and two large ones close together can decide their test. */
function warnOfSquares(
  series: readonly string[],
  usual: Diagnostics[],
  quantile: Diagnostics[],
  context: Context,
): void {
  for (const [i, name] of series.entries()) {
    const [own, normal] = [usual, quantile].map((checks) => checks[i].ljungBoxSquares?.p ?? Number.NaN);
    if (!(own < 0.05 && normal >= 0.05)) continue;
    context.warn(
      `The Ljung-Box test of the squared residuals of "${name}" rejects, but it does so too often where they have long tails. Rely on that of the quantile residuals, whose p is ${normal.toFixed(2)}.`,
    );
  }
}

export function diagnose(model: Model, options: DiagnoseOptions = {}): Promise<DiagnoseResult> {
  return run(model, options, async (context) => {
    const { y, series } = model;
    const { lags, period, threshold = 3 } = options;
    if (lags !== undefined) wholeNumber('The number of lags', lags, 1, y.rows - 1);
    if (period !== undefined) wholeNumber('The period', period, 2, y.rows);
    if (!(typeof threshold === 'number' && threshold > 0))
      throw new InputError(`The threshold must be above 0, as 3 is, not ${threshold}.`);
    const { inference, query, params } = await prepare(model, options, context);
    await checkCorrelation(model, query.theta, context);
    const found = await inference.residuals(query);
    const { quantile, errors } = found;
    const auxiliary = inference.auxiliary?.(query);
    const checks = checksBySeries(model, found, Object.keys(heldIn(model, options)), options);
    const quantiles = quantile && quantileChecks(quantile, options);
    if (quantiles) warnOfSquares(series, checks, quantiles, context);
    const correlations = series.map((name, i) => {
      const { ljungBox, residuals } = checks[i];
      if (!ljungBox)
        context.warn(`"${name}" has ${residuals} residuals, too few or too alike to test. Give more rows.`);
      return [name, plain(correlogram(columnOf(found.standardised, i), ljungBox?.lags ?? 0).correlations)];
    });
    return {
      params,
      diagnostics: namedChecks(model, checks),
      time: [...model.time],
      residuals: columnsOf(series, found.standardised),
      autocorrelations: Object.fromEntries(correlations),
      quantileResiduals: columnsOf(series, quantile ?? found.standardised),
      ...(quantiles && { quantileDiagnostics: namedChecks(model, quantiles) }),
      ...(errors && {
        residualsMcse: columnsOf(series, errors.standardised),
        quantileResidualsMcse: columnsOf(series, errors.quantile),
      }),
      ...(auxiliary ? disturbancesOf(model, auxiliary, threshold) : { auxiliary: { outliers: {}, breaks: {} } }),
    };
  });
}
