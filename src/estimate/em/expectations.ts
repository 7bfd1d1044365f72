// The E-step: all that any M-step needs, from one pass of the smoother.
//
// Each equation of a model is a regression, response = B x + e with e ~ N(0, Σ), and the smoother gives
//
//   E e = Σ u        Var e = Σ − Σ D Σ        Cov(e, x) = −Σ Y
//
// with (u, D, Y) = (r, N, cross) for the transition. Sums of these are small where raw moments would cancel, need no
// inverse, and hold for any pattern of gaps: u, D and Y are zero for a series that was not seen.

import { Smoother } from '../../inference/kalman/smoother.ts';
import { traceOf } from '../../inference/kalman/trace.ts';
import { type Dense, dense, plus, sandwich, scaled, symmetrised, times, transpose, zeros } from '../../math/dense.ts';
import { at, selection, toDense } from '../../math/sparse.ts';
import { range } from '../../math/vector.ts';
import type { System } from '../../model/system.ts';

/** An element of the state, times a column of data. Either may be left out, so `{}` is a constant. */
export interface Regressor {
  readonly state?: number;
  readonly data?: Float64Array;
}

export interface Sums {
  /** The number of times: all but the last for the transition, and those with any value for the observations. */
  readonly count: number;
  /** Σ, which must not change with time. */
  readonly covariance: Dense;
  /** Σₜ (u u' − D). If H has no entry off its diagonal, only the diagonal is kept. */
  readonly S: Dense;
  /** Σₜ (u E x' − Y). */
  readonly G: Dense;
  /** Σₜ E x x'. */
  readonly X: Dense;
}

export interface Expectations {
  readonly loglik: number;
  readonly transition: Sums;
  readonly observation: Sums;
  /** The first state, on a constant. */
  readonly start: Sums;
}

interface Watched {
  readonly mean: Float64Array;
  readonly covariance: Dense;
}

class Accumulator implements Sums {
  count = 0;
  readonly S: Dense;
  readonly G: Dense;
  readonly X: Dense;
  /** For each regressor: its state's place among the watched ones, or −1; its data, and its mean, at the present time. */
  private readonly place: number[];
  private readonly weight: Float64Array;
  private readonly x: Float64Array;

  constructor(
    readonly covariance: Dense,
    private readonly regressors: readonly Regressor[],
    watched: readonly number[],
  ) {
    const size = covariance.rows;
    const k = regressors.length;
    [this.S, this.G, this.X] = [zeros(size), zeros(size, k), zeros(k)];
    this.place = regressors.map(({ state }) => watched.indexOf(state ?? -1));
    [this.weight, this.x] = [new Float64Array(k), new Float64Array(k)];
  }

  /** Starts on time t. Data has a gap only where no observation depends on it, so any value serves there. */
  begin(t: number, { mean, covariance }: Watched): void {
    const { place, weight, x, X } = this;
    this.count++;
    this.regressors.forEach(({ data }, a) => {
      weight[a] = data ? data[t] || 0 : 1;
      x[a] = place[a] < 0 ? weight[a] : weight[a] * mean[place[a]];
    });
    for (let a = 0; a < x.length; a++) {
      for (let b = 0; b < x.length; b++) {
        const doubt = place[a] < 0 || place[b] < 0 ? 0 : covariance.data[place[a] * covariance.cols + place[b]];
        X.data[a * x.length + b] += x[a] * x[b] + weight[a] * weight[b] * doubt;
      }
    }
  }

  /** Adds to row i of G, from that row's u and row `row` of Y. */
  addSlope(i: number, u: number, Y: Dense, row: number): void {
    const { place, weight, x, G } = this;
    for (let a = 0; a < x.length; a++) {
      G.data[i * x.length + a] += u * x[a] - (place[a] < 0 ? 0 : weight[a] * Y.data[row * Y.cols + place[a]]);
    }
  }
}

/** The sums of each equation, for the regressors whose coefficients are to change. */
export function expectations(
  system: System,
  y: Dense,
  regressors: Partial<Record<'transition' | 'observation', readonly Regressor[]>> = {},
): Expectations {
  const { transition: lagged = [], observation: present = [] } = regressors;
  const m = system.states.length;
  const p = y.cols;
  const V = system.V;
  const statesOf = (list: readonly Regressor[]): number[] => list.flatMap(({ state }) => state ?? []);
  const watched = [...new Set(statesOf([...lagged, ...present]))];
  const transition = new Accumulator(toDense(at(V, 0)), lagged, watched);
  const observation = new Accumulator(toDense(at(system.H, 0)), present, watched);
  const noisy = range(m).filter((i) => V.start[i] < V.start[i + 1]);
  const crossed = statesOf(lagged).length > 0;
  const trace = traceOf(system, y, selection(watched, m));
  const smoother = new Smoother(trace, { errorsWithState: statesOf(present).length > 0 });
  let state: Watched = { mean: new Float64Array(0), covariance: zeros(0) };
  smoother.run({
    state(t) {
      if (watched.length > 0) state = { mean: smoother.mean(), covariance: smoother.covariance() };
      if (t === y.rows - 1) return;
      const { r, N } = smoother;
      const cross = crossed ? smoother.cross() : N;
      transition.begin(t, state);
      for (const i of noisy) {
        transition.addSlope(i, r[i], cross, i);
        for (const j of noisy) transition.S.data[i * m + j] += r[i] * r[j] - N.data[i * m + j];
      }
    },
    observations(t) {
      const { u, diagonal, D, Y, observations } = smoother.errors;
      const { count, seen } = observations;
      const S = observation.S.data;
      if (count > 0) observation.begin(t, state);
      for (let k = 0; k < count; k++) {
        observation.addSlope(seen[k], u[k], Y, k);
        if (!D) S[seen[k] * (p + 1)] += u[k] * u[k] - diagonal[k];
        else for (let l = 0; l < count; l++) S[seen[k] * p + seen[l]] += u[k] * u[l] - D.data[k * count + l];
      }
    },
  });
  const { r, N } = smoother;
  const S = dense(m, m, (i, j) => r[i] * r[j] - N.data[i * m + j]);
  const start = { count: 1, covariance: system.P1, S, G: dense(m, 1, (i) => r[i]), X: dense(1, 1, () => 1) };
  return { loglik: trace.filter.loglik, transition, observation, start };
}

/** The mean of E e e' once B has changed by `change`. It is the best Σ when all its entries are free. */
export function residualCovariance({ count, covariance, S, G, X }: Sums, change?: Dense): Dense {
  let excess = sandwich(covariance, S);
  if (change) {
    const lost = plus(times(change, X), times(covariance, G), -2);
    excess = plus(excess, symmetrised(times(change, transpose(lost))));
  }
  return plus(covariance, scaled(excess, 1 / count));
}
