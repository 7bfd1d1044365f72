// Results that could mislead in silence: each is made right, or says what is wrong with it.

import { describe, expect, it } from 'vitest';
import { filter, fit, forecast, loglik, model, simulate, smooth } from '../../src/index.ts';
import { Stream } from '../../src/math/random.ts';
import { mean, range, variance } from '../../src/math/vector.ts';
import { itLong } from '../support/long.js';

const stream = new Stream(11);
const normals = (n) => Array.from(stream.normals(n));
const device = 'cpu';

describe('a dated future', () => {
  const months = (year, from, to) => range(to - from + 1).map((k) => `${year}-${String(from + k).padStart(2, '0')}`);
  const dated = model('y ~ coef(x)', { date: months(2020, 1, 9), y: normals(9), x: normals(9) });
  const of = (future, steps) => forecast(dated, { params: { x: 1, 'noise.sd': 1 }, future, steps });

  it('is matched by date, whatever its order, its spelling and its earlier rows', async () => {
    const found = await of({ date: months(2020, 8, 12), x: [8, 9, 10, 11, 12] });
    expect([found.time, found.mean]).toEqual([months(2020, 10, 12), [10, 11, 12]]);
    expect((await of({ date: ['2020-12-31', '2020-11-30', '2020-10-31'], x: [12, 11, 10] }, 2)).mean).toEqual([10, 11]);
    expect((await of({ x: [1, 2] })).mean).toEqual([1, 2]);
  });

  it('is refused where it lacks a time', async () => {
    await expect(of({ date: months(2021, 1, 3), x: [1, 2, 3] })).rejects.toThrow('no single row for 2020-10, step 1');
    await expect(of({ date: ['2020-10', '2020-12', '2021-01'], x: [1, 2, 3] })).rejects.toThrow('for 2020-11, step 2');
  });
});

it('warns of a product whose columns are not terms', () => {
  const data = { y: normals(9), a: normals(9), b: normals(9) };
  const notes = (terms) => model(`y ~ 1 + ${terms}`, data).notes.join();
  expect(notes('a*b')).toContain('does not add a or b');
  expect(notes('a + 2*a*b')).toContain('does not add b.');
  for (const terms of ['a + coef(b) + a*b', '(a*b)', '100*a', 'coef(a*b)']) expect(notes(terms)).toBe('');
});

it('warns of residuals that correlate only where the model cannot say so', async () => {
  const [a, other] = [normals(300), normals(300)];
  const data = { a, other, b: a.map((x, t) => 0.8 * x + 0.6 * other[t]) };
  const warningsOf = async (formula) => (await fit(model(formula, data))).warnings.join();
  expect(await warningsOf('[a, b] ~ coef(1) + noise(diagonal)')).toMatch(/"a" and "b" correlate at 0\.[78]/);
  expect(await warningsOf('[a, b] ~ coef(1)')).toBe('');
  expect(await warningsOf('[a, other] ~ coef(1) + noise(diagonal)')).toBe('');
  const returns = model('[a, b] ~ sv()', data);
  const params = Object.fromEntries(returns.structure.parameters.map(({ name, start }) => [name, start]));
  const { warnings } = await forecast(returns, { params, steps: 1, draws: 2000, device });
  expect(warnings.join()).toMatch(/"a" and "b" correlate at 0\.[78]/);
});

describe('Monte Carlo errors', () => {
  const counts = { y: normals(30).map((x) => Math.round(5 * Math.exp(0.3 * x))) };
  const level = model('y ~ level', counts, { family: 'poisson' });
  const params = { 'level.sd': 0.2 };

  /** Over n seeds, the log of an sd has the error 1 / √(2n − 2). An error that `allowsForBias` need only cover the spread. */
  async function expectHonest(seeds, keys, draw, allowsForBias = false) {
    const runs = [];
    for (const seed of range(seeds)) runs.push(await draw(seed));
    for (const key of keys) {
      const [values, errors] = [key, key === 'mean' ? 'mcse' : `${key}Mcse`].map((k) =>
        runs.map((run) => [run[k]].flat().at(-1)),
      );
      const ratio = Math.sqrt(variance(values) / mean(errors.map((error) => error ** 2)));
      expect(allowsForBias ? Math.log(ratio) : Math.abs(Math.log(ratio)), key).toBeLessThan(
        4 / Math.sqrt(2 * seeds - 2),
      );
    }
  }

  const BAND = ['mean', 'sd', 'lower', 'upper'];

  it('of a simulated sum are its spread over seeds', () => {
    const walk = model('y ~ level', counts);
    const options = { params: { ...params, 'noise.sd': 1 }, steps: 3, of: 'y', reduce: 'sum', draws: 1000, device };
    return expectHonest(40, BAND, async (seed) => (await simulate(walk, { ...options, seed })).series.y.sum);
  });

  itLong('of a forecast of returns are its spread over seeds', () => {
    const returns = model('y ~ sv(leverage)', { y: normals(40) });
    const options = {
      params: { 'sv.phi': 0.9, 'sv.sd': 0.3, 'sv.scale': 1, 'sv.rho': -0.4 },
      steps: 3,
      draws: 4000,
      device,
    };
    const keys = [...BAND, 'valueAtRisk', 'expectedShortfall'];
    return expectHonest(50, keys, (seed) => forecast(returns, { ...options, seed }));
  });

  itLong('of smoothed components are their spread over seeds, and those of filtered ones cover it', async () => {
    for (const verb of [smooth, filter]) {
      const options = { params, draws: verb === smooth ? 8192 : 4096, device };
      const draw = async (seed) => (await verb(level, { ...options, seed })).components.expected;
      // The filter's error takes in what its window leaves out. windows.test.js holds it to a grid.
      await expectHonest(40, BAND, draw, verb === filter);
    }
  });

  it('bring a warning where a few draws make the mean, the risk or the likelihood', async () => {
    const trend = model('y ~ level + slope', counts, { family: 'poisson' });
    const far = await forecast(trend, {
      params: { 'level.sd': 0.1, 'slope.sd': 0.02 },
      steps: 48,
      draws: 4000,
      device,
    });
    expect(far.warnings.join()).toContain('rest on a few draws');
    const near = { params, steps: 2, draws: 4000, device };
    expect((await forecast(level, near)).warnings).toEqual([]);
    expect((await forecast(level, { ...near, tail: 0.001 })).warnings.join()).toContain('few draws in the tail');
    expect((await loglik(level, { params, draws: 8, device })).warnings.join()).toContain('(ess)');
  });
});
