// The further terms, each against an equivalent model or a dense computation.

import { Matrix, solve } from 'ml-matrix';
import { expect, it } from 'vitest';
import { fit, loglik, model, smooth } from '../../src/index.ts';
import { expectClose } from '../support/close.js';
import { table } from '../support/data.js';
import { normalLogDensity } from '../support/normal.js';

const [nile, air] = await Promise.all(['nile.csv', 'air-passengers.csv'].map(table));
const loglikOf = async (formula, data, params) => (await loglik(model(formula, data), { params })).loglik;
const changes = (x) => x.slice(1).map((value, t) => value - x[t]);

it.each([
  [1, [2, -1]],
  [2, [6, -4, 1]],
  [3, [20, -15, 6, -1]],
])('gives trend(%i) the likelihood of the differenced series', async (order, weights) => {
  const differenced = Array.from({ length: order }).reduce(changes, nile.flow);
  const wanted = normalLogDensity(differenced, (s, t) => 9 * (s === t) + 1e4 * (weights[t - s] ?? 0));
  expectClose(await loglikOf(`flow ~ trend(${order})`, nile, { 'trend.sd': 3, 'noise.sd': 100 }), wanted);
});

it("smooths uneven times to Reinsch's cubic smoothing spline", async () => {
  const [x, y] = [
    [0, 0.3, 1.4, 1.5, 2.9, 4, 4.2],
    [1, 2.5, 2, 2.8, 0.4, 1.1, 3],
  ];
  const h = changes(x);
  const [Q, R] = [Matrix.zeros(7, 5), Matrix.zeros(5, 5)];
  for (let j = 0; j < 5; j++) {
    Q.set(j, j, 1 / h[j])
      .set(j + 1, j, -1 / h[j] - 1 / h[j + 1])
      .set(j + 2, j, 1 / h[j + 1]);
    R.set(j, j, (h[j] + h[j + 1]) / 3);
    if (j > 0) R.set(j, j - 1, h[j] / 6).set(j - 1, j, h[j] / 6);
  }
  const roughness = Q.mmul(solve(R, Q.transpose()));
  const wanted = solve(Matrix.eye(7).add(roughness.mul(0.25)), Matrix.columnVector(y)).to1DArray();
  const params = { 'spline.sd': 2, 'noise.sd': 1 };
  expectClose((await smooth(model('y ~ spline(x)', { x, y }), { params })).components.spline.mean, wanted);
  const date = x.map((tenths) => new Date(Date.UTC(2020, 0, 1 + Math.round(10 * tenths))).toISOString().slice(0, 10));
  const dated = await smooth(model('y ~ spline', { date, y }), { params: { ...params, 'spline.sd': 2 / 10 ** 1.5 } });
  expectClose(
    date.map((day) => dated.components.spline.mean[dated.time.indexOf(day)]),
    wanted,
  );
});

it('shares one coefficient among the later lags of a tied autoregression', async () => {
  const common = { 'ar.1': 0.4, 'ar.2': 0.15, 'ar.sd': 90, 'noise.sd': 60 };
  const wanted = await loglikOf('flow ~ 1 + ar(4)', nile, { ...common, 'ar.3': 0.15, 'ar.4': 0.15 });
  expectClose(await loglikOf('flow ~ 1 + ar(4, tied)', nile, common), wanted);
});

it('starts a damped slope stationary', async () => {
  const params = { 'level.sd': 20, 'slope.damping': 0.8, 'slope.sd': 6, 'noise.sd': 100 };
  const covariance = (s, t) => 100 * 0.8 ** (t - s) + ([400 + 2e4, -1e4][t - s] ?? 0);
  expectClose(
    await loglikOf('flow ~ level + slope(damped)', nile, params),
    normalLogDensity(changes(nile.flow), covariance),
  );
});

it('raises the variance of the shocks that lead into the dates given', async () => {
  const params = { 'level.sd': 30, 'noise.sd': 100 };
  const shock = (s) => ([1898, 1899].includes(nile.year[s + 1]) ? 12 : 1) * 900;
  const wanted = normalLogDensity(changes(nile.flow), (s, t) => [shock(s) + 2e4, -1e4][t - s] ?? 0);
  expectClose(await loglikOf('flow ~ level(raise=[1898, 1899], by=12)', nile, params), wanted);
  const further = { ...params, 'level.raised.sd': Math.sqrt(11 * 900) };
  expectClose(await loglikOf('flow ~ level(raise=[1898, 1899])', nile, further), wanted);
});

it('recovers the effects of weekdays and leap days from monthly totals', async () => {
  const effects = { mon: 3, tue: -1, wed: 2, thu: 0.5, fri: 4, sat: -6 };
  const daily = [-2.5, ...Object.values(effects)];
  const y = air.month.map((month, t) => {
    const days = Array.from({ length: 31 }, (_, k) => new Date(Date.UTC(1949, t, k + 1)));
    const own = days.filter((day) => day.toISOString().startsWith(month));
    return own.reduce((total, day) => total + 10 + daily[day.getUTCDay()], 0);
  });
  const totals = model('y ~ 1 + seasonal(12) + tradingdays + leapyear', { month: air.month, y });
  const fix = { 'seasonal.sd': 0, 'noise.sd': 1 };
  const { coefficients } = await fit(totals, { fix });
  for (const [day, effect] of Object.entries(effects)) expectClose(coefficients[`tradingdays.${day}`].estimate, effect);
  expectClose(coefficients.leapyear.estimate, 10);
  const { adjusted } = (await smooth(totals, { params: fix })).components;
  expectClose(
    adjusted.mean,
    y.map(() => 3652.5 / 12),
  );
});

it('reports the series less its seasonal', async () => {
  const { components } = await smooth(model('passengers_thousands ~ level + seasonal(12, trig)', air));
  const { mean, sd } = components.seasonal;
  expectClose(components.adjusted, { mean: air.passengers_thousands.map((y, t) => y - mean[t]), sd });
});

// R 4.2.2: arima(Nile, c(1, 0, 1), xreg = 1871:1970).
it("gives R's ARMA with a mean and a regressor", async () => {
  const found = await fit(model('flow ~ arima(1,0,1) + coef(1) + coef(year)', nile));
  expect(found.loglik).toBeCloseTo(-633.806109, 5);
});

it('takes a sum or a difference in brackets as one regressor, wherever it stands', async () => {
  const data = { ...nile, a: nile.year.map(Math.sin), b: nile.year.map(Math.cos) };
  const columns = { ...data, sum: data.a.map((a, t) => a + data.b[t]), gap: data.a.map((a, t) => a - 2 * data.b[t]) };
  const { coefficients } = await fit(model('flow ~ sum + level + gap', columns));
  for (const terms of ['(a + b) + level + (a - 2 * b)', '(a - 2 * b) + level + (a + b)']) {
    const found = await fit(model(`flow ~ ${terms}`, data));
    expectClose(found.coefficients, { 'a + b': coefficients.sum, 'a - 2 * b': coefficients.gap }, 1e-4);
  }
});

it.each([
  ['flow ~ tradingdays', /needs months or quarters/],
  ['flow ~ spline(-year)', /row 2 \(1872\) follows -1871\. Sort the rows/],
  ['flow ~ level(raise=1871)', /no shock leads into the first time/],
  ['flow ~ level(by=3)', /has by= and no dates/],
  ['flow ~ trend(0)', /order in trend\(0\) must be a whole number/],
  ['flow ~ slope', /which the model lacks/],
  ['flow ~ ar(1) + ar(2)', /name=/],
  ['flow ~ seasonal(1e9)', /needs more than 2000 states/],
  ['flow ~ year - 1', /No intercept is implied/],
  ['flow ~ -1 + year', /term -1\. No intercept/],
  ['flow ~ 0 + year', /term 0\. No intercept/],
  ['flow ~ level + year - flow', /difference of columns in brackets/],
  ['flow ~ level + petrol', /Choose from "year", "flow"/],
  ['flow ~ levl', /Did you mean "level"/],
])('refuses %s', (formula, message) => {
  expect(() => model(formula, nile)).toThrow(message);
});
