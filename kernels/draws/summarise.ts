// The host side of shaders/summarise.wgsl.

import source from '../../shaders/summarise.wgsl';
import type { Commands, Output } from '../../src/runtime/commands.ts';
import type { Gpu } from '../../src/runtime/gpu.ts';
import { strideOf } from '../../src/runtime/machine.ts';
import { weightsFor } from './cpu.ts';
import { BINS, UNIT_WEIGHT } from './histogram.ts';
import { GRAIN, type Sink } from './recursion.ts';

/** The grains of a row that one workgroup of a GPU takes. */
const GROUP_GRAINS = 8;

const sizes = Object.entries({ GRAIN, BINS, UNIT_WEIGHT, GROUP_GRAINS }).map(
  ([name, value]) => `const ${name} = ${value}u;`,
);

const COUNTER = {
  shared: 'alias Count = atomic<u32>; fn add_count(at: u32, count: u32) { atomicAdd(&counts[at], count); }',
  alone: 'alias Count = u32; fn add_count(at: u32, count: u32) { counts[at] += count; }',
};

/** The turns that one thread may take over a row: half of those after which llvmpipe ends its loops. */
const LONGEST_ROW = 2 ** 15;

/** Reduces what a recursion emits, stretch by stretch. */
export interface Summariser {
  readonly sums: Output;
  readonly counts: Output;
  add(values: GPUBuffer, steps: number, block: number): void;
}

/** Resolves to the function that starts the reduction of `allSteps` steps, in stretches of at most `longest`. */
export async function summariser(
  gpu: Gpu,
  sink: Sink & { kind: 'sums' },
  count: number,
  quantities: number,
): Promise<(commands: Commands, longest: number, allSteps: number) => Summariser> {
  const { workgroup, cooperative } = gpu.tuning;
  const quads = strideOf(count) / 4;
  const grains = Math.ceil(count / GRAIN);
  const shared = cooperative || sink.members * quads > LONGEST_ROW;
  const sharers = cooperative ? Math.ceil(grains / GROUP_GRAINS) : shared ? grains : 1;
  const code = [...sizes, shared ? COUNTER.shared : COUNTER.alone, source].join('\n');
  const constants = { WORKGROUP: workgroup, MEMBERS: sink.members, COUNTING: Number(sink.histogram) };
  const pipeline = await gpu.pipeline('summarise', code, constants, cooperative ? 'by_workgroup' : 'by_thread');
  const sumsPerStep = 2 * grains * quantities;
  const countsPerStep = sink.histogram ? BINS * quantities : 0;
  return (commands, longest, allSteps) => {
    const sums = commands.output('sums', allSteps * sumsPerStep);
    const counts = commands.output('counts', allSteps * countsPerStep);
    const results = [
      commands.scratch('sums', longest * sumsPerStep),
      commands.scratch('counts', longest * countsPerStep),
    ];
    const weights: GPUBufferBinding[] = [];
    const add: Summariser['add'] = (values, steps, block) => {
      const rows = steps * quantities;
      weights[block] ??= commands.shelved('storage', weightsFor(sink, count, block));
      const shape = commands.shelved('uniform', Uint32Array.of(rows, quads, grains, sharers));
      if (sink.histogram) commands.encoder.clearBuffer(results[1], 0, 4 * steps * countsPerStep);
      const workgroups = cooperative ? rows : Math.ceil(rows / workgroup);
      commands.dispatch(pipeline, [shape, values, weights[block], ...results], workgroups, sharers);
      sums.append(results[0], steps * sumsPerStep);
      counts.append(results[1], steps * countsPerStep);
    };
    return { sums, counts, add };
  };
}
