// The moments of the state on which every estimate rests: the smoother's, or those of factors that are taken as known.

import { Smoother } from '../../inference/kalman/smoother.ts';
import { traceOf } from '../../inference/kalman/trace.ts';
import { type Dense, dense, plus, rowOf, times, zeros } from '../../math/dense.ts';
import { selection } from '../../math/sparse.ts';
import { range } from '../../math/vector.ts';
import { blockOf } from '../arrays.ts';
import { blocksOf, factorSystem, type Parameters, type Shape, stacked } from './model.ts';

export interface States {
  /** E α, with a row for each date, and Var α at each. A date whose state is unknown has NaN. */
  readonly mean: Dense;
  readonly covariances?: readonly Dense[];
  /** Σₜ Cov(f(t+1), α(t)). */
  readonly cross?: Dense;
}

export interface Smoothed extends Required<States> {
  readonly loglik: number;
}

export function smoothStates(shape: Shape, parameters: Parameters, x: Dense): Smoothed {
  const system = factorSystem(shape, parameters);
  const r = shape.factors;
  const m = system.states.length;
  const trace = traceOf(system, x, selection(range(m), m));
  const smoother = new Smoother(trace);
  const mean = zeros(x.rows, m);
  const covariances = new Array<Dense>(x.rows);
  let before = zeros(m);
  let pull = zeros(m);
  smoother.run({
    state(t) {
      mean.data.set(smoother.mean(), t * m);
      covariances[t] = smoother.covariance();
      if (t < x.rows - 1) [before, pull] = [plus(before, covariances[t]), plus(pull, smoother.cross())];
    },
  });
  const { T, V } = stacked(parameters, blocksOf(shape));
  const cross = blockOf(plus(times(T, before), times(V, pull), -1), r, m);
  return { loglik: trace.filter.loglik, mean, covariances, cross };
}

/** The states that known factors make: f(t), f(t−1), …, with NaN before the first date. */
export function knownStates(factors: Dense, blocks: number): States {
  const { rows, cols: r, data } = factors;
  return { mean: dense(rows, r * blocks, (t, j) => data[(t - Math.floor(j / r)) * r + (j % r)] ?? Number.NaN) };
}

/** Adds `weight` times E α α' at date t, for as many leading elements as `into` has rows. */
export function addSquare(into: Dense, { mean, covariances }: States, t: number, weight = 1): Dense {
  const a = rowOf(mean, t);
  const P = covariances?.[t].data;
  const k = into.rows;
  for (let i = 0; i < k; i++) {
    for (let j = 0; j < k; j++) into.data[i * k + j] += weight * (a[i] * a[j] + (P ? P[i * a.length + j] : 0));
  }
  return into;
}

/** Whether the first `size` elements of the state at date t are known. */
export const isKnown = ({ mean }: States, t: number, size: number): boolean =>
  !rowOf(mean, t).subarray(0, size).some(Number.isNaN);
