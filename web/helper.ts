// The page's side of a worker that does one task at a time.

import type { News, Reply, Tasks } from './messages.ts';

export class Helper {
  private worker?: Worker;
  private abandon?: () => void;

  /** Resolves to the task's value, or to undefined if it is cancelled. A task that is under way is cancelled first. */
  ask<Task extends keyof Tasks>(
    task: Task,
    input: Parameters<Tasks[Task]>[0],
    onNews?: (news: News) => void,
  ): Promise<Awaited<ReturnType<Tasks[Task]>> | undefined> {
    this.cancel();
    this.worker ??= new Worker(new URL('./page-worker.js', import.meta.url), { type: 'module' });
    const { worker } = this;
    return new Promise((resolve, reject) => {
      this.abandon = () => resolve(undefined);
      worker.onerror = ({ message }) => {
        reject(new Error(`The worker stopped (${message ?? 'it did not load'}). Reload the page.`));
        this.cancel();
      };
      worker.onmessage = ({ data }: MessageEvent<Reply>) => {
        if ('news' in data) return onNews?.(data.news);
        this.abandon = undefined;
        if ('error' in data) reject(new Error(data.error));
        else resolve(data.value as never);
      };
      worker.postMessage({ task, input });
    });
  }

  /** Ends the worker, which stops any work at once and frees its memory on the GPU. The next task starts another. */
  cancel(): void {
    if (!this.abandon) return;
    this.worker?.terminate();
    this.abandon();
    this.worker = this.abandon = undefined;
  }
}
