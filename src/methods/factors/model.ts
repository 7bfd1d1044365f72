// The dynamic factor model as a state space system:
//
//   x(t) = Λ₀ f(t) + … + Λₛ f(t−s) + e(t)        e ~ N(0, diag ψ)
//   f(t) = A₁ f(t−1) + … + Aₚ f(t−p) + u(t)      u ~ N(0, Σ)
//
// The state is f(t), f(t−1), …. A series whose e is a random walk enters in differences, as λ'(f(t) − f(t−1)) plus
// white noise. That is the likelihood of a walk with a diffuse start, and needs no state of its own.

import { systemOf } from '../../inference/kalman/numeric.ts';
import { type Dense, zeros } from '../../math/dense.ts';
import { companion } from '../../math/regression.ts';
import type { System } from '../../model/system.ts';
import { padded } from '../arrays.ts';

export interface Shape {
  readonly series: readonly string[];
  /** The length of f, then p and s. */
  readonly factors: number;
  readonly order: number;
  readonly loadingLags: number;
  /** Whether A₂ = … = Aₚ. */
  readonly tiedLags?: boolean;
  /** The rank of Σ, if that is below the number of factors. */
  readonly shocks?: number;
  /** The series that enter in differences. */
  readonly walks?: ReadonlySet<number>;
  /** Sets of series with equal loadings. */
  readonly groups?: readonly (readonly number[])[];
  /** The covariance of the first state. Without it the factors start in their stationary distribution. */
  readonly prior?: Dense;
}

export interface Dynamics {
  /** A₁ … Aₚ, and Σ. */
  readonly lags: readonly Dense[];
  readonly covariance: Dense;
}

export interface Parameters extends Dynamics {
  /** [Λ₀ … Λₛ], and ψ. */
  readonly loadings: Dense;
  readonly noise: Float64Array;
}

/** How many lags of f the state holds, with lag 0. */
export const blocksOf = ({ order, loadingLags, walks }: Shape): number =>
  Math.max(order, loadingLags + 1, walks?.size ? 2 : 1);

/** T and V of a state that holds so many lags. */
export function stacked({ lags, covariance }: Dynamics, blocks: number): { T: Dense; V: Dense } {
  const T = companion(lags.length > 0 ? lags : [zeros(covariance.rows)], blocks);
  return { T, V: padded(covariance, T.rows) };
}

export function factorSystem(shape: Shape, parameters: Parameters): System {
  const { factors: r, walks, prior } = shape;
  const { loadings, noise } = parameters;
  const { T, V } = stacked(parameters, blocksOf(shape));
  const Z = padded(loadings, loadings.rows, T.rows);
  for (const i of walks ?? []) for (let j = 0; j < r; j++) Z.data[i * Z.cols + r + j] = -Z.data[i * Z.cols + j];
  const names = Array.from(
    { length: T.rows },
    (_, j) => `factor ${(j % r) + 1}${j < r ? '' : ` at lag ${Math.floor(j / r)}`}`,
  );
  return systemOf({ T, Q: V, Z, H: noise, names, P1: prior, start: prior ? 'known' : 'stationary' });
}

/** The shape of the stationary model that has these parameters. */
export function shapeFrom(series: readonly string[], { loadings, lags, covariance }: Parameters): Shape {
  return { series, factors: covariance.rows, order: lags.length, loadingLags: loadings.cols / covariance.rows - 1 };
}
