// Seong, Ahn and Zadrozny's Table 1: three cointegrated series, of which the third is seen only as a quarterly sum.

import { model, simulate } from 'kalmont';
import { johansen, vecm } from 'kalmont/cointegration';
import { check, compare, notMatched } from '../compare.js';

const REPLICATES = { complete: 1000, mixed: Number(process.argv[2] ?? 200) };
const BURN_IN = 50;

const [alpha, beta, intercept] = [
  [0.6, 1, 0.4],
  [1, -2, 3],
  [-0.2, 0.1, 0.3],
];
const covariance = [
  [25, 7.5, 2.5],
  [7.5, 9, 1.5],
  [2.5, 1.5, 1],
];
const truth = {
  series: ['a', 'b', 'c'],
  states: ['u1', 'u2', 'u3'],
  transition: alpha.map((x, i) => beta.map((y, j) => Number(i === j) + x * y)),
  stateIntercept: intercept,
  stateCovariance: covariance,
  loadings: { diagonal: [1, 1, 1] },
  initialMean: [0, 0, 0],
  initialCovariance: covariance,
};

const NAMES = 'a1 a2 a3 b2 b3 γ1 γ2 γ3 Ω11 Ω12 Ω13 Ω22 Ω23 Ω33'.split(' ');
const listed = (one) =>
  [one.alpha, one.beta.slice(1), one.intercept, one.covariance.map((row, i) => row.slice(i))].flat(2);
const RMSE = {
  120: {
    complete: [0.049, 0.032, 0.011, 0.03, 0.066, 0.86, 1.229, 0.48, 3.114, 1.508, 0.511, 1.177, 0.307, 0.132],
    mixed: [0.056, 0.04, 0.016, 0.05, 0.112, 1.65, 2.652, 1.065, 3.874, 3.999, 2.175, 5.957, 3.034, 1.4],
  },
  240: {
    complete: [0.035, 0.02, 0.007, 0.011, 0.023, 0.466, 0.59, 0.232, 2.24, 1.074, 0.352, 0.863, 0.216, 0.092],
    mixed: [0.037, 0.025, 0.01, 0.015, 0.033, 0.665, 0.953, 0.383, 2.537, 2.226, 1.173, 3.352, 1.692, 0.758],
  },
};

const quarterly = (c) => c.map((value, t) => (t % 3 === 2 ? value + c[t - 1] + c[t - 2] : null));
const estimators = {
  complete: (table) => johansen(table, { series: 'a, b, c', rank: 1, order: 1 }),
  mixed: (table) => vecm({ ...table, c: quarterly(table.c) }, { series: 'a, b, sum(c, 3)', rank: 1, order: 1 }),
};

const wanted = listed({ alpha, beta, intercept, covariance });
for (const [length, published] of Object.entries(RMSE)) {
  const blank = Array.from({ length: BURN_IN + Number(length) }, (_, t) => t);
  const options = { draws: REPLICATES.complete, conditional: false, device: 'cpu' };
  const { series } = await simulate(model(truth, { a: blank, b: blank, c: blank }), options);
  const sample = (k) => Object.fromEntries(truth.series.map((name) => [name, series[name].paths[k].slice(BURN_IN)]));
  for (const [kind, estimator] of Object.entries(estimators)) {
    const squares = wanted.map(() => 0);
    let unconverged = 0;
    for (let k = 0; k < REPLICATES[kind]; k++) {
      const found = await estimator(sample(k));
      if (found.converged === false) unconverged++;
      for (const [j, value] of listed(found).entries()) squares[j] += (value - wanted[j]) ** 2 / REPLICATES[kind];
    }
    if (kind === 'mixed') check(`T = ${length}, mixed: fits that did not converge`, 0, unconverged, unconverged === 0);
    for (const [j, theirs] of published[kind].entries()) {
      const [label, ours] = [`T = ${length}, ${kind}: RMSE of ${NAMES[j]}`, Math.sqrt(squares[j])];
      if (kind === 'complete') compare(label, theirs, ours, 0.2 * theirs);
      else {
        check(`${label}, at most 20% more`, theirs, ours, ours <= 1.2 * theirs);
        if (ours < 0.8 * theirs) notMatched(`${label}, over 20% less`, theirs, ours);
      }
    }
  }
}
