// Intercepts by AIC, fitted penalties and prior means, against printed figures and dense least squares.

import { CholeskyDecomposition, inverse, Matrix } from 'ml-matrix';
import { describe, expect, it } from 'vitest';
import { autoregression, varyingAutoregression } from '../../src/methods/autoregression/index.ts';
import { seasonalAdjustment } from '../../src/methods/seasonal-adjustment/index.ts';
import { autoregressive, expectNear, indices, normals, regress, rowWith } from '../support/applied.js';
import { table } from '../support/data.js';
import { normalLogDensity } from '../support/normal.js';

const gramOf = (rows) => new Matrix(rows).transpose().mmul(new Matrix(rows));

const logDeterminant = (A) =>
  new CholeskyDecomposition(A).lowerTriangularMatrix.diag().reduce((sum, pivot) => sum + 2 * Math.log(pivot), 0);

describe('an intercept chosen by AIC', () => {
  it('gives Figure 10.6 of the SAS/IML guide', async () => {
    const germany = await table('west-german-invest-income-consumption.csv');
    const options = { series: 'invest, income, consum', maxOrder: 5, select: 'backward', mean: 'select' };
    const { aic, orders, covariance, instantaneous } = await autoregression(germany, options);
    expect([orders[1], instantaneous.intercept[1]]).toEqual([[0, 1, 0], 0]);
    const printed = [256.64375, 29.803549, 76.846777, 228.973407, 119.603867, 134.217637];
    expectNear([aic, covariance.map((row, i) => row.slice(i))], [1347.619775, printed], 1e-6);
  });

  it.each([0, 5])('is the better of the fits with and without one, at a mean of %d', async (mean) => {
    const y = autoregressive(1, 300, () => [0.5, 0.2]).map((value) => value + mean);
    const fitted = (treatment) => autoregression({ y }, { series: 'y', maxOrder: 4, mean: treatment });
    const found = await fitted('select');
    const wanted = await fitted(mean === 0 ? 'none' : 'intercept');
    expectNear([found.aic, found.intercept, found.ar], [wanted.aic, wanted.intercept, wanted.ar], 1e-9);
    expectNear(Math.min(...found.criteria.map(({ aic }) => aic)), found.aic, 1e-9);
  });
});

describe("a time-varying autoregression's penalties", () => {
  const n = 40;
  const y = autoregressive(6, n + 3, (t) => [0.9 - t / 60, -0.3]);
  const options = { series: 'y', order: 3, mean: 'none', roughness: 'fit', shrinkage: 'fit' };

  /** The likelihood under the penalised prior, from the covariance of all the cases. */
  function denseLoglik(params) {
    const noise = params['noise.sd'];
    const steps = indices(n - 1).map((t) => rowWith(n, t, [-1 / params['ar.sd'], 1 / params['ar.sd']]));
    const priors = [1, 2, 3].map((lag) => {
      const weight = Math.hypot(params.roughness * lag, params.shrinkage) / noise;
      return inverse(gramOf([...steps, ...indices(n).map((t) => rowWith(n, t, [weight]))]));
    });
    return normalLogDensity(y.slice(3), (s, t) =>
      priors.reduce((sum, V, i) => sum + y[s + 2 - i] * V.get(s, t) * y[t + 2 - i], noise ** 2 * (s === t)),
    );
  }

  it('are at the maximum of the dense likelihood', async () => {
    const { params, loglik, converged } = await varyingAutoregression({ y }, { ...options, fix: { 'ar.sd': 0.05 } });
    expect(converged).toBe(true);
    expectNear(loglik, denseLoglik(params), 1e-7);
    for (const name of ['roughness', 'shrinkage', 'noise.sd']) {
      for (const step of [-0.02, 0.02]) {
        expect(denseLoglik({ ...params, [name]: params[name] + step })).toBeLessThan(loglik);
      }
    }
  });

  it('follow the units of the series', async () => {
    const found = await varyingAutoregression({ y }, options);
    const large = await varyingAutoregression({ y: y.map((value) => 1e8 * value) }, options);
    expectNear(large.loglik + n * Math.log(1e8), found.loglik, 1e-5);
  });

  it.each([
    [{ order: 1 }, /Fit only one/],
    [{ roughness: 'auto' }, /0 or more, or "fit"/],
  ])('refuse %j', (more, message) =>
    expect(varyingAutoregression({ y }, { ...options, ...more })).rejects.toThrow(message),
  );
});

describe('seasonal adjustment about a prior mean', () => {
  const n = 24;
  const trend = indices(n).map((t) => 10 + Math.sqrt(t));
  const seasonal = indices(n).map((t) => [1, -1, 2, -2][t % 4] * (1 + t / 30));
  const y = normals(2, n).map((e, t) => trend[t] + seasonal[t] + 0.1 * t + e / 2);
  const data = { y, trend, seasonal };

  it.each([
    [1, [-1, 0, 0, 0, 1]],
    [2, [1, 0, 0, 0, -2, 0, 0, 0, 1]],
  ])('of seasonal order %i is the constrained least squares, with its ABIC', async (seasonalOrder, annual) => {
    const means = { trendMean: 'trend', seasonalMean: 'seasonal' };
    const found = await seasonalAdjustment(data, { series: 'y', period: 4, seasonalOrder, ...means });
    const band = (offset, weights, factor) =>
      indices(n).map((t) =>
        rowWith(2 * n, offset, rowWith(n, t + 1 - weights.length, weights)).map(
          (x) => x * factor * found.params.weight,
        ),
      );
    const D = [...band(0, [1, -2, 1], 1), ...band(n, annual, 1), ...band(n, [1, 1, 1, 1], 1 / 2)];
    const M = indices(n).map((t) => rowWith(2 * n, t, [1]).with(n + t, 1));
    const target = new Matrix(D).mmul(Matrix.columnVector([...trend, ...seasonal])).to1DArray();
    const { b, squares } = regress([...M, ...D], [...y, ...target]);
    expectNear([found.components.trend.mean, found.components.seasonal.mean], b, 1e-7);
    const abic = n * Math.log(squares / n) + logDeterminant(gramOf([...M, ...D])) - logDeterminant(gramOf(D));
    expectNear(found.abic, abic, 1e-5);
  });

  it('forecasts about a constant, and about a column only where that has values', async () => {
    const options = { series: 'y', period: 4, steps: 2, fix: { weight: 3 } };
    const found = await seasonalAdjustment(data, { ...options, trendMean: 10 });
    const centred = await seasonalAdjustment(data, { ...options, series: 'y - 10', trendMean: 0 });
    expectNear(
      found.forecast.mean,
      centred.forecast.mean.map((value) => value + 10),
      1e-6,
    );
    await expect(seasonalAdjustment(data, { ...options, trendMean: 'trend' })).rejects.toThrow(/trend.*further rows/s);
  });
});
