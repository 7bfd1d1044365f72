// One WebGPU device: its pipelines, its buffers, and the one place where its errors and its loss are handled.

import { recent } from '../compiler/cache.ts';
import { Commands, DeviceFault, OutOfMemory, type Output } from './commands.ts';
import { Pool } from './pool.ts';

export { type Commands, DeviceFault, OutOfMemory };

export interface Device {
  readonly backend: 'webgpu' | 'cpu';
  readonly name: string;
  /** Whether a WebGPU adapter is emulated on the processor. */
  readonly software: boolean;
}

/** How kernels spread their work. It follows from the adapter alone, and changes speed but no draw. */
export interface Tuning {
  /** The threads of a workgroup. */
  readonly workgroup: number;
  /** The draws in a vector, and the most vectors that one thread of a scan carries. */
  readonly lanes: 1 | 4;
  readonly vectors: number;
  /** Whether many threads share the reduction of a row, by atomics. */
  readonly atomics: boolean;
  /** The items that run side by side, so that a batch of fewer would end no sooner. */
  readonly minimumBatch: number;
  /** The most work of one thread in one dispatch, as the seconds that a core would take. */
  readonly dispatchBudget: number;
}

const EMULATED = {
  workgroup: 16,
  lanes: 4,
  vectors: 1,
  atomics: false,
  minimumBatch: 1,
  dispatchBudget: Infinity,
} as const;

/**
 * A GPU wants many threads with few registers. Each is slow, and Windows resets a GPU whose dispatch takes 2 s.
 * A processor wants long threads, in groups small enough for every core.
 */
export const TUNINGS: Readonly<Record<'hardware' | 'llvmpipe' | 'software', Tuning>> = {
  hardware: { workgroup: 64, lanes: 1, vectors: 1, atomics: true, minimumBatch: 4096, dispatchBudget: 0.002 },
  llvmpipe: { ...EMULATED, vectors: 2 },
  software: EMULATED,
};

/** Times one submission, from before it is recorded. */
export interface Lap {
  timestamps(): GPUComputePassTimestampWrites | undefined;
  submit(work: GPUCommandBuffer): void;
  end(): void;
}

export class Gpu {
  /** Why the device was lost, once it is. */
  lost?: string;
  /** For each task, the seconds that it took here for one second of its estimated cost. */
  readonly pace = new Map<string, number>();
  /** Set while the device is being timed. */
  stopwatch?: { lap(): Lap };
  private readonly pool = new Pool();
  private readonly pipelines = recent<Promise<GPUComputePipeline>>(64);

  private constructor(
    readonly device: GPUDevice,
    readonly info: Device,
    readonly tuning: Tuning,
  ) {
    device.lost.then(({ message }) => {
      this.lost ??= message || 'no reason given';
    });
  }

  static async open(adapter: GPUAdapter): Promise<Gpu> {
    const { vendor, architecture, device, description, isFallbackAdapter } = adapter.info;
    const given = device || description || `${vendor} ${architecture}`.trim() || 'unnamed adapter';
    const emulator = /llvmpipe|lavapipe|swiftshader|basic.render|\bwarp\b/i.test(
      `${given} ${architecture} ${description}`,
    );
    const software = Boolean(emulator || isFallbackAdapter);
    const opened = await adapter.requestDevice({
      label: 'kalmont',
      requiredFeatures: adapter.features.has('timestamp-query') ? ['timestamp-query'] : [],
      requiredLimits: { maxUniformBufferBindingSize: Math.min(adapter.limits.maxUniformBufferBindingSize, 65_536) },
    });
    const info: Device = { backend: 'webgpu', name: given.replace(/-$/, ''), software };
    return new Gpu(opened, info, TUNINGS[/llvmpipe/i.test(given) ? 'llvmpipe' : software ? 'software' : 'hardware']);
  }

  /** The pipeline for an entry point of this source, with these values of its `override`s. Recent ones are kept. */
  pipeline(
    label: string,
    code: string,
    constants: Record<string, number> = {},
    entryPoint = 'main',
  ): Promise<GPUComputePipeline> {
    const key = `${entryPoint} ${JSON.stringify(constants)} ${code}`;
    return this.pipelines(key, () => this.compile(label, code, { constants, entryPoint }));
  }

  private async compile(
    label: string,
    code: string,
    stage: Omit<GPUProgrammableStage, 'module'>,
  ): Promise<GPUComputePipeline> {
    const { device } = this;
    let reason: string;
    try {
      device.pushErrorScope('validation');
      const module = device.createShaderModule({ label, code });
      const invalid = await device.popErrorScope();
      if (!invalid)
        return await device.createComputePipelineAsync({ label, layout: 'auto', compute: { module, ...stage } });
      const fault = (await module.getCompilationInfo()).messages.find(({ type }) => type === 'error');
      reason = fault
        ? `${fault.message}, in line ${fault.lineNum}: ${code.split('\n')[fault.lineNum - 1]?.trim()}`
        : invalid.message;
    } catch (error) {
      reason = (error as Error).message;
    }
    throw new DeviceFault(`The ${label} shader does not compile on ${this.info.name} (${reason}).`);
  }

  /** Records and submits commands, and reads back the whole of each buffer that `record` returns. */
  run(record: (commands: Commands) => readonly GPUBuffer[]): Promise<ArrayBuffer[]> {
    return this.inspect(
      (commands) => record(commands).map((one) => commands.output(one.label, one.size / 4).append(one, one.size / 4)),
      (contents) => contents.map((own) => own.slice(0)),
    );
  }

  /** Resolves once the device has accepted the commands. */
  private async submit<Made>(commands: Commands, record: (commands: Commands) => Made, lap?: Lap): Promise<Made> {
    const { device } = this;
    const filters = ['validation', 'internal', 'out-of-memory'] as const;
    let made: Made;
    let scopes: Promise<(GPUError | null)[]>;
    // Error scopes are one stack for the whole device, so nothing may be awaited while these are open.
    for (const filter of filters) device.pushErrorScope(filter);
    try {
      made = record(commands);
      if (lap) lap.submit(commands.encoder.finish());
      else device.queue.submit([commands.encoder.finish()]);
    } finally {
      // Some browsers reject these on a lost device. Its loss shows when its buffers are mapped.
      scopes = Promise.all(filters.map(() => device.popErrorScope().catch(() => null)));
    }
    const [memory, internal, invalid] = await scopes;
    if (memory) throw new OutOfMemory(`${this.info.name} is out of memory.`);
    const refusal = internal ?? invalid;
    if (refusal) throw new DeviceFault(`A command was refused on ${this.info.name} (${refusal.message}).`);
    return made;
  }

  /** As `run`, but copies nothing: the contents last only while `read` runs. */
  async inspect<Result>(
    record: (commands: Commands) => readonly Output[],
    read: (contents: ArrayBuffer[]) => Result,
  ): Promise<Result> {
    const lap = this.stopwatch?.lap();
    const commands = new Commands(this.device, this.pool, lap?.timestamps);
    try {
      const outputs = await this.submit(commands, record, lap);
      // After a submission without errors, only the loss of the device makes a mapping fail.
      await Promise.all(outputs.map((output) => output.map())).catch((error: Error) => {
        this.lost ??= error.message || 'no reason given';
      });
      if (this.lost) throw new DeviceFault(`${this.info.name} was lost (${this.lost}).`);
      const result = read(outputs.map((output) => output.contents()));
      for (const output of outputs) output.unmap();
      this.pool.give(commands.buffers);
      lap?.end();
      return result;
    } catch (error) {
      for (const buffer of commands.buffers) buffer.destroy();
      this.pool.shrink(0);
      throw error;
    }
  }
}
