// The simulation smoother's paths, read back.

import { RecursionBuilder } from '../../../kernels/draws/builder.ts';
import { inspectDraws } from '../../../kernels/draws/gpu.ts';
import type { Draws, Floats } from '../../../kernels/draws/recursion.ts';
import { type DrawPlan, drawing, drawWork } from '../../../kernels/draws/task.ts';
import { type Dense, dense } from '../../math/dense.ts';
import type { System } from '../../model/system.ts';
import { batches, type Task } from '../../runtime/batches.ts';
import type { Context } from '../../runtime/context.ts';
import type { PathBatch } from '../results.ts';
import { chainsOf, type Sources } from './lags.ts';
import { type PathPlan, planPaths, type Wanted } from './plan.ts';
import { firstValue, startOf, writeSteps } from './steps.ts';

/** A batch of about this many numbers stays in the processor's cache. */
const CACHED = 1_250_000;

/** A batch of fewer draws than this would leave the cores of a software adapter idle. */
const FEWEST = 512;

/** out = mean + sd × values. Taken four at a time, the loop runs twice as fast. */
function restore(out: Float64Array, mean: number, sd: number, values: Floats): void {
  const { length } = out;
  let i = 0;
  for (; i + 3 < length; i += 4) {
    out[i] = mean + sd * values[i];
    out[i + 1] = mean + sd * values[i + 1];
    out[i + 2] = mean + sd * values[i + 2];
    out[i + 3] = mean + sd * values[i + 3];
  }
  for (; i < length; i++) out[i] = mean + sd * values[i];
}

/** Gives the function that turns a batch's standardised values into each track's own. */
function restorer(
  { steps, tracks }: PathPlan,
  chains: readonly number[][],
): (drawn: Draws, count: number) => Float64Array[] {
  // Fresh memory costs more than the draws that fill it. Two buffers take turns, as one batch runs while another is read.
  const buffers = [0, 1].map(() => chains.map(() => new Float64Array(0)));
  return ({ paths, kept, stride }, count) => {
    const [buffer] = buffers.reverse();
    const values: Float64Array[] = [];
    let register = 0;
    chains.forEach((chain, c) => {
      // A chain's rows are its lags' first values, oldest first, and then its head at every time.
      const lead = chain.length - 1;
      if (buffer[c].length < (lead + steps) * count) buffer[c] = new Float64Array((lead + steps) * count);
      chain.forEach((k, lag) => {
        const { mean, sd } = tracks[k];
        const own = buffer[c].subarray((lead - lag) * count, (lead - lag + steps) * count);
        for (let t = 0; t < (lag > 0 ? 1 : steps); t++) {
          const drawn =
            lag > 0 ? kept.subarray(register++ * stride) : (paths as Floats).subarray((t * chains.length + c) * stride);
          restore(own.subarray(t * count, (t + 1) * count), mean[t], sd[t], drawn);
        }
        values[k] = own;
      });
    });
    return values;
  };
}

/**
 * The draws of a plan's tracks, each batch of which holds until the next is asked for.
 * A track that repeats its source a step later is drawn at the first time alone.
 */
export async function* pathBatches(
  plan: PathPlan,
  draws: number,
  context: Context,
  sources: Sources = [],
): AsyncGenerator<PathBatch> {
  const chains = chainsOf(plan.tracks.length, sources);
  const lags = chains.flatMap((chain) => chain.slice(1));
  const builder = new RecursionBuilder(plan.steps);
  const start = startOf(builder, plan);
  for (const k of lags) builder.register(firstValue(builder, plan.tracks[k], start));
  const standardised = writeSteps(builder, plan, start);
  for (const [head] of chains) builder.emit(standardised[head]);

  const work = drawWork(builder.build(lags.length), { kind: 'paths', from: 0 }, draws, 'drawing paths');
  const cached = FEWEST * Math.ceil(CACHED / (FEWEST * plan.steps * chains.length));
  const restored = restorer(plan, chains);
  if (context.queue) {
    for await (const { first, count, result } of batches(context, drawing, work))
      yield { first, count, values: restored(result, count) };
    return;
  }
  const task: Task<DrawPlan, Float64Array[]> = {
    name: 'paths',
    cpu: (job) => restored(drawing.cpu(job), job.count),
    gpu: (gpu, job) =>
      inspectDraws(gpu, { ...job, plan: job.plan.recursion }, job.plan.sink, (drawn) => restored(drawn, job.count)),
  };
  for await (const { first, count, result } of batches(context, task, { ...work, cached }))
    yield { first, count, values: result };
}

/** Draws given y: for each, a matrix with a row for each time and a column for each quantity. */
export async function drawPaths(
  system: System,
  y: Dense,
  wanted: Wanted,
  draws: number,
  context: Context,
): Promise<Dense[]> {
  const plan = await planPaths(system, y, wanted, context.pause);
  const paths: Dense[] = [];
  for await (const { count, values } of pathBatches(plan, draws, context)) {
    for (let i = 0; i < count; i++) paths.push(dense(plan.steps, values.length, (t, k) => values[k][t * count + i]));
  }
  return paths;
}
