// Moments given the data so far.
//
// A particle filter gives them: the walk under the prior, resampled at every step. It cannot start diffuse, and few of
// its particles survive an outlier. At such times the moments are instead those of the smoother on the data so far.

import type { Context } from '../engine/context.ts';
import { walkOnCpu } from '../engine/walk/cpu.ts';
import { GRAIN } from '../engine/walk/walk.ts';
import { InfeasibleError, InputError } from '../errors.ts';
import { range } from '../math/vector.ts';
import type { Model } from '../model/structure.ts';
import { assess } from './approximation.ts';
import { typicalWeights } from './genealogy.ts';
import { weighModel } from './likelihood.ts';
import { emptyQuadratic } from './mode.ts';
import { checkSampling, type SamplingOptions } from './options.ts';
import { pairsOf } from './pairs.ts';
import { type Marginal, marginalOf, posteriorOf, summaryOf, withInputs } from './posterior.ts';
import { isProper, proposalFrom } from './proposal.ts';
import { type Quantities, Standardised } from './quantities.ts';
import { TRIAL_ITEMS } from './sampler.ts';
import type { Target } from './target.ts';

const USUAL_DRAWS = 8192;

/** The particle filter is trusted where its effective sample is at least this share of its draws. */
const TRUSTED = 0.1;

export interface Filtering {
  readonly quantities: Quantities;
  readonly probabilities: readonly number[];
  /** Whether each time is given only the data before it. */
  readonly past: boolean;
}

/** The particle filter's marginals, and the times at which they cannot be trusted. */
async function particleFilter(
  target: Target,
  wanted: Filtering,
  pairs: number,
  context: Context,
): Promise<[Marginal[], number[]] | undefined> {
  const { n, factors } = target;
  const prior = proposalFrom(
    target,
    factors.map((factor) => emptyQuadratic(factor, new Float64Array(n * factor.k))),
  );
  if (!isProper(prior)) return undefined;
  const approximation = assess(target, prior);
  const standardised = new Standardised(
    approximation,
    withInputs(wanted.quantities, new Standardised(approximation, wanted.quantities)),
  );
  const { walk } = pairsOf(
    approximation,
    { resampling: { every: 1, island: GRAIN }, exactTails: true },
    standardised.emitter,
  );
  const trial = walkOnCpu({ plan: walk, seed: 0, first: TRIAL_ITEMS, count: GRAIN }, { kind: 'none' });
  const plan = {
    walk,
    histogram: wanted.probabilities.length > 0,
    offset: typicalWeights(walk, trial, GRAIN),
    past: wanted.past,
  };
  const count = GRAIN * Math.ceil(pairs / GRAIN);
  const { summary, ess } = await summaryOf(plan, n * standardised.centres.length, count, context);
  const marginals = wanted.quantities.expressions.map((_, q) =>
    marginalOf(standardised, summary, q, wanted.probabilities),
  );
  // Weights far from their usual size would leave the range of the histogram's whole numbers.
  const sound = (t: number): boolean =>
    ess[t] > TRUSTED * 2 * count && Math.abs(Math.log(summary.weights[t] / (2 * count))) < 2.5;
  return [marginals, range(n).filter((t) => !sound(t))];
}

/** The model of the data up to time t. */
function upTo(model: Model, t: number, past: boolean): Model {
  const { cols, data } = model.y;
  return {
    ...model,
    y: { rows: t + 1, cols, data: data.slice(0, (t + 1) * cols).fill(Number.NaN, (past ? t : t + 1) * cols) },
  };
}

/** The marginals at each time. They are NaN until the data bound every diffuse state. */
export async function filteredOf(
  target: Target,
  wanted: Filtering,
  context: Context,
  options: SamplingOptions,
): Promise<Marginal[]> {
  checkSampling(options);
  const { n, model, theta } = target;
  const { quantities, probabilities, past } = wanted;
  const draws = options.draws ?? USUAL_DRAWS;
  // Three dispatches a step leave a GPU mostly idle, so it is used only when asked for.
  await context.gpu(0);
  const unknown = (): Float64Array => new Float64Array(n).fill(Number.NaN);
  const [marginals, doubtful] = (await particleFilter(target, wanted, draws / 2, context)) ?? [
    quantities.expressions.map(
      (): Marginal => ({ mean: unknown(), sd: unknown(), quantiles: probabilities.map(unknown) }),
    ),
    range(n),
  ];
  for (const [done, t] of doubtful.entries()) {
    context.progress('filtering', done, doubtful.length);
    const weighed = await weighModel(upTo(model, t, past), theta, context, {
      ...options,
      mcse: undefined,
      draws: Math.ceil(draws / 2),
    }).catch((error) => {
      // The data so far leave a diffuse state open.
      if (error instanceof InputError && !(error instanceof InfeasibleError) && t < n - 1) return undefined;
      throw error;
    });
    if (!weighed) continue;
    for (const [q, found] of (await posteriorOf(weighed, quantities, probabilities, context, t)).entries()) {
      const [to, from] = [marginals[q], found].map(({ mean, sd, quantiles }) => [mean, sd, ...quantiles]);
      for (const [k, values] of to.entries()) values[t] = from[k][t];
    }
  }
  return marginals;
}
