// What can go wrong with a device, brought about on real adapters.

import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { walkOnGpu } from '../kernels/walk.ts';
import { Context } from '../src/engine/context.ts';
import { Gpu, OutOfMemory } from '../src/engine/gpu.ts';
import { bootstrap, ComputationError, InputError, loglik, model } from '../src/index.ts';
import { program, root } from './support/command.js';
import { table } from './support/data.js';
import { adapter, adapters } from './support/devices.js';
import { autoregression } from './support/walks.js';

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

afterEach(() => vi.restoreAllMocks());

describe.each(adapters)('on %s', (device) => {
  it('a shader that does not compile is reported with its line', async () => {
    await gpuOf(device);
    rewriteShaders((code) => code.replace('var t = 0u;', 'var t = nowhere;'));
    const error = await estimate({ device }).catch((caught) => caught);
    expect(error).toBeInstanceOf(ComputationError);
    expect(error.message).toMatch(/^The walk shader does not compile on .*in line \d+: var t = nowhere;/);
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

  it('a refused allocation leads to smaller batches, and the same result', async () => {
    const wanted = await estimate({ device });
    const gpu = await gpuOf(device);
    const { inspect } = gpu;
    const [pop, refusals] = [gpu.device.popErrorScope.bind(gpu.device), []];
    // No adapter here runs out of memory safely, so the innermost scope is told that it did.
    let most = 2 ** 11;
    vi.spyOn(gpu, 'inspect').mockImplementation((record, read) => {
      const refusing = (commands) => {
        const outputs = record(commands);
        const { size } = commands.buffers[0];
        if (size <= 4 * most) return outputs;
        refusals.push(size);
        gpu.device.popErrorScope = () => {
          delete gpu.device.popErrorScope;
          return pop().then(() => ({ message: 'out of memory' }));
        };
        return outputs;
      };
      return inspect.call(gpu, refusing, read);
    });
    expect(await estimate({ device })).toEqual(wanted);
    expect(refusals.length).toBeGreaterThan(0);
    most = 0;
    await expect(estimate({ device })).rejects.toThrow('is out of memory. Use device "cpu".');
  });

  it("a batch beyond the adapter's limits is refused as too large", async () => {
    const job = { plan: autoregression(2), seed: 1, first: 0, count: 2 ** 26 };
    await expect(walkOnGpu(await gpuOf(device), job, { kind: 'none' })).rejects.toThrow(OutOfMemory);
  });

  it('a shader that stops early is noticed', async () => {
    const gpu = await gpuOf(device);
    rewriteShaders((code) => code.replace('t < stretch.steps', 't < min(stretch.steps, 9)'));
    const job = { plan: autoregression(10), seed: 1, first: 0, count: 4 };
    await expect(walkOnGpu(gpu, job, { kind: 'none' })).rejects.toThrow('stopped early');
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
      import('../src/engine/context.ts'),
      import('../src/engine/gpu.ts'),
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
    const { status, stdout } = spawnSync(process.execPath, ['--expose-gc', '--input-type=module', '-e', script], {
      cwd: root,
    });
    expect(status).toBe(0);
    const { buffers, heap, all } = JSON.parse(stdout);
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

  it.each(['cpu', adapter])('ends with status 130 on Ctrl-C in mid-run on %s', async (device) => {
    const child = spawn(process.execPath, [program, ...call, '--draws', '4e9', '--device', device], { cwd: root });
    let text = '';
    child.stderr.on('data', (chunk) => {
      text += chunk;
      if (text.includes('drawing') && !child.killed) child.kill('SIGINT');
    });
    expect(await once(child, 'close')).toEqual([130, null]);
    expect(text).toMatch(/Stopped\.\n$/);
  });

  it('ends by itself after work on the CPU workers', () => {
    const { status } = spawnSync(process.execPath, [program, ...call, '--draws', '60000', '--device', 'cpu'], {
      cwd: root,
    });
    expect(status).toBe(0);
  });

  it("keeps Dawn's remarks out of a pipe, which still takes what follows", () => {
    const line = `"$0" "$1" loglik data/nile.csv "flow ~ level" --device ${adapter} --params level.sd=1 2>&1 | cat`;
    const { stdout } = spawnSync('sh', ['-c', line, process.execPath, program], { cwd: root, encoding: 'utf8' });
    expect(stdout).toMatch(/^Error: .*noise\.sd.*\n$/);
  });
});
