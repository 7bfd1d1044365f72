// The mixed-frequency error correction model from start to end: rank, lags, estimates, latent series and forecasts.

import type { Context } from '../../engine/context.ts';
import { oneOf, wholeNumber } from '../../errors.ts';
import { continued } from '../../estimate/em/loop.ts';
import { present, range } from '../../math/vector.ts';
import type { Table } from '../../model/frame.ts';
import type { Params } from '../../model/parameters.ts';
import { extended, type Model } from '../../model/structure.ts';
import { levelOf, stepsOf } from '../../options.ts';
import { type FitResult, fit } from '../../verbs/fit.ts';
import { timed } from '../../verbs/run.ts';
import { type Band, type SmoothOptions, type SmoothResult, smooth } from '../../verbs/smooth.ts';
import { coefficientsOf, type Matrices, MOST_LAGS, matricesOf, type Shape, shapeOf } from './coefficients.ts';
import { vecmEm } from './em.ts';
import { type JohansenOptions, rankBy, type TraceTest, traceTests } from './johansen.ts';
import { modelFor } from './model.ts';
import { lowFrequency, type Observed, observedIn } from './series.ts';

export interface VecmOptions extends Omit<JohansenOptions, 'lags'> {
  /** The order of the autoregression in levels. The default is the best by `criterion` up to `maxLags`. */
  readonly lags?: number;
  /** The default is 4. */
  readonly maxLags?: number;
  /** The default is `bic`. */
  readonly criterion?: 'aic' | 'bic';
  /** Starting values. */
  readonly params?: Params;
  /** How many times to forecast, at the highest frequency. The default is none. */
  readonly steps?: number;
  /** The coverage of `lower` and `upper`. The default is 0.95. */
  readonly level?: number;
}

/** The criteria are per time, and all orders explain the same rows. */
export interface LagOrder {
  readonly lags: number;
  readonly loglik: number;
  readonly aic: number;
  readonly bic: number;
}

type Paths = Pick<SmoothResult, 'time' | 'components'>;

export interface VecmResult extends FitResult, Matrices, Paths {
  readonly series: string[];
  readonly rank: number;
  readonly lags: number;
  readonly history: number[];
  /** If the rank was not given. */
  readonly trace?: TraceTest[];
  /** If the lags were not given. */
  readonly orders?: LagOrder[];
  readonly forecast?: Paths;
}

async function compareOrders(table: Table, options: VecmOptions, widest: Shape, context: Context): Promise<LagOrder[]> {
  const orders: LagOrder[] = [];
  for (const lags of range(widest.lags).map((k) => k + 1)) {
    const model = modelFor(table, { ...options, rank: widest.rank, lags }, widest.lags);
    const { loglik, converged } = await vecmEm(model, { ...widest, lags }, context);
    if (!converged) context.warn(`EM did not converge with ${lags} lags, so the criteria of that order are too high.`);
    const [size, times] = [model.structure.parameters.length, model.y.rows - 1];
    orders.push({
      lags,
      loglik,
      aic: (2 * size - 2 * loglik) / times,
      bic: (size * Math.log(times) - 2 * loglik) / times,
    });
  }
  return orders;
}

/** The rank comes from the series at their lowest frequency, and then the lags from the series as they are. */
async function chooseShape(
  table: Table,
  observed: Observed,
  options: VecmOptions,
  context: Context,
): Promise<{ shape: Shape } & Pick<VecmResult, 'trace' | 'orders'>> {
  const criterion = oneOf('criterion', options.criterion ?? 'bic', ['aic', 'bic']);
  const most = wholeNumber('The most lags', options.maxLags ?? 4, 1, MOST_LAGS);
  const widest = shapeOf(observed.sample.series, options.rank ?? 0, options.lags ?? most, options.constant);
  const trace = options.rank === undefined ? traceTests(lowFrequency(observed), widest) : undefined;
  const shape = trace ? { ...widest, rank: rankBy(trace, options.size) } : widest;
  if (options.lags !== undefined) return { shape, ...(trace && { trace }) };
  const orders = await compareOrders(table, options, shape, context);
  const { lags } = orders.reduce((best, order) => (order[criterion] < best[criterion] ? order : best));
  return { shape: { ...shape, lags }, ...(trace && { trace }), orders };
}

/** The components in the sample, and in the `steps` times after it. */
async function pathsOf(
  model: Model,
  steps: number,
  options: SmoothOptions,
): Promise<Pick<VecmResult, keyof Paths | 'forecast'>> {
  const { time, components } = await smooth(steps > 0 ? extended(model, { steps }) : model, options);
  const between = (from: number, to?: number): Paths => {
    const cut = (band: Band): Band =>
      Object.fromEntries(Object.entries(band).map(([key, values]) => [key, values.slice(from, to)])) as never;
    const bands = Object.entries(components).map(([name, band]) => [name, cut(band)]);
    return { time: time.slice(from, to), components: Object.fromEntries(bands) };
  };
  return { ...between(0, model.y.rows), ...(steps > 0 && { forecast: between(model.y.rows) }) };
}

export async function vecm(table: Table, options: VecmOptions): Promise<VecmResult> {
  const observed = observedIn(table, options ?? {});
  return timed(present(observed.sample.y.data).length, options, async (context) => {
    const { signal, onProgress } = options;
    const steps = stepsOf(options);
    const level = levelOf(options);
    const { shape, ...choices } = await chooseShape(table, observed, options, context);
    const { rank, lags } = shape;
    const model = modelFor(table, { ...options, rank, lags });
    const { point, history } = await vecmEm(model, shape, context, options.params);
    const fitted = await fit(model, {
      method: 'em',
      params: point,
      signal,
      onProgress,
    });
    for (const warning of fitted.warnings) context.warn(warning);
    return {
      ...fitted,
      series: [...shape.series],
      rank,
      lags,
      ...matricesOf(shape, coefficientsOf(shape, fitted.params)),
      history: continued(history, fitted.history),
      ...choices,
      ...(await pathsOf(model, steps, { params: fitted.params, level, signal })),
    };
  });
}
