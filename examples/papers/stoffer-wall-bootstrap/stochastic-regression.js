// Stoffer and Wall (1991), Table 5: inflation on the interest rate, with a coefficient that follows an autoregression.

import { bootstrap, loglik, model } from 'kalmont';
import { compare, data, notMatched } from '../compare.js';

const rates = await data('newbold-bos-inflation-interest.csv');
const regression = model('inflation ~ coef(1) + tvp(interest_rate, ar)', rates, { rows: '1:50' });
const result = await bootstrap(regression, { replicates: 30_000 });

// The estimate, its nominal standard error, and the bootstrap's mean and standard deviation.
const TABLE = {
  'interest_rate.phi': [0.8414, 0.1997, 0.5897, 0.2775],
  'interest_rate.mean': [0.8584, 0.2776, 0.8416, 0.2737],
  intercept: [-0.7714, 0.6449, -0.7652, 0.6315],
  'interest_rate.sd': [0.1269, 0.0924, 0.1562, 0.1272],
  'noise.sd': [1.1306, 0.1419, 1.0121, 0.2421],
};
for (const [name, [estimate, se, mean, sd]] of Object.entries(TABLE)) {
  compare(`${name}: estimate`, estimate, result.params[name], 1e-4);
  compare(`${name}: nominal se`, se, result.se[name], 0.01 * se);
  if (name === 'interest_rate.phi') continue;
  compare(`${name}: bootstrap mean`, mean, result.bootstrap[name].mean, (4 * sd) / Math.sqrt(1000));
  compare(`${name}: bootstrap sd`, sd, result.bootstrap[name].sd, 0.1 * sd);
}

// Where the coefficient's sd is 0, phi is not identified, and its spread is that of wherever an optimiser stops.
const { 'interest_rate.phi': phi, 'interest_rate.sd': shock } = result.bootstrap;
notMatched('interest_rate.phi: bootstrap mean', 0.5897, phi.mean);
notMatched('interest_rate.phi: bootstrap sd', 0.2775, phi.sd);
compare('share of replicates with a constant coefficient', 0.225, shock.onBoundary / result.replicates, 0.05);

// The printed value has one wrong digit.
const best = await loglik(regression, { params: result.params });
notMatched('log-likelihood', -81.9425, best.loglik);
