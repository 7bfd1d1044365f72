// The expected log-likelihood of the complete data, which an M-step raises. A constant is left out.

import { InfeasibleError } from '../../errors.ts';
import { gatherersOf, gatherStart } from '../../inference/kalman/score.ts';
import {
  cholesky,
  type Dense,
  dense,
  diagonalOf,
  gram,
  invertLower,
  plus,
  sandwich,
  scaled,
  submatrix,
  times,
  transpose,
  zeros,
} from '../../math/dense.ts';
import type { Evaluation } from '../../math/optimise.ts';
import { toDense } from '../../math/sparse.ts';
import { dot, range, sum, tabulate } from '../../math/vector.ts';
import { bind, bindersOf, pullBack } from '../../model/bind.ts';
import type { Binder } from '../../model/binder.ts';
import type { Model } from '../../model/structure.ts';
import type { Equation } from './equation.ts';
import { residualCovariance, type Sums } from './expectations.ts';

/** Some rows of an equation, with their sums from the E-step. */
export interface Part {
  readonly rows: readonly number[];
  readonly sums: Sums;
}

/** An equation after the E-step: its B then, and the parts whose parameters are to move. */
export interface Expected {
  readonly equation: Equation;
  readonly B: Dense;
  readonly parts: readonly Part[];
}

export const rowsOf = (A: Dense, rows: readonly number[]): Dense => submatrix(A, rows, range(A.cols));

export function partOf({ count, covariance, S, G, X }: Sums, rows: readonly number[]): Part {
  return {
    rows,
    sums: { count, covariance: submatrix(covariance, rows), S: submatrix(S, rows), G: rowsOf(G, rows), X },
  };
}

/** The change in B since the E-step. */
export const changeAt = ({ equation, B }: Expected, theta: Float64Array): Dense =>
  plus(toDense(equation.B.bind(theta)), B, -1);

/** −(n / 2) (log |Σ| + tr Σ⁻¹ E e e') over the parts, and its derivatives in B and Σ. */
function expectedDensity(
  parts: readonly Part[],
  change: Dense,
  covariance: Dense,
): { value: number; inB: Dense; inCovariance: Dense } {
  const inB = zeros(change.rows, change.cols);
  const inCovariance = zeros(covariance.rows);
  let value = 0;
  for (const { rows, sums } of parts) {
    const own = rowsOf(change, rows);
    const sigma = submatrix(covariance, rows);
    const L = cholesky(sigma);
    if (!L) throw new InfeasibleError('A covariance is singular, so the complete data have no density.');
    const precision = gram(transpose(invertLower(L)));
    const squares = residualCovariance(sums, own);
    value -= sums.count * (sum(diagonalOf(L).map(Math.log)) + dot(precision.data, squares.data) / 2);
    const slope = times(precision, plus(times(sums.covariance, sums.G), times(own, sums.X), -1));
    const bend = scaled(sandwich(precision, plus(squares, sigma, -1)), sums.count / 2);
    rows.forEach((row, i) => {
      inB.data.set(slope.data.subarray(i * slope.cols, (i + 1) * slope.cols), row * slope.cols);
      for (let j = 0; j < rows.length; j++)
        inCovariance.data[row * covariance.rows + rows[j]] = bend.data[i * bend.cols + j];
    });
  }
  return { value, inB, inCovariance };
}

function pullBackDense(binder: Binder, gradient: Float64Array, theta: Float64Array, slopes: Dense): void {
  const values = Float64Array.from(binder.entries, ({ row, col }) => slopes.data[row * slopes.cols + col]);
  // An entry that changes with time belongs to no part, so its slope is zero at every time.
  binder.pullBack(gradient, theta, { values, track: new Float64Array(binder.bind(theta).track.length) });
}

/** The states that start stationary, and the first state's mean at the E-step. */
export interface StationaryStart extends Part {
  readonly a1: Float64Array;
}

/** The density of a stationary start, which depends on the transition equation's parameters. */
function expectedStart(model: Model, start: StationaryStart, theta: Float64Array): Evaluation {
  const system = bind(model, theta);
  const m = system.a1.length;
  const change = dense(m, 1, (i) => system.a1[i] - start.a1[i]);
  const { value, inB, inCovariance } = expectedDensity([start], change, system.P1);
  const gatherers = gatherersOf(system, bindersOf(model), theta);
  // The chain rule takes the slope in P1 in the smoother's form, ½ (r r' − N).
  gatherStart(system, inB.data, plus(gram(inB), inCovariance, -2), gatherers);
  return { value, gradient: pullBack(model, theta, gatherers) };
}

export function surrogate(
  model: Model,
  expected: readonly Expected[],
  start: StationaryStart | undefined,
  theta: Float64Array,
): Evaluation {
  let { value, gradient } = start
    ? expectedStart(model, start, theta)
    : { value: 0, gradient: tabulate(theta.length, () => 0) };
  for (const one of expected) {
    const { B, covariance } = one.equation;
    const found = expectedDensity(one.parts, changeAt(one, theta), toDense(covariance.bind(theta)));
    value += found.value;
    pullBackDense(B, gradient, theta, found.inB);
    pullBackDense(covariance, gradient, theta, found.inCovariance);
  }
  return { value, gradient };
}
