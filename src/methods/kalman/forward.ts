// What the filter knows at each time: predictions, updates, innovations and gains.

import { plain } from '../../call/run.ts';
import { Filter } from '../../inference/kalman/filter.ts';
import { RootFilter } from '../../inference/kalman/root-filter.ts';
import { type Dense, dense, invertLower, ldl, sandwich, submatrix, times, transpose, zeros } from '../../math/dense.ts';
import { stacked } from '../../math/rows.ts';
import { addTo, at, entryAt, multiply, type Sparse, selection } from '../../math/sparse.ts';
import { range, tabulate } from '../../math/vector.ts';
import type { System } from '../../model/system.ts';
import { blockOf } from '../arrays.ts';
import { emptyPath, type Path, type Point, plainRows, type Row, record, shifted } from './paths.ts';

export interface Estimates {
  readonly state: Path;
  readonly signal: Path;
}

export interface Innovations {
  /** v = y − c − Z a, and the diagonal of F. The variance is there in a gap too. */
  readonly value: Row[];
  readonly variance: Row[];
  /** The rest need the option `covariances`. This is F. */
  readonly covariance?: Row[][];
  /** Each series' standardised error given the series before it too, which is v times F's inverse Cholesky factor. */
  readonly whitened?: Row[];
  /** P Z' F⁻¹, which updates a, and T times it, which is the K of the innovations form a' = d + T a + K v. */
  readonly updateGain?: Row[][];
  readonly gain?: Row[][];
}

export interface Forward {
  readonly loglik: number;
  /** loglik = −(count · log 2π + logDeterminant + squares) / 2. The square-root form does not part them. */
  readonly terms?: Record<'count' | 'logDeterminant' | 'squares', number>;
  /** The factor on every variance that suits the data best, and the log-likelihood with it. It needs `terms`. */
  readonly concentrated?: Record<'scale' | 'loglik', number | null>;
  /** The number of times that it took to determine the diffuse states. */
  readonly diffuseSteps: number;
  /** Its `state` has one more row than the data, for the time that follows. */
  readonly predicted: Estimates;
  readonly filtered: Estimates;
  readonly innovations: Innovations;
}

/** C F⁻¹. A series that those before it determine gets no weight. */
export function gainOf(C: Dense, F: Dense): Dense {
  const factors = F.data.every(Number.isFinite) ? ldl(F) : undefined;
  if (!factors) return dense(C.rows, C.cols, () => Number.NaN);
  const precisions = dense(F.rows, F.rows, (i, j) => (i === j && factors.D[i] !== 0 ? 1 / factors.D[i] : 0));
  return times(C, sandwich(transpose(invertLower(factors.L)), precisions));
}

/** The identity with Z below it. */
export const stateAndSignal = ({ Z }: System): Sparse => stacked(selection(range(Z.cols), Z.cols), Z);

export const seenAt = (y: Dense, t: number): number[] =>
  range(y.cols).filter((i) => !Number.isNaN(y.data[t * y.cols + i]));

/** Writes down what either form of the filter knows. */
class Recorder {
  readonly predicted: Estimates;
  readonly filtered: Estimates;
  readonly innovations: Innovations;
  private readonly whole: Sparse;
  private readonly both: Sparse;

  constructor(
    private readonly filter: Filter | RootFilter,
    private readonly y: Dense,
    private readonly covariances: boolean,
  ) {
    const m = filter.a.length;
    [this.predicted, this.filtered] = range(2).map(() => ({
      state: emptyPath(covariances),
      signal: emptyPath(covariances),
    }));
    this.innovations = { value: [], variance: [], ...(covariances && { covariance: [], updateGain: [], gain: [] }) };
    this.whole = selection(range(m), m);
    this.both = stateAndSignal(filter.system);
  }

  /** The state at the filter's present time, and the signal if that time is in the data. */
  keep(into: Estimates): void {
    const { filter } = this;
    const { t, system } = filter;
    const pointOf = (W: Sparse): Point =>
      this.covariances || filter instanceof RootFilter ? filter.moments(W) : filter.marginals(W);
    record(into.state, t, pointOf(this.whole));
    if (t < this.y.rows) record(into.signal, t, shifted(pointOf(at(system.Z, t)), at(system.c, t)));
  }

  predict(): void {
    const { y, predicted, innovations } = this;
    const { t, system } = this.filter;
    this.keep(predicted);
    if (t === y.rows) return;
    const mean = predicted.signal.mean[t];
    const variance = predicted.signal.variance[t];
    const H = at(system.H, t);
    innovations.value[t] = plain(tabulate(y.cols, (i) => y.data[t * y.cols + i] - (mean[i] ?? Number.NaN)));
    innovations.variance[t] = plain(tabulate(y.cols, (i) => (variance[i] ?? Number.NaN) + entryAt(H, i, i)));
    if (this.covariances) this.keepGains(H);
  }

  /** A series that is not seen has a gain of 0. */
  private keepGains(H: Sparse): void {
    const { t, system } = this.filter;
    const m = system.Z.cols;
    const p = system.Z.rows;
    const seen = seenAt(this.y, t);
    const joint = this.filter.moments(at(this.both, t)).covariance;
    const F = blockOf(joint, p, p, m, m);
    addTo(H, F.data);
    const crossed = submatrix(blockOf(joint, m, p, 0, m), range(m), seen);
    const narrow = gainOf(crossed, submatrix(F, seen));
    const update = dense(m, p, (i, j) => (seen.includes(j) ? narrow.data[i * seen.length + seen.indexOf(j)] : 0));
    const gain = zeros(m, p);
    multiply(at(system.T, t), update.data, p, gain.data);
    this.innovations.covariance?.push(plainRows(F));
    this.innovations.updateGain?.push(plainRows(update));
    this.innovations.gain?.push(plainRows(gain));
  }
}

export function forward(system: System, y: Dense, covariances: boolean, collapse: boolean): Forward {
  const filter = new Filter(system, { collapse });
  const recorder = new Recorder(filter, y, covariances);
  const whitened = dense(y.rows, y.cols, () => Number.NaN);
  const whiten = (k: number): void => {
    whitened.data[filter.t * y.cols + filter.observations.seen[k]] = filter.innovation / Math.sqrt(filter.variance);
  };
  for (let t = 0; t < y.rows; t++) {
    recorder.predict();
    filter.update(y.data, t * y.cols, covariances ? whiten : undefined);
    recorder.keep(recorder.filtered);
    filter.advance();
  }
  const { loglik, count, logDeterminant, squares, diffuseSteps } = filter.finish();
  recorder.predict();
  const { predicted, filtered } = recorder;
  const innovations = { ...recorder.innovations, ...(covariances && { whitened: plainRows(whitened) }) };
  const [scale, best] = plain([squares / count, filter.concentrated]);
  return {
    loglik,
    terms: { count, logDeterminant, squares },
    concentrated: { scale, loglik: best },
    diffuseSteps,
    predicted,
    filtered,
    innovations,
  };
}

export function forwardByRoots(system: System, y: Dense, covariances: boolean): Forward {
  const filter = new RootFilter(system);
  const recorder = new Recorder(filter, y, covariances);
  let diffuseSteps = 0;
  const advanced = (): void => {
    if (filter.flat.length > 0) diffuseSteps++;
    recorder.predict();
  };
  advanced();
  filter.run(y, { updated: () => recorder.keep(recorder.filtered), advanced }).advance();
  advanced();
  const { predicted, filtered, innovations } = recorder;
  return { loglik: filter.loglik, diffuseSteps, predicted, filtered, innovations };
}
