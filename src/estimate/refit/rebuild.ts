// The host of shaders/rebuild.wgsl.

import { fill } from '../../../kernels/fill.ts';
import { cell, declared, upload } from '../../../kernels/rows.ts';
import random from '../../../shaders/random.wgsl';
import source from '../../../shaders/rebuild.wgsl';
import { lines } from '../../compiler/emit/lines.ts';
import { wgsl } from '../../compiler/emit/wgsl.ts';
import { print } from '../../compiler/program.ts';
import type { Job } from '../../runtime/batches.ts';
import type { Commands, Gpu } from '../../runtime/gpu.ts';
import type { Recipe } from './recipe.ts';

function shader({ step, states, series, tape, normal, drawsGaps }: Recipe): string {
  const reads = [
    (i: number) => `a${i}`,
    (i: number) => `e${i}`,
    (i: number) => (drawsGaps ? `pool[gaps + ${i}u]` : '0.0f'),
    (i: number) => cell('tape', tape, 't', i),
  ];
  const { statements, outputs } = print(step, wgsl, (group, index) => reads[group](index));
  return fill(random + source, {
    constants: `const TIMES = ${tape.rows}u; const SERIES = ${series}u;
      const NORMAL = ${normal}; const DRAWS_GAPS = ${drawsGaps};`,
    tape: declared(1, 'tape', tape),
    stretches: `let stretches = vec4u(vec4f(${[0, 1, 2, 3].map(reads[3])}));`,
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
  const { workgroup } = gpu.tuning;
  const pipeline = await gpu.pipeline('rebuild', shader(recipe), { WORKGROUP: workgroup });
  return (commands) => {
    const series = commands.storage('series', count * recipe.tape.rows * recipe.series);
    const job = commands.shelved('uniform', Uint32Array.of(seed, recipe.purpose, first, count));
    const tape = upload(commands, recipe.tape);
    const pool = commands.shelved('storage', new Float32Array(recipe.pool));
    commands.dispatch(pipeline, [job, tape, pool, series], Math.ceil(count / workgroup));
    return series;
  };
}
