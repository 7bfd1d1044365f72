// Inference by particle filters, for any states that can be simulated.

import type { Inference } from '../inference.ts';
import { predictiveOf } from '../paths/predictive.ts';
import { residualsFrom } from '../residuals.ts';
import type { Scored } from '../results.ts';
import { passForEachTheta } from '../scores.ts';
import { filterOf, resumeOf } from './filter.ts';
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
  async residuals(query) {
    const { y } = query.model;
    const laws = await rollingOf(query, [], { from: 0, to: y.rows, steps: 1 });
    return residualsFrom(
      laws.map(([own]) => own as Required<Scored>),
      y,
      query.context.seed,
    );
  },
  paths: pathsOf,
};
