// The log-likelihood: exact for a Gaussian model, and by importance sampling for any other.

import { type Result, run } from '../call/run.ts';
import { InputError } from '../errors.ts';
import { checkGaussian, type ModelRunOptions, parametersFor } from '../estimate/estimate.ts';
import type { Likelihood } from '../inference/importance/likelihood.ts';
import { accurateFilter, RootFilter } from '../inference/kalman/root-filter.ts';
import { bind } from '../model/bind.ts';
import { byName } from '../model/parameters.ts';
import { isGaussian, type Model } from '../model/structure.ts';

export interface LoglikOptions extends ModelRunOptions {
  /** Use the square-root filter, for an ill-conditioned Gaussian model. */
  readonly squareRoot?: boolean;
}

export interface LoglikResult extends Result, Likelihood {
  readonly params: Record<string, number>;
}

function exactly(model: Model, theta: Float64Array, { squareRoot }: LoglikOptions): Likelihood {
  const system = bind(model, theta);
  const { loglik } = squareRoot ? new RootFilter(system).run(model.y) : accurateFilter(system, model.y);
  if (Number.isFinite(loglik)) return { loglik, mcse: 0 };
  throw new InputError('The log-likelihood overflows at these parameters. Give values of the size of the data.');
}

export function loglik(model: Model, options: LoglikOptions = {}): Promise<LoglikResult> {
  return run(model, options, async (context) => {
    if (options.squareRoot) checkGaussian(model, 'The square-root filter', 'Leave squareRoot out');
    const theta = await parametersFor(model, options, context);
    const params = byName(model.structure, theta);
    if (isGaussian(model)) return { ...exactly(model, theta, options), params };
    const { weighModel } = await import('../inference/importance/likelihood.ts');
    return { ...(await weighModel(model, theta, context, options)).likelihood, params };
  });
}
