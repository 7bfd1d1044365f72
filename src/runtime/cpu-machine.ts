// Runs scans on this thread, in f64: as WebAssembly SIMD, or as JavaScript where that is missing or they are too long.

import { recent } from '../compiler/cache.ts';
import { emitJavaScript, type ScanFunction } from '../compiler/emit/scan-javascript.ts';
import { Assembler, imports } from '../compiler/emit/wasm/assembler.ts';
import { emitWasm, fitsWasm } from '../compiler/emit/wasm/scan.ts';
import { hasDraws, type Scan } from '../compiler/scan.ts';
import type { Dense } from '../math/dense.ts';
import { Stream, streamWords } from '../math/random.ts';
import { range } from '../math/vector.ts';
import { type Floats, type Items, interleaved, type Kernel, type Machine, strideOf } from './machine.ts';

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

/** One for the thread. Nothing lasts in it beyond a launch of a `CpuMachine`, or the run of a kernel. */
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

function reserve(bytes: number): void {
  if (bytes > memory.buffer.byteLength) memory.grow(Math.ceil((bytes - memory.buffer.byteLength) / PAGE_BYTES));
}

/** Runs a scan whose streams and tables lie at these addresses. Its numbers go at `numbersAt`, and its literals at 0. */
function runInMemory(
  scan: Scan,
  args: readonly number[],
  items: number,
  stride: number,
  [streamsAt, numbersAt, ...tablesAt]: readonly number[],
): void {
  const { run, literals } = instanceOf(scan);
  const numbers = new Float64Array(memory.buffer, numbersAt, 2 + args.length);
  new BigUint64Array(memory.buffer, 0, literals.length).set(literals);
  numbers.set(args, 2);
  // One call for two items lets the engine swap in its optimised code, which it cannot do within a call.
  for (let item = 0; item < items; item += 2) {
    numbers[0] = item;
    numbers[1] = item + 1;
    run(item, stride, streamsAt + 4 * item, numbersAt, ...tablesAt);
  }
}

function wasmLauncher(batch: Items, stride: number): Launcher {
  let streams: Uint32Array = new Uint32Array(0);
  return (scan, tables, args, items) => {
    if (streams.length === 0 && hasDraws(scan)) streams = openStreams(batch, stride);
    let end = instanceOf(scan).literals.byteLength;
    const [streamsAt, numbersAt, ...tablesAt] = [
      16 * stride,
      16 + 8 * args.length,
      ...tables.map((table) => table.byteLength),
    ].map((bytes) => {
      end += bytes;
      return end - bytes;
    });
    reserve(end);
    const words = new Uint32Array(memory.buffer, streamsAt, streams.length);
    const copies = tables.map(({ length }, i) => new Float64Array(memory.buffer, tablesAt[i], length));
    words.set(streams);
    for (const [i, { kind }] of scan.tables.entries()) if (kind !== 'output') copies[i].set(tables[i]);
    runInMemory(scan, args, items, stride, [streamsAt, numbersAt, ...tablesAt]);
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

  own(numbers: number | Floats | Int32Array): Float64Array {
    return typeof numbers === 'number' ? new Float64Array(numbers * this.stride) : Float64Array.from(numbers);
  }

  long(numbers: Dense | number): Float64Array {
    return typeof numbers === 'number' ? this.own(numbers) : interleaved(numbers);
  }

  launch(scan: Scan, tables: readonly Float64Array[], args: readonly number[] = [], items = this.stride): void {
    this.launcher(scan, tables, args, strideOf(items));
  }
}

/** A table in the thread's memory. */
interface Resident {
  readonly at: number;
  readonly length: number;
}

const viewOf = ({ at, length }: Resident): Float64Array => new Float64Array(memory.buffer, at, length);

/** The machine of one kernel, whose tables stay in the thread's memory from launch to launch. */
class ResidentMachine implements Machine<Resident> {
  readonly stride: number;
  readonly parallelism = 4;
  private end: number;
  private readonly numbers: Resident;
  private readonly streams: Resident;
  private hasDrawn = false;

  constructor(
    private readonly items: Items,
    scans: readonly Scan[],
  ) {
    this.stride = strideOf(items.count);
    this.end = Math.max(...scans.map((scan) => instanceOf(scan).literals.byteLength));
    this.numbers = this.allot(2 + Math.max(...scans.map((scan) => scan.arguments)));
    this.streams = this.allot(2 * this.stride);
  }

  private allot(length: number): Resident {
    const at = this.end;
    // Whole cache lines, so that no vector lies across two.
    this.end += 64 * Math.ceil(length / 8 + 1) - (at % 64);
    reserve(this.end);
    return { at, length };
  }

  rewind(): void {
    this.hasDrawn = false;
  }

  repeats(): number {
    return Infinity;
  }

  shared({ data }: Dense): Resident {
    return this.own(data);
  }

  own(numbers: number | Floats | Int32Array): Resident {
    const table = this.allot(typeof numbers === 'number' ? numbers * this.stride : numbers.length);
    if (typeof numbers === 'number') viewOf(table).fill(0);
    else viewOf(table).set(numbers);
    return table;
  }

  long(numbers: Dense | number): Resident {
    return typeof numbers === 'number' ? this.allot(numbers * this.stride) : this.own(interleaved(numbers));
  }

  launch(scan: Scan, tables: readonly Resident[], args: readonly number[] = [], items = this.stride): void {
    const { stride, streams, numbers } = this;
    if (!this.hasDrawn && hasDraws(scan)) {
      new Uint32Array(memory.buffer, streams.at).set(openStreams(this.items, stride));
      this.hasDrawn = true;
    }
    const addresses = [streams, numbers, ...tables].map(({ at }) => at);
    runInMemory(scan, args, strideOf(items), stride, addresses);
  }
}

export function runOnCpu({ scans, items, run }: Kernel, wasm = suitWasm(scans)): readonly Float64Array[] {
  if (!wasm) return run(new CpuMachine(items, false));
  return run(new ResidentMachine(items, scans)).map((table) => viewOf(table).slice());
}
