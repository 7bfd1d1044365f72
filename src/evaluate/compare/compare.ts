// Several models of the same data in one table.

import { type Result, timed } from '../../call/run.ts';
import { InputError } from '../../errors.ts';
import { isCounted, type Model, observationsOf } from '../../model/structure.ts';
import type { Context } from '../../runtime/context.ts';
import type { FitResult } from '../../verbs/fit.ts';
import type { Trial } from './backtests.ts';
import { correctedAic, weightsOf } from './criterion.ts';
import { type CompareOptions, entrantsOf, likelihoodOf } from './entrants.ts';
import type { Evidence } from './evidence.ts';
import { groundOf } from './ground.ts';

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
  readonly backtest?: Trial;
}

export interface CompareResult extends Result {
  readonly models: Compared[];
  /** The place of the least criterion, from 0. */
  readonly best: number;
  readonly bestByEvidence?: number;
  /** That of the highest log score. */
  readonly bestByBacktest?: number;
  /** The observations that the criterion judges. */
  readonly scored: number;
}

const placeOfMost = (values: readonly number[]): number => values.indexOf(Math.max(...values));

function warnOfCounts(models: readonly Model[], context: Context): void {
  const areCounts = models.map((one) => one.series.some((_, i) => isCounted(one, i)));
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
    const evidences =
      (options.posterior ?? options.prior)
        ? await (await import('./evidence.ts')).evidencesOf(entrants, context)
        : undefined;
    const trials =
      options.origins === undefined ? undefined : await (await import('./backtests.ts')).trialsOf(entrants, context);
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
        ...(trials && { backtest: trials[k] }),
        ...{ loglik, params, se, boundary, fixed, coefficients, converged, observations },
      };
    });
    const byEvidence = probabilities.length > 0 && { bestByEvidence: placeOfMost(probabilities) };
    const byBacktest = trials && { bestByBacktest: placeOfMost(trials.map(({ logScore }) => logScore)) };
    return { models: compared, best, ...byEvidence, ...byBacktest, scored: ground.observations };
  });
}
