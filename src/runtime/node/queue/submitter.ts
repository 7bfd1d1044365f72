// The calling side of a queue: it cuts work into jobs, submits them, and yields their batches in order.

import { setTimeout as sleep } from 'node:timers/promises';
import { ComputationError, InputError, quoted } from '../../../errors.ts';
import { inOrder } from '../../ahead.ts';
import type { Queue } from '../../context.ts';
import { type Context, CPU, type RunOptions } from '../../context.ts';
import type { Device } from '../../gpu.ts';
import type { Batch, Task, Work } from '../../job.ts';
import {
  decode,
  digestOf,
  encode,
  FAILURE,
  idOf,
  KEPT_SECONDS,
  MOST_BYTES,
  type Order,
  type Outcome,
  outcomeKey,
  planKey,
  VERSION,
} from './format.ts';
import { type Clients, Link } from './link.ts';
import { addressOf, QueueError, workersOn } from './redis.ts';

/** Work is cut into this many jobs, unless one core would take less or more than so many seconds over each. */
const CUT = { jobs: 32, least: 0.05, most: 8 } as const;

/** The jobs that are kept under way for each worker. */
const AHEAD = 4;

/** The seconds to wait for a worker. */
const PATIENCE = 10;

/** The items of a job. No measurement enters, so a call that starts again makes the same jobs. */
function jobSize({ cost, count, grain = 1, most = Infinity }: Work<unknown>): number {
  const seconds = Math.min(Math.max((cost * count) / CUT.jobs, CUT.least), CUT.most);
  return grain * Math.max(Math.floor(Math.min(seconds / cost, most, count + grain) / grain), 1);
}

class Submitter implements Queue {
  used = false;
  ahead = AHEAD;
  private roll?: { readonly due: number; readonly workers: Promise<Device[]> };
  private first?: Promise<Device>;
  /** The items that each device has made. Work that was bound to a CPU is counted apart. */
  private readonly accumulators = [false, true].map(() => new Map<string, { device: Device; items: number }>());
  private readonly uploads = new Map<string, Promise<unknown>>();
  /** What this call has in Redis. */
  private readonly keys = new Set<string>();

  constructor(
    private readonly link: Link,
    private readonly options: RunOptions,
  ) {}

  private async awaitWorkers(): Promise<Device[]> {
    const { shown } = this.link.address;
    for (const due = performance.now() + 1000 * PATIENCE; performance.now() < due; await sleep(200)) {
      const workers = await this.link.use(({ redis }) => workersOn(redis));
      this.ahead = AHEAD * Math.max(workers.length, 1);
      if (workers.length > 0) return workers;
      this.options.onProgress?.({ stage: 'waiting for a worker', done: 0, total: 1 });
    }
    throw new QueueError(
      `No worker serves the queue at ${shown}. Start one with "kalmont worker --queue ${shown}", and repeat the call.`,
    );
  }

  /** The workers' devices, as of the last second or so. It is an error if there is none for long. */
  private async workers(): Promise<Device[]> {
    const { roll } = this;
    await roll?.workers;
    if (!this.roll || (this.roll === roll && performance.now() > this.roll.due))
      this.roll = { due: performance.now() + 1000, workers: this.awaitWorkers() };
    return this.roll.workers;
  }

  private async choose(): Promise<Device> {
    const { device: wanted = 'auto' } = this.options;
    const workers = await this.workers();
    if (wanted === 'cpu') return CPU;
    const suits = ({ backend, name }: Device): boolean =>
      backend === 'webgpu' && (wanted === 'auto' || wanted === 'gpu' || name.toLowerCase().includes(wanted));
    const other = workers.find((device) => !suits(device));
    if (!other || wanted === 'auto') return workers.filter(suits).sort((a, b) => (a.name < b.name ? -1 : 1))[0] ?? CPU;
    throw new InputError(
      `The call asks for device "${wanted}", but a worker has ${other.name}. Leave the device out, or start every worker with it.`,
    );
  }

  device(): Promise<Device> {
    this.first ??= this.choose();
    return this.first;
  }

  /** Jobs that share a plan send it once. */
  private upload({ redis }: Clients, key: string, plan: string): Promise<unknown> {
    const send = async (): Promise<unknown> =>
      (await redis.expire(key, KEPT_SECONDS)) || redis.set(key, plan, 'EX', KEPT_SECONDS);
    const upload = this.uploads.get(key) ?? send().finally(() => this.uploads.delete(key));
    this.uploads.set(key, upload);
    return upload;
  }

  /** Looks at a job, and submits it if Redis has neither it nor its outcome. With `fresh`, a failure is another call's. */
  private async look(
    clients: Clients,
    order: Order,
    plan: string,
    fresh: boolean,
  ): Promise<{ outcome?: string; failure?: string }> {
    const { redis, jobs } = clients;
    const id = idOf(order);
    const state = await jobs.getJobState(id);
    if (state === 'failed') {
      const failure = (await jobs.getJob(id))?.failedReason;
      await jobs.remove(id);
      if (failure && failure !== FAILURE.planless && !fresh) return { failure };
    } else if (state !== 'unknown') return {};
    // A worker stores the outcome before its job completes, and BullMQ then drops the job.
    const outcome = await redis.get(outcomeKey(id));
    if (outcome) return { outcome };
    await this.upload(clients, planKey(order.plan), plan);
    await jobs.add(order.task, order, { jobId: id, removeOnComplete: true, removeOnFail: { age: KEPT_SECONDS } });
    return {};
  }

  private async run(order: Order, plan: string, stop: AbortSignal): Promise<Outcome> {
    const id = idOf(order);
    const started = performance.now();
    this.keys.add(planKey(order.plan)).add(outcomeKey(id));
    try {
      for (let fresh = true; ; fresh = false) {
        const { outcome, failure } = await this.link.use((clients) => this.look(clients, order, plan, fresh), stop);
        if (outcome) return decode(outcome) as Outcome;
        if (failure?.startsWith(FAILURE.computation))
          throw new ComputationError(failure.slice(FAILURE.computation.length));
        if (failure) throw new QueueError(`A worker failed at a job of kind "${order.task}": ${failure}`);
        await this.workers();
        // Waiting a tenth of the time so far loses little, whether jobs are short or long.
        await sleep(Math.min(2 + (performance.now() - started) / 10, 250));
      }
    } catch (error) {
      // Nobody waits for it now. A job that a worker has begun stays, and its outcome serves the next call.
      await this.link.tidy(({ jobs }) => jobs.remove(id));
      throw error;
    }
  }

  /** The result names the device that made the most items. */
  private credit(context: Context, cpuOnly: boolean, device: Device, items: number): void {
    const accumulator = this.accumulators[Number(cpuOnly)];
    accumulator.set(device.name, { device, items: items + (accumulator.get(device.name)?.items ?? 0) });
    context.device = [...accumulator.values()].reduce((most, one) => (one.items > most.items ? one : most)).device;
  }

  async *batches<Plan, Result>(
    context: Context,
    task: Task<Plan, Result>,
    work: Work<Plan>,
  ): AsyncGenerator<Batch<Result>> {
    const { stage, count: total, first: start = 0 } = work;
    const plan = encode(work.plan);
    if (plan.length > MOST_BYTES) {
      throw new QueueError(`The plan of this work is beyond a queue's ${MOST_BYTES >> 20} MB. Leave the queue out.`);
    }
    await this.device();
    this.used = true;
    const cpuOnly = Boolean(work.cpuOnly) || this.options.device === 'cpu';
    const common = { version: VERSION, task: task.name, plan: digestOf(plan), seed: context.seed, cpuOnly };
    const size = jobSize(work);
    const run = (i: number, stop: AbortSignal): Promise<Outcome> =>
      this.run({ ...common, first: start + i * size, count: Math.min(size, total - i * size) }, plan, stop);
    let next = start;
    for await (const { batches, warnings } of inOrder(0, Math.ceil(total / size), () => this.ahead, run)) {
      for (const warning of warnings) context.warn(`On a worker: ${warning}`);
      for (const { first, count, result, device } of batches) {
        if (first !== next) break;
        next += count;
        this.credit(context, cpuOnly, device, count);
        if (!work.quiet) context.progress(stage, next - start, total);
        yield { first, count, result: result as Result };
        await context.pause();
      }
    }
    if (next !== start + total) throw new QueueError('A worker returned other draws than it was asked for.');
  }

  get warnings(): string[] {
    const names = [...this.accumulators[0].keys()].sort();
    if (!this.used) return ['Nothing was sent to the queue: all the work was done on this machine.'];
    if (names.length < 2) return [];
    return [
      `The workers differ: the draws were made on ${quoted(names)}. Devices round differently, so the last digits may change from run to run. Give all workers one kind of device to repeat a result exactly.`,
    ];
  }

  async close(finished: boolean): Promise<void> {
    const keys = finished ? [...this.keys] : [];
    this.keys.clear();
    // What cannot be removed now expires.
    while (keys.length > 0) {
      const some = keys.splice(0, 1000);
      await this.link.tidy(({ redis }) => redis.unlink(some));
    }
    await this.link.close();
  }
}

/** It is an error if Redis is out of reach. */
export async function openQueue(options: RunOptions): Promise<Queue> {
  const link = new Link(addressOf(options.queue), options.signal);
  await link.attempt(async () => undefined);
  return new Submitter(link, options);
}
