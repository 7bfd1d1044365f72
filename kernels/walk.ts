// The host side of shaders/walk.wgsl: prints a walk's programs into it, and runs it stretch by stretch.

import math from '../shaders/math.wgsl';
import random from '../shaders/random.wgsl';
import source from '../shaders/walk.wgsl';
import type { Job } from '../src/engine/batches.ts';
import type { Commands, Gpu } from '../src/engine/gpu.ts';
import { BINS } from '../src/engine/walk/histogram.ts';
import {
  blocksOf,
  emitsOf,
  firstEmittedOf,
  GRAIN,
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

/** The emitted values that wait to be reduced. */
const WAITING_WORDS = 2 ** 22;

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
  const { steps, width, resampling } = walk;
  const quads = Math.ceil(width / 4);
  const fits = 16 * quads <= uniformLimit;
  const longest = Math.min(LONGEST_STRETCH, fits ? Math.floor(uniformLimit / (16 * quads)) : 64);
  // One shader serves every length of tape, but for short blocks, of which there are too many to pad.
  const uniformBytes = !fits
    ? 0
    : 16 * quads * (resampling?.every ?? steps) <= 1024 && resampling
      ? 1024
      : uniformLimit;
  const tape = new Float32Array(steps * 4 * quads);
  for (let t = 0; t < steps; t++) for (let j = 0; j < width; j++) tape[4 * quads * t + j] = walk.tape[t * width + j];
  return { quads, longest, uniformBytes, tape, code: [] };
}

function shaderOf(walk: Walk, { quads, uniformBytes }: Layout, emits: number): string {
  const { registers, start, step } = walk;
  const body = (program: Program, normals: number, emitted: number, constant: (i: number) => string): string => {
    const { statements, outputs } = print(program, wgsl, (group, i) => {
      if (group === INPUT.row) return `Real(row${i >> 2}.${'xyzw'[i & 3]})`;
      return group === INPUT.constant ? `Real(${constant(i)})` : `${'rz'[group]}${i}`;
    });
    return [
      lines(normals, (i) => `let z${i} = next_normal(&stream);`),
      statements,
      lines(
        emitted,
        (e) => `emitted[(stretch.first_row + t * ${emitted} + ${e}) * threads + thread] = ${outputs[registers + e]};`,
      ),
      lines(registers, (i) => `r${i} = ${outputs[i]};`),
    ].join('\n');
  };
  const used = step.code.flatMap(([op, group, i]) => (op === 'input' && group === INPUT.constant ? [i] : []));
  const tape = uniformBytes
    ? `var<uniform> tape: array<vec4f, ${uniformBytes / 16}>`
    : 'var<storage, read> tape: array<vec4f>';
  return fill(source + random + math, {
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

/** Runs a walk, whose paths are not copied: they last only while `read` runs. */
export async function inspectWalk<Result>(
  gpu: Gpu,
  job: Job<Walk>,
  sink: Sink,
  read: (walked: Walked) => Result,
): Promise<Result> {
  const { plan: walk, seed, first, count } = job;
  const [stride, emits, blocks] = [strideOf(count), emitsOf(walk), blocksOf(walk)];
  const layout = cachedLayout(gpu, walk);
  const pipelineFor = (emitting: number): Promise<GPUComputePipeline> => {
    layout.code[emitting] ??= shaderOf(walk, layout, emitting * emits);
    return gpu.pipeline('walk', layout.code[emitting]);
  };
  const firstEmitted = firstEmittedOf(walk, sink);
  const quantities = sink.kind === 'sums' ? emits / sink.members : 0;
  const rows = (walk.steps - firstEmitted) * quantities;
  const [silent, emitting, resample, summarise] = await Promise.all([
    firstEmitted > 0 ? pipelineFor(0) : undefined,
    firstEmitted < walk.steps ? pipelineFor(1) : undefined,
    blocks > 1 ? resampler(gpu, job) : undefined,
    sink.kind === 'sums' ? summariser(gpu, sink, count, rows) : undefined,
  ]);
  const longest = Math.min(layout.longest, summarise ? Math.ceil(WAITING_WORDS / (emits * stride)) : Infinity);
  const emittedWords = (summarise ? Math.min(longest, walk.steps) : walk.steps - firstEmitted) * emits * stride;
  const keptWords = walk.kept * stride;

  const record = (commands: Commands): GPUBuffer[] => {
    let registers = commands.storage('registers', walk.registers * stride);
    let inherited = commands.storage('inherited', resample ? walk.registers * stride : 0);
    const constants = commands.storage('constants', Float32Array.from(walk.constants));
    const streams = commands.storage('streams', 4 * stride);
    const emitted = commands.scratch('emitted', emittedWords);
    const taken = commands.storage('steps taken', stride / 4);
    const kept = commands.storage('kept', blocks * keptWords);
    const ancestors = commands.storage('ancestors', (blocks - 1) * stride);
    const summary = summarise?.(commands);
    for (const { from, to, block, endsBlock } of stretchesOf(walk, longest, firstEmitted)) {
      const firstRow = summary ? 0 : Math.max(from - firstEmitted, 0) * emits;
      const shape = commands.uniform(
        'stretch',
        Uint32Array.of(seed, first, stride / 4, to - from, Number(from === 0), firstRow),
      );
      const part = layout.tape.subarray(4 * layout.quads * from, 4 * layout.quads * to);
      const tape = layout.uniformBytes
        ? commands.uniform('tape', part, layout.uniformBytes)
        : commands.storage('tape', part);
      const pipeline = (from < firstEmitted ? silent : emitting) as GPUComputePipeline;
      commands.dispatch(
        pipeline,
        [shape, tape, constants, registers, streams, emitted, taken],
        Math.ceil(stride / 4 / 64),
      );
      if (from >= firstEmitted)
        summary?.add(emitted, (from - firstEmitted) * quantities, (to - from) * quantities, block);
      if (!endsBlock) continue;
      commands.encoder.copyBufferToBuffer(registers, 0, kept, 4 * block * keptWords, 4 * keptWords);
      if (block === blocks - 1) continue;
      resample?.(commands, block, { registers, ancestors, inherited });
      [registers, inherited] = [inherited, registers];
    }
    return [taken, kept, ancestors, ...(summary ? [summary.sums, summary.counts] : [emitted])];
  };

  return gpu.inspect(record, ([taken, kept, ancestors, values, counts]) => {
    if (new Uint32Array(taken, 0, stride / 4).some((steps) => steps !== walk.steps)) {
      throw new ComputationError(`The walk shader stopped early on ${gpu.info.name}. Use device "cpu".`);
    }
    return read({
      stride,
      kept: new Float32Array(kept, 0, blocks * keptWords).slice(),
      ancestors: new Uint32Array(ancestors, 0, (blocks - 1) * stride).slice(),
      paths: sink.kind === 'paths' ? new Float32Array(values, 0, emittedWords) : undefined,
      sums: summarise && new Float32Array(values, 0, 2 * rows * Math.ceil(count / GRAIN)).slice(),
      counts: sink.kind === 'sums' && sink.histogram ? new Uint32Array(counts, 0, rows * BINS).slice() : undefined,
    });
  });
}
