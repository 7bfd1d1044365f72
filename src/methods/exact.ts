// The frame of a method that needs a Gaussian model at given or fitted parameters.

import { type Result, run } from '../call/run.ts';
import { type ModelRunOptions, parametersFor } from '../estimate/estimate.ts';
import { bind } from '../model/bind.ts';
import { byName } from '../model/parameters.ts';
import type { Model } from '../model/structure.ts';
import { checkGaussian } from '../model/structure.ts';
import type { System } from '../model/system.ts';
import type { Context } from '../runtime/context.ts';

export interface ResultAtParams extends Result {
  readonly params: Record<string, number>;
}

export function runExactly<Own>(
  verb: string,
  model: Model,
  options: ModelRunOptions,
  body: (system: System, theta: Float64Array, context: Context) => Own | Promise<Own>,
): Promise<Own & ResultAtParams> {
  return run(model, options, async (context) => {
    checkGaussian(model, verb, 'Use filter or smooth, or the gaussian family');
    const theta = await parametersFor(model, options, context);
    const own = await body(bind(model, theta), theta, context);
    return { params: byName(model.structure, theta), ...own };
  });
}
