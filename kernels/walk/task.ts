// A walk as a job for `batches`.

import { BATCH_WORDS, type Task, type Work } from '../../src/runtime/batches.ts';
import { walkOnCpu } from './cpu.ts';
import { walkOnGpu } from './gpu.ts';
import { blocksOf, costOf, emitsOf, firstEmittedOf, GRAIN, type Sink, type Walk, type Walked } from './walk.ts';

export interface WalkPlan {
  readonly walk: Walk;
  readonly sink: Sink;
}

export const walking: Task<WalkPlan, Walked> = {
  name: 'walk',
  portable: true,
  cpu: (job) => walkOnCpu({ ...job, plan: job.plan.walk }, job.plan.sink),
  gpu: (gpu, job) => walkOnGpu(gpu, { ...job, plan: job.plan.walk }, job.plan.sink),
};

/** With weights of about 1, a histogram's counts stay far from overflow in a batch of this many. */
const MOST_COUNTED = 2 ** 15;

/** The work of `count` items. With resampling, that must be a multiple of the island. */
export function walkWork(walk: Walk, sink: Sink, count: number, stage: string): Work<WalkPlan> {
  const emitted = emitsOf(walk) * (walk.steps - firstEmittedOf(walk, sink));
  const held = sink.kind === 'sums' ? (2 * emitted) / GRAIN + 64 * emitsOf(walk) : emitted;
  const words = 8 + 2 * walk.registers + blocksOf(walk) * (2 * walk.kept + 2) + held;
  const counted = sink.kind === 'sums' && sink.histogram;
  return {
    plan: { walk, sink },
    count,
    stage,
    cost: costOf(walk) + 8e-9 * emitted,
    // Each batch returns whole histograms, which a small one would not be worth.
    grain:
      sink.kind === 'paths'
        ? (walk.resampling?.island ?? 4)
        : counted && 4 * GRAIN * words < BATCH_WORDS
          ? 4 * GRAIN
          : GRAIN,
    most: Math.min(BATCH_WORDS / words, sink.kind === 'sums' ? MOST_COUNTED : Infinity),
  };
}
