// The models of a comparison, each with its own options and its fit.

import { runAlone } from '../../call/call.ts';
import type { Result } from '../../call/run.ts';
import { isNoValue, unknownName } from '../../errors.ts';
import type { ModelRunOptions } from '../../estimate/estimate.ts';
import type { PosteriorSettings } from '../../estimate/posterior/posterior.ts';
import { inferenceFor } from '../../inference/choose.ts';
import type { Likelihood } from '../../inference/results.ts';
import { decided, isUndecided } from '../../model/outline.ts';
import { vectorOf } from '../../model/parameters.ts';
import type { Model } from '../../model/structure.ts';
import type { Context } from '../../runtime/context.ts';
import { type FitResult, fit } from '../../verbs/fit.ts';
import type { OriginOptions } from '../backtest/origins.ts';
import { restrictedTo } from './criterion.ts';

export interface CompareOptions
  extends ModelRunOptions,
    Pick<PosteriorSettings, 'prior' | 'ess'>,
    Omit<OriginOptions, 'from'> {
  /** Whether to rank by the evidence too. `prior` implies it. */
  readonly posterior?: boolean;
}

export interface Entrant {
  readonly model: Model;
  readonly options: CompareOptions;
  readonly fitted: FitResult;
}

/** The options that hold a value for each of some parameters. */
const BY_NAME = ['params', 'fix', 'prior'] as const;

const namesOf = (model: Model): string[] =>
  isUndecided(model) ? [] : [...model.structure.parameters, ...model.structure.states].map(({ name }) => name);

/** Each model's options, with the values for the parameters that it has. */
function sharedOut(models: readonly Model[], options: CompareOptions): CompareOptions[] {
  const has = (names: readonly string[], key: string): boolean => names.includes(key.replace(/\s*\^\s*2$/, ''));
  const all = [...new Set(models.flatMap(namesOf))];
  const stray = BY_NAME.flatMap((option) => Object.keys(options[option] ?? {})).find((key) => !has(all, key));
  if (stray !== undefined) throw unknownName('parameter', stray, all);
  return models.map(namesOf).map((names) => {
    const own = BY_NAME.map((option) => [
      option,
      Object.fromEntries(Object.entries(options[option] ?? {}).filter(([key]) => has(names, key))),
    ]);
    return { ...options, ...Object.fromEntries(own) };
  });
}

/** Runs a verb on model k, whose number goes before its warnings and its errors. */
export async function about<Own extends Result>(
  k: number,
  model: Model,
  context: Context,
  verb: () => Promise<Own>,
): Promise<Own> {
  try {
    const result = await verb();
    for (const warning of result.warnings)
      context.warn(model.notes.includes(warning) ? warning : `Model ${k + 1}: ${warning}`);
    if (result.device.backend === 'webgpu') context.device = result.device;
    return result;
  } catch (error) {
    if (isNoValue(error)) error.message = `Model ${k + 1}, "${model.title}": ${error.message}`;
    throw error;
  }
}

/** The log-likelihood of some rows alone, at the estimate. */
export async function likelihoodOf(
  { model, options, fitted }: Entrant,
  rows: ReadonlySet<number>,
  context: Context,
): Promise<Likelihood> {
  const start = restrictedTo(model, rows);
  if (!start) return { loglik: 0, mcse: 0 };
  const inference = await inferenceFor(model, options.method);
  const theta = vectorOf(model.structure, fitted.params);
  return inference.likelihood({ model: start, theta, options, context: context.child(context.seed) });
}

export async function entrantsOf(
  models: readonly Model[],
  options: CompareOptions,
  context: Context,
): Promise<Entrant[]> {
  const entrants: Entrant[] = [];
  for (const [k, own] of sharedOut(models, options).entries()) {
    const runner = { operation: 'compare', run: ({ data }: { data: unknown }) => fit(data as Model, own) };
    const call = { data: models[k], options: { ...own } };
    const fitted = (await about(k, models[k], context, () => runAlone(call, runner))) as FitResult;
    entrants.push({ model: decided(models[k], fitted), options: own, fitted });
  }
  return entrants;
}
