// The Kalman filter's log-likelihood and gradient, as loops of a scan. src/inference/kalman/compiled generates their steps.

import { ScanBuilder } from '../../src/compiler/builder.ts';
import { emitJavaScript } from '../../src/compiler/emit/scan-javascript.ts';
import { add, type Expr } from '../../src/compiler/graph.ts';
import { inline, type Program } from '../../src/compiler/program.ts';
import type { Dense } from '../../src/math/dense.ts';

/** The value where there is no likelihood. */
export const NO_VALUE = -1e30;

export interface Phase {
  /** From the coordinates, what is carried, the time's inputs and its series: the first of what is carried next. */
  readonly program: Program;
  readonly from: number;
  readonly to: number;
}

export interface FilterProgram {
  /** Each runs over its own times, in turn. The first sets all that is carried. */
  readonly phases: readonly Phase[];
  /** From what they carry: the log-likelihood up to a constant, the number of scalars in it, and its gradient. */
  readonly end: Program;
  /** One row for each time. */
  readonly inputs: Dense;
  readonly series: number;
}

/** Filters the series at the coordinates u, and gives the outputs of `end`. */
export function runFilter(
  scan: ScanBuilder,
  { phases, end }: FilterProgram,
  u: readonly Expr[],
  inputs: (t: Expr) => Expr[],
  series: (t: Expr) => Expr[],
): Expr[] {
  const carried = scan.reals(phases[0].program.outputs.map(() => 0));
  for (const { program, from, to } of phases) {
    scan.loop(to - from, (step) => {
      const t = add(step, from);
      scan.assign(carried.slice(0, program.outputs.length), inline(program, [u, carried, inputs(t), series(t)]));
    });
  }
  return scan.values(inline(end, [carried]));
}

/** The outputs of `end` at the coordinates u. The next call overwrites them. */
export type FilterFunction = (u: Float64Array, series: Float64Array) => Float64Array;

/** The filter for one series at a time, in f64. */
export function compileFilter(filter: FilterProgram): FilterFunction {
  const out = new Float64Array(filter.end.outputs.length);
  const scan = new ScanBuilder('likelihood');
  const [u, inputs, series] = [out.length - 2, filter.inputs.cols, filter.series].map((width) =>
    scan.table({ kind: 'shared', width }),
  );
  const found = runFilter(scan, filter, u(0), inputs, series);
  scan.assign(scan.table({ kind: 'output', width: out.length })(0), found);
  const run = emitJavaScript(scan.build());
  return (u, series) => {
    run([u, filter.inputs.data, series, out], [], [], 1, 1);
    return out;
  };
}

/** The seconds that one core takes for one pass over a series, roughly. */
export const secondsOf = ({ phases }: FilterProgram): number =>
  3e-10 * phases.reduce((sum, { program, from, to }) => sum + program.code.length * (to - from), 0);
