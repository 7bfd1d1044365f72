// Runs scans on this thread, in f64: as WebAssembly SIMD, or as JavaScript where that is missing or they are too long.

import { recent } from '../compiler/cache.ts';
import { emitJavaScript, type ScanFunction } from '../compiler/emit/scan-javascript.ts';
import { Assembler, imports } from '../compiler/emit/wasm/assembler.ts';
import { emitWasm, fitsWasm } from '../compiler/emit/wasm/scan.ts';
import { hasDraws, type Scan } from '../compiler/scan.ts';
import type { Dense } from '../math/dense.ts';
import { Stream, streamWords } from '../math/random.ts';
import { range } from '../math/vector.ts';
import { type Items, type Kernel, type Machine, strideOf } from './machine.ts';

type Launcher = (scan: Scan, tables: readonly Float64Array[], args: readonly number[], items: number) => void;

const functions = new WeakMap<Scan, ScanFunction>();

function javascriptLauncher({ seed, first, purpose }: Items, stride: number): Launcher {
  let streams: Stream[] = [];
  return (scan, tables, args, items) => {
    if (streams.length === 0 && hasDraws(scan))
      streams = range(stride).map((i) => new Stream(seed, first + i, purpose));
    if (!functions.has(scan)) functions.set(scan, emitJavaScript(scan));
    functions.get(scan)?.(tables, args, streams, items, stride);
  };
}

interface Instance {
  readonly run: (...addresses: number[]) => void;
  readonly literals: BigUint64Array;
}

const PAGE_BYTES = 2 ** 16;

/** One for the thread. Each launch copies its tables in and out, so nothing lasts in it. */
let memory: WebAssembly.Memory;

const instances = new WeakMap<Scan, Instance>();

/** Equal scans share an instance, and so the optimised code that the engine has made for it. */
const equalInstances = recent<Instance>(64);

function instantiate(scan: Scan): Instance {
  const assembler = emitWasm(scan);
  memory ??= new WebAssembly.Memory({ initial: 1 });
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(assembler.module()), {
    host: { ...imports, memory },
  });
  const literals = BigUint64Array.from(assembler.literals.flatMap((bits) => [bits, bits]));
  return { run: exports.run as Instance['run'], literals };
}

function instanceOf(scan: Scan): Instance {
  // JSON writes every number that is not finite as null.
  const key = (): string =>
    JSON.stringify(scan, (_, value) => (Array.isArray(value) && value[0] === 'constant' ? String(value) : value));
  if (!instances.has(scan))
    instances.set(
      scan,
      equalInstances(key(), () => instantiate(scan)),
    );
  return instances.get(scan) as Instance;
}

/** The first words of the items' streams, laid out [word][item]. */
function openStreams({ seed, first, purpose = 0 }: Items, stride: number): Uint32Array {
  const streams = new Uint32Array(4 * stride);
  for (let item = 0; item < stride; item++) {
    const words = streamWords(seed, first + item, purpose);
    for (let k = 0; k < 4; k++) streams[k * stride + item] = words[k];
  }
  return streams;
}

function wasmLauncher(batch: Items, stride: number): Launcher {
  let streams: Uint32Array = new Uint32Array(0);
  return (scan, tables, args, items) => {
    if (streams.length === 0 && hasDraws(scan)) streams = openStreams(batch, stride);
    const { run, literals } = instanceOf(scan);
    let end = literals.byteLength;
    const [streamsAt, numbersAt, ...tablesAt] = [
      16 * stride,
      16 + 8 * args.length,
      ...tables.map((table) => table.byteLength),
    ].map((bytes) => {
      end += bytes;
      return end - bytes;
    });
    if (end > memory.buffer.byteLength) memory.grow(Math.ceil((end - memory.buffer.byteLength) / PAGE_BYTES));
    const words = new Uint32Array(memory.buffer, streamsAt, streams.length);
    const numbers = new Float64Array(memory.buffer, numbersAt, 2 + args.length);
    const copies = tables.map(({ length }, i) => new Float64Array(memory.buffer, tablesAt[i], length));
    new BigUint64Array(memory.buffer, 0, literals.length).set(literals);
    words.set(streams);
    numbers.set(args, 2);
    for (const [i, { kind }] of scan.tables.entries()) if (kind !== 'output') copies[i].set(tables[i]);
    // One call for two items lets the engine swap in its optimised code, which it cannot do within a call.
    for (let item = 0; item < items; item += 2) {
      numbers[0] = item;
      numbers[1] = item + 1;
      run(item, stride, streamsAt + 4 * item, numbersAt, ...tablesAt);
    }
    streams.set(words);
    for (const [i, { kind }] of scan.tables.entries())
      if (kind === 'output' || kind === 'scratch') tables[i].set(copies[i]);
  };
}

let hasVectors: boolean | undefined;

/** Whether this platform has WebAssembly's vectors, and these scans are short enough for them. */
export function suitWasm(scans: readonly Scan[]): boolean {
  if (hasVectors === undefined) {
    const probe = new Assembler(0);
    probe.local(probe.number(0));
    hasVectors = typeof WebAssembly === 'object' && WebAssembly.validate(probe.module());
  }
  return hasVectors && scans.every(fitsWasm);
}

export class CpuMachine implements Machine<Float64Array> {
  readonly stride: number;
  readonly parallelism = 4;
  private readonly open: () => Launcher;
  private launcher: Launcher;

  constructor(items: Items, wasm: boolean) {
    this.stride = strideOf(items.count);
    this.open = () => (wasm ? wasmLauncher : javascriptLauncher)(items, this.stride);
    this.launcher = this.open();
  }

  rewind(): void {
    this.launcher = this.open();
  }

  repeats(): number {
    return Infinity;
  }

  shared({ data }: Dense): Float64Array {
    return data;
  }

  own(numbers: number | Float64Array | Int32Array): Float64Array {
    return typeof numbers === 'number' ? new Float64Array(numbers * this.stride) : Float64Array.from(numbers);
  }

  launch(scan: Scan, tables: readonly Float64Array[], args: readonly number[] = [], items = this.stride): void {
    this.launcher(scan, tables, args, strideOf(items));
  }
}

export const runOnCpu = ({ scans, items, run }: Kernel, wasm = suitWasm(scans)): readonly Float64Array[] =>
  run(new CpuMachine(items, wasm));
