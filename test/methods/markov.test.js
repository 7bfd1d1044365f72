// Hidden Markov models, against a sum over every path of regimes and against statsmodels.

import { expect, it } from 'vitest';
import { Stream } from '../../src/math/random.ts';
import { markov } from '../../src/methods/markov/index.ts';
import { Regimes } from '../../src/methods/markov/regimes.ts';
import { expectNear, indices } from '../support/applied.js';
import { itWithShared, table } from '../support/data.js';

const macro = await table('us-macro-quarterly.csv');

it('filters, smooths and forecasts counts as a sum over all paths does', async () => {
  const y = [0, 3, null, 7, 1];
  const [means, P] = [
    [0.5, 2, 6],
    [
      [0.7, 0.3, 0],
      [0.1, 0.6, 0.3],
      [0.4, 0.1, 0.5],
    ],
  ];
  const entries = indices(3).flatMap((i) => [
    [`mean[${i + 1}]`, means[i]],
    ...indices(3).flatMap((j) => (i === j ? [] : [[`p[${i + 1},${j + 1}]`, P[i][j]]])),
  ]);
  const params = Object.fromEntries(entries);
  const found = await markov({ y }, { series: 'y', regimes: 3, family: 'poisson', fix: params, steps: 1 });

  let start = [1, 0, 0];
  for (let i = 0; i < 200; i++) start = indices(3).map((j) => start.reduce((sum, p, from) => sum + p * P[from][j], 0));
  const poisson = (count, mean) => indices(count).reduce((p, i) => (p * mean) / (i + 1), Math.exp(-mean));
  const paths = indices(3 ** 6).map((code) => indices(6).map((t) => Math.floor(code / 3 ** t) % 3));
  const weight = (path, seen) =>
    path.reduce((product, regime, t) => {
      const density = t < seen && y[t] !== null ? poisson(y[t], means[regime]) : 1;
      return product * (t > 0 ? P[path[t - 1]][regime] : start[regime]) * density;
    }, 1);
  const total = (seen, keep = () => true) => paths.filter(keep).reduce((sum, path) => sum + weight(path, seen), 0);
  const chance = (regime, t, seen) => total(seen, (path) => path[t] === regime) / total(seen);
  const each = (seenAt) => indices(3).map((regime) => indices(5).map((t) => chance(regime, t, seenAt(t))));

  expectNear(found.loglik, Math.log(total(5)), 1e-12);
  expectNear([found.filtered, found.smoothed], [each((t) => t + 1), each(() => 5)], 1e-12);
  const moment = (of) => means.reduce((sum, mean, regime) => sum + chance(regime, 5, 5) * of(mean), 0);
  const mean = moment((m) => m);
  expectNear([found.forecast.mean, found.forecast.sd], [mean, Math.sqrt(moment((m) => m + m * m) - mean ** 2)], 1e-12);
});

it.each(['gaussian', 'student', 'poisson', 'negbin', 'gamma', 'binomial'])(
  'has the score of the %s family',
  (family) => {
    const y = Float64Array.of(1, 4, 2, Number.NaN, 7, 6, 1, 3);
    const trials = y.map(() => (family === 'binomial' ? 9 : 1));
    const regimes = new Regimes(3, family, y, trials);
    const random = new Stream(1);
    const theta = Float64Array.from(regimes.parameters, ({ start }) => start * (0.7 + random.uniform()));
    const at = (i, step) => regimes.evaluate(theta.with(i, theta[i] + step)).value;
    const slopes = indices(theta.length).map((i) => (at(i, 1e-6) - at(i, -1e-6)) / 2e-6);
    expectNear([...regimes.evaluate(theta).gradient], slopes, 1e-6);
  },
);

// The quantiles are SciPy's, of the stationary mixture, whose weights are 3/4 and 1/4.
it.each([
  ['gaussian', { mean: [0, 5], 'noise.sd': [1, 2] }, [-1.5025683758, 6.6832424674]],
  ['student', { mean: [0, 5], 'noise.sd': [1, 2], df: [3, 8] }, [-1.191987579, 6.5547098583]],
  ['poisson', { mean: [8, 300] }, [4, 315]],
  ['negbin', { mean: [20, 300], size: [4, 1.5] }, [6, 465]],
  ['gamma', { mean: [1, 10], shape: [0.5, 4] }, [0.0069976126, 13.8011724238]],
  ['binomial', { mean: [0.01, 0.3] }, [0, 1]],
])('forecasts the %s family with the quantiles of its mixture', async (family, own, wanted) => {
  const values = Object.entries(own).flatMap(([name, pair]) => pair.map((value, i) => [`${name}[${i + 1}]`, value]));
  const fix = { ...Object.fromEntries(values), 'p[1,2]': 0.25, 'p[2,1]': 0.75 };
  const { forecast } = await markov({ y: [1, 1, 1] }, { series: 'y', family, fix, steps: 1, level: 0.9 });
  expectNear([forecast.lower, forecast.upper], wanted, 1e-8);
});

it.each([1, 1e8])("finds statsmodels' maximum for GDP growth at a scale of %d", async (scale) => {
  const { loglik, params, se } = await markov(macro, { series: `diff(${100 * scale} * log(real_gdp))` });
  expectNear(loglik + 202 * Math.log(scale), -238.333425, 1e-5);
  expectNear([params['mean[1]'] / scale, params['p[1,2]'], se['p[1,2]']], [0.74725, 0.03611, 0.0235], 1e-4);
});

it('discards the starts from which a regime closes in on repeated values', async () => {
  const prices = await table('eu-stock-markets.csv');
  const options = { series: 'returns(dax)', regimes: 3 };
  const { params, loglik, warnings } = await markov(prices, options);
  expect(warnings.join()).toMatch(/closed in on a single value/);
  for (const i of [1, 2, 3]) expect(params[`noise.sd[${i}]`]).toBeGreaterThan(0.01);
  const means = [1, 2, 3].map((i) => params[`mean[${i}]`]);
  expect(means).toEqual(means.toSorted((a, b) => a - b));
  expectNear((await markov(prices, { ...options, fix: params })).loglik, loglik, 1e-8);
});

it.each([
  [{ y: [1, 2.5, 3], family: 'poisson' }, /row 2: 2.5 is not a count/],
  [{ y: [1, 2, 3] }, /3 usable observations are too few for 6 parameters/],
  [{ y: Array(20).fill(1) }, /"y" is constant/],
  [{ y: [1, 2], fix: { 'maen[1]': 1 } }, /Did you mean "mean\[1\]"/],
  [{ y: [1, 2], family: 'poisson', fix: { 'mean[1]': 1, 'mean[2]': 2, 'p[1,2]': 0, 'p[2,1]': 0 } }, /stationary/],
])('refuses %j', ({ y, ...options }, message) =>
  expect(markov({ y }, { series: 'y', ...options })).rejects.toThrow(message),
);

it.each([
  ['negbin', 'size', 'poisson', {}],
  ['student', 'df', 'gaussian', { 'noise.sd[1]': 1, 'noise.sd[2]': 3 }],
])('keeps the likelihood and the band of %s exact as %s grows without bound', async (family, name, limit, own) => {
  const data = { y: [0, 3, 1, 7, 12, 9, 1, 0, 2, 8] };
  const fix = { 'mean[1]': 1, 'mean[2]': 8, 'p[1,2]': 0.2, 'p[2,1]': 0.3, ...own };
  const at = (value) =>
    markov(data, { series: 'y', family, steps: 1, fix: { ...fix, [`${name}[1]`]: value, [`${name}[2]`]: value } });
  const [exact, far] = [await markov(data, { series: 'y', family: limit, steps: 1, fix }), await at(1e15)];
  expect(far.loglik).toBeCloseTo(exact.loglik, 10);
  expect(far.forecast.upper[0]).toBeCloseTo(exact.forecast.upper[0], 10);
  expect((await at(100_001)).loglik).toBeCloseTo((await at(99_999)).loglik, 7);
});

itWithShared('fits negative binomial regimes that turn out to be Poisson', async () => {
  const polio = await table('polio-us-monthly.csv');
  const [wide, narrow] = await Promise.all(
    ['negbin', 'poisson'].map((family) => markov(polio, { series: 'cases', family, regimes: 3 })),
  );
  expect(wide.loglik).toBeGreaterThan(narrow.loglik - 1e-4);
  expect(wide.loglik).toBeLessThan(narrow.loglik + 5);
});

it('fits negative binomial regimes to van drivers, who turn out to be Poisson', async () => {
  const belts = await table('uk-seatbelts.csv');
  const [wide, narrow] = await Promise.all(
    ['negbin', 'poisson'].map((family) => markov(belts, { series: 'van_drivers_killed', family })),
  );
  expect(wide.loglik).toBeGreaterThan(narrow.loglik - 1e-4);
  expect(wide.loglik).toBeLessThan(narrow.loglik + 5);
});

it('warns of a regime whose tails are too heavy for a variance', async () => {
  const cauchy = indices(60).map((t) => (t < 30 ? 0 : 500) + Math.tan(Math.PI * (((t * 0.618 + 0.02) % 1) - 0.5)));
  const params = { 'mean[1]': 0, 'mean[2]': 500, 'noise.sd[1]': 3, 'noise.sd[2]': 3 };
  const { warnings } = await markov({ cauchy }, { series: 'cauchy', family: 'student', params });
  expect(warnings).toContainEqual(expect.stringContaining('"df[1]" has run to 2'));
});

it('finds the same regimes in a series that lies far from zero', async () => {
  const nile = await table('nile.csv');
  const [near, far] = [await markov(nile, { series: 'flow' }), await markov(nile, { series: 'flow + 1e9' })];
  expect(far.loglik).toBeCloseTo(near.loglik, 6);
});
