// The ensemble forecast: its inverse of the filter, and its members against fits that are made one by one.

import { describe, expect, it } from 'vitest';
import { forecast, model } from '../../src/index.ts';
import { Stream } from '../../src/math/random.ts';
import { mean, sum, variance } from '../../src/math/vector.ts';
import { ensemble, simulatePanel } from '../../src/methods/factors/index.ts';
import { fitStation, forecastMembers, rebuilt } from '../../src/methods/factors/stations.ts';
import { horizonOf } from '../../src/model/horizon.ts';
import { byName } from '../../src/model/parameters.ts';
import { Context } from '../../src/runtime/context.ts';
import { gap } from '../support/dense.js';
import { adapter } from '../support/devices.js';

/** Five local levels, whose shocks and noise are each partly common. */
const data = (() => {
  const design = { loadings: Array(5).fill([1]), noiseVariance: Array(5).fill(0.3), transitions: [[[0]]] };
  const [shocks, noise] = [1, 2].map((seed) => simulatePanel(design, { steps: 80, seed }).data);
  const series = Object.keys(shocks).map((name) => {
    const level = (t) => 20 + sum(shocks[name].slice(0, t)) / 2;
    return [name, noise[name].map((error, t) => level(t) + error)];
  });
  return Object.fromEntries(series);
})();
data.x1[30] = null;

describe('a station', async () => {
  const context = new Context({ device: 'cpu' });
  const one = model('x1 ~ level', data);
  const station = await fitStation(one, {}, context);
  const drawn = [1, 2, 3].map((seed) => new Stream(seed).normals(80));
  const series = drawn.map((innovations) => rebuilt(station, innovations));

  it('is rebuilt with the innovations that were drawn, its first value and its gap', async () => {
    const again = await fitStation({ ...one, y: series[0] }, { fix: byName(one.structure, station.theta) }, context);
    const free = (values) => [...values].filter((_, t) => t !== 0 && t !== 30);
    expect(gap(free(again.innovations), free(drawn[0]))).toBeLessThan(1e-10);
    expect([series[0].data[0], series[0].data[30]]).toEqual([data.x1[0], Number.NaN]);
  });

  it('keeps its seasons, which the first innovations after the diffuse start would decide', async () => {
    const noise = new Stream(9).normals(208);
    const y = noise.map((error, t) => 10 * Math.cos((2 * Math.PI * t) / 52) + error);
    const fix = { 'level.sd': 0, 'seasonal.sd': 0, 'noise.sd': 1 };
    const seasonal = await fitStation(model('y ~ level + seasonal(52, harmonics=2)', { y }), { fix }, context);
    const { data: other } = rebuilt(seasonal, new Stream(10).normals(208));
    expect(seasonal.held).toBeLessThanOrEqual(52);
    // Two independent noises differ by a variance of 2.
    expect(variance(other.map((value, t) => value - y[t]))).toBeLessThan(4);
  });

  it('has the members that separate fits and forecasts give', async () => {
    const members = await forecastMembers(station, series, horizonOf(one, { steps: 3 }), context);
    const own = await Promise.all(series.map(({ data: y }) => forecast(model('y ~ level', { y }), { steps: 3 })));
    const [points, variances] = [own.map((each) => each.mean[2]), own.map(({ sd }) => sd[2] ** 2)];
    expect(members.mean[2] / mean(points)).toBeCloseTo(1, 3);
    expect(members.between[2] / variance(points)).toBeCloseTo(1, 2);
    expect(members.within[2] / mean(variances)).toBeCloseTo(1, 2);
  });
});

describe('the ensemble', () => {
  const options = { terms: 'level', factors: 1, replicates: 30, steps: 4 };

  it('has a predictive band that is wider than its spread, and the same members on the GPU', async () => {
    const [cpu, gpu] = [
      await ensemble(data, { ...options, device: 'cpu' }),
      await ensemble(data, { ...options, device: adapter }),
    ];
    const single = await forecast(model('x3 ~ level', data), { steps: 4 });
    expect([cpu.failed, cpu.time, gpu.device.backend]).toEqual([0, [81, 82, 83, 84], 'webgpu']);
    expect(Math.abs(cpu.mean.x3[3] - single.mean[3])).toBeLessThan(3 * cpu.spread.sd.x3[3]);
    expect(Math.sqrt(cpu.sd.x3[3] ** 2 - cpu.spread.sd.x3[3] ** 2) / single.sd[3]).toBeCloseTo(1, 0);
    expect(gap(Object.values(gpu.upper), Object.values(cpu.upper))).toBeLessThan(1e-3);
  });

  it.each([
    [{ terms: 'x1 ~ level' }, /without a left side/],
    [{ factors: 5 }, /needs more than 5 series/],
    [{ per: 'week' }, /need a column of days/],
    [{ replicates: 1 }, /replicates must be a whole number from 2/],
  ])('refuses %o', async (bad, message) => {
    await expect(ensemble(data, { ...options, ...bad })).rejects.toThrow(message);
  });
});

it('warns where the members drift apart, and says why a table has no panel or no maxima', async () => {
  const options = { terms: 'level', factors: 1, replicates: 10, steps: 1, device: 'cpu' };
  expect((await ensemble(data, options)).warnings).toContainEqual(expect.stringContaining('drift apart'));
  await expect(ensemble({ ...data, region: Array(80).fill('north') }, options)).rejects.toThrow(/"region" is text/);
  const date = data.x1.map((_, t) => `${1900 + t}-01-31`);
  await expect(ensemble({ date, ...data }, { ...options, per: 'month' })).rejects.toThrow(
    /No month has a row for each/,
  );
});
