// A walk's programs as f64 JavaScript: the reference for every other form of them.

import { instantiate, javascript } from '../../src/compiler/emit/javascript.ts';
import { lines } from '../../src/compiler/emit/lines.ts';
import { type Program, print } from '../../src/compiler/program.ts';
import { Stream } from '../../src/math/random.ts';
import { range } from '../../src/math/vector.ts';
import type { Job } from '../../src/runtime/batches.ts';
import { emitsOf, type Floats, INPUT, strideOf, type Walk } from './walk.ts';

/** A batch of items that have been given their first values. */
export interface Stepper {
  /** [register][item] */
  readonly registers: Floats;
  /** Takes the steps from `from` up to `to`. With `emit` it returns their emitted values, [step][emit][item]. */
  advance(from: number, to: number, emit: boolean): Floats;
}

type Run = (
  walk: Walk,
  streams: Stream[],
  registers: Float64Array,
  from: number,
  to: number,
  out: Float64Array,
) => void;

function printed(walk: Walk, program: Program, normals: number, emits: number): Run {
  const { registers, width } = walk;
  const { statements, outputs } = print(program, javascript, (group, i) =>
    group === INPUT.row
      ? `tape[t * ${width} + ${i}]`
      : group === INPUT.constant
        ? `constants[${i}]`
        : `${'rz'[group]}${i}`,
  );
  return instantiate(`function ({ tape, constants }, streams, registers, from, to, out) {
    const stride = streams.length;
    for (let item = 0; item < stride; item++) {
      const stream = streams[item];
      ${lines(registers, (i) => `let r${i} = registers[${i} * stride + item];`)}
      for (let t = from; t < to; t++) {
        ${lines(normals, (i) => `const z${i} = stream.normal();`)}
        ${statements}
        ${lines(emits, (e) => `out[((t - from) * ${emits} + ${e}) * stride + item] = ${outputs[registers + e]};`)}
        ${lines(registers, (i) => `r${i} = ${outputs[i]};`)}
      }
      ${lines(registers, (i) => `registers[${i} * stride + item] = r${i};`)}
    }
  }`);
}

const compiled = new WeakMap<Program, Run[]>();

export function referenceStepper({ plan: walk, seed, first, count }: Job<Walk>): Stepper {
  const stride = strideOf(count);
  const emits = emitsOf(walk);
  const [start, silent, emitting] = compiled.get(walk.step) ?? [
    printed(walk, walk.start, walk.startNormals, 0),
    printed(walk, walk.step, walk.stepNormals, 0),
    printed(walk, walk.step, walk.stepNormals, emits),
  ];
  compiled.set(walk.step, [start, silent, emitting]);
  const streams = range(stride).map((item) => new Stream(seed, first + item));
  const registers = new Float64Array(walk.registers * stride);
  start(walk, streams, registers, 0, 1, registers);
  return {
    registers,
    advance(from, to, emit) {
      const out = new Float64Array(emit ? (to - from) * emits * stride : 0);
      (emit ? emitting : silent)(walk, streams, registers, from, to, out);
      return out;
    },
  };
}
