// What the engine needs of Node.

import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import type { ResourceLimits } from 'node:worker_threads';
import type { Queue, RunOptions } from '../context.ts';
import type { Thread } from '../workers.ts';

export { adapterSources } from './adapters.ts';
export { adapterAdvice } from './advice.ts';

export const cores: number = availableParallelism();

export const openQueue = async (options: RunOptions): Promise<Queue> =>
  (await import('./queue/submitter.ts')).openQueue(options);

/** Starts one of the scripts beside the worker's own. */
async function spawn<Sent>(script: string, resourceLimits?: ResourceLimits): Promise<Thread<Sent>> {
  const { Worker } = await import('node:worker_threads');
  const path = createRequire(import.meta.url)
    .resolve('#worker')
    .replace(/worker\.js$/, script);
  // The flags of this process, such as --input-type, are not for the worker's script.
  const worker = new Worker(path, { execArgv: [], resourceLimits });
  let refuse: (reason: unknown) => void;
  for (const event of ['error', 'exit']) worker.on(event, (reason) => refuse(reason));
  return {
    run: (order) =>
      new Promise((resolve, reject) => {
        refuse = reject;
        worker.once('message', resolve).ref();
        worker.postMessage(order);
      }).finally(() => worker.unref()),
    stop: () => void worker.terminate(),
  };
}

export const spawnWorker = (): Promise<Thread> => spawn('worker.js');

/** V8 collects garbage sooner in a small heap, which costs time and saves memory. A thread that outgrows it leaves its work undone. */
const HEAP_OF_MANY = { maxOldGenerationSizeMb: 512, maxYoungGenerationSizeMb: 12 };

/** A thread with the whole library. */
export const spawnGroupWorker: (() => Promise<Thread<object>>) | undefined = () =>
  spawn('groups.js', cores > 2 ? HEAP_OF_MANY : undefined);

/** Within a worker: answers each order. */
export async function serve(answer: (order: never) => unknown): Promise<void> {
  const { parentPort } = await import('node:worker_threads');
  parentPort?.on('message', async (order) => parentPort.postMessage(await answer(order as never)));
}
