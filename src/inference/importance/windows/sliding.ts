// A window that slides along a series. At each origin it holds the best Gaussian for the posterior of the latest rows.
//
// The rows before it count by their quadratics alone, through the law of its first state. It is as long as it must be
// for that to lose no skewness, up to a limit, and it says how much was lost. Those quadratics were fitted long ago, so
// all that is not yet forgotten is fitted anew whenever it has grown by a share, or been moved by a surprise. The work is thus linear in the rows.

import { rowOf } from '../../../math/dense.ts';
import type { Sparse } from '../../../math/sparse.ts';
import { maxAbs } from '../../../math/vector.ts';
import { type Approximation, approximate } from '../approximation.ts';
import { emptyQuadratic, ImproperError } from '../mode.ts';
import type { Quadratic } from '../proposal.ts';
import type { Target } from '../target.ts';
import { dispensable, type Influence, influenceOn, watchedAt } from './influence.ts';
import { hasDrifted, settled } from './settle.ts';
import { firstStart, movedTo, quadraticsIn, type Start, type Stretch, stretchOf } from './stretch.ts';

/** The observed rows of a window, and the rows by which it grows before its front is cut. */
const ROWS = { fewest: 12, most: 96, step: 8 };

/** The skewness that may be lost to all the earlier rows, and to those of one cut. A quantile moves by half as many sds. */
const TOLERANCE = { all: 0.01, cut: 0.006 };

/** The draws for which those limits are set. With more, the window grows, and its bias falls with their error. */
export const USUAL_DRAWS = 512;

/** The share by which the rows that are not forgotten grow between refits, by what the last one found. */
const GROWTH = { losing: 1 / 8, usual: 1 / 2, forgetting: 2 };

/** Up to so many rows, each row of a posterior that is still improper is tried in turn. */
const PATIENCE = 32;

export interface Window {
  readonly whole: Target;
  readonly stretch: Stretch;
  readonly approximation: Approximation;
  /** The rows of the whole series that it is given. */
  readonly seen: number;
  /** For each signal and then each combination that is watched, the skewness that the rows before the window would add. */
  readonly lost: Float64Array;
  /** The start of all the rows that are not forgotten. */
  readonly memory: Start;
}

export interface Sliding {
  /** The empty rows that follow the observed ones, as far as the series goes. It must be 1 or more. */
  readonly ahead: number;
  readonly draws: number;
  /** Combinations of the state that matter, beside the signals and the state's elements. */
  readonly watched?: Sparse;
  /** To go on from an earlier window. */
  readonly start?: Start;
  readonly lost?: Float64Array;
}

/** Whether the last two observations of a series lie in a convex tail of their density, as at a break. */
const endsInOutliers = ({ target, proposal }: Approximation): boolean =>
  target.factors.some(
    ({ k, seen }, f) => k === 1 && seen.length > 1 && seen.slice(-2).every((t) => proposal.quadratics[f].C[t] < 0),
  );

export class SlidingWindow {
  /** Why the last origin had no window, if it had none. */
  improper?: ImproperError;
  /** The latest quadratic of each row. */
  private readonly quadratics: Quadratic[];
  private readonly precision: number;
  /** The start of the window, and that of all the rows that are not forgotten. */
  private start: Start;
  private memory: Start;
  private last?: Window;
  /** The window in which the last rows before `start` were fitted. */
  private cutFrom?: Window;
  private lost: Float64Array;
  /** The rows that the window needed when all were last looked at. */
  private needed = ROWS.fewest;
  /** The origins at which to cut the window, to fit all rows anew, and to try an improper posterior again. */
  private readonly next = { cut: 0, refit: 0, attempt: 0 };

  constructor(
    public whole: Target,
    private readonly options: Sliding,
  ) {
    this.quadratics = whole.factors.map((factor) => emptyQuadratic(factor, new Float64Array(whole.n * factor.k)));
    this.precision = Math.sqrt(Math.max(options.draws / USUAL_DRAWS, 1));
    this.start = this.memory = options.start ?? firstStart(whole);
    this.lost = options.lost ?? new Float64Array(watchedAt(whole, 0, options.watched).rows);
  }

  /** Goes on at other parameters. The quadratics are a good first guess there. */
  retarget(whole: Target): void {
    this.whole = whole;
    if (this.memory.row === 0) this.memory = firstStart(whole);
    this.next.refit = this.next.attempt = 0;
  }

  /** The window given the rows before `seen`, which must not go back. Undefined while they leave a diffuse state open. */
  moveTo(seen: number): Window | undefined {
    const { next, last } = this;
    if (seen < next.attempt) return undefined;
    this.improper = undefined;
    try {
      if (seen >= next.refit) this.refit(seen);
      else if (last && last.seen >= next.cut) this.cut(last);
      const window = this.keep(this.fit(this.start, seen));
      if (!this.hasLeftBehind(window)) return window;
      this.refit(seen);
      return this.keep(this.fit(this.start, seen));
    } catch (error) {
      if (!(error instanceof ImproperError)) throw error;
      this.improper = error;
      next.attempt = seen + this.improperRows(seen);
      return undefined;
    }
  }

  /** The start from which to go on later: that of the rows that are not forgotten, as far as a window could hold them. */
  remembered(): Start {
    const row = Math.min((this.last?.seen ?? 0) - ROWS.most, this.start.row);
    return movedTo(row, this.memory, this.whole, this.quadratics);
  }

  /** Whether the latest rows, such as a crash, have moved the state where the window begins. */
  private hasLeftBehind({ approximation, stretch: { start } }: Window): boolean {
    const { cutFrom, memory } = this;
    if (!cutFrom || start.row === memory.row) return false;
    return hasDrifted(approximation, cutFrom.approximation, start.row - cutFrom.stretch.start.row);
  }

  /** So many origins from this one on are sure to be improper too. Bisection spares a long run of zeros a fit in each row. */
  private improperRows(seen: number): number {
    const waited = seen - (this.last?.seen ?? 0);
    for (let rows = Math.min(waited >> 1, this.whole.n - seen - 1); waited > PATIENCE && rows > 1; rows >>= 1) {
      try {
        this.fit(this.start, seen + rows);
      } catch (error) {
        if (error instanceof ImproperError) return rows + 1;
      }
    }
    return 1;
  }

  private fit(start: Start, seen: number): Window {
    const { whole, last, lost, memory } = this;
    const stretch = stretchOf(whole, start, seen, Math.min(seen + this.options.ahead, whole.n));
    // Only a search for the mode finds out whether a new flat direction is bounded.
    const isNear = last && seen - last.seen <= 1 && stretch.idle.length === last.stretch.idle.length;
    if (!isNear) return { whole, stretch, approximation: approximate(stretch), seen, lost, memory };
    if (seen > last.seen) this.expandAt(last.seen);
    const from = quadraticsIn(stretch, this.quadratics);
    const near = start === this.start ? settled(stretch, from) : approximate(stretch, { from, tolerance: 1e-3 });
    const other = endsInOutliers(near) ? approximate(stretch) : near;
    return { whole, stretch, approximation: other.bound > near.bound ? other : near, seen, lost, memory };
  }

  /** The first quadratics of a new row: its log-densities to second order, at the signals that were predicted. */
  private expandAt(t: number): void {
    for (const [f, factor] of this.whole.factors.entries()) {
      const { k, y } = factor;
      const { centre, g, C } = this.quadratics[f];
      if (Number.isNaN(y[t])) continue;
      const values = factor.evaluator('curvature')(t, centre);
      for (let i = 0; i < k; i++) g[t * k + i] = values[1 + i];
      for (let e = 0; e < k * k; e++) C[t * k * k + e] = -values[1 + k + e];
    }
  }

  private keep(window: Window): Window {
    const { stretch, approximation } = window;
    const { row } = stretch.start;
    for (const [f, { k }] of stretch.factors.entries()) {
      // Their centres are the means of the signals, in the empty rows too.
      const { centre, g, C } = approximation.refitted[f];
      const own = this.quadratics[f];
      own.centre.set(centre, row * k);
      own.g.set(g, row * k);
      own.C.set(C, row * k * k);
    }
    this.last = window;
    return window;
  }

  private influenceOf({ stretch, approximation, seen }: Window): Influence {
    const watched = watchedAt(this.whole, seen - 1, this.options.watched);
    return influenceOn(approximation, watched, seen - 1 - stretch.start.row);
  }

  /** Moves a window's start on by as many rows as it can spare, or must. It returns the shapes that are lost with them. */
  private shorten(window: Window, influence: Influence, tolerance: number, fewest: number): Float64Array {
    const { start } = window.stretch;
    const length = window.seen - start.row;
    const spare = endsInOutliers(window.approximation)
      ? 0
      : dispensable(influence, tolerance / this.precision, length - fewest);
    const rows = Math.max(spare, length - Math.round(ROWS.most * this.precision));
    this.start = movedTo(start.row + rows, start, this.whole, this.quadratics);
    if (this.start !== start) this.cutFrom = window;
    this.next.cut = window.seen + ROWS.step;
    return rowOf(influence.shapes, this.start.row - start.row);
  }

  private cut(window: Window): void {
    const shapes = this.shorten(window, this.influenceOf(window), TOLERANCE.cut, this.needed);
    if (maxAbs(shapes) > TOLERANCE.cut) this.lost = this.lost.map((lost, j) => lost + shapes[j]);
  }

  private refit(seen: number): void {
    const { memory, next, options } = this;
    if (seen - memory.row <= ROWS.fewest) {
      this.start = memory;
      next.cut = next.refit = memory.row + ROWS.fewest + ROWS.step;
      return;
    }
    const all = this.keep(this.fit(memory, seen));
    const influence = this.influenceOf(all);
    const shapes = this.shorten(all, influence, TOLERANCE.all, ROWS.fewest);
    this.lost = shapes.map((shape, j) => Math.max(shape, options.lost?.[j] ?? 0));
    this.needed = seen - this.start.row;
    this.memory = movedTo(
      Math.min(memory.row + influence.forgotten, this.start.row),
      memory,
      this.whole,
      this.quadratics,
    );
    const growth =
      maxAbs(this.lost) > TOLERANCE.all ? GROWTH.losing : influence.forgotten > 0 ? GROWTH.forgetting : GROWTH.usual;
    next.refit = seen + Math.max(2 * ROWS.step, Math.ceil(growth * (seen - this.memory.row)));
  }
}
