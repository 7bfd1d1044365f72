// The CPU engine's other cores. A worker starts when it is first needed, and never keeps a process alive.

import { cores, spawnWorker } from '#platform';
import type { Job, Task } from './job.ts';

/** What a worker is sent. The plan is left out when it is the one that the worker had last. */
export interface Order extends Omit<Job<unknown>, 'plan'> {
  readonly task: string;
  readonly plan?: unknown;
}

/** A thread that takes one order at a time. */
export interface Thread<Sent = Order> {
  /** Resolves to undefined if the job threw, and rejects if the thread is broken. */
  run(order: Sent): Promise<unknown>;
  stop(): void;
}

interface Worker {
  readonly thread: Thread;
  plan?: WeakRef<object>;
  idle?: ReturnType<typeof setTimeout>;
}

const IDLE_MILLISECONDS = 10_000;

const free: Worker[] = [];
const waiting: ((worker: Worker | undefined) => void)[] = [];
let started = 0;

/** Set once a worker has failed, as it does where a bundler has left its script behind. */
let broken = false;

/** The jobs that the CPU engine can run at once. */
export const cpuSlots = (): number => (broken ? 1 : cores);

/** Less work than this, in seconds, does not pay for starting workers. */
const WORKERS_FROM = 0.15;

/** The threads that share one job of so many seconds on a core, if it can be cut into so many parts. */
export const slotsFor = (seconds: number, parts = Infinity): number =>
  seconds > WORKERS_FROM ? Math.min(cpuSlots(), parts) : 1;

/** For a thread that is itself one of several, and so must start no more. */
export function keepToThisThread(): void {
  broken = true;
}

async function acquire(): Promise<Worker | undefined> {
  const worker = free.pop();
  clearTimeout(worker?.idle);
  if (worker || broken) return worker;
  if (started >= cores) return new Promise((resume) => waiting.push(resume));
  started++;
  return { thread: await spawnWorker() };
}

function release(worker: Worker): void {
  const next = waiting.shift();
  if (next) {
    next(worker);
    return;
  }
  free.push(worker);
  worker.idle = setTimeout(() => {
    free.splice(free.indexOf(worker), 1);
    started--;
    worker.thread.stop();
  }, IDLE_MILLISECONDS);
  worker.idle.unref?.();
}

/** Runs a job on a worker. If that fails it runs on this thread, with the same result, or with its proper error. */
export async function runOnWorker<Plan, Result>(task: Task<Plan, Result>, job: Job<Plan>): Promise<Result> {
  let result: unknown;
  try {
    const worker = await acquire();
    if (worker) {
      const known = worker.plan?.deref() === job.plan;
      worker.plan = new WeakRef(job.plan as object);
      result = await worker.thread.run({ ...job, task: task.name, plan: known ? undefined : job.plan });
      release(worker);
    }
  } catch {
    broken = true;
    for (const resume of waiting.splice(0)) resume(undefined);
  }
  return (result as Result | undefined) ?? task.cpu(job);
}
