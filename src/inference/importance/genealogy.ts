// The weight that each member of each block has in the end, and the job that reduces emitted values under those weights.

import { drawOnCpu } from '../../../kernels/draws/cpu.ts';
import { blocksOf, type Draws, GRAIN, type Recursion, type Sink } from '../../../kernels/draws/recursion.ts';
import type { Job, Task } from '../../runtime/batches.ts';

/** For each island, the logarithm of each block's mean weight: [block][island]. */
function blockMeans(recursion: Recursion, { kept, stride }: Draws, count: number, island: number): Float64Array[] {
  return Array.from({ length: blocksOf(recursion) }, (_, block) =>
    new Float64Array(count / island).map((__, k) => {
      const from = block * recursion.kept * stride + k * island;
      let top = -Infinity;
      let total = 0;
      for (let at = from; at < from + island; at++) top = Math.max(top, kept[at], kept[at + stride]);
      for (let at = from; at < from + island; at++)
        total += Math.exp(kept[at] - top) + Math.exp(kept[at + stride] - top);
      return top + Math.log(total / (2 * island));
    }),
  );
}

/**
 * Weights given all the data, laid out [block][member][item], with a mean of about 1 if `offset` is the logarithm of the
 * mean weight. A member of an earlier block weighs as much as its descendants together.
 */
export function smoothingWeights(recursion: Recursion, drawn: Draws, count: number, offset: number): Float32Array {
  const { kept, ancestors, stride } = drawn;
  const island = recursion.resampling?.island ?? 1;
  const last = blocksOf(recursion) - 1;
  const means = blockMeans(recursion, drawn, last > 0 ? count : 0, island).slice(0, last);
  const weights = new Float32Array((last + 1) * 2 * stride);
  for (let item = 0; item < count; item++) {
    const before = means.reduce((total, block) => total + block[Math.floor(item / island)], -offset);
    for (const at of [item, stride + item])
      weights[2 * last * stride + at] = Math.exp(before + kept[last * recursion.kept * stride + at]);
  }
  for (let block = last - 1; block >= 0; block--) {
    const children = 2 * (block + 1) * stride;
    for (let item = 0; item < count; item++) {
      weights[2 * block * stride + ancestors[block * stride + item]] +=
        weights[children + item] + weights[children + stride + item];
    }
  }
  return weights;
}

/** The logarithm of each block's mean weight in the first grain, which every first batch holds. */
export function typicalWeights(recursion: Recursion, drawn: Draws, count: number): Float64Array {
  const pairs = Math.min(count, GRAIN);
  return Float64Array.from(blockMeans(recursion, drawn, pairs, pairs), ([mean]) => mean);
}

export interface ReplayPlan {
  readonly recursion: Recursion;
  readonly histogram: boolean;
  /** The logarithm of the mean weight. */
  readonly offset: number;
  /** The first step to reduce. */
  readonly from?: number;
}

/** A recursion's sums, and the total weight of each grain. */
export interface Replayed extends Draws {
  readonly totals: Float64Array;
}

/** Runs once for the weights, then again along the same draws to reduce what they emit. No path is ever stored. */
function* replay({ plan, count }: Job<ReplayPlan>): Generator<Sink, Replayed, Draws> {
  const { recursion, histogram, offset, from } = plan;
  const drawn = yield { kind: 'none' };
  const { stride } = drawn;
  const weights = smoothingWeights(recursion, drawn, count, offset);
  const totals = new Float64Array(Math.ceil(stride / GRAIN));
  for (let k = 0; k < 2 * stride; k++) totals[Math.floor((k % stride) / GRAIN)] += weights[k];
  const { sums, counts } = yield { kind: 'sums', from, members: 2, histogram, weights, ancestors: drawn.ancestors };
  return { stride, kept: new Float32Array(0), ancestors: new Uint32Array(0), sums, counts, totals };
}

export const replaying: Task<ReplayPlan, Replayed> = {
  name: 'replay',
  portable: true,
  cpu(job) {
    const passes = replay(job);
    let pass = passes.next();
    while (!pass.done) pass = passes.next(drawOnCpu({ ...job, plan: job.plan.recursion }, pass.value));
    return pass.value;
  },
  async gpu(gpu, job) {
    const passes = replay(job);
    let pass = passes.next();
    while (!pass.done)
      pass = passes.next(
        await (await import('../../../kernels/draws/gpu.ts')).drawOnGpu(
          gpu,
          { ...job, plan: job.plan.recursion },
          pass.value,
        ),
      );
    return pass.value;
  },
};
