// One trip to a device: its buffers, its dispatches, and what is read back. Nothing here passes a device's limits.
// The commands are cut into submissions that are short enough for a driver's timer, and each is stamped.

import { OutOfMemory } from './faults.ts';
import { type Pool, roundedSize } from './pool.ts';

// The values of GPUBufferUsage and GPUMapMode, which are not globals under Node.
const USAGE = { readBack: 0x1 | 0x8, uniform: 0x40 | 0x8, storage: 0x80 | 0x4 | 0x8 } as const;
const MAP_READ = 1;

/** Every adapter takes a binding that starts at a multiple of this. */
const ALIGNMENT = 256;

/** Small inputs share buffers of this size. */
const SHELF_BYTES = 2 ** 18;

/** Results are read back in buffers of at most this size. */
const PAGE_BYTES = 2 ** 26;

/** The work of a dispatch that states none, such as a reduction, as the seconds that a core would take over one thread. */
const BRIEF_SECONDS = 2e-5;

type Contents = Float32Array | Uint32Array | Int32Array;

const layouts = new WeakMap<GPUComputePipeline, GPUBindGroupLayout>();

/** Words on their way back to the host. They may be many more than a buffer holds. */
export class Output {
  private filled = 0;

  constructor(
    private readonly commands: Commands,
    private readonly pages: readonly GPUBuffer[],
  ) {}

  /** Adds the first words of a buffer, as they are after the commands so far. */
  append(source: GPUBuffer, words: number, encoder = this.commands.encoder): this {
    for (let from = 0; from < 4 * words; ) {
      const at = this.filled % PAGE_BYTES;
      const bytes = Math.min(4 * words - from, PAGE_BYTES - at);
      encoder.copyBufferToBuffer(source, from, this.pages[Math.floor(this.filled / PAGE_BYTES)], at, bytes);
      from += bytes;
      this.filled += bytes;
    }
    return this;
  }

  async map(): Promise<void> {
    await Promise.all(this.pages.map((page) => page.mapAsync(MAP_READ)));
  }

  /** All that was appended. It lasts until `unmap`. */
  contents(): ArrayBuffer {
    const parts = this.pages.map((page, i) =>
      page.getMappedRange(0, Math.min(this.filled - i * PAGE_BYTES, PAGE_BYTES)),
    );
    if (parts.length === 1) return parts[0];
    const whole = new Uint8Array(this.filled);
    for (const [i, part] of parts.entries()) whole.set(new Uint8Array(part), i * PAGE_BYTES);
    return whole.buffer;
  }

  unmap(): void {
    for (const page of this.pages) page.unmap();
  }
}

export class Commands {
  /** They are this trip's own until it has been read. */
  readonly buffers: GPUBuffer[] = [];
  /** One for each submission. */
  private readonly encoders: GPUCommandEncoder[] = [];
  /** The work in the last submission so far. */
  private seconds = 0;
  /** The pass that the last dispatches share, until another command comes. */
  private pass?: GPUComputePassEncoder;
  private readonly shelves: Partial<Record<keyof typeof USAGE, { buffer: GPUBuffer; offset: number }>> = {};

  constructor(
    private readonly device: GPUDevice,
    private readonly pool: Pool,
    private readonly budget: number,
    private readonly timestamps?: () => GPUComputePassTimestampWrites | undefined,
  ) {
    this.startSubmission();
  }

  /** That of the last submission. Any dispatch may start another, so do not keep it. */
  get encoder(): GPUCommandEncoder {
    this.endPass();
    return this.encoders[this.encoders.length - 1];
  }

  private endPass(): void {
    this.pass?.end();
    this.pass = undefined;
  }

  private startSubmission(): void {
    this.endPass();
    this.encoders.push(this.device.createCommandEncoder({ label: 'kalmont' }));
    this.seconds = 0;
  }

  private check(what: string, needed: number, limit: number): void {
    if (needed > limit) throw new OutOfMemory(`The job needs ${needed} ${what}, and the adapter allows ${limit}.`);
  }

  private buffer(label: string, usage: number, bytes: number, zeroed = false): GPUBuffer {
    const size = roundedSize(bytes);
    this.check(`bytes for its ${label}`, size, this.device.limits.maxStorageBufferBindingSize);
    const spare = this.pool.take(usage, size);
    if (spare && zeroed) this.encoder.clearBuffer(spare);
    const buffer = spare ?? this.device.createBuffer({ label, usage, size });
    this.buffers.push(buffer);
    return buffer;
  }

  private written(buffer: GPUBuffer, contents: Contents, offset = 0): GPUBuffer {
    this.device.queue.writeBuffer(buffer, offset, contents.buffer, contents.byteOffset, contents.byteLength);
    return buffer;
  }

  /** A storage buffer that starts with these contents, or with this many zero words. */
  storage(label: string, contents: Contents | number): GPUBuffer {
    if (typeof contents === 'number') return this.buffer(label, USAGE.storage, 4 * contents, true);
    return this.written(this.buffer(label, USAGE.storage, contents.byteLength), contents);
  }

  /** A storage buffer of this many words, with anything in them. */
  scratch(label: string, words: number): GPUBuffer {
    return this.buffer(label, USAGE.storage, 4 * words);
  }

  /** A read-only input, in a buffer that it shares. The next ones pad it to the `bytes` that its shader declares. */
  shelved(kind: 'uniform' | 'storage', contents: Contents, bytes = 0): GPUBufferBinding {
    const size = 16 * Math.ceil(Math.max(contents.byteLength, bytes, 1) / 16);
    let shelf = this.shelves[kind];
    if (!shelf || shelf.offset + size > shelf.buffer.size)
      shelf = { buffer: this.buffer('inputs', USAGE[kind], Math.max(size, SHELF_BYTES)), offset: 0 };
    const { buffer, offset } = shelf;
    this.shelves[kind] = { buffer, offset: offset + ALIGNMENT * Math.ceil(contents.byteLength / ALIGNMENT) };
    return { buffer: this.written(buffer, contents, offset), offset, size };
  }

  /** Room to read back exactly this many words. */
  output(label: string, words: number): Output {
    const pages = Array.from({ length: Math.ceil((4 * words) / PAGE_BYTES) }, (_, i) =>
      this.buffer(label, USAGE.readBack, Math.min(4 * words - i * PAGE_BYTES, PAGE_BYTES)),
    );
    return new Output(this, pages);
  }

  /** Runs a pipeline with `bindings[i]` at binding i of group 0. `seconds` counts towards the budget of a submission. */
  dispatch(
    pipeline: GPUComputePipeline,
    bindings: readonly (GPUBuffer | GPUBufferBinding)[],
    x: number,
    y = 1,
    seconds = BRIEF_SECONDS,
  ): void {
    if (this.seconds > 0 && this.seconds + seconds > this.budget) this.startSubmission();
    this.seconds += seconds;
    const { label } = pipeline;
    this.check(`workgroups for ${label}`, Math.max(x, y), this.device.limits.maxComputeWorkgroupsPerDimension);
    const entries = bindings.map((one, binding) => ({ binding, resource: 'buffer' in one ? one : { buffer: one } }));
    const layout = layouts.get(pipeline) ?? pipeline.getBindGroupLayout(0);
    layouts.set(pipeline, layout);
    const timestampWrites = this.pass ? undefined : this.timestamps?.();
    const pass = this.pass ?? this.encoder.beginComputePass({ label, ...(timestampWrites && { timestampWrites }) });
    this.pass = pass;
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, this.device.createBindGroup({ layout, entries }));
    pass.dispatchWorkgroups(x, y);
  }

  /** Ends each submission with a copy of `stamp` to a word of its own in `stamps`, which shows that it ran. */
  finish(stamp: number): { submissions: GPUCommandBuffer[]; stamps: Output } {
    this.endPass();
    const source = this.storage('stamp', Uint32Array.of(stamp));
    const stamps = this.output('stamps', this.encoders.length);
    for (const encoder of this.encoders) stamps.append(source, 1, encoder);
    return { submissions: this.encoders.map((encoder) => encoder.finish()), stamps };
  }
}
