// The public surface of `kalmont/io`: the reader of tables, for wherever a file's content is at hand.

export { parseTable, type ReadOptions } from './data/read/parse.ts';
