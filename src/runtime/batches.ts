// Running a job in batches, on whichever engine the call has.

import { SinglePrecisionError } from '../errors.ts';
import { BatchSize } from './batch-size.ts';
import { type Context, CPU } from './context.ts';
import { type Device, DeviceFault, type Gpu, OutOfMemory } from './gpu.ts';
import { runOnWorker, slotsFor } from './workers.ts';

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

/** The numbers that one batch may hold. */
export const BATCH_WORDS = 2 ** 23;

export interface Batch<Result> {
  readonly first: number;
  readonly count: number;
  readonly result: Result;
}

/** Who runs the batches of one task. */
interface Engine<Plan, Result> {
  readonly device: Device;
  readonly gpu?: Gpu;
  /** The batches to keep under way, and how many of those are worked on at once. */
  readonly queued: number;
  readonly slots: number;
  /** For each task, the seconds that it took here for one second of its estimated cost. */
  readonly pace: Map<string, number>;
  run(job: Job<Plan>): Promise<Result>;
}

/** Other machines, which run the portable tasks of one call. */
export interface Queue {
  /** The pieces of work to keep under way, so that no worker waits. */
  readonly ahead: number;
  /** What the user should know about where the call has run. */
  readonly warnings: readonly string[];
  /** The workers' adapter when the call first asks, or the CPU if none has one. */
  device(): Promise<Device>;
  batches<Plan, Result>(context: Context, task: Task<Plan, Result>, work: Work<Plan>): AsyncGenerator<Batch<Result>>;
  /** The jobs of a call that has not `finished` are kept for its next start. */
  close(finished: boolean): Promise<void>;
}

/** The first guess at a GPU's time for one second of cost. */
const FIRST_PACE = 0.25;

const cpuPace = new Map<string, number>();

const secondsSince = (start: number): number => (performance.now() - start) / 1000;

async function engineFor<Plan, Result>(
  context: Context,
  task: Task<Plan, Result>,
  work: Work<Plan>,
): Promise<Engine<Plan, Result>> {
  const seconds = work.cost * work.count;
  const slots = task.portable ? slotsFor(seconds, Math.ceil(work.count / (work.grain ?? 1))) : 1;
  const gpu = work.cpuOnly ? undefined : await context.gpu(seconds, slots);
  // A hardware GPU gets the next batch before this one is read, so that it never waits.
  if (gpu)
    return {
      device: gpu.info,
      gpu,
      queued: gpu.info.software ? 1 : 2,
      slots: 1,
      pace: gpu.pace,
      run: (job) => task.gpu(gpu, job),
    };
  const run = async (job: Job<Plan>): Promise<Result> => (slots > 1 ? runOnWorker(task, job) : task.cpu(job));
  return { device: CPU, queued: slots > 1 ? 2 * slots : 1, slots, pace: cpuPace, run };
}

/** The results of all batches, in order. Batches are sized by measurement, and survive the faults of a device. */
export async function* batches<Plan, Result>(
  context: Context,
  task: Task<Plan, Result>,
  work: Work<Plan>,
): AsyncGenerator<Batch<Result>> {
  if (context.queue && task.portable) return yield* context.queue.batches(context, task, work);
  if (context.queue) context.warn(`A queue cannot take the work of ${work.stage}, so it ran on this machine's CPU.`);
  const { plan, stage, cost, grain = 1, cached = Infinity, first: start = 0 } = work;
  const end = start + work.count;
  let most = work.most ?? Infinity;
  for (let done = start; done < end; ) {
    const engine = await engineFor(context, task, work);
    const { gpu, queued, slots } = engine;
    const size = new BatchSize(
      { count: work.count, cost, grain, most, cached, queued, slots, fewest: gpu?.tuning.minimumBatch ?? 1 },
      engine.pace.get(task.name) ?? (gpu ? FIRST_PACE : 1),
    );
    const pending: Batch<Promise<{ result: Result; span: number }>>[] = [];
    const launch = (first: number): number => {
      const count = size.next(end - first);
      const started = performance.now();
      const result = engine
        .run({ plan, seed: context.seed, first, count })
        .then((result) => ({ result, span: secondsSince(started) }));
      // Its failure is seen when its turn comes, or never if an earlier batch ends the run.
      result.catch(() => undefined);
      pending.push({ first, count, result });
      return first + count;
    };
    context.device = engine.device;
    try {
      for (let launched = done; done < end; pending.shift()) {
        await context.pause();
        const since = performance.now();
        while (pending.length < queued && launched < end) launched = launch(launched);
        const { first, count } = pending[0];
        const { result, span } = await pending[0].result;
        size.record(count, secondsSince(since), span);
        engine.pace.set(task.name, size.pace);
        done += count;
        if (!work.quiet) context.progress(stage, done - start, work.count);
        yield { first, count, result };
      }
    } catch (error) {
      if (!gpu || !(error instanceof DeviceFault || error instanceof SinglePrecisionError)) throw error;
      const { count } = pending[0];
      const mayFit = error instanceof OutOfMemory && !gpu.lost && count > grain;
      // The batch may have been the cause of a loss, so the same one is not sent again.
      if (mayFit || gpu.lost) most = count / 2;
      if (!mayFit) await context.replace(gpu, error);
    }
  }
}
