// The properties of a system, against closed forms and long runs of the filter; and the filter for live data.

import { describe, expect, it } from 'vitest';
import { filter, loglik, model } from '../../src/index.ts';
import { range } from '../../src/math/vector.ts';
import { kalman, liveFilter, properties, steer } from '../../src/methods/kalman/index.ts';
import { table } from '../support/data.js';
import { gap, randomModel } from '../support/dense.js';

const data = { y: range(400).map((t) => Math.sin(t * t)) };

const propertiesOf = (formula, params) => properties(model(formula, data), { params });

describe('properties', () => {
  it.each([1e-8, 1, 1e8])("gives the local level's steady state in closed form, in units of %d", async (unit) => {
    const [V, W] = [15100, 1468];
    const P = (W + Math.sqrt(W * W + 4 * W * V)) / 2;
    const found = await propertiesOf('y ~ level', { 'level.sd': unit * W ** 0.5, 'noise.sd': unit * V ** 0.5 });
    const { predicted, filtered, gain, eigenvalues } = found.steadyState;
    const ours = [predicted[0][0] / unit ** 2, filtered[0][0] / unit ** 2, gain, eigenvalues[0].re];
    expect(gap(ours, [P, P - W, P / (P + V), V / (P + V)])).toBeLessThan(1e-12);
    expect(found).toMatchObject({ stable: false, observable: true, controllable: true, steadyState: { stable: true } });
  });

  it.each([
    ['y ~ level + slope + seasonal(4)', { 'level.sd': 1, 'slope.sd': 0.3, 'seasonal.sd': 0.5, 'noise.sd': 1 }],
    ['y ~ arima(1,1,1)', { 'ar.1': 0.5, 'ma.1': 0.6, 'arima.sd': 2 }],
    ['y ~ arima(0,0,1)', { 'ma.1': 2, 'arima.sd': 1 }],
  ])('finds where the filter of %s settles', async (formula, params) => {
    const { steadyState } = await propertiesOf(formula, params);
    const { predicted, innovations } = await kalman(model(formula, data), { params, covariances: true });
    const wanted = [predicted.state.covariance[399], innovations.gain[399], innovations.covariance[399]];
    expect(gap([steadyState.predicted, steadyState.gain, steadyState.innovationCovariance], wanted)).toBeLessThan(
      1e-10,
    );
  });

  it('ranks what the shocks reach and what the series shows', async () => {
    const smooth = await propertiesOf('y ~ level + slope', { 'level.sd': 0, 'slope.sd': 1e-7, 'noise.sd': 1 });
    expect(smooth).toMatchObject({ observabilityRank: 2, controllabilityRank: 2, mcmillanDegree: 2 });
    const fixed = await propertiesOf('y ~ level + seasonal(52)', { 'level.sd': 1, 'seasonal.sd': 0, 'noise.sd': 1 });
    expect(fixed).toMatchObject({ observabilityRank: 52, controllabilityRank: 1, mcmillanDegree: 1 });
    expect(fixed.steadyState).toMatchObject({
      stable: false,
      innovationCovariance: [[expect.closeTo(1.5 + 1.25 ** 0.5, 10)]],
    });
    const cancelled = await propertiesOf('y ~ arima(1,0,1)', { 'ar.1': 0.3, 'ma.1': -0.3, 'arima.sd': 1 });
    expect(cancelled).toMatchObject({ stable: true, mcmillanDegree: 1 });
    const twice = await propertiesOf('y ~ level + level(name=other)', { 'level.sd': 1, 'other.sd': 1, 'noise.sd': 1 });
    expect(twice).toMatchObject({ observable: false, controllable: true, steadyState: null });
  });
});

it('steers a state to its target, or says that it cannot', () => {
  const journey = {
    transition: [
      [1, 1],
      [0, 1],
    ],
    inputs: [[0], [1]],
    from: [0, 0],
    to: [6, 0],
  };
  expect(gap(steer(journey), [6, -6])).toBeLessThan(1e-12);
  expect(gap(steer({ ...journey, steps: 3 }), [3, 0, -3])).toBeLessThan(1e-12);
  expect(() => steer({ ...journey, steps: 1 })).toThrow('No inputs reach the target');
  expect(() => steer({ ...journey, to: [1] })).toThrow('"to" must be a list of 2 number');
});

describe('the live filter', () => {
  it('goes on as the filter of all the data does, with regressors, a step and gaps', async () => {
    const all = await table('uk-seatbelts.csv');
    const belts = { ...all, drivers: Array.from(all.drivers_killed_or_injured).with(60, null) };
    const formula = 'log(drivers) ~ level + seasonal(12) + tvp(log(petrol_price), name=petrol) + law + step("1970-01")';
    const params = { 'level.sd': 0.02, 'seasonal.sd': 0.001, 'petrol.sd': 0.001, 'noise.sd': 0.06 };
    const whole = model(formula, belts);
    const { level } = (await filter(whole, { params })).components;
    const { innovations } = await kalman(whole, { params });
    const live = await liveFilter(model(formula, belts, { rows: '1:14' }), { params });
    let update;
    for (let t = 14; t < 192; t++) {
      const regressors = { petrol_price: belts.petrol_price[t], law: belts.law[t] };
      const expected = live.predict(regressors);
      update = live.push({ ...regressors, drivers: belts.drivers[t] });
      expect(update.predicted).toEqual(expected);
      const residual = innovations.value[t][0] && innovations.value[t][0] / Math.sqrt(innovations.variance[t][0]);
      const found = [update.components.level.mean, update.components.level.sd, update.residuals['log(drivers)']];
      expect(gap(found, [level.mean[t], level.sd[t], residual]), `row ${t}`).toBeLessThan(1e-7);
      expect(update.loglik === null).toBe(t < 169);
    }
    expect(update.loglik).toBeCloseTo((await loglik(whole, { params })).loglik, 8);
  });

  it('follows matrices that all change with time', async () => {
    for (const seed of range(5)) {
      const { model: whole, params, y } = randomModel(seed, { varying: true });
      const columns = [...whole.structure.columns];
      const structure = { ...whole.structure, columns: new Map(columns.map(([name, x]) => [name, x.slice(0, 2)])) };
      const live = await liveFilter({ ...whole, structure, y: { ...y, rows: 2 } }, { params });
      const rowAt = (t) =>
        Object.fromEntries([
          ...whole.series.map((name, i) => [name, y.data[t * y.cols + i]]),
          ...columns.map(([name, x]) => [name.replace('column ', ''), x[t]]),
        ]);
      const updates = range(y.rows)
        .slice(2)
        .map((t) => live.push(rowAt(t)));
      expect(updates.at(-1).loglik).toBeCloseTo((await loglik(whole, { params })).loglik, 8);
    }
  });

  it('refuses a bad row, and is unchanged by it', async () => {
    const live = await liveFilter(model('log(y) ~ level + x', { y: [1, 2, 3], x: [0, 2, 1] }), {
      params: { 'level.sd': 1, 'noise.sd': 1 },
    });
    const before = live.predict({ x: 1 });
    expect(() => live.push({ y: 4 })).toThrow('no value for "x"');
    expect(() => live.push({ why: 4, x: 1 })).toThrow('no value for "log(y)"');
    expect(() => live.push({ y: -4, x: 1 })).toThrow('log(y) has no finite value');
    expect(() => live.push({ y: 'four', x: 1 })).toThrow('"four" is not a number');
    expect(() => live.push(4)).toThrow('A row must be an object');
    expect(live.predict({ x: 1 })).toEqual(before);
  });
});
