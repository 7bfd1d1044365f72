// The components of a model at each time, given the data up to that time.

import { bandOf, keyedBySeries, type Marginals, type PerSeries } from '../call/bands.ts';
import { run } from '../call/run.ts';
import { warnOfNarrowBands } from '../diagnostics/coverage.ts';
import { InputError } from '../errors.ts';
import type { Model } from '../model/structure.ts';
import { probabilitiesOf } from '../options.ts';
import { prepareOrAverage } from './query.ts';
import { presented, type SmoothOptions, type SmoothResult } from './smooth.ts';
import type { SavedState } from './update/state.ts';

export interface FilterOptions extends Omit<SmoothOptions, 'squareRoot'> {
  /** Whether each time is given only the data before it. */
  readonly predicted?: boolean;
  /** Whether the result is to have the `state` from which `update` goes on. */
  readonly keep?: boolean;
}

export interface FilterResult extends SmoothResult {
  /** For a model that is not Gaussian: the law of each series at each time, given the data before it. */
  readonly oneStep?: { readonly [Key in keyof Marginals]: PerSeries<Marginals[Key]> };
  readonly state?: SavedState;
}

export function filter(model: Model, options: FilterOptions = {}): Promise<FilterResult> {
  return run(model, options, async (context) => {
    const probabilities = probabilitiesOf(options);
    if ((options as SmoothOptions).squareRoot)
      throw new InputError('filter has no square-root form. Use kalman, which has.');
    const { inference, query, stated, fitted } = await prepareOrAverage(model, options, context, 'derive');
    if (fitted) await warnOfNarrowBands(model, fitted, options.predicted ? 'past' : 'present', context);
    const { oneStep, ...found } = await inference.filter(query, probabilities, options.predicted ?? false);
    const state = options.keep && (await import('./update/state.ts')).stateAfter(inference, query, found);
    const bands = oneStep?.map((marginal) => bandOf(marginal, probabilities));
    return {
      ...stated,
      ...presented(model, found, probabilities),
      ...(bands && { oneStep: keyedBySeries(model.series, bands) }),
      ...(state && { state }),
    };
  });
}
