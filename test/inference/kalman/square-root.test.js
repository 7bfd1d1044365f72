// The square-root filter and smoother, against the dense Gaussian and closed forms.

import { expect, it } from 'vitest';
import { model } from '../../../src/index.ts';
import { filterAll } from '../../../src/inference/kalman/filter.ts';
import { smoothedMarginals } from '../../../src/inference/kalman/moments.ts';
import { systemOf } from '../../../src/inference/kalman/numeric.ts';
import { RootFilter } from '../../../src/inference/kalman/root-filter.ts';
import { rootMarginals } from '../../../src/inference/kalman/root-smoother.ts';
import { dense, fromRows, identity, scaled } from '../../../src/math/dense.ts';
import { selection } from '../../../src/math/sparse.ts';
import { range, sum } from '../../../src/math/vector.ts';
import { bind } from '../../../src/model/bind.ts';
import { vectorOf } from '../../../src/model/parameters.ts';
import { table } from '../../support/data.js';
import { gap, jointOf, randomModel } from '../../support/dense.js';

const bound = (formula, data, params) => {
  const built = model(formula, data);
  return [bind(built, vectorOf(built.structure, params)), built.y];
};
const rootLoglik = (system, y) => new RootFilter(system).run(y).loglik;

it('gives the likelihood and the filtered and smoothed moments of the dense Gaussian', () => {
  for (const seed of range(60)) {
    const { system, y } = randomModel(seed);
    const joint = jointOf(system, y);
    const states = selection(range(system.states.length), system.states.length);
    const filter = new RootFilter(system);
    filter.run(y, {
      updated(t) {
        if (t % 3 > 0) return;
        const [found, wanted] = [filter.moments(states), joint.given(t + 1).moments(joint.state(t))];
        expect(gap([found.mean, found.covariance], [wanted.mean, wanted.covariance]), `seed ${seed}`).toBeLessThan(
          1e-7,
        );
      },
    });
    const all = joint.given();
    expect(gap(filter.loglik, all.loglik), `seed ${seed}`).toBeLessThan(1e-8);
    const wanted = all.moments(...range(y.rows).map(joint.components));
    const { mean, variance } = rootMarginals(system, y);
    expect(gap([mean, variance], [wanted.mean, wanted.variance]), `seed ${seed}`).toBeLessThan(1e-8);
  }
});

it('keeps seven digits of a line under a vague prior, which the covariance form refuses', () => {
  const [n, prior, noise] = [20, 1e12, 1e-3];
  const y = dense(n, 1, (t) => 3 + 0.5 * t + 0.03 * Math.sin(t * t));
  const T = fromRows([
    [1, 1],
    [0, 1],
  ]);
  const system = systemOf({
    T,
    Q: [0, 0],
    Z: fromRows([[1, 0]]),
    H: [noise],
    W: [1, 1],
    P1: scaled(identity(2), prior),
  });

  // Ridge regression on 1 and t, whose normal equations are well conditioned.
  const moment = (f) => sum(range(n).map(f)) / noise;
  const [a, b, c] = [moment(() => 1) + 1 / prior, moment((t) => t), moment((t) => t * t) + 1 / prior];
  const [u, v, det] = [moment((t) => y.data[t]), moment((t) => t * y.data[t]), a * c - b * b];
  const line = [(c * u - b * v) / det, (a * v - b * u) / det];
  const squares = moment((t) => (y.data[t] - line[0] - line[1] * t) ** 2) + (line[0] ** 2 + line[1] ** 2) / prior;
  const loglik = -(n * Math.log(2 * Math.PI * noise) + Math.log(det * prior ** 2) + squares) / 2;

  const errors = (found, { mean, variance }) =>
    [found / loglik, mean.data[1] / line[1], variance.data[1] / (a / det)].map((ratio) => Math.abs(ratio - 1));
  // Rounding costs ε √(prior / noise), or 7e-9, a few times over in one form, and ε prior / noise, or 0.2, in the other.
  expect(Math.max(...errors(rootLoglik(system, y), rootMarginals(system, y)))).toBeLessThan(1e-7);
  expect(smoothedMarginals(system, y)).toEqual(rootMarginals(system, y));
  expect(() => filterAll(system, y)).toThrow(/initialCovariance is too large/);
});

it.each([1e-8, 1, 1e8])("gives KFAS's and R's likelihoods, with the data times %d", async (scale) => {
  const logs = (values) => ({ y: Array.from(values, (x) => scale * Math.log(x)) });
  const sds = { 'level.sd': 1e-3, 'slope.sd': 1e-6, 'seasonal.sd': 1e-5, 'noise.sd': 0.0035 };
  const params = Object.fromEntries(Object.entries(sds).map(([name, variance]) => [name, scale * variance ** 0.5]));
  const drivers = logs((await table('uk-seatbelts.csv')).drivers_killed_or_injured);
  const structural = rootLoglik(...bound('y ~ level + slope + seasonal(12)', drivers, params));
  expect(structural + (192 - 13) * Math.log(scale)).toBeCloseTo(182.463265, 5);

  const passengers = logs((await table('air-passengers.csv')).passengers_thousands);
  const fitted = { 'ma.1': -0.40182, 'sma.1': -0.55694, 'arima.sd': 0.036716 * scale };
  const airline = rootLoglik(...bound('y ~ arima(0,1,1, 0,1,1, 12)', passengers, fitted));
  expect(airline + (144 - 13) * Math.log(scale)).toBeCloseTo(244.696487, 5);
});

it('keeps its digits where the first observations are all but collinear', () => {
  const params = { 'level.sd': 0.01, 'slope.sd': 1e-4, 'seasonal.sd': 1e-3, 'noise.sd': 0.3 };
  const data = { y: range(400).map((t) => Math.sin(1.7 * t * t)) };
  const [system, y] = bound('y ~ level + slope + seasonal(365.25, harmonics=6)', data, params);
  expect(rootLoglik(system, y)).toBeCloseTo(filterAll(system, y).loglik, 8);
  expect(gap(rootMarginals(system, y).mean, smoothedMarginals(system, y).mean)).toBeLessThan(1e-8);
});

it('skips a value that the model fixes, and refuses one that it rules out', () => {
  const params = { 'level.sd': 0, 'noise.sd': 0 };
  expect(rootLoglik(...bound('y ~ level', { y: [0.3, 0.3, 0.3] }, params))).toBeCloseTo(0, 12);
  expect(() => rootLoglik(...bound('y ~ level', { y: [0.3, 0.3, 0.4] }, params))).toThrow(/At step 3/);
});

it('names the terms of a diffuse phase that never ends', () => {
  const data = { y: [1, 3, 2, 5, 4], x: [0.1, 0.7, 0.3, 0.9, 1.1], z: [0.3, 2.1, 0.9, 2.7, 3.3] };
  const [system, y] = bound('y ~ level + x + z', data, { 'level.sd': 1, 'noise.sd': 1 });
  expect(() => rootLoglik(system, y)).toThrow(/"x" and "z".*collinear/);
});
