// The factors' VAR, from the moments of the state.

import { InfeasibleError } from '../../errors.ts';
import {
  cholesky,
  type Dense,
  dense,
  diagonalOf,
  gram,
  identity,
  invertLower,
  invertPositive,
  plus,
  sandwich,
  scaled,
  solve,
  symmetrised,
  times,
  transpose,
  zeros,
} from '../../math/dense.ts';
import { lyapunov } from '../../math/lyapunov.ts';
import { symmetricEigen } from '../../math/spectral.ts';
import { dot, range, sum } from '../../math/vector.ts';
import { blockOf } from '../arrays.ts';
import { blocksOf, type Dynamics, type Shape, stacked } from './model.ts';
import { addSquare, isKnown, type States } from './moments.ts';

/** Expected sums of squares and products, of y = f(t+1) and x = (f(t), …, f(t−p+1)). */
interface Sums {
  readonly count: number;
  readonly yy: Dense;
  readonly yx: Dense;
  readonly xx: Dense;
}

function sumsOf({ factors: r, order }: Shape, states: States): Sums {
  const k = r * order;
  const { rows, cols: m, data: a } = states.mean;
  const yy = zeros(r);
  const yx = states.cross ? blockOf(states.cross, r, k) : zeros(r, k);
  const xx = zeros(k);
  const dates = range(rows - 1).filter((t) => isKnown(states, t, k) && isKnown(states, t + 1, r));
  for (const t of dates) {
    addSquare(yy, states, t + 1);
    addSquare(xx, states, t);
    for (let i = 0; i < r; i++) for (let j = 0; j < k; j++) yx.data[i * k + j] += a[(t + 1) * m + i] * a[t * m + j];
  }
  return { count: dates.length, yy, yx, xx };
}

const joined = ({ lags, covariance: { rows: r } }: Dynamics): Dense =>
  dense(r, r * lags.length, (i, j) => lags[Math.floor(j / r)].data[i * r + (j % r)]);

const parted = (A: Dense): Dense[] => range(A.cols / A.rows).map((lag) => blockOf(A, A.rows, A.rows, 0, lag * A.rows));

/** Σ E (y − A x)(y − A x)'. */
const residualSquares = ({ yy, yx, xx }: Sums, A: Dense): Dense =>
  symmetrised(plus(plus(yy, sandwich(A, xx)), times(A, transpose(yx)), -2));

/** The nearest covariance of the given rank. */
export function ofRank(covariance: Dense, rank = covariance.rows): Dense {
  if (rank === covariance.rows) return covariance;
  const { values, vectors } = symmetricEigen(covariance);
  return gram(dense(vectors.rows, rank, (i, j) => vectors.data[i * vectors.cols + j] * Math.sqrt(values[j])));
}

/** The coefficients with A xx = yx in the directions that are free. Tied lags are one regressor: their sum. */
function coefficients({ factors: r, order, tiedLags }: Shape, { count, yx, xx }: Sums): Dense {
  const free = r * (tiedLags ? Math.min(order, 2) : order);
  const J = dense(free, xx.rows, (i, j) => Number(i === (j < free ? j : r + (j % r))));
  const inverse = count >= free + r && invertPositive(sandwich(J, xx));
  if (inverse) return times(yx, sandwich(transpose(J), inverse));
  throw new InfeasibleError(
    `${count} usable dates do not determine a VAR(${order}) of ${r} factors. Lower the order, or ask for fewer factors.`,
  );
}

/** Least squares, given the first state. */
export function fitDynamics(shape: Shape, states: States): Dynamics {
  const sums = sumsOf(shape, states);
  const A = coefficients(shape, sums);
  return { lags: parted(A), covariance: ofRank(scaled(residualSquares(sums, A), 1 / sums.count), shape.shocks) };
}

/** Twice the expected log-density of `count` vectors from N(0, covariance), less a constant. */
function logDensity(covariance: Dense | undefined, squares: Dense, count: number): number {
  const L = covariance && cholesky(covariance);
  if (!L) return -Infinity;
  return -2 * count * sum(diagonalOf(L).map(Math.log)) - dot(gram(transpose(invertLower(L))).data, squares.data);
}

/** The slopes, in A and Σ, of the expected log-density of a first state that is stationary and has E α α' = first. */
function startSlopes(dynamics: Dynamics, blocks: number, first: Dense): { inA: Dense; inCovariance: Dense } {
  const { T, V } = stacked(dynamics, blocks);
  const P = lyapunov(T, V) as Dense;
  const precision = invertPositive(P);
  if (!precision) throw new InfeasibleError('The factors have become collinear. Ask for fewer factors or lags.');
  const adjoint = lyapunov(transpose(T), plus(sandwich(precision, first), precision, -1)) as Dense;
  const { rows: r } = dynamics.covariance;
  return {
    inA: blockOf(times(times(adjoint, T), P), r, r * dynamics.lags.length),
    inCovariance: scaled(blockOf(adjoint, r), 0.5),
  };
}

/**
 * The M-step under a stationary start, whose density depends on the VAR too. Its slope joins the normal equations,
 * so EM comes to rest at the exact maximum; the step is halved until it gains, so the VAR stays stable.
 */
export function improveStationary(shape: Shape, states: States, old: Dynamics): Dynamics {
  const sums = sumsOf(shape, states);
  const blocks = blocksOf(shape);
  const oldA = joined(old);
  const first = addSquare(zeros(states.mean.cols), states, 0);
  const merit = (dynamics: Dynamics): number => {
    const { T, V } = stacked(dynamics, blocks);
    const later = logDensity(dynamics.covariance, residualSquares(sums, joined(dynamics)), sums.count);
    return later + logDensity(lyapunov(T, V), first, 1);
  };
  const { inA, inCovariance } = startSlopes(old, blocks, first);
  const A = coefficients(shape, { ...sums, yx: plus(sums.yx, times(old.covariance, inA)) });
  const squares = plus(residualSquares(sums, A), sandwich(old.covariance, inCovariance), 2);
  const between = (from: Dense, to: Dense, step: number): Dense => plus(scaled(from, 1 - step), to, step);
  const floor = merit(old);
  for (let step = 1; step > 1e-6; step /= 2) {
    const covariance = between(old.covariance, scaled(squares, 1 / sums.count), step);
    const trial = { lags: parted(between(oldA, A, step)), covariance };
    if (merit(trial) >= floor) return trial;
  }
  return { lags: old.lags, covariance: old.covariance };
}

/** The Σ under which a stable VAR has factors of variance I; undefined if it is not stable. */
export function unitVarianceShocks(lags: readonly Dense[]): Dense | undefined {
  const { rows: r } = lags[0];
  // Var f is linear in Σ, so it is enough to know it for each element of a basis.
  const images = range(r * r).map((e) => {
    const unit = dense(r, r, (i, j) => (i * r + j === e ? 0.5 : 0) + (j * r + i === e ? 0.5 : 0));
    const { T, V } = stacked({ lags, covariance: unit }, lags.length);
    const P = lyapunov(T, V);
    return P && plus(blockOf(P, r), unit, -1);
  });
  if (images.includes(undefined)) return undefined;
  const map = dense(r * r, r * r, (a, e) => Number(a === e) + (images[e] as Dense).data[a]);
  const solution = solve(map, { rows: r * r, cols: 1, data: identity(r).data });
  return solution && symmetrised({ rows: r, cols: r, data: solution.data });
}
