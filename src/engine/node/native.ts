// What it takes to prepare a Node process for Dawn's native code.

import { closeSync, constants, fstatSync, openSync } from 'node:fs';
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

function reopen(descriptor: number): number {
  const nonBlocking = isatty(descriptor) ? 0 : constants.O_NONBLOCK;
  return openSync(`/proc/self/fd/${descriptor}`, constants.O_WRONLY | constants.O_NOCTTY | nonBlocking);
}

/** Whether no other thread of Node's is at work. One that opened a file could be given the number of standard error. */
const isAlone = (): boolean =>
  isMainThread && !process.getActiveResourcesInfo().some((kind) => /Req|MessagePort/.test(kind));

/**
 * Runs `body` with standard error pointed at nothing: Dawn prints remarks on its limits there, and has no switch for
 * them. Node cannot duplicate a descriptor, so it is opened anew. That is sound for a terminal or a pipe only; a file
 * would lose its shared position and a socket cannot be opened, so those two keep the remarks.
 */
export function quietly<Result>(body: () => Result): Result {
  let kept: number;
  try {
    // Node 20's realpath reads the last plain stat, and stops resolving links if that was of a pipe. This one is kept apart.
    const reopens = process.platform === 'linux' && (isatty(STDERR) || fstatSync(STDERR, { bigint: true }).isFIFO());
    if (!reopens || !isAlone()) throw new Error('not safe');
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
