import { describe, expect, it } from 'vitest';
import { Coordinates } from '../../src/estimate/coordinates.ts';
import { fitGaussian } from '../../src/estimate/gaussian.ts';
import { fit, forecast, InputError, loglik, model, smooth } from '../../src/index.ts';
import { toRows } from '../../src/math/dense.ts';
import { toDense } from '../../src/math/sparse.ts';
import { mean } from '../../src/math/vector.ts';
import { covariances } from '../../src/methods/covariances/index.ts';
import { bind } from '../../src/model/bind.ts';
import { vectorOf } from '../../src/model/parameters.ts';
import { Context } from '../../src/runtime/context.ts';
import { gap } from '../support/dense.js';
import { casualties } from '../support/em.js';

const data = await casualties();
const namesOf = ({ structure }) => structure.parameters.map(({ name }) => name);
const startsOf = ({ structure }) => Object.fromEntries(structure.parameters.map(({ name, start }) => [name, start]));
const matrixOf = (one, name, params) =>
  toRows(toDense(bind(one, vectorOf(one.structure, { ...startsOf(one), ...params }))[name]));
const valueAt = async (formula, params) => (await loglik(model(formula, data), { params })).loglik;
const noise = { 'noise.sd[front]': 0.0054 ** 0.5, 'noise.sd[rear]': 0.0084 ** 0.5 };
const correlatedNoise = { ...noise, 'noise.cor[front,rear]': 40 / Math.sqrt(54 * 84) };

describe('several series in a formula', () => {
  it('match KFAS, and need no correlation for a shock that is absent', async () => {
    const fix = {
      ...correlatedNoise,
      'level.sd[front]': 2.7e-4 ** 0.5,
      'level.sd[rear]': 2.2e-4 ** 0.5,
      'level.cor[front,rear]': 2 / Math.sqrt(2.7 * 2.2),
      'seasonal.sd[front]': 0,
      'seasonal.sd[rear]': 0,
    };
    const formula = '[front, rear] ~ level + seasonal(12, trig) + only(law, front)';
    expect(await valueAt(formula, fix)).toBeCloseTo(340.32026, 5);
    const { coefficients } = await fit(model(formula, data), { fix });
    expect(Object.keys(coefficients)).toEqual(['law[front]']);
    expect(coefficients['law[front]'].estimate).toBeCloseTo(-0.351884, 5);
    expect(coefficients['law[front]'].se).toBeCloseTo(0.034677, 5);
  });

  it('are independent when every covariance is diagonal', async () => {
    const both = { ...noise, 'level.sd[front]': 0.1, 'level.sd[rear]': 0.2 };
    const front = await valueAt('front ~ level', { 'level.sd': 0.1, 'noise.sd': noise['noise.sd[front]'] });
    const rear = await valueAt('rear ~ level + law', { 'level.sd': 0.2, 'noise.sd': noise['noise.sd[rear]'] });
    const formula = '[front, rear] ~ level(diagonal) + only(law, 2) + noise(diagonal)';
    expect(await valueAt(formula, both)).toBeCloseTo(front + rear, 8);
  });

  it('have, at rank 1, the likelihood of a correlation of 1', async () => {
    const reduced = { ...correlatedNoise, 'level.factorSd[front]': 0.1, 'level.loading[rear,front]': 0.7 };
    const full = { ...correlatedNoise, 'level.sd[front]': 0.1, 'level.sd[rear]': 0.07, 'level.cor[front,rear]': 1 };
    const wanted = await valueAt('[front, rear] ~ level', full);
    expect(await valueAt('[front, rear] ~ level(rank=1)', reduced)).toBeCloseTo(wanted, 8);
  });

  it('share one correlation if they are equicorrelated', () => {
    const one = model('[front, rear, drivers] ~ level(equicorrelated)', data);
    const params = { 'level.sd[front]': 1, 'level.sd[rear]': 2, 'level.sd[drivers]': 3, 'level.cor': 0.5 };
    expect(matrixOf(one, 'Q', params).flat()).toEqual([1, 1, 1.5, 1, 4, 3, 1.5, 3, 9]);
    expect(() => matrixOf(one, 'Q', { 'level.cor': -0.6 })).toThrow(/at least -0.5/);
  });

  it('measure one signal, as their weighted mean does', async () => {
    const pair = model('[front, rear] ~ common(level) + noise(diagonal)', data);
    const both = await smooth(pair, { params: { 'level.sd': 0.1, 'noise.sd[front]': 0.2, 'noise.sd[rear]': 0.2 } });
    const params = { 'level.sd': 0.1, 'noise.sd': 0.2 / Math.SQRT2 };
    const { level } = (await smooth(model('(front + rear) / 2 ~ level', data), { params })).components;
    expect(gap([both.components.level.mean, both.components.level.sd], [level.mean, level.sd])).toBeLessThan(1e-9);
  });

  it('load on a common slope', () => {
    const one = model('[front, rear] ~ level + common(slope, loadings)', data);
    expect(one.structure.states.map(({ name }) => name)).toEqual(['level[front]', 'slope', 'level[rear]']);
    expect(matrixOf(one, 'T', { 'slope.loading[rear]': 2 }).flat()).toEqual([1, 1, 0, 0, 1, 0, 0, 2, 1]);
  });

  it('load on a common level and its slope at once', () => {
    const one = model('[front, rear] ~ common(level + slope, loadings)', data);
    expect(namesOf(one).filter((name) => name.includes('loading'))).toEqual(['level.loading[rear]']);
    expect(matrixOf(one, 'T').flat()).toEqual([1, 1, 0, 1]);
    expect(matrixOf(one, 'Z', { 'level.loading[rear]': 2 }).flat()).toEqual([1, 0, 2, 0]);
  });

  it('may be replicates, with equal parameters', async () => {
    const params = { 'level.sd': 0.1, 'noise.sd': 0.2 };
    const apart = (await valueAt('front ~ level', params)) + (await valueAt('rear ~ level', params));
    expect(await valueAt('[front, rear] ~ equal(level + noise())', params)).toBeCloseTo(apart, 8);
  });

  it('share terms whatever their families are', () => {
    const counts = model('[vans, killed] ~ level + common(law)', data, { family: 'poisson,negbin' });
    expect(namesOf(counts)).toEqual(['level.sd[vans]', 'level.sd[killed]', 'size[killed]', 'level.cor[vans,killed]']);
    const volatile = model('[diff(front), diff(rear)] ~ sv(diagonal, plus=common(ar(1)))', data);
    expect(volatile.structure.states.map(({ name }) => name)).toEqual(['sv[diff(front)]', 'ar', 'sv[diff(rear)]']);
    expect(matrixOf(volatile, 'Z').flat()).toEqual([0, 0, 0, 1, 1, 0, 0, 0, 0, 0, 1, 1]);
  });

  it('are forecast by name', async () => {
    const ahead = await forecast(model('[front, rear] ~ common(level) + only(1, rear)', data), { steps: 2 });
    const apart = data.front.reduce((sum, y, t) => sum + (y - data.rear[t]) / 192, 0);
    expect(ahead.mean.front[1] - ahead.mean.rear[1]).toBeCloseTo(apart, 6);
  });

  it('leave a saddle at which both slopes are fixed', async () => {
    // Less their monthly means, the series need no seasonal term.
    const adjusted = (values) => values.map((y, t) => y - mean(values.filter((_, s) => s % 12 === t % 12)));
    const columns = { front: adjusted(data.front), rear: adjusted(data.rear), law: data.law };
    const one = model('[front, rear] ~ level + slope + law', columns);
    const params = { 'slope.sd[front]': 0, 'slope.sd[rear]': 0, 'slope.cor[front,rear]': -1 };
    const stuck = await fitGaussian(one, new Coordinates(one.structure), new Context(), params);
    const found = await fit(one, { params });
    expect(found.loglik).toBeGreaterThan(stuck.loglik + 0.1);
    expect(found.params['slope.cor[front,rear]']).toBe(1);
  });

  it.each([
    ['[front, rear] ~ level(rank=3)', /2 series, the rank in level\(rank=3\) must be a whole number from 1 to 2/],
    ['[front, empty] ~ level', /"empty" has no observations/],
    ['[front, rear] ~ level + only(law, fornt)', /Did you mean "front"/],
    ['[front, rear] ~ level(diagonal, rank=1)', /two covariances/],
    ['[front, rear] ~ common(level(diagonal))', /is shared/],
    ['[front, rear] ~ level + coef(law, diagonal)', /has no shock/],
    ['[front, rear] ~ level + common(noise())', /cannot be common/],
    ['[front, rear] ~ common(level + level)', /named "level/],
    ['[front, rear] ~ level + noise() + noise(diagonal)', /one noise/],
    ['[front, rear] ~ common(level) + slope', /common/],
  ])('refuse %s', (formula, message) => {
    const build = () => model(formula, { ...data, empty: data.front.map(() => null) });
    expect(build).toThrow(InputError);
    expect(build).toThrow(message);
  });
});

describe('the report of covariances', () => {
  it("has Commandeur's eigenvalues, and the constant that ties common levels", async () => {
    const one = model('[front, rear] ~ level(rank=1)', data);
    const params = {
      ...correlatedNoise,
      'level.factorSd[front]': 0.000263925 ** 0.5,
      'level.loading[rear,front]': 0.685819,
    };
    const { level, noise: irregular } = (await covariances(one, { params })).covariances;
    expect([level.rank, irregular.rank]).toEqual([1, 2]);
    expect(level.eigenvalues[0]).toBeCloseTo(3.881e-4, 7);
    expect(gap(level.eigenvectors[0], [0.8247, 0.5656])).toBeLessThan(5e-5);
    const { components } = await smooth(one, { params });
    const tie = components['level[rear]'].mean[50] - 0.685819 * components['level[front]'].mean[50];
    expect(gap(level.constants, [0, tie])).toBeLessThan(1e-9);
  });
});
