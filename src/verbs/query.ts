// The first steps of a verb: the model's inference, and the parameters at which it is asked.

import { InputError } from '../errors.ts';
import { type ModelRunOptions, parametersFor } from '../estimate/estimate.ts';
import { inferenceFor } from '../inference/choose.ts';
import type { InferenceOptions, Query } from '../inference/inference.ts';
import { byName } from '../model/parameters.ts';
import type { Model } from '../model/structure.ts';
import type { Context } from '../runtime/context.ts';

/** `used` names the options that the verb passes on. One that the inference cannot serve is refused before any fit. */
export async function prepare(
  model: Model,
  options: ModelRunOptions & InferenceOptions,
  context: Context,
  ...used: (keyof InferenceOptions)[]
) {
  const inference = await inferenceFor(model, options.method);
  for (const name of used) {
    const refusal = inference.refuses[name];
    if (refusal && (options[name] ?? false) !== false) throw new InputError(refusal);
  }
  const theta = await parametersFor(model, options, context);
  const query: Query = { model, theta, options, context };
  return { inference, query, params: byName(model.structure, theta) };
}
