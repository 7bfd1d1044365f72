// Examples 10.2 and 10.4: the likelihood of a local linear trend, and de Jong's diffuse filter.

import { model } from 'kalmont';
import { kalman } from 'kalmont/kalman';
import { compare, data, notMatched } from '../compare.js';

const gnp = await data('us-real-gnp-annual-1909-1969.csv');
const trend = {
  series: 'real_gnp',
  states: ['level', 'slope'],
  transition: [
    [1, 1],
    [0, 1],
  ],
  stateCovariance: 1e-3,
  loadings: [[1, 0]],
  observationCovariance: 1e-3,
};
const from = (initialCovariance) => kalman(model({ ...trend, initialCovariance }, gnp));

// The manual's average subtracts log 2π for each observation, where half of that is due.
const average = ({ loglik, observations }) => loglik / observations - Math.log(2 * Math.PI) / 2;
compare('10.2: average log-likelihood, P1 = 1e6 I', -26314.66, average(await from(1e6)), 0.005);
compare('10.2: average log-likelihood, P1 = 1e-3 I', -91884.41, average(await from(1e-3)), 0.005);
const vague = await from(1e6);
notMatched('10.2: the first of those, without that slip', -26314.66, vague.loglik / vague.observations);

function compareState(label, printed, { state }, t, tolerance) {
  for (const [i, value] of printed.entries())
    compare(`${label} state ${i + 1}, t = ${t}`, value, state.mean[t - 1][i], tolerance);
}

const { predicted, filtered } = await from(10);
compareState('10.2: filtered', [120.09967, 3.3106857], filtered, 2, 5e-6);
compareState('10.2: predicted', [174.04698, 11.683345], predicted, 16, 5e-6);
compareState('10.2: filtered', [167.02267, 8.075817], filtered, 16, 5e-6);

// The twenty values follow from the generator and the seed that the manual states.
const y = [
  0.9612746, -0.2676669, -0.4404607, 1.3924151, -0.2480908, -2.6110623, -4.6446177, -8.6221248, -8.3286392, -10.9238687,
  -10.0668205, -8.2872624, -9.8241004, -6.4631505, -5.5761868, -5.316152, -6.7065131, -4.4706123, -5.2489925,
  -7.3193885,
];
const diffuse = {
  series: 'y',
  states: ['z', 'lagged'],
  transition: [
    [1.5, -0.5],
    [1, 0],
  ],
  stateCovariance: { diagonal: [1, 0] },
  loadings: [[1, 0]],
  observationCovariance: 0.64,
};
// The state is diffuse at time 0, which an empty first row stands for.
const upTo = (t) => kalman(model(diffuse, { y: [null, ...y.slice(0, t)] }));
const [all, allButLast] = [await upTo(20), await upTo(19)];
const fromOne = { state: { mean: all.predicted.state.mean.slice(1) } };
compareState('10.4: predicted', [-0.882138, -0.267667], fromOne, 3, 1e-6);
compareState('10.4: predicted', [-5.057926, -5.09007], fromOne, 20, 1e-6);

// The manual concentrates out a scale that it takes from the first 19 observations.
const scale = allButLast.terms.squares / 19;
compare('10.4: diffuse log-likelihood', -9.457596, -(20 * Math.log(scale) + all.terms.logDeterminant) / 2, 2e-6);
