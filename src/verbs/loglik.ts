// The log-likelihood, with its Monte Carlo error.

import { type Result, run } from '../call/run.ts';
import type { ModelRunOptions } from '../estimate/estimate.ts';
import type { InferenceOptions } from '../inference/inference.ts';
import type { Likelihood } from '../inference/results.ts';
import type { Model } from '../model/structure.ts';
import { prepare } from './query.ts';

export interface LoglikOptions extends ModelRunOptions, Pick<InferenceOptions, 'squareRoot'> {}

export interface LoglikResult extends Result, Likelihood {
  readonly params: Record<string, number>;
}

export function loglik(model: Model, options: LoglikOptions = {}): Promise<LoglikResult> {
  return run(model, options, async (context) => {
    const { inference, query, params } = await prepare(model, options, context, 'squareRoot');
    return { ...(await inference.likelihood(query)), params };
  });
}
