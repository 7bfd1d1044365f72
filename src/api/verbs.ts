// The operations of `kalmont`. All but `fit` load on their first call, with the shaders and algebra that only they need.

import { exported } from '../call/exported.ts';
import type { ModelRunOptions } from '../estimate/estimate.ts';
import type { PathOptions } from '../inference/paths/setting.ts';
import type { Model } from '../model/structure.ts';
import { fit as fitModel } from '../verbs/fit.ts';
import type { SimulatedBatch } from '../verbs/simulate.ts';

/** Maximum likelihood estimates and their standard errors. */
export const fit = exported('fit', async () => ({ fit: fitModel }));

/** The log-likelihood, exact or simulated. */
export const loglik = exported('loglik', () => import('../verbs/loglik.ts'));

/** Each component at each time, given all the data. */
export const smooth = exported('smooth', () => import('../verbs/smooth.ts'));

/** Each component at each time, given the data up to that time. */
export const filter = exported('filter', () => import('../verbs/filter.ts'));

/** The distribution of the series beyond its last row. */
export const forecast = exported('forecast', () => import('../verbs/forecast.ts'));

/** The residuals of a model, with their tests, outliers and breaks. */
export const diagnose = exported('diagnose', () => import('../verbs/diagnose.ts'));

/** The distribution of a model's estimates, from refits to resampled series. */
export const bootstrap = exported('bootstrap', () => import('../evaluate/bootstrap/bootstrap.ts'));

/** The bias, the error and the coverage of a model's estimates, over data sets drawn from known parameters. */
export const study = exported('study', () => import('../evaluate/bootstrap/study.ts'));

/** The WebGPU adapters that can be used. */
export const devices = exported('devices', () => import('../verbs/devices.ts'));

/** Paths drawn from a model, or given its data. */
export const simulate = exported('simulate', () => import('../verbs/simulate.ts'));

/** The paths of `simulate`, batch by batch in typed arrays, for more draws than a result can hold. */
export async function* simulateInBatches(
  model: Model,
  options: ModelRunOptions & PathOptions = {},
): AsyncGenerator<SimulatedBatch> {
  (await import('../call/invoke.ts')).checkCall('simulate', model, options);
  yield* (await import('../verbs/simulate.ts')).simulateInBatches(model, options);
}
