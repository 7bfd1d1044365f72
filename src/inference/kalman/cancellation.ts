// The watch on rounding after a gap, in which a trend's variance grows as a power of time, and after a start with a
// huge variance. The next few observations take nearly all of it away, and what is left has an error of 1e-16 times it.

import { InfeasibleError } from '../../errors.ts';
import { diagonalOf } from '../../math/dense.ts';
import type { Sparse } from '../../math/sparse.ts';
import type { System } from '../../model/system.ts';

/** How far a variance may shrink: while eight digits of it are left, or where nothing else can serve, three. */
const MOST_SHRINKAGE = { strict: 1e8, lenient: 1e13 };

class CancellationError extends InfeasibleError {}

export class CancellationWatch {
  /** The number of times that are still to be watched. */
  remaining = 0;
  private peaks?: Float64Array;
  private afterGap = false;
  private readonly most: number;
  private readonly m: number;
  private gapped = false;

  constructor({ states, P1 }: System, strict: boolean) {
    this.m = states.length;
    this.most = strict ? MOST_SHRINKAGE.strict : MOST_SHRINKAGE.lenient;
    if (!states.some(({ start }) => start === 'known')) return;
    this.peaks = diagonalOf(P1).map((variance, i) => (states[i].start === 'known' ? variance : 0));
    this.remaining = this.m + 3;
  }

  /** Begins a time, whose state has the covariance P. */
  begin(P: Float64Array, hasGap: boolean): void {
    const { m } = this;
    if (this.afterGap) {
      this.peaks ??= new Float64Array(m);
      for (let i = 0; i < m; i++) this.peaks[i] = Math.max(this.peaks[i], P[i * m + i]);
      this.remaining = m + 2;
      this.gapped = true;
    } else if (this.remaining > 0) this.remaining--;
    this.afterGap = hasGap;
  }

  /** Throws if `variance`, that of a scalar at time t which loads as this row of Z does, is lost in rounding. */
  check(Z: Sparse, row: number, variance: number, t: number): void {
    const peaks = this.peaks as Float64Array;
    let largest = 0;
    for (let e = Z.start[row]; e < Z.start[row + 1]; e++) largest += Z.values[e] ** 2 * peaks[Z.col[e]];
    if (!(largest > this.most * Math.abs(variance))) return;
    const [cause, wayOut] = this.gapped
      ? [`The gap before step ${t + 1} is too long for this trend`, 'Leave the gap out with rows']
      : ['initialCovariance is too large', 'Start those states diffuse'];
    throw new CancellationError(
      `${cause}: the filter's variances are lost in rounding. ${wayOut}, or use the square-root filter.`,
    );
  }
}

/** The result of `usual`, or of `byRoots` if the covariance form loses too many digits. */
export function orByRoots<Result>(usual: () => Result, byRoots: () => Result): Result {
  try {
    return usual();
  } catch (error) {
    if (error instanceof CancellationError) return byRoots();
    throw error;
  }
}
