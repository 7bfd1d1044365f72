// What the engine needs of Node.

import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import type { Queue } from '../batches.ts';
import type { RunOptions } from '../context.ts';
import type { Thread } from '../workers.ts';

export { adapterSources } from './adapters.ts';
export { adapterAdvice } from './advice.ts';

export const cores: number = availableParallelism();

export const openQueue = async (options: RunOptions): Promise<Queue> =>
  (await import('./queue/submitter.ts')).openQueue(options);

export async function spawnWorker(): Promise<Thread> {
  const { Worker } = await import('node:worker_threads');
  // The flags of this process, such as --input-type, are not for the worker's script.
  const worker = new Worker(createRequire(import.meta.url).resolve('#worker'), { execArgv: [] });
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

/** Within a worker: answers each order. */
export async function serve(answer: (order: never) => unknown): Promise<void> {
  const { parentPort } = await import('node:worker_threads');
  parentPort?.on('message', (order) => parentPort.postMessage(answer(order as never)));
}
