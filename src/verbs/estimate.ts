// Where a verb's parameters come from: the caller, or a fit.

import type { Context, RunOptions } from '../engine/context.ts';
import { ComputationError, InputError, oneOf } from '../errors.ts';
import { Coordinates } from '../estimate/coordinates.ts';
import { fitByEm } from '../estimate/em/fit.ts';
import { emStep } from '../estimate/em/step.ts';
import { checkEstimable, fitGaussian } from '../estimate/gaussian.ts';
import { checkIdentified, idleLinks, isSuspect, withLinksOnBoundary } from '../estimate/identified.ts';
import { type Estimate, startsOf } from '../estimate/maximise.ts';
import { offSaddles } from '../estimate/saddle.ts';
import { type Params, vectorOf } from '../model/parameters.ts';
import { isGaussian, type Model } from '../model/structure.ts';
import type { SamplingOptions } from '../sampling/options.ts';

export interface ModelRunOptions extends RunOptions, SamplingOptions {
  /** The parameters' values; for `fit`, starting values. With none, a verb fits them first. */
  readonly params?: Params;
  /** Values to hold while the rest are fitted. */
  readonly fix?: Params;
  /** `ml`, the default, climbs the likelihood directly. `em` takes steps of EM first. */
  readonly method?: 'ml' | 'em';
}

export function checkGaussian(model: Model, what: string, instead = 'Choose the gaussian family'): void {
  if (!isGaussian(model))
    throw new InputError(`${what} needs a Gaussian model, which "${model.title}" is not. ${instead}.`);
}

/** Fits the parameters that are not fixed, from `params` where that has a start. */
export async function estimate(model: Model, options: ModelRunOptions, context: Context): Promise<Estimate> {
  const byEm = oneOf('method', options.method ?? 'ml', ['ml', 'em']) === 'em';
  if (byEm) checkGaussian(model, 'EM', 'Use the method "ml"');
  const coordinates = new Coordinates(model.structure, options.fix);
  checkEstimable(model, coordinates);
  const params = model.params ? { ...model.params, ...options.params } : options.params;
  if (!isGaussian(model)) {
    const { fitSimulated } = await import('../estimate/simulated.ts');
    return fitSimulated(model, coordinates, context, { ...options, params });
  }
  const starts = startsOf(coordinates, params);
  const first = byEm
    ? await fitByEm(model, coordinates, emStep(model, coordinates), starts, context)
    : await fitGaussian(model, coordinates, context, params);
  const found = withLinksOnBoundary(model.structure, await offSaddles(model, coordinates, first, context));
  if ((byEm || model.series.length > 1) && isSuspect(model.structure, found))
    checkIdentified(model, coordinates, starts[0]);
  return found;
}

/** The parameters that were given, or else fitted ones, in the model's order. */
export async function parametersFor(model: Model, options: ModelRunOptions, context: Context): Promise<Float64Array> {
  if (model.params && !options.fix) return vectorOf(model.structure, { ...model.params, ...options.params });
  const given = { ...options.params, ...options.fix };
  for (const name of idleLinks(model.structure, given)) given[name] = 0;
  const complete = Object.keys(given).length >= model.structure.parameters.length;
  if (complete || Object.keys(options.params ?? {}).length > 0) return vectorOf(model.structure, given);
  const { theta, converged } = await estimate(model, options, context);
  if (converged) return theta;
  throw new ComputationError('The fit did not converge. Run fit to see where it stopped, and give params or fix some.');
}
