// The square-root smoother. It undoes the filter's changes of coordinates, last first, and inverts nothing.
//
// Given all the data, the filter's coordinates at time t are a mean plus C ζ, with ζ standard normal. The step from one
// time's ζ to the next is r reflections of (ζ, r fresh normals), so the smoother is also a recipe for drawing paths.

import { type Dense, dense, rowOf, times, zeros } from '../../math/dense.ts';
import { at, multiply, type Sparse } from '../../math/sparse.ts';
import { dot } from '../../math/vector.ts';
import { element, type System } from '../../model/system.ts';
import type { Moments } from '../results.ts';
import { changeBack, changeLength, Narrowing } from './narrowing.ts';
import { RootFilter } from './root-filter.ts';

/** Quantities that are `mean` + `loadings` × (ζ, the step's r normals), given all the data. */
export interface Smoothed {
  readonly mean: Float64Array;
  readonly loadings: Dense;
}

export class RootSmoother {
  readonly filter: RootFilter;
  /** W α at the time that is being visited. */
  readonly watched: Smoothed;
  /** Reflections that, last first, take (ζ, the step's normals) to the next time's ζ and r spent numbers. */
  readonly reflections: Float64Array;
  private t = 0;
  /** The filter's coordinates, and after them the standardised shocks that follow. */
  private readonly coordinates: Smoothed;
  private readonly narrowing: Narrowing;
  private readonly along: Float64Array;
  /** What is kept of the filter: its changes of coordinates, where each time's and each transition's end, W a and W S. */
  private changes: Float64Array;
  private readonly ends: Float64Array;
  private readonly Wa: Float64Array;
  private readonly WS: Float64Array;

  /** Filters y, watching the combinations W α of the state. */
  constructor(
    system: System,
    private readonly y: Dense,
    W: Sparse,
  ) {
    const filter = new RootFilter(system);
    const { width } = filter;
    const n = y.rows;
    const m = system.states.length;
    const k = W.rows;
    this.filter = filter;
    this.narrowing = new Narrowing(m, width - m);
    this.reflections = this.narrowing.changes;
    this.watched = { mean: new Float64Array(k), loadings: zeros(k, width) };
    this.coordinates = { mean: new Float64Array(width), loadings: zeros(width) };
    this.along = new Float64Array(width);
    const scalars = y.data.reduce((seen, value) => seen + Number(!Number.isNaN(value)), 0);
    this.changes = new Float64Array((scalars + (n + 2 * m) * (width - m) + m) * changeLength(width));
    this.ends = new Float64Array(2 * n);
    this.Wa = new Float64Array(n * k);
    this.WS = new Float64Array(n * k * width);
    const { mean, loadings } = this.watched;
    let end = 0;
    filter.onChanges = (changes) => {
      if (end + changes.length > this.changes.length) {
        const before = this.changes;
        this.changes = new Float64Array(2 * (end + changes.length));
        this.changes.set(before);
      }
      this.changes.set(changes, end);
      end += changes.length;
    };
    filter.run(y, {
      updated: (t) => {
        this.ends[2 * t] = end;
        this.Wa.set(multiply(at(W, t), filter.a, 1, mean), t * k);
        this.WS.set(multiply(W, filter.S, width, loadings.data), t * k * width);
      },
      advanced: (t) => {
        this.ends[2 * t + 1] = end;
      },
    });
  }

  /** The shocks η between the time that is being visited and the next. */
  shocks(): Smoothed {
    const { mean, loadings } = this.coordinates;
    const factor = this.filter.shockRoot(this.t);
    const m = loadings.rows - factor.cols;
    const own = { rows: factor.cols, cols: loadings.cols, data: loadings.data.subarray(m * loadings.cols) };
    const centre = { rows: factor.cols, cols: 1, data: mean.subarray(m) };
    return { mean: times(factor, centre).data, loadings: times(factor, own) };
  }

  /** Undoes the changes between two neighbouring `ends`, of which this is the later. */
  private undoStage(stage: number): void {
    const length = changeLength(this.along.length);
    for (let from = this.ends[stage] - length; from >= this.ends[stage - 1]; from -= length) this.undo(from);
  }

  private undo(from: number): void {
    const { along, changes } = this;
    const C = this.coordinates.loadings.data;
    const width = along.length;
    changeBack(this.coordinates.mean, changes, from, 1);
    along.fill(0);
    for (let i = 0; i < width; i++) {
      const v = changes[from + width + i];
      if (v !== 0) for (let j = 0; j < width; j++) along[j] += v * C[i * width + j];
    }
    for (let i = 0; i < width; i++) {
      const u = changes[from + i];
      if (u !== 0) for (let j = 0; j < width; j++) C[i * width + j] += u * along[j];
    }
  }

  /** Makes the coordinates from `first` on fresh standard normals. */
  private refresh(first: number): void {
    const { mean, loadings } = this.coordinates;
    mean.fill(0, first);
    loadings.data.fill(0, first * loadings.cols);
    for (let j = first; j < loadings.rows; j++) loadings.data[j * (loadings.cols + 1)] = 1;
  }

  private watch(t: number): void {
    const { watched, coordinates, WS } = this;
    const { rows: k, cols: width, data } = watched.loadings;
    const C = coordinates.loadings.data;
    data.fill(0);
    for (let i = 0; i < k; i++) {
      let mean = this.Wa[t * k + i];
      for (let l = 0; l < width; l++) {
        const load = WS[(t * k + i) * width + l];
        mean += load * coordinates.mean[l];
        if (load !== 0) for (let j = 0; j < width; j++) data[i * width + j] += load * C[l * width + j];
      }
      watched.mean[i] = mean;
    }
  }

  /** Goes from the last time to the first. It yields each time once `watched`, `shocks` and `reflections` hold for it. */
  *times(): Generator<number> {
    this.refresh(0);
    this.reflections.fill(0);
    for (let t = this.y.rows - 1; t >= 0; t--) {
      this.t = t;
      this.watch(t);
      yield t;
      if (t === 0) return;
      this.undoStage(2 * t);
      this.refresh(this.filter.a.length);
      this.undoStage(2 * t - 1);
      this.narrowing.narrow(this.coordinates.loadings.data);
    }
  }
}

/** As `smoothedMarginals`, in square-root form. */
export function rootMarginals(system: System, y: Dense, W: Sparse = system.W, w?: Sparse): Moments {
  const offsets = W === system.W ? system.w : w;
  const mean = dense(y.rows, W.rows, (t, i) => (offsets ? element(at(offsets, t), i) : 0));
  const variance = zeros(y.rows, W.rows);
  const smoother = new RootSmoother(system, y, W);
  for (const t of smoother.times()) {
    for (let i = 0; i < W.rows; i++) {
      const row = rowOf(smoother.watched.loadings, i);
      mean.data[t * W.rows + i] += smoother.watched.mean[i];
      variance.data[t * W.rows + i] = dot(row, row);
    }
  }
  return { mean, variance };
}
