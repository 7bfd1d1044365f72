// How a simulation is steered.

import { InputError, oneOf, wholeNumber } from '../../errors.ts';
import { limits } from '../../limits.ts';

export interface SamplingOptions {
  /** The number of simulated paths. An antithetic pair is two. */
  readonly draws?: number;
  /** Draw until the log-likelihood's Monte Carlo standard error is this. The default is 0.01. */
  readonly mcse?: number;
  /** For dynamics in statements: the particles in each of the filters that share the draws. */
  readonly particles?: number;
  /** The Gaussian that paths are drawn from: fitted by quadrature (the default), or expanded at the mode. */
  readonly proposal?: 'nais' | 'laplace';
  /** Resample after every so many steps, or with 0 never. By default a pilot run decides. */
  readonly resample?: number;
}

export const USUAL_MCSE = 0.01;

export function checkSampling({ draws, mcse, proposal = 'nais', resample }: SamplingOptions): void {
  oneOf('proposal', proposal, ['nais', 'laplace']);
  if (draws === 0)
    throw new InputError(
      'There must be draws. For the Laplace approximation, which needs none, use the method "laplace".',
    );
  if (draws !== undefined) wholeNumber('The number of draws', draws, 4, limits.draws);
  if (resample !== undefined) wholeNumber('The steps between resamplings', resample, 0, limits.rows);
  if (mcse === undefined) return;
  if (!(mcse > 0 && mcse < Infinity))
    throw new InputError(`The mcse must be a positive number, such as 0.01, not ${mcse}.`);
  if (draws !== undefined) throw new InputError('Both draws and mcse say how long to draw. Give one of them.');
}
