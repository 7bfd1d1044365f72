// The posterior that is to be sampled: a Gaussian prior on the states, times one factor for each series.
//
// The prior is written in independent shocks: α₁ = a1 + S u and α' = d + T α + R z. Every z is standard normal, and so
// is each of the first `proper` elements of u. The rest are flat.

import { columnOf, type Dense, dense, times } from '../../math/dense.ts';
import { at, type Cell, type Sparse, sparse, toDense, transposed } from '../../math/sparse.ts';
import { range } from '../../math/vector.ts';
import { bind } from '../../model/bind.ts';
import type { Model } from '../../model/structure.ts';
import { type System, startingAs } from '../../model/system.ts';
import { rootOf } from '../kalman/root-filter.ts';
import { type Steps, stepsOf } from './compiled-steps.ts';
import { type Factor, factorsOf } from './factor.ts';

export interface StatePrior {
  readonly system: System;
  readonly n: number;
  readonly S: Dense;
  readonly proper: number;
  /** The system's R times a root of Q, and its transpose. */
  readonly R: Sparse;
  readonly Rt: Sparse;
  readonly Tt: Sparse;
  readonly steps: Steps;
}

export interface Target extends StatePrior {
  readonly model: Model;
  readonly theta: Float64Array;
  readonly factors: readonly Factor[];
}

/** R √Q, without the shocks that are zero throughout. */
function shockLoadings({ R, Q }: System, n: number): Sparse {
  const moves = R.varying.length + Q.varying.length > 0;
  // Nothing follows the last time, so its matrices may have gaps.
  const loadings = range(moves ? Math.max(n - 1, 1) : 1).map((t) =>
    times(toDense(at(R, t)), rootOf(toDense(at(Q, t)), 'The covariance of the shocks')),
  );
  const used = (row: number, col: number): boolean => loadings.some(({ data }) => data[row * Q.rows + col] !== 0);
  const shocks = range(Q.rows).filter((col) => range(R.rows).some((row) => used(row, col)));
  const cells = shocks.flatMap((shock, col) =>
    range(R.rows).flatMap((row): Cell<number | Float64Array>[] => {
      const path = Float64Array.from([...loadings, loadings[0]], ({ data }) => data[row * Q.rows + shock]);
      return used(row, shock) ? [{ row, col, value: moves ? path : path[0] }] : [];
    }),
  );
  return sparse(R.rows, shocks.length, cells);
}

export function priorOf(system: System, n: number): StatePrior {
  const m = system.states.length;
  const L = rootOf(system.P1, 'The covariance of the first state');
  const proper = range(m).filter((j) => columnOf(L, j).some(Boolean));
  const flat = startingAs(system, 'diffuse');
  const S = dense(m, proper.length + flat.length, (i, j) =>
    j < proper.length ? L.data[i * m + proper[j]] : Number(i === flat[j - proper.length]),
  );
  const R = shockLoadings(system, n);
  const [Rt, Tt] = [R, system.T].map(transposed);
  return { system, n, S, proper: proper.length, R, Rt, Tt, steps: stepsOf({ T: system.T, d: system.d, R, Rt, Tt }) };
}

/** Each key is written out: an object that adds keys to a spread gets a hidden class of its own, which slows all its users. */
export function targetFrom(prior: StatePrior, model: Model, theta: Float64Array, factors: readonly Factor[]): Target {
  const { system, n, S, proper, R, Rt, Tt, steps } = prior;
  return { system, n, S, proper, R, Rt, Tt, steps, model, theta, factors };
}

export function targetOf(model: Model, theta: Float64Array): Target {
  return targetFrom(priorOf(bind(model, theta), model.y.rows), model, theta, factorsOf(model, theta));
}
