// Inference by importance sampling, for linear Gaussian states that are observed through any density.

import type { Inference } from '../inference.ts';
import { predictiveOf } from '../paths/predictive.ts';
import { tailOf } from '../scores.ts';
import { filterOf, residualsOf } from './filter.ts';
import { lawOf } from './laws.ts';
import { likelihoodOf, weighModel } from './likelihood.ts';
import { posteriorOf } from './posterior.ts';
import { namedQuantities } from './quantities.ts';
import { resume } from './resume.ts';
import { rollingOf } from './rolling.ts';
import { sampledPaths } from './series.ts';

/** Pairs for posterior moments, unless a number of draws is given: a mean is then good to about 1% of its sd. */
const USUAL_PAIRS = 10_240;

/** What one core takes, roughly, to draw one step of a path again and add it to the moments and histograms. */
const AVERAGING_SECONDS = 6e-8;

export const inference: Inference = {
  exact: false,
  refuses: {
    squareRoot: 'The square-root filter needs a Gaussian model. Leave squareRoot out.',
    covariances:
      'Covariances between steps need a Gaussian model. Here, draw the future with simulate, and work on the paths.',
  },
  likelihood: ({ model, theta, context, options }) => likelihoodOf(model, theta, context, options),
  likelihoods: async (query, expected) => (await import('./batch/likelihoods.ts')).likelihoodsOf(query, expected),
  filter: filterOf,
  rolling: (query, probabilities, origins) =>
    rollingOf(query, { probabilities, judged: true, tail: tailOf(query.options) }, origins),
  resume,
  async smooth({ model, theta, context, options }, probabilities) {
    context.expect(AVERAGING_SECONDS * model.y.rows * (options.draws ?? 2 * USUAL_PAIRS));
    const weighed = await weighModel(model, theta, context, options, USUAL_PAIRS);
    const quantities = namedQuantities(weighed.sampler.approximation.target, options.derive);
    const marginals = await posteriorOf(weighed, quantities, probabilities, context);
    return { ...weighed.likelihood, names: quantities.names, marginals };
  },
  forecast(query, probabilities, first) {
    for (const density of query.model.structure.densities) lawOf(density, 'A forecast');
    return predictiveOf(query, probabilities, first, sampledPaths);
  },
  residuals: residualsOf,
  paths: sampledPaths,
};
