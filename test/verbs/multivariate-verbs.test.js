// The common verbs on the models of several series.

import { describe, expect, it } from 'vitest';
import { bootstrap, fit, model, simulate, smooth, study } from '../../src/index.ts';
import { vecmModel } from '../../src/methods/cointegration/index.ts';
import { table } from '../support/data.js';
import { adapter } from '../support/devices.js';
import { casualties } from '../support/em.js';

const data = await casualties();
const germany = await table('west-german-invest-income-consumption.csv');
const mixed = {
  a: Array.from(germany.consum, Math.log),
  b: Array.from(germany.income, (x, t) => (t % 2 ? Math.log(x) : null)),
};
const sparse = { ...data, rear: data.rear.map((y, t) => (t % 3 ? null : y)) };

// Each has a parameter that is well determined, and a component.
const cases = [
  ['common levels', model('[front, rear] ~ level(rank=1)', data, { rows: '1:96' }), 'noise.sd[rear]', 'level[rear]'],
  ['two measurements', model('[front, rear] ~ common(level) + only(1, rear)', sparse), 'noise.sd[rear]', 'level'],
  ['a wave', model('front ~ level + wave(12)', data, { rows: '1:96' }), 'noise.sd', 'wave'],
  ['a mixed-frequency VECM', vecmModel(mixed, { series: 'a, b', rank: 1, order: 1 }), 'shock.sd[a]', 'latent[b]'],
];

describe.each(cases)('on %s', async (_, one, parameter, component) => {
  const { params, se } = await fit(one, { method: 'em' });

  it('the bootstrap and a study agree with the standard error', async () => {
    const resampled = await bootstrap(one, { params, replicates: 20, device: 'cpu' });
    const studied = await study(one, { params, datasets: 20, device: 'cpu' });
    expect([resampled.failed, studied.failed]).toEqual([0, 0]);
    // The log of an sd from 20 values has a standard error of 1 / √38.
    for (const { sd } of [resampled.bootstrap[parameter], studied.study[parameter]]) {
      expect(Math.abs(Math.log(sd / se[parameter]))).toBeLessThan(4 / Math.sqrt(38));
    }
  });

  it('paths drawn on the GPU have the smoothed moments', async () => {
    const options = { params, conditional: true, draws: 1000, of: component, reduce: 'quantiles', device: adapter };
    const drawn = await simulate(one, options);
    const [found, exact] = [drawn, await smooth(one, { params })].map(({ components }) => components[component]);
    expect(drawn.device.backend).toBe('webgpu');
    expect(Math.abs(found.mean[41] - exact.mean[41])).toBeLessThan((4 * exact.sd[41]) / Math.sqrt(1000));
    expect(Math.abs(found.sd[41] / exact.sd[41] - 1)).toBeLessThan(4 / Math.sqrt(2000));
  });
});
