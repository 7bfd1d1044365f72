// A job: many independent items of one plan, which any engine can run in any batches.

import type { Gpu } from './gpu.ts';

/** Plain data. Item i of it depends on the plan, the seed and i alone, so it may be split in any way. */
export interface Job<Plan> {
  readonly plan: Plan;
  readonly seed: number;
  readonly first: number;
  readonly count: number;
}

/** One kind of job, on both engines. */
export interface Task<Plan, Result> {
  readonly name: string;
  /** Whether src/apps/worker/tasks.ts lists it, so that other threads and machines can run it. */
  readonly portable?: boolean;
  cpu(job: Job<Plan>): Result;
  gpu(gpu: Gpu, job: Job<Plan>): Promise<Result>;
}

export interface Work<Plan> {
  readonly plan: Plan;
  readonly first?: number;
  readonly count: number;
  /** What progress calls it. */
  readonly stage: string;
  /** The seconds that one item takes on one core, roughly. */
  readonly cost: number;
  /** The items of all the call's jobs of this kernel, if they are known. For few, a shader is compiled more simply. */
  readonly inAll?: number;
  /** Every batch but the last is a multiple of this. Merge results in such grains, and batches leave no trace. */
  readonly grain?: number;
  /** The most items that memory allows in one batch. */
  readonly most?: number;
  /** The most items whose results stay in the processor's cache. A GPU that needs more to be busy gets more. */
  readonly cached?: number;
  /** For a job that no GPU can run. The caller says why. */
  readonly cpuOnly?: boolean;
  /** For one of many jobs, whose caller reports the progress of all. */
  readonly quiet?: boolean;
}

export interface Batch<Result> {
  readonly first: number;
  readonly count: number;
  readonly result: Result;
}
