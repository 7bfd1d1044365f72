// Factor models of integrated panels: the likelihood, the split into trend and cycle, its bands, and the tests.

import { describe, expect, it } from 'vitest';
import { integratedPanel } from '../../examples/papers/barigozzi-luciani-factors/panel.mjs';
import { filterAll } from '../../src/inference/kalman/filter.ts';
import { systemOf } from '../../src/inference/kalman/numeric.ts';
import { dense, fromRows, identity } from '../../src/math/dense.ts';
import { symmetricEigen } from '../../src/math/spectral.ts';
import { dot, mean, variance } from '../../src/math/vector.ts';
import { commonTrends, countFactors, simulatePanel } from '../../src/methods/factors/index.ts';
import { factorSystem } from '../../src/methods/factors/model.ts';
import { gap } from '../support/dense.js';
import { engines } from '../support/devices.js';
import { itLong } from '../support/long.js';

const correlation = (x, y) =>
  (dot(x, y) - x.length * mean(x) * mean(y)) / (x.length - 1) / Math.sqrt(variance(x) * variance(y));

it('a random walk in differences has the likelihood of a state of its own with a diffuse start', () => {
  const y = dense(20, 3, (t, i) => (i === 2 && (t < 3 || t > 17) ? Number.NaN : Math.sin(t * t + i) + t / 5));
  const explicit = systemOf({
    T: fromRows([
      [1.1, -0.1, 0],
      [1, 0, 0],
      [0, 0, 1],
    ]),
    Q: [0.7, 0, 0.4],
    Z: fromRows([
      [1, 0, 0],
      [-0.5, 0, 0],
      [2, 0, 1],
    ]),
    H: [0.2, 0.3, 0],
    P1: dense(3, 3, (i, j) => Number(i === j && i < 2)),
    start: ['known', 'known', 'diffuse'],
  });
  const shape = { factors: 1, order: 2, loadingLags: 0, walks: new Set([2]), prior: identity(2) };
  const [loadings, covariance, ...lags] = [[[1], [-0.5], [2]], [[0.7]], [[1.1]], [[-0.1]]].map(fromRows);
  const system = factorSystem(shape, { loadings, covariance, lags, noise: Float64Array.of(0.2, 0.3, 0.4) });
  const steps = { ...y, data: y.data.map((value, e) => (e % 3 === 2 ? value - y.data[e - 3] : value)) };
  expect(filterAll(system, steps).loglik).toBeCloseTo(filterAll(explicit, y).loglik, 9);
});

describe('the split', async () => {
  const { data, cycles, randomWalks } = integratedPanel(60, 120, 1);
  data.twin = data.x1.map((value, t) => value + Math.sin(t * t));
  data.x2 = data.x2.map((value, t) => (t < 10 || t === 50 ? null : value + 3 * t));
  const options = { factors: 3, shocks: 2, trends: 1, randomWalks, sameLoadings: [['x1', 'twin']], tolerance: 1e-5 };
  const fitted = await commonTrends(data, options);
  const { parts, params, history, commonCycles } = fitted;

  it("gives each part the periodogram of its changes, smoothed by Fejér's kernel", () => {
    const { frequency, trend, cycle, residualCycle } = fitted.spectra;
    expect([trend.length, cycle.length, residualCycle.length]).toEqual([1, 1, 1]);
    for (const [path, power] of [
      [fitted.commonTrends[0], trend[0]],
      [commonCycles[0], cycle[0]],
    ]) {
      const steps = path.slice(1).map((value, t) => value - path[t]);
      const x = steps.map((value) => value - mean(steps));
      const squaredSum = (values, f) =>
        [Math.cos, Math.sin].reduce(
          (all, wave) =>
            all +
            dot(
              values,
              values.map((_, t) => wave(2 * Math.PI * f * t)),
            ) **
              2,
          0,
        );
      const grid = Array.from({ length: 256 }, (_, j) => j / 256);
      const periodogram = grid.map((g) => squaredSum(x, g) / x.length);
      const smoothed = frequency.map(
        (f) =>
          dot(
            periodogram,
            grid.map((g) => squaredSum(Array(11).fill(1), f - g) / 11),
          ) / 256,
      );
      expect(gap(power, smoothed)).toBeLessThan(1e-9);
    }
  });

  it('adds up to the data, and leaves a gap only in the idiosyncratic part', () => {
    for (const name of ['x1', 'x2', 'x4']) {
      const total = data[name].map(
        (value, t) => value && Object.values(parts[name]).reduce((all, part) => all + part[t], 0),
      );
      expect(gap(total.filter(Boolean), data[name].filter(Boolean))).toBeLessThan(1e-12);
    }
    expect([parts.x2.idiosyncratic[50], typeof parts.x2.cycle[50]]).toEqual([null, 'number']);
  });

  it('takes a line only out of the series that drifts', () => {
    expect(params.slope[1]).toBeCloseTo(3, 0);
    expect(params.slope.filter(Boolean)).toHaveLength(1);
  });

  it('has cycles that are orthogonal to the trend, and follow the true ones', () => {
    expect(correlation(fitted.commonTrends[0], commonCycles[0])).toBeCloseTo(0, 3);
    const found = Object.keys(cycles).flatMap((name) =>
      parts[name].cycle.map((value, t) => value + parts[name].residualCycle[t]),
    );
    expect(correlation(found, Object.values(cycles).flat())).toBeGreaterThan(0.9);
  });

  it('has fewer shocks than factors, tied loadings, and a likelihood that never falls', () => {
    const { values } = symmetricEigen(fromRows(params.shockCovariance));
    expect(Math.abs(values[2] / values[1])).toBeLessThan(1e-12);
    expect(parts.twin.cycle).toEqual(parts.x1.cycle);
    expect(history.every((value, k) => k === 0 || value >= history[k - 1])).toBe(true);
    expect(fitted.loglik).toBeCloseTo(history.at(-1), 6);
  });

  // With no trend the cycle is the common component. At known parameters it has the smoother's variance.
  it.each(engines)(
    "adds the estimates' error to the smoother's, which grows at a ragged end, on %s",
    async (device) => {
      const draws = 2000;
      const { data: stationary } = simulatePanel(
        { loadings: Array(4).fill([1]), noiseVariance: Array(4).fill(1), transitions: [[[0.3]]] },
        { steps: 400 },
      );
      for (const values of Object.values(stationary)) values[399] = null;
      const sizes = { factors: 1, shocks: 1, trends: 0, randomWalks: [], detrend: 'mean' };
      const found = await commonTrends(stationary, { ...sizes, gap: 'x1', draws, replicates: 10, device });
      const ratios = found.factors.f1.sd.map((sd, t) => found.gap.sd[t] / sd / Math.abs(found.params.loadings[0][0]));
      expect(mean(ratios)).toBeGreaterThan(1 + 4 / Math.sqrt(2 * draws * 400));
      expect(mean(ratios)).toBeLessThan(1.1);
      expect(Math.abs(ratios[399] - 1)).toBeLessThan(4.5 / Math.sqrt(2 * draws));
      expect(found.gap.sd[399]).toBeGreaterThan(1.8 * found.gap.sd[200]);
    },
  );

  itLong('has a 95% band that holds the true cycle at nine dates in ten or more', async () => {
    const shares = [];
    for (let seed = 1; seed <= 10; seed++) {
      const panel = integratedPanel(40, 120, seed, { lagged: false });
      const sizes = { factors: 2, shocks: 2, trends: 1, randomWalks: panel.randomWalks };
      const { gap: band } = await commonTrends(panel.data, { ...sizes, gap: 'x1', draws: 100, replicates: 20, seed });
      shares.push(mean(panel.cycles.x1.map((value, t) => Number(band.lower[t] <= value && value <= band.upper[t]))));
    }
    expect(mean(shares)).toBeGreaterThan(0.9);
  });

  it('warns when its test finds no trend, and not when it is told of none', async () => {
    const loadings = Array.from({ length: 12 }, (_, i) => [1 + Math.sin(i)]);
    const design = { loadings, noiseVariance: Array(12).fill(0.3), transitions: [[[0.3]]] };
    const { data: stationary } = simulatePanel(design, { steps: 100 });
    const chosen = await commonTrends(stationary, { factors: 1 });
    expect([chosen.trends, chosen.warnings]).toEqual([0, [expect.stringMatching(/rejects even one common trend/)]]);
    expect((await commonTrends(stationary, { factors: 1, trends: 0 })).warnings).toEqual([]);
  });

  it.each([
    [{ shocks: 4 }, /number of shocks must be a whole number from 1 to 3/],
    [{ trends: 3 }, /number of shocks must be a whole number from 3 to 3/],
    [{ gap: 'twinn' }, /Did you mean "twin"/],
    [{ stationary: ['x4'] }, /"x4" is listed as stationary and as a random walk/],
    [
      {
        sameLoadings: [
          ['x1', 'x2'],
          ['x2', 'x3'],
        ],
      },
      /"x2" is listed twice/,
    ],
  ])('refuses %o', async (bad, message) => {
    await expect(commonTrends(data, { ...options, ...bad })).rejects.toThrow(message);
  });

  it('names a series that is a straight line', async () => {
    await expect(commonTrends({ ...data, ramp: data.x1.map((_, t) => 0.1 * t) })).rejects.toThrow(
      /"ramp" is a straight line/,
    );
  });
});

it('the criteria and tests find the factors, shocks, trends and random walks', async () => {
  const { data, randomWalks } = integratedPanel(120, 250, 1);
  const found = await countFactors(data, { integrated: true });
  expect(found).toMatchObject({ factors: 3, shocks: 2, trends: 1 });
  const kept = randomWalks.filter((name) => found.randomWalks.includes(name)).length;
  // At the 5% level, more than five of 30 unit roots are rejected once in 300 panels.
  expect(kept).toBeGreaterThanOrEqual(25);
  expect((found.randomWalks.length - kept) / 90).toBeLessThan(0.2);
});
