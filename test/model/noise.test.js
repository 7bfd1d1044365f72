// noise( ) for one series.

import { expect, it } from 'vitest';
import { range, sum } from '../../src/math/vector.ts';
import { model } from '../../src/model/model.ts';
import { loglik } from '../../src/verbs/loglik.ts';

const data = { y: [0, 3, 1, 9, 2, 0, 5, 14, 1, 2] };

it('counts with noise have the Poisson-lognormal likelihood, by quadrature', async () => {
  const density = (y) => {
    const factorial = range(y).reduce((product, k) => product * (k + 1), 1);
    const terms = range(1601).map((k) => {
      const z = k / 100 - 8;
      return Math.exp(y * (1 + 0.8 * z) - Math.exp(1 + 0.8 * z) - (z * z) / 2);
    });
    return sum(terms) / 100 / Math.sqrt(2 * Math.PI) / factorial;
  };
  const built = model('y ~ coef(1) + noise()', data, { family: 'poisson' });
  const found = await loglik(built, { params: { intercept: 1, 'noise.sd': 0.8 }, seed: 1, device: 'cpu' });
  expect(Math.abs(found.loglik - sum(data.y.map((y) => Math.log(density(y)))))).toBeLessThan(4 * found.mcse);
  expect(found.mcse).toBeLessThan(0.01);
});

it('a Gaussian series has its noise once, and an ARIMA model gains one', async () => {
  const likelihood = async (terms, name) =>
    (await loglik(model(`y ~ ${terms}`, data), { params: { [name]: 2, 'noise.sd': 3 } })).loglik;
  const wanted = await likelihood('level', 'level.sd');
  expect(await likelihood('level + noise()', 'level.sd')).toBe(wanted);
  expect(await likelihood('arima(0,1,0) + noise()', 'arima.sd')).toBeCloseTo(wanted, 10);
});
