// The orthogonal step of the square-root recursions: m rows that load on m + r normals are made to load on m.
//
// A triangular factor would do that too, but would turn all the coordinates. Here r reflections turn the r directions
// that no row loads on into the last r columns, so whoever retraces the step pays O(m r) for it, not O(m²).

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
  /** The last r changes that were made, one after another. Without flat coordinates each is a reflection. */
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

  /**
   * Changes coordinates until the first m rows of X have zeros in their last r columns; further rows follow along.
   * The `flat` coordinates have no distribution, and take in any multiple of the others. `units` are the rows' sizes.
   * The result is false if no row loads on some flat direction.
   */
  narrow(X: Float64Array, flat: readonly number[] = [], units?: Float64Array): boolean {
    const { m, width, work, unused, changes } = this;
    if (unused.length === 0) return true;
    for (let e = 0; e < work.length; e++) work[e] = X[e];
    const rows = units && flat.length > 0 ? this.eliminate(flat, units) : this.rows;
    if (!rows) return false;
    this.findUnused(rows, flat);
    for (let k = 0; k < unused.length; k++) {
      const [direction, to, at] = [unused[k], m + k, k * changeLength(width)];
      const length = 1 + Math.abs(direction[to]);
      direction[to] = direction[to] < 0 ? -length : length;
      for (let j = 0; j < width; j++) {
        changes[at + j] = -direction[j] / length;
        changes[at + width + j] = direction[j];
      }
      for (const j of flat) changes[at + width + j] = 0;
      changeLoadings(X, width, changes, at);
      for (let i = 0; i < m; i++) X[i * width + to] = 0;
      for (let later = k + 1; later < unused.length; later++) {
        changeBack(unused[later], changes, at, 0);
        unused[later][to] = 0;
      }
    }
    return true;
  }

  /** Gaussian elimination. Row k of the result has its pivot at `flat[k]`; the rows after those load on no flat. */
  private eliminate(flat: readonly number[], units: Float64Array): Float64Array[] | undefined {
    const left = this.rows.map((row, i) => ({ row, unit: units[i] }));
    const pivots: Float64Array[] = [];
    for (const j of flat) {
      const sizes = left.map(({ row, unit }) => Math.abs(row[j]) / unit);
      const [{ row: pivot }] = left.splice(sizes.indexOf(Math.max(...sizes)), 1);
      if (pivot[j] === 0) return undefined;
      for (const { row } of left) {
        const factor = row[j] / pivot[j];
        if (factor !== 0) for (let l = 0; l < row.length; l++) row[l] -= factor * pivot[l];
        row[j] = 0;
      }
      pivots.push(pivot);
    }
    return [...pivots, ...left.map(({ row }) => row)];
  }

  /** Finds r directions that no row loads on, orthonormal in the coordinates that are not flat. */
  private findUnused(rows: readonly Float64Array[], flat: readonly number[]): void {
    const { m, unused } = this;
    for (let j = 0, k = flat.length; j < m; j++) {
      if (flat.includes(j)) continue;
      toReflector(rows[k], j);
      for (let i = k + 1; i < m; i++) reflect(rows[i], rows[k], j);
      k++;
    }
    for (let l = 0; l < unused.length; l++) {
      const direction = unused[l].fill(0);
      direction[m + l] = 1;
      for (let j = m - 1, k = m - 1; j >= 0; j--) if (!flat.includes(j)) reflect(direction, rows[k--], j);
      for (let k = flat.length - 1; k >= 0; k--) {
        let load = 0;
        for (let j = 0; j < direction.length; j++) load += rows[k][j] * direction[j];
        direction[flat[k]] = -load / rows[k][flat[k]];
      }
    }
  }
}

/** Replaces x, from `from` on, by the g for which Householder's I − g g' turns it onto that first axis. */
function toReflector(x: Float64Array, from: number): void {
  let largest = 0;
  for (let j = from; j < x.length; j++) largest = Math.max(largest, Math.abs(x[j]));
  if (largest === 0) return;
  // What a noise-free model leaves of a variance decays without end, and its square would underflow.
  let squares = 0;
  for (let j = from; j < x.length; j++) {
    x[j] /= largest;
    squares += x[j] * x[j];
  }
  const norm = Math.sqrt(squares);
  const scale = 1 / Math.sqrt(norm * (norm + Math.abs(x[from])));
  x[from] += x[from] < 0 ? -norm : norm;
  for (let j = from; j < x.length; j++) x[j] *= scale;
}

/** x ← (I − g g') x, from `from` on. */
function reflect(x: Float64Array, g: Float64Array, from: number): void {
  let along = 0;
  for (let j = from; j < x.length; j++) along += x[j] * g[j];
  if (along !== 0) for (let j = from; j < x.length; j++) x[j] -= along * g[j];
}
