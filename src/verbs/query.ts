// The first steps of a verb: the model's inference, and the parameters at which it is asked.

import { InputError } from '../errors.ts';
import { givenOrFitted, type ModelRunOptions } from '../estimate/estimate.ts';
import type { Estimate } from '../estimate/maximise.ts';
import type { PosteriorSettings } from '../estimate/posterior/posterior.ts';
import { inferenceFor } from '../inference/choose.ts';
import type { Inference, InferenceOptions, Query } from '../inference/inference.ts';
import { byName } from '../model/parameters.ts';
import type { Model } from '../model/structure.ts';
import type { Context } from '../runtime/context.ts';

export interface AveragingOptions extends Pick<PosteriorSettings, 'prior' | 'ess'> {
  /** Whether to average over the posterior of the parameters. `prior` implies it, and so does a saved posterior. */
  readonly posterior?: boolean;
  /** The number of their draws to average over. */
  readonly samples?: number;
}

/** In a result that is such an average, `params` are the posterior means. */
export interface Averaged {
  /** The priors, as `posterior` gives them. */
  readonly prior?: Record<string, string>;
}

type Used = (keyof InferenceOptions)[];

async function servingInference(
  model: Model,
  options: ModelRunOptions & InferenceOptions,
  used: Used,
): Promise<Inference> {
  const inference = await inferenceFor(model, options.method);
  for (const name of used) {
    const refusal = inference.refuses[name];
    if (refusal && (options[name] ?? false) !== false) throw new InputError(refusal);
  }
  return inference;
}

/** `used` names the options that the verb passes on. One that the inference cannot serve is refused before any fit. */
export async function prepare(
  model: Model,
  options: ModelRunOptions & InferenceOptions,
  context: Context,
  ...used: Used
) {
  const inference = await servingInference(model, options, used);
  const { theta, fitted } = await givenOrFitted(model, options, context);
  const query: Query = { model, theta, options, context };
  return { inference, query, fitted, params: byName(model.structure, theta) };
}

/** Whether a call averages over the posterior. It throws if its options disagree about that. */
export function isAveraging(model: Model, options: ModelRunOptions & AveragingOptions): boolean {
  const { prior, params, method } = options;
  const { posterior = prior !== undefined || (model.posterior !== undefined && !params && !method) } = options;
  if (typeof posterior !== 'boolean') throw new InputError(`posterior must be true or false, not ${posterior}.`);
  const idle = (['prior', 'ess', 'samples'] as const).find((name) => options[name] !== undefined);
  if (!posterior && idle)
    throw new InputError(`${idle} is for an average over the posterior. Add posterior, or leave it out.`);
  if (posterior && params) {
    throw new InputError(
      'params gives the parameters, and posterior draws them. Leave one out, or hold some with fix.',
    );
  }
  if (posterior && method) throw new InputError('method is that of a fit, and a posterior needs none. Leave one out.');
  return posterior;
}

interface Prepared {
  readonly inference: Inference;
  readonly query: Query;
  /** The keys that say what the verb assumed. */
  readonly stated: Averaged & { params: Record<string, number> };
  /** If the parameters were fitted for this call, and are then taken as known. */
  readonly fitted?: Estimate;
}

/** As `prepare`, for a verb that can average over the posterior. */
export async function prepareOrAverage(
  model: Model,
  options: ModelRunOptions & InferenceOptions & AveragingOptions,
  context: Context,
  ...used: Used
): Promise<Prepared> {
  if (!isAveraging(model, options)) {
    const { params, ...asked } = await prepare(model, options, context, ...used);
    return { ...asked, stated: { params } };
  }
  const inference = await servingInference(model, options, used);
  const { posteriorDraws, centreOf } = await import('../estimate/posterior/draws.ts');
  const { averaged } = await import('../estimate/posterior/averaged.ts');
  const draws = await posteriorDraws(model, options, context);
  const theta = centreOf(model, draws);
  return {
    inference: averaged(inference, draws, options.samples),
    query: { model, theta, options, context },
    stated: { params: byName(model.structure, theta), prior: draws.prior },
  };
}
