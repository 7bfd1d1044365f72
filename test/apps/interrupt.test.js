// Ctrl-C, sent to the built command. Each job would take minutes, so that only the interrupt can end it.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it, onTestFinished } from 'vitest';
import { kalmont, program, root } from '../support/command.js';
import { adapter } from '../support/devices.js';
import { itLong } from '../support/long.js';
import { scratch } from '../support/scratch.js';

/** Presses Ctrl-C as soon as `isDue(standard error)` holds, and resolves to how the command ended. */
async function interrupted(args, isDue, flags = []) {
  const child = spawn(process.execPath, [...flags, program, ...args], {
    cwd: root,
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  onTestFinished(() => child.kill('SIGKILL'));
  const closed = once(child, 'close');
  let stderr = '';
  child.stderr.on('data', (chunk) => {
    stderr += chunk;
  });
  while (child.exitCode === null && !isDue(stderr)) await sleep(5);
  child.kill('SIGINT');
  const [status] = await closed;
  return { status, stderr };
}

const STOPPED = { status: 130, stderr: expect.stringMatching(/Stopped\.\n$/) };
const NILE = ['data/nile.csv', 'flow ~ level', '--params', 'level.sd=38,noise.sd=123'];

/** Node's flags that run a script before the command. */
function preloading(script) {
  const path = scratch()('preload.cjs');
  writeFileSync(path, `const fs = require('node:fs'); ${script}`);
  return ['--require', path];
}

/** An endless loop, which says when it has run for long enough for the watchdog to have started. */
const SPIN = `{ for (const end = Date.now() + 1000; Date.now() < end; ); fs.writeSync(2, 'busy'); for (;;); }`;
const isBusy = (stderr) => stderr.includes('busy');

describe.skipIf(process.platform === 'win32')('Ctrl-C', () => {
  it.each(['cpu', adapter])('ends the draws on %s', async (device) => {
    const call = ['loglik', 'data/eu-stock-markets.csv', 'returns(dax) ~ sv()', '--draws', '4e9', '--device', device];
    const params = ['--params', 'sv.phi=0.95,sv.sd=0.2,sv.scale=0.9'];
    expect(await interrupted([...call, ...params], (stderr) => stderr.includes('drawing'))).toEqual(STOPPED);
  });

  it('ends work that never gives way to the event loop', async () => {
    const flags = preloading(`process.stdout.write = () => ${SPIN};`);
    expect(await interrupted(['loglik', ...NILE], isBusy, flags)).toEqual(STOPPED);
  });

  it('leaves the old file, and no part of the new one', async () => {
    const path = scratch();
    writeFileSync(path('level.csv'), 'old');
    const flags = preloading(`fs.promises.rename = () => ${SPIN};`);
    expect(await interrupted(['smooth', ...NILE, '--out', path('level.csv')], isBusy, flags)).toEqual(STOPPED);
    expect([readdirSync(path()), readFileSync(path('level.csv'), 'utf8')]).toEqual([['level.csv'], 'old']);
  });

  itLong('leaves a checkpoint from which the same call goes on', async () => {
    const path = scratch()('progress');
    const call = ['bootstrap', ...NILE, '--replicates', '5000000', '--device', 'cpu', '--checkpoint', path];
    const size = () => (existsSync(path) ? statSync(path).size : 0);
    expect(await interrupted(call, () => size() > 100)).toEqual(STOPPED);
    const first = readFileSync(path);
    expect(await interrupted(call, () => size() > first.length)).toEqual(STOPPED);
    expect(
      readFileSync(path)
        .subarray(40, first.length - 8)
        .equals(first.subarray(40, -8)),
    ).toBe(true);
    expect(kalmont([...call, '--seed', '2']).stderr).toMatch(/belongs to another/);
  });
});
