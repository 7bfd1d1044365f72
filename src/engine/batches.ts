// Running a job in batches, on whichever engine the call has.

import { type Context, CPU } from './context.ts';
import { DeviceLost, type Gpu, OutOfMemory } from './gpu.ts';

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
  /** Every batch but the last is a multiple of this. Merge results in such grains, and batches leave no trace. */
  readonly grain?: number;
  /** The most items that memory allows in one batch. */
  readonly most?: number;
  /** For a job that no GPU can run. The caller says why. */
  readonly cpuOnly?: boolean;
}

export interface Batch<Result> {
  readonly first: number;
  readonly count: number;
  readonly result: Result;
}

/** Long enough to hide the overhead of a dispatch, and far below the 2 s at which Windows resets a GPU. */
const BATCH_SECONDS = 0.1;

/** The first guess at a GPU's time for one second of cost. */
const FIRST_PACE = 0.05;

/** The results of all batches, in order. Batches are sized by measurement, and survive the loss of a device. */
export async function* batches<Plan, Result>(
  context: Context,
  task: Task<Plan, Result>,
  work: Work<Plan>,
): AsyncGenerator<Batch<Result>> {
  const { plan, stage, cost, grain = 1, first: start = 0 } = work;
  const end = start + work.count;
  let most = work.most ?? Infinity;
  let cpuPace = 1;
  for (let done = start; done < end; ) {
    const gpu = work.cpuOnly ? undefined : await context.gpu(cost * work.count);
    const pace = (): number => (gpu ? (gpu.pace.get(task.name) ?? FIRST_PACE) : cpuPace);
    const launch = (first: number): Batch<Promise<Result>> => {
      const grains = Math.floor(Math.min(BATCH_SECONDS / (cost * pace()), most) / grain);
      const job = { plan, seed: context.seed, first, count: Math.min(Math.max(grains, 1) * grain, end - first) };
      const result = gpu ? task.gpu(gpu, job) : Promise.resolve(job).then(task.cpu);
      // Its failure is seen when its turn comes, or never if an earlier batch ends the run.
      result.catch(() => undefined);
      return { first, count: job.count, result };
    };
    context.device = gpu?.info ?? CPU;
    let since = performance.now();
    let next: Batch<Promise<Result>> | undefined;
    let count = 0;
    try {
      while (done < end) {
        await context.pause();
        const batch = next ?? launch(done);
        count = batch.count;
        // A hardware GPU gets the next batch before this one is read, so that it never waits.
        next = gpu && !gpu.info.software && done + count < end ? launch(done + count) : undefined;
        const result = await batch.result;
        const seconds = (performance.now() - since) / 1000;
        // A short batch measures overhead, and a first one a compilation: neither may swing the size far.
        const measured = Math.min(
          Math.max(seconds / (cost * count), pace() / 4),
          pace() * (seconds > BATCH_SECONDS ? 2 : 1),
        );
        if (gpu) gpu.pace.set(task.name, measured);
        else cpuPace = measured;
        done += count;
        context.progress(stage, done - start, work.count);
        yield { first: batch.first, count, result };
        since = performance.now();
      }
    } catch (error) {
      if (gpu && error instanceof DeviceLost) await context.replace(gpu);
      else if (error instanceof OutOfMemory && count > grain) most = count / 2;
      else throw error;
    }
  }
}
