// What it takes to prepare a Node process for Dawn's native code.

import { closeSync, constants, fstatSync, openSync, readFileSync } from 'node:fs';
import { isatty } from 'node:tty';
import { isMainThread } from 'node:worker_threads';

const RTLD_LAZY = 0x1;
const RTLD_NODELETE = 0x1000;

/**
 * Loads a shared library for good, and says whether it exists. Node refuses it, as it is no addon, but it stays
 * mapped, and Dawn's later request for it by name is met. This does the work of LD_LIBRARY_PATH from the inside.
 */
export function loadLibrary(path: string): boolean {
  try {
    process.dlopen({ exports: {} }, path, RTLD_LAZY | RTLD_NODELETE);
    return true;
  } catch (error) {
    return /self-register/.test((error as Error).message);
  }
}

/** Runs `body` with these environment variables set. */
export function withVariables<Result>(variables: Readonly<Record<string, string>>, body: () => Result): Result {
  const before = Object.keys(variables).map((name) => [name, process.env[name]] as const);
  Object.assign(process.env, variables);
  try {
    return body();
  } finally {
    for (const [name, value] of before) {
      if (value === undefined) delete process.env[name];
      else process.env[name] = value;
    }
  }
}

const STDERR = 2;

/**
 * Node cannot duplicate a descriptor, so it is opened anew. That throws for a socket, and for a file that is not
 * appended to, which would lose the position that it shares with other processes.
 */
function reopen(descriptor: number): number {
  const { O_APPEND, O_NOCTTY, O_NONBLOCK, O_WRONLY } = constants;
  const flags = /^flags:\s*(\d+)/m.exec(readFileSync(`/proc/self/fdinfo/${descriptor}`, 'utf8'))?.[1] ?? '0';
  const appends = Number.parseInt(flags, 8) & O_APPEND;
  // Node 20's realpath reads the last plain stat, and stops resolving links if that was of a pipe. This one is kept apart.
  const isPipe = fstatSync(descriptor, { bigint: true }).isFIFO();
  if (!(appends || isPipe || isatty(descriptor))) throw new Error('It has a position.');
  return openSync(`/proc/self/fd/${descriptor}`, O_WRONLY | O_NOCTTY | appends | (isPipe ? O_NONBLOCK : 0));
}

/** Whether no other thread of Node's is at work. One that opened a file could be given the number of standard error. */
const isAlone = (): boolean =>
  isMainThread && !process.getActiveResourcesInfo().some((kind) => /Req|MessagePort/.test(kind));

/** Runs `body` with standard error pointed at nothing, if that can be undone. Dawn has no switch for its remarks there. */
export function quietly<Result>(body: () => Result): Result {
  if (process.platform !== 'linux' || !isAlone()) return body();
  let kept: number;
  try {
    kept = reopen(STDERR);
  } catch {
    return body();
  }
  // A new descriptor takes the lowest free number, which is the one just closed.
  closeSync(STDERR);
  const sink = openSync('/dev/null', 'w');
  try {
    return body();
  } finally {
    closeSync(sink);
    reopen(kept);
    closeSync(kept);
  }
}
