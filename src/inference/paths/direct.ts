// A shorter step, for when all the states are drawn: the scan carries their deviations δ = L ζ themselves,
//
//   δ' = T δ + R η,   η = G δ + U z,
//
// which gives the same draws for half the arithmetic. But G holds L⁻¹, so this is only for an L that is far from singular.

import type { RecursionBuilder } from '../../../kernels/draws/builder.ts';
import { add, type Expr, inner, mul, ZERO } from '../../compiler/graph.ts';
import { type Dense, identity, rowOf, solve, submatrix, times } from '../../math/dense.ts';
import { at, cellsOf, rowDot, type Sparse } from '../../math/sparse.ts';
import { dot, maxAbs, range, tabulate } from '../../math/vector.ts';
import type { System } from '../../model/system.ts';

const SINGLE_ROUNDING = 2 ** -24;

/** In standard deviations: the most that rounding may add up to, were all its errors of one sign. */
const TOLERATED = 1e-3;

/** States that differ in size by more than this cannot share one unit in single precision. */
const WIDEST_RATIO = 1e15;

export class DirectSteps {
  /** [G U] for each shock, column by column. */
  private readonly gains: Float64Array[][];
  private error = 0;
  private smallest = Infinity;
  /** The largest standard deviation of any state: the registers' unit. */
  unit = 0;
  /** L⁻¹ of the step that was last planned. */
  private later?: Dense;

  constructor(
    private readonly system: System,
    private readonly from: number,
    private readonly to: number,
    width: number,
  ) {
    this.gains = range(system.R.cols).map(() => range(width).map(() => new Float64Array(to - from)));
  }

  get isAccurate(): boolean {
    return this.error < TOLERATED && this.unit < WIDEST_RATIO * this.smallest;
  }

  /** Plans time t, last first, from the loadings of the states and of the shocks on (ζ, z). */
  plan(t: number, states: Dense, shocks: Dense): void {
    const m = states.rows;
    const sd = tabulate(m, (i) => Math.sqrt(dot(rowOf(states, i), rowOf(states, i))));
    const inverse = solve(submatrix(states, range(m)), identity(m));
    this.error += inverse ? SINGLE_ROUNDING * this.magnification(t, sd) : Infinity;
    if (!inverse) return;
    this.unit = Math.max(this.unit, ...sd);
    this.smallest = Math.min(this.smallest, ...sd);
    this.later = inverse;
    const G = times(submatrix(shocks, range(shocks.rows), range(m)), inverse);
    this.gains.forEach((columns, k) => {
      for (const [j, column] of columns.entries()) column[t - this.from] = rowOf(j < m ? G : shocks, k)[j];
    });
  }

  /** By how much the next ζ moves, at most, when one element of T δ is wrong by the size of its terms. */
  private magnification(t: number, sd: Float64Array): number {
    if (!this.later) return 0;
    const T = at(this.system.T, t);
    const sizes = { ...T, values: T.values.map(Math.abs) };
    const terms = sd.map((_, i) => rowDot(sizes, i, sd));
    return maxAbs(this.later.data.map((slope, e) => slope * terms[e % sd.length]));
  }

  /** What the registers δ become, given a step's normals. */
  next(builder: RecursionBuilder, registers: readonly Expr[], normals: readonly Expr[]): Expr[] {
    const { system, from, to, unit } = this;
    const product = (A: Sparse, x: readonly Expr[]): Expr[] => {
      const result = registers.map(() => ZERO);
      for (const { row, col, value } of cellsOf(A)) {
        const entry = builder.known(typeof value === 'number' ? value : value.subarray(from, to));
        result[row] = add(result[row], mul(entry, x[col]));
      }
      return result;
    };
    const shocks = this.gains.map((columns) => {
      const known = columns.map((column, j) =>
        builder.known(j < registers.length ? column : column.map((u) => u / unit)),
      );
      return inner(known, [...registers, ...normals]);
    });
    const pushes = product(system.R, shocks);
    return product(system.T, registers).map((carried, i) => add(carried, pushes[i]));
  }
}
