// The public surface of `kalmont/node`.

export { checkpointFile } from './apps/cli/checkpoint-file.ts';
export { readTable } from './data/node/files.ts';
export type { ReadOptions } from './data/read/parse.ts';
