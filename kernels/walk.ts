// The host side of shaders/walk.wgsl: prints a walk's programs into it, and runs it stretch by stretch.

import math from '../shaders/math.wgsl';
import random from '../shaders/random.wgsl';
import source from '../shaders/walk.wgsl';
import type { Job } from '../src/engine/batches.ts';
import type { Commands, Output } from '../src/engine/commands.ts';
import type { Gpu, Tuning } from '../src/engine/gpu.ts';
import { BINS } from '../src/engine/walk/histogram.ts';
import {
  blocksOf,
  emitsOf,
  firstEmittedOf,
  INPUT,
  type Sink,
  stretchesOf,
  strideOf,
  type Walk,
  type Walked,
} from '../src/engine/walk/walk.ts';
import { ComputationError } from '../src/errors.ts';
import { type Program, print } from '../src/expr/program.ts';
import { wgsl } from '../src/expr/wgsl.ts';
import { range } from '../src/math/vector.ts';
import { fill } from './fill.ts';
import { resampler } from './resample.ts';
import { summariser } from './summarise.ts';

/** Far below the 65,535 turns after which llvmpipe ends a thread's loops. */
const LONGEST_STRETCH = 4096;

/** The emitted values that wait to be reduced or read back. */
const WAITING_WORDS = 2 ** 22;

const LANES = {
  1: 'alias Real = f32; alias Word = u32; const LANES = 1u; const LANE = 0u;',
  4: 'alias Real = vec4f; alias Word = vec4u; const LANES = 4u; const LANE = vec4u(0, 1, 2, 3);',
} as const;

const lines = (count: number, line: (i: number) => string): string => range(count).map(line).join('\n');

/** A walk as one adapter takes it. A tape in a uniform buffer is read faster, so a stretch is what fits in one. */
interface Layout {
  /** The groups of four numbers in a row. */
  readonly quads: number;
  readonly longest: number;
  /** The bytes of the uniform buffer; 0 if even one row is too long for it. */
  readonly uniformBytes: number;
  readonly tape: Float32Array;
  /** The shader without and with its emitted values. */
  readonly code: string[];
}

function layoutOf(walk: Walk, uniformLimit: number): Layout {
  const { steps, width } = walk;
  const quads = Math.ceil(width / 4);
  const fits = 16 * quads <= uniformLimit;
  const longest = Math.min(LONGEST_STRETCH, fits ? Math.floor(uniformLimit / (16 * quads)) : 64);
  // One shader serves every length of tape.
  const uniformBytes = fits ? uniformLimit : 0;
  const tape = new Float32Array(steps * 4 * quads);
  for (let t = 0; t < steps; t++) for (let j = 0; j < width; j++) tape[4 * quads * t + j] = walk.tape[t * width + j];
  return { quads, longest, uniformBytes, tape, code: [] };
}

function shaderOf(walk: Walk, { quads, uniformBytes }: Layout, { lanes }: Tuning, emits: number): string {
  const { registers, start, step } = walk;
  const body = (program: Program, normals: number, emitted: number, constant: (i: number) => string): string => {
    const { statements, outputs } = print(program, wgsl, (group, i) => {
      if (group === INPUT.row) return `Real(row${i >> 2}.${'xyzw'[i & 3]})`;
      return group === INPUT.constant ? `Real(${constant(i)})` : `${'rz'[group]}${i}`;
    });
    return [
      lines(normals, (i) => `let z${i} = next_normal(&stream);`),
      statements,
      lines(emitted, (e) => `emitted[(t * ${emitted} + ${e}) * threads + thread] = ${outputs[registers + e]};`),
      lines(registers, (i) => `r${i} = ${outputs[i]};`),
    ].join('\n');
  };
  const used = step.code.flatMap(([op, group, i]) => (op === 'input' && group === INPUT.constant ? [i] : []));
  const tape = uniformBytes
    ? `var<uniform> tape: array<vec4f, ${uniformBytes / 16}>`
    : 'var<storage, read> tape: array<vec4f>';
  return fill(source + random + math, {
    lanes: LANES[lanes],
    tape: `@group(0) @binding(1) ${tape};`,
    load: lines(registers, (i) => `var r${i} = registers[${i} * threads + thread];`),
    start: body(start, walk.startNormals, 0, (i) => `constants[${i}]`),
    constants: used.map((i) => `let c${i} = constants[${i}];`).join('\n'),
    step: `${lines(quads, (q) => `let row${q} = tape[t * ${quads} + ${q}];`)}\n${body(step, walk.stepNormals, emits, (i) => `c${i}`)}`,
    store: lines(registers, (i) => `registers[${i} * threads + thread] = r${i};`),
  });
}

const layouts = new WeakMap<Gpu, WeakMap<Walk, Layout>>();

function cachedLayout(gpu: Gpu, walk: Walk): Layout {
  const known = layouts.get(gpu) ?? new WeakMap<Walk, Layout>();
  const layout = known.get(walk) ?? layoutOf(walk, gpu.device.limits.maxUniformBufferBindingSize);
  layouts.set(gpu, known.set(walk, layout));
  return layout;
}

export const walkOnGpu = (gpu: Gpu, job: Job<Walk>, sink: Sink): Promise<Walked> =>
  inspectWalk(gpu, job, sink, (walked) => ({ ...walked, paths: walked.paths?.slice() }));

/** The pipeline that takes the steps from `from` on. The emitted values of earlier ones are not even computed. */
async function pipelinesOf(gpu: Gpu, walk: Walk, firstEmitted: number): Promise<(from: number) => GPUComputePipeline> {
  const layout = cachedLayout(gpu, walk);
  const pipelineFor = (emitting: number): Promise<GPUComputePipeline> => {
    layout.code[emitting] ??= shaderOf(walk, layout, gpu.tuning, emitting * emitsOf(walk));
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
  const [stride, emits, blocks] = [strideOf(count), emitsOf(walk), blocksOf(walk)];
  const { quads, uniformBytes, tape, longest: fitting } = cachedLayout(gpu, walk);
  const firstEmitted = firstEmittedOf(walk, sink);
  const emitting = walk.steps - firstEmitted;
  // A row's histogram takes as much room as `BINS` values.
  const waiting = emitting > 0 ? emits * Math.max(stride, sink.kind === 'sums' ? BINS : 0) : 0;
  const longest = Math.min(fitting, walk.resampling?.every ?? walk.steps, Math.ceil(WAITING_WORDS / waiting));
  const [pipelineAt, resample, summarise] = await Promise.all([
    pipelinesOf(gpu, walk, firstEmitted),
    blocks > 1 ? resampler(gpu, job) : undefined,
    sink.kind === 'sums' ? summariser(gpu, sink, count, emits / sink.members) : undefined,
  ]);
  const threads = stride / gpu.tuning.lanes;

  return (commands) => {
    let registers = commands.storage('registers', walk.registers * stride);
    let inherited = commands.scratch('inherited', resample ? walk.registers * stride : 0);
    const ancestors = commands.scratch('ancestors', resample ? stride : 0);
    const constants = commands.shelved('storage', Float32Array.from(walk.constants));
    const streams = commands.scratch('streams', 4 * stride);
    const emitted = commands.scratch('emitted', Math.min(longest, emitting) * emits * stride);
    const taken = commands.storage('steps taken', threads);
    const kept = commands.output('kept', blocks * walk.kept * stride);
    const lineage = commands.output('ancestors', (blocks - 1) * stride);
    const summary = summarise?.(commands, longest, emitting);
    const paths = commands.output('paths', summary ? 0 : emitting * emits * stride);
    for (const { from, to, block, endsBlock } of stretchesOf(walk, longest, firstEmitted)) {
      const inputs = [
        commands.shelved('uniform', Uint32Array.of(seed, first, threads, to - from, Number(from === 0))),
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
      throw new ComputationError(`The walk shader stopped early on ${gpu.info.name}. Use device "cpu".`);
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
