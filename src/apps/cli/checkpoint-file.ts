// A checkpoint in a file.

import { readFile } from 'node:fs/promises';
import { causeOf, writeWhole } from '../../data/node/write.ts';
import { InputError } from '../../errors.ts';
import type { CheckpointStore } from '../../estimate/refit/checkpoint.ts';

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
