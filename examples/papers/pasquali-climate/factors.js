// Pasquali, section 4.1: three factors behind 100 series at 1,000 dates, and what each estimator recovers of them.

import { model } from 'kalmont';
import { compareFactors, factors, simulatePanel } from 'kalmont/factors';
import { kalman } from 'kalmont/kalman';
import { check, compare } from '../compare.js';

const matrix = (text) => text.split(';').map((row) => row.trim().split(' ').map(Number));

// The thesis does not say how it drew these. Here a loading has variance 1, and noise is a fifth of a series.
const loadings = Array.from({ length: 100 }, (_, i) => [1, 2, 3].map((j) => Math.SQRT2 * Math.sin((i + 1) * j * j)));
const noiseVariance = loadings.map((_, i) => 0.3 + 0.1 * (i % 10));
const simulated = (...transitions) => simulatePanel({ loadings, noiseVariance, transitions }, { steps: 1000 });

async function recover(title, panel, published, options) {
  const fits = {};
  for (const [method, trace] of Object.entries(published)) {
    fits[method] = await factors(panel.data, { factors: 3, method, ...(method !== 'pca' && options) });
    const ours = compareFactors(panel.factors, fits[method].factors).trace;
    check(`${title}: trace statistic of ${method} (thesis: ${trace})`, '> 0.99', ours, ours > 0.99);
  }
  return fits;
}

const first = simulated(matrix('0.9 0 0; 0 0.9 0; 0 0 0.9'));
compare('VAR(1): shock variance', 0.19, first.params.shockCovariance[0][0], 1e-12);
const { em } = await recover('VAR(1)', first, { pca: 0.9942, 'two-step': 0.9958, em: 0.9959 });
const alpha = em.params.transitions[0].reduce((total, row, i) => total + row[i] / 3, 0);
compare('VAR(1): α by EM, within 3 standard errors of 0.9', 0.9, alpha, 3 * Math.sqrt(0.19 / 3000));

const second = simulated(
  matrix('0.32 0.16 0.08; 0.08 0.40 0.16; 0.08 0.24 0.48'),
  matrix('0.080 0.064 0.008; 0.056 0.160 0.032; 0.008 0.016 0.160'),
);
matrix('0.809 -0.183 -0.157; 0.671 -0.284; 0.561').forEach((row, i) => {
  for (const [k, printed] of row.entries()) {
    compare(`VAR(2): Q[${i + 1},${i + k + 1}]`, printed, second.params.shockCovariance[i][i + k], 0.0015);
  }
});
await recover('VAR(2)', second, { pca: 0.9943, 'two-step': 0.9954, em: 'not run' }, { order: 2 });

const later = Array(5).fill(matrix('0.06 0.01 0; 0 0.05 0.01; 0.01 0 0.04'));
const third = simulated(matrix('0.4 0.1 0; 0 0.3 0.1; 0.1 0 0.3'), ...later);
await recover('tied VAR(6)', third, { 'two-step': 'not printed' }, { order: 6, tiedLags: true });

// `factors` collapses the 100 series to three. `kalman` can be told to take them all.
const { params } = first;
const collapsed = await factors(first.data, { fix: params });
const definition = {
  series: collapsed.series,
  states: ['f1', 'f2', 'f3'].map((name) => ({ name, start: 'stationary' })),
  transition: params.transitions[0],
  stateCovariance: params.shockCovariance,
  loadings,
  observationCovariance: { diagonal: noiseVariance },
};
const full = await kalman(model(definition, first.data), { collapse: false });
compare('log-likelihood: full filter, and collapsed', full.loglik, collapsed.loglik, 1e-8);
const gaps = Object.values(collapsed.factors).flatMap(({ mean }, j) =>
  mean.map((value, t) => value - full.smoothed.state.mean[t][j]),
);
compare('largest gap between their smoothed factors', 0, Math.max(...gaps.map(Math.abs)), 1e-8);
