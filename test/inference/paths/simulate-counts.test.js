// `simulate` for models that are not Gaussian, and its command.

import { expect, it } from 'vitest';
import { model, simulate, smooth } from '../../../src/index.ts';
import { maxAbs, mean, sum } from '../../../src/math/vector.ts';
import { kalmont } from '../../support/command.js';

const y = [2, 0, null, 5, 3, 1];
const counts = model('y ~ coef(1) + ar(1)', { y }, { family: 'poisson' });
const params = { intercept: 0.7, 'ar.1': 0.6, 'ar.sd': 0.4 };

it('from the model, counts have the moments of a Poisson-lognormal mixture', async () => {
  const draws = 10_000;
  const { y: found } = (await simulate(counts, { params, draws, reduce: ['quantiles', 'sum'] })).series;
  const expected = Math.exp(0.7 + 0.25 / 2);
  const sd = Math.sqrt(expected + expected ** 2 * Math.expm1(0.25));
  expect(maxAbs(found.mean.map((x) => x - expected))).toBeLessThan((4 * sd) / Math.sqrt(draws));
  expect(Math.abs(found.sum.mean - 6 * expected)).toBeLessThan(4 * found.sum.mcse);
  expect(found.lower).toEqual([0, 0, 0, 0, 0, 0]);
});

it('given the data, counts keep their values and a gap has its smoothed expectation', async () => {
  const options = { params, draws: 4000, conditional: true, to: 5 };
  const { paths } = (await simulate(counts, options)).series.y;
  expect(paths[7].with(2, null)).toEqual(y.slice(0, 5));
  const { expected } = (await smooth(counts, { params, draws: 20_000 })).components;
  const sd = Math.sqrt(expected.mean[2] + expected.sd[2] ** 2);
  expect(Math.abs(mean(paths.map((path) => path[2])) - expected.mean[2])).toBeLessThan((4 * sd) / Math.sqrt(4000));
  expect((await simulate(counts, { ...options, reduce: 'sum' })).series.y.sum.mean).toBeCloseTo(
    mean(paths.map(sum)),
    10,
  );
});

it('from the model, a diffuse level of counts starts at its posterior mean', async () => {
  const [trend, options] = [model('y ~ level', { y }, { family: 'poisson' }), { params: { 'level.sd': 0.2 } }];
  const [{ components }, smoothed] = await Promise.all([simulate(trend, options), smooth(trend, options)]);
  const { mean: centre, sd } = smoothed.components.level;
  // Both are Monte Carlo estimates, from 4,096 draws or more.
  expect(Math.abs(components.level.paths[0][0] - centre[0])).toBeLessThan(4 * sd[0] * Math.sqrt(2 / 4096));
});

it('the command prints what the library returns, and exits with 2 on a fault', () => {
  const args = ['simulate', 'data/nile.csv', 'flow ~ level', '--params', 'level.sd=38,noise.sd=123', '--steps', '3'];
  expect(kalmont([...args, '--draws', '2', '--json']).json()).toMatchObject({
    time: [1971, 1972, 1973],
    conditional: true,
    series: { flow: { paths: { length: 2 } } },
  });
  expect(kalmont([...args, '--reduce', 'run'])).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/threshold/),
  });
});
