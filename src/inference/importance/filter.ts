// The filter: each time's moments given the data so far, and the law of each series one step ahead.
//
// It is the smoother on a window that slides along the series, with a Gaussian proposal of its own at each origin (see
// windows/). Unlike a particle filter it starts diffuse, keeps constant states and follows an outlier. One state under
// Student's t noise has a filter of its own, which holds all the modes at a break.

import type { Query } from '../inference.ts';
import { residualsFrom } from '../residuals.ts';
import type { Filtered, Likelihood, Residuals, Scored } from '../results.ts';
import { lawOf } from './laws.ts';
import { likelihoodOf } from './likelihood.ts';
import { mixturePlanOf } from './mixture/filter.ts';
import { mixtureFilter } from './mixture/marginals.ts';
import { ImproperError } from './mode.ts';
import { checkSampling } from './options.ts';
import { namedQuantities } from './quantities.ts';
import { rollingOf } from './rolling.ts';
import { targetOf } from './target.ts';
import { type Filtering, filtering, usualDraws } from './windows/filtering.ts';
import { Doubts, SECONDS_PER_DRAW } from './windows/pass.ts';
import { drawn } from './windows/sample.ts';
import { SlidingWindow } from './windows/sliding.ts';

/** The draws for a filter's log-likelihood, unless a number or an error is asked for. */
const LIKELIHOOD_DRAWS = 2048;

/** None if a regressor is zero throughout: the filter leaves its coefficient open, but the data then have no density. */
async function likelihoodIfAny({ model, theta, options, context }: Query): Promise<Partial<Likelihood>> {
  const draws = options.draws ?? (options.mcse === undefined ? LIKELIHOOD_DRAWS : undefined);
  try {
    return await likelihoodOf(model, theta, context, { ...options, draws });
  } catch (error) {
    if (error instanceof ImproperError) return {};
    throw error;
  }
}

export async function filterOf(query: Query, probabilities: readonly number[], past: boolean): Promise<Filtered> {
  const { model, theta, options, context } = query;
  checkSampling(options);
  const target = targetOf(model, theta);
  const { names, ...quantities } = namedQuantities(target, options.derive);
  const wanted: Filtering = { quantities, probabilities, past };
  const plan = mixturePlanOf(target);
  if (plan) return { names, ...(await mixtureFilter(plan, wanted, query)) };
  const draws = options.draws ?? usualDraws(quantities);
  const sliding = new SlidingWindow(target, { ahead: 1, draws, watched: quantities.W });
  await context.gpu(SECONDS_PER_DRAW * draws * target.n);
  const doubts = new Doubts();
  const found = await drawn(filtering(sliding, wanted, { from: 0, draws }, doubts), context);
  if (sliding.improper) throw sliding.improper;
  const isWritten = model.structure.densities.every(({ law }) => !law);
  const isMended =
    doubts.hasOtherModes &&
    isWritten &&
    target.S.cols === target.proper &&
    (await (await import('./bootstrap-filter.ts')).refilter(target, wanted, found.marginals, { draws, context }));
  if (!isMended) doubts.warn(context);
  return { names, ...(await likelihoodIfAny(query)), ...found, ...(isWritten && { oneStep: undefined }) };
}

async function oneStepLaws(query: Query): Promise<Scored[]> {
  const target = targetOf(query.model, query.theta);
  const plan = mixturePlanOf(target);
  const wanted = { probabilities: [], judged: true };
  if (!plan) return (await rollingOf(query, wanted, { from: 0, to: target.n, steps: 1 })).map(([laws]) => laws);
  return (await mixtureFilter(plan, { ...wanted, past: true }, query)).oneStep;
}

export async function residualsOf(query: Query): Promise<Residuals> {
  const { model, options, context } = query;
  checkSampling(options);
  for (const density of model.structure.densities) lawOf(density, 'A residual');
  return residualsFrom((await oneStepLaws(query)) as Required<Scored>[], model.y, context.seed);
}
