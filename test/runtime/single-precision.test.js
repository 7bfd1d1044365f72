// Data whose size no f32 can hold. The right result is that of the same data in ordinary units.

import { afterEach, describe, expect, it, vi } from 'vitest';
import { bootstrap, loglik, model } from '../../src/index.ts';
import { Context } from '../../src/runtime/context.ts';
import { table } from '../support/data.js';
import { adapter } from '../support/devices.js';

const flow = [...model('flow ~ level', await table('nile.csv'), { rows: '1:40' }).y.data];
const scaled = (unit, options) => model('y ~ level', { y: flow.map((y) => y * unit) }, options);
const paramsIn = (unit) => ({ 'level.sd': 38 * unit, 'noise.sd': 123 * unit });

const jobs = {
  async bootstrap(unit, device) {
    const result = await bootstrap(scaled(unit), { params: paramsIn(unit), replicates: 16, device });
    return { ...result, value: result.bootstrap['noise.sd'].mean / unit };
  },
  async loglik(unit, device) {
    const params = { ...paramsIn(unit), df: 5 };
    const result = await loglik(scaled(unit, { family: 'student' }), { params, draws: 256, device });
    return { ...result, value: result.loglik + (flow.length - 1) * Math.log(unit) };
  },
};

/** Has `auto` choose the adapter, as it does for a long job. */
function preferAdapter() {
  const { gpu } = Context.prototype;
  vi.spyOn(Context.prototype, 'gpu').mockImplementation(function (seconds) {
    this.chosen ??= new Context({ device: adapter }).demanded();
    return gpu.call(this, seconds);
  });
}

afterEach(() => vi.restoreAllMocks());

describe.each(Object.entries(jobs))('%s', (_, job) => {
  it.each([1e45, 1e-45])('in units of %d goes to the CPU under auto, and says so', async (unit) => {
    const wanted = await job(1, 'cpu');
    preferAdapter();
    const { value, device, warnings } = await job(unit, 'auto');
    expect(value / wanted.value).toBeCloseTo(1, 4);
    expect(device.backend).toBe('cpu');
    expect(warnings).toContainEqual(expect.stringMatching(/beyond single precision\. The job went on with the CPU/));
  });

  it('is refused on an adapter that was asked for', async () => {
    await expect(job(1e45, adapter)).rejects.toThrow(/beyond single precision\. Use device "cpu"/);
  });
});
