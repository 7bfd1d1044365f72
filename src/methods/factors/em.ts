// Quasi-maximum likelihood: the factor model's step, for the EM loop.

import { InputError, quoted, wholeNumber } from '../../errors.ts';
import { type EmMap, type EmRun, runEm } from '../../estimate/em/loop.ts';
import { type Dense, root } from '../../math/dense.ts';
import type { Context } from '../../runtime/context.ts';
import { countPresent } from '../arrays.ts';
import { fitDynamics, improveStationary, ofRank } from './dynamics.ts';
import { fitLoadings } from './loadings.ts';
import type { Parameters, Shape } from './model.ts';
import { smoothStates } from './moments.ts';

export interface IterationOptions {
  /** The most EM steps to take. The default is 1,000. */
  readonly iterations?: number;
  /** EM stops when a round gains less log-likelihood than this for each observation: 1e-7, or in levels 1e-6. */
  readonly tolerance?: number;
}

/** Parameters of the same sizes as `like`, as one vector. Variances go by their logarithms, and so stay positive. */
function chartOf(shape: Shape, like: Parameters): EmMap<Parameters>['chart'] {
  return {
    vector: ({ loadings, noise, lags, covariance }) =>
      Float64Array.from(
        [loadings.data, noise.map(Math.log), covariance.data, ...lags.map(({ data }) => data)].flatMap((part) => [
          ...part,
        ]),
      ),
    point(vector) {
      let end = 0;
      const take = (length: number): Float64Array => {
        end += length;
        return vector.slice(end - length, end);
      };
      const matrix = (A: Dense): Dense => ({ ...A, data: take(A.data.length) });
      const loadings = matrix(like.loadings);
      const noise = take(like.noise.length).map(Math.exp);
      const covariance = ofRank(matrix(like.covariance), shape.shocks);
      const valid = noise.every((psi) => psi > 0 && psi < Infinity) && root(covariance);
      return valid ? { loadings, noise, covariance, lags: like.lags.map(matrix) } : undefined;
    },
  };
}

export async function maximiseByEm(
  shape: Shape,
  start: Parameters,
  x: Dense,
  context: Context,
  { iterations = 1000, tolerance = 1e-7 }: IterationOptions,
): Promise<EmRun<Parameters>> {
  const steps = wholeNumber('The number of iterations', iterations, 1, 1_000_000);
  if (!(tolerance >= 0)) throw new InputError(`The tolerance must be a number from 0 up, not ${tolerance}.`);
  const step: EmMap<Parameters>['step'] = (old) => {
    const states = smoothStates(shape, old, x);
    const dynamics = shape.prior ? fitDynamics(shape, states) : improveStationary(shape, states, old);
    return { loglik: states.loglik, next: { ...dynamics, ...fitLoadings(shape, states, x, old.noise) } };
  };
  const map = { step, chart: chartOf(shape, start) };
  return runEm(map, start, context, { steps, tolerance: tolerance * countPresent(x.data) });
}

/** Below this share of a series' variance, its idiosyncratic variance is on its way to zero (a Heywood case). */
const VANISHING = 1e-4;

/** Warns if the series of a standardised panel have become factors of their own. */
export function warnOfExactFits(series: readonly string[], { noise }: Parameters, context: Context): void {
  const exact = series.filter((_, i) => noise[i] < VANISHING);
  if (exact.length === 0) return;
  context.warn(
    `The factors fit ${quoted(exact)} almost exactly, and so follow little else. Leave out a series that repeats others.`,
  );
}

export const UNFINISHED = 'EM did not converge. Allow more iterations or a wider tolerance, or ask for fewer factors.';
