// A fit or a posterior in the form that `model` loads again.

import { InputError } from '../errors.ts';
import { decided } from '../model/outline.ts';
import { vectorOf } from '../model/parameters.ts';
import { POSTERIOR_FORMAT, SAVED_FORMAT, type SavedFit, type SavedPosterior } from '../model/saved.ts';
import type { Model } from '../model/structure.ts';
import type { FitResult } from './fit.ts';
import type { PosteriorResult } from './posterior.ts';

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

/** The same for a posterior that has `samples`. `smooth`, `filter`, `forecast` and `simulate` then average over those. */
export function savePosterior(given: Model, result: PosteriorResult): SavedPosterior {
  const model = decided(given, result ?? {});
  const drawn = result?.samples ?? result?.kept;
  if (!model?.source || !drawn) {
    throw new InputError('Give a model made by model( ), and its posterior with samples, such as { samples: 4000 }.');
  }
  const { device, seconds, kept, ...record } = result;
  const { rows, ...source } = model.source;
  const { posterior, fixed } = result;
  const params = Object.fromEntries(
    model.structure.parameters.map(({ name }) => [name, fixed[name] ?? posterior[name]?.mean]),
  );
  vectorOf(model.structure, params);
  const ess = Math.min(...Object.keys(result.prior).map((key) => posterior[key.replace(/\^2$/, '')].ess));
  return JSON.parse(
    JSON.stringify({ format: POSTERIOR_FORMAT, version: 1, ...source, params, ess, ...record, samples: drawn }),
  );
}
