// The public surface of `kalmont/io`: the reader of tables, for wherever a file's content is at hand, and a writer.

export { type FormatOptions, formatEstimates } from './api/estimates.ts';
export { parseTable, type ReadOptions } from './data/read/parse.ts';
