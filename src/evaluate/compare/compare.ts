// Several models of the same data in one table.

import { runAlone } from '../../call/groups.ts';
import { type Result, timed } from '../../call/run.ts';
import { ComputationError, InputError, unknownName } from '../../errors.ts';
import type { ModelRunOptions } from '../../estimate/estimate.ts';
import type { PosteriorSettings } from '../../estimate/posterior/posterior.ts';
import { inferenceFor } from '../../inference/choose.ts';
import type { Likelihood } from '../../inference/results.ts';
import { sum } from '../../math/vector.ts';
import { decided, isUndecided } from '../../model/outline.ts';
import { vectorOf } from '../../model/parameters.ts';
import { type Model, observationsOf } from '../../model/structure.ts';
import type { Context } from '../../runtime/context.ts';
import { type FitResult, fit } from '../../verbs/fit.ts';
import { correctedAic, restrictedTo, spentRows } from './criterion.ts';
import { groundOf } from './ground.ts';

export interface CompareOptions extends ModelRunOptions, Pick<PosteriorSettings, 'prior' | 'ess'> {
  /** Whether to rank by the evidence too. `prior` implies it. */
  readonly posterior?: boolean;
}

export interface Evidence {
  /** The log marginal likelihood as `posterior` gives it, and its Monte Carlo error. */
  readonly log: number;
  readonly mcse: number;
  /** The model's probability, if all were equally likely before. Null where the diffuse states leave it undefined. */
  readonly weight: number | null;
}

type Kept = 'params' | 'se' | 'boundary' | 'fixed' | 'coefficients' | 'loglik' | 'converged' | 'observations';

export interface Compared extends Pick<FitResult, Kept> {
  /** The formula, or the title of a model file. For `auto` it is the formula that was chosen. */
  readonly model: string;
  readonly family?: string;
  /** The corrected AIC of the rows that all the models predict, and its Monte Carlo error. Lower is better. */
  readonly criterion: number;
  readonly mcse: number;
  /** How far that is above the least, and the Akaike weight. */
  readonly difference: number;
  readonly weight: number;
  readonly evidence?: Evidence;
}

export interface CompareResult extends Result {
  readonly models: Compared[];
  /** The place of the least criterion, from 0. */
  readonly best: number;
  readonly bestByEvidence?: number;
  /** The observations that the criterion judges. */
  readonly scored: number;
}

interface Entrant {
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
async function about<Own extends Result>(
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
    if (error instanceof InputError || error instanceof ComputationError)
      error.message = `Model ${k + 1}, "${model.title}": ${error.message}`;
    throw error;
  }
}

/** The log-likelihood of some rows alone, at the estimate. */
async function likelihoodOf(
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

/** Weights in proportion to the exponentials. */
function weightsOf(logs: readonly number[]): number[] {
  const relative = logs.map((log) => Math.exp(log - Math.max(...logs)));
  return relative.map((one) => one / sum(relative));
}

const placeOfMost = (values: readonly number[]): number => values.indexOf(Math.max(...values));

/**
 * The density of the rows that just determine the diffuse states does not depend on the parameters. So where all the
 * models spend the same rows, dividing by it frees each evidence of its flat prior's constant.
 */
async function evidencesOf(entrants: readonly Entrant[], context: Context): Promise<Evidence[]> {
  const { posterior } = await import('../../verbs/posterior.ts');
  const models = entrants.map(({ model }) => model);
  const { given, adjustments } = groundOf(models, spentRows);
  const found: Omit<Evidence, 'weight'>[] = [];
  const logs: number[] = [];
  for (const [k, entrant] of entrants.entries()) {
    const { evidence } = await about(k, entrant.model, context, () => posterior(entrant.model, entrant.options));
    found.push(evidence);
    logs.push(evidence.log - (await likelihoodOf(entrant, given[k], context)).loglik + adjustments[k]);
  }
  const isDefined = models.every((model, k) => spentRows(model).length === given[k].size);
  if (!isDefined) {
    context.warn(
      'The models differ in their diffuse states or their first rows, so their evidence has no common scale and gives no ranking. Go by the criterion, or write regressors as coef(x).',
    );
  }
  return weightsOf(logs).map((weight, k) => ({ ...found[k], weight: isDefined ? weight : null }));
}

function warnOfCounts(models: readonly Model[], context: Context): void {
  const areCounts = models.map(({ structure }) => structure.densities.some(({ support }) => support === 'count'));
  if (!areCounts.includes(true) || !areCounts.includes(false)) return;
  context.warn(
    'A density stands in for the probability of a count here, which is fair only if the forecasts have an sd of 1 or more.',
  );
}

function checkModels(models: readonly Model[]): void {
  if (Array.isArray(models) && models.length > 1 && models.every((one) => one?.structure)) return;
  throw new InputError(
    'compare needs two or more models: formulas, model files, or an array from model(formula, data).',
  );
}

async function entrantsOf(models: readonly Model[], options: CompareOptions, context: Context): Promise<Entrant[]> {
  const entrants: Entrant[] = [];
  for (const [k, own] of sharedOut(models, options).entries()) {
    const runner = { operation: 'compare', run: ({ data }: { data: unknown }) => fit(data as Model, own) };
    const call = { data: models[k], options: { ...own } };
    const fitted = (await about(k, models[k], context, () => runAlone(call, runner))) as FitResult;
    entrants.push({ model: decided(models[k], fitted), options: own, fitted });
  }
  return entrants;
}

export async function compare(given: readonly Model[], options: CompareOptions = {}): Promise<CompareResult> {
  checkModels(given);
  return timed(observationsOf(given[0]), { ...options, queue: undefined }, async (context) => {
    // What cannot be compared is refused before any fit.
    groundOf(given, () => []);
    const entrants = await entrantsOf(given, options, context);
    const models = entrants.map(({ model }) => model);
    const ground = groundOf(models);
    warnOfCounts(models, context);
    const scores: { criterion: number; mcse: number }[] = [];
    for (const [k, entrant] of entrants.entries()) {
      const { loglik, mcse, params, fixed } = entrant.fitted;
      const first = await likelihoodOf(entrant, ground.given[k], context);
      const size = Object.keys(params).length - fixed.length;
      const criterion = correctedAic(loglik - first.loglik + ground.adjustments[k], size, ground.observations);
      if (!Number.isFinite(criterion)) {
        throw new InputError(
          `The diffuse states leave ${ground.observations} observations to judge by, which are too few for the ${size} parameters of model ${k + 1}. Give more rows, or smaller models.`,
        );
      }
      scores.push({ criterion, mcse: 2 * Math.hypot(mcse, first.mcse) });
    }
    const weights = weightsOf(scores.map(({ criterion }) => -criterion / 2));
    const best = placeOfMost(weights);
    const evidences = (options.posterior ?? options.prior) ? await evidencesOf(entrants, context) : undefined;
    const probabilities = evidences?.flatMap(({ weight }) => weight ?? []) ?? [];
    const compared = entrants.map(({ model, fitted }, k): Compared => {
      const { params, se, boundary, fixed, coefficients, loglik, converged, observations } = fitted;
      const family = model.source?.family;
      return {
        model: model.title,
        ...(family && { family: String(family) }),
        ...scores[k],
        difference: scores[k].criterion - scores[best].criterion,
        weight: weights[k],
        ...(evidences && { evidence: evidences[k] }),
        ...{ loglik, params, se, boundary, fixed, coefficients, converged, observations },
      };
    });
    const byEvidence = probabilities.length > 0 && { bestByEvidence: placeOfMost(probabilities) };
    return { models: compared, best, ...byEvidence, scored: ground.observations };
  });
}
