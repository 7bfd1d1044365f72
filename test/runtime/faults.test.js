// What can go wrong with a device, brought about on real adapters.

import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { drawOnGpu } from '../../kernels/draws/gpu.ts';
import { drawing, drawWork } from '../../kernels/draws/task.ts';
import { bootstrap, ComputationError, InputError, loglik, model } from '../../src/index.ts';
import { batches } from '../../src/runtime/batches.ts';
import { Context } from '../../src/runtime/context.ts';
import { OutOfMemory } from '../../src/runtime/faults.ts';
import { Gpu } from '../../src/runtime/gpu.ts';
import { program, root } from '../support/command.js';
import { table } from '../support/data.js';
import { adapter, adapters } from '../support/devices.js';
import { autoregression } from '../support/recursions.js';
import { scratch } from '../support/scratch.js';

const prices = await table('eu-stock-markets.csv');
const volatility = model('returns(dax) ~ sv()', prices, { rows: '1:101' });
const params = { 'sv.phi': 0.95, 'sv.sd': 0.2, 'sv.scale': 0.9 };
const nile = model('flow ~ level', await table('nile.csv'));

const gpuOf = (device) => new Context({ device }).demanded();

const estimate = async (options) => {
  const { seconds: _, ...rest } = await loglik(volatility, { params, draws: 40_000, ...options });
  return rest;
};

/** Edits each shader on its way to the compiler. */
function rewriteShaders(edit, prototype = Gpu.prototype) {
  const { pipeline } = prototype;
  return vi.spyOn(prototype, 'pipeline').mockImplementation(function (label, code, ...rest) {
    return pipeline.call(this, label, edit(code, label), ...rest);
  });
}

/** Destroys the device right after each of these submissions, counted from 1. Those of checks do not count. */
function destroyAfter(...submissions) {
  const { inspect } = Gpu.prototype;
  let [count, checking] = [0, false];
  rewriteShaders((code, label) => {
    checking = label === 'check';
    return code;
  });
  vi.spyOn(Gpu.prototype, 'inspect').mockImplementation(function (record, read) {
    const result = inspect.call(this, record, read);
    if (!checking && submissions.includes(++count)) this.device.destroy();
    return result;
  });
}

/** The JSON in a script's last line. It must end by itself, and well. */
function outputOf(script) {
  const flags = ['--expose-gc', '--input-type=module', '-e'];
  const { status, stdout, stderr } = spawnSync(process.execPath, [...flags, script], { cwd: root, encoding: 'utf8' });
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout.trim().split('\n').at(-1));
}

const hasPrlimit = spawnSync('prlimit', ['--version']).status === 0;

afterEach(() => vi.restoreAllMocks());

describe.each(adapters)('on %s', (device) => {
  it('a shader that does not compile is reported with its line', async () => {
    await gpuOf(device);
    rewriteShaders((code) => code.replace('var stopped_early = false;', 'var stopped_early = nowhere;'));
    const error = await estimate({ device }).catch((caught) => caught);
    expect(error).toBeInstanceOf(ComputationError);
    expect(error.message).toMatch(/^The draws shader does not compile on .*in line \d+: var stopped_early = nowhere;/);
  });

  it('a likelihood goes on with a new device, to the same result', async () => {
    const wanted = await estimate({ device });
    destroyAfter(2);
    const warnings = [expect.stringMatching(/was lost .* went on with a new device/)];
    expect(await estimate({ device })).toEqual({ ...wanted, warnings: [...warnings, ...wanted.warnings] });
  });
});

describe(`on ${adapter}`, () => {
  const device = adapter;

  it('concurrent calls get what each gets alone, though one of them fails', async () => {
    const seeds = [1, 2, 3, 4];
    const alone = [];
    for (const seed of seeds) alone.push(await estimate({ device, seed }));
    const gpu = await gpuOf(device);
    const refused = gpu.run((commands) => {
      commands.encoder.clearBuffer(commands.scratch('small', 4), 1024);
      return [];
    });
    const together = Promise.all(seeds.map((seed) => estimate({ device, seed })));
    await expect(refused).rejects.toThrow('A command was refused');
    expect(await together).toEqual(alone);
  });

  it.skipIf(!hasPrlimit)('an allocation that the adapter refuses leads to smaller batches, and the same result', () => {
    // The process may grow by 200 MiB, and the registers of a large batch ask the adapter for 256.
    const script = `
      import { execFileSync } from 'node:child_process';
      import { readFileSync } from 'node:fs';
      import { loglik, model } from 'kalmont';
      const made = model('y ~ ar(1)', { y: [3, 1, 4, 1, 5] }, { family: 'poisson' });
      const call = () => loglik(made, { params: { 'ar.1': 0.5, 'ar.sd': 0.5 }, draws: 20_000, device: '${device}' })
        .then(({ seconds, ...rest }) => rest, ({ message }) => message);
      const wanted = await call();
      const used = 1024 * /VmData:\\s*(\\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1];
      execFileSync('prlimit', ['--pid', process.pid, '--data=' + (used + 200 * 2 ** 20)]);
      const { GPUDevice } = (await import('webgpu')).globals;
      const { createBuffer } = GPUDevice.prototype;
      let [most, refused] = [2 ** 14, 0];
      GPUDevice.prototype.createBuffer = function (asked) {
        const large = asked.label === 'registers' && asked.size > most && ++refused;
        return createBuffer.call(this, large ? { ...asked, size: 2 ** 28 } : asked);
      };
      // Buffers of another size are not in the pool.
      const other = () => loglik(made, { params: { 'ar.1': 0.5, 'ar.sd': 0.5 }, draws: 4, device: '${device}' });
      for (let k = 0; k < 3; k++) await other();
      const halved = { found: await call(), refused };
      for (let k = 0; k < 3; k++) await other();
      most = 0;
      console.log(JSON.stringify({ wanted, ...halved, hopeless: await call() }));`;
    const { wanted, found, refused, hopeless } = outputOf(script);
    expect(refused).toBeGreaterThan(0);
    expect(found).toEqual(wanted);
    expect(hopeless).toMatch(/is out of memory\. Use device "cpu"\.$/);
  });

  it("a batch beyond the adapter's limits is refused as too large", async () => {
    const job = { plan: autoregression(2), seed: 1, first: 0, count: 2 ** 26 };
    await expect(drawOnGpu(await gpuOf(device), job, { kind: 'none' })).rejects.toThrow(OutOfMemory);
  });

  it('a shader that stops early is noticed', async () => {
    const gpu = await gpuOf(device);
    rewriteShaders((code) => code.replace(/for \(; (n\d+) </, 'for (; $1 < 9u && $1 <'));
    const job = { plan: autoregression(10), seed: 1, first: 0, count: 4 };
    await expect(drawOnGpu(gpu, job, { kind: 'none' })).rejects.toThrow('stopped early');
  });

  it('after a fault of the adapter that `auto` chose, the job goes on with the CPU', async () => {
    const context = Object.assign(new Context(), { chosen: gpuOf(device) });
    rewriteShaders((code) => code.replace('var stopped_early = false;', 'var stopped_early = nowhere;'));
    const work = drawWork(autoregression(3), { kind: 'none' }, 8, 'drawing');
    const { value } = await batches(context, drawing, work).next();
    expect(value.result).toEqual(drawing.cpu({ plan: work.plan, seed: 1, first: 0, count: 8 }));
    expect(context.device.backend).toBe('cpu');
    expect(context.warnings).toEqual([expect.stringMatching(/does not compile.* The job went on with the CPU\.$/)]);
  });

  it('a refit that ends in NaN is finished in f64', async () => {
    const options = { device, replicates: 64 };
    const wanted = await bootstrap(nile, options);
    // The first coordinate of the records, which are the scan's last table.
    const nan = 'bitcast<f32>(0x7fc00000u + launch.slots)';
    rewriteShaders((code) =>
      code.replace(/(t4\[.* \+ 4u\).*\]) = (\w+);/, `$1 = select($2, ${nan}, thread % 8 == 0);`),
    );
    const found = await bootstrap(nile, options);
    expect(found.bootstrap).not.toEqual(wanted.bootstrap);
    for (const [name, { mean, sd }] of Object.entries(wanted.bootstrap))
      expect(Math.abs(found.bootstrap[name].mean - mean), name).toBeLessThan(0.01 * sd);
  });

  it('a likelihood that keeps losing its device ends on the CPU', async () => {
    const wanted = await estimate({ device });
    destroyAfter(2, 3, 4);
    const found = await estimate({ device });
    expect([found.device.backend, found.warnings.join()]).toEqual(['cpu', expect.stringContaining('with the CPU')]);
    expect(Math.abs(found.loglik - wanted.loglik)).toBeLessThan(wanted.mcse);
  });

  it('a bootstrap goes on with a new device, to the same result', async () => {
    const options = { device, replicates: 2000 };
    const wanted = await bootstrap(nile, options);
    destroyAfter(1);
    const found = await bootstrap(nile, options);
    expect([found.bootstrap, found.warnings.join()]).toEqual([wanted.bootstrap, expect.stringContaining('was lost')]);
  });

  it.each([
    ['integers', '0x1bd11bdau', '0x1bd11bdbu', 'Its random numbers are wrong'],
    ['floats', '1.41421356237', '1.4145', 'It gave'],
  ])('an adapter with wrong %s is not used', async (_, right, wrong, complaint) => {
    vi.resetModules();
    const [fresh, { Gpu: FreshGpu }] = await Promise.all([
      import('../../src/runtime/context.ts'),
      import('../../src/runtime/gpu.ts'),
    ]);
    rewriteShaders((code) => code.replace(right, wrong), FreshGpu.prototype);
    await expect(new fresh.Context({ device }).demanded()).rejects.toMatchObject({
      name: InputError.name,
      message: expect.stringContaining(`failed its check, and is not used. ${complaint}`),
    });
    const context = new fresh.Context();
    expect([await context.gpu(1e6), context.warnings.join()]).toEqual([undefined, expect.stringContaining(complaint)]);
  });

  it('a thousand calls make no new buffers, keep no memory, and let the process end', () => {
    const script = `
      import { loglik, model } from 'kalmont';
      const made = model('y ~ ar(1)', { y: [3, 1, 4, 1, 5] }, { family: 'poisson' });
      const calls = async (count) => {
        for (let seed = 0; seed < count; seed++)
          await loglik(made, { params: { 'ar.1': 0.5, 'ar.sd': 0.5 + seed / 1e4 }, draws: 64, seed, device: '${device}' });
        for (let turn = 0; turn < 3; turn++) await new Promise((resume) => setTimeout(resume, 10, gc()));
        return process.memoryUsage();
      };
      const before = await calls(200);
      const { prototype } = (await import('webgpu')).globals.GPUDevice;
      const { createBuffer } = prototype;
      let buffers = 0;
      prototype.createBuffer = function (descriptor) { buffers++; return createBuffer.call(this, descriptor); };
      const after = await calls(1000);
      console.log(JSON.stringify({ buffers, heap: after.heapUsed - before.heapUsed, all: after.rss - before.rss }));`;
    const { buffers, heap, all } = outputOf(script);
    expect(buffers).toBe(0);
    expect(heap).toBeLessThan(2 ** 21);
    expect(all).toBeLessThan(2 ** 25);
  });
});

describe.skipIf(process.platform === 'win32')('the command', () => {
  const call = [
    'loglik',
    'data/eu-stock-markets.csv',
    'returns(dax) ~ sv()',
    '--params',
    'sv.phi=0.95,sv.sd=0.2,sv.scale=0.9',
  ];

  it('ends by itself after work on the CPU workers', () => {
    const { status } = spawnSync(process.execPath, [program, ...call, '--draws', '60000', '--device', 'cpu'], {
      cwd: root,
    });
    expect(status).toBe(0);
  });

  it.each([
    ['a pipe', '2>&1 | cat >>"$2"'],
    ['a log', '2>>"$2"'],
  ])("keeps Dawn's remarks out of %s, which still takes what follows", (_, redirection) => {
    const log = scratch()('log');
    const line = `echo Before >"$2"; "$0" "$1" loglik data/nile.csv "flow ~ level" --device ${adapter} --params level.sd=1`;
    spawnSync('sh', ['-c', `${line} ${redirection}`, process.execPath, program, log], { cwd: root });
    expect(readFileSync(log, 'utf8')).toMatch(/^Before\nError: .*noise\.sd.*\n$/);
  });
});

it("the job of a worker thread that ends without a word is done by the caller's", () => {
  const script = `
    import { Worker } from 'node:worker_threads';
    import { loglik, model } from 'kalmont';
    const made = model('y ~ ar(1)', { y: [3, 1, 4, 1, 5] }, { family: 'poisson' });
    const call = async () => (await loglik(made, { params: { 'ar.1': 0.5, 'ar.sd': 0.5 }, draws: 1.2e6, device: 'cpu' })).loglik;
    const wanted = await call();
    let ended = 0;
    Worker.prototype.postMessage = function () { ended++; this.terminate(); };
    console.log(JSON.stringify({ found: await call(), wanted, ended }));`;
  const { found, wanted, ended } = outputOf(script);
  expect([found, ended > 0]).toEqual([wanted, availableParallelism() > 1]);
});
