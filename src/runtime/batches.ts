// Running a job in batches, on whichever engine the call has.

import { SinglePrecisionError } from '../errors.ts';
import { BatchSize } from './batch-size.ts';
import { type Context, CPU } from './context.ts';
import { DeviceFault, OutOfMemory } from './faults.ts';
import type { Device, Gpu } from './gpu.ts';
import type { Batch, Job, Task, Work } from './job.ts';
import { runOnWorker, slotsFor } from './workers.ts';

export type { Batch, Job, Task, Work };

/** The numbers that one batch may hold. */
export const BATCH_WORDS = 2 ** 23;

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

/** The first guess at a GPU's time for one second of cost. */
const FIRST_PACE = 0.25;

const cpuPace = new Map<string, number>();

const secondsSince = (start: number): number => (performance.now() - start) / 1000;

async function engineFor<Plan, Result>(
  context: Context,
  task: Task<Plan, Result>,
  work: Work<Plan>,
): Promise<Engine<Plan, Result>> {
  const { cost, inAll = Infinity } = work;
  const seconds = cost * work.count;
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
      run: (job) => task.gpu(gpu.expecting({ batch: cost * job.count, all: cost * inAll }), job),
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
