// kalmont web

import type { Command } from '../command.ts';
import { numeric } from '../flags.ts';

export const web: Command<{ port?: number; signal: AbortSignal }, { url: string }> = {
  usage: 'web',
  summary: 'serve the page that fits models in a browser, to this machine only',
  example: 'web --port 8080',
  flags: [numeric('--port <N>', 'the port on 127.0.0.1 (default: any that is free)')],
  serves: true,
  // The build puts this file's code in dist/node, and the page in dist/web.
  run: async ({ options }) => (await import('../server.ts')).serve(new URL('../web/', import.meta.url), options),
  print: ({ url }) => [`Open ${url} in a browser. Ctrl-C stops the server.`],
};
