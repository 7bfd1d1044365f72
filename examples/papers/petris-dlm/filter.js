// Chapter 2's filter and smoother: the Nile's variances, and the worked example of section 2.2.

import { forecast, model } from 'kalmont';
import { kalman } from 'kalmont/kalman';
import { compare, data, notMatched } from '../compare.js';

/** A local level whose prior is for time 0, as in the chapter. */
const level = (series, { V, W, m0, C0, drift = 0 }) => ({
  series,
  states: ['level'],
  stateIntercept: drift,
  stateCovariance: W,
  loadings: 1,
  observationCovariance: V,
  initialTime: 0,
  initialMean: m0,
  initialCovariance: C0,
});

const nile = await data('nile.csv');
const { filtered, smoothed } = await kalman(model(level('flow', { V: 15100, W: 1468, m0: 0, C0: 1e7 }), nile));
compare('Nile: filtered variance, t = 50', 4031.035, filtered.state.variance[49][0], 5e-4);
compare('Nile: filtered variance, t = 100', 4031.035, filtered.state.variance[99][0], 5e-4);
compare('Nile: smoothed variance, t = 50', 2325.985, smoothed.state.variance[49][0], 5e-4);
compare('Nile: smoothed variance, t = 100', 4031.035, smoothed.state.variance[99][0], 5e-4);
compare('Nile: filtered level, t = 1', 1118, filtered.state.mean[0][0], 0.5);
compare('Nile: smoothed level, t = 1', 1111, smoothed.state.mean[0][0], 0.5);
compare('Nile: smoothed sd, t = 1', 63.5, Math.sqrt(smoothed.state.variance[0][0]), 0.05);

// The object stands still for two steps, and then moves. The chapter's m3 belongs to y3 = 5.5, not to its 5.
const moving = level('y', { V: 0.5, W: '0.9 * lead(moves)', drift: '4.5 * lead(moves)', m0: 1, C0: 2 });
const positions = { y: [1.3, 1.2, 5], moves: [0, 0, 1] };
const { mean, variance } = (await kalman(model(moving, positions))).filtered.state;
for (const [t, [m, C]] of [
  [1.24, 0.4],
  [1.222, 0.222],
  [5.223, 0.346],
].entries()) {
  compare(`Section 2.2: m${t + 1}${t === 2 ? ', recomputed' : ''}`, m, mean[t][0], 6e-4);
  compare(`Section 2.2: C${t + 1}`, C, variance[t][0], 6e-4);
}
notMatched('Section 2.2: m3', 5.568, mean[2][0]);
const third = await forecast(model(moving, positions, { rows: '1:2' }), { steps: 1 });
compare('Section 2.2: f3', 5.722, third.mean[0], 5e-4);
compare('Section 2.2: Q3', 1.622, third.sd[0] ** 2, 5e-4);
