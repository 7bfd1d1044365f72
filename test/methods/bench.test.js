// The benchmark's structure and its checks. Nothing here depends on how fast a machine is.

import { readFileSync } from 'node:fs';
import { expect, it, vi } from 'vitest';
import { bench } from '../../src/methods/bench/index.ts';
import { BENCHMARKS } from '../../src/methods/bench/jobs.ts';
import { split } from '../../src/methods/bench/stopwatch.ts';
import { Context } from '../../src/runtime/context.ts';
import { kalmont } from '../support/command.js';
import { adapter, adapters } from '../support/devices.js';
import { scratch } from '../support/scratch.js';

it('measures each job along each axis on an adapter and the CPU, and notices a wrong result', async () => {
  const gpu = await new Context({ device: adapter }).demanded();
  const { pipeline } = gpu;
  // Only the bootstrap's series are spoilt.
  const spy = vi
    .spyOn(gpu, 'pipeline')
    .mockImplementation((label, code, ...rest) =>
      pipeline.call(gpu, label, label === 'rebuild' ? code.replace('launch.seed,', 'launch.seed + 1,') : code, ...rest),
    );
  const { measurements, timings, crossovers, warnings } = await bench({ device: adapter, quick: true });
  spy.mockRestore();
  const { name } = gpu.info;
  const kinds = new Set(measurements.map(({ device, job, axis }) => `${device} ${job} ${axis}`));
  expect([kinds.size, timings.length, crossovers.map(({ device }) => device)]).toEqual([24, 8, Array(4).fill(name)]);
  for (const { device, job, perSecond, error } of measurements) {
    expect(perSecond).toBeGreaterThan(0);
    if (device === 'CPU') expect(error).toBeNull();
    else expect([error > 0, error < (job === 'models' ? 1e-2 : 1e-4)], job).toEqual([true, job !== 'refits']);
  }
  expect(warnings).toEqual([`On ${name}, refits differ from f64 by more than 0.01.`]);
});

it.each(adapters)('takes the time of computing on %s from timestamps, if it has them', async (device) => {
  const context = new Context({ device });
  const [gpu, runOn] = await Promise.all([context.demanded(), BENCHMARKS[0].plan({ n: 256, states: 1 })]);
  const started = performance.now();
  const { compute, transfer, timestamps } = await split(gpu, () => runOn(context)(1024));
  expect([timestamps, compute > 0]).toEqual([gpu.device.features.has('timestamp-query'), true]);
  expect(compute + transfer).toBeLessThan((performance.now() - started) / 1000);
});

it('the command prints tables, and writes rows and plots', () => {
  const [out, report] = ['bench.csv', 'bench.html'].map(scratch());
  const { status, stdout } = kalmont(['bench', '--quick', '--device', 'cpu', '--out', out, '--report', report]);
  expect([status, stdout.match(/^\w+(?= a second)/gm)]).toEqual([0, ['draws', 'weights', 'refits', 'models']]);
  expect(readFileSync(out, 'utf8')).toMatch(/^device,job,axis,size,count,perSecond,error\r?\nCPU,/);
  expect(readFileSync(report, 'utf8')).toContain('refits a second, by states');
  expect(kalmont(['bench', '--device', 'cuda']).status).toBe(2);
});
