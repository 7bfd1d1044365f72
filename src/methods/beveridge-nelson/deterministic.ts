// The Lagrange multiplier test that a trend is a straight line, against a random walk with drift.

import { innovationsOf } from '../../diagnostics/residuals.ts';
import type { Test } from '../../diagnostics/statistics.ts';
import { columnOf, dense, fromRows, transpose } from '../../math/dense.ts';
import { leastSquares } from '../../math/regression.ts';
import { cellsOf, type Sparse, sparse } from '../../math/sparse.ts';
import { dot, present } from '../../math/vector.ts';
import { type System, startingAs } from '../../model/system.ts';
import { cramerTail } from './cramer.ts';

/** The standardised innovations of a series, without its gaps. */
const whitened = (system: System, data: Float64Array): Float64Array =>
  present(innovationsOf(system, { rows: data.length, cols: 1, data }).standardised.data);

/**
 * The system is that of the unrestricted estimate. Without the random walk it whitens y, and the line is then fitted
 * by least squares. There is no test unless the one diffuse state is a random walk independent of all else.
 */
export function trendTest(system: System, y: Float64Array): Test | null {
  const { T, V, Z, H, d, c, states } = system;
  const [walk, another] = startingAs(system, 'diffuse');
  const crosses = (A: Sparse): boolean => cellsOf(A).some(({ row, col }) => (row === walk) !== (col === walk));
  if (walk === undefined || another !== undefined || crosses(T) || crosses(V) || Z.varying.length > 0) return null;
  const others = cellsOf(V).filter(({ row }) => row !== walk);
  if (others.length === cellsOf(V).length) return null;
  if (![...others, ...cellsOf(H)].some(({ value }) => value !== 0)) return null;

  const fixed: System = {
    ...system,
    states: states.map(({ name }) => ({ name, start: 'known' })),
    V: sparse(V.rows, V.cols, others),
  };
  const linear = { ...fixed, a1: fixed.a1.map(() => 0), d: sparse(d.rows, 1, []), c: sparse(c.rows, 1, []) };
  const line = [0, 1].map((power) => y.map((value, t) => (Number.isNaN(value) ? value : t ** power)));
  const innovations = whitened(fixed, y);
  const fit = leastSquares(
    transpose(fromRows(line.map((x) => whitened(linear, x)))),
    dense(innovations.length, 1, (t) => innovations[t]),
  );
  if (!fit || innovations.length < 3) return null;
  const e = columnOf(fit.residuals, 0);
  const sums = e.slice();
  for (let t = 1; t < sums.length; t++) sums[t] += sums[t - 1];
  const statistic = dot(sums, sums) / (e.length * dot(e, e));
  return Number.isFinite(statistic) ? { statistic, p: cramerTail(statistic) } : null;
}
