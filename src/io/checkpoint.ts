// A checkpoint in a file.

import { readFile } from 'node:fs/promises';
import type { CheckpointStore } from '../bootstrap/checkpoint.ts';
import { InputError } from '../errors.ts';
import { causeOf, writeWhole } from './write.ts';

/** The store for the option `checkpoint`. The file need not exist, and is always replaced whole. */
export function checkpointFile(path: string): CheckpointStore {
  return {
    load: () =>
      readFile(path).catch((error: NodeJS.ErrnoException) => {
        if (error.code === 'ENOENT') return undefined;
        throw new InputError(`Cannot read the checkpoint "${path}": ${causeOf(error)}. Choose another path.`);
      }),
    save: (bytes) => writeWhole(path, bytes),
  };
}
