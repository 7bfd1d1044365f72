// The commands: the operations that have an example, and the servers.

import { device, number, text } from '../../api/options.ts';
import { groups } from '../../api/table.ts';
import { deviceName } from '../../api/text.ts';
import { InputError } from '../../errors.ts';
import type { Serving, WorkerOptions } from '../worker/queue.ts';
import type { Command } from './flags.ts';

const web: Command = {
  name: 'web',
  takes: 'nothing',
  summary: 'serve the page that fits models in a browser, to this machine only',
  example: 'web --port 8080',
  options: { port: number('N', 'the port on 127.0.0.1 (default: any that is free)') },
  serves: true,
  // The build puts this file's code in dist/node, and the page in dist/web.
  load: async () => (await import('./server.ts')).serve.bind(null, new URL('../web/', import.meta.url)),
  print: ({ url }: { url: string }) => [`Open ${url} in a browser. Ctrl-C stops the server.`],
};

const worker: Command = {
  name: 'worker',
  takes: 'nothing',
  summary: 'run the jobs that other calls send with --queue',
  example: 'worker --queue redis://127.0.0.1:6379 --device gpu',
  options: { queue: text('URL', 'the Redis server, as redis://host:port'), device },
  serves: true,
  load: async () => async (options: WorkerOptions) => {
    if (options.queue === undefined) throw new InputError('A worker needs a queue. Give --queue redis://host:port.');
    const { serveQueue } = await import('../worker/queue.ts');
    return serveQueue({ ...options, log: (line) => process.stderr.write(`${line}\n`) });
  },
  print: ({ queue, worker }: Serving) => [`Serving ${queue} on ${deviceName(worker)}. Ctrl-C stops the worker.`],
};

const serve: Command = {
  name: 'serve',
  takes: 'nothing',
  summary: 'answer JSON-RPC on standard input and output, as the Python and R packages need',
  example: 'serve',
  options: {},
  serves: true,
  load: async () => (await import('../rpc/server.ts')).serve.bind(null, new URL('engine.js', import.meta.url)),
};

const all = { ...groups, 'Devices and servers': [...groups['Devices and servers'], web, worker, serve] };

export const commandGroups: Readonly<Record<string, readonly Command[]>> = Object.fromEntries(
  Object.entries(all).map(([group, members]) => [group, members.filter(({ example }) => example)]),
);
