// Posteriors, and averages over them, against quadrature and conjugate forms that use none of the library.

import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { filter, forecast, model, posterior, simulate, smooth } from '../../../src/index.ts';
import { lgamma, normalCdf, polygamma } from '../../../src/math/special.ts';
import { itLongWithShared, itWithShared, table } from '../../support/data.js';
import { adapter, engines } from '../../support/devices.js';

const device = 'cpu';
const sum = (values) => values.reduce((a, b) => a + b, 0);
const logNormal = (x, mean, variance) => -(Math.log(2 * Math.PI * variance) + (x - mean) ** 2 / variance) / 2;
const logHalfNormal = (x, scale) => Math.LN2 + logNormal(x, 0, scale ** 2);

/** The midpoint rule over a box: the logarithm of the integral, and means under the density. */
function grid(box, logDensity, size = 80) {
  const axes = box.map(([from, to]) => Array.from({ length: size }, (_, k) => from + ((k + 0.5) * (to - from)) / size));
  const points = axes.reduce((found, axis) => found.flatMap((point) => axis.map((x) => [...point, x])), [[]]);
  const logs = points.map((point) => logDensity(...point));
  const top = logs.reduce((a, b) => Math.max(a, b));
  const weights = logs.map((log) => Math.exp(log - top));
  const total = sum(weights);
  return {
    log: top + Math.log(total) + sum(box.map(([from, to]) => Math.log((to - from) / size))),
    mean: (f) => sum(points.map((point, k) => weights[k] && weights[k] * f(...point))) / total,
  };
}

const expectWithin = (found, wanted, error, label) => expect(Math.abs(found - wanted), label).toBeLessThan(4 * error);

function expectPosterior(result, names, { log, mean }) {
  for (const [j, name] of names.entries()) {
    const own = result.posterior[name];
    const centre = mean((...point) => point[j]);
    expectWithin(own.mean, centre, own.mcse, name);
    expectWithin(own.sd, Math.sqrt(mean((...point) => (point[j] - centre) ** 2)), 1.5 * own.mcse, `the sd of ${name}`);
    expect(own.ess).toBeCloseTo((own.sd / own.mcse) ** 2);
    expect(own.ess).toBeGreaterThanOrEqual(4000);
  }
  expectWithin(result.evidence.log, log, result.evidence.mcse, 'the evidence');
}

/** The local level model's filter from a flat start: the likelihood, and the last level's mean and variance. */
function localLevel(y, q, h) {
  const state = { loglik: 0, mean: y[0], variance: h };
  for (const value of y.slice(1)) {
    const F = state.variance + q + h;
    state.loglik += logNormal(value, state.mean, F);
    state.mean += (1 - h / F) * (value - state.mean);
    state.variance = h * (1 - h / F);
  }
  return state;
}

const flow = [...(await table('nile.csv')).flow];
const LEVEL = ['level.sd', 'noise.sd'];
const prior = { 'level.sd': 'halfnormal(100)', 'noise.sd': 'halfnormal(200)' };
const levelDensity = (y) => (a, b) =>
  localLevel(y, a * a, b * b).loglik + logHalfNormal(a, 100) + logHalfNormal(b, 200);

describe('the posterior of a local level', () => {
  it.each(engines)('takes a prior on a variance, on %s', async (engine) => {
    const given = { 'level.sd': 'halfnormal(100)', 'noise.sd^2': 'invgamma(2, 15000)' };
    const result = await posterior(model('flow ~ level', { flow }), { prior: given, device: engine });
    const logPrior = (a, b) =>
      logHalfNormal(a, 100) + 2 * Math.log(15_000) - 6 * Math.log(b) - 15_000 / b ** 2 + Math.log(2 * b);
    const exact = grid(
      [
        [0, 160],
        [50, 210],
      ],
      (a, b) => localLevel(flow, a * a, b * b).loglik + logPrior(a, b),
    );
    expectPosterior(result, LEVEL, exact);
    expect([result.prior, result.warnings, result.device.backend]).toEqual([
      given,
      [],
      engine === 'cpu' ? 'cpu' : 'webgpu',
    ]);
  });

  it.each([
    ['piled at a variance of zero', flow.slice(30), 120, 220],
    ['of four observations', flow.slice(0, 4), 500, 900],
  ])('is right when it is %s', async (_, y, level, noise) => {
    const result = await posterior(model('y ~ level', { y }), { prior, device });
    expectPosterior(
      result,
      LEVEL,
      grid(
        [
          [0, level],
          [0, noise],
        ],
        levelDensity(y),
        120,
      ),
    );
  });

  it('has default priors that follow the units of the data', async () => {
    const [usual, large] = await Promise.all(
      [1, 1e8].map((unit) => posterior(model('y ~ level', { y: flow.map((y) => unit * y) }), { ess: 500, device })),
    );
    for (const name of LEVEL) expect(large.posterior[name].mean / 1e8 / usual.posterior[name].mean).toBeCloseTo(1, 2);
  });
});

describe('an average over the posterior of a local level', () => {
  const y = flow.slice(0, 20);
  const short = model('y ~ level', { y });
  const exact = grid(
    [
      [0, 300],
      [0, 400],
    ],
    levelDensity(y),
    60,
  );
  const over = (f) => exact.mean((a, b) => f(localLevel(y, a * a, b * b), a * a, b * b));
  const centre = over(({ mean }) => mean);

  /** Checks element t of a band against a mixture of normals about the last level, with these further variances. */
  function expectMixture(band, t, further) {
    const sd = Math.sqrt(over(({ mean, variance }, q, h) => variance + further(q, h) + (mean - centre) ** 2));
    const cdf = (x) => over(({ mean, variance }, q, h) => normalCdf((x - mean) / Math.sqrt(variance + further(q, h))));
    expectWithin(band.mean[t], centre, band.mcse[t], 'the mean');
    expectWithin(band.sd[t], sd, band.sdMcse[t], 'the sd');
    expect(cdf(band.upper[t] - 4 * band.upperMcse[t])).toBeLessThan(0.975);
    expect(cdf(band.upper[t] + 4 * band.upperMcse[t])).toBeGreaterThan(0.975);
    expect(band.upperMcse[t]).toBeLessThan(0.06 * sd);
  }

  it.each([smooth, filter])('gives the mixture of the last level', async (verb) => {
    const result = await verb(short, { prior, device });
    expectMixture(result.components.level, 19, () => 0);
    expect(result.prior).toEqual(prior);
  });

  it('gives the mixture as a forecast, with its covariances', async () => {
    const result = await forecast(short, { prior, steps: 10, covariances: true, device });
    expectMixture(result, 9, (q, h) => 10 * q + h);
    expect(Math.sqrt(result.covariances[9][9])).toBeCloseTo(result.sd[9], 6);
  });

  it('gives the mixture as paths', async () => {
    const result = await simulate(short, { prior, steps: 10, of: 'y', reduce: 'quantiles', device });
    expectMixture(result.series.y, 9, (q, h) => 10 * q + h);
  });
});

describe('a regression', () => {
  const x = Array.from({ length: 30 }, (_, t) => 1990 + t);
  const y = flow.slice(0, 30);
  const n = y.length;
  const dx = x.map((value) => value - sum(x) / n);
  const sxx = sum(dx.map((value) => value ** 2));
  const slope = sum(dx.map((value, t) => value * y[t])) / sxx;
  const squares = sum(y.map((value, t) => (value - sum(y) / n - slope * dx[t]) ** 2));

  it('has the conjugate posterior and evidence, with flat priors on its coefficients', async () => {
    const options = {
      prior: { 'noise.sd^2': 'invgamma(3, 20000)' },
      derive: { decade: '10 * x' },
      samples: 50,
      device,
    };
    const { posterior: found, evidence, samples, ...result } = await posterior(model('y ~ 1 + x', { x, y }), options);
    const shape = 3 + (n - 2) / 2;
    const scale = 20_000 + squares / 2;
    const log = 3 * Math.log(20_000) - lgamma(3) + lgamma(shape) - shape * Math.log(scale);
    expectWithin(evidence.log, log - ((n - 2) * Math.log(2 * Math.PI) + Math.log(n * sxx)) / 2, evidence.mcse);
    expectWithin(found.x.mean, slope, found.x.mcse);
    expectWithin(found.x.sd, Math.sqrt(scale / (shape - 1) / sxx), found.x.mcse);
    expect(found.decade.upper).toBeCloseTo(10 * found.x.upper);
    expect(samples.decade).toEqual(samples.x.map((value) => 10 * value));
    expect([samples.x.length, result.prior.x]).toEqual([50, 'flat']);
  });

  it('carries the prior of a coefficient of the state into a forecast', async () => {
    const options = { prior: { x: 'normal(5, 2)' }, fix: { 'noise.sd': 150 }, future: { x: [2060] }, device };
    const result = await forecast(model('y ~ 1 + x', { x, y }), options);
    const precision = 1 / 4 + sxx / 150 ** 2;
    const ahead = 2060 - sum(x) / n;
    expectWithin(result.mean[0], sum(y) / n + (ahead * (5 / 4 + (slope * sxx) / 150 ** 2)) / precision, result.mcse[0]);
    expectWithin(result.sd[0], Math.sqrt(150 ** 2 * (1 + 1 / n) + ahead ** 2 / precision), result.sdMcse[0]);
  });

  it('of counts has the posterior of the logarithm of a gamma variable', async () => {
    const result = await posterior(model('y ~ 1', { y: [0, 2, 1, 0, 1] }, { family: 'poisson' }), { device });
    const { mean, sd, mcse } = result.posterior.intercept;
    expectWithin(mean, polygamma(0, 4) - Math.log(5), mcse);
    expectWithin(sd, Math.sqrt(polygamma(1, 4)), mcse);
    expectWithin(result.evidence.log, lgamma(4) - 4 * Math.log(5) - Math.LN2, result.evidence.mcse);
  });
});

describe('priors under a joint constraint', () => {
  const y = flow.slice(0, 40).map((value) => (value - 1000) / 100);
  const isStationary = (a, b) => Math.abs(b) < 1 && Math.abs(a) < 1 - b;
  const TRIANGLE = [
    [-2, 2],
    [-1, 1],
  ];

  function loglik(a, b) {
    const rho = a / (1 - b);
    const variance = 2 / ((1 - b * b) * (1 - rho * rho));
    const rest = y.slice(2).map((value, t) => logNormal(value, a * y[t + 1] + b * y[t], 2));
    return logNormal(y[0], 0, variance) + logNormal(y[1], rho * y[0], variance * (1 - rho * rho)) + sum(rest);
  }

  it('are cut to the stationary triangle together, and scaled to 1', async () => {
    const logPrior = (a, b) => (isStationary(a, b) ? logNormal(a, 1, 1) + logNormal(b, 0, 0.25) : -Infinity);
    const exact = grid(TRIANGLE, (a, b) => (isStationary(a, b) ? logPrior(a, b) + loglik(a, b) : -Infinity), 200);
    const options = {
      prior: { 'ar.1': 'normal(1, 1)', 'ar.2': 'normal(0, 0.5)' },
      fix: { 'arima.sd': Math.SQRT2 },
      device,
    };
    const result = await posterior(model('y ~ arima(2,0,0)', { y }), options);
    expectPosterior(result, ['ar.1', 'ar.2'], { ...exact, log: exact.log - grid(TRIANGLE, logPrior, 400).log });
  });

  it('are cut to what a fixed member leaves', async () => {
    const result = await posterior(model('y ~ arima(2,0,0)', { y }), {
      fix: { 'arima.sd': Math.SQRT2, 'ar.2': 0.5 },
      device,
    });
    expectPosterior(
      result,
      ['ar.1'],
      grid([[-0.5, 0.5]], (a) => loglik(a, 0.5), 2000),
    );
  });
});

describe('a hard posterior', () => {
  const y = [4.2, 3.1, 5.3, 3.9, 4.6];
  const observed = (parameters, mean) =>
    model({ series: 'y', parameters, states: [], observationIntercept: mean, observationCovariance: 1 }, { y });
  const loglik = (mean) => sum(y.map((value) => logNormal(value, mean, 1)));

  it('has both of two modes, in their right shares', async () => {
    const result = await posterior(observed({ a: { prior: 'normal(0.5, 1)' } }, 'a^2'), { device });
    expectPosterior(
      result,
      ['a'],
      grid([[-4, 4]], (a) => loglik(a * a) + logNormal(a, 0.5, 1), 2000),
    );
  });

  it('follows a curved ridge, and says that the priors decide', async () => {
    const positive = { range: 'positive', prior: 'halfnormal(3)' };
    const result = await posterior(observed({ a: positive, b: positive }, 'a * b'), { device });
    const logDensity = (a, b) => loglik(a * b) + logHalfNormal(a, 3) + logHalfNormal(b, 3);
    expectPosterior(
      result,
      ['a', 'b'],
      grid(
        [
          [0, 15],
          [0, 15],
        ],
        logDensity,
        500,
      ),
    );
    expect(result.warnings.join()).toMatch(/"a" is sensitive to its prior, a ~ halfnormal\(3\)/);
  });
});

async function expectReference(name, engine) {
  const { cases } = JSON.parse(readFileSync(new URL('../../../../shared/reference/posteriors.json', import.meta.url)));
  const { file, formula, family, priors, ...exact } = cases.find((one) => one.name === name);
  const result = await posterior(model(formula, await table(file), { family }), { prior: priors, device: engine });
  for (const [key, { mean, error, median, upper }] of Object.entries(exact.posterior)) {
    const own = result.posterior[key];
    expectWithin(own.mean, mean, Math.hypot(own.mcse, error), key);
    expectWithin(own.median, median, 1.5 * own.mcse, `the median of ${key}`);
    expectWithin(own.upper, upper, 4 * own.mcse, `the upper end of ${key}`);
  }
  expectWithin(result.evidence.log, exact.evidence, result.evidence.mcse, 'the evidence');
}

itWithShared('counts have the exact posterior', () => expectReference('polio', 'cpu'));

itLongWithShared(`volatility has the exact posterior on ${adapter}`, () => expectReference('sv', adapter));
