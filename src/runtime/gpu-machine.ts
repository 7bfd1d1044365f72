// Runs scans on a WebGPU device, in f32. A machine records the launches of one trip to it.

import { emitWgsl, quadsOf, type ShaderShape, uniformSize } from '../compiler/emit/wgsl.ts';
import { hasDraws, isInLockstep, lengthOf, placesOf, type Scan, statementsIn } from '../compiler/scan.ts';
import { single } from '../errors.ts';
import type { Dense } from '../math/dense.ts';
import type { Commands, Output } from './commands.ts';
import { DeviceFault } from './faults.ts';
import type { Gpu } from './gpu.ts';
import { type Floats, type Items, interleaved, type Kernel, type Machine, strideOf } from './machine.ts';
import { COMPILE_SECONDS } from './tuning.ts';
import { workloadOf } from './workload.ts';

/** llvmpipe silently ends a thread's loops after 65,535 turns in all. */
const LOOP_TURNS = 62_000;

/** Each of a thread's vectors is compiled anew, which only loops of at most so many instructions repay. */
const SHORT_LOOPS = 600;

/** llvmpipe compiles each lane of a load or a store as a loop, and needs many seconds for more of those than this. */
const MOST_ACCESSES = 1000;

/** The bytes of variables that every compiler allows in one function. */
const VARIABLE_BYTES = 8192;

/** The threads that keep all the cores of a software adapter busy. */
const SOFTWARE_THREADS = 512;

/** Each further item in a thread is compiled anew, and saves part of the work. That must be so many times the compiling. */
const REPAID = 1.5;

const mayWiden = (scan: Scan): boolean => !scan.wide && isInLockstep(scan);

/** The widest shape that a scan allows, of at most so many items in a thread. */
export function shapeOf({ tuning, device }: Gpu, scan: Scan, most = Infinity): ShaderShape {
  const loops = statementsIn(scan.body.filter(({ kind }) => kind === 'loop'));
  const size = loops.reduce((sum, one) => sum + (one.kind === 'assign' ? one.program.code.length : 1), 0);
  // Beside its variables, an item has the four words of its stream, and the counter of a loop.
  const words = scan.locals.filter(({ mutable }) => mutable).length + 5;
  const cells = statementsIn(scan.body)
    .flatMap((one) => (one.kind === 'assign' ? placesOf(one) : []))
    .filter(([group]) => group > 0 && scan.tables[scan.addresses[group - 1].table].kind !== 'shared');
  const holds = (items: number): boolean =>
    mayWiden(scan) && 4 * items * words <= VARIABLE_BYTES && items * cells.length <= MOST_ACCESSES && items <= most;
  return {
    lanes: holds(tuning.lanes) ? tuning.lanes : 1,
    vectors: size <= SHORT_LOOPS && holds(tuning.lanes * tuning.vectors) ? tuning.vectors : 1,
    tiles: tuning.tiles,
    uniformBytes: device.limits.maxUniformBufferBindingSize,
  };
}

interface Compiled {
  readonly shape: ShaderShape;
  readonly pipeline: GPUComputePipeline;
}

interface Shader {
  readonly shape: ShaderShape;
  readonly code: string;
  /** The most items in a thread that its jobs have repaid. It is never narrowed again, as a wider one is paid for. */
  readonly most: number;
}

/** For each scan, under each tuning and limit that it has met. */
const shaders = new WeakMap<Scan, Map<string, Shader>>();

function shaderOf(gpu: Gpu, scan: Scan, most: number): Shader {
  const { lanes, vectors, tiles } = gpu.tuning;
  const key = `${lanes} ${vectors} ${tiles} ${gpu.device.limits.maxUniformBufferBindingSize}`;
  const known = shaders.get(scan) ?? new Map<string, Shader>();
  const last = known.get(key);
  if (last && last.most >= most) return last;
  const shape = shapeOf(gpu, scan, most);
  const isSame = last?.shape.lanes === shape.lanes && last.shape.vectors === shape.vectors;
  const shader = { shape, most, code: isSame ? last.code : emitWgsl(scan, shape) };
  shaders.set(scan, known.set(key, shader));
  return shader;
}

/** For each kernel, by its first scan: the work that it has been given, in all calls. */
const spent = new WeakMap<Scan, number>();

/** The items in a thread that a kernel's work repays: that of this call, or what earlier calls suggest is to come. */
function itemsRepaid({ expected }: Gpu, scans: readonly Scan[]): number {
  if (expected.all === Infinity) return Infinity;
  const before = spent.get(scans[0]) ?? 0;
  spent.set(scans[0], before + expected.batch);
  const compiling = COMPILE_SECONDS * lengthOf(scans.filter(mayWiden).flatMap(({ body }) => body));
  return Math.floor(Math.max(expected.all, before / 2) / (REPAID * compiling));
}

async function compileScans(gpu: Gpu, scans: readonly Scan[]): Promise<ReadonlyMap<Scan, Compiled>> {
  const most = itemsRepaid(gpu, scans);
  const pipelines = scans.map(async (scan): Promise<[Scan, Compiled]> => {
    const { shape, code } = shaderOf(gpu, scan, most);
    return [scan, { shape, pipeline: await gpu.pipeline(scan.name, code, { WORKGROUP: gpu.tuning.workgroup }) }];
  });
  return new Map(await Promise.all(pipelines));
}

function inSingle(numbers: Float64Array): Float32Array {
  const rounded = new Float32Array(numbers);
  for (let i = 0; i < rounded.length; i++) if (!Number.isFinite(rounded[i])) single(numbers[i]);
  return rounded;
}

/** A shared table is uploaded by the first launch that reads it, which knows the kind of buffer that it needs. */
export type GpuMemory = { readonly buffer: GPUBuffer; readonly words?: number } | { readonly table: Dense };

export class GpuMachine implements Machine<GpuMemory> {
  readonly stride: number;
  readonly parallelism: number;
  private readonly streams: GPUBuffer;
  private readonly completed: GPUBuffer;
  private readonly uploads = new Map<GpuMemory, Map<number, GPUBufferBinding>>();
  /** For each number of threads, the launches that had so many. */
  private readonly launches = new Map<number, number>();
  private hasDrawn = false;

  constructor(
    private readonly gpu: Gpu,
    private readonly commands: Commands,
    private readonly compiled: ReadonlyMap<Scan, Compiled>,
    private readonly items: Items,
  ) {
    this.stride = strideOf(items.count);
    this.parallelism = gpu.info.software ? SOFTWARE_THREADS : Infinity;
    this.streams = commands.scratch('streams', 4 * this.stride);
    this.completed = commands.storage('completed launches', this.stride);
  }

  /** The turns that so many threads take on a small GPU. */
  private wavesOf(threads: number): number {
    return Math.max(threads / this.gpu.tuning.wave, 1);
  }

  repeats(turns: number, seconds: number): number {
    const timely = this.gpu.tuning.dispatchBudget / (seconds * this.wavesOf(this.stride));
    return Math.max(Math.floor(Math.min(LOOP_TURNS / turns, timely)), 1);
  }

  shared(table: Dense): GpuMemory {
    return { table };
  }

  own(numbers: number | Floats | Int32Array): GpuMemory {
    const words = typeof numbers === 'number' ? numbers * this.stride : numbers.length;
    const contents =
      typeof numbers === 'number' ? words : numbers instanceof Float64Array ? inSingle(numbers) : numbers;
    return { buffer: this.commands.storage('table', contents), words };
  }

  long(numbers: Dense | number): GpuMemory {
    if (typeof numbers !== 'number') return this.own(interleaved(numbers, this.gpu.tuning.tiles ? 4 : this.stride));
    return { buffer: this.commands.scratch('table', numbers * this.stride), words: numbers * this.stride };
  }

  private bindingOf(memory: GpuMemory, uniformBytes: number): GPUBuffer | GPUBufferBinding {
    if ('buffer' in memory) return memory.buffer;
    const known = this.uploads.get(memory) ?? new Map<number, GPUBufferBinding>();
    if (!known.has(uniformBytes)) {
      const { rows, cols, data } = memory.table;
      const width = 4 * quadsOf(cols);
      const padded = new Float32Array(rows * width);
      for (let i = 0; i < rows; i++) for (let j = 0; j < cols; j++) padded[i * width + j] = single(data[i * cols + j]);
      known.set(uniformBytes, this.commands.shelved(uniformBytes ? 'uniform' : 'storage', padded, uniformBytes));
      this.uploads.set(memory, known);
    }
    return known.get(uniformBytes) as GPUBufferBinding;
  }

  rewind(): void {
    this.hasDrawn = false;
  }

  launch(scan: Scan, tables: readonly GpuMemory[], args: readonly number[] = [], items = this.stride): void {
    const { shape, pipeline } = this.compiled.get(scan) as Compiled;
    const { seed, first, purpose = 0 } = this.items;
    const { info, tuning } = this.gpu;
    const { least, most } = tuning.dispatchBudget < Infinity ? workloadOf(scan, args) : { least: 0, most: 0 };
    if (least > tuning.longestDispatch)
      throw new DeviceFault(`One pass of the ${scan.name} shader would take so long that ${info.name} might be reset.`);
    const slots = strideOf(items) / shape.lanes;
    const threads = Math.ceil(slots / shape.vectors);
    // The fields of `Launch` in shaders/scan.wgsl.
    const header = new Uint32Array(24);
    header.set([seed, first, purpose, Number(this.hasDrawn), this.stride / shape.lanes, slots, 0, 0, ...args]);
    for (const [i, memory] of tables.entries())
      header[16 + i] = ('words' in memory ? (memory.words ?? 0) : 0) / this.stride;
    const bindings = tables.map((memory, i) => this.bindingOf(memory, uniformSize(scan.tables[i], shape)));
    const frame = [this.commands.shelved('uniform', header), this.streams, this.completed];
    const workgroups = Math.ceil(threads / tuning.workgroup);
    this.commands.dispatch(pipeline, [...frame, ...bindings], workgroups, 1, most * this.wavesOf(threads));
    this.hasDrawn ||= hasDraws(scan);
    this.launches.set(threads, (this.launches.get(threads) ?? 0) + 1);
  }

  /** The output that `check` needs, after the last launch. */
  receipt(): Output {
    return this.commands.output('completed launches', this.stride).append(this.completed, this.stride);
  }

  /** Throws unless every thread ran each of its launches to the end. */
  check(receipt: ArrayBuffer): void {
    const completed = new Uint32Array(receipt);
    for (const [threads, launches] of this.launches) for (let i = 0; i < threads; i++) completed[i] -= launches;
    if (completed.every((missing) => missing === 0)) return;
    const [{ name }] = this.compiled.keys();
    throw new DeviceFault(`The ${name} shader stopped early on ${this.gpu.info.name}.`);
  }
}

/** Records launches, and gives the outputs to `read` once they are checked. Their contents last only while it runs. */
export async function submitScans<Result>(
  gpu: Gpu,
  { scans, items }: Omit<Kernel, 'run'>,
  record: (machine: GpuMachine, commands: Commands) => readonly Output[],
  read: (contents: ArrayBuffer[]) => Result,
): Promise<Result> {
  const compiled = await compileScans(gpu, scans);
  let machine: GpuMachine;
  return gpu.inspect(
    (commands) => {
      machine = new GpuMachine(gpu, commands, compiled, items);
      return [...record(machine, commands), machine.receipt()];
    },
    (contents) => {
      machine.check(contents.pop() as ArrayBuffer);
      return read(contents);
    },
  );
}

/** `keep` copies the results, whose own memory lasts only while it runs. */
export const runOnGpu = (
  gpu: Gpu,
  kernel: Kernel,
  keep = (results: Float32Array[]): Float32Array[] => results.map((one) => one.slice()),
): Promise<Float32Array[]> =>
  submitScans(
    gpu,
    kernel,
    (machine, commands) =>
      kernel.run<GpuMemory>(machine).map((memory) => {
        const { buffer, words } = memory as { buffer: GPUBuffer; words: number };
        return commands.output('results', words).append(buffer, words);
      }),
    (contents) => keep(contents.map((bytes) => new Float32Array(bytes))),
  );
