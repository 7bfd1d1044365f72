// What the smoother knows of each time: states, signals, disturbances and lag-one covariances.

import { plain } from '../../call/run.ts';
import type { ErrorSmoother } from '../../inference/kalman/errors.ts';
import type { Moments } from '../../inference/kalman/filter.ts';
import { RootSmoother, type Smoothed } from '../../inference/kalman/root-smoother.ts';
import { Smoother } from '../../inference/kalman/smoother.ts';
import { traceOf } from '../../inference/kalman/trace.ts';
import { apply, type Dense, diagonalOf, gram, plus, sandwich, submatrix, times } from '../../math/dense.ts';
import { at, entryAt, type Sparse, selection, toDense, transposed } from '../../math/sparse.ts';
import { range } from '../../math/vector.ts';
import type { System } from '../../model/system.ts';
import { type Estimates, gainOf, seenAt, stateAndSignal } from './forward.ts';
import { emptyPath, mapped, type Path, type Point, plainRows, type Row, record, shifted } from './paths.ts';

export interface Backward {
  readonly smoothed: Estimates & {
    /** η, which moves the state on from each time, and ε. */
    readonly shock: Path;
    readonly noise: Path;
    /** With `covariances`, in the usual form: entry (i, j) at t is the covariance of state i at t + 1 with state j at t. */
    readonly lagOne?: Row[][];
  };
  /** The smoother's own r and u, and their variances: the diagonals of N and D. The square-root form has none. */
  readonly smoothing?: Record<'r' | 'N' | 'u' | 'D', Row[]>;
}

/** A disturbance of covariance Σ has the mean Σ u and the covariance Σ − Σ D Σ. */
function disturbance(covariance: Sparse, u: Float64Array, D: Dense): Moments {
  const prior = toDense(covariance);
  return { mean: apply(prior, u), covariance: plus(prior, sandwich(prior, D), -1) };
}

function noiseOf(H: Sparse, errors: ErrorSmoother, u: Float64Array, diagonal: Float64Array): Point {
  if (errors.D) return disturbance(H, u, errors.bySeries().D);
  const prior = u.map((_, i) => entryAt(H, i, i));
  return { mean: prior.map((h, i) => h * u[i]), variance: prior.map((h, i) => h - h * h * diagonal[i]) };
}

export function backward(
  system: System,
  y: Dense,
  covariances: boolean,
  collapse: boolean,
  warn: (message: string) => void,
): Backward {
  const { T, Q, V, Z, c, H } = system;
  const trace = traceOf(system, y, selection(range(T.rows), T.rows), { collapse });
  const smoother = new Smoother(trace, { errorCovariances: covariances });
  const [state, signal, shock, noise] = range(4).map(() => emptyPath(covariances));
  const Rt = transposed(system.R);
  const lagOne = [] as Row[][];
  const smoothing: NonNullable<Backward['smoothing']> = { r: [], N: [], u: [], D: [] };
  smoother.run({
    state(t) {
      const moments = { mean: smoother.mean(), covariance: smoother.covariance() };
      const { r, N } = smoother;
      record(state, t, moments);
      record(signal, t, shifted(mapped(at(Z, t), moments, covariances), at(c, t)));
      const pull = mapped(at(Rt, t), { mean: r, covariance: N }, true) as Moments;
      record(shock, t, disturbance(at(Q, t), pull.mean, pull.covariance));
      [smoothing.r[t], smoothing.N[t]] = [plain(r), plain(diagonalOf(N))];
      if (!covariances) return;
      const carried = times(toDense(at(T, t)), moments.covariance);
      lagOne[t] = plainRows(plus(carried, times(toDense(at(V, t)), smoother.cross()), -1));
    },
    observations(t) {
      const { errors } = smoother;
      const u = new Float64Array(y.cols);
      const diagonal = new Float64Array(y.cols);
      for (let k = 0; k < errors.observations.count; k++) {
        u[errors.observations.seen[k]] = errors.u[k];
        diagonal[errors.observations.seen[k]] = errors.diagonal[k];
      }
      record(noise, t, noiseOf(at(H, t), errors, u, diagonal));
      [smoothing.u[t], smoothing.D[t]] = [plain(u), plain(diagonal)];
    },
  });
  if (smoother.cancelled)
    warn('Some smoothed variances have lost most of their digits to rounding. Use squareRoot (--square-root).');
  return { smoothed: { state, signal, shock, noise, ...(covariances && { lagOne }) }, smoothing };
}

/** The noise of a series that is seen is y less the signal. That of the others follows by regression on it. */
function noiseGivenSignal(H: Dense, y: Dense, t: number, signal: Moments): Moments {
  const all = range(y.cols);
  const seen = seenAt(y, t);
  const slopes = gainOf(submatrix(H, all, seen), submatrix(H, seen));
  const explained = sandwich(slopes, plus(submatrix(H, seen), submatrix(signal.covariance, seen), -1));
  return {
    mean: apply(
      slopes,
      seen.map((i) => y.data[t * y.cols + i] - signal.mean[i]),
    ),
    covariance: plus(H, explained, -1),
  };
}

export function backwardByRoots(system: System, y: Dense, covariances: boolean): Backward {
  const m = system.states.length;
  const smoother = new RootSmoother(system, y, stateAndSignal(system));
  const [state, signal, shock, noise] = range(4).map(() => emptyPath(covariances));
  const momentsOf = ({ mean, loadings }: Smoothed, from = 0, to = mean.length): Moments => ({
    mean: mean.slice(from, to),
    covariance: gram(submatrix(loadings, range(to).slice(from), range(loadings.cols))),
  });
  for (const t of smoother.times()) {
    const theta = shifted(momentsOf(smoother.watched, m), at(system.c, t));
    record(state, t, momentsOf(smoother.watched, 0, m));
    record(signal, t, theta);
    record(shock, t, momentsOf(smoother.shocks()));
    record(noise, t, noiseGivenSignal(toDense(at(system.H, t)), y, t, theta));
  }
  return { smoothed: { state, signal, shock, noise } };
}
