// A recursion as a job for `batches`.

import { BATCH_WORDS, type Task, type Work } from '../../src/runtime/batches.ts';
import { drawOnCpu } from './cpu.ts';
import {
  blocksOf,
  costOf,
  type Draws,
  emitsOf,
  firstEmittedOf,
  GRAIN,
  type Recursion,
  type Sink,
} from './recursion.ts';

export interface DrawPlan {
  readonly recursion: Recursion;
  readonly sink: Sink;
}

export const drawing: Task<DrawPlan, Draws> = {
  name: 'draws',
  portable: true,
  cpu: (job) => drawOnCpu({ ...job, plan: job.plan.recursion }, job.plan.sink),
  gpu: async (gpu, job) =>
    (await import('./gpu.ts')).drawOnGpu(gpu, { ...job, plan: job.plan.recursion }, job.plan.sink),
};

/** With weights of about 1, a histogram's counts stay far from overflow in a batch of this many. */
const MOST_COUNTED = 2 ** 15;

/** The work of `count` items. With resampling, that must be a multiple of the island. */
export function drawWork(recursion: Recursion, sink: Sink, count: number, stage: string): Work<DrawPlan> {
  const emitted = emitsOf(recursion) * (recursion.steps - firstEmittedOf(recursion, sink));
  const held = sink.kind === 'sums' ? (2 * emitted) / GRAIN + 64 * emitsOf(recursion) : emitted;
  const words = 8 + 2 * recursion.registers + blocksOf(recursion) * (2 * recursion.kept + 2) + held;
  const counted = sink.kind === 'sums' && sink.histogram;
  return {
    plan: { recursion, sink },
    count,
    inAll: count,
    stage,
    cost: costOf(recursion) + 8e-9 * emitted,
    // Each batch returns whole histograms, which a small one would not be worth.
    grain:
      sink.kind === 'paths'
        ? (recursion.resampling?.island ?? 4)
        : counted && 4 * GRAIN * words < BATCH_WORDS
          ? 4 * GRAIN
          : GRAIN,
    most: Math.min(BATCH_WORDS / words, sink.kind === 'sums' ? MOST_COUNTED : Infinity),
  };
}
