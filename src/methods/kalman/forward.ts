// What the filter knows at each time: predictions, updates, innovations and gains.

import { Filter } from '../../kalman/filter.ts';
import { type Dense, dense, invertLower, ldl, sandwich, submatrix, times, transpose, zeros } from '../../math/dense.ts';
import { addTo, at, cellsOf, entryAt, multiply, type Sparse, selection, sparse } from '../../math/sparse.ts';
import { range, tabulate } from '../../math/vector.ts';
import type { System } from '../../model/system.ts';
import { plain } from '../../verbs/run.ts';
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
function stateAndSignal({ Z }: System): Sparse {
  const m = Z.cols;
  const below = cellsOf(Z).map((cell) => ({ ...cell, row: m + cell.row }));
  return sparse(m + Z.rows, m, [...range(m).map((i) => ({ row: i, col: i, value: 1 })), ...below]);
}

/** F and the gains at the filter's present time, before its update. A series that is not `seen` has a gain of 0. */
function recordGains(into: Required<Innovations>, filter: Filter, both: Sparse, seen: readonly number[]): void {
  const { t, system } = filter;
  const [m, p] = [system.Z.cols, system.Z.rows];
  const joint = filter.moments(at(both, t)).covariance;
  const F = submatrix(
    joint,
    range(p).map((i) => m + i),
  );
  addTo(at(system.H, t), F.data);
  const narrow = gainOf(
    submatrix(
      joint,
      range(m),
      seen.map((i) => m + i),
    ),
    submatrix(F, seen),
  );
  const update = dense(m, p, (i, j) => (seen.includes(j) ? narrow.data[i * seen.length + seen.indexOf(j)] : 0));
  const gain = zeros(m, p);
  multiply(at(system.T, t), update.data, p, gain.data);
  into.covariance[t] = plainRows(F);
  into.updateGain[t] = plainRows(update);
  into.gain[t] = plainRows(gain);
}

export function forward(
  system: System,
  y: Dense,
  covariances: boolean,
  collapse: boolean,
): Forward & { filter: Filter } {
  const { Z, c, H } = system;
  const filter = new Filter(system, { collapse });
  const [whole, both] = [selection(range(Z.cols), Z.cols), stateAndSignal(system)];
  const [predicted, filtered] = range(2).map(() => ({ state: emptyPath(covariances), signal: emptyPath(covariances) }));
  const all: Required<Innovations> = {
    value: [],
    variance: [],
    covariance: [],
    whitened: [],
    updateGain: [],
    gain: [],
  };
  const pointOf = (W: Sparse): Point => (covariances ? filter.moments(W) : filter.marginals(W));
  const keep = (into: Estimates, t: number): void => {
    record(into.state, t, pointOf(whole));
    record(into.signal, t, shifted(pointOf(at(Z, t)), at(c, t)));
  };
  for (let t = 0; t < y.rows; t++) {
    keep(predicted, t);
    const [mean, variance] = [predicted.signal.mean[t], predicted.signal.variance[t]];
    all.value[t] = plain(tabulate(y.cols, (i) => y.data[t * y.cols + i] - (mean[i] ?? Number.NaN)));
    all.variance[t] = plain(tabulate(y.cols, (i) => (variance[i] ?? Number.NaN) + entryAt(at(H, t), i, i)));
    const whitened = new Float64Array(y.cols).fill(Number.NaN);
    const seen = range(y.cols).filter((i) => !Number.isNaN(y.data[t * y.cols + i]));
    if (covariances) recordGains(all, filter, both, seen);
    filter.update(y.data, t * y.cols, (k) => {
      whitened[seen[k]] = filter.innovation / Math.sqrt(filter.variance);
    });
    if (covariances) all.whitened[t] = plain(whitened);
    keep(filtered, t);
    filter.advance();
  }
  filter.finish();
  record(predicted.state, y.rows, pointOf(whole));
  return { predicted, filtered, innovations: covariances ? all : { value: all.value, variance: all.variance }, filter };
}
