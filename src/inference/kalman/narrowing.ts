// The orthogonal step of the square-root recursions: m rows that load on m + r normals are made to load on m.
//
// A triangular factor would do that too, but would turn all the coordinates. Here r reflections turn the r directions
// that no row loads on into the last r columns, so whoever retraces the step pays O(m r) for it, not O(m²).

import { eliminate, reflect } from '../../math/householder.ts';

/**
 * A change of coordinates, old = new + u (v' new + c), is kept as the `2 * width + 1` numbers [u, v, c].
 * Every step of the square-root filter is one.
 */
export const changeLength = (width: number): number => 2 * width + 1;

/** Rewrites loadings on the old coordinates, in rows of `width`, as loadings on the new: X ← X (I + u v'). */
export function changeLoadings(X: Float64Array, width: number, changes: Float64Array, at: number): void {
  for (let row = 0; row < X.length; row += width) {
    let along = 0;
    for (let j = 0; j < width; j++) along += X[row + j] * changes[at + j];
    if (along !== 0) for (let j = 0; j < width; j++) X[row + j] += along * changes[at + width + j];
  }
}

/** Rewrites the new coordinates, whose values are x, as the old. `constant` is 0 for a direction and 1 for a point. */
export function changeBack(x: Float64Array, changes: Float64Array, at: number, constant: 0 | 1): void {
  const width = x.length;
  let along = constant * changes[at + 2 * width];
  for (let j = 0; j < width; j++) along += changes[at + width + j] * x[j];
  for (let j = 0; j < width; j++) x[j] += along * changes[at + j];
}

export class Narrowing {
  readonly width: number;
  /** The last r changes that were made, one after another. Each is a reflection. */
  readonly changes: Float64Array;
  private readonly work: Float64Array;
  private readonly rows: Float64Array[];
  private readonly unused: Float64Array[];

  constructor(
    private readonly m: number,
    r: number,
  ) {
    const width = m + r;
    this.width = width;
    this.changes = new Float64Array(r * changeLength(width));
    this.work = new Float64Array(m * width);
    this.rows = Array.from({ length: m }, (_, i) => this.work.subarray(i * width, (i + 1) * width));
    this.unused = Array.from({ length: r }, () => new Float64Array(width));
  }

  /** Changes coordinates until the first m rows of X have zeros in their last r columns; further rows follow along. */
  narrow(X: Float64Array): void {
    const { m, width, work, unused, changes } = this;
    if (unused.length === 0) return;
    for (let e = 0; e < work.length; e++) work[e] = X[e];
    this.findUnused();
    for (let k = 0; k < unused.length; k++) {
      const direction = unused[k];
      const to = m + k;
      const at = k * changeLength(width);
      const length = 1 + Math.abs(direction[to]);
      direction[to] = direction[to] < 0 ? -length : length;
      for (let j = 0; j < width; j++) {
        changes[at + j] = -direction[j] / length;
        changes[at + width + j] = direction[j];
      }
      changeLoadings(X, width, changes, at);
      for (let i = 0; i < m; i++) X[i * width + to] = 0;
      for (let later = k + 1; later < unused.length; later++) {
        changeBack(unused[later], changes, at, 0);
        unused[later][to] = 0;
      }
    }
  }

  /** Finds r orthonormal directions that no row loads on: the last rows of Q, where the rows are L Q. */
  private findUnused(): void {
    const { m, rows, unused } = this;
    for (let k = 0; k < m; k++) eliminate(rows, k);
    for (let l = 0; l < unused.length; l++) {
      unused[l].fill(0)[m + l] = 1;
      for (let k = m - 1; k >= 0; k--) reflect(unused[l], rows[k], k);
    }
  }
}
