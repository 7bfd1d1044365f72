// Models ranked by their marginal likelihoods.

import type { Context } from '../../runtime/context.ts';
import { posterior } from '../../verbs/posterior.ts';
import { spentRows, weightsOf } from './criterion.ts';
import { about, type Entrant, likelihoodOf } from './entrants.ts';
import { groundOf } from './ground.ts';

export interface Evidence {
  /** The log marginal likelihood as `posterior` gives it, and its Monte Carlo error. */
  readonly log: number;
  readonly mcse: number;
  /** The model's probability, if all were equally likely before. Null where the diffuse states leave it undefined. */
  readonly weight: number | null;
}

/**
 * The density of the rows that just determine the diffuse states does not depend on the parameters. So where all the
 * models spend the same rows, dividing by it frees each evidence of its flat prior's constant.
 */
export async function evidencesOf(entrants: readonly Entrant[], context: Context): Promise<Evidence[]> {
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
