// A model's matrices for the state's distance from a path without shocks, as expressions in free variables. In that form
// neither the level nor the trend of the data reaches single precision.

import { type Change, change, moved } from '../compiler/change.ts';
import { add, constant, type Expr, mul, sub, substitute, total, variable, ZERO } from '../compiler/graph.ts';
import type { Matrix } from '../compiler/matrix.ts';
import { named } from '../compiler/program.ts';
import { columnOf, type Dense, dense, fromRows } from '../math/dense.ts';
import { range } from '../math/vector.ts';
import { merged } from '../model/binder.ts';
import type { Block, Entry } from '../model/block.ts';
import { byName } from '../model/parameters.ts';

/** Every parameter, in the model's order, as an expression in some variables, and the point at which the path was taken. */
export interface Chart {
  readonly variables: readonly string[];
  readonly expressions: readonly Expr[];
  readonly point: Float64Array;
}

/**
 * The chart in which the parameters at `free` move, in units of their scales, and a way to its points from rows of
 * parameters. An unbounded one is given as its distance from θ, which f32 holds to all its digits.
 */
export function chartAbout(
  { parameters }: Block,
  theta: Float64Array,
  free: readonly number[] = range(theta.length),
): { chart: Chart; pointsOf(thetas: Dense): Dense } {
  const variables = named('coordinate', free.length);
  const origins = parameters.map(({ range: { lower, upper } }, j) =>
    lower > -Infinity || upper < Infinity ? 0 : theta[j],
  );
  const expressions = parameters.map(({ scale }, j) =>
    free.includes(j) ? add(origins[j], mul(scale, variable(variables[free.indexOf(j)]))) : constant(theta[j]),
  );
  const pointsOf = ({ rows, cols, data }: Dense): Dense =>
    dense(rows, free.length, (i, k) => (data[i * cols + free[k]] - origins[free[k]]) / parameters[free[k]].scale);
  return { chart: { variables, expressions, point: pointsOf(fromRows([theta])).data }, pointsOf };
}

/** The columns of a matrix, as the variables `stem 0`, `stem 1`, … */
export const columnsOf = (stem: string, A: Dense): [string, Float64Array][] =>
  named(stem, A.cols).map((name, j) => [name, columnOf(A, j)]);

/** The path's states are the variables `path 0`, `path 1`, … */
export class Deviations {
  readonly T: Matrix;
  readonly Z: Matrix;
  readonly d: Expr[];
  readonly c: Expr[];
  readonly a1: Expr[];
  readonly P1: Matrix;
  /** Each variable as a change from the point. */
  readonly moves: ReadonlyMap<string, Change>;
  private readonly parameters: ReadonlyMap<string, Expr>;

  constructor(structure: Block, { variables, expressions, point }: Chart) {
    const m = structure.states.length;
    this.parameters = new Map(Object.entries(byName(structure, expressions)));
    this.moves = new Map(
      variables.map((name, j) => [
        name,
        { ...moved(constant(point[j]), sub(variable(name), point[j])), now: variable(name) },
      ]),
    );
    this.T = this.matrix(structure.T, m, m);
    this.Z = this.matrix(structure.Z, structure.signals, m);
    this.P1 = this.matrix(structure.P1, m, m);
    this.d = this.intercepts(structure.d, this.T);
    this.c = this.intercepts(structure.c, this.Z);
    this.a1 = this.intercepts(
      structure.a1,
      this.T.map(() => []),
    );
  }

  /** An expression in the parameters, as one in the variables. */
  inChart(expr: Expr): Expr {
    return substitute([expr], (name) => this.parameters.get(name))[0];
  }

  matrix(entries: readonly Entry[], rows: number, cols: number): Matrix {
    const result = range(rows).map(() => range(cols).map(() => ZERO));
    for (const { row, col, value } of merged(entries)) result[row][col] = this.inChart(value);
    return result;
  }

  private intercepts(entries: readonly Entry[], slopes: Matrix): Expr[] {
    const changeIn = (expr: Expr): Expr => change(expr, (name) => this.moves.get(name)).by;
    return this.matrix(entries, slopes.length, 1).map(([value], i) =>
      total([changeIn(value), ...slopes[i].map((slope, j) => mul(changeIn(slope), variable(`path ${j}`)))]),
    );
  }
}
