// The calls of `kalmont/laplace`. A path of the signal, or of the state, is an array with a row for each time.

import { run } from '../../call/run.ts';
import { InputError, oneOf, wholeNumber } from '../../errors.ts';
import { type ModelRunOptions, parametersFor } from '../../estimate/estimate.ts';
import { limits } from '../../limits.ts';
import { type Dense, plus, toRows } from '../../math/dense.ts';
import { Stream } from '../../math/random.ts';
import { addScaled } from '../../math/vector.ts';
import { bind } from '../../model/bind.ts';
import { byName } from '../../model/parameters.ts';
import { isGaussian, type Model } from '../../model/structure.ts';
import { startingAs } from '../../model/system.ts';
import type { Context } from '../../runtime/context.ts';
import type { ResultAtParams } from '../exact.ts';
import { matrixFrom } from '../given.ts';
import { diffuseMode } from './diffuse.ts';
import { type Draw, drawer, WeightedMoments } from './importance.ts';
import { findMode, type Mode, type Posterior } from './mode.ts';
import { Observed } from './observed.ts';
import { SignalPrior } from './prior.ts';

type Path = number[][];

export interface SignalModeOptions extends ModelRunOptions {
  /** The first guess. The default is the prior mean. */
  readonly start?: Path;
  /** `newton` (the default) turns to the score only where it fails. */
  readonly search?: 'newton' | 'score';
}

export interface SignalModeResult extends ResultAtParams {
  readonly mode: Path;
  /** Laplace's approximation. */
  readonly loglik: number;
  readonly steps: Mode['steps'];
  /** The number of times at which A is not positive definite. */
  readonly indefinite: number;
}

export interface SignalScoreOptions extends ModelRunOptions {
  readonly at: Path;
}

export interface SignalScoreResult extends ResultAtParams {
  /** log p(θ, y), and its gradient in θ. */
  readonly logDensity: number;
  readonly score: Path;
}

export interface SignalDrawsOptions extends SignalModeOptions {
  /** Whether the states are wanted too. */
  readonly states?: boolean;
}

export interface SignalDraw {
  readonly signal: Path;
  readonly states?: Path;
  /** log f(θ; y). */
  readonly logDensity: number;
  readonly logWeight: number;
}

export interface SignalDrawsResult extends ResultAtParams {
  readonly paths: SignalDraw[];
}

export interface SignalMomentsOptions extends SignalDrawsOptions {
  /** A function of the signal, whose moments are wanted too. */
  readonly of?: (signal: Path) => readonly number[];
}

interface Moments<Values> {
  readonly mean: Values;
  readonly sd: Values;
}

export interface SignalMomentsResult extends ResultAtParams {
  readonly loglik: number;
  readonly mcse: number;
  readonly draws: number;
  readonly ess: number;
  readonly signal: Moments<Path>;
  readonly states?: Moments<Path>;
  readonly of?: Moments<number[]>;
}

/** The most numbers in a result of draws. */
const MOST_VALUES = 30_000_000;

/** Runs a call at given or fitted parameters. */
function runAtParams<Own>(
  model: Model,
  options: ModelRunOptions,
  body: (theta: Float64Array, context: Context) => Own | Promise<Own>,
): Promise<Own & ResultAtParams> {
  return run(model, options, async (context) => {
    if (isGaussian(model)) throw new InputError('This model is Gaussian, so smooth and simulate are exact. Use those.');
    const theta = await parametersFor(model, { ...options, draws: undefined }, context);
    return { params: byName(model.structure, theta), ...(await body(theta, context)) };
  });
}

function posteriorAt(model: Model, theta: Float64Array): Posterior {
  const system = bind(model, theta);
  const prior = new SignalPrior(system, model.y.rows);
  return { prior, observed: new Observed(model, theta, system, prior.live) };
}

/** Runs a call on the posterior of the signal. */
const runOnSignal = <Own>(
  model: Model,
  options: ModelRunOptions,
  body: (posterior: Posterior, context: Context) => Own | Promise<Own>,
) => runAtParams(model, options, (theta, context) => body(posteriorAt(model, theta), context));

const pathOf = (name: string, path: Path, { rows, cols }: Dense): Dense => matrixFrom(name, path, rows, cols);

function modeOf(
  posterior: Posterior,
  { start, search = 'newton' }: SignalModeOptions,
  context: Context,
): Promise<Mode> {
  const scoreOnly = oneOf('search', search, ['newton', 'score']) === 'score';
  return findMode(posterior, context.pause, start && pathOf('start', start, posterior.prior.mean), scoreOnly);
}

/** Each draw, with the stream that made it. */
async function* drawsOf(
  posterior: Posterior,
  mode: Mode,
  count: number,
  context: Context,
): AsyncGenerator<[Draw, Stream]> {
  posterior.prior.demandDensity();
  const draw = drawer(posterior, mode);
  for (let i = 0; i < count; i++) {
    await context.pause();
    context.progress('drawing signals', i, count);
    const stream = new Stream(context.seed, i);
    yield [draw(stream.normals(mode.signal.data.length)), stream];
  }
}

/** Theorem 1: the mode of p(θ | y). */
export function signalMode(model: Model, options: SignalModeOptions = {}): Promise<SignalModeResult> {
  return runAtParams(model, options, async (theta, context) => {
    const isSteered = options.start !== undefined || (options.search ?? 'newton') !== 'newton';
    if (!isSteered && startingAs(bind(model, theta), 'diffuse').length > 0) return diffuseMode(model, theta);
    const { signal, loglik, steps, approximation } = await modeOf(posteriorAt(model, theta), options, context);
    const indefinite = toRows(approximation.A).filter((row) => row.some((A) => A < 0)).length;
    return { mode: toRows(signal), loglik, steps, indefinite };
  });
}

/** §3.3: log p(θ, y) at a path of the signal, and its gradient there. */
export function signalScore(model: Model, options: SignalScoreOptions): Promise<SignalScoreResult> {
  return runOnSignal(model, options, ({ prior, observed }) => {
    const signal = pathOf('at', options.at, prior.mean);
    const score = toRows(plus(observed.expand(signal).slope, prior.demandDensity().pull(signal), -1));
    return { logDensity: observed.logDensity(signal) + prior.logDensity(signal), score };
  });
}

/** Theorem 2: draws from the Gaussian at the mode, with equation 28's densities and equation 31's states. */
export function signalDraws(model: Model, options: SignalDrawsOptions = {}): Promise<SignalDrawsResult> {
  return runOnSignal(model, options, async (posterior, context) => {
    const { prior } = posterior;
    const size = model.y.rows * (prior.mean.cols + (options.states ? prior.system.states.length : 0));
    const count = wholeNumber('The number of draws', options.draws ?? 1, 1, Math.ceil(MOST_VALUES / size));
    const paths: SignalDraw[] = [];
    for await (const [draw, stream] of drawsOf(posterior, await modeOf(posterior, options, context), count, context)) {
      const states = options.states && { states: toRows(prior.drawStates(draw.signal, stream)) };
      paths.push({ ...draw, signal: toRows(draw.signal), ...states });
    }
    return { paths };
  });
}

/** Importance sampling: the likelihood (equation 29), and moments of the signal (27) and of the state (30). */
export function signalMoments(model: Model, options: SignalMomentsOptions = {}): Promise<SignalMomentsResult> {
  return runOnSignal(model, options, async (posterior, context) => {
    const draws = wholeNumber('The number of draws', options.draws ?? 1000, 2, limits.draws);
    const { of } = options;
    if (of !== undefined && typeof of !== 'function') throw new InputError('"of" must be a function of the signal.');
    const mode = await modeOf(posterior, options, context);
    const [signals, states, own, squares] = [0, 1, 2, 3].map(() => new WeightedMoments());
    for await (const [{ signal, logWeight }] of drawsOf(posterior, mode, draws, context)) {
      signals.add(signal.data, logWeight);
      squares.add([], 2 * logWeight);
      if (options.states) states.add(posterior.prior.states(signal).mean.data, logWeight);
      if (of) own.add([of(toRows(signal))].flat(), logWeight);
    }
    const ess = Math.exp(2 * signals.logTotal - squares.logTotal);
    if (ess < draws / 20)
      context.warn('A few draws hold most of the weight, so mcse may be too small. Use loglik and smooth.');
    const shaped = (like: Dense, mean: Float64Array, variance: Float64Array): Moments<Path> => ({
      mean: toRows({ ...like, data: mean }),
      sd: toRows({ ...like, data: variance.map(Math.sqrt) }),
    });
    // Var(α | θ) is the same for every θ.
    const within = options.states && posterior.prior.states(mode.signal).variance;
    return {
      loglik: signals.logTotal - Math.log(draws),
      mcse: Math.sqrt(Math.max(draws / ess - 1, 0) / (draws - 1)),
      draws,
      ess,
      signal: shaped(mode.signal, signals.mean, signals.variance),
      ...(within && { states: shaped(within, states.mean, addScaled(states.variance, 1, within.data)) }),
      ...(of && { of: { mean: [...own.mean], sd: [...own.variance.map(Math.sqrt)] } }),
    };
  });
}
