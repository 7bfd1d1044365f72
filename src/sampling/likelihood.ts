// The log-likelihood by importance sampling.

import { InputError } from '../errors.ts';

export interface Likelihood {
  readonly loglik: number;
  /** The Monte Carlo standard error of `loglik`; 0 when it is exact. */
  readonly mcse: number;
  readonly draws?: number;
  /** The effective sample size. */
  readonly ess?: number;
  /** The shape of the weights' tail. Above 0.7, `mcse` may be too small. */
  readonly paretoK?: number;
}

export function simulatedLikelihood(..._: unknown[]): never {
  throw new InputError('Only Gaussian models are supported.');
}
