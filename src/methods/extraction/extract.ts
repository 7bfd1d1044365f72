// Signal extraction from start to end: moment estimates, EM, maximum likelihood, and the components.

import { run } from '../../call/run.ts';
import { continued } from '../../estimate/em/loop.ts';
import { withAdjusted } from '../../model/adjusted.ts';
import type { Model } from '../../model/structure.ts';
import { checkGaussian } from '../../model/structure.ts';
import { levelOf } from '../../options.ts';
import { type FitResult, fit } from '../../verbs/fit.ts';
import { type SmoothResult, smooth } from '../../verbs/smooth.ts';
import type { EmStepsOptions } from '../em/steps.ts';
import { differencingOf } from './differencing.ts';
import { differencedSteps } from './steps.ts';
import { type Sums, withNoise, withSums } from './sums.ts';

export interface ExtractOptions extends EmStepsOptions {
  readonly sums?: Sums;
  /** The coverage of `lower` and `upper`. The default is 0.95. */
  readonly level?: number;
}

export interface ExtractResult extends FitResult, Pick<SmoothResult, 'time' | 'components'> {
  readonly history: number[];
  /** Of a latent component model, at the estimate. */
  readonly divergence?: number;
}

/** Any Gaussian model will do. Only a latent component model starts from moments and `iterations` differenced steps. */
export function extract(model: Model, options: ExtractOptions = {}): Promise<ExtractResult> {
  return run(model, options, async (context) => {
    const { sums = {}, fix, signal, onProgress } = options;
    const level = levelOf(options);
    checkGaussian(model, 'Signal extraction', 'Use smooth');
    const wider = withSums(withNoise(withAdjusted(model)), sums);
    const differencing = differencingOf(model);
    const first = differencing && (await differencedSteps(model, options));
    const params = first?.path.at(-1) ?? options.params;
    const fitted = await fit(model, { method: 'em', params, fix, signal, onProgress });
    for (const warning of fitted.warnings) context.warn(warning);
    const { time, components } = await smooth(wider, { params: fitted.params, level, signal });
    return {
      ...fitted,
      history: first ? continued(first.history, fitted.history) : (fitted.history ?? []),
      ...(differencing && { divergence: differencing.divergence(fitted.loglik) }),
      time,
      components,
    };
  });
}
