// A recursion on the CPU. It does what the scan and the shaders resample and summarise do, on the same random streams.

import { Stream } from '../../src/math/random.ts';
import type { Job } from '../../src/runtime/batches.ts';
import { CpuMachine, suitWasm } from '../../src/runtime/cpu-machine.ts';
import { strideOf } from '../../src/runtime/machine.ts';
import { BINS, binOf, UNIT_WEIGHT } from './histogram.ts';
import {
  blocksOf,
  type Draws,
  emitsOf,
  type Floats,
  firstEmittedOf,
  GRAIN,
  type Recursion,
  type Sink,
  stretchesOf,
} from './recursion.ts';
import { scanOf, stepper } from './scan.ts';

/** Emitted values are reduced in pieces of about this many, which stay in the cache. */
const PIECE = 2 ** 17;

/** Systematic resampling: one uniform places an island's parents at equal distances along its members' weights. */
function chooseAncestors(
  { plan, seed, first }: Job<Recursion>,
  block: number,
  logWeights: Floats,
  ancestors: Uint32Array,
): void {
  const stride = ancestors.length;
  const island = plan.resampling?.island ?? 0;
  const weights = new Float64Array(2 * island);
  for (let base = 0; base < stride; base += island) {
    const member = (k: number): number => (k & 1) * stride + base + (k >> 1);
    let top = -Infinity;
    let total = 0;
    for (let k = 0; k < weights.length; k++) top = Math.max(top, logWeights[member(k)]);
    for (let k = 0; k < weights.length; k++) total += weights[k] = Math.exp(logWeights[member(k)] - top);
    const offset = new Stream(seed, first + base, block + 1).uniform();
    for (let slot = 0, k = 0, passed = weights[0]; slot < island; slot++) {
      while (passed < ((slot + offset) * total) / island && k < weights.length - 1) passed += weights[++k];
      ancestors[base + slot] = member(k);
    }
  }
}

function inherit({ kept, registers: count }: Recursion, registers: Floats, ancestors: Uint32Array): void {
  const stride = ancestors.length;
  const size = (count - kept) / 2;
  const before = registers.slice();
  registers.fill(0, 0, kept * stride);
  for (let i = kept; i < kept + size; i++) {
    for (let item = 0; item < stride; item++) {
      const parent = ancestors[item];
      const value = before[i * stride + parent + (parent < stride ? 0 : (size - 1) * stride)];
      registers[i * stride + item] = registers[(i + size) * stride + item] = value;
    }
  }
}

/** Adds rows of values, each of as many as there are weights, to the sums and counts that start at row 0. */
function summarise(
  values: Floats,
  weights: Float32Array,
  stride: number,
  sums: Float64Array,
  counts?: Uint32Array,
): void {
  const grains = Math.ceil(stride / GRAIN);
  const members = weights.length / stride;
  const whole = new Uint32Array(counts ? weights.length : 0);
  for (let k = 0; k < whole.length; k++) whole[k] = UNIT_WEIGHT * weights[k] + 0.5;
  for (let line = 0; line < values.length / stride; line++) {
    const row = Math.floor(line / members);
    const from = line * stride;
    const own = (line % members) * stride;
    for (let grain = 0; grain < grains; grain++) {
      let first = 0;
      let second = 0;
      for (let item = grain * GRAIN; item < Math.min((grain + 1) * GRAIN, stride); item++) {
        const x = values[from + item];
        first += weights[own + item] * x;
        second += weights[own + item] * x * x;
      }
      sums[2 * (row * grains + grain)] += first;
      sums[2 * (row * grains + grain) + 1] += second;
    }
    if (counts)
      for (let item = 0; item < stride; item++) counts[row * BINS + binOf(values[from + item])] += whole[own + item];
  }
}

/** A block's weights. Without any given, each item that counts has the weight 1. */
export function weightsFor({ members, weights }: Sink & { kind: 'sums' }, count: number, block: number): Float32Array {
  const stride = strideOf(count);
  if (weights) return weights.subarray(block * members * stride, (block + 1) * members * stride);
  return new Float32Array(members * stride).map((_, k) => Number(k % stride < count));
}

/** Without `wasm`, it runs as JavaScript. */
export function drawOnCpu(job: Job<Recursion>, sink: Sink, wasm = true): Draws {
  const recursion = job.plan;
  const stride = strideOf(job.count);
  const emits = emitsOf(recursion);
  const blocks = blocksOf(recursion);
  const kept = new Float64Array(blocks * recursion.kept * stride);
  const ancestors = new Uint32Array((blocks - 1) * stride);
  const firstEmitted = firstEmittedOf(recursion, sink);
  const quantities = sink.kind === 'sums' ? emits / sink.members : 0;
  const sumsPerStep = 2 * quantities * Math.ceil(stride / GRAIN);
  const paths = sink.kind === 'paths' ? new Float64Array((recursion.steps - sink.from) * emits * stride) : undefined;
  const sums = sink.kind === 'sums' ? new Float64Array((recursion.steps - firstEmitted) * sumsPerStep) : undefined;
  const counts =
    sink.kind === 'sums' && sink.histogram
      ? new Uint32Array((recursion.steps - firstEmitted) * quantities * BINS)
      : undefined;

  const longest = sink.kind === 'none' ? recursion.steps : Math.ceil(PIECE / (emits * stride + 1));
  const machine = new CpuMachine(job, wasm && suitWasm([scanOf(recursion, firstEmitted < recursion.steps)]));
  const advance = stepper(machine, recursion);
  const registers = machine.own(recursion.registers);
  const room = machine.own(Math.min(longest, recursion.steps - firstEmitted) * emits);
  for (const { from, to, block, endsBlock } of stretchesOf(recursion, longest, firstEmitted)) {
    const emitted = room.subarray(0, from >= firstEmitted ? (to - from) * emits * stride : 0);
    advance(scanOf(recursion, from >= firstEmitted), { from, to }, registers, emitted);
    if (from >= firstEmitted) paths?.set(emitted, (from - firstEmitted) * emits * stride);
    if (sink.kind === 'sums' && sums && from >= firstEmitted) {
      const step = from - firstEmitted;
      const weights = weightsFor(sink, job.count, block);
      summarise(
        emitted,
        weights,
        stride,
        sums.subarray(step * sumsPerStep),
        counts?.subarray(step * quantities * BINS),
      );
    }
    if (!endsBlock) continue;
    kept.set(registers.subarray(0, recursion.kept * stride), block * recursion.kept * stride);
    if (block === blocks - 1) continue;
    const chosen = ancestors.subarray(block * stride, (block + 1) * stride);
    chooseAncestors(job, block, registers, chosen);
    inherit(recursion, registers, chosen);
  }
  return { stride, kept, ancestors, paths, sums, counts };
}
