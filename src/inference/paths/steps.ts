// The simulation smoother's plan as a scan.

import type { RecursionBuilder } from '../../../kernels/draws/builder.ts';
import { type Expr, inner, mul, sub, total } from '../../compiler/graph.ts';
import { range } from '../../math/vector.ts';
import type { PathPlan, Track } from './plan.ts';

/** The first ζ of a draw. */
export const startOf = (builder: RecursionBuilder, { states }: PathPlan): Expr[] =>
  range(states).map(() => builder.startNormal());

/** The standardised value at the first time of a track that loads on ζ alone, times `scale`. */
export const firstValue = (builder: RecursionBuilder, { loadings }: Track, start: readonly Expr[], scale = 1): Expr =>
  total([...loadings].map(([j, column]) => mul(builder.known(scale * column[0]), start[j])));

/** Writes the plan's steps into a scan, and gives each track's standardised value. */
export function writeSteps(builder: RecursionBuilder, plan: PathPlan, start = startOf(builder, plan)): Expr[] {
  const { reflections, tracks, direct } = plan;
  const normals = reflections.map(() => builder.normal());
  if (direct) {
    const states = tracks.map((track) =>
      builder.register(firstValue(builder, track, start, track.sd[0] / direct.unit)),
    );
    for (const [i, next] of direct.next(builder, states, normals).entries()) builder.set(states[i], next);
    return tracks.map(({ sd }, i) => mul(builder.known(sd.map((own) => direct.unit / own)), states[i]));
  }
  const registers = start.map((first) => builder.register(first));
  const inputs = [...registers, ...normals];
  let turned = [...inputs];
  for (const columns of reflections) {
    const g = columns.map((column) => builder.known(column));
    const along = inner(g, turned);
    turned = turned.map((x, j) => sub(x, mul(g[j], along)));
  }
  for (const [j, register] of registers.entries()) builder.set(register, turned[j]);
  return tracks.map(({ loadings }) => {
    const used = [...loadings].sort(([i], [j]) => i - j);
    for (const [j] of used) inputs[j] ??= builder.normal();
    return total(used.map(([j, column]) => mul(builder.known(column), inputs[j])));
  });
}
