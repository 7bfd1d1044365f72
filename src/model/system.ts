// A model's matrices as numbers: what the recursions run on.

import { InfeasibleError, InputError, quoted } from '../errors.ts';
import { type Dense, identity, plus, solve, submatrix, zeros } from '../math/dense.ts';
import { lyapunov } from '../math/lyapunov.ts';
import { at, type Sparse, toDense } from '../math/sparse.ts';
import { range } from '../math/vector.ts';
import type { State } from './block.ts';

/** The matrices of block.ts, with V = R Q R'. The vectors d, c and w are matrices of one column. */
export type SystemMatrix = 'T' | 'R' | 'Q' | 'V' | 'd' | 'Z' | 'c' | 'H' | 'W' | 'w';

export interface System extends Readonly<Record<SystemMatrix, Sparse>> {
  readonly states: readonly Pick<State, 'name' | 'start'>[];
  /** The mean and covariance of the first state. They are zero for its diffuse elements. */
  readonly a1: Float64Array;
  readonly P1: Dense;
}

/** Element i of a matrix of one column. */
export const element = ({ start, values }: Sparse, i: number): number =>
  start[i] < start[i + 1] ? values[start[i]] : 0;

export const startingAs = ({ states }: Pick<System, 'states'>, start: State['start']): number[] =>
  range(states.length).filter((i) => states[i].start === start);

/** The first observations take a stationary variance down to that of a few shocks. This leaves it six digits. */
const MOST_GROWTH = 1e10;

/** The system with the stationary distribution, under the first time's matrices, for the states that start in it. */
export function withStationaryStart(system: System): System {
  const { states, T, V, d } = system;
  const own = startingAs(system, 'stationary');
  if (own.length === 0) return system;
  at(T, 0);
  for (const i of own) {
    for (let e = T.start[i]; e < T.start[i + 1]; e++) {
      if (T.values[e] === 0 || states[T.col[e]].start === 'stationary') continue;
      throw new InputError(
        `"${states[i].name}" starts stationary, but depends on "${states[T.col[e]].name}", which does not. Give both one kind of start.`,
      );
    }
  }
  const transition = submatrix(toDense(T), own);
  const covariance = lyapunov(transition, submatrix(toDense(at(V, 0)), own), MOST_GROWTH);
  const intercept = submatrix(toDense(at(d, 0)), own, [0]);
  const mean = d.values.length > 0 ? solve(plus(identity(own.length), transition, -1), intercept) : intercept;
  if (!covariance || !mean) {
    throw new InfeasibleError(
      `The transition of ${quoted(own.map((i) => states[i].name))} is not stable, or too near a unit root, so there is no stationary start. Change the parameters, or start it diffuse.`,
    );
  }
  const a1 = system.a1.slice();
  const P1 = plus(system.P1, zeros(states.length));
  own.forEach((i, a) => {
    a1[i] = mean.data[a];
    for (let b = 0; b < own.length; b++) P1.data[i * states.length + own[b]] = covariance.data[a * own.length + b];
  });
  return { ...system, a1, P1 };
}
