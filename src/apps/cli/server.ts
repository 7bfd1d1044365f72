// Serves one folder's files to this machine. They are read at the start, so no request ever becomes a path.

import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { extname } from 'node:path';
import { holidayScript } from '../../data/node/holiday-rules.ts';
import { InputError, wholeNumber } from '../../errors.ts';

const TYPES = new Map([
  ['.html', 'text/html'],
  ['.js', 'text/javascript'],
  ['.css', 'text/css'],
  ['.csv', 'text/csv'],
  ['.json', 'application/json'],
]);

const HEADERS = {
  // The page and its workers may reach no other host. Models are compiled to functions, which needs eval.
  'Content-Security-Policy':
    "default-src 'self'; script-src 'self' 'unsafe-eval'; style-src 'self' 'unsafe-inline'; img-src data:; form-action 'none'; frame-ancestors 'none'",
  'X-Content-Type-Options': 'nosniff',
  'Cache-Control': 'no-cache',
};

function listenerFor(folder: URL): RequestListener {
  const names = readdirSync(folder).filter((name) => TYPES.has(extname(name)));
  const files = new Map(names.map((name) => [`/${name}`, readFileSync(new URL(name, folder))]));
  const holidays = holidayScript();
  if (holidays) files.set('/holidays.js', readFileSync(holidays));
  return ({ url = '', method, headers }, response) => {
    const path = url.split('?')[0].replace(/^\/$/, '/index.html');
    const file = files.get(path);
    // A site whose name has been pointed at this machine sends that name as the host.
    if (!/^(localhost|127\.0\.0\.1)(:\d+)?$/i.test(headers.host ?? '')) response.writeHead(403).end();
    else if (method !== 'GET' && method !== 'HEAD') response.writeHead(405, { Allow: 'GET, HEAD' }).end();
    else if (!file) response.writeHead(404).end();
    else
      response.writeHead(200, { ...HEADERS, 'Content-Type': `${TYPES.get(extname(path))}; charset=utf-8` }).end(file);
  };
}

/** Resolves once the server listens. It serves until `signal` is aborted. */
export async function serve(folder: URL, options: { port?: number; signal: AbortSignal }): Promise<{ url: string }> {
  const port = wholeNumber('The port', options.port ?? 0, 0, 65_535);
  const server = createServer(listenerFor(folder)).listen({ host: '127.0.0.1', port, signal: options.signal });
  options.signal.addEventListener('abort', () => server.closeAllConnections());
  await once(server, 'listening').catch(({ code }) => {
    throw new InputError(
      `Port ${port} is ${code === 'EADDRINUSE' ? 'in use' : 'not open to you'}. Give another --port.`,
    );
  });
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/` };
}
