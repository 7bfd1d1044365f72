// The Lagrange multiplier test that a trend is a straight line, against a random walk with drift.

import { innovationsOf } from '../../inference/kalman/residuals.ts';
import { cellsOf, type Sparse, sparse } from '../../math/sparse.ts';
import { addScaled, dot, present } from '../../math/vector.ts';
import { type System, startingAs } from '../../model/system.ts';
import type { Context } from '../../runtime/context.ts';
import { type SimulatedTest, simulatedTest } from '../monte-carlo-test.ts';

/** They give p to a twentieth of itself, down to 0.02. */
const DRAWS = { enough: 400, most: 19_999 };

/** The standardised innovations of a series, without its gaps. */
const whitened = (system: System, data: Float64Array): Float64Array =>
  present(innovationsOf(system, { rows: data.length, cols: 1, data }).standardised.data);

/** The residuals of y on x. */
const without = (y: Float64Array, x: Float64Array): Float64Array => addScaled(y, -dot(x, y) / dot(x, x), x);

/** Σ (e₁ + … + eₜ)² / (n Σ e²). */
function kpss(e: Float64Array): number {
  let partial = 0;
  let squares = 0;
  for (const value of e) {
    partial += value;
    squares += partial * partial;
  }
  return squares / (e.length * dot(e, e));
}

/**
 * The system is that of the unrestricted estimate. Without the random walk it whitens y, and the line is then fitted
 * by least squares. There is no test unless the one diffuse state is a random walk independent of all else.
 *
 * The statistic's limit is of no use where the rest is persistent, as the whitened constant then lies mostly in the
 * first rows. So p is simulated: under the null hypothesis the whitened series is the whitened line plus white noise.
 */
export async function trendTest(system: System, y: Float64Array, context: Context): Promise<SimulatedTest | null> {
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
  if (innovations.length < 3) return null;
  const [constant, slope] = line.map((x) => whitened(linear, x));
  const basis = [constant, without(slope, constant)];
  const statisticOf = (x: Float64Array): number => kpss(basis.reduce(without, x));
  const statistic = statisticOf(innovations);
  if (!Number.isFinite(statistic)) return null;
  return simulatedTest(statistic, (stream) => statisticOf(stream.normals(innovations.length)), DRAWS, context);
}
