// A queue's worker: it takes one job at a time from Redis, checks it, and runs it on this machine's device.

import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Redis } from 'ioredis';
import { ComputationError, InputError } from '../../errors.ts';
import { batches, type Task } from '../../runtime/batches.ts';
import { Context, CPU, type RunOptions } from '../../runtime/context.ts';
import type { Device } from '../../runtime/gpu.ts';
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
  QUEUE,
  VERSION,
} from '../../runtime/node/queue/format.ts';
import { addressOf, connect, HEARTBEAT, leave, packages, report } from '../../runtime/node/queue/redis.ts';
import { checkedWork, TASK_NAMES } from './checked-plans.ts';
import { tasks } from './tasks.ts';
import { Field } from './untrusted.ts';

export interface WorkerOptions extends Pick<RunOptions, 'queue' | 'device'> {
  /** The worker ends its present job, and stops. */
  readonly signal: AbortSignal;
  log(line: string): void;
}

export interface Serving {
  /** The address, without its password. */
  readonly queue: string;
  readonly worker: Device;
}

/** A dead worker's job is given to another once its lock has run out, and fails when it has been the end of several. */
const RECOVERY = { lockDuration: 6000, lockRenewTime: 1500, stalledInterval: 1000, maxStalledCount: 5 } as const;

/** `auto` picks the device that would be fastest over this many seconds of work. */
const LONG_WORK = 3600;

function orderOf(data: unknown): Order & { task: (typeof TASK_NAMES)[number] } {
  const job = new Field(data, 'job');
  const version = job.at('version').number();
  if (version !== VERSION) {
    throw new InputError(
      `The job has format ${version}, and the worker reads format ${VERSION}. Run one version of Kalmont everywhere.`,
    );
  }
  const plan = job.at('plan').value;
  job.at('plan').must(typeof plan === 'string' && /^[0-9a-f]{64}$/.test(plan), 'be a SHA-256 digest');
  const first = job.at('first').whole(0, 2 ** 32 - 1);
  return {
    version,
    task: job.at('task').oneOf(TASK_NAMES),
    plan: plan as string,
    seed: job.at('seed').whole(0, 2 ** 32 - 1),
    first,
    count: job.at('count').whole(1, 2 ** 32 - first),
    cpuOnly: job.at('cpuOnly').flag(),
  };
}

/** Histograms are large and only ever added up, so a batch gives its own to an earlier one that has room for them. */
function pool(into: Uint32Array | undefined, result: { counts?: Uint32Array }): Uint32Array | undefined {
  const { counts } = result;
  if (!counts || !into?.every((count, k) => count + counts[k] < 2 ** 32)) return counts;
  for (let k = 0; k < counts.length; k++) into[k] += counts[k];
  result.counts = undefined;
  return into;
}

/** Runs jobs on one device. */
class Runner {
  private last?: { readonly digest: string; readonly plan: unknown };

  constructor(
    private readonly redis: Redis,
    private readonly device: RunOptions['device'],
  ) {}

  private async planOf(digest: string): Promise<unknown> {
    if (this.last?.digest === digest) return this.last.plan;
    if ((await this.redis.strlen(planKey(digest))) > MOST_BYTES) throw new InputError('The plan is too large.');
    const text = await this.redis.get(planKey(digest));
    if (text === null) throw new Error(FAILURE.planless);
    if (digestOf(text) !== digest) throw new InputError('The plan does not match its digest.');
    this.last = { digest, plan: decode(text) };
    return this.last.plan;
  }

  /** The job runs in this machine's own batches, which keep each dispatch short and survive the loss of a device. */
  async run(order: ReturnType<typeof orderOf>): Promise<void> {
    const { seed, cpuOnly } = order;
    const work = checkedWork(order.task, await this.planOf(order.plan), order);
    const context = new Context({ seed, device: cpuOnly ? 'cpu' : this.device });
    const made: Outcome['batches'][number][] = [];
    let counts: Uint32Array | undefined;
    for await (const batch of batches(context, tasks.get(order.task) as Task<unknown, object>, work)) {
      counts = pool(counts, batch.result);
      made.push({ ...batch, device: context.device });
    }
    const outcome = encode({ batches: made, warnings: context.warnings } satisfies Outcome);
    if (outcome.length > MOST_BYTES) throw new InputError('The result is too large for a queue. Leave the queue out.');
    await this.redis.set(outcomeKey(idOf(order)), outcome, 'EX', KEPT_SECONDS);
  }

  /** Resolves to a line for the log. */
  async take(data: unknown): Promise<string> {
    const order = orderOf(data);
    const started = performance.now();
    await this.run(order).catch((error: Error) => {
      throw error instanceof ComputationError ? new Error(FAILURE.computation + error.message) : error;
    });
    const seconds = (performance.now() - started) / 1000;
    return `${order.task} ${order.first + 1} to ${order.first + order.count}: ${seconds.toFixed(2)} s`;
  }
}

/** Logs each loss of Redis once, and its return. */
function watch(redis: Redis, log: WorkerOptions['log']): void {
  redis.once('reconnecting', () => {
    log('Redis is out of reach. The worker waits for it.');
    redis.once('ready', () => {
      log('Redis is back.');
      watch(redis, log);
    });
  });
}

/** Resolves to true when `work` ends, or to false as soon as Redis is lost or silent. */
async function outlasts(redis: Redis, work: Promise<unknown>): Promise<boolean> {
  const ended = work.then(() => true).catch(() => false);
  const after = <Value>(seconds: number, value: Value): Promise<Value> => sleep(1000 * seconds, value, { ref: false });
  while (redis.status === 'ready' && (await Promise.race([redis.ping().catch(() => false), after(3, false)]))) {
    const outcome = await Promise.race([ended, after(1, undefined)]);
    if (outcome !== undefined) return outcome;
  }
  return false;
}

/** Resolves once the worker is ready. It then serves until the signal. */
export async function serveQueue({ queue, device = 'auto', signal, log }: WorkerOptions): Promise<Serving> {
  const address = addressOf(queue);
  const [{ Worker }] = await packages();
  const gpu = await new Context({ device }).gpu(LONG_WORK);
  const member = { id: randomUUID(), device: gpu?.info ?? CPU };
  const redis = await connect(address, { maxRetriesPerRequest: null, retryStrategy: () => 1000 }, signal);
  await report(redis, member).catch((error: Error) => {
    redis.disconnect();
    throw new InputError(`Redis at ${address.shown} refused a command (${error.message}).`);
  });
  watch(redis, log);

  const runner = new Runner(redis, device !== 'auto' ? device : gpu ? 'gpu' : 'cpu');
  const options = { connection: redis, prefix: QUEUE.prefix, runRetryDelay: 1000, ...RECOVERY };
  const worker = new Worker(QUEUE.name, async ({ data }) => log(await runner.take(data)), options);
  const connected = (): boolean => redis.status === 'ready';
  const complain = ({ message }: Error): unknown => connected() && log(`Error: ${message}`);
  worker.on('failed', (_, { message }) => log(`A job failed: ${message}`)).on('error', complain);
  const heartbeat = setInterval(() => connected() && report(redis, member).catch(complain), 1000 * HEARTBEAT.seconds);

  const stop = async (): Promise<void> => {
    const left = worker.close().then(() => {
      clearInterval(heartbeat);
      return leave(redis, member);
    });
    // BullMQ would wait for a lost server for ever, on a connection of its own. Its job goes to another worker.
    if (!(await outlasts(redis, left))) process.exit();
    redis.disconnect();
  };
  if (signal.aborted) await stop();
  else signal.addEventListener('abort', stop, { once: true });
  return { queue: address.shown, worker: member.device };
}
