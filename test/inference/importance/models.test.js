// Families, densities and hard inputs, against grid filters and other independent values.

import { describe, expect, it } from 'vitest';
import { fit, InputError, loglik, model, smooth } from '../../../src/index.ts';
import { laplace, logPosterior } from '../../../src/inference/importance/mode.ts';
import { targetOf } from '../../../src/inference/importance/target.ts';
import { lgamma } from '../../../src/math/special.ts';
import { vectorOf } from '../../../src/model/parameters.ts';
import { table } from '../../support/data.js';
import { adapter } from '../../support/devices.js';
import { autoregressionFilter, logFactorial, poisson, volatilityFilter } from '../../support/grid.js';
import { DAX, FTSE, simulatedReturns } from '../../support/returns.js';

const seatbelts = await table('uk-seatbelts.csv');
const vans = [...seatbelts.van_drivers_killed];

/** `slack` is the error of the independent value. */
async function expectLikelihood(own, options, wanted, slack = 1e-6) {
  const found = await loglik(own, { device: adapter, ...options });
  expect(Math.abs(found.loglik - wanted)).toBeLessThan(4 * Math.hypot(found.mcse, slack));
  return found;
}

const modeOf = (own, params) => {
  const target = targetOf(own, vectorOf(own.structure, params));
  return { target, proposal: laplace(target) };
};

describe('van drivers', () => {
  const own = model('van_drivers_killed ~ level + seasonal(12) + law', seatbelts, { family: 'poisson' });
  const params = { 'level.sd': 0.0245, 'seasonal.sd': 0 };

  it("has KFAS's Laplace and simulated likelihoods", async () => {
    const { target, proposal } = modeOf(own, params);
    expect(logPosterior(target, proposal) + proposal.logVolume).toBeCloseTo(-488.870748, 5);
    await expectLikelihood(own, { params }, -488.8622, 0.0003);
    await expectLikelihood(own, { params, proposal: 'laplace' }, -488.8622, 0.0003);
  });

  it.each([undefined, { 'level.sd': 3, 'seasonal.sd': 3 }])("has KFAS's fit, from the start %j", async (start) => {
    const found = await fit(own, { params: start, device: 'cpu' });
    expect(found).toMatchObject({ converged: true, boundary: ['seasonal.sd'], se: { 'seasonal.sd': null } });
    expect(found.params['level.sd']).toBeCloseTo(0.0244, 4);
    expect(found.coefficients.law).toMatchObject({ estimate: expect.closeTo(-0.278, 2), se: expect.closeTo(0.148, 2) });
  });

  it("has the GLM's estimate as its mode when no state has a variance", () => {
    const { proposal } = modeOf(model('van_drivers_killed ~ level + law', seatbelts, { family: 'poisson' }), {
      'level.sd': 0,
    });
    const [before, after] = [vans.slice(0, 169), vans.slice(169)].map((part) =>
      Math.log(part.reduce((a, b) => a + b) / part.length),
    );
    expect([...proposal.states.subarray(0, 2)]).toEqual([expect.closeTo(before, 8), expect.closeTo(after - before, 8)]);
  });
});

describe('against a grid filter', () => {
  const y = vans.slice(0, 80).with(0, null).with(40, null).with(79, null);
  const shifted = { from: -1, to: 4.5 };

  it('gamma, with an offset', async () => {
    const density = (value, x) =>
      Math.exp(5 * Math.log(5 / (2 * Math.exp(x))) + 4 * Math.log(value) - (5 * value) / (2 * Math.exp(x)) - lgamma(5));
    const own = model('y ~ level + offset(log(size))', { y, size: y.map(() => 2) }, { family: 'gamma' });
    await expectLikelihood(
      own,
      { params: { 'level.sd': 0.1, shape: 5 } },
      autoregressionFilter(y, 1, 0.1, density, shifted).loglik,
    );
  });

  it('binomial, with trials', async () => {
    const choose = (k) => logFactorial(30) - logFactorial(k) - logFactorial(30 - k);
    const density = (k, x) => Math.exp(choose(k) + k * x - 30 * Math.log1p(Math.exp(x)));
    const own = model('y ~ level', { y, n: y.map(() => 30) }, { family: 'binomial', trials: 'n' });
    await expectLikelihood(
      own,
      { params: { 'level.sd': 0.1 } },
      autoregressionFilter(y, 1, 0.1, density, { from: -3.5, to: 2.5 }).loglik,
    );
  });

  it("a user's zero-inflated counts", async () => {
    const counts = y.map((value, t) => (t % 5 === 2 ? 0 : value));
    const density = (k, x) => 0.2 * (k === 0) + 0.8 * poisson(k, x);
    const own = model(
      {
        version: 1,
        series: 'y',
        parameters: { zero: { range: 'probability' } },
        states: ['level'],
        transition: 1,
        stateCovariance: 0.01,
        loadings: 1,
        support: 'count',
        logDensity:
          'if(y == 0, log(zero + (1 - zero) * exp(-exp(signal))), log(1 - zero) + y * signal - exp(signal) - lgamma(y + 1))',
      },
      { y: counts },
    );
    await expectLikelihood(
      own,
      { params: { zero: 0.2 } },
      autoregressionFilter(counts, 1, 0.1, density, shifted).loglik,
    );
  });

  it('two series, each with its own family', async () => {
    const z = y.map((value) => value && Math.log(value));
    const own = model('[y, z] ~ level(diagonal)', { y, z }, { family: ['poisson', 'gaussian'] });
    const gaussian = await loglik(model('z ~ level', { z }), { params: { 'level.sd': 0.05, 'noise.sd': 0.3 } });
    const wanted = autoregressionFilter(y, 1, 0.1, poisson, shifted).loglik + gaussian.loglik;
    await expectLikelihood(own, { params: { 'level.sd[y]': 0.1, 'level.sd[z]': 0.05, 'noise.sd[z]': 0.3 } }, wanted);
  });

  it('leverage of −0.993', async () => {
    const returns = simulatedReturns(965, FTSE, 4);
    const found = await expectLikelihood(
      model('y ~ sv(leverage)', { y: returns }),
      { params: FTSE },
      volatilityFilter(returns, FTSE, 1000).loglik,
      1e-4,
    );
    expect(found.warnings).toEqual([]);
  });

  it('returns of zero and a crash of 20 standard deviations, with a mean, in any units', async () => {
    const returns = simulatedReturns(300, DAX, 5).with(150, -23).with(20, 0).with(21, 0);
    const wanted = volatilityFilter(returns, DAX, 500).loglik;
    for (const unit of [1, 1e-8, 1e8]) {
      const own = model('y ~ coef(1) + sv(leverage)', { y: returns.map((value) => unit * (value + 0.5)) });
      const params = { ...DAX, 'sv.scale': unit * DAX['sv.scale'], intercept: unit * 0.5 };
      await expectLikelihood(own, { params }, wanted - 300 * Math.log(unit), 1e-5);
    }
  });

  it('two factors of volatility with one persistence, which add up to one', async () => {
    const returns = simulatedReturns(200, DAX, 6);
    const params = { 'sv.phi': 0.9, 'sv.sd': 0.3, 'sv.scale': 1.1 };
    const own = model('y ~ sv(plus=ar(1))', { y: returns });
    await expectLikelihood(
      own,
      { params: { ...params, 'sv.sd': 0.24, 'ar.1': 0.9, 'ar.sd': 0.18 } },
      volatilityFilter(returns, params).loglik,
    );
  });
});

it('gives the gamma posterior of a constant rate: its moments, quantiles and an expression', async () => {
  const own = model('y ~ level', { y: [1, 0, 0, 0] }, { family: 'poisson' });
  const options = { params: { 'level.sd': 0 }, probabilities: [0.5], derive: { high: 'level > -1' }, draws: 200_000 };
  const { components, ess } = await smooth(own, { ...options, device: adapter });
  // The rate is exponential, with mean 1/4.
  const { mean, sd, upper, quantiles } = components.expected;
  const error = 4 / Math.sqrt(ess / 2);
  expect(Math.abs(4 * mean[0] - 1)).toBeLessThan(error);
  expect(Math.abs(4 * sd[0] - 1)).toBeLessThan(Math.SQRT2 * error);
  expect(Math.abs(4 * quantiles[0.5][0] - Math.LN2)).toBeLessThan(error);
  expect(Math.abs(4 * upper[0] + Math.log(0.025))).toBeLessThan(Math.sqrt(39) * error);
  expect(Math.abs(components.high.mean[0] - Math.exp(-4 / Math.E))).toBeLessThan(error / 2);
});

it("gives back the DAX's parameters from data simulated with them", async () => {
  const found = await fit(model('y ~ sv(leverage)', { y: simulatedReturns(965, DAX, 1) }), { device: adapter });
  for (const [name, value] of Object.entries(DAX))
    expect(Math.abs(found.params[name] - value) / found.se[name], name).toBeLessThan(3);
});

it('draws until the precision that was asked for', async () => {
  const own = model('y ~ sv(leverage)', { y: simulatedReturns(300, DAX, 3) });
  const found = await loglik(own, { params: DAX, mcse: 1e-4, device: adapter });
  expect(found.mcse).toBeLessThan(1e-4);
  expect(found.draws).toBeGreaterThan(4096);
});

it('stops when its signal is aborted, and reports progress until then', async () => {
  const controller = new AbortController();
  const own = model('y ~ sv(leverage)', { y: simulatedReturns(300, DAX, 3) });
  const options = {
    params: DAX,
    draws: 1e9,
    device: adapter,
    signal: controller.signal,
    onProgress: () => controller.abort(),
  };
  await expect(loglik(own, options)).rejects.toMatchObject({ name: 'AbortError' });
});

it.each([
  ['y ~ level', [0, 0, 0, 0, 0], 'poisson', /improper.*"level"/],
  ['y ~ level', [1, 1, 1, 1, 1], 'binomial', /improper/],
  ['y ~ level + pulse(3)', [2, 3, 0, 4, 2], 'poisson', /improper/],
  ['y ~ level + 1', [2, 3, 1, 4, 2], 'poisson', /improper.*collinear/],
  ['y ~ level', [2, 3, -3, 4, 2], 'poisson', /row 3: -3 is not a count/],
  ['y ~ level', [1, 0, 2, 1, 1], 'binomial', /row 3: 2 is more than its 1 trial/],
  ['y ~ level', [2, 3, 0, 4, 2], 'gamma', /row 3: 0 is not positive/],
  ['y ~ sv()', Array.from({ length: 50 }, (_, t) => 100 + t), 'gaussian', /Write returns\(y\)/],
])('refuses %s on %j as %s', async (formula, y, family, message) => {
  const attempt = (async () => loglik(model(formula, { y }, { family }), { params: { 'level.sd': 0.1 } }))();
  await expect(attempt).rejects.toThrow(InputError);
  await expect(attempt).rejects.toThrow(message);
});

it('names a density that is not finite at the start', async () => {
  const definition = {
    version: 1,
    series: 'y',
    states: ['x'],
    transition: 1,
    stateCovariance: 1,
    loadings: 1,
    logDensity: 'log(y) - signal^2',
  };
  await expect(loglik(model(definition, { y: [1, -1, 2] }))).rejects.toThrow(/log\(y\) - signal\^2.*row 2/);
});

it.each([3, 10])('ends at the interior peak of returns with zeros, from an sd of %d', async (start) => {
  const own = model('returns(dax) ~ sv()', await table('eu-stock-markets.csv'), { rows: '1:300' });
  const [usual, found] = [await fit(own), await fit(own, { params: { 'sv.sd': start } })];
  expect(found.converged).toBe(true);
  expect(Math.abs(found.params['sv.sd'] - usual.params['sv.sd']) / usual.se['sv.sd']).toBeLessThan(0.2);
  if (start === 10) expect(found.warnings).toEqual([expect.stringMatching(/ran off.*interior peak/)]);
});

it('finds no heavy tail in weights that are all alike', async () => {
  const own = model('y ~ level', { y: new Array(40).fill(3) }, { family: 'poisson' });
  const found = await expectLikelihood(
    own,
    { params: { 'level.sd': 0 } },
    lgamma(120) - 120 * Math.log(40) - 40 * Math.log(6),
  );
  expect(found.warnings).toEqual([]);
});

it('gives a diffuse trend the same likelihood after a thousand gaps', async () => {
  const [plain, late] = [vans, [...new Array(1000).fill(null), ...vans]].map((y) =>
    model('y ~ trend(3)', { y }, { family: 'poisson' }),
  );
  const params = { 'trend.sd': 0.003 };
  const wanted = await loglik(plain, { params });
  await expectLikelihood(late, { params }, wanted.loglik, wanted.mcse);
});

it('says so when returns have too many zeros for any peak', async () => {
  const y = simulatedReturns(200, { 'sv.phi': 0.95, 'sv.sd': 0.25, 'sv.scale': 1 }, 2).map((value, t) =>
    t % 3 ? value : 0,
  );
  await expect(fit(model('y ~ sv()', { y }))).rejects.toThrow(/no interior peak.*exactly zero/);
});
