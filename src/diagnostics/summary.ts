// The usual checks of a model's residuals, series by series.

import { variablesOf } from '../compiler/graph.ts';
import { innovationsOf } from '../inference/kalman/residuals.ts';
import type { Residuals } from '../inference/results.ts';
import { columnOf, type Dense } from '../math/dense.ts';
import { dot, mean, present, range, sum, variance } from '../math/vector.ts';
import type { Model } from '../model/structure.ts';
import type { System } from '../model/system.ts';
import type { Context } from '../runtime/context.ts';
import { correlogram, doornikHansen, durbinWatson, heteroscedasticity, ljungBox, normality } from './statistics.ts';

/** With fewer residuals than this, no test means anything. */
const FEWEST = 8;

/** A test is left out where it does not exist: with too few residuals, or with residuals that do not vary. */
export interface Diagnostics {
  /** The number of standardised residuals. */
  readonly residuals: number;
  /** The sd of the last one-step prediction. */
  readonly predictionSd?: number;
  readonly ljungBox?: ReturnType<typeof ljungBox>;
  /** Of the squared residuals, for a model that is not Gaussian. It finds volatility that the model misses. */
  readonly ljungBoxSquares?: ReturnType<typeof ljungBox>;
  readonly normality?: ReturnType<typeof normality>;
  readonly doornikHansen?: ReturnType<typeof doornikHansen>;
  readonly heteroscedasticity?: ReturnType<typeof heteroscedasticity>;
  readonly durbinWatson?: number;
  /** Of quantile residuals, which should have 0 and 1. An sd above 1 shows more spread than the family allows. */
  readonly mean?: number;
  readonly sd?: number;
  /** The share of squared error saved against the mean, a random walk with drift, and one with a drift per season. */
  readonly r2?: number;
  readonly r2Differences?: number;
  readonly r2Seasonal?: number;
}

export interface DiagnosticOptions {
  /** The lags in the Ljung-Box test. The default is √n, kept from 10 to 40. */
  readonly lags?: number;
  /** The number of seasons, for `r2Seasonal`. */
  readonly period?: number;
}

const usualLags = (n: number): number => Math.max(Math.min(Math.round(Math.sqrt(n)), 40), 10);

/** The mean square of x about the mean of its season. */
function meanSquareWithin(x: Float64Array, period: number): number {
  const seasons = range(period).map((season) => present(x.filter((_, t) => t % period === season)));
  const squares = seasons.map((values) => {
    const centre = mean(values);
    return sum(values.map((value) => (value - centre) ** 2));
  });
  return sum(squares) / (sum(seasons.map(({ length }) => length)) - seasons.filter(({ length }) => length > 0).length);
}

const exists = (value: number | object): boolean =>
  typeof value === 'number' ? Number.isFinite(value) : Object.values(value).every(Number.isFinite);

/** The checks that need residuals e of a Gaussian model, whose prediction errors have these variances. */
function gaussianChecks(
  y: Float64Array,
  e: Float64Array,
  variances: Float64Array,
  period?: number,
): Omit<Diagnostics, 'residuals'> {
  const values = present(e);
  const shape = normality(e);
  // As in Harvey's definitions, the errors are put on the scale of the last one, which is nearest the steady state.
  const lastVariance = variances[e.findLastIndex((value) => !Number.isNaN(value))];
  const saved = (x: Float64Array, seasons = 1): number =>
    1 - (lastVariance * dot(values, values)) / values.length / meanSquareWithin(x, seasons);
  const changes = y.map((value, t) => (t > 0 ? value - y[t - 1] : Number.NaN));
  return {
    predictionSd: Math.sqrt(lastVariance),
    normality: shape,
    doornikHansen: doornikHansen(shape, values.length),
    heteroscedasticity: heteroscedasticity(e),
    r2: saved(y),
    r2Differences: saved(changes),
    r2Seasonal: period ? saved(changes, period) : Number.NaN,
  };
}

/** The parameters that are not `held` and shape the autocorrelations. Those of the mean alone, like `coef(x)`, do not. */
function dynamicParameters({ structure }: Model, held: readonly string[]): number {
  const { T, R, Q, Z, H, parameters } = structure;
  const used = new Set(variablesOf([T, R, Q, Z, H].flat().map(({ value }) => value)));
  return parameters.filter(({ name }) => used.has(name) && !held.includes(name)).length;
}

/**
 * The checks of each series. The dynamic parameters are shared out among them, and each has one for its scale.
 * Residuals without `variances` are those of a model that is not Gaussian, and need not be normal. Its parameters may
 * not touch their autocorrelations at all, as in `sv()`, so they cost no degree of freedom.
 */
export function checksBySeries(
  model: Model,
  { standardised, variances }: Residuals,
  held: readonly string[],
  options: DiagnosticOptions = {},
): Diagnostics[] {
  const { y } = model;
  const fitted = variances ? Math.max(Math.floor(dynamicParameters(model, held) / y.cols) - 1, 0) : 0;
  return range(y.cols).map((i) => {
    const e = columnOf(standardised, i);
    const n = present(e).length;
    if (n < FEWEST) return { residuals: n };
    const lags = Math.min(options.lags ?? Math.max(usualLags(n), fitted + 3), n - 1);
    const checks = {
      ljungBox: ljungBox(correlogram(e, lags), fitted),
      durbinWatson: durbinWatson(e),
      ...(variances
        ? gaussianChecks(columnOf(y, i), e, columnOf(variances, i), options.period)
        : {
            ljungBoxSquares: ljungBox(
              correlogram(
                e.map((value) => value * value),
                lags,
              ),
              fitted,
            ),
          }),
    };
    return { residuals: n, ...Object.fromEntries(Object.entries(checks).filter(([, value]) => exists(value))) };
  });
}

/** The checks of each series' quantile residuals, which the model makes independent and standard normal. */
export function quantileChecks(residuals: Dense, { lags }: DiagnosticOptions): Diagnostics[] {
  return range(residuals.cols).map((i) => {
    const e = columnOf(residuals, i);
    const n = present(e).length;
    if (n < FEWEST) return { residuals: n };
    const own = Math.min(lags ?? usualLags(n), n - 1);
    const shape = normality(e);
    const checks = {
      ljungBox: ljungBox(correlogram(e, own), 0),
      ljungBoxSquares: ljungBox(
        correlogram(
          e.map((value) => value * value),
          own,
        ),
        0,
      ),
      normality: shape,
      doornikHansen: doornikHansen(shape, n),
      heteroscedasticity: heteroscedasticity(e),
      mean: mean(present(e)),
      sd: Math.sqrt(variance(present(e))),
    };
    return { residuals: n, ...Object.fromEntries(Object.entries(checks).filter(([, value]) => exists(value))) };
  });
}

/** The checks of the one series, or of each under its name. */
export type ModelDiagnostics = Diagnostics | Record<string, Diagnostics>;

export const namedChecks = ({ series }: Model, checks: readonly Diagnostics[]): ModelDiagnostics =>
  series.length === 1 ? checks[0] : Object.fromEntries(series.map((name, i) => [name, checks[i]]));

/** What a fit reports. */
export const diagnosticsOf = (model: Model, system: System, held: readonly string[]): ModelDiagnostics =>
  namedChecks(model, checksBySeries(model, innovationsOf(system, model.y), held));

/** Warns if residuals correlate across series, and the model cannot say so. */
export async function checkCorrelation(model: Model, theta: Float64Array, context: Context): Promise<void> {
  if (model.series.length > 1) (await import('./correlation.ts')).warnOfCorrelation(model, theta, context);
}
