// A walk's programs as WebAssembly SIMD, in f64. It agrees with the JavaScript reference to about ten digits.

import { recent } from '../../src/compiler/cache.ts';
import {
  Assembler,
  access,
  below,
  type Code,
  get,
  imports,
  integer,
  plus,
  set,
} from '../../src/compiler/emit/wasm/assembler.ts';
import { Lanes } from '../../src/compiler/emit/wasm/operators.ts';
import type { Program } from '../../src/compiler/program.ts';
import { streamWords } from '../../src/math/random.ts';
import { range } from '../../src/math/vector.ts';
import type { Job } from '../../src/runtime/batches.ts';
import type { Stepper } from './stepper.ts';
import { emitsOf, INPUT, strideOf, type Walk } from './walk.ts';

/** The function's parameters, all in bytes but the last. It takes two items along `steps` rows. */
const [ROW, CONSTANTS, REGISTERS, STREAM, OUT, STRIDE, STEPS, STEP, CURSOR] = range(9);

type Run = (
  row: number,
  constants: number,
  registers: number,
  stream: number,
  out: number,
  stride: number,
  steps: number,
) => void;

interface Compiled {
  readonly run: Run;
  readonly literals: BigUint64Array;
}

/** Beyond this many variables a function is refused, and long before it is slow to compile. */
const LONGEST_PROGRAM = 10_000;

/** The bytes at the start of the memory that hold a function's literals. */
const LITERAL_BYTES = 16 * (LONGEST_PROGRAM + 100);

const PAGE = 2 ** 16;

/** One for the thread. A stepper is used up before the next is made. */
let shared: WebAssembly.Memory | undefined;

function assemble({ registers, width }: Walk, program: Program, normals: number, emits: number): Assembler {
  const assembler = new Assembler(CURSOR + 1);
  const lanes = new Lanes(assembler);
  /** Visits so many places, each a stride beyond the last. */
  const strided = <Value>(cursor: number, count: number, visit: (address: Code, i: number) => Value): Value[] =>
    range(count).map((i) => {
      const value = visit(get(cursor), i);
      assembler.emit(set(cursor, plus(get(cursor), get(STRIDE))));
      return value;
    });
  const stream = range(4).map((k) => assembler.local(access('load', 16 * k, get(STREAM))));
  assembler.emit(set(CURSOR, get(REGISTERS)));
  const state = strided(CURSOR, registers, (address) => assembler.local(access('load', 0, address)));
  assembler.doWhile(
    () => {
      const z = range(normals).map(() => lanes.normal(stream));
      const outputs = lanes.program(program, (group, i) => {
        if (group === INPUT.register || group === INPUT.normal) return group === INPUT.normal ? z[i] : get(state[i]);
        return access('loadSplat', 8 * i, get(group === INPUT.row ? ROW : CONSTANTS));
      });
      strided(OUT, emits, (address, e) => assembler.emit(access('store', 0, address, outputs[registers + e])));
      for (const [i, local] of state.entries()) assembler.emit(set(local, outputs[i]));
      assembler.emit([...set(ROW, plus(get(ROW), integer(8 * width))), ...set(STEP, plus(get(STEP), integer(1)))]);
    },
    below(get(STEP), get(STEPS)),
  );
  strided(REGISTERS, registers, (address, i) => assembler.emit(access('store', 0, address, get(state[i]))));
  for (const [k, local] of stream.entries()) assembler.emit(access('store', 16 * k, get(STREAM), get(local)));
  return assembler;
}

const cached = recent<Compiled>(64);

function compiled(memory: WebAssembly.Memory, walk: Walk, program: Program, normals: number, emits: number): Compiled {
  const key = [walk.registers, walk.width, normals, emits, program.outputs, program.code].join(' ');
  return cached(key, () => {
    const assembler = assemble(walk, program, normals, emits);
    const { exports } = new WebAssembly.Instance(new WebAssembly.Module(assembler.module()), {
      host: { ...imports, memory },
    });
    return {
      run: exports.run as Run,
      literals: BigUint64Array.from(assembler.literals.flatMap((bits) => [bits, bits])),
    };
  });
}

let supported: boolean | undefined;

/** Whether this platform has WebAssembly's vectors, and the walk's programs are short enough for them. */
export function suitsWasm({ start, step, startNormals, stepNormals }: Walk): boolean {
  if (supported === undefined) {
    const probe = new Assembler(0);
    probe.local(probe.number(0));
    supported = typeof WebAssembly === 'object' && WebAssembly.validate(probe.module());
  }
  return (
    supported && Math.max(start.code.length + 15 * startNormals, step.code.length + 15 * stepNormals) < LONGEST_PROGRAM
  );
}

/** No stretch that emits may be longer than `longest`. */
export function wasmStepper({ plan: walk, seed, first, count }: Job<Walk>, longest: number): Stepper {
  const stride = strideOf(count);
  const emits = emitsOf(walk);
  let end = LITERAL_BYTES;
  const [streams, registers, out, constants, tape] = [
    4 * stride,
    walk.registers * stride,
    longest * emits * stride,
    walk.constants.length,
    walk.tape.length,
  ].map((numbers) => {
    end += 8 * numbers;
    return end - 8 * numbers;
  });
  shared ??= new WebAssembly.Memory({ initial: 1 });
  const memory = shared;
  if (end > memory.buffer.byteLength) memory.grow(Math.ceil((end - memory.buffer.byteLength) / PAGE));
  const view = (from: number, length: number): Float64Array => new Float64Array(memory.buffer, from, length);
  view(constants, walk.constants.length).set(walk.constants);
  view(tape, walk.tape.length).set(walk.tape);
  const words = new Uint32Array(memory.buffer, streams, 8 * stride);
  for (let item = 0; item < stride; item++) {
    const own = streamWords(seed, first + item, 0);
    for (let k = 0; k < 4; k++) words[16 * (item >> 1) + 4 * k + (item & 1)] = own[k];
  }
  // One call for two items lets the engine swap in its optimised code, which it cannot do within a call.
  const over = ({ run, literals }: Compiled, from: number, to: number): void => {
    new BigUint64Array(memory.buffer, 0, literals.length).set(literals);
    const row = tape + 8 * walk.width * from;
    for (let item = 0; item < stride; item += 2)
      run(row, constants, registers + 8 * item, streams + 32 * item, out + 8 * item, 8 * stride, to - from);
  };
  over(compiled(memory, walk, walk.start, walk.startNormals, 0), 0, 1);
  const steps: Compiled[] = [];
  return {
    registers: view(registers, walk.registers * stride),
    advance(from, to, emit) {
      steps[Number(emit)] ??= compiled(memory, walk, walk.step, walk.stepNormals, emit ? emits : 0);
      over(steps[Number(emit)], from, to);
      return view(out, emit ? (to - from) * emits * stride : 0);
    },
  };
}
