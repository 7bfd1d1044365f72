// The stationary factor model of a panel: its estimates, factors, common components and forecasts.

import type { Band } from '../../call/bands.ts';
import { bySeries, type Forecast } from '../../call/bands.ts';
import { keyed, type Result } from '../../call/run.ts';
import { futureLabels, type Label } from '../../data/calendar.ts';
import type { Table } from '../../data/frame.ts';
import { InputError, oneOf, wholeNumber } from '../../errors.ts';
import { columnOf, type Dense, rowOf } from '../../math/dense.ts';
import { range } from '../../math/vector.ts';
import { levelOf, stepsOf } from '../../options.ts';
import type { Context, RunOptions } from '../../runtime/context.ts';
import { padded } from '../arrays.ts';
import { vectorFrom } from '../given.ts';
import { runOn } from '../sample.ts';
import { type BandsBySeries, bandOf, factorBands, leverageOf } from './bands.ts';
import { chooseFactors } from './criteria.ts';
import { type IterationOptions, maximiseByEm, UNFINISHED, warnOfExactFits } from './em.ts';
import { byComponents, type Estimated, staticMl, twoStep, weightedScores } from './estimators.ts';
import { type Parameters, type Shape, shapeFrom } from './model.ts';
import { type States, smoothStates } from './moments.ts';
import { checkFactors, logJacobian, type PanelOptions, readPanel, scalingOf, standardised } from './panel.ts';
import { type FactorParams, parametersFrom, published, rescaled } from './params.ts';

const METHODS = ['em', 'two-step', 'ml', 'pca'] as const;

type Method = (typeof METHODS)[number];

export interface DynamicsOptions {
  /** How many. The default is the choice of Bai and Ng's second criterion. */
  readonly factors?: number;
  /** The order of the factors' VAR. */
  readonly order?: number;
  /** Whether the VAR's lags from the second on share one matrix. */
  readonly tiedLags?: boolean;
}

export interface FactorsOptions extends RunOptions, PanelOptions, DynamicsOptions, IterationOptions {
  /** `em` by default. `ml` and `pca` are static: they give the factors no VAR. */
  readonly method?: Method;
  /** How many lags of the factors the series load on as well. */
  readonly loadingLags?: number;
  /** The `params` of an earlier result, as the start of EM. */
  readonly params?: FactorParams;
  /** The same, to be held as they are. Nothing is then fitted. */
  readonly fix?: FactorParams;
  /** Whether to report the common component of every series. */
  readonly common?: boolean;
  /** How many dates to forecast. */
  readonly steps?: number;
  readonly level?: number;
}

export interface FactorsResult extends Result {
  /** Null with `fix`. */
  readonly method: Method | null;
  readonly series: string[];
  readonly time: Label[];
  readonly params: FactorParams;
  /** Null for principal components, which have no likelihood. */
  readonly loglik: number | null;
  readonly converged: boolean;
  readonly history?: number[];
  /** `f1`, `f2`, …. */
  readonly factors: Record<string, Band>;
  /** The share of each series' variance that is not idiosyncratic. */
  readonly explained: Record<string, number>;
  readonly common?: Record<string, Band>;
  readonly forecast?: BandsBySeries & Pick<Forecast, 'series' | 'time'>;
}

interface Solution extends Estimated {
  readonly states: States;
  readonly loglik?: number;
}

export function shapeOf(
  series: readonly string[],
  x: Dense,
  method: Method,
  options: FactorsOptions,
  context: Context,
): Shape {
  const isStatic = method === 'ml' || method === 'pca';
  const unused = (['order', 'tiedLags', 'loadingLags', 'steps'] as const).find((name) => isStatic && options[name]);
  if (unused)
    throw new InputError(`The method "${method}" is static, so it takes no ${unused}. Use "em" or "two-step".`);
  const idle = (['iterations', 'tolerance'] as const).find((name) => options[name] !== undefined);
  if (idle && (method === 'two-step' || method === 'pca'))
    throw new InputError(`The method "${method}" has no EM, so it takes no ${idle}. Leave it out, or use "em".`);
  const loadingLags = wholeNumber('The number of lags in the loadings', options.loadingLags ?? 0, 0, 100);
  const order = wholeNumber('The order of the VAR', options.order ?? (isStatic ? 0 : 1), 0, 100);
  const wanted = options.factors ?? Math.ceil(chooseFactors(x, context) / (loadingLags + 1));
  const factors = checkFactors({ series, y: x }, wanted, loadingLags + 1);
  return { series, factors, order, loadingLags, tiedLags: options.tiedLags };
}

/** The smoother runs on through so many empty dates, where its moments are the forecasts'. */
function smoothed(shape: Shape, fitted: Estimated, x: Dense, steps: number): Solution {
  const ahead = padded(x, x.rows + steps, x.cols);
  ahead.data.fill(Number.NaN, x.data.length);
  const states = smoothStates(shape, fitted.point, ahead);
  return { ...fitted, states, loglik: states.loglik };
}

/** The parameters that the call brings, to start from or to hold. */
function givenParams({ params, fix, method = 'em' }: FactorsOptions): FactorParams | undefined {
  if (params && fix) throw new InputError('Give params to start EM from them, or fix to hold them, but not both.');
  if (!(params ?? fix) || method === 'em') return params ?? fix;
  throw new InputError(`The method "${method}" takes no ${fix ? 'fix' : 'params'}. Leave one of the two out.`);
}

/** Those parameters for the panel whose series are divided by `scale`. */
function inUnits(given: FactorParams, scale: Float64Array): Parameters {
  const factors = scale.map((unit) => 1 / unit);
  return rescaled(parametersFrom(given, scale.length), factors);
}

async function fromParams(
  series: readonly string[],
  x: Dense,
  point: Parameters,
  options: FactorsOptions,
  context: Context,
): Promise<Solution> {
  const shape = { ...shapeFrom(series, point), tiedLags: options.tiedLags };
  for (const name of ['factors', 'order', 'loadingLags'] as const) {
    if ((options[name] ?? shape[name]) === shape[name]) continue;
    throw new InputError(`"${name}" is ${options[name]}, but ${shape[name]} in the parameters. Leave it out.`);
  }
  const fitted = options.fix ? { point, converged: true } : await maximiseByEm(shape, point, x, context, options);
  return smoothed(shape, fitted, x, stepsOf(options));
}

async function fromData(
  series: readonly string[],
  x: Dense,
  options: FactorsOptions,
  context: Context,
): Promise<Solution> {
  const method = oneOf('method', options.method ?? 'em', METHODS);
  const shape = shapeOf(series, x, method, options, context);
  if (method === 'pca') return byComponents(shape, x);
  if (method === 'ml') {
    const fitted = await staticMl(shape, x, context, options);
    return { ...smoothed(shape, fitted, x, 0), states: weightedScores(fitted.point, x) };
  }
  const point = twoStep(shape, x);
  const fitted = method === 'em' ? await maximiseByEm(shape, point, x, context, options) : { point, converged: true };
  return smoothed(shape, fitted, x, stepsOf(options));
}

/** Fits a stationary factor model to the columns of a table. */
export async function factors(table: Table, options: FactorsOptions = {}): Promise<FactorsResult> {
  const panel = readPanel(table, options);
  const { series, time, y } = panel;
  return runOn(panel, options, async (context) => {
    const level = levelOf(options);
    const steps = stepsOf(options);
    const { centre: own, scale } = scalingOf(y);
    const given = givenParams(options);
    const centre = given ? vectorFrom('mean', given.mean, y.cols) : own;
    const x = standardised(y, { centre, scale });
    const { point, states, loglik, converged, history } = given
      ? await fromParams(series, x, inUnits(given, scale), options, context)
      : await fromData(series, x, options, context);
    if (!converged)
      context.warn(history ? UNFINISHED : 'The components did not settle in the gaps. Use the method "em".');
    if (history) warnOfExactFits(series, point, context);
    const natural = rescaled(point, scale);
    const jacobian = logJacobian(y, scale);
    const past = range(y.rows);
    const future = range(steps).map((h) => y.rows + h);
    const band = (i: number, dates: number[], noise?: (t: number) => number): Band =>
      bandOf(states, dates, rowOf(natural.loadings, i), level, centre[i], noise);
    const forecasts = (): Band[] => series.map((_, i) => band(i, future, () => natural.noise[i]));
    const common = (i: number): Band => {
      if (options.fix) return band(i, past);
      const leverage = leverageOf(states, columnOf(y, i), point.loadings.cols);
      return band(i, past, (t) => natural.noise[i] * leverage(t));
    };
    return {
      method: options.fix ? null : (options.method ?? 'em'),
      series: [...series],
      time,
      params: { mean: [...centre], ...published(natural) },
      loglik: loglik === undefined ? null : loglik - jacobian,
      converged,
      ...(history && { history: history.map((value) => value - jacobian) }),
      factors: factorBands(states, point.covariance.rows, past, level),
      explained: keyed(series, (i) => 1 - point.noise[i]),
      ...(options.common && { common: keyed(series, common) }),
      ...(steps > 0 && {
        forecast: { series: [...series], time: futureLabels(time, steps), ...bySeries(series, forecasts()) },
      }),
    };
  });
}
