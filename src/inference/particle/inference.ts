// Inference by particle filters, for any states that can be simulated.

import type { Inference } from '../inference.ts';
import { predictiveOf } from '../paths/predictive.ts';
import { passForEachTheta } from '../scores.ts';
import { filterOf, residualsOf, resumeOf } from './filter.ts';
import { likelihoodOf, likelihoodsOf } from './likelihood.ts';
import { pathsOf } from './paths.ts';
import { rollingOf } from './rolling.ts';
import { smoothOf } from './smooth.ts';

export const inference: Inference = {
  exact: false,
  refuses: {
    squareRoot: 'The square-root filter needs a Gaussian model. Leave squareRoot out.',
    covariances:
      'Covariances between steps need a Gaussian model. Here, draw the future with simulate, and work on the paths.',
  },
  likelihood: likelihoodOf,
  likelihoods: likelihoodsOf,
  filter: filterOf,
  smooth: smoothOf,
  forecast: (query, probabilities, first) => predictiveOf(query, probabilities, first, pathsOf),
  rolling: passForEachTheta(rollingOf),
  resume: resumeOf,
  residuals: residualsOf,
  paths: pathsOf,
};
