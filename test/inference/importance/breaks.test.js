// Student's t at a break, where the posterior has many modes: against a grid, and in the normal limit Kalman's filter.

import { expect, it } from 'vitest';
import { filter, loglik, model, smooth } from '../../../src/index.ts';
import { Stream } from '../../../src/math/random.ts';
import { range } from '../../../src/math/vector.ts';
import { autoregressionFilter, student } from '../../support/grid.js';
import { itLong } from '../../support/long.js';

const LATE_BREAK = [
  1.69, 0.26, 1.27, -0.47, 1.22, -0.73, -1.96, 1.06, -0.75, -1.06, 0.66, 1.27, 0.26, 0.37, 1.14, -0.59, 0.22, 0.07,
  1.43, 0.35, 0.24, 0.39, -0.19, -0.53, -1.36, 0.39, -1.56, 0.14, 0.66, 0.09, 0.8, -0.04, -2.13, 0.59, -2.21, -1.8,
  -0.4, -0.79, 0.16, -0.38, -1.35, -1.86, 0.28, -0.91, 0.51, 1.18, -0.5, 0.59, 0.86, 2.65, -0.09, 0.55, 0.21, 0.13,
  -0.83, 0.17, 10.07, 11.1, 11.22, 9.84,
];

function broken(length, at, jump) {
  const stream = new Stream(2);
  return range(length).map((t) => stream.normal() + (t < at ? 0 : jump));
}

/** A level, or with phi below 1 an autoregression, under noise of sd 1. */
function caseOf(y, sd, df, phi = 1) {
  const seen = y.filter((value) => value !== null);
  const from = Math.min(...seen) - 20;
  const to = Math.max(...seen) + 20;
  const grid = { from, to, points: Math.ceil((to - from) / Math.min(sd / 1.2, 0.25)), deep: true };
  const own = phi === 1 ? { 'level.sd': sd } : { 'ar.1': phi, 'ar.sd': sd };
  return {
    built: model(phi === 1 ? 'y ~ level' : 'y ~ ar(1)', { y }, { family: 'student' }),
    options: { params: { ...own, 'noise.sd': 1, df }, device: 'cpu' },
    exact: autoregressionFilter(y, phi, sd, student(1, df), grid),
  };
}

/** The largest error of a filtered mean or sd, in sds. At the first time the grid is too narrow for a t. */
const worstError = ({ mean, sd }, filtered) =>
  Math.max(
    ...filtered.map((exact, t) => t && Math.max(Math.abs(mean[t] - exact.mean), Math.abs(sd[t] - exact.sd)) / exact.sd),
  );

for (const [where, test, make] of [
  ['four rows from the end', it, () => caseOf(LATE_BREAK, 0.7, 3)],
  ['of an autoregression with gaps', it, () => caseOf(broken(24, 12, 12).with(5, null).with(14, null), 0.7, 4, 0.95)],
  ['after the second row', it, () => caseOf(broken(20, 2, 8), 0.3, 4)],
  ['that is followed late', itLong, () => caseOf(broken(45, 30, 20), 1, 3)],
  ['under nearly normal noise', itLong, () => caseOf(broken(40, 25, 15), 0.5, 20)],
]) {
  test(`a break ${where} has the filtered moments and the likelihood of a grid`, async () => {
    const { built, options, exact } = make();
    const { components, warnings } = await filter(built, options);
    expect(warnings).toEqual([]);
    expect(worstError(components.level ?? components.ar, exact.filtered)).toBeLessThan(0.03);
    const found = await loglik(built, options);
    expect(found.mcse).toBeLessThan(0.1);
    // The filter's error is systematic, and `mcse` bounds it.
    expect(Math.abs(found.loglik - exact.loglik)).toBeLessThan(found.mcse + 1e-3);
  });
}

itLong('a break far beyond the reach of the level is filtered as a grid does, or with a warning', async () => {
  const { built, options, exact } = caseOf(broken(50, 20, 8), 0.1, 4);
  const { components, warnings } = await filter(built, options);
  expect(worstError(components.level, exact.filtered) < 0.1 || /add step\(\)/.test(warnings.join())).toBe(true);
});

it('stops drawing where an outlier puts an mcse out of reach, and says what it reached', async () => {
  const { built, options, exact } = caseOf(broken(20, 20, 0).with(10, 5), 0.5, 4);
  const found = await loglik(built, { ...options, mcse: 2e-6 });
  expect(Math.abs(found.loglik - exact.loglik)).toBeLessThan(4 * found.mcse);
  expect(found.warnings.join()).toContain(`stopped at an mcse of ${found.mcse.toPrecision(2)}, short of 0.000002`);
});

it('smooths a break with the whole likelihood, and says that the moments may lack a mode', async () => {
  const { built, options, exact } = caseOf(LATE_BREAK, 0.7, 3);
  const found = await smooth(built, { ...options, draws: 2048 });
  expect(Math.abs(found.loglik - exact.loglik)).toBeLessThan(found.mcse + 1e-3);
  expect(found.warnings.join()).toMatch(/add step\(\)/);
});

it('warns of a break under a written density, which only draws can filter', async () => {
  const logDensity = '-2 * log1p((y - signal)^2)';
  const file = { series: 'y', states: ['level'], transition: 1, stateCovariance: 0.49, loadings: 1, logDensity };
  const { warnings } = await filter(model(file, { y: LATE_BREAK.slice(48) }), { device: 'cpu', draws: 1024 });
  expect(warnings.join()).toMatch(/observations in a row, from row 9\b.* add step/);
});

it('warns of a break in a model of several states, and does not draw for long', async () => {
  const built = model('y ~ level + slope', { y: LATE_BREAK.slice(44) }, { family: 'student' });
  const options = { params: { 'level.sd': 0.7, 'slope.sd': 0.01, 'noise.sd': 1, df: 3 }, device: 'cpu' };
  expect((await filter(built, { ...options, draws: 1024 })).warnings.join()).toMatch(/add step/);
  const { draws, warnings } = await loglik(built, options);
  expect(draws).toBeLessThan(4e6);
  expect(warnings.join()).toMatch(/add step/);
});

it.each([
  ['y ~ level + coef(x)', { 'level.sd': 0.3, x: 2 }, false],
  ['y ~ tvp(x)', { 'x.sd': 0.2 }, true],
  ['y ~ coef(1) + tvp(x, ar)', { intercept: 1, 'x.phi': -0.6, 'x.mean': 3, 'x.sd': 0.5 }, false],
])(
  "with so many degrees of freedom that it is normal, the filter of %s is Kalman's",
  async (formula, own, predicted) => {
    const stream = new Stream(3);
    const x = range(24).map((t) => (t === 9 ? 0 : 3 * stream.normal()));
    const data = { x, y: x.map((value, t) => (t === 0 || t === 15 ? null : 2 * value + stream.normal())) };
    const params = { ...own, 'noise.sd': 1 };
    const wanted = (await filter(model(formula, data), { params, predicted })).components;
    const heavy = model(formula, data, { family: 'student' });
    const found = (await filter(heavy, { params: { ...params, df: 1e8 }, predicted })).components;
    const { mean, sd, upper } = wanted.signal;
    expect(found.signal.mean.map((value) => value === null)).toEqual(mean.map((value) => value === null));
    for (const t of range(24).filter((time) => mean[time] !== null)) {
      expect(Math.abs(found.signal.mean[t] - mean[t])).toBeLessThanOrEqual(1e-5 * sd[t]);
      expect(Math.abs(found.signal.sd[t] - sd[t])).toBeLessThanOrEqual(1e-5 * sd[t]);
      // The 97.5% point of 8,192 draws has a standard error of 0.03 sds.
      expect(Math.abs(found.signal.upper[t] - upper[t])).toBeLessThanOrEqual(4 * 0.03 * sd[t]);
    }
  },
);
