// Observations that bound their signal on one side only: counts of zero, and long runs of one outcome.

import { describe, expect, it } from 'vitest';
import { fit, loglik, model } from '../../src/index.ts';
import { Stream } from '../../src/math/random.ts';
import { mean, tabulate, variance } from '../../src/math/vector.ts';
import { engines } from '../support/devices.js';
import { autoregressionFilter, poisson } from '../support/grid.js';

const run = (value, length) => new Array(length).fill(value);
const y = [0, 2, 0, 1, ...run(0, 40)];
const counts = (terms) => model(`y ~ ${terms}`, { y }, { family: 'poisson' });
const onGrid = (sd) => autoregressionFilter(y, 1, sd, poisson, { from: -45 * sd - 12, to: 5, points: 400 }).loglik;

/**
 * The likelihood of `level + slope`, with its standard error. The flat prior makes the rates of the two positive counts
 * gamma variates, and contributes ¼. What remains is the chance of the zeros, a weight that is never above 1.
 */
function trendLikelihood(levelSd, slopeSd, draws = 100_000) {
  const stream = new Stream(5);
  const logGamma = (shape) => Math.log(-Math.log(stream.uniform() * (shape === 2 ? stream.uniform() : 1)));
  const weights = tabulate(draws, () => {
    let [level, slope, rates] = [0, 0, 0];
    const step = () => {
      level += slope + levelSd * stream.normal();
      slope += slopeSd * stream.normal();
      return level;
    };
    const path = [0, step(), step(), step()];
    const [first, second] = [logGamma(2) - path[1], logGamma(1) - path[3]];
    for (let t = 0; t < y.length && rates < 40; t++)
      if (y[t] === 0) rates += Math.exp((path[t] ?? step()) + first + ((second - first) * (t - 1)) / 2);
    return Math.exp(-rates);
  });
  return [Math.log(mean(weights) / 4), Math.sqrt(variance(weights) / draws) / mean(weights)];
}

async function expectLikelihood(own, params, wanted, slack = 1e-4) {
  for (const device of engines) {
    const found = await loglik(own, { params, device, mcse: 0.02 });
    expect(Math.abs(found.loglik - wanted)).toBeLessThan(4 * Math.hypot(found.mcse, slack));
    expect(found.warnings).toEqual([]);
  }
}

describe('counts that are nearly all zero', () => {
  it('have the likelihood of a double integral under a diffuse line', async () => {
    // The level integrates to a gamma function, which leaves the slope.
    let integral = 0;
    for (let slope = -20; slope < 3; slope += 0.01)
      integral += (0.01 * Math.exp(5 * slope)) / y.reduce((sum, _, t) => sum + Math.exp(slope * t), 0) ** 3;
    await expectLikelihood(counts('level + slope'), { 'level.sd': 0, 'slope.sd': 0 }, Math.log(integral));
  });

  it.each([
    [1, 1],
    [3, 3],
  ])('have the likelihood of bounded weights under a trend with sds %d and %d', async (level, slope) => {
    const params = { 'level.sd': level, 'slope.sd': slope };
    await expectLikelihood(counts('level + slope'), params, ...trendLikelihood(level, slope));
  });

  it('give no estimate of a trend, whose likelihood rises with its shocks', async () => {
    const [small, large] = [1, 1000].map((sd) => trendLikelihood(sd, 0, 50_000));
    expect(large[0] - small[0]).toBeGreaterThan(4 * Math.hypot(small[1], large[1]));
    await expect(fit(counts('level + slope'))).rejects.toThrow(/2 count.* 2 diffuse.* Fix "level.sd" and "slope.sd"/);
  });

  it.each([0.3, 2])("have a grid's likelihood under a level with sd %d", async (sd) => {
    await expectLikelihood(counts('level'), { 'level.sd': sd }, onGrid(sd));
  });

  it("have a grid's peak under a level, far from that of the variational bound", async () => {
    const { params, se, converged } = await fit(counts('level'), { device: 'cpu' });
    const sd = params['level.sd'];
    const [below, here, above] = [0.7, 1, 1.3].map((factor) => onGrid(factor * sd));
    expect(converged).toBe(true);
    expect(here).toBeGreaterThan(Math.max(below, above));
    const wanted = (0.3 * sd) / Math.sqrt(2 * here - below - above);
    expect(Math.abs(se['level.sd'] / wanted - 1)).toBeLessThan(0.25);
  });
});

describe('one run of failures, then one of successes', () => {
  const outcomes = [...run(0, 10), ...run(1, 10)];
  const own = model('y ~ level', { y: outcomes }, { family: 'binomial' });
  const bernoulli = (success, signal) => 1 / (1 + Math.exp(success ? -signal : signal));

  it("have a grid's likelihood where the signal is in the hundreds", async () => {
    const wanted = autoregressionFilter(outcomes, 1, 30, bernoulli, { from: -550, to: 550, points: 600 }).loglik;
    await expectLikelihood(own, { 'level.sd': 30 }, wanted);
  });

  it('have no peak, and the fit says so', async () => {
    await expect(fit(own, { device: 'cpu', params: { 'level.sd': 14 }, draws: 1024 })).rejects.toThrow(
      /no peak in sight: it still rises at level.sd/,
    );
  });
});
