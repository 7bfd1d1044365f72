// The filter on large states, long series and badly scaled data.

import { expect, it } from 'vitest';
import { fit, loglik, model, smooth } from '../../../src/index.ts';
import { filterAll } from '../../../src/inference/kalman/filter.ts';
import { smoothedMarginals } from '../../../src/inference/kalman/moments.ts';
import { RootFilter } from '../../../src/inference/kalman/root-filter.ts';
import { rootMarginals } from '../../../src/inference/kalman/root-smoother.ts';
import { dense } from '../../../src/math/dense.ts';
import { Stream } from '../../../src/math/random.ts';
import { leastSquares } from '../../../src/math/regression.ts';
import { range } from '../../../src/math/vector.ts';
import { kalman } from '../../../src/methods/kalman/index.ts';
import { bind } from '../../../src/model/bind.ts';
import { gap } from '../../support/dense.js';

const stream = new Stream(9);
const noise = [...stream.normals(150)];
const sds = (unit) => ({
  'level.sd': 0.3 * unit,
  'slope.sd': 0.01 * unit,
  'seasonal.sd': 0.1 * unit,
  'noise.sd': unit,
});

it('agrees with the square-root form on a state too large for straight-line code', async () => {
  const weekly = model('y ~ level + seasonal(52)', { y: noise.slice(0, 90) });
  const system = bind(weekly, Float64Array.of(0.3, 0.1, 1));
  const filter = filterAll(system, weekly.y);
  expect(filter.diffuseSteps).toBe(52);
  expect(filter.loglik).toBeCloseTo(new RootFilter(system).run(weekly.y).loglik, 8);
  expect(gap(...[smoothedMarginals, rootMarginals].map((form) => Object.values(form(system, weekly.y))))).toBeLessThan(
    1e-8,
  );
});

it.each([1e-8, 1e8])('gives the same answer, rescaled, for data and regressors in units of %d', async (unit) => {
  const x = range(150).map((t) => (t < 100 ? 0 : Math.sin(t)));
  const levelOf = async (size) => {
    const data = { y: noise.map((e) => size * e), x: x.map((value) => value / size) };
    const { components } = await smooth(model('y ~ level + slope + seasonal(4) + x', data), { params: sds(size) });
    return [...components.level.mean, ...components.level.sd].map((value) => value / size);
  };
  expect(gap(await levelOf(unit), await levelOf(1))).toBeLessThan(1e-9);
});

it('ends at least squares on a quadratic in the calendar year', async () => {
  const year = range(150).map((t) => 1870 + t);
  const y = year.map((x, t) => 1e4 + 0.01 * (x - 1900) ** 2 + noise[t]);
  const { coefficients } = await fit(model('y ~ 1 + x + square', { y, x: year, square: year.map((x) => x * x) }), {
    fix: { 'noise.sd': 1 },
  });
  const exact = leastSquares(
    dense(150, 3, (t, j) => (year[t] - 1945) ** j),
    dense(150, 1, (t) => y[t]),
  );
  expect(coefficients.square.estimate / exact.coefficients.data[2]).toBeCloseTo(1, 7);
  expect(coefficients.square.se / Math.sqrt(exact.unscaledCovariance.data[8])).toBeCloseTo(1, 6);
});

it('is not moved by years of gaps before the data', async () => {
  const [plain, late] = [0, 3000].map((gaps) =>
    model('y ~ level + slope + seasonal(4)', { y: [...range(gaps).map(() => null), ...noise] }),
  );
  const params = { ...sds(1), 'slope.sd': 0.3 };
  expect((await loglik(late, { params })).loglik).toBeCloseTo((await loglik(plain, { params })).loglik, 6);
  const [first, second] = await Promise.all(
    [plain, late].map(async (one) => (await smooth(one, { params })).components.level),
  );
  expect(gap([second.mean.slice(3000), second.sd.slice(3000)], [first.mean, first.sd])).toBeLessThan(1e-8);
  expect((await kalman(late, { params })).warnings).toEqual([expect.stringContaining('squareRoot')]);
});

it('concentrates the scale out of the likelihood', async () => {
  const level = model('y ~ level + slope + seasonal(4)', { y: noise });
  const { concentrated } = await kalman(level, { params: sds(40) });
  const at = async (factor) =>
    (await loglik(level, { params: sds(40 * factor * Math.sqrt(concentrated.scale)) })).loglik;
  expect(concentrated.loglik).toBeCloseTo(await at(1), 8);
  expect(concentrated.loglik).toBeGreaterThan(Math.max(await at(0.999), await at(1.001)));
});

it('leaves no subnormal number in a mean that decays', () => {
  const decaying = model('y ~ ar(1)', { y: new Float64Array(10_240).map((_, t) => (t === 0 ? 1 : NaN)) });
  const { a } = filterAll(bind(decaying, Float64Array.of(0.9, 1, 1)), decaying.y);
  expect(a[0]).toBe(0);
});
