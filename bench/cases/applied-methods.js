// The cost of each applied method is linear in the length of the series: eight times the rows may take at most twelve
// times as long. Where there are parameters they are given, so that the count of an optimiser's steps plays no part.

import { model, smooth } from 'kalmont';
import {
  autoregression,
  localAutoregression,
  periodicAutoregression,
  varyingAutoregression,
} from 'kalmont/autoregression';
import { beveridgeNelson } from 'kalmont/beveridge-nelson';
import { markov } from 'kalmont/markov';
import { seasonalAdjustment } from 'kalmont/seasonal-adjustment';
import { stability } from 'kalmont/stability';
import { varma } from 'kalmont/varma';
import { yields } from 'kalmont/yields';
import { figure, report, secondsPerCall } from '../harness.js';

const [SHORT, LONG] = [2_000, 16_000];

function tableOf(rows) {
  const scatter = (t) => (Math.sin(t * t) + Math.sin(t * t * Math.SQRT2)) / 200;
  const y = Array.from({ length: rows }, (_, t) => 0.05 + Math.sin(t / 9) / 100 + scatter(t));
  return { y, x: y.map((_, t) => scatter(t + 0.5)) };
}

const series = 'y';
const cycle = { 'trend.drift': 0, 'trend.sd': 0.01, 'cycle.1': 1.3, 'cycle.2': -0.5, 'cycle.sd': 0.01 };
const regimes = {
  'mean[1]': 0.04,
  'mean[2]': 0.06,
  'noise.sd[1]': 0.01,
  'noise.sd[2]': 0.01,
  'p[1,2]': 0.1,
  'p[2,1]': 0.1,
};
const curve = { kappa: 0.5, theta: 0.05, sigma: 0.1, lambda: 0, 'noise.sd[y]': 0.005 };

const methods = {
  'minimum-AIC VAR': (data) => autoregression(data, { series: '[y, x]', maxOrder: 10 }),
  'locally stationary AR': (data) => localAutoregression(data, { series, maxOrder: 10, block: 200 }),
  'periodic AR': (data) => periodicAutoregression(data, { series, maxOrder: 10, period: 12 }),
  'time-varying AR': (data) =>
    varyingAutoregression(data, { series, order: 4, fix: { 'ar.sd': 0.01, 'noise.sd': 0.01 } }),
  'VARMA forecast': (data) => varma(data, { series, ar: [0.9], ma: [-0.4], covariance: 1e-4 }),
  'Whittaker smoother': (data) => smooth(model('y ~ whittaker(1600)', data), { params: { 'noise.sd': 0.01 } }),
  'seasonal adjustment': (data) =>
    seasonalAdjustment(data, { series, period: 4, fix: { 'noise.sd': 0.01, weight: 2 } }),
  'Beveridge-Nelson and LM test': (data) => beveridgeNelson(model('y ~ trendcycle()', data), { params: cycle }),
  'recursive least squares': (data) => stability(model('y ~ 1 + x', data)),
  'hidden Markov model': (data) => markov(data, { series, fix: regimes }),
  'CIR filter': (data) => yields(data, { series, factors: ['cir'], maturities: [1], frequency: 12, fix: curve }),
};

const [short, long] = [tableOf(SHORT), tableOf(LONG)];
for (const [name, method] of Object.entries(methods)) {
  const [few, many] = [await secondsPerCall(() => method(short)), await secondsPerCall(() => method(long))];
  report(`${name}, time at ${LONG} rows over that at ${SHORT}`, many / few, '×', {
    atMost: 12,
    detail: `${figure((1e6 * many) / LONG)} µs a row`,
  });
}
