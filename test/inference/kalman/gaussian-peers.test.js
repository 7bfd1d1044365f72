// Gaussian models against the figures of KFAS, R and statsmodels.

import { expect, it } from 'vitest';
import { fit, loglik, model, smooth } from '../../../src/index.ts';
import { itWithShared, table } from '../../support/data.js';

const expectDigits = (found, wanted) => {
  for (const [name, value] of Object.entries(wanted))
    expect(Math.abs(found[name] / value - 1), name).toBeLessThan(5e-4);
};

it("gives the Nile's likelihood and smoothed level, as quadrature does", async () => {
  const nile = model('flow ~ level', await table('nile.csv'));
  const params = { 'level.sd': Math.sqrt(1469.1), 'noise.sd': Math.sqrt(15099) };
  expect((await loglik(nile, { params })).loglik).toBeCloseTo(-632.545625, 5);
  const { mean, sd } = (await smooth(nile, { params })).components.level;
  expect([mean[0], sd[0], mean[50], sd[50]]).toEqual(
    [1111.668319, 63.499275, 829.550451, 48.236468].map((x) => expect.closeTo(x, 5)),
  );
});

it("gives KFAS's likelihood of a structural model", async () => {
  const structural = model(
    'log(drivers_killed_or_injured) ~ level + slope + seasonal(12)',
    await table('uk-seatbelts.csv'),
  );
  const params = { 'level.sd': 1e-3 ** 0.5, 'slope.sd': 1e-3, 'seasonal.sd': 1e-5 ** 0.5, 'noise.sd': 0.0035 ** 0.5 };
  expect((await loglik(structural, { params })).loglik).toBeCloseTo(182.463265, 5);
  expect(await fit(structural)).toMatchObject({ boundary: ['slope.sd', 'seasonal.sd'], se: { 'slope.sd': null } });
});

it("gives KFAS's fit of the seat belt law", async () => {
  const formula = 'log(drivers_killed_or_injured) ~ level + seasonal(12, trig) + log(petrol_price) + law';
  const found = await fit(model(formula, await table('uk-seatbelts.csv')));
  expect(found.loglik).toBeCloseTo(188.644325, 5);
  expectDigits(found.params, { 'level.sd': 0.016361, 'seasonal.sd': 0.001078, 'noise.sd': 0.061532 });
  expectDigits(found.coefficients.law, { estimate: -0.237737, se: 0.046318 });
  expectDigits(found.coefficients['log(petrol_price)'], { estimate: -0.291398, se: 0.098319 });
});

it("gives R's fit of the airline model", async () => {
  const found = await fit(
    model('log(passengers_thousands) ~ arima(0,1,1, 0,1,1, 12)', await table('air-passengers.csv')),
  );
  expect(found.loglik).toBeCloseTo(244.696487, 5);
  expectDigits(found.params, { 'ma.1': -0.40182, 'sma.1': -0.55694, 'arima.sd': 0.036716 });
});

itWithShared("gives statsmodels' fit of Newbold and Bos's model", async () => {
  const rates = await table('newbold-bos-inflation-interest.csv');
  const found = await fit(model('inflation ~ coef(1) + tvp(interest_rate, ar)', rates, { rows: '1:50' }));
  expect(found.loglik).toBeCloseTo(-81.949503, 5);
  expectDigits(found.params, {
    'interest_rate.phi': 0.84143,
    'interest_rate.mean': 0.85836,
    intercept: -0.77139,
    'interest_rate.sd': 0.12687,
    'noise.sd': 1.13061,
  });
});

it("fits Newbold and Bos's model on later data to the maximum of a scalar Kalman filter", async () => {
  const { inflation, tbill_rate: rate } = await table('us-macro-quarterly.csv');
  const y = [...inflation].slice(39, 99);
  const x = [...rate].slice(39, 99);
  function exact({ intercept, 'x.phi': phi, 'x.mean': mean, 'x.sd': sd, 'noise.sd': noise }) {
    let a = mean;
    let P = sd ** 2 / (1 - phi ** 2);
    let total = 0;
    for (const [t, value] of y.entries()) {
      const v = value - intercept - x[t] * a;
      const F = x[t] ** 2 * P + noise ** 2;
      total -= (Math.log(2 * Math.PI * F) + v ** 2 / F) / 2;
      a = mean + phi * (a + (P * x[t] * v) / F - mean);
      P = (phi ** 2 * P * noise ** 2) / F + sd ** 2;
    }
    return total;
  }
  const { loglik: found, params, se } = await fit(model('y ~ coef(1) + tvp(x, ar)', { y, x }));
  expect(found).toBeCloseTo(exact(params), 8);
  expect(Object.keys(params)).toHaveLength(5);
  for (const [name, value] of Object.entries(params))
    for (const step of [-0.01, 0.01])
      expect(exact({ ...params, [name]: value + step * se[name] }), name).toBeLessThan(found);
});
