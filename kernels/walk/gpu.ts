// The host side of shaders/walk.wgsl: runs a walk stretch by stretch.

import { single } from '../../src/errors.ts';
import type { Job } from '../../src/runtime/batches.ts';
import { type Commands, DeviceFault, type Output } from '../../src/runtime/commands.ts';
import type { Gpu } from '../../src/runtime/gpu.ts';
import { BINS } from './histogram.ts';
import { resampler } from './resample.ts';
import { layoutOf, shaderOf } from './source.ts';
import { summariser } from './summarise.ts';
import { blocksOf, emitsOf, firstEmittedOf, type Sink, stretchesOf, strideOf, type Walk, type Walked } from './walk.ts';

/** The emitted values that wait to be reduced or read back. */
const WAITING_WORDS = 2 ** 22;

export const walkOnGpu = (gpu: Gpu, job: Job<Walk>, sink: Sink): Promise<Walked> =>
  inspectWalk(gpu, job, sink, (walked) => ({ ...walked, paths: walked.paths?.slice() }));

/** The pipeline that takes the steps from `from` on. The emitted values of earlier ones are not even computed. */
async function pipelinesOf(gpu: Gpu, walk: Walk, firstEmitted: number): Promise<(from: number) => GPUComputePipeline> {
  const layout = layoutOf(gpu, walk);
  const pipelineFor = (emitting: number): Promise<GPUComputePipeline> => {
    layout.code[emitting] ??= shaderOf(walk, layout, emitting * emitsOf(walk));
    return gpu.pipeline('walk', layout.code[emitting], { WORKGROUP: gpu.tuning.workgroup });
  };
  const [silent, emitting] = await Promise.all([
    firstEmitted > 0 ? pipelineFor(0) : undefined,
    firstEmitted < walk.steps ? pipelineFor(1) : undefined,
  ]);
  return (from) => (from < firstEmitted ? silent : emitting) as GPUComputePipeline;
}

/**
 * Resolves to the function that records a walk. The device holds one stretch at a time, whatever the length of the
 * tape. The outputs are the steps taken, the kept registers, the ancestors, and the paths or the sums and counts.
 */
async function recorder(gpu: Gpu, job: Job<Walk>, sink: Sink): Promise<(commands: Commands) => Output[]> {
  const { plan: walk, seed, first, count } = job;
  const stride = strideOf(count);
  const emits = emitsOf(walk);
  const blocks = blocksOf(walk);
  const { lanes, strands, quads, uniformBytes, tape, longest: fitting } = layoutOf(gpu, walk);
  const firstEmitted = firstEmittedOf(walk, sink);
  const emitting = walk.steps - firstEmitted;
  // A row's histogram takes as much room as `BINS` values.
  const waiting = emitting > 0 ? emits * Math.max(stride, sink.kind === 'sums' ? BINS : 0) : 0;
  const longest = Math.min(fitting, walk.resampling?.every ?? walk.steps, Math.ceil(WAITING_WORDS / waiting));
  const [pipelineAt, resample, summarise] = await Promise.all([
    pipelinesOf(gpu, walk, firstEmitted),
    blocks > 1 ? resampler(gpu, job, sink.kind === 'sums' ? sink.ancestors : undefined) : undefined,
    sink.kind === 'sums' ? summariser(gpu, sink, count, emits / sink.members) : undefined,
  ]);
  const threads = Math.ceil(stride / lanes / strands);

  return (commands) => {
    let registers = commands.storage('registers', walk.registers * stride);
    let inherited = commands.scratch('inherited', resample ? walk.registers * stride : 0);
    const ancestors = commands.scratch('ancestors', resample ? stride : 0);
    const constants = commands.shelved('storage', Float32Array.from(walk.constants, single));
    const streams = commands.scratch('streams', 4 * stride);
    const emitted = commands.scratch('emitted', Math.min(longest, emitting) * emits * stride);
    const taken = commands.storage('steps taken', threads);
    const kept = commands.output('kept', blocks * walk.kept * stride);
    const lineage = commands.output('ancestors', (blocks - 1) * stride);
    const summary = summarise?.(commands, longest, emitting);
    const paths = commands.output('paths', summary ? 0 : emitting * emits * stride);
    for (const { from, to, block, endsBlock } of stretchesOf(walk, longest, firstEmitted)) {
      const inputs = [
        commands.shelved('uniform', Uint32Array.of(seed, first, stride / lanes, to - from, Number(from === 0))),
        commands.shelved(
          uniformBytes ? 'uniform' : 'storage',
          tape.subarray(4 * quads * from, 4 * quads * to),
          uniformBytes,
        ),
      ];
      const groups = Math.ceil(threads / gpu.tuning.workgroup);
      commands.dispatch(pipelineAt(from), [...inputs, constants, registers, streams, emitted, taken], groups);
      if (from >= firstEmitted && summary) summary.add(emitted, to - from, block);
      else if (from >= firstEmitted) paths.append(emitted, (to - from) * emits * stride);
      if (!endsBlock) continue;
      kept.append(registers, walk.kept * stride);
      if (block === blocks - 1) continue;
      resample?.(commands, block, { registers, ancestors, inherited });
      lineage.append(ancestors, stride);
      [registers, inherited] = [inherited, registers];
    }
    const steps = commands.output('steps taken', threads).append(taken, threads);
    return [steps, kept, lineage, ...(summary ? [summary.sums, summary.counts] : [paths])];
  };
}

/** Runs a walk, whose paths are not copied: they last only while `read` runs. */
export async function inspectWalk<Result>(
  gpu: Gpu,
  job: Job<Walk>,
  sink: Sink,
  read: (walked: Walked) => Result,
): Promise<Result> {
  return gpu.inspect(await recorder(gpu, job, sink), ([taken, kept, ancestors, values, counts]) => {
    if (new Uint32Array(taken).some((steps) => steps !== job.plan.steps)) {
      throw new DeviceFault(`The walk shader stopped early on ${gpu.info.name}.`);
    }
    return read({
      stride: strideOf(job.count),
      kept: new Float32Array(kept).slice(),
      ancestors: new Uint32Array(ancestors).slice(),
      paths: sink.kind === 'paths' ? new Float32Array(values) : undefined,
      sums: sink.kind === 'sums' ? new Float32Array(values).slice() : undefined,
      counts: sink.kind === 'sums' && sink.histogram ? new Uint32Array(counts).slice() : undefined,
    });
  });
}
