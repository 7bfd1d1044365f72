// Ctrl-C. A handler of Node's runs only between turns of the event loop, so long synchronous work would never see it.
// A watchdog thread takes the signal instead. It asks the call to stop, and ends the process if the call does not.

import { closeSync, writeSync } from 'node:fs';
import { SHARE_ENV, Worker } from 'node:worker_threads';
import { discardDrafts } from '../../data/node/write.ts';

/** Milliseconds for the call to stop by itself, which saves its checkpoint and withdraws its jobs from a queue. */
const GRACE = 500;

/** Milliseconds more for the main thread to exit. Native code, such as a shader compiler, cannot be interrupted. */
const LAST_CHANCE = 400;

const DEADLINE = 'kalmont:deadline';

/**
 * `breakOnSigint` is the one way in which a thread other than the main one can receive SIGINT. The innermost script gets
 * it, so the first Ctrl-C ends the inner wait, a second the outer one, and any later one kills the process. The inspector
 * is the one way to run code on a main thread that is busy. It opens no port.
 */
const WATCHDOG = `
  const { runInThisContext } = require('node:vm');
  const { parentPort, workerData: pressed } = require('node:worker_threads');
  const sleep = (milliseconds) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
  function untilInterrupt(body) {
    try {
      globalThis.body = body;
      runInThisContext('body()', { breakOnSigint: true });
    } catch (error) {
      if (error.code !== 'ERR_SCRIPT_EXECUTION_INTERRUPTED') throw error;
    }
  }
  untilInterrupt(() => {
    untilInterrupt(() => sleep(Infinity));
    Atomics.store(pressed, 0, 1);
    parentPort.postMessage('stop');
    sleep(${GRACE});
  });
  try {
    const session = new (require('node:inspector').Session)();
    session.connectToMainThread();
    session.post('Runtime.evaluate', { expression: 'process.emit("${DEADLINE}")' });
    sleep(${LAST_CHANCE});
  } finally {
    process.kill(process.pid, 'SIGINT');
  }`;

const STDERR = 2;

/** Whether a thread of Node's waits on a file, such as a pipe with nobody at its other end. `process.exit` would wait too. */
const waitsOnFile = (): boolean => process.getActiveResourcesInfo().some((kind) => kind.startsWith('FSReq'));

/** A signal that Ctrl-C aborts. Within a second of that the process has ended, with this status. */
export function watchInterrupts(status: number): AbortSignal {
  const cancellation = new AbortController();
  const pressed = new Int32Array(new SharedArrayBuffer(4));
  process.once('exit', () => {
    if (!Atomics.load(pressed, 0)) return;
    process.exitCode = status;
    try {
      if (status !== 0) writeSync(STDERR, `${process.stderr.isTTY ? '\r\x1b[K' : ''}Stopped.\n`);
      // Node would add "Waiting for the debugger to disconnect", though it does not wait.
      closeSync(STDERR);
    } catch {
      // Nobody reads it any more.
    }
  });
  process.once(DEADLINE, () => {
    const wasWriting = discardDrafts();
    if (wasWriting || !cancellation.signal.aborted || !waitsOnFile()) process.exit(status);
  });
  try {
    new Worker(WATCHDOG, { eval: true, workerData: pressed, execArgv: [], env: SHARE_ENV })
      .once('message', () => cancellation.abort())
      .once('error', () => {})
      .unref();
  } catch {
    // Where there is no watchdog, as under Node's permission model, the signal itself ends the process.
  }
  return cancellation.signal;
}
