// Where a verb's parameters come from: the caller, or a fit.

import type { Context, RunOptions } from '../engine/context.ts';
import { ComputationError, oneOf } from '../errors.ts';
import { Coordinates } from '../estimate/coordinates.ts';
import { checkEstimable, fitGaussian } from '../estimate/gaussian.ts';
import type { Estimate } from '../estimate/maximise.ts';
import { fitSimulated } from '../estimate/simulated.ts';
import { type Params, vectorOf } from '../model/parameters.ts';
import { isGaussian, type Model } from '../model/structure.ts';
import type { SamplingOptions } from '../sampling/options.ts';

export interface ModelRunOptions extends RunOptions, SamplingOptions {
  /** The parameters' values; for `fit`, starting values. With none, a verb fits them first. */
  readonly params?: Params;
  /** Values to hold while the rest are fitted. */
  readonly fix?: Params;
  readonly method?: 'ml';
}

/** Fits the parameters that are not fixed, from `params` where that has a start. */
export async function estimate(model: Model, options: ModelRunOptions, context: Context): Promise<Estimate> {
  oneOf('method', options.method ?? 'ml', ['ml']);
  const coordinates = new Coordinates(model.structure, options.fix);
  checkEstimable(model, coordinates);
  if (!isGaussian(model)) return fitSimulated(model, coordinates, context, options);
  return fitGaussian(model, coordinates, context, options.params);
}

/** The parameters that were given, or else fitted ones, in the model's order. */
export async function parametersFor(model: Model, options: ModelRunOptions, context: Context): Promise<Float64Array> {
  const given = { ...options.params, ...options.fix };
  const complete = Object.keys(given).length >= model.structure.parameters.length;
  if (complete || Object.keys(options.params ?? {}).length > 0) return vectorOf(model.structure, given);
  const { theta, converged } = await estimate(model, options, context);
  if (converged) return theta;
  throw new ComputationError('The fit did not converge. Run fit to see where it stopped, and give params or fix some.');
}
