// The public surface of `kalmont/node`.

export { checkpointFile } from './checkpoint.ts';
export { readTable } from './files.ts';
export type { ReadOptions } from './parse.ts';
