// The components of a model at each time, given the data up to that time.

import { run } from '../call/run.ts';
import { InputError } from '../errors.ts';
import { parametersFor } from '../estimate/estimate.ts';
import { filteredMarginals } from '../inference/kalman/moments.ts';
import { withAdjusted } from '../model/adjusted.ts';
import { bind } from '../model/bind.ts';
import { byName } from '../model/parameters.ts';
import { isGaussian, type Model } from '../model/structure.ts';
import { filterBySampling } from './filter-sampled.ts';
import { checkComponents, namedBands, type SmoothOptions, type SmoothResult } from './smooth.ts';

export interface FilterOptions extends Omit<SmoothOptions, 'squareRoot'> {
  /** Whether each time is given only the data before it. */
  readonly predicted?: boolean;
}

export type FilterResult = SmoothResult;

function filterExactly(
  model: Model,
  theta: Float64Array,
  options: FilterOptions,
): Pick<FilterResult, 'components' | 'loglik' | 'mcse'> {
  const { predicted } = options;
  // The adjusted series holds the present value, which a prediction does not know.
  const shown = predicted ? model : withAdjusted(model);
  const system = bind(shown, theta);
  const found = filteredMarginals(system, model.y, system.W, system.w, predicted ? 'past' : 'present');
  return { components: namedBands(shown.structure.components, found, options), loglik: found.filter.loglik, mcse: 0 };
}

export function filter(model: Model, options: FilterOptions = {}): Promise<FilterResult> {
  return run(model, options, async (context) => {
    checkComponents(model, options);
    if ((options as SmoothOptions).squareRoot)
      throw new InputError('filter has no square-root form. Use kalman, which has.');
    const theta = await parametersFor(model, options, context);
    const found = isGaussian(model)
      ? filterExactly(model, theta, options)
      : await filterBySampling(model, theta, context, options);
    return { params: byName(model.structure, theta), time: [...model.time], ...found };
  });
}
