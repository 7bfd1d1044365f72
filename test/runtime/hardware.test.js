// What a hardware GPU would be given, on a machine of eight threads. A real software adapter runs it, under another name.

import { afterEach, describe, expect, it, vi } from 'vitest';
import { globals } from 'webgpu';
import { drawOnGpu } from '../../kernels/draws/gpu.ts';
import { drawing, drawWork } from '../../kernels/draws/task.ts';
import { ScanBuilder } from '../../src/compiler/builder.ts';
import { add, less, mul } from '../../src/compiler/graph.ts';
import { devices, fit, forecast, loglik, model, smooth } from '../../src/index.ts';
import { batches } from '../../src/runtime/batches.ts';
import { Commands } from '../../src/runtime/commands.ts';
import { Context } from '../../src/runtime/context.ts';
import { Gpu } from '../../src/runtime/gpu.ts';
import { runOnGpu } from '../../src/runtime/gpu-machine.ts';
import { TUNINGS } from '../../src/runtime/tuning.ts';
import { workloadOf } from '../../src/runtime/workload.ts';
import { table } from '../support/data.js';
import { autoregression } from '../support/recursions.js';

vi.mock('#platform', async (original) => {
  const platform = await original();
  async function request() {
    let real;
    for (const source of platform.adapterSources) real ??= await source.request();
    const { features, limits } = real;
    return { features, limits, info: { device: 'Acme 9000' }, requestDevice: (asked) => real.requestDevice(asked) };
  }
  return { ...platform, cores: 8, adapterSources: ['hardware', 'llvmpipe'].map((name) => ({ name, request })) };
});

const prices = await table('eu-stock-markets.csv');
const dax = model('returns(dax) ~ sv(leverage)', prices);
const params = { 'sv.phi': 0.96, 'sv.sd': 0.22, 'sv.scale': 0.88, 'sv.rho': -0.37 };
const counts = model(
  'y ~ ar(1)',
  { y: [3, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5, 8, 9, 7, 9, 3, 2, 3, 0, 0, 1] },
  { family: 'poisson' },
);
const given = { params: { 'ar.1': 0.5, 'ar.sd': 0.5 }, draws: 2048, device: 'gpu' };

const hardware = () => new Context({ device: 'gpu' }).demanded();

afterEach(() => vi.restoreAllMocks());

/** The name of the device that a call settles on. The call ends there. */
function choiceOf(call) {
  const { gpu } = Context.prototype;
  vi.spyOn(Context.prototype, 'gpu').mockImplementation(async function (...work) {
    throw new Error((await gpu.apply(this, work))?.info.name ?? 'CPU');
  });
  return call().catch(({ message }) => message);
}

describe('auto', () => {
  it.each([
    ['smooth of the DAX in pieces', 'CPU', () => smooth(dax, { params })],
    ['smooth of the DAX by whole paths', 'Acme 9000', () => smooth(dax, { params, resample: 100 })],
    ['fit of the DAX', 'Acme 9000', () => fit(dax, { params })],
    ['forecast of the DAX, which draws only its latest rows,', 'CPU', () => forecast(dax, { params, steps: 10 })],
    [
      'forecast of the DAX with five million draws',
      'Acme 9000',
      () => forecast(dax, { params, steps: 10, draws: 5e6 }),
    ],
    ['smooth of 21 counts', 'CPU', () => smooth(counts, { params: given.params })],
  ])('gives the %s to the %s', async (_, name, call) => expect(await choiceOf(call)).toBe(name));

  it('counts only the cores that the work would use, and all the work that is expected', async () => {
    const nameFor = async (seconds, slots, later = 0) => {
      const context = new Context();
      context.expect(later);
      return (await context.gpu(seconds, slots))?.info.name ?? 'CPU';
    };
    expect([await nameFor(1, 8), await nameFor(1, 1), await nameFor(1, 8, 2)]).toEqual([
      'CPU',
      'Acme 9000',
      'Acme 9000',
    ]);
  });
});

it('another adapter is not passed off as llvmpipe', async () => {
  await expect(loglik(counts, { ...given, device: 'llvmpipe' })).rejects.toThrow('gave Acme 9000 in its place');
  expect((await devices()).devices.map(({ option }) => option)).toEqual(['gpu', 'cpu']);
});

it('a survey that is no batch keeps all points but its centre under way, with the result that it has without', async () => {
  const { inspect } = Gpu.prototype;
  const under = { now: 0, most: 0 };
  vi.spyOn(Gpu.prototype, 'inspect').mockImplementation(function (...trip) {
    under.most = Math.max(under.most, ++under.now);
    return inspect.apply(this, trip).finally(() => under.now--);
  });
  const found = await fit(counts, { ...given, proposal: 'laplace' });
  expect(under.most).toBe(5);
  const { open } = Context.prototype;
  vi.spyOn(Context.prototype, 'open').mockImplementation(function () {
    return open.call(Object.assign(this, { ahead: () => 1 }));
  });
  expect((await fit(counts, { ...given, proposal: 'laplace' })).params).toEqual(found.params);
});

/** A scan that squares and halves, in a loop whose length is its argument, inside one of 10 turns that may end early. */
function spinning(mayEnd) {
  const scan = new ScanBuilder('spin', 1);
  const out = scan.table({ kind: 'output', width: 1 });
  const [x] = scan.reals([scan.draw('uniform')]);
  const inner = () => scan.loop(add(scan.arguments[0], 1), () => scan.assign([x], [add(mul(x, x), 0.25)]));
  if (mayEnd) scan.loopWhile(less(x, 0), 10, inner);
  else scan.loop(10, inner);
  scan.assign(out(0), [x]);
  return scan.build();
}

const spin = (gpu, scan, turns, launches) =>
  runOnGpu(gpu, {
    scans: [scan],
    items: { seed: 1, first: 0, count: 4 },
    run(machine) {
      const out = machine.own(1);
      for (let k = 0; k < launches; k++) machine.launch(scan, [out], [turns]);
      return [out];
    },
  });

describe('a submission', () => {
  it("is measured by the turns of its scans' loops", () => {
    const [short, long] = [999, 9999].map((turns) => workloadOf(spinning(false), [turns]));
    expect(long.most / short.most).toBeCloseTo(10, 1);
    const { least, most } = workloadOf(spinning(true), [9999]);
    expect([most / least, most / long.most]).toEqual([expect.closeTo(10, 1), expect.closeTo(1, 1)]);
  });

  it('holds no more than the budget, for a kernel that knows nothing of it', async () => {
    const scan = spinning(false);
    const gpu = await hardware();
    const wanted = await spin(gpu, scan, 9, 12);
    const submit = vi.spyOn(globals.GPUQueue.prototype, 'submit');
    const dispatchBudget = 3.5 * workloadOf(scan, [9]).most;
    expect(await spin(gpu.tuned({ ...gpu.tuning, dispatchBudget }), scan, 9, 12)).toEqual(wanted);
    expect(submit).toHaveBeenCalledTimes(4);
  });

  it('has shorter dispatches when its threads must take turns', async () => {
    const gpu = (await hardware()).tuned({ ...TUNINGS.hardware, wave: 64, dispatchBudget: 1e-6 });
    const dispatch = vi.spyOn(Commands.prototype, 'dispatch');
    const dispatchesOf = async (count) => {
      dispatch.mockClear();
      await drawOnGpu(gpu, { plan: autoregression(4000), seed: 1, first: 0, count }, { kind: 'none' });
      return dispatch.mock.calls.length;
    };
    expect((await dispatchesOf(256)) / (await dispatchesOf(64))).toBeCloseTo(4, 0);
  });

  it('is not sent if one thread of it would outlast the driver', async () => {
    await expect(spin(await hardware(), spinning(false), 1e8, 1)).rejects.toThrow('Acme 9000 might be reset');
  });

  /** Drops the submission of this number, from 1, as a driver may. */
  function drop(number) {
    const { submit } = globals.GPUQueue.prototype;
    let count = 0;
    vi.spyOn(globals.GPUQueue.prototype, 'submit').mockImplementation(function (work) {
      if (++count !== number) submit.call(this, work);
    });
  }

  it('that is dropped in silence is noticed, though the spare buffers hold numbers that look right', async () => {
    const wanted = await loglik(counts, given);
    for (const seed of [2, 3]) await loglik(counts, { ...given, seed });
    drop(1);
    const found = await loglik(counts, given);
    expect([found.loglik, found.device.name]).toEqual([wanted.loglik, 'Acme 9000']);
    expect(found.warnings[0]).toMatch(/dropped a submission.*went on with a new device/);
  });

  it.each([1, 2, 3])('that is dropped is noticed as number %i of three', async (number) => {
    const gpu = (await hardware()).tuned({ ...TUNINGS.hardware, dispatchBudget: 0 });
    const scan = spinning(false);
    await spin(gpu, scan, 9, 3);
    drop(number);
    await expect(spin(gpu, scan, 9, 3)).rejects.toThrow('dropped a submission');
  });

  it('that was lost is not sent again, and jobs side by side count the loss once', async () => {
    await hardware();
    const context = new Context({ device: 'gpu' });
    const sent = [];
    const task = {
      ...drawing,
      gpu(gpu, job) {
        sent.push([job.count, gpu.tuning.dispatchBudget]);
        return drawing.gpu(gpu, job);
      },
    };
    const run = async () => {
      for await (const _ of batches(context, task, drawWork(autoregression(3), { kind: 'none' }, 1024, 'drawing')));
    };
    const { submit } = globals.GPUQueue.prototype;
    const { queue } = (await hardware()).device;
    vi.spyOn(globals.GPUQueue.prototype, 'submit').mockImplementation(function (work) {
      if (this !== queue) submit.call(this, work);
    });
    await Promise.all([run(), run(), run()]);
    expect(sent).toEqual([...new Array(3).fill([1024, 0.002]), ...new Array(6).fill([512, 0.0005])]);
    expect(context.device.name).toBe('Acme 9000');
  });
});

it("a fit's survey is one batch of models, and gives the estimates of the CPU's", async () => {
  const subject = model('returns(dax) ~ sv()', prices, { rows: '1:400' });
  const spy = vi.spyOn(Gpu.prototype, 'pipeline');
  const found = await fit(subject, { device: 'gpu', draws: 2048 });
  expect(spy.mock.calls.map(([name]) => name)).toContain('settle');
  const wanted = await fit(subject, { device: 'cpu' });
  for (const [name, value] of Object.entries(wanted.params)) {
    const error = Math.hypot(found.paramsMcse[name], wanted.paramsMcse[name]);
    expect(Math.abs(found.params[name] - value), name).toBeLessThan(4 * error);
    expect(error / wanted.se[name]).toBeLessThan(0.05);
  }
});
