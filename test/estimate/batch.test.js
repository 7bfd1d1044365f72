// Refits of models that are not Gaussian, as batches, against a fit of each data set alone.

import { expect, it } from 'vitest';
import { SampledRefitter } from '../../src/estimate/batch/sampled.ts';
import { Coordinates } from '../../src/estimate/coordinates.ts';
import { OUTCOME } from '../../src/estimate/refit/refits.ts';
import { fit, model } from '../../src/index.ts';
import { approximate } from '../../src/inference/importance/approximation.ts';
import { dataDrawer } from '../../src/inference/importance/data.ts';
import { targetOf } from '../../src/inference/importance/target.ts';
import { Stream } from '../../src/math/random.ts';
import { range } from '../../src/math/vector.ts';
import { fitEach, lrTest } from '../../src/methods/resampling/index.ts';
import { vectorOf } from '../../src/model/parameters.ts';
import { Context } from '../../src/runtime/context.ts';
import { table } from '../support/data.js';
import { adapter } from '../support/devices.js';
import { itLong } from '../support/long.js';

const belts = await table('uk-seatbelts.csv');
const stocks = await table('eu-stock-markets.csv');
const nile = await table('nile.csv');
const vans = (terms) => model(`van_drivers_killed ~ ${terms}`, belts, { family: 'poisson' });

function drawn(subject, params, count) {
  const draw = dataDrawer(approximate(targetOf(subject, vectorOf(subject.structure, params))));
  return range(count).map((i) => ({ ...draw(new Stream(3, i, 0)), seed: i }));
}

async function refitted(subject, params, samples, device, options) {
  const context = new Context({ device });
  const theta = vectorOf(subject.structure, params);
  const count = samples.length;
  const refitter = await SampledRefitter.near(
    subject,
    new Coordinates(subject.structure),
    theta,
    count,
    context,
    options,
  );
  const outcomes = [];
  for await (const some of refitter.refit((i) => samples[i], { count, theta, stage: 'refits' })) outcomes.push(...some);
  return { outcomes, context, check: refitter.check };
}

function expectSameFit(subject, found, wanted) {
  for (const [j, { name }] of subject.structure.parameters.entries()) {
    if (!wanted.se[name]) expect(found.boundary).toContain(j);
    else expect(Math.abs(found.theta[j] - wanted.params[name]) / wanted.se[name], name).toBeLessThan(0.05);
  }
  expect(Math.abs(found.loglik - wanted.loglik)).toBeLessThan(4 * Math.hypot(found.mcse, wanted.mcse) + 0.01);
}

const returns = (terms) => model(`returns(dax) ~ ${terms}`, stocks, { rows: '1001:1800' });
const SV = { 'sv.phi': 0.96, 'sv.sd': 0.2, 'sv.scale': 0.9 };

for (const [what, subject, params, device, test] of [
  ['counts with a level and a coefficient', vans('level + coef(law)'), { 'level.sd': 0.04, law: -0.3 }, adapter, it],
  ['volatility', returns('sv()'), SV, 'cpu', it],
  ['volatility with leverage', returns('sv(leverage)'), { ...SV, 'sv.rho': -0.4 }, adapter, itLong],
  [
    "Student's t",
    model('flow ~ level', nile, { family: 'student' }),
    { 'level.sd': 60, 'noise.sd': 125, df: 3 },
    'cpu',
    itLong,
  ],
  [
    'large negative binomial counts',
    model('drivers_killed_or_injured ~ level', belts, { family: 'negbin' }),
    { 'level.sd': 0.04, size: 100 },
    adapter,
    itLong,
  ],
]) {
  test(`refits of ${what} on ${device} lie within 0.05 standard errors of fit`, async () => {
    const samples = drawn(subject, params, 3);
    const { outcomes, context, check } = await refitted(subject, params, samples, device);
    expect([context.warnings, check]).toEqual([[], { checked: device === 'cpu' ? 0 : 3, disagreed: 0 }]);
    for (const [i, { found, outcome }] of outcomes.entries()) {
      expect(outcome).toBe(OUTCOME.direct);
      expectSameFit(subject, found, await fit({ ...subject, y: samples[i].y }, { params, device: 'cpu' }));
    }
  });
}

it('takes data sets with other gaps, and drops none that has no estimate', async () => {
  const subject = vans('level');
  const shortened = { ...subject.y, data: subject.y.data.map((value, t) => (t < 120 ? value : Number.NaN)) };
  const samples = [shortened, { ...subject.y, data: subject.y.data.map(() => 0) }].map((y) => ({ y, seed: 1 }));
  const { outcomes } = await refitted(subject, { 'level.sd': 0.04 }, samples, 'cpu', { varied: true });
  expect(outcomes.map(({ outcome }) => outcome)).toEqual([OUTCOME.direct, OUTCOME.failed]);
  expectSameFit(subject, outcomes[0].found, await fit({ ...subject, y: shortened }, { device: 'cpu' }));
});

it('fits each of many columns of counts as fit does', async () => {
  const subject = vans('level');
  const columns = drawn(subject, { 'level.sd': 0.06 }, 7).map(({ y }, i) => [`c${i}`, [...y.data].with(9 * i, null)]);
  const data = { ...Object.fromEntries(columns), none: range(192).fill(0) };
  const options = { family: 'poisson', device: 'cpu' };
  const { fits, errors } = await fitEach('each ~ level', data, options);
  expect(Object.keys(errors)).toEqual(['none']);
  for (const name of ['c1', 'c6']) {
    const wanted = await fit(model(`${name} ~ level`, data, options), { device: 'cpu' });
    expectSameFit(subject, { ...fits[name], theta: [fits[name].params['level.sd']] }, wanted);
    expect(fits[name].se['level.sd'] / wanted.se['level.sd']).toBeCloseTo(1, 1);
  }
});

it("a likelihood-ratio test of a coefficient of counts finds the chi-square law's 95% point", async () => {
  const options = { restrict: { law: 0 }, fix: { 'level.sd': 0.02 }, replicates: 400, device: 'cpu' };
  const { critical, failed, p, mcse, nominal } = await lrTest(vans('level + coef(law)'), options);
  expect(failed).toBe(0);
  expect(Math.abs(critical.value - 3.841)).toBeLessThan(4 * critical.mcse);
  expect(Math.abs(p - nominal.p)).toBeLessThan(4 * mcse);
});

it('finds the coefficients that are held in the state as the general passes do', async () => {
  const subject = vans('level + law + log(petrol_price)');
  const samples = drawn(subject, { 'level.sd': 0.04 }, 2);
  const { outcomes } = await refitted(subject, { 'level.sd': 0.04 }, samples, 'cpu');
  for (const [i, { found, coefficients }] of outcomes.entries()) {
    const last = approximate(targetOf({ ...subject, y: samples[i].y }, found.theta)).proposal.states.slice(-3);
    expect(Object.keys(coefficients)).toEqual(['law', 'log(petrol_price)']);
    for (const [k, value] of Object.values(coefficients).entries()) expect(value).toBeCloseTo(last[k + 1], 3);
  }
});
