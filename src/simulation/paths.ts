// The simulation smoother as a walk, and its paths read back.

import { batches } from '../engine/batches.ts';
import type { Context } from '../engine/context.ts';
import { WalkBuilder } from '../engine/walk/builder.ts';
import { walking, walkWork } from '../engine/walk/task.ts';
import type { Floats } from '../engine/walk/walk.ts';
import { type Expr, inner, mul, sub, total } from '../expr/graph.ts';
import { type Dense, dense } from '../math/dense.ts';
import { range } from '../math/vector.ts';
import type { System } from '../model/system.ts';
import { folded } from './lags.ts';
import { type Tape, type Track, tapeOf, type Wanted } from './tape.ts';

/** Draws `first` to `first + count − 1` of each quantity, laid out [time][draw]. */
export interface PathBatch {
  readonly first: number;
  readonly count: number;
  readonly values: readonly Float64Array[];
}

/** Writes the tape's steps into a walk, and gives each track's standardised value. */
export function writeSteps(builder: WalkBuilder, { states, reflections, tracks }: Tape): Expr[] {
  const registers = range(states).map(() => builder.register(builder.startNormal()));
  const inputs = [...registers, ...reflections.map(() => builder.normal())];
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

/** One track of a batch, out of its standardised values, which start at `from` and lie `spacing` apart. */
function unstandardised(
  { mean, sd }: Track,
  emitted: Floats,
  from: number,
  spacing: number,
  count: number,
): Float64Array {
  const values = new Float64Array(mean.length * count);
  for (let t = 0; t < mean.length; t++) {
    const centre = mean[t];
    const scale = sd[t];
    const source = from + t * spacing;
    const target = t * count;
    for (let i = 0; i < count; i++) values[target + i] = centre + scale * emitted[source + i];
  }
  return values;
}

/** The draws of a tape's tracks. A track that repeats its source a step later shares that track's memory. */
export async function* pathBatches(
  whole: Tape,
  draws: number,
  context: Context,
  sources: readonly (number | undefined)[] = [],
): AsyncGenerator<PathBatch> {
  const { tape, places } = folded(whole, sources);
  const builder = new WalkBuilder(tape.steps);
  for (const value of writeSteps(builder, tape)) builder.emit(value);
  const work = walkWork(builder.build(), { kind: 'paths', from: 0 }, draws, 'drawing paths');
  for await (const { first, count, result } of batches(context, walking, work)) {
    const { paths, stride } = result;
    const tracks = tape.tracks.map((track, k) =>
      unstandardised(track, paths as Floats, k * stride, tape.tracks.length * stride, count),
    );
    const values = places.map(({ track, step }) => tracks[track].subarray(step * count, (step + whole.steps) * count));
    yield { first, count, values };
  }
}

/** Draws given y: for each, a matrix with a row for each time and a column for each quantity. */
export async function drawPaths(
  system: System,
  y: Dense,
  wanted: Wanted,
  draws: number,
  context: Context,
): Promise<Dense[]> {
  const tape = await tapeOf(system, y, wanted, context.pause);
  const paths: Dense[] = [];
  for await (const { count, values } of pathBatches(tape, draws, context)) {
    for (let i = 0; i < count; i++) paths.push(dense(tape.steps, values.length, (t, k) => values[k][t * count + i]));
  }
  return paths;
}
