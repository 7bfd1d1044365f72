// The log-likelihood's derivatives, from one pass of the smoother. In each matrix they are
//
//   V: ½ (r r' − N)      d: r      T: r α̂' − N T P      H: ½ (u u' − D)      c: u      Z: u α̂' − Y
//
// None needs an inverse, so they hold where a variance is zero. The chain rule then leads to the parameters.

import { InfeasibleError } from '../../errors.ts';
import { type Dense, dense, identity, plus, scaled, solve, submatrix, times, transpose } from '../../math/dense.ts';
import { lyapunov } from '../../math/lyapunov.ts';
import { type Evaluation, withNumericGradient } from '../../math/optimise.ts';
import { at, type Sparse, selection, toDense } from '../../math/sparse.ts';
import { type Adjoints, type Binders, bind, bindersOf, pullBack } from '../../model/bind.ts';
import type { Adjoint, Binder } from '../../model/binder.ts';
import type { Model } from '../../model/structure.ts';
import { type System, startingAs } from '../../model/system.ts';
import { orByRoots } from './cancellation.ts';
import { RootFilter } from './root-filter.ts';
import { Smoother } from './smoother.ts';
import { traceOf } from './trace.ts';

const NONE = new Float64Array(0);

/** Gathers the derivatives in those entries of a matrix that depend on parameters. */
class Gatherer implements Adjoint {
  readonly values: Float64Array;
  readonly track: Float64Array;
  readonly cells: { e: number; row: number; col: number; slot: number }[] = [];
  private readonly width: number;

  constructor({ entries, free }: Binder, { varying, track }: Sparse) {
    const slots = varying.length > 0 ? new Map(Array.from(varying, (e, slot) => [e, slot])) : undefined;
    for (let e = 0; e < entries.length; e++) {
      if (free[e]) this.cells.push({ e, row: entries[e].row, col: entries[e].col, slot: slots?.get(e) ?? -1 });
    }
    this.values = this.cells.length > 0 ? new Float64Array(entries.length) : NONE;
    this.track = this.cells.length > 0 && slots ? new Float64Array(track.length) : NONE;
    this.width = varying.length;
  }

  add(t: number, derivative: (row: number, col: number) => number): void {
    for (const { e, row, col, slot } of this.cells) {
      if (slot < 0) this.values[e] += derivative(row, col);
      else this.track[t * this.width + slot] += derivative(row, col);
    }
  }
}

export type Gatherers = Record<'T' | 'V' | 'd' | 'Z' | 'c' | 'H' | 'a1' | 'P1', Gatherer>;

export function gatherersOf(system: System, binders: Binders, theta: Float64Array): Gatherers {
  const gatherer = (name: keyof Gatherers): [string, Gatherer] => [
    name,
    new Gatherer(binders[name], name === 'a1' || name === 'P1' ? binders[name].bind(theta) : system[name]),
  ];
  return Object.fromEntries((['T', 'V', 'd', 'Z', 'c', 'H', 'a1', 'P1'] as const).map(gatherer)) as Gatherers;
}

/** Passes the derivatives in the first state's moments on to T, V and d, where that state is stationary. */
export function gatherStart(system: System, r: Float64Array, N: Dense, { T, V, d, a1, P1 }: Gatherers): void {
  const m = r.length;
  const slope = (i: number, j: number): number => (r[i] * r[j] - N.data[i * m + j]) / 2;
  const own = startingAs(system, 'stationary');
  const place = system.states.map((_, i) => own.indexOf(i));
  a1.add(0, (i) => (place[i] < 0 ? r[i] : 0));
  P1.add(0, (i, j) => (place[i] < 0 || place[j] < 0 ? slope(i, j) : 0));
  if (own.length === 0) return;
  const transition = submatrix(toDense(at(system.T, 0)), own);
  const back = transpose(transition);
  const X = lyapunov(
    back,
    dense(own.length, own.length, (i, j) => slope(own[i], own[j])),
  ) as Dense;
  const inCovariance = scaled(times(transpose(times(back, X)), submatrix(system.P1, own)), 2);
  const inMean = dense(own.length, 1, (i) => r[own[i]]);
  const lambda = system.d.values.length > 0 ? (solve(plus(identity(own.length), back, -1), inMean) as Dense) : inMean;
  const within = (A: Dense, i: number, j: number): number =>
    place[i] < 0 || place[j] < 0 ? 0 : A.data[place[i] * A.cols + place[j]];
  const drift = (i: number): number => (place[i] < 0 ? 0 : lambda.data[place[i]]);
  V.add(0, (i, j) => within(X, i, j));
  d.add(0, drift);
  T.add(0, (i, j) => within(inCovariance, i, j) + (place[j] < 0 ? 0 : drift(i) * system.a1[j]));
}

/** The log-likelihood of y, and its derivatives in the system's entries that `binders` marks as free. */
function adjointsOf(
  system: System,
  y: Dense,
  binders: Binders,
  theta: Float64Array,
): { value: number; adjoints: Adjoints } {
  const gatherers = gatherersOf(system, binders, theta);
  const { T, V, d, Z, c, H } = gatherers;
  const m = system.states.length;
  const watched = [...new Set([...T.cells, ...Z.cells].map(({ col }) => col))];
  const place = system.states.map((_, j) => watched.indexOf(j));
  const trace = traceOf(system, y, selection(watched, m), { strict: true });
  const smoother = new Smoother(trace, { errorsWithState: Z.cells.length > 0 });
  const { errors } = smoother;
  const { seen } = errors.observations;
  const order = new Int32Array(y.cols);
  let state: Float64Array;
  const inV = (i: number, j: number): number => (smoother.r[i] * smoother.r[j] - smoother.curvature(i, j)) / 2;
  const inD = (i: number): number => smoother.r[i];
  smoother.run({
    state(t) {
      if (watched.length > 0) state = smoother.mean();
      if (t === y.rows - 1) return;
      const { r } = smoother;
      V.add(t, inV);
      if (d.cells.length > 0) d.add(t, inD);
      if (T.cells.length === 0) return;
      const cross = smoother.cross().data;
      T.add(t, (i, j) => r[i] * state[place[j]] - cross[i * watched.length + place[j]]);
    },
    observations(t) {
      const { u, diagonal, D, Y } = errors;
      for (let i = 0; i < order.length; i++) order[i] = -1;
      for (let k = 0; k < errors.observations.count; k++) order[seen[k]] = k;
      if (c.cells.length > 0) c.add(t, (i) => (order[i] < 0 ? 0 : u[order[i]]));
      if (Z.cells.length > 0)
        Z.add(t, (i, j) => (order[i] < 0 ? 0 : u[order[i]] * state[place[j]] - Y.data[order[i] * Y.cols + place[j]]));
      H.add(t, (row, col) => {
        const i = order[row];
        const j = order[col];
        return i < 0 || j < 0 ? 0 : (u[i] * u[j] - (D ? D.data[i * D.cols + j] : diagonal[i])) / 2;
      });
    },
  });
  gatherStart(system, smoother.r, smoother.N, gatherers);
  return { value: trace.filter.loglik, adjoints: gatherers };
}

/** The same by differences of the square-root filter. The step is long, as standard errors difference it again. */
function scoreByRoots(model: Model, theta: Float64Array): Evaluation {
  const { parameters } = model.structure;
  const units = theta.map((value, i) => Math.min(parameters[i].scale, Math.abs(value) + parameters[i].scale / 100));
  const loglikAt = (steps: Float64Array): number | undefined => {
    const moved = theta.map((value, i) => value + steps[i] * units[i]);
    try {
      return new RootFilter(bind(model, moved)).run(model.y).loglik;
    } catch (error) {
      if (error instanceof InfeasibleError && steps.some(Boolean)) return undefined;
      throw error;
    }
  };
  const { value, gradient } = withNumericGradient(loglikAt, 2e-3)(new Float64Array(theta.length)) as Evaluation;
  return { value, gradient: gradient.map((slope, i) => slope / units[i]) };
}

/** A Gaussian model's log-likelihood and its gradient in the parameters. */
export function score(model: Model, theta: Float64Array): Evaluation {
  const bySmoother = (): Evaluation => {
    const { value, adjoints } = adjointsOf(bind(model, theta), model.y, bindersOf(model), theta);
    return { value, gradient: pullBack(model, theta, adjoints) };
  };
  return orByRoots(bySmoother, () => scoreByRoots(model, theta));
}
