// First states of huge variance, which the first few observations take nearly all away.

import { expect, it } from 'vitest';
import { fit, loglik, model, smooth } from '../../../src/index.ts';
import { interpolate } from '../../../src/methods/em/index.ts';
import { expectClose } from '../../support/close.js';
import { table } from '../../support/data.js';

const y = (await table('air-passengers.csv')).passengers_thousands.map(Math.log);
const params = { q: 0.01 };

const trend = (more, values = y) =>
  model(
    {
      series: 'y',
      parameters: { q: { range: 'variance' } },
      states: ['level', 'slope'],
      transition: [
        [1, 1],
        [0, 1],
      ],
      stateCovariance: { diagonal: ['q', 1e-5] },
      loadings: [[1, 0]],
      observationCovariance: 1e-3,
      ...more,
    },
    { y: values },
  );
const vague = (size, values) => trend({ initialCovariance: { diagonal: [size, size] } }, values);

// The prior N(0, size I) differs from the flat one by its constant, and by terms of order (first level)² / size.
it.each([1e4, 1e7, 1e10, 1e16])('gives the diffuse results for an initial variance of %d', async (size) => {
  const [flat, wide] = [trend(), vague(size)];
  const tolerance = 1e-6 + 1 / size;
  const value = (await loglik(wide, { params })).loglik + Math.log(2 * Math.PI * size);
  expectClose(value, (await loglik(flat, { params })).loglik, tolerance);
  const slopeSd = async (one) => (await smooth(one, { params })).components.slope.sd;
  expectClose(await slopeSd(wide), await slopeSd(flat), 1e-6);
  expectClose((await fit(wide)).params, (await fit(flat)).params, 1e-4);
});

it('says so where only the covariance form can serve', async () => {
  await expect(fit(vague(1e16), { method: 'em' })).rejects.toThrow(/initialCovariance is too large/);
  await expect(interpolate(vague(1e7, y.with(1, null)), { params })).rejects.toThrow(/too few digits/);
});

it('refuses a stationary start whose variance would swamp the shocks', async () => {
  const roots = (a, b) => ({ params: { 'ar.1': a + b, 'ar.2': -a * b, 'arima.sd': 0.1 } });
  const wandering = model('y ~ arima(2,0,0)', { y });
  await expect(loglik(wandering, roots(1 - 1e-9, 0.999))).rejects.toThrow(/too near a unit root/);
  // The density of the first two values, and then of each given the two before it.
  const [a, b] = [0.9999, 0.99];
  const lagOne = (a + b) / (1 + a * b);
  const first = (0.01 * (1 + a * b)) / ((1 - a * b) * (1 - a * a) * (1 - b * b));
  const normal = (error, variance) => -(Math.log(2 * Math.PI * variance) + error ** 2 / variance) / 2;
  const later = y.slice(2).map((value, t) => normal(value - (a + b) * y[t + 1] + a * b * y[t], 0.01));
  const head = normal(y[0], first) + normal(y[1] - lagOne * y[0], first * (1 - lagOne ** 2));
  expectClose(
    (await loglik(wandering, roots(a, b))).loglik,
    later.reduce((sum, term) => sum + term, head),
    1e-7,
  );
});
