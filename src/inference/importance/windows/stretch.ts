// A stretch of a series as a target of its own, whose first state has a Gaussian law that stands for the rows before it.

import { columnOf, type Dense, dense, root } from '../../../math/dense.ts';
import { symmetricRoot } from '../../../math/jacobi.ts';
import { at, multiply, rowDot, type Sparse } from '../../../math/sparse.ts';
import { range } from '../../../math/vector.ts';
import { modelDuring } from '../../../model/rows.ts';
import type { System } from '../../../model/system.ts';
import { eachCovariance } from '../covariances.ts';
import { Factor } from '../factor.ts';
import { isProper, proposalFrom, type Quadratic } from '../proposal.ts';
import type { Target } from '../target.ts';

/** The state in `row` is a1 + S u. The first `proper` elements of u are standard normal, and the rest are flat. */
export interface Start {
  readonly row: number;
  readonly a1: Float64Array;
  readonly S: Dense;
  readonly proper: number;
}

export interface Stretch extends Target {
  readonly start: Start;
  /**
   * The flat directions that no observation has met, such as the coefficient of a regressor that is zero so far. They
   * are left out of S. Each is given in every row, as n × m.
   */
  readonly idle: readonly Float64Array[];
}

export interface Cell {
  readonly row: number;
  readonly series: number;
}

export const firstStart = ({ system, S, proper }: Target): Start => ({ row: 0, a1: system.a1, S, proper });

/** A matrix in the rows `from` up to `to`. */
export function during(A: Sparse, from: number, to: number): Sparse {
  const { rows, cols, start, col, values, varying } = A;
  const width = varying.length;
  return width > 0 ? { rows, cols, start, col, values, varying, track: A.track.subarray(from * width, to * width) } : A;
}

/** The course of a direction of the first state, or undefined if it reaches a signal that is observed. */
function idleCourse(
  system: System,
  factors: readonly Factor[],
  n: number,
  direction: Float64Array,
): Float64Array | undefined {
  const m = direction.length;
  const course = new Float64Array(n * m);
  course.set(direction);
  for (let t = 0; t < n; t++) {
    const Z = at(system.Z, t);
    const meets = (row: number): boolean => rowDot(Z, row, course, t * m) !== 0;
    if (factors.some(({ y, form }) => !Number.isNaN(y[t]) && form.rows.some(meets))) return undefined;
    if (t < n - 1) multiply(at(system.T, t), course.subarray(t * m), 1, course.subarray((t + 1) * m));
  }
  return course;
}

/** The rows from `start` up to `end`. Those from `seen` on are empty, but for the value of one series in one `cell`. */
export function stretchOf(whole: Target, start: Start, seen: number, end: number, cell?: Cell): Stretch {
  const { row, a1, S, proper } = start;
  const { theta, system } = whole;
  const model = modelDuring(whole.model, row, end);
  const { cols, data } = model.y;
  data.fill(Number.NaN, (seen - row) * cols);
  if (cell) data[(cell.row - row) * cols + cell.series] = whole.factors[cell.series].y[cell.row];
  const cut = (A: Sparse): Sparse => during(A, row, end);
  const n = end - row;
  const own = { ...system, a1, T: cut(system.T), d: cut(system.d), Z: cut(system.Z), c: cut(system.c) };
  const factors = whole.factors.map(({ form }, series) => new Factor(form, model, series, theta));
  const courses = range(S.cols).map((j) => (j < proper ? undefined : idleCourse(own, factors, n, columnOf(S, j))));
  const active = range(S.cols).filter((j) => !courses[j]);
  // Each key is written out, as in `targetFrom`.
  return {
    system: own,
    n,
    S: active.length < S.cols ? dense(S.rows, active.length, (i, j) => S.data[i * S.cols + active[j]]) : S,
    proper,
    R: cut(whole.R),
    Rt: cut(whole.Rt),
    Tt: cut(whole.Tt),
    steps: whole.steps,
    model,
    theta,
    factors,
    start,
    idle: courses.filter((course) => course !== undefined),
  };
}

/** Copies of the quadratics of a whole series in the rows of a stretch. */
export function quadraticsIn({ start, n, factors }: Stretch, whole: readonly Quadratic[]): Quadratic[] {
  return whole.map(({ centre, g, C }, f) => {
    const { k } = factors[f];
    const own = (values: Float64Array, width: number) => values.slice(start.row * width, (start.row + n) * width);
    return { centre: own(centre, k), g: own(g, k), C: own(C, k * k) };
  });
}

/** A root of a covariance, with no column of zeros. */
export function narrowRoot(covariance: Dense): Dense {
  // Rounding can leave a singular covariance slightly indefinite, which only the eigenvalues get past.
  const L = root(covariance) ?? symmetricRoot(covariance);
  const used = range(L.cols).filter((j) => columnOf(L, j).some(Boolean));
  return dense(L.rows, used.length, (i, j) => L.data[i * L.cols + used[j]]);
}

/**
 * The start in a later row: a Kalman filter's prediction, with the quadratics in place of the densities between.
 * It is the same start if those rows leave open a flat direction that they meet.
 */
export function movedTo(row: number, start: Start, whole: Target, quadratics: readonly Quadratic[]): Start {
  if (row <= start.row) return start;
  const stretch = stretchOf(whole, start, row, row + 1);
  const proposal = proposalFrom(stretch, quadraticsIn(stretch, quadratics));
  if (!isProper(proposal)) return start;
  const { n, idle } = stretch;
  const m = start.a1.length;
  const data = new Float64Array(m * m);
  eachCovariance(stretch, proposal, (t, P) => t === n - 1 && data.set(P));
  const L = narrowRoot({ rows: m, cols: m, data });
  const S = dense(m, L.cols + idle.length, (i, j) =>
    j < L.cols ? L.data[i * L.cols + j] : idle[j - L.cols][(n - 1) * m + i],
  );
  return { row, a1: proposal.states.slice((n - 1) * m), S, proper: L.cols };
}
