// The components of a model at each time, given the data up to that time.

import { probability } from '../errors.ts';
import { filteredMarginals } from '../kalman/moments.ts';
import { columnOf } from '../math/dense.ts';
import type { Model } from '../model/structure.ts';
import { runExactly } from './exact.ts';
import { normalBand, type SmoothOptions, type SmoothResult } from './smooth.ts';

export interface FilterOptions extends SmoothOptions {
  /** Whether each time is given only the data before it. */
  readonly predicted?: boolean;
}

export type FilterResult = SmoothResult;

export function filter(model: Model, options: FilterOptions = {}): Promise<FilterResult> {
  return runExactly('filter', model, options, (system) => {
    const level = probability('The level', options.level ?? 0.95);
    const found = filteredMarginals(system, model.y, system.W, system.w, options.predicted ? 'past' : 'present');
    const bands = model.structure.components.map((name, i) => [
      name,
      normalBand(columnOf(found.mean, i), columnOf(found.variance, i), level),
    ]);
    return { time: [...model.time], components: Object.fromEntries(bands), loglik: found.filter.loglik, mcse: 0 };
  });
}
