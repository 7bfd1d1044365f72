// Output files, which are written whole or not at all, and never over an input.

import { accessSync, type BigIntStats, constants, fstatSync, realpathSync, rmSync, statSync } from 'node:fs';
import { open, rename, rm, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { ComputationError, InputError } from '../../errors.ts';

const CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file or folder',
  ENOTDIR: 'there is no such folder',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied, or another program has it open',
  EBUSY: 'another program has it open',
  EROFS: 'the disk is read-only',
  ENOSPC: 'the disk is full',
  EFBIG: 'the file would be too large',
};

/** A failure of the file system, in words. */
export function causeOf(error: unknown): string {
  const { code = '', message } = error as NodeJS.ErrnoException;
  return CAUSES[code] ?? message;
}

/** What is at a path; undefined if nothing is, or if the text is no path. `-` is standard input. */
function find(path: string): BigIntStats | undefined {
  // On Windows the numbers of files have 64 bits, and neighbours are equal as doubles.
  const options = { bigint: true } as const;
  try {
    return path === '-' ? fstatSync(0, options) : statSync(path, options);
  } catch {
    return undefined;
  }
}

/** Refuses a path that cannot be written, or that is one of `inputs` under any name. Call it before long work. */
export function checkOutput(path: string, inputs: readonly string[] = []): void {
  if (path.startsWith('-'))
    throw new InputError(`"${path}" looks like a flag, not a file. Name a file, such as ./${path}.`);
  const target = find(path);
  const isSame = (input: string): boolean => {
    const other = find(input);
    if (other?.dev !== target?.dev || other?.ino !== target?.ino) return false;
    // Some network drives give every file the number 0.
    return target?.ino !== 0n || input === '-' || realpathSync.native(input) === realpathSync.native(path);
  };
  if (target?.isFile() && inputs.some(isSame)) {
    throw new InputError(`"${path}" is an input of this call, and would be overwritten. Choose another name.`);
  }
  try {
    if (target?.isDirectory() || /(^|[\\/])$/.test(path)) throw { code: 'EISDIR' };
    accessSync(target ? path : `${dirname(path)}/.`, constants.W_OK);
  } catch (error) {
    throw new InputError(`Cannot write "${path}": ${causeOf(error)}. Choose another path.`);
  }
}

type Content = string | Uint8Array | Iterable<string>;

let draftsMade = 0;
const drafts = new Set<string>();

/** Removes the files that are half written, for a process that is about to end. Says whether there were any. */
export function discardDrafts(): boolean {
  for (const draft of drafts) rmSync(draft, { force: true });
  return drafts.size > 0;
}

/** Windows refuses a rename while a virus scanner or an indexer has either file open, so it is tried for a second. */
async function move(draft: string, path: string, wait = 2): Promise<void> {
  try {
    await rename(draft, path);
  } catch (error) {
    if (wait > 512 || !['EPERM', 'EACCES', 'EBUSY'].includes((error as NodeJS.ErrnoException).code ?? '')) throw error;
    await sleep(wait);
    await move(draft, path, 2 * wait);
  }
}

/** Writes a draft beside the file, and renames it once it is on the disk. */
async function replace(path: string, content: Content, mode?: number): Promise<void> {
  const draft = join(dirname(path), `.${basename(path).slice(0, 100)}.${process.pid}-${draftsMade++}.tmp`);
  drafts.add(draft);
  try {
    const file = await open(draft, 'wx', mode);
    await writeFile(file, content)
      .then(() => file.sync())
      .finally(() => file.close());
    await move(draft, path);
  } catch (error) {
    await rm(draft, { force: true });
    throw error;
  } finally {
    drafts.delete(draft);
  }
}

/** Writes a file so that a failure, or a reader meanwhile, finds the old content or the new and never a part. */
export async function writeWhole(path: string, content: Content): Promise<void> {
  checkOutput(path);
  const old = find(path);
  try {
    // A pipe or a device cannot be replaced, and a link should stay a link.
    if (old && !old.isFile()) await writeFile(path, content);
    else await replace(old ? realpathSync(path) : path, content, old && Number(old.mode));
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'EPIPE') return;
    throw code ? new ComputationError(`Cannot write "${path}": ${causeOf(error)}. It is left as it was.`) : error;
  }
}
