// A model's matrices for a centred series, as expressions in the free coordinates and per-step inputs.

import type { Matrix, Symbolic } from '../../../../kernels/kalman/step.ts';
import { compileProgram } from '../../../compiler/emit/javascript.ts';
import {
  add,
  call,
  constant,
  div,
  type Expr,
  fold,
  is,
  mul,
  sub,
  substitute,
  total,
  variable,
  ZERO,
} from '../../../compiler/graph.ts';
import { hoist } from '../../../compiler/hoist.ts';
import { linearise } from '../../../compiler/program.ts';
import { columnOf } from '../../../math/dense.ts';
import { range, tabulate } from '../../../math/vector.ts';
import { shockCovariance } from '../../../model/bind.ts';
import { merged } from '../../../model/binder.ts';
import type { Block, Entry } from '../../../model/block.ts';
import { byName } from '../../../model/parameters.ts';
import type { Centre } from './centre.ts';

/** Every parameter, in the model's order, as an expression in some variables. */
interface Coordinates {
  readonly variables: readonly string[];
  readonly expressions: readonly Expr[];
}

/** f(u) − f(centre), with the large terms that sums and products share cancelled before any rounding. */
function change(root: Expr, centre: ReadonlyMap<string, number>): Expr {
  const [found] = fold<{ at: Expr; by: Expr }>([root], (node, args) => {
    if (node.op === 'variable' && centre.has(node.name)) {
      const at = constant(centre.get(node.name) as number);
      return { at, by: sub(node, at) };
    }
    if (node.op === 'constant' || node.op === 'variable' || args.every(({ by }) => is(by, 0)))
      return { at: node, by: ZERO };
    const at = call(node.op, ...args.map((arg) => arg.at));
    const [x, y] = args;
    if (node.op === 'add' || node.op === 'sub' || node.op === 'neg')
      return { at, by: call(node.op, ...args.map(({ by }) => by)) };
    if (node.op === 'mul') return { at, by: add(mul(x.by, node.args[1]), mul(x.at, y.by)) };
    return { at, by: node.op === 'div' && is(y.by, 0) ? div(x.by, y.at) : sub(node, at) };
  });
  return found.by;
}

/** Gives the function that works out in f64 whatever depends on the data alone, and adds it to the per-step `inputs`. */
function precomputer(
  data: ReadonlyMap<string, Float64Array>,
  inputs: Float64Array[],
  times: number,
): (root: Expr) => Expr {
  const known = new Map<string, Expr>();
  const columns = [...data.values()];
  const standIn = (invariant: Expr): Expr => {
    const program = linearise([invariant], [[...data.keys()]]);
    const key = program.code.join(';');
    if (!known.has(key)) {
      const run = compileProgram(program);
      const out = new Float64Array(1);
      const rowAt = (t: number): number[] => columns.map((column) => column[t]);
      // Data may have a gap only where no observation needs it.
      known.set(key, variable(`input ${inputs.push(tabulate(times, (t) => run(out, rowAt(t))[0] || 0)) - 1}`));
    }
    return known.get(key) as Expr;
  };
  return (root) => (root.op === 'constant' ? root : hoist([root], (name) => !data.has(name), standIn).roots[0]);
}

/** The system of the state's distance from the centre's path. `u` is the point at which that path was taken. */
export function symbolicOf(
  structure: Block,
  coordinates: Coordinates,
  u: Float64Array,
  { path, unit }: Centre,
): Symbolic {
  const m = structure.states.length;
  const p = structure.signals;
  const parameters = new Map(Object.entries(byName(structure, coordinates.expressions)));
  const centre = new Map(coordinates.variables.map((name, j) => [name, u[j]]));
  const inputs: Float64Array[] = [];
  const precomputed = precomputer(
    new Map([...structure.columns, ...range(m).map((j) => [`path ${j}`, columnOf(path, j)] as const)]),
    inputs,
    path.rows,
  );
  const matrix = (entries: readonly Entry[], rows: number, cols: number): Expr[][] => {
    const result = range(rows).map(() => range(cols).map(() => ZERO));
    for (const { row, col, value } of merged(entries))
      [result[row][col]] = substitute([value], (name) => parameters.get(name));
    return result;
  };
  const read = (A: Matrix, scale = 1): Expr[][] => A.map((row) => row.map((value) => precomputed(mul(value, scale))));
  const intercept = (entries: readonly Entry[], slopes: Matrix): Expr[] =>
    matrix(entries, slopes.length, 1).map(([value], i) => {
      const alongPath = slopes[i].map((slope, j) => mul(change(slope, centre), variable(`path ${j}`)));
      return precomputed(mul(total([change(value, centre), ...alongPath]), 1 / unit));
    });
  const T = matrix(structure.T, m, m);
  const Z = matrix(structure.Z, p, m);
  return {
    T: read(T),
    Z: read(Z),
    V: read(matrix(shockCovariance(structure), m, m), unit ** -2),
    H: read(matrix(structure.H, p, p), unit ** -2),
    P1: read(matrix(structure.P1, m, m), unit ** -2),
    d: intercept(structure.d, T),
    c: intercept(structure.c, Z),
    a1: intercept(
      structure.a1,
      T.map(() => []),
    ),
    inputs,
  };
}
