// The likelihood of a factor model with gaps and a ragged end, beside that of statsmodels 0.13.5's DynamicFactorMQ.

import { factors, simulatePanel } from 'kalmont/factors';
import { compare } from '../compare.js';

const matrix = (text) => text.split(';').map((row) => row.trim().split(' ').map(Number));

const loadings = Array.from({ length: 30 }, (_, i) => [Math.sin(i + 1), Math.cos(3 * i)]);
const design = {
  loadings,
  noiseVariance: loadings.map((_, i) => 0.2 + i / 30),
  transitions: [matrix('0.5 0.2; -0.1 0.4'), matrix('0.2 0; 0.1 -0.3')],
  shockCovariance: matrix('1 0.3; 0.3 0.5'),
};
const { data, params } = simulatePanel(design, { steps: 120 });
Object.values(data).forEach((values, i) => {
  values.fill(null, i, i + (i % 7)).fill(null, 120 - (i % 4));
});

compare('log-likelihood of DynamicFactorMQ', -4435.571642255, (await factors(data, { fix: params })).loglik, 1e-7);
