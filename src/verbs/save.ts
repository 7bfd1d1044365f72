// A fit in the form that `model` loads again.

import { InputError } from '../errors.ts';
import { decided } from '../model/outline.ts';
import { vectorOf } from '../model/parameters.ts';
import { SAVED_FORMAT, type SavedFit } from '../model/saved.ts';
import type { Model } from '../model/structure.ts';
import type { FitResult } from './fit.ts';

/** Plain data for `JSON.stringify`. `model(saved, data)` is then the same model, with these estimates as its parameters. */
export function saveFit(given: Model, result: FitResult): SavedFit {
  const model = decided(given, result ?? {});
  if (!model?.source || !result?.params) {
    throw new InputError(
      'Give a model made by model( ), and its fit. For a sum or a stack of models, keep the params.',
    );
  }
  vectorOf(model.structure, result.params);
  const { device, seconds, ...kept } = result;
  const { rows, ...source } = model.source;
  return JSON.parse(JSON.stringify({ format: SAVED_FORMAT, version: 1, ...source, ...kept }));
}
