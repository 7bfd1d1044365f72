// The posterior as a call: its input, its warnings, its files, and its saved form.

import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { forecast, InputError, loglik, model, posterior, savePosterior, smooth } from '../../../src/index.ts';
import { inferenceFor } from '../../../src/inference/choose.ts';
import { fromRows } from '../../../src/math/dense.ts';
import { byName } from '../../../src/model/parameters.ts';
import { Context } from '../../../src/runtime/context.ts';
import { kalmont, root } from '../../support/command.js';
import { table } from '../../support/data.js';
import { engines } from '../../support/devices.js';
import { itLong } from '../../support/long.js';
import { scratch } from '../../support/scratch.js';

const data = await table('nile.csv');
const nile = model('flow ~ level', data);
const quick = { ess: 200, device: 'cpu' };

it.each(engines)('a batch of Gaussian likelihoods is that of each model alone, on %s', async (device) => {
  const flow = Array.from(data.flow, (value, t) => (t % 7 === 3 ? null : 1e6 + value));
  const built = model('flow ~ ar(2) + coef(1)', { flow });
  const rows = [
    [0.5, 0.2, 60, 1e6 + 900, 100],
    [0.9, -0.3, 0, 1e6 + 950, 170],
    [1.2, -0.21, 30, 1e6 + 800, 120],
  ];
  const query = { model: built, theta: Float64Array.from(rows[0]), options: {}, context: new Context({ device }) };
  const likelihoods = await (await inferenceFor(built)).likelihoods(query);
  const found = await likelihoods(fromRows([...rows, [0.9, 0.9, 60, 1e6, 100]]), 0);
  for (const [i, row] of rows.entries()) {
    expect(found[i]).toBeCloseTo((await loglik(built, { params: byName(built.structure, row) })).loglik, 2);
  }
  expect([found[3], query.context.warnings]).toEqual([-Infinity, []]);
});

it.each([
  [{ 'levl.sd': 'halfnormal(1)' }, /"levl.sd".*Did you mean "level.sd"/],
  [{ 'level.sd': 'halfnorml(1)' }, /"level.sd".*"halfnorml".*Did you mean "halfnormal"/],
  [{ 'level.sd': 'uniform(-2, -1)' }, /"level.sd".*no mass in the range/],
  [{ 'level.sd': 'normal(-50, 1)' }, /"level.sd".*no mass in the range/],
  [{ 'level.sd': 'normal(1)' }, /"level.sd".*wrong arguments/],
  [{ 'level.sd': 'gamma(-1, 1)' }, /"level.sd".*shape must be/],
  [{ 'level.sd': 'normal(5, 0)' }, /"level.sd".*use fix/],
  [{ 'level.sd': 'poisson(3)' }, /"level.sd".*counts/],
  [{ 'level.sd': 'flat' }, /"level.sd".*not a distribution/],
  [{ 'level.sd': 'normal(noise.sd, 1)' }, /"level.sd".*must be numbers/],
  [{ 'level.sd': 'halfnormal(1)', 'level.sd^2': 'gamma(1, 1)' }, /Give one of them/],
  ['level.sd=halfnormal(1)', /distributions by name/],
])('the prior %j is refused by name', async (prior, message) => {
  const error = await posterior(nile, { prior }).catch((thrown) => thrown);
  expect([error instanceof InputError, error.message]).toEqual([true, expect.stringMatching(message)]);
});

it.each([
  [
    () => posterior(nile, { prior: { 'level.sd': 'halfnormal(1)' }, fix: { 'level.sd': 1 } }),
    /is fixed, and has a prior/,
  ],
  [() => posterior(nile, { fix: { 'level.sd': 1, 'noise.sd': 1 } }), /no free parameter/],
  [() => posterior(nile, { ess: 3 }), /ess/],
  [() => posterior(model('flow ~ level + a + b', { ...data, a: data.year, b: data.year })), /"[ab]"/],
  [() => smooth(nile, { posterior: true, params: { 'level.sd': 1, 'noise.sd': 1 } }), /Leave one out/],
  [() => posterior(model('year ~ level + slope', data)), /explains "year" exactly/],
  [() => posterior(model('0 * flow + 7 ~ level', data, { family: 'student' })), /is constant/],
  [() => smooth(nile, { ess: 500 }), /Add posterior/],
])('a call that has no answer is refused: %#', (call, message) => expect(call()).rejects.toThrow(message));

it.each([
  ['halfnormal(10)', /lower the mean/],
  ['uniform(0, 30)', /piled against the prior's end at 30/],
  ['normal(40, 1)', /width comes more from/],
])('the prior %s earns a warning', async (text, message) => {
  const { warnings } = await posterior(nile, { ...quick, prior: { 'level.sd': text } });
  expect(warnings).toEqual([expect.stringMatching(message)]);
});

it('a mean that does not exist earns a warning', async () => {
  const { warnings } = await posterior(nile, { ...quick, derive: { wild: '1 / (level.sd - 40)' } });
  expect(warnings).toEqual([expect.stringMatching(/"wild" has so long a tail/)]);
});

it('one seed gives one answer, with progress that only rises, and a call can be cancelled', async () => {
  const shares = [];
  const onProgress = ({ stage, done, total }) => stage.startsWith('drawing') && shares.push(done / total);
  const [first, again, other] = await Promise.all(
    [{ onProgress }, {}, { seed: 2 }].map((own) => posterior(nile, { ...quick, ...own })),
  );
  expect(again.posterior).toEqual(first.posterior);
  expect(other.posterior).not.toEqual(first.posterior);
  expect([shares.length > 0, shares]).toEqual([true, shares.toSorted((a, b) => a - b)]);
  const controller = new AbortController();
  const stopped = posterior(nile, {
    signal: controller.signal,
    onProgress: () => controller.abort(new Error('Stop.')),
  });
  await expect(stopped).rejects.toThrow('Stop.');
});

describe('a saved posterior', () => {
  // Written by: kalmont posterior data/nile.csv "flow ~ level" --prior "level.sd=halfnormal(100)" --samples 16 --save FILE
  const stored = JSON.parse(readFileSync(`${root}test/samples/posterior-v1.json`));

  it('of version 1 is averaged over, draw by draw', async () => {
    const result = await forecast(model(stored, data), { steps: 1, samples: 16 });
    const means = [];
    for (const [i, level] of stored.samples['level.sd'].entries()) {
      const params = { 'level.sd': level, 'noise.sd': stored.samples['noise.sd'][i] };
      means.push((await forecast(nile, { steps: 1, params })).mean[0]);
    }
    expect(Math.abs(result.mean[0] - means.reduce((a, b) => a + b) / 16)).toBeLessThan(3 * result.mcse[0]);
    expect(result.prior).toEqual(stored.prior);
    expect((await forecast(model(stored, data), { steps: 1 })).mcse[0]).toBeGreaterThan(0);
  });

  it('is refused if it is of a later version, or damaged', async () => {
    expect(() => model({ ...stored, version: 2 }, data)).toThrow(/version/);
    const withLevels = (levels) => model({ ...stored, samples: { ...stored.samples, 'level.sd': levels } }, data);
    await expect(smooth(withLevels(stored.samples['level.sd'].with(2, -1)))).rejects.toThrow(/Draw 3.*level.sd/);
    await expect(smooth(withLevels([40]))).rejects.toThrow(/lacks draws/);
  });

  it('keeps its priors and fixed values for another posterior', async () => {
    const options = { ...quick, prior: { 'level.sd^2': 'gamma(2, 0.001)' }, fix: { 'noise.sd': 120 }, samples: 100 };
    const result = await posterior(nile, options);
    const again = await posterior(model(savePosterior(nile, result), data), quick);
    expect([again.posterior, again.prior, again.fixed]).toEqual([result.posterior, options.prior, options.fix]);
  });
});

it('the command writes draws, a saved posterior and a report', () => {
  const at = scratch();
  const files = ['--out', at('draws.csv'), '--save', at('nile.json'), '--report', at('nile.html')];
  const words = ['--prior', 'level.sd=halfnormal(100)', '--prior', 'noise.sd^2=invgamma(2, 15000)', '--samples', '300'];
  const result = kalmont(['posterior', 'data/nile.csv', 'flow ~ level', ...words, ...files, '--json']).json();
  const [header, ...rows] = readFileSync(at('draws.csv'), 'utf8').trim().split('\n');
  expect(header).toBe('level.sd,noise.sd');
  expect(rows.map((row) => Number(row.split(',')[0]))).toEqual(result.samples['level.sd']);
  expect(JSON.parse(readFileSync(at('nile.json'))).samples).toEqual(result.samples);
  const titles = readFileSync(at('nile.html'), 'utf8').match(/(?<=<figcaption>)[^<]+/g);
  expect(titles).toEqual(['level.sd', 'noise.sd', 'noise.sd against level.sd', 'flow', 'level']);
});

itLong('a posterior that is all but one point gives the smoother and the risks of that point', async () => {
  const returns = model('returns(dax) ~ sv(leverage)', await table('eu-stock-markets.csv'), { rows: '1:60' });
  const fix = { 'sv.phi': 0.9, 'sv.sd': 0.5, 'sv.rho': -0.4 };
  const calls = [
    { params: { ...fix, 'sv.scale': 0.8 } },
    { fix, prior: { 'sv.scale': 'normal(0.8, 0.0001)' }, ess: 200 },
  ];
  const expectAlike = ([a, b], key, error, t) =>
    expect(Math.abs(a[key][t] - b[key][t]), key).toBeLessThan(4 * Math.hypot(a[error][t], b[error][t]));
  const bands = await Promise.all(calls.map(async (own) => (await smooth(returns, own)).components.volatility));
  expectAlike(bands, 'mean', 'mcse', 30);
  expectAlike(bands, 'upper', 'upperMcse', 30);
  const risks = await Promise.all(calls.map((own) => forecast(returns, { ...own, steps: 5 })));
  expectAlike(risks, 'valueAtRisk', 'valueAtRiskMcse', 4);
  expectAlike(risks, 'expectedShortfall', 'expectedShortfallMcse', 4);
});
