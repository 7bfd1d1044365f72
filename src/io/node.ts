// The public surface of `kalmont/node`.

export { readTable } from './files.ts';
export type { ReadOptions } from './parse.ts';
