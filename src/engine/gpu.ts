// One WebGPU device: its pipelines, its buffers, and the one place where its errors and its loss are handled.

import { ComputationError } from '../errors.ts';

export interface Device {
  readonly backend: 'webgpu' | 'cpu';
  readonly name: string;
  /** Whether a WebGPU adapter is emulated on the processor. */
  readonly software: boolean;
}

/** The device went away. Another may take its work. */
export class DeviceLost extends ComputationError {}

/** The device refused an allocation. A smaller batch may fit. */
export class OutOfMemory extends ComputationError {}

// The values of GPUBufferUsage and GPUMapMode, which are not globals under Node.
const USAGE = { readBack: 0x1 | 0x8, uniform: 0x40 | 0x8, storage: 0x80 | 0x4 | 0x8 } as const;
const MAP_READ = 1;

const CACHED_PIPELINES = 64;

type Contents = Float32Array | Uint32Array | Int32Array;

/** From this size on, fresh memory costs more than the work that fills it, so a buffer serves the next batch too. */
const REUSED_BYTES = 2 ** 18;

/** One submission. Its buffers live until it has been read. */
export class Commands {
  readonly buffers: GPUBuffer[] = [];
  readonly reusable: GPUBuffer[] = [];
  readonly encoder: GPUCommandEncoder;

  /** It may take buffers out of `spare`. */
  constructor(
    private readonly device: GPUDevice,
    private readonly spare: GPUBuffer[],
  ) {
    this.encoder = device.createCommandEncoder({ label: 'kalmont' });
  }

  private buffer(label: string, usage: number, contents: Contents | number, atLeast = 0): GPUBuffer {
    const bytes = typeof contents === 'number' ? 4 * contents : contents.byteLength;
    const buffer = this.device.createBuffer({ label, usage, size: 16 * Math.ceil(Math.max(bytes, atLeast, 1) / 16) });
    if (typeof contents !== 'number')
      this.device.queue.writeBuffer(buffer, 0, contents.buffer, contents.byteOffset, bytes);
    this.buffers.push(buffer);
    return buffer;
  }

  /** A storage buffer with these contents, or of this many zero words. */
  storage(label: string, contents: Contents | number): GPUBuffer {
    return this.buffer(label, USAGE.storage, contents);
  }

  /** A buffer of this many words, with anything in them. */
  scratch(label: string, words: number, usage: number = USAGE.storage): GPUBuffer {
    if (4 * words < REUSED_BYTES) return this.buffer(label, usage, words);
    const found = this.spare.findIndex((one) => one.usage === usage && one.size === 16 * Math.ceil(words / 4));
    const buffer = found < 0 ? this.buffer(label, usage, words) : this.spare.splice(found, 1)[0];
    this.reusable.push(buffer);
    return buffer;
  }

  /** A uniform buffer, padded to the `bytes` that the shader declares. */
  uniform(label: string, contents: Contents, bytes = 0): GPUBuffer {
    return this.buffer(label, USAGE.uniform, contents, bytes);
  }

  /** Runs a pipeline with `buffers[i]` at binding i of group 0. Leave a hole for a binding that it does not use. */
  dispatch(pipeline: GPUComputePipeline, buffers: readonly (GPUBuffer | undefined)[], x: number, y = 1): void {
    const { label } = pipeline;
    const entries = buffers.flatMap((buffer, binding) => (buffer ? [{ binding, resource: { buffer } }] : []));
    const pass = this.encoder.beginComputePass({ label });
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, this.device.createBindGroup({ label, layout: pipeline.getBindGroupLayout(0), entries }));
    pass.dispatchWorkgroups(x, y);
    pass.end();
  }

  copyOut(source: GPUBuffer): GPUBuffer {
    const copy = this.scratch(`${source.label}, read back`, source.size / 4, USAGE.readBack);
    this.encoder.copyBufferToBuffer(source, 0, copy, 0, source.size);
    return copy;
  }
}

export class Gpu {
  /** Why the device was lost, once it is. */
  lost?: string;
  /** For each task, the seconds that it took here for one second of its estimated cost. */
  readonly pace = new Map<string, number>();
  /** The large buffers of the last submission that was read. */
  private readonly spare: GPUBuffer[] = [];
  private readonly pipelines = new Map<string, Promise<GPUComputePipeline>>();

  private constructor(
    readonly device: GPUDevice,
    readonly info: Device,
  ) {
    device.lost.then(({ message }) => {
      this.lost = message || 'no reason given';
    });
  }

  static async open(adapter: GPUAdapter): Promise<Gpu> {
    const { vendor, architecture, device, description, isFallbackAdapter } = adapter.info;
    const given = device || description || `${vendor} ${architecture}`.trim() || 'unnamed adapter';
    const emulator = /llvmpipe|lavapipe|swiftshader|basic.render/i.exec(`${given} ${architecture} ${description}`);
    const name = given.replace(/-$/, '');
    const requiredLimits = {
      maxUniformBufferBindingSize: Math.min(adapter.limits.maxUniformBufferBindingSize, 65_536),
    };
    const info: Device = { backend: 'webgpu', name, software: Boolean(emulator || isFallbackAdapter) };
    return new Gpu(await adapter.requestDevice({ label: 'kalmont', requiredLimits }), info);
  }

  /** The pipeline for an entry point of this source. Recent ones are kept. */
  pipeline(label: string, code: string, entryPoint = 'main'): Promise<GPUComputePipeline> {
    const key = `${entryPoint} ${code}`;
    const found = this.pipelines.get(key) ?? this.compile(label, code, entryPoint);
    this.pipelines.delete(key);
    this.pipelines.set(key, found);
    if (this.pipelines.size > CACHED_PIPELINES) this.pipelines.delete(this.pipelines.keys().next().value as string);
    return found;
  }

  private async compile(label: string, code: string, entryPoint: string): Promise<GPUComputePipeline> {
    const { device } = this;
    device.pushErrorScope('validation');
    const module = device.createShaderModule({ label, code });
    const invalid = await device.popErrorScope();
    try {
      if (!invalid)
        return await device.createComputePipelineAsync({ label, layout: 'auto', compute: { module, entryPoint } });
    } catch (error) {
      throw this.failure(`The ${label} shader does not compile`, error);
    }
    const fault = (await module.getCompilationInfo()).messages.find(({ type }) => type === 'error');
    const line = fault && `${fault.message}, in line ${fault.lineNum}: ${code.split('\n')[fault.lineNum - 1]?.trim()}`;
    throw this.failure(`The ${label} shader does not compile`, line ?? invalid);
  }

  private failure(what: string, cause: unknown): ComputationError {
    if (this.lost) return new DeviceLost(`${this.info.name} was lost (${this.lost}).`);
    const reason = typeof cause === 'string' ? cause : (cause as Error).message;
    return new ComputationError(`${what} on ${this.info.name} (${reason}). Use device "cpu".`);
  }

  /** Records and submits commands, and reads back the buffers that `record` returns, each padded to 16 bytes. */
  run(record: (commands: Commands) => readonly GPUBuffer[]): Promise<ArrayBuffer[]> {
    return this.inspect(record, (contents) => contents.map((own) => own.slice(0)));
  }

  /** As `run`, but copies nothing: the contents last only while `read` runs. */
  async inspect<Result>(
    record: (commands: Commands) => readonly GPUBuffer[],
    read: (contents: ArrayBuffer[]) => Result,
  ): Promise<Result> {
    const { device } = this;
    // Error scopes are one stack for the whole device, so nothing may be awaited while these are open.
    device.pushErrorScope('validation');
    device.pushErrorScope('out-of-memory');
    const commands = new Commands(device, this.spare);
    let scopes: Promise<(GPUError | null)[]>;
    let copies: GPUBuffer[];
    try {
      try {
        copies = record(commands).map((buffer) => commands.copyOut(buffer));
        device.queue.submit([commands.encoder.finish()]);
      } finally {
        scopes = Promise.all([device.popErrorScope(), device.popErrorScope()]);
      }
      const [memory, invalid] = await scopes;
      if (memory) throw new OutOfMemory(`${this.info.name} is out of memory. Use device "cpu".`);
      if (invalid) throw this.failure('A command was refused', invalid);
      // After a submission without errors, only the loss of the device makes a mapping fail.
      await Promise.all(copies.map((copy) => copy.mapAsync(MAP_READ))).catch((error: Error) => {
        this.lost ??= error.message;
      });
      if (this.lost) throw this.failure('', '');
      const result = read(copies.map((copy) => copy.getMappedRange()));
      for (const copy of copies) copy.unmap();
      for (const old of this.spare.splice(0, Infinity, ...commands.reusable)) old.destroy();
      return result;
    } finally {
      for (const buffer of [...commands.buffers, ...commands.reusable])
        if (!this.spare.includes(buffer)) buffer.destroy();
    }
  }
}
