// Filtered moments and forecasts of models that are not Gaussian, against a grid filter.

import { expect, it } from 'vitest';
import { filter, forecast, model } from '../../../src/index.ts';
import { normalCdf } from '../../../src/math/special.ts';
import { mean, variance } from '../../../src/math/vector.ts';
import { adapter } from '../../support/devices.js';
import { autoregressionFilter, poisson, volatilityFilter } from '../../support/grid.js';
import { DAX, simulatedReturns } from '../../support/returns.js';

/** These come from the smoother on the data so far, which has an effective sample of over a tenth of the draws. */
function expectMoments(band, filtered, draws, from = 0) {
  for (let t = from; t < filtered.length; t++) {
    expect(Math.abs(band.mean[t] - filtered[t].mean) / filtered[t].sd, `mean ${t}`).toBeLessThan(
      4 / Math.sqrt(draws / 10),
    );
    expect(Math.abs(band.sd[t] / filtered[t].sd - 1), `sd ${t}`).toBeLessThan(4 / Math.sqrt(draws / 10));
  }
}

it.each(['cpu', adapter])("gives today's volatility on %s, through a crash", async (device) => {
  const y = simulatedReturns(30, DAX, 7).with(28, -9);
  const { filtered } = volatilityFilter(y, DAX);
  const runs = [];
  for (let seed = 1; seed <= 8; seed++) {
    runs.push((await filter(model('y ~ sv(leverage)', { y }), { params: DAX, device, seed })).components.sv);
  }
  for (const key of ['mean', 'sd']) {
    const errors = filtered.map((exact, t) => runs.map((band) => (band[key][t] - exact[key]) / exact.sd));
    // The spread of one run, pooled over the times. The manual promises a tenth of a standard deviation.
    const spread = Math.sqrt(mean(errors.map(variance)));
    expect(spread).toBeLessThan(0.1);
    for (const [t, own] of errors.entries())
      expect(Math.abs(mean(own)), `${key} ${t}`).toBeLessThan((4 * spread) / Math.sqrt(8));
  }
});

it('has no value until the counts bound a diffuse level', async () => {
  const y = [0, 0, 4, 2, 5, 3, 7, 4];
  const { components } = await filter(model('y ~ level', { y }, { family: 'poisson' }), {
    params: { 'level.sd': 0.2 },
    draws: 8192,
  });
  expect(components.level.mean.slice(0, 2)).toEqual([null, null]);
  expectMoments(components.level, autoregressionFilter(y, 1, 0.2, poisson, { from: -8, to: 4 }).filtered, 8192, 2);
});

it("forecasts the next return's variance, value at risk and expected shortfall", async () => {
  const params = { 'sv.phi': 0.9, 'sv.sd': 0.4, 'sv.scale': 1.2 };
  // With no observation near the end, the volatility is that of the stationary distribution.
  const y = [...simulatedReturns(30, params, 8), ...new Array(150).fill(null)];
  const draws = 40_000;
  const found = await forecast(model('y ~ sv()', { y }), { params, steps: 1, draws, device: adapter });
  const spread = 0.4 / Math.sqrt(1 - 0.81);
  const average = (f) => {
    let total = 0;
    for (let z = -8; z < 8; z += 0.01)
      total += (0.01 * Math.exp(-(z * z) / 2) * f(1.2 * Math.exp((spread * z) / 2))) / Math.sqrt(2 * Math.PI);
    return total;
  };
  const [risk] = found.valueAtRisk;
  expect(Math.abs(average((sd) => normalCdf(-risk / sd)) - 0.05)).toBeLessThan(4 * Math.sqrt((0.05 * 0.95) / draws));
  const shortfall =
    average((sd) => (sd * Math.exp(-((risk / sd) ** 2) / 2)) / Math.sqrt(2 * Math.PI)) /
    average((sd) => normalCdf(-risk / sd));
  // Losses beyond the value at risk have a standard deviation of about 1.2.
  expect(Math.abs(found.expectedShortfall[0] - shortfall)).toBeLessThan((4 * 1.2) / Math.sqrt(0.05 * draws));
  const square = average((sd) => sd ** 2);
  expect(Math.abs(found.sd[0] ** 2 - square)).toBeLessThan(
    4 * Math.sqrt((average((sd) => sd ** 4) - square ** 2) / (draws / 2)),
  );
});

it('filters the level before a regressor that is zero so far has begun', async () => {
  const y = [4, 2, 5, 3, 7, 4];
  const own = model('y ~ level + law', { y, law: [0, 0, 0, 0, 1, 1] }, { family: 'poisson' });
  const { components } = await filter(own, { params: { 'level.sd': 0.2 }, draws: 8192 });
  expectMoments(
    components.signal,
    autoregressionFilter(y.slice(0, 4), 1, 0.2, poisson, { from: -4, to: 4 }).filtered,
    8192,
  );
  const predicted = await filter(own, { params: { 'level.sd': 0.2 }, predicted: true });
  expect(predicted.components.signal.mean.map((value) => value === null)).toEqual([
    true,
    false,
    false,
    false,
    true,
    false,
  ]);
});
