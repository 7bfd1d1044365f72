// Problem 2.7: the covariances between the horizons of a forecast, for the random walk plus noise.

import { filter, forecast, model } from 'kalmont';
import { compare, data } from '../compare.js';

const W = 1468;
const V = 15100;
const nile = model('flow ~ level', await data('nile.csv'));
const params = { 'level.sd': Math.sqrt(W), 'noise.sd': Math.sqrt(V) };
const C = (await filter(nile, { params })).components.level.sd.at(-1) ** 2;
const { covariances } = await forecast(nile, { params, steps: 5, covariances: true });

compare('Nile: Q(5, 2) = C + 2 W', C + 2 * W, covariances[4][1], 1e-6);
compare('  Q(5, 5) = C + 5 W + V', C + 5 * W + V, covariances[4][4], 1e-6);
