// Draws a replicate's series: resamples the innovations, and runs them through the innovations form (Stoffer and Wall, 1991).

import { ScanBuilder } from '../../src/compiler/builder.ts';
import { emitJavaScript } from '../../src/compiler/emit/scan-javascript.ts';
import { add, call, type Expr, ZERO } from '../../src/compiler/graph.ts';
import { inline, type Program } from '../../src/compiler/program.ts';
import type { Scan } from '../../src/compiler/scan.ts';
import type { Dense } from '../../src/math/dense.ts';
import { Stream } from '../../src/math/random.ts';
import { range } from '../../src/math/vector.ts';

export interface Recipe {
  /** From the state's deviation, the draws, the drawn gaps and the time's inputs: the next deviation, then the series. */
  readonly step: Program;
  readonly states: number;
  readonly series: number;
  /** A row starts with the first row and the number of rows in `pool` to draw from: for innovations, then for gaps. */
  readonly inputs: Dense;
  readonly pool: Float64Array;
  /** Whether innovations are drawn as normals instead, and whether gaps are drawn at all. */
  readonly normal: boolean;
  readonly drawsGaps: boolean;
  /** Parts the random streams of several recipes under one seed. */
  readonly purpose: number;
}

/** Its tables are the recipe's inputs, its pool, and the series. */
export function rebuildScan({
  step,
  states,
  series: p,
  inputs: { rows, cols },
  normal,
  drawsGaps,
  pool: { length },
}: Recipe): Scan {
  const scan = new ScanBuilder('rebuild');
  const inputs = scan.table({ kind: 'shared', width: cols, rows });
  const pool = scan.table({ kind: 'shared', width: p, rows: Math.max(length / p, 1) });
  const series = scan.table({ kind: 'output', width: p, long: true });
  const pick = (first: Expr, count: Expr): Expr[] =>
    pool(add(call('toInteger', first), scan.drawBelow(call('toInteger', count))));

  const a = scan.reals(range(states).fill(0));
  scan.loop(rows, (t) => {
    const row = inputs(t);
    const e = normal ? range(p).map(() => scan.draw('normal')) : pick(row[0], row[1]);
    const gaps = drawsGaps ? pick(row[2], row[3]) : e.map(() => ZERO);
    scan.assign([...a, ...series(t)], inline(step, [a, e, gaps, row]));
  });
  return scan.build();
}

/** Draws the centred series of one replicate at a time, in f64. The next call overwrites it. */
export function rebuilder(recipe: Recipe, seed: number): (replicate: number) => Float64Array {
  const run = emitJavaScript(rebuildScan(recipe));
  const out = new Float64Array(recipe.inputs.rows * recipe.series);
  return (replicate) => {
    run([recipe.inputs.data, recipe.pool, out], [], [new Stream(seed, replicate, recipe.purpose)], 1, 1);
    return out;
  };
}
