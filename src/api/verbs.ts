// The operations of `kalmont`. Each loads on its first call, with the shaders and the algebra that it needs.

import { exported } from '../call/exported.ts';
import { type ByGroup, type GroupedModel, type Selection, selecting } from '../call/selection.ts';
import type { Table } from '../data/table.ts';
import type { ModelRunOptions } from '../estimate/estimate.ts';
import { undecided } from '../evaluate/auto/undecided.ts';
import type { PathOptions } from '../inference/paths/setting.ts';
import type { Definition } from '../model/file/schema.ts';
import { type ModelOptions, model as modelOf } from '../model/model.ts';
import type { SavedFit, SavedPosterior } from '../model/saved.ts';
import type { Model } from '../model/structure.ts';
import type { AveragingOptions } from '../verbs/query.ts';
import type { SimulatedBatch } from '../verbs/simulate.ts';

type Description = string | Definition | SavedFit | SavedPosterior;

/** The model that a formula, the object in a model file, or a saved fit describes of the columns in `data`. */
export function model(description: Description, data: Table, options: ModelOptions & ByGroup): GroupedModel;
export function model(description: Description, data: Table, options?: ModelOptions & Selection): Model;
export function model(description: Description, data: Table, options: ModelOptions = {}): Model | GroupedModel {
  const make = (table: Table): Model => undecided(description, table, options) ?? modelOf(description, table, options);
  const made: Model | GroupedModel = selecting<ModelOptions>(make)(data, options);
  const { family, trials, rows } = options;
  return 'by' in made ? { ...made, recipe: { description, options: { family, trials, rows } } } : made;
}

/** Maximum likelihood estimates and their standard errors. */
export const fit = exported('fit', () => import('../verbs/fit.ts'));

/** The posterior of the parameters, and the evidence. */
export const posterior = exported('posterior', () => import('../verbs/posterior.ts'));

/** The log-likelihood, exact or simulated. */
export const loglik = exported('loglik', () => import('../verbs/loglik.ts'));

/** Each component at each time, given all the data. */
export const smooth = exported('smooth', () => import('../verbs/smooth.ts'));

/** Each component at each time, given the data up to that time. */
export const filter = exported('filter', () => import('../verbs/filter.ts'));

/** A saved filter, moved on by new rows. */
export const update = exported('update', () => import('../verbs/update/update.ts'));

/** The distribution of the series beyond its last row. */
export const forecast = exported('forecast', () => import('../verbs/forecast.ts'));

/** The residuals of a model, with their tests, outliers and breaks. */
export const diagnose = exported('diagnose', () => import('../verbs/diagnose.ts'));

/** The distribution of a model's estimates, from refits to resampled series. */
export const bootstrap = exported('bootstrap', () => import('../evaluate/bootstrap/bootstrap.ts'));

/** The bias, the error and the coverage of a model's estimates, over data sets drawn from known parameters. */
export const study = exported('study', () => import('../evaluate/bootstrap/study.ts'));

/** Forecasts from rolling origins, scored against what happened. */
export const backtest = exported('backtest', () => import('../evaluate/backtest/backtest.ts'));

/** Several models of the same data, ranked by a criterion that is fair between them. */
export const compare = exported('compare', () => import('../evaluate/compare/compare.ts'));

/** The effect of an intervention, against a forecast from the rows before it. */
export const impact = exported('impact', () => import('../evaluate/impact/impact.ts'));

/** The WebGPU adapters that can be used. */
export const devices = exported('devices', () => import('../verbs/devices.ts'));

/** Paths drawn from a model, or given its data. */
export const simulate = exported('simulate', () => import('../verbs/simulate.ts'));

/** The paths of `simulate`, batch by batch in typed arrays, for more draws than a result can hold. */
export async function* simulateInBatches(
  model: Model,
  options: ModelRunOptions & AveragingOptions & PathOptions = {},
): AsyncGenerator<SimulatedBatch> {
  (await import('../call/invoke.ts')).checkCall('simulate', model, options);
  const call = (await import('../call/call.ts')).narrowed({ data: model, options: { ...options } }, true);
  yield* (await import('../verbs/simulate.ts')).simulateInBatches(model, call.options);
}
