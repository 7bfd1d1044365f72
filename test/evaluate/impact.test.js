// The effect of an intervention, against closed forms: a random walk, a normal mean, and Poisson counts.

import { describe, expect, it } from 'vitest';
import { fit, InputError, impact, model, saveFit } from '../../src/index.ts';
import { normalCdf } from '../../src/math/special.ts';
import { mean, range, sum, variance } from '../../src/math/vector.ts';
import { expectClose } from '../support/close.js';
import { table } from '../support/data.js';

const nile = await table('nile.csv');
const flow = Array.from(nile.flow, Number);
const Z = 1.959963984540054;

/** Each number within four of its own Monte Carlo errors. */
function expectNear(found, wanted) {
  for (const [key, value] of Object.entries(wanted)) {
    const error = found[key === 'mean' ? 'mcse' : `${key}Mcse`];
    expect(error).toBeLessThan(0.1 * found.sd);
    expect(Math.abs(found[key] - value), key).toBeLessThanOrEqual(4 * error);
  }
}

it('impact warns of a saved fit that has seen the affected rows', async () => {
  const level = model('flow ~ level', nile);
  const { warnings } = await impact(model(saveFit(level, await fit(level)), nile), {
    from: 1960,
    draws: 64,
    device: 'cpu',
  });
  expect(warnings).toContainEqual(expect.stringMatching(/fitted to 100 observations, and only 89/));
});

describe('impact', () => {
  const walk = { 'level.sd': 2, 'noise.sd': 0 };

  it('sums the paths of a random walk over the times that have a value', async () => {
    const y = [97, 103, 100, 104, null, 105, 103, 500];
    const found = await impact(model('y ~ level', { y }), { from: 4, to: 7, params: walk });
    // The shocks of the four rows count 3, 2, 2 and 1 times.
    const sd = 2 * Math.sqrt(9 + 4 + 4 + 1);
    expect([found.time, found.actual, found.prior]).toEqual([[4, 5, 6, 7], [104, null, 105, 103], undefined]);
    expectNear(found.effect.total, { mean: 12, sd, lower: 12 - Z * sd, upper: 12 + Z * sd });
    expectNear(found.effect.average, { mean: 4, sd: sd / 3 });
    expectNear(found.effect.relative, { mean: 0.04, lower: 312 / (300 + Z * sd) - 1, upper: 312 / (300 - Z * sd) - 1 });
    expect(Math.abs(found.p - 2 * normalCdf(-12 / sd))).toBeLessThan(4 * found.pMcse);
    expect([found.pointwise.mean[1], found.pointwise.sd[1]]).toEqual([null, null]);
    expect(found.cumulative.upper[1]).toBe(found.cumulative.upper[0]);
    expect(found.pointwise.lower[2]).toBe(105 - found.counterfactual.upper[2]);
  });

  it("allows for the parameters' uncertainty, which makes a normal mean's interval Student's", async () => {
    const prior = { 'noise.sd^2': 'invgamma(0.001, 0.001)' };
    const { effect } = await impact(model('flow ~ 1', nile), { from: 1879, to: 1888, prior });
    const earlier = flow.slice(0, 8);
    const centre = sum(flow.slice(8, 18)) - 10 * mean(earlier);
    // The 97.5% point of t with 7 degrees of freedom.
    const half = 2.364624 * Math.sqrt(variance(earlier) * (10 + 100 / 8));
    expectNear(effect.total, { mean: centre, lower: centre - half, upper: centre + half });
  });

  it('gives counts the negative binomial that a flat prior on their log rate implies', async () => {
    const y = [3, 5, 4, 2, 6, 4, 1, 0, 2];
    const { effect, counterfactual } = await impact(model('y ~ 1', { y }, { family: 'poisson' }), { from: 7 });
    expectNear(effect.total, { mean: 3 - 12, sd: Math.sqrt(12 * (1 + 3 / 6)) });
    expect(counterfactual.upper.every(Number.isInteger)).toBe(true);
  });

  it('gives the effect on a logarithm in the original units too', async () => {
    const params = { 'level.sd': 0.2, 'noise.sd': 0 };
    const { original } = await impact(model('log(y) ~ level', { y: [90, 100, 130] }), { from: 3, params });
    expect([original.name, original.actual]).toEqual(['y', [130]]);
    expectNear(original.effect.total, { mean: 130 - 100 * Math.exp(0.02), upper: 130 - 100 * Math.exp(-0.2 * Z) });
  });

  it('gives no ends to a share of a sum that may change its sign', async () => {
    const { effect } = await impact(model('y ~ level', { y: [0, 1, 5] }), { from: 3, params: walk });
    expect([effect.relative.lower, effect.relative.upper]).toEqual([null, null]);
  });

  it.each(['flow ~ level + sin(year)', 'flow ~ coef(1) + coef(lag(flow))'])(
    'lets no affected value reach the counterfactual of %s, nor its priors',
    async (formula) => {
      const options = { from: 1911, to: 1915, ess: 200, samples: 32, draws: 256 };
      const later = { ...nile, flow: range(100).map((t) => flow[t] * (t < 40 ? 1 : 1000)) };
      const [a, b] = await Promise.all([nile, later].map((data) => impact(model(formula, data), options)));
      expect([b.prior, b.counterfactual]).toEqual([a.prior, a.counterfactual]);
      expectClose(b.effect.total.mean - a.effect.total.mean, 999 * sum(flow.slice(40, 45)));
    },
  );

  it.each([
    ['flow ~ level', {}, /needs from/],
    ['flow ~ level', { from: 1871 }, /No row comes before 1871/],
    ['flow ~ level', { from: 1900, to: 1899 }, /back to 1899/],
    ['flow ~ level', { from: 2000 }, /No row has the time/],
    ['flow ~ level + step(1899)', { from: 1899 }, /leave the intervention itself out/],
  ])('refuses %s with %j', async (formula, options, message) => {
    const error = await impact(model(formula, nile), options).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
  });
});
