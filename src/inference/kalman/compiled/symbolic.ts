// A model's matrices for a centred series, as expressions in the free coordinates and per-step inputs.

import type { Symbolic } from '../../../../kernels/kalman/step.ts';
import { compileProgram } from '../../../compiler/emit/javascript.ts';
import { type Expr, mul, variable } from '../../../compiler/graph.ts';
import { hoist } from '../../../compiler/hoist.ts';
import type { Matrix } from '../../../compiler/matrix.ts';
import { linearise } from '../../../compiler/program.ts';
import { tabulate } from '../../../math/vector.ts';
import { shockCovariance } from '../../../model/bind.ts';
import type { Block } from '../../../model/block.ts';
import { type Chart, columnsOf, Deviations } from '../../deviations.ts';
import type { Centre } from './centre.ts';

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
  coordinates: Omit<Chart, 'point'>,
  u: Float64Array,
  { path, unit }: Centre,
): Symbolic {
  const m = structure.states.length;
  const p = structure.signals;
  const deviations = new Deviations(structure, { ...coordinates, point: u });
  const inputs: Float64Array[] = [];
  const precomputed = precomputer(new Map([...structure.columns, ...columnsOf('path', path)]), inputs, path.rows);
  const read = (A: Matrix, scale = 1): Expr[][] => A.map((row) => row.map((value) => precomputed(mul(value, scale))));
  const [d, c, a1] = read([deviations.d, deviations.c, deviations.a1], 1 / unit);
  return {
    T: read(deviations.T),
    Z: read(deviations.Z),
    V: read(deviations.matrix(shockCovariance(structure), m, m), unit ** -2),
    H: read(deviations.matrix(structure.H, p, p), unit ** -2),
    P1: read(deviations.P1, unit ** -2),
    d,
    c,
    a1,
    inputs,
  };
}
