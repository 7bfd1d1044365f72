// The host side of shaders/summarise.wgsl.

import source from '../shaders/summarise.wgsl';
import type { Commands, Gpu } from '../src/engine/gpu.ts';
import { weightsFor } from '../src/engine/walk/cpu.ts';
import { BINS, UNIT_WEIGHT } from '../src/engine/walk/histogram.ts';
import { GRAIN, type Sink, strideOf } from '../src/engine/walk/walk.ts';
import { fill } from './fill.ts';

const sizes = Object.entries({ GRAIN, BINS, UNIT_WEIGHT }).map(([name, value]) => `const ${name} = ${value}u;`);

/** Reduces the rows that a walk emits, stretch by stretch, into two buffers. */
export interface Summariser {
  readonly sums: GPUBuffer;
  readonly counts: GPUBuffer;
  add(values: GPUBuffer, firstRow: number, rows: number, block: number): void;
}

export async function summariser(
  gpu: Gpu,
  sink: Sink & { kind: 'sums' },
  count: number,
  allRows: number,
): Promise<(commands: Commands) => Summariser> {
  const pipeline = await gpu.pipeline('summarise', fill(source, { sizes: sizes.join('\n') }));
  const [quads, grains] = [strideOf(count) / 4, Math.ceil(count / GRAIN)];
  return (commands) => {
    const sums = commands.storage('sums', 2 * allRows * grains);
    const counts = commands.storage('counts', sink.histogram ? allRows * BINS : 0);
    const weights: GPUBuffer[] = [];
    const add: Summariser['add'] = (values, firstRow, rows, block) => {
      weights[block] ??= commands.storage('weights', weightsFor(sink, count, block));
      const shape = Uint32Array.of(firstRow, rows, sink.members, quads, grains, Number(sink.histogram));
      const buffers = [commands.uniform('shape', shape), values, weights[block], sums, counts];
      commands.dispatch(pipeline, buffers, Math.ceil(rows / 64), grains);
    };
    return { sums, counts, add };
  };
}
