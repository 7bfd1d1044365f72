// Does the page's work off its main thread.

import { findGpu } from '../../src/runtime/adapters.ts';
import { withoutFlags } from '../fields.ts';
import type { Reply, Tasks } from '../messages.ts';

const reply = (message: Reply): void => postMessage(message);

// The page has one worker for previews and one for runs, and each loads its own half.
const tasks: Tasks = {
  adapter: async () => (await findGpu())?.info,
  preview: async (request) => (await import('./preview.ts')).preview(request),
  run: async (order) => (await import('./run.ts')).run(order, (news) => reply({ news })),
};

self.onmessage = ({ data: { task, input } }: MessageEvent<{ task: keyof Tasks; input: never }>): void => {
  tasks[task](input).then(
    (value) => reply({ value }),
    (error: Error) => reply({ error: withoutFlags(error.message) }),
  );
};
