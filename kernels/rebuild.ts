// The host of shaders/rebuild.wgsl.

import random from '../shaders/random.wgsl';
import source from '../shaders/rebuild.wgsl';
import { lines } from '../src/bootstrap/loop.ts';
import type { Recipe } from '../src/bootstrap/recipe.ts';
import type { Job } from '../src/engine/batches.ts';
import type { Commands, Gpu } from '../src/engine/gpu.ts';
import { print } from '../src/expr/program.ts';
import { wgsl } from '../src/expr/wgsl.ts';
import { fill } from './fill.ts';

const WORKGROUP = 64;

function shader({ step, states, series, tape, normal, drawsGaps }: Recipe): string {
  const reads = [
    (i: number) => `a${i}`,
    (i: number) => `e${i}`,
    (i: number) => (drawsGaps ? `pool[gaps + ${i}u]` : '0.0f'),
    (i: number) => `tape[row + ${i}u]`,
  ];
  const { statements, outputs } = print(step, wgsl, (group, index) => reads[group](index));
  return fill(random + source, {
    constants: `const WORKGROUP = ${WORKGROUP}; const TIMES = ${tape.rows}u; const SERIES = ${series}u;
      const TAPE_WIDTH = ${tape.cols}u; const NORMAL = ${normal}; const DRAWS_GAPS = ${drawsGaps};`,
    declarations: lines(states, (i) => `var a${i} = 0.0f;`),
    draws: lines(series, (i) => `let e${i} = ${normal ? 'next_normal(&stream)' : `pool[innovations + ${i}u]`};`),
    step: [
      statements,
      lines(states, (i) => `a${i} = ${outputs[i]};`),
      lines(series, (i) => `series[(t * SERIES + ${i}u) * job.count + replicate] = ${outputs[states + i]};`),
    ].join('\n'),
  });
}

/** Resolves to a function that records the drawing of a job's series, and returns their buffer. */
export async function rebuilding(
  gpu: Gpu,
  { plan: recipe, seed, first, count }: Job<Recipe>,
): Promise<(commands: Commands) => GPUBuffer> {
  const pipeline = await gpu.pipeline('rebuild', shader(recipe));
  return (commands) => {
    const series = commands.storage('series', count * recipe.tape.rows * recipe.series);
    const job = commands.uniform('job', Uint32Array.of(seed, recipe.purpose, first, count));
    const [tape, pool] = [recipe.tape.data, recipe.pool].map((numbers) =>
      commands.storage('recipe', new Float32Array(numbers)),
    );
    commands.dispatch(pipeline, [job, tape, pool, series], Math.ceil(count / WORKGROUP));
    return series;
  };
}
