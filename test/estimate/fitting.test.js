// Gaussian fits: their standard errors, their saved form, and the inputs on which fits go wrong.

import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { fit, forecast, InputError, loglik, model, saveFit } from '../../src/index.ts';
import { expectClose } from '../support/close.js';
import { kalmont, root } from '../support/command.js';
import { table } from '../support/data.js';
import { normalLogDensity } from '../support/normal.js';
import { scratch } from '../support/scratch.js';

const files = ['nile.csv', 'uk-seatbelts.csv', 'air-passengers.csv', 'lynx-log10.csv'];
const [nile, belts, air, lynx] = await Promise.all(files.map(table));
const average = (x) => x.reduce((a, b) => a + b) / x.length;

describe('standard errors of a normal sample', () => {
  const sample = model('flow ~ coef(1)', nile);
  const centre = average(nile.flow);
  const [m2, m4] = [2, 4].map((power) => average(nile.flow.map((y) => (y - centre) ** power)));

  it('follow from the Hessian, and by the delta method for functions', async () => {
    const found = await fit(sample, { derive: { variance: 'noise.sd^2' } });
    expectClose(found.se, { intercept: Math.sqrt(m2 / 100), 'noise.sd': Math.sqrt(m2 / 200) }, 1e-4);
    expectClose(found.derived.variance, { estimate: m2, se: m2 * Math.sqrt(2 / 100) }, 1e-4);
    expectClose(
      [found.aic, found.bic],
      [4, 2 * Math.log(100)].map((penalty) => penalty - 2 * found.loglik),
    );
  });

  it('take in the fourth moment with the sandwich', async () => {
    const { derived } = await fit(sample, { se: 'sandwich', derive: { mean: 'intercept', variance: 'noise.sd^2' } });
    expectClose([derived.mean.se, derived.variance.se], [Math.sqrt(m2 / 100), Math.sqrt((m4 - m2 * m2) / 100)], 1e-4);
  });
});

describe('a saved fit', () => {
  it('forecasts from the command line as the fit does', async () => {
    const path = scratch()('fit.json');
    const call = ['fit', 'data/nile.csv', 'flow ~ level', '--rows', '1:50', '--derive', 'q=level.sd/noise.sd'];
    const { params, derived } = kalmont([...call, '--save', path, '--json']).json();
    expectClose(derived.q.estimate, params['level.sd'] / params['noise.sd']);
    const { mean, sd } = await forecast(model('flow ~ level', nile), { params });
    expect(kalmont(['forecast', 'data/nile.csv', '--model', path, '--json']).json()).toMatchObject({
      params,
      mean,
      sd,
    });
  });

  it('holds what the fit held, beside what a later call holds', async () => {
    const trend = model('flow ~ level + slope', nile, { rows: '1:100' });
    const fix = { 'slope.sd': 2 };
    const first = await fit(trend, { fix });
    const saved = saveFit(trend, first);
    expect([saved.fixed, saved.rows]).toEqual([['slope.sd'], undefined]);
    const loaded = model(saved, nile);
    expectClose(await fit(loaded), { params: first.params, aic: first.aic }, 1e-4);
    const both = await fit(trend, { fix: { ...fix, 'noise.sd': 100 } });
    expectClose((await loglik(loaded, { fix: { 'noise.sd': 100 } })).params, both.params, 1e-4);
  });

  it.each(['fit-formula-v1.json', 'fit-file-v1.json'])('loads from %s, and saves as it again', async (file) => {
    const stored = JSON.parse(readFileSync(`${root}test/samples/${file}`, 'utf8'));
    const loaded = model(stored, nile);
    expect(await loglik(loaded)).toMatchObject({ params: stored.params, loglik: expect.closeTo(-632.545625, 5) });
    expect(saveFit(loaded, await fit(loaded))).toMatchObject({
      format: 'kalmont-fit',
      version: 1,
      model: stored.model,
    });
    expect(() => model({ ...stored, version: 2 }, nile)).toThrow(/version in the saved fit must be 1, not 2/);
    expect(() => model({ ...stored, params: {} }, nile)).toThrow(/No value is given/);
  });
});

describe('hard inputs', () => {
  it.each(['level + seasonal(12) + law', 'arima(1,0,1) + coef(1) + coef(petrol_price)'])(
    'give one fit of %s in any units and from any origin',
    async (terms) => {
      const of = (left) => fit(model(`${left} ~ ${terms}`, belts));
      const usual = await of('front_killed_or_injured');
      const sds = Object.keys(usual.params).filter((name) => name.endsWith('.sd') && usual.se[name]);
      for (const [unit, origin] of [
        [1e-8, 0],
        [1e8, 0],
        [1, 1e6],
      ]) {
        const found = await of(`front_killed_or_injured * ${unit} + ${origin}`);
        expect(found).toMatchObject({ converged: true, boundary: usual.boundary });
        for (const name of sds) {
          expectClose([found.params[name], found.se[name]], [usual.params[name] * unit, usual.se[name] * unit], 1e-4);
        }
      }
    },
  );

  it.each([1e-6, 1e9])('recover from starts of %d', async (sd) => {
    const found = await fit(model('flow ~ level', nile), { params: { 'level.sd': sd, 'noise.sd': sd } });
    expect(found).toMatchObject({ converged: true, loglik: expect.closeTo(-632.545625, 5) });
  });

  it.each([
    ['passengers_thousands ~ level + slope + seasonal(12)', air, { 'level.sd': 12, 'slope.sd': 0.1, 'seasonal.sd': 3 }],
    ['log10_lynx ~ level + slope', lynx, { 'level.sd': 0.35, 'slope.sd': 0.01, 'noise.sd': 0.01 }],
  ])('reach the higher of two peaks in %s, and warn', async (formula, data, params) => {
    const [found, local] = await Promise.all([{}, { params }].map((options) => fit(model(formula, data), options)));
    expect(local.converged).toBe(true);
    expect(found.loglik).toBeGreaterThan(local.loglik + 2);
    expect(found.warnings.join()).toMatch(/more than one peak/);
  });

  it('reach the highest peak of a level with two moving coefficients', async () => {
    const moving = model('log(drivers_killed) ~ level + tvp(petrol_price) + tvp(van_drivers_killed)', belts, {
      rows: '1:96',
    });
    const found = await fit(moving);
    const small = { 'level.sd': 1e-3, 'petrol_price.sd': 1e-2, 'van_drivers_killed.sd': 1e-4, 'noise.sd': 1e-3 };
    for (const [name, sd] of Object.entries(small)) {
      const other = await fit(moving, { params: { ...small, [name]: 100 * sd } });
      expect(found.loglik).toBeGreaterThan(other.loglik - 1e-6);
    }
  });

  it('give no standard error on a boundary, nor for what then has no effect, and keep the others', async () => {
    const found = await fit(model('flow ~ level + slope(damped)', nile), { derive: { q: 'slope.sd / noise.sd' } });
    expect(found).toMatchObject({ boundary: ['slope.sd'], derived: { q: { estimate: 0, se: null } } });
    expect(found.se).toMatchObject({ 'slope.sd': null, 'slope.damping': null });
    expectClose(found.se, (await fit(model('flow ~ level', nile))).se, 1e-3);
    expect(found.warnings.join()).toMatch(/does not depend on "slope.damping"/);
  });

  it('maximise the likelihood of what was observed, with gaps at both ends and for years', async () => {
    const seen = nile.flow.map((_, t) => t).filter((t) => t > 4 && t < 95 && (t < 30 || t > 60));
    const found = await fit(model('flow ~ level', { flow: nile.flow.map((y, t) => (seen.includes(t) ? y : null)) }));
    const steps = seen.slice(1).map((t, k) => nile.flow[t] - nile.flow[seen[k]]);
    const dense = (q, h) => normalLogDensity(steps, (s, t) => [q * (seen[s + 1] - seen[s]) + 2 * h, -h][t - s] ?? 0);
    const [q, h] = [found.params['level.sd'] ** 2, found.params['noise.sd'] ** 2];
    expectClose([found.observations, found.loglik], [seen.length, dense(q, h)]);
    for (const by of [0.99, 1.01]) expect(Math.max(dense(by * q, h), dense(q, by * h))).toBeLessThan(found.loglik);
  });

  it('test every residual that they can when a regressor is zero until late', async () => {
    expect((await fit(model('log(drivers_killed) ~ level + law', belts))).diagnostics.residuals).toBe(190);
  });

  it.each([
    ['flow ~ level + 1', nile, /"level" and "intercept": they are collinear/],
    [
      'flow ~ level + a + b',
      { ...nile, a: nile.year.map(Math.sin), b: nile.year.map((x) => 3 * Math.sin(x)) },
      /"a" and "b"/,
    ],
    ['flow ~ level + coef(1)', nile, /"intercept"/],
    ['flow ~ coef(1) + coef(a)', { ...nile, a: nile.year.map(() => 2) }, /"intercept" and "a"/],
    ['y ~ level', { y: [3, 3, 3, 3, 3, 3] }, /"y" is constant/],
    ['y ~ level + slope', { y: [1, 2, 3, 4, 5, 6, 7, 8, 9] }, /"y ~ level \+ slope" explains .* exactly/],
    ['y ~ level + seasonal(12)', { y: [1, 5, 2, 4, 3] }, /5 observations are too few .* "y ~ level \+ seasonal\(12\)"/],
  ])('get an error that names the terms in %s', async (formula, data, message) => {
    const attempt = fit(model(formula, data));
    await expect(attempt).rejects.toThrow(message);
    await expect(attempt).rejects.toBeInstanceOf(InputError);
  });
});

it('stores no covariance for each time of a long series with a long season', () => {
  const [n, m] = [8000, 96];
  const script = `
    import { model } from 'kalmont';
    import { score } from 'kalmont/kalman';
    const y = Array.from({ length: ${n} }, (_, t) => Math.sin(t * t));
    const before = process.resourceUsage().maxRSS;
    await score(model('y ~ level + seasonal(${m})', { y }), { params: { 'level.sd': 0.1, 'seasonal.sd': 0.01, 'noise.sd': 1 } });
    console.log(1024 * (process.resourceUsage().maxRSS - before));`;
  const grown = Number(execFileSync(process.execPath, ['--input-type=module', '-e', script], { cwd: root }));
  expect(grown).toBeLessThan((8 * n * m * m) / 5);
});
