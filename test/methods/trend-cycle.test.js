// Trend and cycle, smoothness priors, recursive least squares and quasi-ML volatility, against dense computations.

import { Matrix, SingularValueDecomposition } from 'ml-matrix';
import { describe, expect, it } from 'vitest';
import { filter, fit, forecast, loglik, model, smooth } from '../../src/index.ts';
import { beveridgeNelson } from '../../src/methods/beveridge-nelson/index.ts';
import { seasonalAdjustment } from '../../src/methods/seasonal-adjustment/index.ts';
import { stability } from '../../src/methods/stability/index.ts';
import { autoregressive, expectNear, indices, normals, regress, rowWith } from '../support/applied.js';
import { table } from '../support/data.js';
import { itLong } from '../support/long.js';

const macro = await table('us-macro-quarterly.csv');
const gdp = (terms, options) => model(`100 * log(real_gdp) ~ ${terms}`, macro, options);
const clark = { 'trend.drift': 0.8119, 'trend.sd': 0.6893, 'cycle.1': 1.53, 'cycle.2': -0.6097, 'cycle.sd': 0.6199 };

describe('trend and cycle', () => {
  it("has statsmodels' exact diffuse likelihood for Clark's model, with either form of the cycle", async () => {
    const wanted = -255.727927262 + Math.log(2 * Math.PI) / 2;
    expectNear((await loglik(gdp('trendcycle()'), { params: clark })).loglik, wanted, 1e-8);
    const { 'cycle.1': first, 'cycle.2': second, ...rest } = clark;
    const damping = Math.sqrt(-second);
    const params = {
      ...rest,
      'cycle.damping': damping,
      'cycle.period': (2 * Math.PI) / Math.acos(first / 2 / damping),
    };
    expectNear((await loglik(gdp('trendcycle(complex)'), { params })).loglik, wanted, 1e-8);
  });

  it("makes MNZ's filtered cycle the Beveridge-Nelson cycle of the ARMA(2,2)", async () => {
    const mnz = gdp('trendcycle(correlated)');
    const { params } = await fit(mnz);
    const { cycle, test } = await beveridgeNelson(gdp('drift + arima(2,1,2)'));
    expectNear(cycle, (await filter(mnz, { params })).components.cycle.mean, 1e-3);
    expect(test).toBeNull();
  });

  it('makes the trend the long-run forecast less the drift', async () => {
    const params = { drift: 0.8, 'ar.1': 0.6, 'ma.1': -0.3, 'arima.sd': 1 };
    const { trend } = await beveridgeNelson(gdp('drift + arima(1,1,1)'), { params });
    const { mean } = await forecast(gdp('drift + arima(1,1,1)', { rows: '1:50' }), { params, steps: 100 });
    expectNear(trend[49], mean[99] - 100 * 0.8, 1e-9);
    await expect(beveridgeNelson(gdp('ar(1)'))).rejects.toThrow(/must be a random walk plus stationary terms/);
  });

  it('has the KPSS statistic where the rest is white noise', async () => {
    const y = normals(1, 80);
    const { b, squares } = regress(
      indices(80).map((t) => [1, t]),
      y,
    );
    const errors = y.map((value, t) => value - b[0] - b[1] * t);
    const partial = errors.map((_, t) => errors.slice(0, t + 1).reduce((sum, e) => sum + e) ** 2);
    const params = { 'level.sd': 0.1, 'noise.sd': 2, drift: 3 };
    const { test } = await beveridgeNelson(model('y ~ level + drift', { y }), { params });
    expectNear(test.statistic, partial.reduce((a, s) => a + s) / 80 / squares, 1e-10);
  });

  it("has the p of the statistic's limit where the rest is white noise", async () => {
    // The wave's size puts the statistic at the published 5% point.
    const y = normals(1, 300).map((value, t) => value - 0.2057 * Math.cos((2 * Math.PI * t) / 300));
    const params = { 'level.sd': 0.1, 'noise.sd': 1, drift: 0 };
    const { test } = await beveridgeNelson(model('y ~ level + drift', { y }), { params });
    expectNear(test.statistic, 0.149, 0.001);
    expectNear(test.p, 0.05, 3 * test.mcse);
  });

  it('does not reject a line in GDP, whose cycle is persistent', async () => {
    const { test } = await beveridgeNelson(gdp('trendcycle()'));
    expectNear(test.p, 0.23, 3 * test.mcse + 0.005);
  });

  itLong('rejects a true straight line as often as it says, under a persistent cycle with gaps', async () => {
    const params = { ...clark, 'cycle.1': 1.656, 'cycle.2': -0.68, 'cycle.sd': 1 };
    let rejected = 0;
    for (const seed of indices(300)) {
      const cycle = autoregressive(seed, 400, () => [1.656, -0.68]).slice(300);
      const y = cycle.map((value, t) => (t % 17 === 1 ? null : 5 + 0.3 * t + value));
      rejected += (await beveridgeNelson(model('y ~ trendcycle()', { y }), { params, seed })).test.p <= 0.1;
    }
    expectNear(rejected / 300, 0.1, 3 * Math.sqrt(0.09 / 300));
  });
});

const DIFFERENCES = [[1], [-1, 1], [1, -2, 1], [-1, 3, -3, 1]];

/** A row for each place in n columns, from `offset` on, where the weights fit. */
const band = (width, offset, n, weights, scale) =>
  indices(n + 1 - weights.length).map((t) => rowWith(width, offset + t, weights).map((w) => scale * w));

describe('smoothness priors', () => {
  it.each([1, 2, 3])("solves Whittaker's problem of order %i, with a gap", async (order) => {
    const y = macro.unemployment_rate.slice(0, 40).with(7, null);
    const seen = indices(40).filter((t) => t !== 7);
    const penalties = band(40, 0, 40, DIFFERENCES[order], 5);
    const rows = [...seen.map((t) => rowWith(40, t, [1])), ...penalties];
    const { b } = regress(rows, [...seen.map((t) => y[t]), ...penalties.map(() => 0)]);
    expectNear((await smooth(model(`y ~ whittaker(25, ${order})`, { y }))).components.trend.mean, b, 1e-9);
  });

  const n = 28;
  const y = normals(2, n).map((e, t) => e + t / 3 + [3, -1, 0, -2][t % 4] * (1 + t / 20));

  /** The minimiser of the criterion at the weight d, and the ABIC from the determinants of its matrices. */
  function denseAdjustment(d, seasonalOrder) {
    const yearly = DIFFERENCES[seasonalOrder].flatMap((w, i) => (i > 0 ? [0, 0, 0, w] : [w]));
    const penalties = [
      ...band(2 * n, 0, n, DIFFERENCES[2], d * 2),
      ...band(2 * n, n, n, yearly, d),
      ...band(2 * n, n, n, [1, 1, 1, 1], d / 2),
    ];
    const rows = [...indices(n).map((t) => rowWith(2 * n, t, [1]).with(n + t, 1)), ...penalties];
    const { b, squares } = regress(rows, [...y, ...penalties.map(() => 0)]);
    const logDeterminant = (A, rank) =>
      new SingularValueDecomposition(new Matrix(A)).diagonal
        .slice(0, rank)
        .reduce((sum, s) => sum + 2 * Math.log(s), 0);
    const free = 2 + 3;
    const determinants = logDeterminant(rows, 2 * n) - logDeterminant(penalties, 2 * n - free);
    return { b, abic: (n - free) * Math.log(squares / (n - free)) + determinants };
  }

  it.each([1, 2])(
    'solves the criterion of seasonal order %i, and has its ABIC up to a constant',
    async (seasonalOrder) => {
      const at = (fix) => seasonalAdjustment({ y }, { series: 'y', period: 4, seasonalOrder, trendWeight: 2, fix });
      const [low, high] = [await at({ weight: 0.7 }), await at({ weight: 5 })];
      const [denseLow, denseHigh] = [0.7, 5].map((d) => denseAdjustment(d, seasonalOrder));
      expectNear([low.components.trend.mean, low.components.seasonal.mean], denseLow.b, 1e-8);
      expectNear(
        low.adjusted,
        indices(n).map((t) => y[t] - denseLow.b[n + t]),
        1e-8,
      );
      expectNear(high.abic - low.abic, denseHigh.abic - denseLow.abic, 1e-6);
      expect((await at()).abic).toBeLessThan(Math.min(low.abic, high.abic));
    },
  );

  it('takes out a level shift, bridges a gap and carries the seasonal on', async () => {
    const shifted = { y: y.map((value, t) => value + 100 * (t >= 14)).with(5, null) };
    const options = { series: 'y', period: 4, effects: 'step(15)', steps: 4, fix: { weight: 3 } };
    const [found, level] = [
      await seasonalAdjustment(shifted, options),
      await seasonalAdjustment({ y: y.with(5, null) }, options),
    ];
    expectNear(found.components.effects.mean[20] - level.components.effects.mean[20], 100, 1e-6);
    const { components, mean, sd } = found.forecast;
    expectNear(components.seasonal.mean, found.components.seasonal.mean.slice(-4), 1e-9);
    const variances = components.signal.sd.map((value) => value ** 2 + found.params['noise.sd'] ** 2);
    expectNear([mean, sd], [components.signal.mean, variances.map(Math.sqrt)], 1e-9);
    expect(found.adjusted[5]).toBeNull();
    await expect(seasonalAdjustment({ y }, { series: 'y', period: 24 })).rejects.toThrow(/needs 50 observations/);
  });

  it('refuses to fit a series with no irregular, but splits it at given parameters', async () => {
    const exact = { y: indices(n).map((t) => 10 + t + [1, -1, 3, -3][t % 4]) };
    const options = { series: 'y', period: 4 };
    await expect(seasonalAdjustment(exact, options)).rejects.toThrow(/explains "y" exactly/);
    const { adjusted } = await seasonalAdjustment(exact, { ...options, fix: { weight: 1, 'noise.sd': 1 } });
    expectNear(
      adjusted,
      indices(n).map((t) => 10 + t),
      1e-9,
    );
  });

  it('forecasts with a regressor only where the table has its values', async () => {
    const data = { y, x: indices(n).map((t) => Math.sin(t * t)) };
    const options = { series: 'y', period: 4, effects: 'x', steps: 2, fix: { weight: 3 } };
    await expect(seasonalAdjustment(data, options)).rejects.toThrow(`"x" has no value for ${n + 1}, step 1`);
    const { forecast } = await seasonalAdjustment(data, { ...options, rows: `1:${n - 2}` });
    expect(forecast.mean.every(Number.isFinite)).toBe(true);
  });
});

describe('regression stability', () => {
  it('is least squares at each time, with residuals that add up to its sum of squares', async () => {
    const { coefficients, residuals } = await stability(model('inflation ~ 1 + tbill_rate', macro));
    const { intercept, tbill_rate } = coefficients;
    const upTo = (n) =>
      regress(
        macro.tbill_rate.slice(0, n).map((x) => [1, x]),
        macro.inflation.slice(0, n),
      );
    for (const n of [2, 3, 50, 203]) expectNear([intercept.mean[n - 1], tbill_rate.mean[n - 1]], upTo(n).b, 1e-9);
    expect([intercept.mean[0], residuals[0], residuals[1]]).toEqual([null, null, null]);
    expectNear(residuals[49] ** 2, upTo(50).squares - upTo(49).squares, 1e-9);
    // The standard errors are those of statsmodels.
    expectNear([intercept.sd[202], tbill_rate.sd[202]], [0.38535454, 0.06419595], 1e-8);
  });

  it('has the 0.948 lines, which the Nile crosses and noise does not', async () => {
    const { cusum } = await stability(model('flow ~ 1', await table('nile.csv')));
    expectNear(cusum.bound.at(-1) / 3 / Math.sqrt(99), 0.948, 5e-4);
    expect([cusum.crossing, cusum.p < 1e-6]).toEqual([1911, true]);
    expect((await stability(model('y ~ 1', { y: normals(3, 100) }))).cusum.crossing).toBeNull();
  });

  it.each([
    ['y ~ level', [1, 3, 2, 5], /constant coefficients/],
    ['y ~ 1 + x', [3, 5, 7, 9], /fits exactly/],
    ['y ~ 1 + x', [3, 5, 8, null], /need at least 4 observations/],
  ])('refuses %s on %j', (formula, y, message) =>
    expect(stability(model(formula, { y, x: [1, 2, 3, 4] }))).rejects.toThrow(message),
  );
});

it('recovers stochastic volatility from log squared returns, within four sandwich standard errors', async () => {
  const h = autoregressive(4, 4000, () => [0.95]);
  const r = normals(5, 4000).map((e, t) => 0.01 * Math.exp((0.3 * h[t]) / 2) * e);
  const { params, se } = await fit(model('log(r^2) ~ logsv()', { r }), { se: 'sandwich' });
  for (const [name, value] of Object.entries({ 'sv.phi': 0.95, 'sv.sd': 0.3, 'sv.scale': 0.01 })) {
    expect(se[name]).toBeLessThan(value / 5);
    expectNear(params[name], value, 4 * se[name]);
  }
});
