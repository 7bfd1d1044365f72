// What the host of a kernel needs of a back end, so that it can be written once for all of them.

import type { Scan } from '../compiler/scan.ts';
import type { Dense } from '../math/dense.ts';

/** The items of a machine. Item i draws from the stream of the seed, `first` + i and the purpose. */
export interface Items {
  readonly seed: number;
  readonly first: number;
  readonly count: number;
  readonly purpose?: number;
}

/** A row of an item's own table has room for this many: the count, rounded up to whole vectors. */
export const strideOf = (count: number): number => 4 * Math.ceil(count / 4);

/** A row of numbers for each item, laid out [tile][number][item]. The spare items of the last vector repeat the last one. */
export function interleaved({ rows: count, cols, data }: Dense, tile = strideOf(count)): Float64Array {
  const table = new Float64Array(cols * strideOf(count));
  for (let item = 0; item < strideOf(count); item++) {
    const from = Math.min(item, count - 1) * cols;
    const to = (item - (item % tile)) * cols + (item % tile);
    for (let j = 0; j < cols; j++) table[to + j * tile] = data[from + j];
  }
  return table;
}

/** Runs scans for a batch of items, whose streams go on from launch to launch. `Memory` is a table on the device. */
export interface Machine<Memory> {
  readonly stride: number;
  /** More items than this at once would end no sooner. */
  readonly parallelism: number;
  /** How often one launch may do work that takes so many turns of loops, and so many seconds on a core. */
  repeats(turns: number, seconds: number): number;
  shared(table: Dense): Memory;
  /** A table with so many zeros for each item, or with these contents. */
  own(numbers: number | Floats | Int32Array): Memory;
  /** A `long` table: from a row of numbers for each item, or with room for so many, which are written before they are read. */
  long(numbers: Dense | number): Memory;
  /** Takes every item's stream back to its start, for common random numbers. */
  rewind(): void;
  /** `tables` are in the scan's order. It runs all the items, or the first `items`, rounded up to a multiple of four. */
  launch(scan: Scan, tables: readonly Memory[], args?: readonly number[], items?: number): void;
}

export type Floats = Float32Array | Float64Array;

/** The scans of a batch, and the launches of them that lead to its results. Those must be tables of reals. */
export interface Kernel {
  readonly scans: readonly Scan[];
  readonly items: Items;
  run<Memory>(machine: Machine<Memory>): readonly Memory[];
}
