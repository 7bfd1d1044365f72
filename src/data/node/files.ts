// Tables and texts from the file system and from standard input.

import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { InputError } from '../../errors.ts';
import { checkSize, decode } from '../read/bytes.ts';
import { parseTable, type ReadOptions } from '../read/parse.ts';
import type { Table } from '../table.ts';
import { causeOf } from './write.ts';

async function readBytes(path: string | URL): Promise<Uint8Array> {
  if (path !== '-') checkSize((await stat(path)).size);
  const chunks: Buffer[] = [];
  let size = 0;
  // A pipe has no size to ask for, so the bytes are counted too.
  for await (const chunk of path === '-' ? process.stdin : createReadStream(path, { highWaterMark: 2 ** 20 })) {
    size += chunk.length;
    checkSize(size);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** What `use` makes of a file's bytes. Any fault names the file. */
async function reading<Content>(path: string | URL, use: (bytes: Uint8Array) => Content): Promise<Awaited<Content>> {
  const name = path === '-' ? 'standard input' : `"${path}"`;
  try {
    return await use(await readBytes(path));
  } catch (error) {
    if (error instanceof InputError) throw new InputError(`Cannot read ${name}. ${error.message}`);
    if (!(error as NodeJS.ErrnoException).code) throw error;
    throw new InputError(`Cannot read ${name}: ${causeOf(error)}. Check the path.`);
  }
}

/** A file's text, in whichever encoding it has. */
export const readText = (path: string): Promise<string> => reading(path, decode);

/** The table in a file: CSV or other separated text, a workbook, or JSON. The path `-` is standard input. */
export const readTable = (path: string | URL, options: ReadOptions = {}): Promise<Table> =>
  reading(path, (bytes) => parseTable(bytes, options));
