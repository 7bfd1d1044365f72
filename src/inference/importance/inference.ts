// Inference by importance sampling, for linear Gaussian states that are observed through any density.

import type { Inference } from '../inference.ts';
import { predictiveOf } from '../paths/predictive.ts';
import { tailOf } from '../scores.ts';
import { filterOf, residualsOf } from './filter.ts';
import { lawOf } from './laws.ts';
import { likelihoodOf } from './likelihood.ts';
import { resume } from './resume.ts';
import { rollingOf } from './rolling.ts';
import { sampledPaths } from './series.ts';
import { smoothOf } from './smooth.ts';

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
  smooth: smoothOf,
  forecast(query, probabilities, first) {
    for (const density of query.model.structure.densities) lawOf(density, 'A forecast');
    return predictiveOf(query, probabilities, first, sampledPaths);
  },
  residuals: residualsOf,
  paths: sampledPaths,
};
