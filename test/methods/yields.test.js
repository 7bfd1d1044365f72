// Affine yield curves, against the paper's system, the pricing equations solved step by step, and simulated yields.

import { expect, it } from 'vitest';
import { fit, forecast } from '../../src/index.ts';
import { matrices } from '../../src/methods/kalman/index.ts';
import { vasicekModel, yields } from '../../src/methods/yields/index.ts';
import { expectNear, indices, normals } from '../support/applied.js';
import { itWithShared, table } from '../support/data.js';

const series = ['y3m', 'y1y', 'y5y'];
const maturities = [0.25, 1, 5];
const few = { y3m: [0.05, 0.052, null], y1y: [0.055, 0.056, 0.05], y5y: [0.06, 0.063, 0.061] };
const errors = (sd) => Object.fromEntries(series.map((name) => [`noise.sd[${name}]`, sd]));

/** The solution at `end` of x' = slope(x), from zero, by the midpoint rule. */
function integrate(slope, size, end) {
  const h = end / 4000;
  let x = Array(size).fill(0);
  const moved = (by, step) => x.map((value, i) => value + step * by[i]);
  for (let i = 0; i < 4000; i++) x = moved(slope(moved(slope(x), h / 2)), h);
  return x;
}

/** The intercept and loading of each yield under one square-root factor. */
const cirCurve = ({ kappa, theta, sigma, lambda }) =>
  maturities.map((tau) =>
    integrate(([, B]) => [kappa * theta * B, 1 - (kappa + lambda) * B - (sigma * B) ** 2 / 2], 2, tau).map(
      (x) => x / tau,
    ),
  );

it("has the system at SsfPack's optimum", async () => {
  const params = { kappa: 0.1188, theta: 0.05729, sigma: 0.02139, lambda: 0.348, ...errors(0.001) };
  const found = await matrices(vasicekModel(few, { series, period: 12 }), { params });
  expectNear([found.transition, found.loadings], [0.990149, 0.985296, 0.942884, 0.754016], 1e-6);
  expectNear(found.observationIntercept, [0.001759, 0.006781, 0.028255], 1e-6);
  expectNear(
    [found.stateIntercept, found.stateCovariance, found.initialCovariance],
    [5.6437e-4, 3.7753e-5, 1.92564e-3],
    1e-8,
  );
});

it('prices two correlated factors as their differential equations do', async () => {
  const params = { 'kappa[1]': 0.1, 'theta[1]': 0.05, 'sigma[1]': 0.02, 'lambda[1]': 0.3, 'cor[1,2]': -0.6 };
  Object.assign(params, { 'kappa[2]': 0.9, 'sigma[2]': 0.03, 'lambda[2]': -0.2 }, errors(0.001));
  const found = await matrices(vasicekModel(few, { series, period: 12, factors: 2, correlated: true }), { params });
  const slope = ([, a, b]) => [
    (0.1 * 0.05 + 0.02 * 0.3) * a -
      0.03 * 0.2 * b -
      ((0.02 * a) ** 2 + (0.03 * b) ** 2 - 1.2 * 0.02 * 0.03 * a * b) / 2,
    1 - 0.1 * a,
    1 - 0.9 * b,
  ];
  const wanted = maturities.map((tau) => integrate(slope, 3, tau).map((x) => x / tau));
  const rows = found.loadings.map((row, i) => [found.observationIntercept[i], row]);
  expectNear(rows, wanted, 1e-7);
  expectNear(found.initialCovariance[0][1], (-0.6 * 0.02 * 0.03) / (0.1 + 0.9), 1e-12);
});

it('filters a square-root factor with the variance that its last estimate implies', async () => {
  const own = { kappa: 0.4, theta: 0.06, sigma: 0.1, lambda: -0.1 };
  const params = { ...own, ...errors(0.002) };
  const found = await yields(few, { series, period: 4, process: 'cir', fix: params, steps: 1 });
  const [curve, decay] = [cirCurve(own), Math.exp(-0.1)];
  let [x, P, loglik] = [0.06, (0.06 * 0.01) / 0.8, 0];
  for (const t of indices(3)) {
    for (const [i, [c, z]] of curve.entries()) {
      if (few[series[i]][t] === null) continue;
      const [v, F] = [few[series[i]][t] - c - z * x, z * z * P + 0.002 ** 2];
      [x, P, loglik] = [
        x + (P * z * v) / F,
        P - (P * z) ** 2 / F,
        loglik - (Math.log(2 * Math.PI * F) + (v * v) / F) / 2,
      ];
    }
    expectNear(found.components.rate.mean[t], x, 1e-8);
    P = decay ** 2 * P + (0.01 / 0.4) * (x * (decay - decay ** 2) + (0.06 * (1 - decay) ** 2) / 2);
    x = 0.06 + decay * (x - 0.06);
  }
  const [[c, z], mean, sd] = [curve[2], found.forecast.mean.y5y, found.forecast.sd.y5y];
  expectNear(found.loglik, loglik, 1e-5);
  expectNear([mean, sd], [c + z * x, Math.sqrt(z * z * P + 0.002 ** 2)], 1e-8);
});

it('recovers a square-root factor within four standard errors', async () => {
  const own = { kappa: 0.5, theta: 0.06, sigma: 0.08, lambda: -0.15 };
  const [shocks, noise, h] = [normals(1, 300 * 20), normals(2, 900), 1 / 240];
  let x = own.theta;
  const rates = indices(300).map((t) => {
    for (const z of shocks.slice(20 * t, 20 * t + 20))
      x += own.kappa * (own.theta - x) * h + own.sigma * Math.sqrt(x * h) * z;
    return x;
  });
  const columns = cirCurve(own).map(([c, z], i) => [
    series[i],
    rates.map((r, t) => c + z * r + 0.001 * noise[3 * t + i]),
  ]);
  const found = await yields(Object.fromEntries(columns), { series, period: 12, process: 'cir' });
  expect(found.converged).toBe(true);
  for (const [name, value] of Object.entries({ ...own, ...errors(0.001) })) {
    expect(found.se[name], name).toBeLessThan(Math.abs(value));
    expectNear(found.params[name], value, 4 * found.se[name]);
  }
});

itWithShared("fits Treasury yields to statsmodels' maximum, and forecasts them by either route", async () => {
  const data = await table('us-treasury-yields-monthly.csv');
  const options = { series: '[yield_3m, yield_6m, yield_1y, yield_5y]', percent: true };
  const { loglik, params } = await fit(vasicekModel(data, options));
  expectNear(loglik, -474.44724, 1e-4);
  const { mean, sd } = await forecast(vasicekModel(data, options), { params, steps: 3 });
  const direct = (await yields(data, { ...options, fix: params, steps: 3 })).forecast;
  expectNear([direct.mean.yield_5y, direct.sd.yield_5y], [mean.yield_5y, sd.yield_5y], 1e-9);
});

it('forecasts the same yields by either route', async () => {
  const options = { series, maturities, period: 12 };
  const params = { kappa: 0.2, theta: 0.05, sigma: 0.01, lambda: 0.1, ...errors(0.002) };
  const { mean, sd } = await forecast(vasicekModel(few, options), { params, steps: 3 });
  const direct = (await yields(few, { ...options, fix: params, steps: 3 })).forecast;
  expectNear([direct.mean.y5y, direct.sd.y5y], [mean.y5y, sd.y5y], 1e-9);
});

it.each([
  [few, { series }, /Give "period"/],
  [few, { series, period: 12, maturities: [1] }, /Give "maturities"/],
  [few, { series: 'y1y', period: 12, factors: 2 }, /number of factors must be a whole number from 1 to 1/],
  [{ y1y: [5, 6] }, { series: 'y1y', period: 12 }, /looks like per cent/],
])('refuses a curve that it cannot read: %#', (data, options, message) => {
  expect(() => vasicekModel(data, options)).toThrow(message);
});

it("reads the period off month ends, and the maturities off the Treasury's headings", async () => {
  const fix = { kappa: 0.2, theta: 0.05, sigma: 0.01, lambda: 0.1 };
  const date = ['2024-01-31', '2024-02-29', '2024-03-31'];
  const own = { ...fix, 'noise.sd[3 Mo]': 0.01, 'noise.sd[1 Yr]': 0.01, 'noise.sd[5 Yr]': 0.01 };
  const read = await yields(
    { date, '3 Mo': few.y3m, '1 Yr': few.y1y, '5 Yr': few.y5y },
    { series: '3 Mo, 1 Yr, 5 Yr', fix: own },
  );
  const given = await yields(few, { series, maturities, period: 12, fix: { ...fix, ...errors(0.01) } });
  expect(read.loglik).toBe(given.loglik);
  await expect(yields(few, { series, period: 12, correlated: true })).rejects.toThrow(/needs two vasicek factors/);
});
