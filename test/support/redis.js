// A Redis server of a test's own, on a free loopback port, and workers for it. `stopAll` ends whatever was started.

import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { program, root } from './command.js';

export const hasRedis = spawnSync('redis-server', ['--version']).status === 0;

const running = new Set();

/** Waits for something. It is an error if the process that should bring it about ends first. */
export async function until(holds, cause) {
  while (!(await holds())) {
    if (cause && !running.has(cause)) throw new Error(`It ended too soon: ${cause.stdout}${cause.stderr}`);
    await sleep(10);
  }
}

/** A process, with its output so far, and a promise of its exit status. */
function start(command, args, options) {
  const child = spawn(command, args, options);
  const own = { stdout: '', stderr: '', kill: (signal) => child.kill(signal) };
  for (const stream of ['stdout', 'stderr']) child[stream].on('data', (text) => (own[stream] += text));
  own.status = once(child, 'close').then(([status]) => running.delete(own) && status);
  running.add(own);
  return own;
}

async function ready(own, text) {
  await until(() => own.stdout.includes(text), own);
  return own;
}

export const startKalmont = (args, env) =>
  start(process.execPath, [program, ...args], { cwd: root, env: { ...process.env, ...env } });

export const startWorker = (url, device) =>
  ready(startKalmont(['worker', '--queue', url, '--device', device]), 'Serving');

/** A server that takes connections, and never answers. */
export async function silentServer() {
  const server = createServer((socket) => socket.resume().on('error', () => {}));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { port: server.address().port, close: () => once(server.close(), 'close') };
}

export async function startRedis({ port, args = [] } = {}) {
  if (!port) {
    const holder = await silentServer();
    await holder.close();
    port = holder.port;
  }
  const all = ['--bind', '127.0.0.1', '--port', port, '--save', '', ...args];
  const server = await ready(start('redis-server', all.map(String), { cwd: tmpdir() }), 'Ready to accept');
  return Object.assign(server, { port, url: `redis://127.0.0.1:${port}` });
}

export async function stopAll() {
  for (const own of running) own.kill('SIGKILL');
  await Promise.all([...running].map(({ status }) => status));
}
