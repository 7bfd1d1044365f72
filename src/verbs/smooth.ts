// The components of a model, given all the data.

import { bandOf, type Marginals } from '../call/bands.ts';
import { keyed, type Result, run } from '../call/run.ts';
import type { Label } from '../data/calendar.ts';
import { warnOfNarrowBands } from '../diagnostics/coverage.ts';
import type { ModelRunOptions } from '../estimate/estimate.ts';
import type { InferenceOptions } from '../inference/inference.ts';
import type { Components, Likelihood, Survival } from '../inference/results.ts';
import type { Model } from '../model/structure.ts';
import { probabilitiesOf } from '../options.ts';
import { type Averaged, type AveragingOptions, prepareOrAverage } from './query.ts';

export interface BandOptions extends ModelRunOptions, AveragingOptions {
  /** The coverage of `lower` and `upper`. The default is 0.95. */
  readonly level?: number;
  /** Those of further `quantiles`. */
  readonly probabilities?: readonly number[];
}

export interface SmoothOptions extends BandOptions, Pick<InferenceOptions, 'squareRoot' | 'derive'> {}

export interface SmoothResult extends Result, Averaged, Partial<Likelihood>, Survival {
  readonly params: Record<string, number>;
  readonly time: Label[];
  readonly components: Record<string, Marginals>;
}

export function presented({ time }: Model, { names, marginals, ...likelihood }: Components, probabilities: number[]) {
  return { time: [...time], ...likelihood, components: keyed(names, (q) => bandOf(marginals[q], probabilities)) };
}

export function smooth(model: Model, options: SmoothOptions = {}): Promise<SmoothResult> {
  return run(model, options, async (context) => {
    const probabilities = probabilitiesOf(options);
    const { inference, query, stated, fitted } = await prepareOrAverage(
      model,
      options,
      context,
      'derive',
      'squareRoot',
    );
    if (fitted) await warnOfNarrowBands(model, fitted, 'all', context);
    return { ...stated, ...presented(model, await inference.smooth(query, probabilities), probabilities) };
  });
}
