// A recursion on a GPU: its scan stretch by stretch, with the shaders that resample and reduce in between.

import { quadsOf } from '../../src/compiler/emit/wgsl.ts';
import type { Job } from '../../src/runtime/batches.ts';
import type { Commands, Output } from '../../src/runtime/commands.ts';
import type { Gpu } from '../../src/runtime/gpu.ts';
import { type GpuMachine, type GpuMemory, submitScans } from '../../src/runtime/gpu-machine.ts';
import { strideOf } from '../../src/runtime/machine.ts';
import { BINS } from './histogram.ts';
import {
  blocksOf,
  costOf,
  type Draws,
  emitsOf,
  firstEmittedOf,
  type Recursion,
  type Sink,
  stretchesOf,
} from './recursion.ts';
import { resampler } from './resample.ts';
import { scanOf, stepper } from './scan.ts';
import { summariser } from './summarise.ts';

/** The emitted values that wait to be reduced or read back. */
const WAITING_WORDS = 2 ** 22;

export const drawOnGpu = (gpu: Gpu, job: Job<Recursion>, sink: Sink): Promise<Draws> =>
  inspectDraws(gpu, job, sink, (drawn) => ({ ...drawn, paths: drawn.paths?.slice() }));

/**
 * Runs a recursion, whose paths are not copied: they last only while `read` runs. The device holds one stretch at a time,
 * however many steps there are.
 */
export async function inspectDraws<Result>(
  gpu: Gpu,
  job: Job<Recursion>,
  sink: Sink,
  read: (drawn: Draws) => Result,
): Promise<Result> {
  const { plan: recursion, count } = job;
  const stride = strideOf(count);
  const emits = emitsOf(recursion);
  const blocks = blocksOf(recursion);
  const firstEmitted = firstEmittedOf(recursion, sink);
  const emitting = recursion.steps - firstEmitted;
  // Inputs are read faster from a uniform buffer, so a stretch is what fits in one, unless not even one row does.
  const fitting = Math.floor(gpu.device.limits.maxUniformBufferBindingSize / (16 * quadsOf(recursion.width))) || 64;
  const scans = [...(firstEmitted > 0 ? [false] : []), ...(emitting > 0 ? [true] : [])].map((emits) =>
    scanOf(recursion, emits, fitting),
  );
  // A row's histogram takes as much room as `BINS` values.
  const waiting = emitting > 0 ? emits * Math.max(stride, sink.kind === 'sums' ? BINS : 0) : 0;
  const [resample, summarise] = await Promise.all([
    blocks > 1 ? resampler(gpu, job, sink.kind === 'sums' ? sink.ancestors : undefined) : undefined,
    sink.kind === 'sums' ? summariser(gpu, sink, count, emits / sink.members) : undefined,
  ]);

  function record(machine: GpuMachine, commands: Commands): Output[] {
    const timely = machine.repeats(1, costOf(recursion) / recursion.steps);
    const longest = Math.min(
      fitting,
      timely,
      recursion.resampling?.every ?? recursion.steps,
      Math.ceil(WAITING_WORDS / waiting),
    );
    const advance = stepper<GpuMemory>(machine, recursion);
    let registers = commands.storage('registers', recursion.registers * stride);
    let inherited = commands.scratch('inherited', resample ? recursion.registers * stride : 0);
    const ancestors = commands.scratch('ancestors', resample ? stride : 0);
    const emitted = commands.scratch('emitted', Math.min(longest, emitting) * emits * stride);
    const kept = commands.output('kept', blocks * recursion.kept * stride);
    const lineage = commands.output('ancestors', (blocks - 1) * stride);
    const summary = summarise?.(commands, longest, emitting);
    const paths = commands.output('paths', summary ? 0 : emitting * emits * stride);
    for (const { from, to, block, endsBlock } of stretchesOf(recursion, longest, firstEmitted)) {
      advance(
        scans[from < firstEmitted ? 0 : scans.length - 1],
        { from, to },
        { buffer: registers },
        { buffer: emitted },
      );
      if (from >= firstEmitted && summary) summary.add(emitted, to - from, block);
      else if (from >= firstEmitted) paths.append(emitted, (to - from) * emits * stride);
      if (!endsBlock) continue;
      kept.append(registers, recursion.kept * stride);
      if (block === blocks - 1) continue;
      resample?.(commands, block, { registers, ancestors, inherited });
      lineage.append(ancestors, stride);
      [registers, inherited] = [inherited, registers];
    }
    return [kept, lineage, ...(summary ? [summary.sums, summary.counts] : [paths])];
  }

  return submitScans(gpu, { scans, items: job }, record, ([kept, ancestors, values, counts]) =>
    read({
      stride,
      kept: new Float32Array(kept).slice(),
      ancestors: new Uint32Array(ancestors).slice(),
      paths: sink.kind === 'paths' ? new Float32Array(values) : undefined,
      sums: sink.kind === 'sums' ? new Float32Array(values).slice() : undefined,
      counts: sink.kind === 'sums' && sink.histogram ? new Uint32Array(counts).slice() : undefined,
    }),
  );
}
