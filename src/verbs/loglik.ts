// The log-likelihood: exact for a Gaussian model, and by importance sampling for any other.

import { filterAll } from '../kalman/filter.ts';
import { bind } from '../model/bind.ts';
import { byName } from '../model/parameters.ts';
import { isGaussian, type Model } from '../model/structure.ts';
import { type Likelihood, simulatedLikelihood } from '../sampling/likelihood.ts';
import { type ModelRunOptions, parametersFor } from './estimate.ts';
import { type Result, run } from './run.ts';

export interface LoglikResult extends Result, Likelihood {
  readonly params: Record<string, number>;
}

export function loglik(model: Model, options: ModelRunOptions = {}): Promise<LoglikResult> {
  return run(model, options, async (context) => {
    const theta = await parametersFor(model, options, context);
    const likelihood = isGaussian(model)
      ? { loglik: filterAll(bind(model, theta), model.y).loglik, mcse: 0 }
      : await simulatedLikelihood(model, theta, context, options);
    return { ...likelihood, params: byName(model.structure, theta) };
  });
}
