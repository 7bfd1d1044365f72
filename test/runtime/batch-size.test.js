// The sizes of a job's batches on hardware, against a clock and a device that are simulated.

import { afterEach, expect, it, vi } from 'vitest';
import { batches } from '../../src/runtime/batches.ts';
import { Context } from '../../src/runtime/context.ts';
import { TUNINGS } from '../../src/runtime/tuning.ts';

const FLOOR = TUNINGS.hardware.minimumBatch;

/** `endOf(start, count)` is when a batch ends that the device starts then, in milliseconds. */
async function sizesOf(work, endOf) {
  vi.useFakeTimers({ toFake: ['setTimeout', 'performance'] });
  const gpu = { info: { software: false }, tuning: TUNINGS.hardware, pace: new Map(), expecting: () => undefined };
  const context = Object.assign(new Context(), { gpu: async () => gpu, pause: async () => undefined });
  let free = 0;
  const run = (_, { count }) => {
    free = endOf(Math.max(free, performance.now()), count);
    return new Promise((resume) => setTimeout(resume, free - performance.now()));
  };
  const sizes = [];
  const job = (async () => {
    for await (const { count } of batches(context, { name: 'simulated', gpu: run }, work)) sizes.push(count);
  })();
  await vi.runAllTimersAsync();
  await job;
  expect(sizes.reduce((sum, size) => sum + size)).toBe(work.count);
  return sizes;
}

afterEach(() => vi.useRealTimers());

it.each([1000, 10_240, 2 * FLOOR - 1])('a job of %i items is not cut below the floor', async (count) => {
  expect(await sizesOf({ count, cost: 1e-4, grain: 256 }, (start) => start + 5)).toEqual([count]);
});

it('batches grow to fill a device on which one thread is slow', async () => {
  const width = 16 * FLOOR;
  const sizes = await sizesOf(
    { count: 20 * width, cost: 0.01 },
    (start, count) => start + 300 * Math.ceil(count / width),
  );
  expect(sizes.length).toBeLessThan(30);
  expect(Math.max(...sizes)).toBeLessThanOrEqual(3 * width);
});

it('batches stay near the floor on a device that they already fill', async () => {
  const sizes = await sizesOf({ count: 40 * FLOOR, cost: 0.01 }, (start, count) => start + count / 20);
  expect(Math.min(...sizes)).toBe(FLOOR);
  expect(Math.max(...sizes)).toBeLessThan(3 * FLOOR);
});

it('no batch is larger than memory allows, whatever the floor', async () => {
  const sizes = await sizesOf({ count: 10_000, cost: 1e-4, most: 3000, grain: 256, cached: 512 }, (start) => start + 5);
  expect(sizes).toEqual([2816, 2816, 2816, 1552]);
});
