// The mixed-frequency error correction model from start to end: rank, order, estimates, latent series and forecasts.

import { bySeries } from '../../call/bands.ts';
import type { Table } from '../../data/frame.ts';
import { isFarAhead, isNearOne, NARROW_FORECAST } from '../../diagnostics/persistence.ts';
import { oneOf, wholeNumber } from '../../errors.ts';
import { continued } from '../../estimate/em/loop.ts';
import { dense, submatrix, times, transpose } from '../../math/dense.ts';
import { companion } from '../../math/regression.ts';
import { eigenvalues } from '../../math/spectral.ts';
import { range } from '../../math/vector.ts';
import { extended, type Model, observationsOf } from '../../model/structure.ts';
import { levelOf, stepsOf } from '../../options.ts';
import type { Context } from '../../runtime/context.ts';
import { type Criteria, criteriaOf, type FitResult, fit } from '../../verbs/fit.ts';
import { type SmoothOptions, smooth } from '../../verbs/smooth.ts';
import { type ComponentForecast, type Paths, pastAndFuture } from '../ahead.ts';
import { runOn } from '../sample.ts';
import type { SearchOptions } from '../search.ts';
import {
  type Coefficients,
  coefficientsOf,
  HIGHEST_ORDER,
  type Matrices,
  matricesOf,
  type Shape,
  shapeOf,
} from './coefficients.ts';
import { highestPeak, vecmEm } from './em.ts';
import { type JohansenOptions, rankBy, type TraceTest, traceTests } from './johansen.ts';
import { modelFor } from './model.ts';
import { lowFrequency, type Observed, observedIn } from './series.ts';

export interface VecmOptions extends Omit<JohansenOptions, 'order'>, SearchOptions {
  /** The order of the autoregression in levels. The default is the best by `criterion` up to `maxOrder`. */
  readonly order?: number;
  /** The default is 4. */
  readonly maxOrder?: number;
  /** The default is `bic`. */
  readonly criterion?: 'aic' | 'bic';
  /** How many times to forecast, at the highest frequency. The default is none. */
  readonly steps?: number;
  /** The coverage of `lower` and `upper`. The default is 0.95. */
  readonly level?: number;
}

/** All orders explain the same rows. */
export interface OrderCriteria extends Criteria {
  readonly order: number;
  readonly loglik: number;
}

export interface VecmResult extends FitResult, Matrices, Paths {
  readonly series: string[];
  readonly rank: number;
  readonly order: number;
  readonly deterministic: Shape['deterministic'];
  readonly history: number[];
  /** If the rank was not given. */
  readonly trace?: TraceTest[];
  /** If the order was not given. */
  readonly criteria?: OrderCriteria[];
  readonly forecast?: ComponentForecast;
}

async function compareOrders(
  table: Table,
  options: VecmOptions,
  widest: Shape,
  context: Context,
): Promise<OrderCriteria[]> {
  const criteria: OrderCriteria[] = [];
  for (const order of range(widest.order).map((k) => k + 1)) {
    const model = modelFor(table, { ...options, rank: widest.rank, order }, widest.order);
    const { loglik, converged } = await vecmEm(model, { ...widest, order }, context);
    if (!converged) context.warn(`EM did not converge at order ${order}, so the criteria of that order are too high.`);
    criteria.push({ order, loglik, ...criteriaOf(loglik, model.structure.parameters.length, observationsOf(model)) });
  }
  return criteria;
}

/** The rank comes from the series at their lowest frequency, and then the order from the series as they are. */
async function chooseShape(
  table: Table,
  observed: Observed,
  options: VecmOptions,
  context: Context,
): Promise<{ shape: Shape } & Pick<VecmResult, 'trace' | 'criteria'>> {
  const criterion = oneOf('criterion', options.criterion ?? 'bic', ['aic', 'bic']);
  const most = wholeNumber('The highest order', options.maxOrder ?? 4, 1, HIGHEST_ORDER);
  const widest = shapeOf(observed.sample.series, options.rank ?? 0, options.order ?? most, options);
  const trace = options.rank === undefined ? await traceTests(lowFrequency(observed), widest, context) : undefined;
  const shape = trace ? { ...widest, rank: rankBy(trace) } : widest;
  if (options.order !== undefined) return { shape, ...(trace && { trace }) };
  const criteria = await compareOrders(table, options, shape, context);
  const { order } = criteria.reduce((best, one) => (one[criterion] < best[criterion] ? one : best));
  return { shape: { ...shape, order }, ...(trace && { trace }), criteria };
}

/** The components in the sample, and the forecast. A series has no noise, so its forecast is that of its signal. */
async function pathsOf(
  model: Model,
  steps: number,
  options: SmoothOptions,
): Promise<Pick<VecmResult, keyof Paths | 'forecast'>> {
  const smoothed = await smooth(steps > 0 ? extended(model, { steps }) : model, options);
  const [past, future] = pastAndFuture(smoothed, model.y.rows);
  if (steps === 0) return past;
  const series = [...model.series];
  const signals = series.map((name) => future.components[`signal[${name}]`]);
  return { ...past, forecast: { series, ...future, ...bySeries(series, signals) } };
}

/** Whether the autoregression in levels has more roots near 1 than the unit roots that its rank gives it. */
function adjustsSlowly({ series, rank, order }: Shape, { alpha, beta, short }: Coefficients, rows: number): boolean {
  const k = series.length;
  const impact = times(alpha, transpose(submatrix(beta, range(k), range(rank))));
  // With Γ₀ = −(I + α β'), the matrix of lag j + 1 is Γⱼ₊₁ − Γⱼ.
  const gamma = (lag: number, i: number, j: number): number => {
    if (lag === 0) return -Number(i === j) - impact.data[i * k + j];
    return lag < order ? short.data[i * short.cols + (lag - 1) * k + j] : 0;
  };
  const lags = range(order).map((lag) => dense(k, k, (i, j) => gamma(lag + 1, i, j) - gamma(lag, i, j)));
  return eigenvalues(companion(lags)).filter((root) => isNearOne(root, rows)).length > k - rank;
}

export async function vecm(table: Table, options: VecmOptions): Promise<VecmResult> {
  const observed = observedIn(table, options);
  return runOn(observed.sample, options, async (context) => {
    const { params, fix, signal, onProgress } = options;
    const steps = stepsOf(options);
    const level = levelOf(options);
    const { shape, ...choices } = await chooseShape(table, observed, options, context);
    const { rank, order } = shape;
    const model = modelFor(table, { ...options, rank, order });
    // The three-step M-step moves every parameter. Where some are held, the general EM of `fit` does all the work.
    const first = Object.keys(fix ?? {}).length > 0 ? undefined : await highestPeak(model, shape, context, params);
    const fitted = await fit(model, { method: 'em', params: first?.point ?? params, fix, signal, onProgress });
    for (const warning of fitted.warnings) context.warn(warning);
    const coefficients = coefficientsOf(shape, fitted.params);
    if (isFarAhead(steps, model.y.rows) && adjustsSlowly(shape, coefficients, model.y.rows))
      context.warn(`${NARROW_FORECAST} Rely on the first steps, or give more rows.`);
    return {
      ...fitted,
      series: [...shape.series],
      rank,
      order,
      deterministic: shape.deterministic,
      ...matricesOf(shape, coefficients),
      history: first ? continued(first.history, fitted.history) : (fitted.history ?? []),
      ...choices,
      ...(await pathsOf(model, steps, { params: fitted.params, level, signal })),
    };
  });
}
