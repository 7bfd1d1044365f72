// Prints a walk's programs into shaders/walk.wgsl, and lays out its tape, for one adapter.

import math from '../../shaders/math.wgsl';
import random from '../../shaders/random.wgsl';
import source from '../../shaders/walk.wgsl';
import { lines } from '../../src/compiler/emit/lines.ts';
import { wgsl } from '../../src/compiler/emit/wgsl.ts';
import { type Program, print } from '../../src/compiler/program.ts';
import { single } from '../../src/errors.ts';
import type { Gpu, Tuning } from '../../src/runtime/gpu.ts';
import { fill } from '../fill.ts';
import { costOf, INPUT, type Walk } from './walk.ts';

/** Far below the 65,535 turns after which llvmpipe ends a thread's loops. */
const LONGEST_STRETCH = 4096;

/** Each strand is printed and compiled, which only a step of at most so many instructions repays. */
const SHORT_STEP = 600;

/** The bytes of variables that every compiler allows in one function. */
const VARIABLE_BYTES = 8192;

const LANES = {
  1: 'alias Real = f32; alias Word = u32; const LANES = 1u; const LANE = 0u;',
  4: 'alias Real = vec4f; alias Word = vec4u; const LANES = 4u; const LANE = vec4u(0, 1, 2, 3);',
} as const;

/** A walk as one adapter takes it. A tape in a uniform buffer is read faster, so a stretch is what fits in one. */
export interface Layout {
  readonly lanes: Tuning['lanes'];
  readonly strands: number;
  /** The groups of four numbers in a row. */
  readonly quads: number;
  readonly longest: number;
  /** The bytes of the uniform buffer, whatever the length of the tape; 0 if even one row is too long for it. */
  readonly uniformBytes: number;
  readonly tape: Float32Array;
  /** The shader without and with its emitted values. */
  readonly code: string[];
}

function lay({ device, tuning }: Gpu, walk: Walk): Layout {
  const { steps, width, step } = walk;
  const quads = Math.ceil(width / 4);
  const limit = device.limits.maxUniformBufferBindingSize;
  const uniformBytes = 16 * quads <= limit ? limit : 0;
  const fitting = uniformBytes ? Math.floor(limit / (16 * quads)) : 64;
  const longest = Math.min(LONGEST_STRETCH, fitting, Math.ceil((steps * tuning.dispatchBudget) / costOf(walk)));
  const tape = new Float32Array(steps * 4 * quads);
  for (let t = 0; t < steps; t++)
    for (let j = 0; j < width; j++) tape[4 * quads * t + j] = single(walk.tape[t * width + j]);
  // Beside its registers, a draw has the four words of its stream, and the count of steps.
  const holds = (draws: number): boolean => 4 * draws * (walk.registers + 5) <= VARIABLE_BYTES;
  const lanes = holds(tuning.lanes) ? tuning.lanes : 1;
  const strands = step.code.length <= SHORT_STEP && holds(tuning.lanes * tuning.strands) ? tuning.strands : 1;
  return { lanes, strands, quads, longest, uniformBytes, tape, code: [] };
}

const layouts = new WeakMap<Gpu, WeakMap<Walk, Layout>>();

export function layoutOf(gpu: Gpu, walk: Walk): Layout {
  const known = layouts.get(gpu) ?? new WeakMap<Walk, Layout>();
  const layout = known.get(walk) ?? lay(gpu, walk);
  layouts.set(gpu, known.set(walk, layout));
  return layout;
}

/** A program as a block that moves the registers of strand s. `constant` gives the source text of a constant. */
function blockOf(
  { registers }: Walk,
  program: Program,
  s: number,
  { normals, emits, constant }: { normals: number; emits: number; constant: (i: number) => string },
): string {
  const { statements, outputs } = print(program, wgsl, (group, i) => {
    if (group === INPUT.row) return `Real(row${i >> 2}.${'xyzw'[i & 3]})`;
    if (group === INPUT.constant) return `Real(${constant(i)})`;
    return group === INPUT.register ? `r${s}_${i}` : `z${i}`;
  });
  return `{
    ${lines(normals, (i) => `let z${i} = next_normal(&stream${s});`)}
    ${statements}
    ${lines(emits, (e) => `emitted[(t * ${emits} + ${e}) * slots + slot${s}] = ${outputs[registers + e]};`)}
    ${lines(registers, (i) => `r${s}_${i} = ${outputs[i]};`)}
  }`;
}

export function shaderOf(walk: Walk, { lanes, strands, quads, uniformBytes }: Layout, emits: number): string {
  const { registers, start, step } = walk;
  const used = step.code.flatMap(([op, group, i]) => (op === 'input' && group === INPUT.constant ? [i] : []));
  const tape = uniformBytes
    ? `var<uniform> tape: array<vec4f, ${uniformBytes / 16}>`
    : 'var<storage, read> tape: array<vec4f>';
  const first = { normals: walk.startNormals, emits: 0, constant: (i: number) => `constants[${i}]` };
  const next = { normals: walk.stepNormals, emits, constant: (i: number) => `c${i}` };
  return fill(source + random + math, {
    lanes: `${LANES[lanes]} const STRANDS = ${strands}u;`,
    tape: `@group(0) @binding(1) ${tape};`,
    load: lines(
      strands,
      (s) => `let slot${s} = slot_of(thread, ${s}); var stream${s} = load_stream(slot${s});
        ${lines(registers, (i) => `var r${s}_${i} = registers[${i} * slots + slot${s}];`)}`,
    ),
    start: lines(strands, (s) => `stream${s} = first_stream(slot${s});\n${blockOf(walk, start, s, first)}`),
    constants: used.map((i) => `let c${i} = constants[${i}];`).join('\n'),
    step: `${lines(quads, (q) => `let row${q} = tape[t * ${quads} + ${q}];`)}
      ${lines(strands, (s) => blockOf(walk, step, s, next))}`,
    store: lines(
      strands,
      (s) => `store_stream(slot${s}, stream${s});
        ${lines(registers, (i) => `registers[${i} * slots + slot${s}] = r${s}_${i};`)}`,
    ),
  });
}
