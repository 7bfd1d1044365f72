// The exact diffuse start of the square-root filter.
//
// The filter changes its coordinates ξ as if all were standard normal. While some are not, their true density is kept
// here, as exp(−½ |U ξ − b|²) with U lower triangular and perhaps singular. Nothing is divided by a small pivot, and no
// rank is decided, until the data determine every direction well: first observations may be as collinear as they like.

import { type Dense, dense, invertLower, rowOf, zeros } from '../../math/dense.ts';
import { dot, maxAbs, range } from '../../math/vector.ts';
import { changeLength } from './narrowing.ts';

/** No entry of U exceeds 1, so a direction with less information than this has none. */
export const NEGLIGIBLE = 1e-11;

export class Information {
  /** The sum of squares that no ξ can explain. */
  squares = 0;
  /** [U | b] */
  private array: Dense;

  /** Of `width` coordinates the first m are in use. All are standard normal but the `flat` ones. */
  constructor(
    private readonly m: number,
    private readonly width: number,
    flat: readonly number[],
  ) {
    this.array = dense(width, width + 1, (i, j) => Number(i === j && i < m && !flat.includes(i)));
  }

  /** Takes in the equation [slopes | value], by Givens rotations. */
  add(row: Float64Array): void {
    const { width } = this;
    for (let k = width - 1; k >= 0; k--) {
      if (row[k] === 0) continue;
      const own = rowOf(this.array, k);
      const length = Math.hypot(own[k], row[k]);
      const cos = own[k] / length;
      const sin = row[k] / length;
      for (let j = 0; j <= width; j = j === k ? width : j + 1) {
        const above = own[j];
        own[j] = cos * above + sin * row[j];
        row[j] = cos * row[j] - sin * above;
      }
    }
    this.squares += row[width] ** 2;
  }

  /** Makes the coordinates beyond the m-th fresh standard normals. */
  open(): void {
    for (let k = this.m; k < this.width; k++) rowOf(this.array, k).fill(0)[k] = 1;
  }

  /** Follows these changes of coordinates. */
  follow(changes: Float64Array): void {
    const { width, array } = this;
    this.array = zeros(width, width + 1);
    for (let i = 0; i < width; i++) {
      const row = rowOf(array, i);
      for (let at = 0; at < changes.length; at += changeLength(width)) {
        const along = dot(changes.subarray(at, at + width), row);
        for (let j = 0; j < width; j++) row[j] += along * changes[at + width + j];
        row[width] -= along * changes[at + 2 * width];
      }
      this.add(row);
    }
  }

  /**
   * Writes the change that makes coordinate k, the last that is left, standard normal and independent of the rest,
   * and forgets that coordinate. The result is the information that there was on it.
   */
  standardise(k: number, change: Float64Array): number {
    const { width } = this;
    const row = rowOf(this.array, k);
    const pivot = row[k];
    change.fill(0)[k] = 1;
    for (let j = 0; j <= k; j++) change[width + j] = (j === k ? 1 - pivot : -row[j]) / pivot;
    change[2 * width] = row[width] / pivot;
    row.fill(0);
    return Math.abs(pivot);
  }

  private inverse(): Dense {
    return invertLower(dense(this.m, this.m, (i, j) => this.array.data[i * (this.width + 1) + j]));
  }

  /** The coordinates whose information is at most `least`, given those before them. */
  vague(least: number): number[] {
    return range(this.m).filter((k) => Math.abs(this.array.data[k * (this.width + 2)]) <= least);
  }

  /** Whether no coordinate's standard deviation is much above `most`. */
  isWithin(most: number): boolean {
    return this.vague(1 / most).length === 0 && maxAbs(this.inverse().data) < most;
  }

  /** ξ is `root` × (`centre` + standard normals). A direction that is still open has the sd 1 / `NEGLIGIBLE`. */
  moments(): { root: Dense; centre: Float64Array } {
    const { m, width } = this;
    const closed = new Information(m, width, []);
    closed.array.data.set(this.array.data);
    for (let k = 0; k < m; k++) closed.add(new Float64Array(width + 1).with(k, NEGLIGIBLE));
    return { root: closed.inverse(), centre: new Float64Array(m).map((_, k) => rowOf(closed.array, k)[width]) };
  }
}
