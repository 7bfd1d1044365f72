// Inference by importance sampling, for linear Gaussian states that are observed through any density.

import { dense } from '../../math/dense.ts';
import type { Inference } from '../inference.ts';
import { predictiveOf } from '../paths/predictive.ts';
import { filteredOf } from './filter.ts';
import { lawOf, momentsOf } from './laws.ts';
import { likelihoodOf, weighModel } from './likelihood.ts';
import { posteriorOf } from './posterior.ts';
import { namedQuantities, withSignals } from './quantities.ts';
import { sampledPaths } from './series.ts';
import { targetOf } from './target.ts';

/** Pairs for posterior moments, unless a number of draws is given: a mean is then good to about 1% of its sd. */
const USUAL_PAIRS = 10_240;

export const inference: Inference = {
  exact: false,
  refuses: {
    squareRoot: 'The square-root filter needs a Gaussian model. Leave squareRoot out.',
    covariances:
      'Covariances between steps need a Gaussian model. Here, draw the future with simulate, and work on the paths.',
  },
  likelihood: ({ model, theta, context, options }) => likelihoodOf(model, theta, context, options),
  likelihoods: async (query, expected) => (await import('./batch/likelihoods.ts')).likelihoodsOf(query, expected),
  async filter({ model, theta, context, options }, probabilities, past) {
    const target = targetOf(model, theta);
    const quantities = namedQuantities(target, options.derive);
    const marginals = await filteredOf(target, { quantities, probabilities, past }, context, options);
    return { names: quantities.names, marginals: marginals.map(({ errors, ...marginal }) => marginal) };
  },
  async smooth({ model, theta, context, options }, probabilities) {
    const weighed = await weighModel(model, theta, context, options, USUAL_PAIRS);
    const quantities = namedQuantities(weighed.sampler.approximation.target, options.derive);
    const marginals = await posteriorOf(weighed, quantities, probabilities, context);
    return { ...weighed.likelihood, names: quantities.names, marginals };
  },
  forecast(query, probabilities, first) {
    for (const density of query.model.structure.densities) lawOf(density, 'A forecast');
    return predictiveOf(query, probabilities, first, sampledPaths);
  },
  async residuals({ model, theta, context, options }) {
    const target = targetOf(model, theta);
    const { y, structure } = model;
    const moments = structure.densities.flatMap((density) =>
      momentsOf(lawOf(density, 'A residual')).map((expr) => [density, expr] as const),
    );
    const quantities = withSignals(target.system, moments);
    const marginals = await filteredOf(target, { quantities, probabilities: [], past: true }, context, options);
    const standardised = dense(y.rows, y.cols, (t, i) => {
      const [centre, spread] = marginals.slice(2 * i);
      return (y.data[t * y.cols + i] - centre.mean[t]) / Math.sqrt(centre.sd[t] ** 2 + spread.mean[t]);
    });
    return { standardised };
  },
  paths: sampledPaths,
};
