// Sections 3.6 and 5.1: an ARMA(2,2) in state space form, and the delta method.
// The paper's series are not public. Its estimates fix the figures below, whatever the data.

import { fit, model } from 'kalmont';
import { matrices } from 'kalmont/kalman';
import { compare, data } from '../compare.js';

const gnp = await data('us-real-gnp-annual-1909-1969.csv');
const sd = Math.exp(-0.06217 / 2);
const params = { 'ar.1': 1.342, 'ar.2': -0.7058, 'ma.1': -1.054, 'ma.2': 0.5187, 'arima.sd': sd };
const arma = model('diff(100 * log(real_gnp)) ~ arima(2, 0, 2)', gnp);

const { transition, selection } = await matrices(arma, { params });
compare('States: max(p, q + 1)', 3, transition.length, 0);
compare('T[2,1] is the second AR coefficient', -0.7058, transition[1][0], 0);
compare('R[3] is the second MA coefficient', 0.5187, selection[2][0], 0);

const derive = { trend: 'arima.sd * (1 + ma.1 + ma.2) / (1 - ar.1 - ar.2)' };
const { derived } = await fit(arma, { fix: params, derive });
compare("The sd of the trend's shock, as in the MNZ model", 1.237, derived.trend.estimate, 0.002);

// The paper fits log variances, and turns them into standard deviations. That must equal a fit of those themselves.
const nile = await data('nile.csv');
const inLogs = {
  series: 'flow',
  parameters: { lnq: {}, lnh: {} },
  states: ['level'],
  stateCovariance: 'exp(lnq)',
  loadings: 1,
  observationCovariance: 'exp(lnh)',
};
const { sd: ours } = (await fit(model(inLogs, nile), { derive: { sd: 'exp(lnh / 2)' } })).derived;
const direct = await fit(model('flow ~ level', nile));
compare('Nile: noise sd from its log variance', direct.params['noise.sd'], ours.estimate, 0.01);
compare('Nile: its standard error by the delta method', direct.se['noise.sd'], ours.se, 0.01);
