// Sparse matrices in compressed rows, some of whose entries may change with time.

import { type Dense, zeros } from './dense.ts';

export interface Cell<Value> {
  readonly row: number;
  readonly col: number;
  readonly value: Value;
}

export interface Sparse {
  readonly rows: number;
  readonly cols: number;
  /** The entries of row i are those from `start[i]` up to `start[i + 1]`. */
  readonly start: Int32Array;
  readonly col: Int32Array;
  /** The entries at the time last given to `at`. */
  readonly values: Float64Array;
  /** The entries that change with time. */
  readonly varying: Int32Array;
  /** Their values, one time after another. */
  readonly track: Float64Array;
}

/** The order in which a sparse matrix keeps its entries. */
export const byPosition = (a: Cell<unknown>, b: Cell<unknown>): number => a.row - b.row || a.col - b.col;

/** A matrix from its non-zero cells. A cell that changes holds its value at every time. */
export function sparse(rows: number, cols: number, cells: readonly Cell<number | Float64Array>[]): Sparse {
  const sorted = cells.toSorted(byPosition);
  const start = new Int32Array(rows + 1);
  const col = new Int32Array(sorted.length);
  const values = new Float64Array(sorted.length);
  const paths: Float64Array[] = [];
  const varying: number[] = [];
  sorted.forEach((cell, e) => {
    start[cell.row + 1]++;
    col[e] = cell.col;
    values[e] = typeof cell.value === 'number' ? cell.value : cell.value[0];
    if (typeof cell.value === 'number') return;
    paths.push(cell.value);
    varying.push(e);
  });
  for (let i = 0; i < rows; i++) start[i + 1] += start[i];
  const track = new Float64Array(paths.length * (paths[0]?.length ?? 0));
  paths.forEach((path, k) => {
    for (let t = 0; t < path.length; t++) track[t * paths.length + k] = path[t];
  });
  return { rows, cols, start, col, values, varying: Int32Array.from(varying), track };
}

/** The matrix that picks the given elements out of a vector of length `size`. */
export function selection(indices: readonly number[], size: number): Sparse {
  const cells = indices.map((col, row) => ({ row, col, value: 1 }));
  return sparse(indices.length, size, cells);
}

export function fromDense({ rows, cols, data }: Dense): Sparse {
  const cells: Cell<number>[] = [];
  data.forEach((value, e) => {
    if (value !== 0) cells.push({ row: Math.floor(e / cols), col: e % cols, value });
  });
  return sparse(rows, cols, cells);
}

/** The inverse of `sparse`. */
export function cellsOf(A: Sparse): Cell<number | Float64Array>[] {
  const cells: Cell<number | Float64Array>[] = [];
  const width = A.varying.length;
  for (let row = 0, k = 0; row < A.rows; row++) {
    for (let e = A.start[row]; e < A.start[row + 1]; e++) {
      let value: number | Float64Array = A.values[e];
      if (A.varying[k] === e) {
        value = new Float64Array(A.track.length / width);
        for (let t = 0; t < value.length; t++) value[t] = A.track[t * width + k];
        k++;
      }
      cells.push({ row, col: A.col[e], value });
    }
  }
  return cells;
}

export function transposed(A: Sparse): Sparse {
  const cells = cellsOf(A).map(({ row, col, value }) => ({ row: col, col: row, value }));
  return sparse(A.cols, A.rows, cells);
}

/** Moves the matrix to time t, in place, and returns it. */
export function at(A: Sparse, t: number): Sparse {
  const { varying, values, track } = A;
  for (let k = 0; k < varying.length; k++) values[varying[k]] = track[t * varying.length + k];
  return A;
}

/** Adds A to the row-major `target`. */
export function addTo({ rows, cols, start, col, values }: Sparse, target: Float64Array): void {
  for (let e = 0, i = 0; e < start[rows]; e++) {
    while (start[i + 1] <= e) i++;
    target[i * cols + col[e]] += values[e];
  }
}

export function toDense(A: Sparse): Dense {
  const result = zeros(A.rows, A.cols);
  addTo(A, result.data);
  return result;
}

/** Row i of A, times x. */
export function rowDot({ start, col, values }: Sparse, i: number, x: Float64Array, offset = 0): number {
  let total = 0;
  for (let e = start[i]; e < start[i + 1]; e++) total += values[e] * x[offset + col[e]];
  return total;
}

/** Entry (i, j) of A. */
export function entryAt({ start, col, values }: Sparse, i: number, j: number): number {
  for (let e = start[i]; e < start[i + 1]; e++) if (col[e] === j) return values[e];
  return 0;
}

/** a S a', for row i of A and a square, row-major S. */
export function rowForm(A: Sparse, i: number, S: Float64Array): number {
  let total = 0;
  for (let e = A.start[i]; e < A.start[i + 1]; e++) total += A.values[e] * rowDot(A, i, S, A.col[e] * A.cols);
  return total;
}

/** Writes row i of A, times the row-major X of `width` columns, at `out[offset]`. */
export function rowTimes(A: Sparse, i: number, X: Float64Array, width: number, out: Float64Array, offset = 0): void {
  const { start, col, values } = A;
  const end = start[i + 1];
  let e = start[i];
  // Entries go in pairs, and the odd one first, so that `out` is written half as often.
  if ((end - e) % 2 === 1) {
    const value = values[e];
    const from = col[e++] * width;
    for (let j = 0; j < width; j++) out[offset + j] = value * X[from + j];
  } else for (let j = 0; j < width; j++) out[offset + j] = 0;
  for (; e < end; e += 2) {
    const first = values[e];
    const second = values[e + 1];
    const from = col[e] * width;
    const next = col[e + 1] * width;
    for (let j = 0; j < width; j++) out[offset + j] += first * X[from + j] + second * X[next + j];
  }
}

/** out = A X, for a row-major X of `width` columns. */
export function multiply(A: Sparse, X: Float64Array, width: number, out: Float64Array): Float64Array {
  if (width === 1) for (let i = 0; i < A.rows; i++) out[i] = rowDot(A, i, X);
  else for (let i = 0; i < A.rows; i++) rowTimes(A, i, X, width, out, i * width);
  return out;
}

/**
 * Prepares out = A S A' for symmetric S. Most rows of a transition matrix only copy an element of the state; for
 * those, entries are moved and nothing is multiplied.
 */
export function sandwicher(A: Sparse): (S: Float64Array, out: Float64Array) => void {
  const { rows, cols, start, col, values, varying } = A;
  const copies = (i: number): boolean =>
    start[i + 1] === start[i] + 1 && values[start[i]] === 1 && !varying.includes(start[i]);
  const all = Int32Array.from({ length: rows }, (_, i) => i);
  const copied = all.filter(copies);
  const source = copied.map((i) => col[start[i]]);
  const mixed = all.filter((i) => !copies(i));
  const product = new Float64Array(cols);
  return (S, out) => {
    for (let a = 0; a < copied.length; a++) {
      const to = copied[a] * rows;
      const from = source[a] * cols;
      for (let b = 0; b < copied.length; b++) out[to + copied[b]] = S[from + source[b]];
    }
    for (let a = 0; a < mixed.length; a++) {
      const i = mixed[a];
      rowTimes(A, i, S, cols, product);
      for (let b = 0; b < copied.length; b++)
        out[i * rows + copied[b]] = out[copied[b] * rows + i] = product[source[b]];
      for (let b = 0; b <= a; b++) out[i * rows + mixed[b]] = out[mixed[b] * rows + i] = rowDot(A, mixed[b], product);
    }
  };
}
