// Where a verb's parameters come from: the caller, or a fit.

import { ComputationError, oneOf } from '../errors.ts';
import type { SamplingOptions } from '../inference/importance/options.ts';
import { type Params, vectorOf } from '../model/parameters.ts';
import { checkGaussian, type InferenceKind, inferenceKind, type Model } from '../model/structure.ts';
import type { Context, RunOptions } from '../runtime/context.ts';
import { checkDistinct } from './degenerate.ts';
import { checkEstimable, fitGaussian } from './gaussian.ts';
import { idleLinks, isLink, isSuspect, withLinksOnBoundary } from './links.ts';
import { type Estimate, startsOf } from './maximise.ts';
import { type Problem, problemOf, restored } from './problem.ts';

export interface ModelRunOptions extends RunOptions, SamplingOptions {
  /** The parameters' values; for `fit`, starting values. With none, a verb fits them first. */
  readonly params?: Params;
  /** Values to hold while the rest are fitted. */
  readonly fix?: Params;
  /** `ml`, the default, maximises the likelihood directly. `em` takes steps of EM first. `laplace` approximates a likelihood that would be simulated. */
  readonly method?: 'ml' | 'em' | 'laplace';
}

/** The values that a call gives, over those of the saved fit that the model was loaded from. */
export const givenIn = (model: Model, { params }: ModelRunOptions): Params | undefined =>
  model.params ? { ...model.params, ...params } : params;

/** The values to hold: those of `fix`, and those that such a fit held. */
export function heldIn(model: Model, options: ModelRunOptions): Params {
  const saved = Object.entries(givenIn(model, options) ?? {}).filter(([name]) => model.fixed?.includes(name));
  return { ...Object.fromEntries(saved), ...options.fix };
}

type Estimator = (problem: Problem, context: Context, options: ModelRunOptions) => Promise<Estimate>;

async function fitWithEm({ model, coordinates }: Problem, starts: Float64Array[], context: Context): Promise<Estimate> {
  const [{ fitByEm }, { emStep }] = await Promise.all([import('./em/fit.ts'), import('./em/step.ts')]);
  return fitByEm(model, coordinates, emStep(model, coordinates), starts, context);
}

const fitExactly: Estimator = async (problem, context, { method }) => {
  const { model, coordinates, params } = problem;
  const byEm = method === 'em';
  const starts = startsOf(coordinates, params);
  const search = byEm ? fitWithEm(problem, starts, context) : fitGaussian(model, coordinates, context, params);
  const first = await search.catch((error) => {
    if (error instanceof ComputationError) checkDistinct(model);
    throw error;
  });
  const hasLinks = model.structure.parameters.some(({ name }) => isLink(name));
  const best = hasLinks ? await (await import('./saddle.ts')).offSaddles(model, coordinates, first, context) : first;
  const found = withLinksOnBoundary(model.structure, best);
  if (!found.converged || !found.covariance) checkDistinct(model);
  if ((byEm || model.series.length > 1) && isSuspect(model.structure, found))
    (await import('./identified.ts')).checkIdentified(model, coordinates, starts[0]);
  return found;
};

const ESTIMATORS: Record<InferenceKind, Estimator> = {
  kalman: fitExactly,
  importance: async (problem, context, options) =>
    options.method === 'laplace'
      ? (await import('./laplace.ts')).fitLaplace(problem, context)
      : (await import('./simulated.ts')).fitSimulated(problem, context, options),
  particle: async (problem, context, options) =>
    (await import('./particle/fit.ts')).fitByParticles(problem, context, options),
};

export const problemFor = (model: Model, options: ModelRunOptions): Promise<Problem> =>
  problemOf(model, heldIn(model, options), givenIn(model, options));

/** The estimate of a problem's own parameters. */
export function solve(problem: Problem, context: Context, options: ModelRunOptions): Promise<Estimate> {
  const { model, coordinates } = problem;
  if (oneOf('method', options.method ?? 'ml', ['ml', 'em', 'laplace']) === 'em')
    checkGaussian(model, 'EM', 'Use the method "ml"');
  checkEstimable(model, coordinates);
  return ESTIMATORS[inferenceKind(model)](problem, context, options);
}

/** Fits the parameters that are not fixed, from `params` where that has a start. */
export async function estimate(model: Model, options: ModelRunOptions, context: Context): Promise<Estimate> {
  const problem = await problemFor(model, options);
  return restored(problem, await solve(problem, context, options));
}

/** The parameters that were given, or else fitted ones, in the model's order. */
export const parametersFor = async (model: Model, options: ModelRunOptions, context: Context): Promise<Float64Array> =>
  (await givenOrFitted(model, options, context)).theta;

/** The same, with the estimate if there was a fit. */
export async function givenOrFitted(
  model: Model,
  options: ModelRunOptions,
  context: Context,
): Promise<{ theta: Float64Array; fitted?: Estimate }> {
  const brings = Object.keys(options.params ?? {}).length > 0;
  // A saved fit is fitted again only under further restrictions, and only if the call brings no values of its own.
  if (model.params && (brings || !options.fix))
    return { theta: vectorOf(model.structure, { ...givenIn(model, options), ...options.fix }) };
  const given = { ...options.params, ...options.fix };
  for (const name of idleLinks(model.structure, given)) given[name] = 0;
  const complete = Object.keys(given).length >= model.structure.parameters.length;
  if (complete || brings) return { theta: vectorOf(model.structure, given) };
  const fitted = await estimate(model, options, context);
  if (fitted.converged) return { theta: fitted.theta, fitted };
  throw new ComputationError('The fit did not converge. Run fit to see where it stopped, and give params or fix some.');
}
