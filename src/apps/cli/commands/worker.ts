// kalmont worker

import { InputError } from '../../../errors.ts';
import type { Serving, WorkerOptions } from '../../worker/queue.ts';
import type { Command } from '../command.ts';
import { DEVICE } from '../flags.ts';
import { deviceName } from '../text.ts';

export const worker: Command<Omit<WorkerOptions, 'log'>, Serving> = {
  usage: 'worker',
  summary: 'run the jobs that other calls send with --queue',
  example: 'worker --queue redis://127.0.0.1:6379 --device gpu',
  flags: [{ usage: '--queue <URL>', help: 'the Redis server, as redis://host:port' }, DEVICE],
  serves: true,
  async run({ options }) {
    if (options.queue === undefined) throw new InputError('A worker needs a queue. Give --queue redis://host:port.');
    const { serveQueue } = await import('../../worker/queue.ts');
    return serveQueue({ ...options, log: (line) => process.stderr.write(`${line}\n`) });
  },
  print: ({ queue, worker }) => [`Serving ${queue} on ${deviceName(worker)}. Ctrl-C stops the worker.`],
};
