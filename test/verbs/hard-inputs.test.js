// Kinds of input on which state space software tends to give a wrong number, a NaN or a riddle.

import { describe, expect, it } from 'vitest';
import { diagnose, filter, fit, forecast, loglik, model, smooth } from '../../src/index.ts';
import { Stream } from '../../src/math/random.ts';
import { range } from '../../src/math/vector.ts';
import { emSteps } from '../../src/methods/em/index.ts';
import { stability } from '../../src/methods/stability/index.ts';
import { expectClose } from '../support/close.js';
import { table } from '../support/data.js';
import { normalLogDensity } from '../support/normal.js';
import { simulatedReturns } from '../support/returns.js';

const stream = new Stream(21);
const gaps = (count) => range(count).map(() => null);
const summed = (x) => x.map((_, t) => x.slice(0, t + 1).reduce((total, value) => total + value));
const normals = (count, sd = 1) => range(count).map(() => sd * stream.normal());
const noisy = (x, sd = 1) => x.map((value) => value + sd * stream.normal());

describe('long gaps in a trend', () => {
  const y = noisy(summed(summed(summed(normals(60, 0.1)))));
  const params = { 'trend.sd': 0.1, 'noise.sd': 1 };
  const delayed = (count) => model('y ~ trend(3)', { y: [...gaps(count), ...y] });

  it.each([100, 1000, 10_000])('leave the likelihood of the third differences after %d of them', async (count) => {
    const differences = y.slice(3).map((value, t) => value - 3 * y[t + 2] + 3 * y[t + 1] - y[t]);
    const exact = normalLogDensity(differences, (i, j) => [20.01, -15, 6, -1][Math.abs(i - j)] ?? 0);
    expect((await loglik(delayed(count), { params })).loglik).toBeCloseTo(exact, 7);
  });

  it('leave the filter, the smoother and the forecast as they are', async () => {
    const results = async (count) => {
      const [filtered, smoothed, ahead] = await Promise.all(
        [filter, smooth, forecast].map((verb) => verb(delayed(count), { params })),
      );
      const bands = [filtered, smoothed].map(({ components: { trend } }) => [
        trend.mean.slice(count),
        trend.sd.slice(count),
      ]);
      return [bands, ahead.mean, ahead.sd];
    };
    expectClose(await results(1000), await results(0), 1e-6);
  });

  it('leave the estimates and their standard errors as they are', async () => {
    const [late, plain] = await Promise.all([300, 0].map((count) => fit(delayed(count), { params })));
    expectClose(late.params, plain.params, 1e-4);
    expectClose(late.se, plain.se, 2e-3);
  });

  it('do no harm in one series of two', async () => {
    const other = noisy(range(2060).map(() => 0));
    const both = model('[y, other] ~ only(trend(3), y) + noise(diagonal)', { y: [...gaps(2000), ...y], other });
    const found = await loglik(both, { params: { 'trend.sd[y]': 0.1, 'noise.sd[y]': 1, 'noise.sd[other]': 1 } });
    const rest = other.reduce((total, value) => total - (Math.log(2 * Math.PI) + value ** 2) / 2, 0);
    expect(found.loglik).toBeCloseTo((await loglik(delayed(0), { params })).loglik + rest, 7);
  });

  it('are refused by name where there is no square-root form', async () => {
    await expect(diagnose(delayed(10_000), { params })).rejects.toThrow(/The gap before step 1000\d is too long/);
  });
});

describe('a model file fits in any units', () => {
  const sd = { range: 'sd' };
  const stationary = (...names) => names.map((name) => ({ name, start: 'stationary' }));
  const one = { series: 'a', states: stationary('x'), stateCovariance: 'u^2', loadings: 1 };
  const a = normals(50).map((e, t, all) => e + 0.6 * (all[t - 1] ?? 0));
  const steady = { a, b: noisy(a), dt: a.map((_, t) => 1 + (t % 3)), w: noisy(summed(normals(50, 0.4)), 0.5) };
  steady.r = simulatedReturns(50, { 'sv.phi': 0.9, 'sv.sd': 0.6, 'sv.scale': 1 }, 4);

  // Each case: the column that is rescaled, the power of its unit in each parameter, and the file.
  const cases = {
    'weights between states': [
      'b',
      { p: 0, q: -1, s: 1, u: 0, v: 1 },
      {
        ...one,
        series: ['a', 'b'],
        parameters: { p: {}, q: {}, s: {}, u: sd, v: sd },
        states: stationary('x', 'z'),
        transition: [
          ['p', 'q'],
          ['s', 0],
        ],
        stateCovariance: { diagonal: ['u^2', 'v^2'] },
      },
    ],
    'a rate of decay': [
      'dt',
      { rate: -1, u: 0 },
      { ...one, parameters: { rate: { range: 'positive' }, u: sd }, transition: 'exp(-rate * dt)' },
    ],
    'the scale of a written density': [
      'w',
      { s: 1, u: 1 },
      {
        ...one,
        series: 'w',
        states: ['x'],
        parameters: { s: { range: 'positive' }, u: sd },
        logDensity: '-log(s) - (y - signal) / s - 2 * softplus((signal - y) / s)',
      },
    ],
    'the scale of written returns': [
      'r',
      { s: 1, u: 0 },
      {
        ...one,
        series: 'r',
        parameters: { s: { range: 'positive' }, u: sd },
        transition: 0.9,
        logDensity: '-log(s) - signal / 2 - (y / s)^2 * exp(-signal) / 2',
      },
    ],
  };

  it.each(Object.keys(cases))('with %s', async (title) => {
    const [column, powers, file] = cases[title];
    const estimates = async (unit) => {
      const data = { ...steady, [column]: steady[column].map((value) => value * unit) };
      const { params, converged } = await fit(model(file, data), { device: 'cpu', draws: 512 });
      expect(converged).toBe(true);
      return Object.keys(powers).map((name) => params[name] / unit ** powers[name]);
    };
    expectClose(await estimates(1e-8), await estimates(1e8), 1e-3);
  });
});

it.each([
  ['level + 1', /"level" and "intercept": they are collinear/],
  ['level + coef(1)', /"level" and "intercept": they are collinear/],
  ['coef(law) + coef(2 * law) + ar(1)', /"law" and "2 \* law": they are collinear/],
])('names the collinear terms of counts in %s', async (terms, message) => {
  const counts = model(`van_drivers_killed ~ ${terms}`, await table('uk-seatbelts.csv'), { family: 'poisson' });
  await expect(fit(counts)).rejects.toThrow(message);
});

it.each([
  ['dax ~ sv()', 'returns(dax)'],
  ['dax ~ 1 + sv(leverage)', 'returns(dax)'],
  ['log(dax / 10000) ~ sv()', 'diff(log(dax / 10000))'],
])('says what to write for the prices in %s', async (formula, instead) => {
  const prices = await table('eu-stock-markets.csv');
  expect(() => model(formula, prices)).toThrow(`Write ${instead} ~ sv()`);
});

// The value is that of statsmodels' SARIMAX with measurement error. A second lag only mimics more noise there.
it('finds the peak of an autoregression in noise where its last lag is zero', async () => {
  const { loglik, params } = await fit(model('flow ~ coef(1) + ar(2)', await table('nile.csv')));
  expect(loglik).toBeCloseTo(-637.0387845, 6);
  expect(params['ar.2']).toBeCloseTo(0, 4);
});

it.each([
  ['negbin', 'size', 'poisson', {}],
  ['student', 'df', undefined, { 'noise.sd': 2 }],
])('takes %s to its limit as %s grows without bound', async (family, name, limit, own) => {
  const data = { y: [0, 3, 1, 7, 12, 9, 1, 0, 2, 8] };
  const at = (which, more) =>
    loglik(model('y ~ level', data, { family: which }), { params: { 'level.sd': 0.3, ...own, ...more } });
  const exact = await at(limit);
  for (const value of [1e9, 1e15, 1e25]) {
    const far = await at(family, { [name]: value });
    expect(Math.abs(far.loglik - exact.loglik)).toBeLessThan(4 * Math.hypot(far.mcse, exact.mcse));
    expect(far.warnings).toEqual([]);
  }
});

it('finds the peak of a coefficient that swings from one time to the next', async () => {
  const formula = 'log(petrol_price) ~ level + tvp(log(rear_killed_or_injured), ar, name=a)';
  const own = model(`${formula} + tvp(log(front_killed_or_injured))`, await table('uk-seatbelts.csv'), {
    rows: '21:80',
  });
  const [usual, held] = await Promise.all([fit(own), fit(own, { fix: { 'a.phi': -0.75 } })]);
  expect(usual.loglik).toBeGreaterThanOrEqual(held.loglik);
});

it('loses one residual to each coefficient, however far from zero a regressor lies', async () => {
  const x = normals(30);
  const y = noisy(x);
  const residuals = async (origin) =>
    (await stability(model('y ~ 1 + x', { y, x: x.map((value) => value + origin) }))).residuals;
  const [near, far] = await Promise.all([0, 1e8].map(residuals));
  expect(far.slice(0, 2)).toEqual([null, null]);
  expectClose(far.slice(2), near.slice(2), 1e-5);
});

it.each(['ml', 'em'])('has no variance for %s to fit in a series that its terms explain', (method) =>
  expect(fit(model('y ~ trend(2)', { y: range(30) }), { method })).rejects.toThrow(/explains "y" exactly/),
);

it('warns when rounding stops the plain steps of EM', async () => {
  const [a, b] = [0, 1].map(() => noisy(summed(normals(40))));
  const own = model('[a, b, total] ~ level', { a, b, total: a.map((value, t) => value + b[t]) });
  const { history, warnings } = await emSteps(own, { iterations: 500 });
  expect(warnings).toEqual([expect.stringContaining(`EM stopped after ${history.length - 1} of 500 steps`)]);
});

it('takes gamma to the likelihood of the logarithms as its shape grows, and calls that a boundary', async () => {
  const logs = summed(normals(50, 0.1).map((e, t, all) => e + (all[t - 1] ?? 0)));
  const own = model('y ~ level', { y: logs.map(Math.exp) }, { family: 'gamma' });
  const steps = logs.slice(1).map((value, t) => value - logs[t]);
  const exact = normalLogDensity(steps, (i, j) => (i === j ? 0.01 : 0)) - summed(logs).at(-1);
  const far = await loglik(own, { params: { 'level.sd': 0.1, shape: 1e14 } });
  expect(Math.abs(far.loglik - exact)).toBeLessThan(4 * far.mcse);
  expect((await fit(own)).boundary).toEqual(['shape']);
});
