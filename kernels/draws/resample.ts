// The host side of shaders/resample.wgsl.

import random from '../../shaders/random.wgsl';
import source from '../../shaders/resample.wgsl';
import type { Job } from '../../src/runtime/batches.ts';
import type { Commands, Gpu } from '../../src/runtime/gpu.ts';
import { strideOf } from '../../src/runtime/machine.ts';
import { GRAIN, type Recursion } from './recursion.ts';

const code = `const GRAIN = ${GRAIN}u;\n${source}${random}`;

/** Records the resampling after one block: it notes the ancestors, and fills `inherited` from `registers`. */
export type IslandResampler = (
  commands: Commands,
  block: number,
  buffers: { registers: GPUBuffer; ancestors: GPUBuffer; inherited: GPUBuffer },
) => void;

/** With `given` ancestors, [block][item], it chooses none. */
export async function resampler(gpu: Gpu, job: Job<Recursion>, given?: Uint32Array): Promise<IslandResampler> {
  const { plan: recursion, seed, first, count } = job;
  const { workgroup, cooperative } = gpu.tuning;
  const [choose, inherit] = await Promise.all(
    [cooperative ? 'choose_by_workgroup' : 'choose_by_thread', 'inherit'].map((entry) =>
      gpu.pipeline('resample', code, { WORKGROUP: workgroup }, entry),
    ),
  );
  const stride = strideOf(count);
  const island = recursion.resampling?.island ?? 0;
  const choosers = cooperative ? stride / island : Math.ceil(stride / island / workgroup);
  const size = (recursion.registers - recursion.kept) / 2;
  return (commands, block, { registers, ancestors, inherited }) => {
    const shape = commands.shelved('uniform', Uint32Array.of(seed, first, stride, island, block, recursion.kept, size));
    if (given) {
      const { buffer, offset = 0 } = commands.shelved('storage', given.subarray(block * stride, (block + 1) * stride));
      commands.encoder.copyBufferToBuffer(buffer, offset, ancestors, 0, 4 * stride);
    } else commands.dispatch(choose, [shape, registers, ancestors], choosers);
    commands.dispatch(
      inherit,
      [shape, registers, ancestors, inherited],
      Math.ceil(stride / workgroup),
      recursion.registers,
    );
  };
}
