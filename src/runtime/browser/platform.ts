// What the engine needs of a browser.

import { InputError } from '../../errors.ts';
import type { AdapterSource } from '../adapters.ts';
import type { Queue, RunOptions } from '../context.ts';
import type { Thread } from '../workers.ts';

/** There is one adapter: the one that the browser offers. */
export const adapterSources: readonly AdapterSource[] = [
  {
    name: 'hardware',
    request: async () => globalThis.navigator?.gpu?.requestAdapter({ powerPreference: 'high-performance' }),
  },
];

/** How to get an adapter for this value of the option `device`. */
export const adapterAdvice = (wanted: string): string =>
  wanted === 'gpu'
    ? 'open the page over HTTPS or from localhost, in a browser that has WebGPU'
    : 'device "gpu", as a browser picks its own adapter';

export const cores: number = globalThis.navigator?.hardwareConcurrency ?? 1;

export async function openQueue(_: RunOptions): Promise<Queue> {
  throw new InputError('A browser cannot reach a queue. Leave the option out, or make the call under Node.');
}

export async function spawnWorker(): Promise<Thread> {
  const worker = new Worker(new URL('./worker.js', import.meta.url), { type: 'module' });
  return {
    run: (order) =>
      new Promise((resolve, reject) => {
        worker.onmessage = ({ data }) => resolve(data);
        worker.onerror = (event) => {
          event.preventDefault();
          reject(event);
        };
        worker.postMessage(order);
      }),
    stop: () => worker.terminate(),
  };
}

/** A thread with the whole library would double what a page must load. */
export const spawnGroupWorker: (() => Promise<Thread<object>>) | undefined = undefined;

/** Within a worker: answers each order. */
export async function serve(answer: (order: never) => unknown): Promise<void> {
  self.onmessage = ({ data }) => self.postMessage(answer(data as never));
}
