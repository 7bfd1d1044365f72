// One WebGPU device: its pipelines, its buffers, and the one place where its errors and its loss are handled.

import { recent } from '../compiler/cache.ts';
import { Commands, type Output } from './commands.ts';
import { DeviceFault, OutOfMemory } from './faults.ts';
import { Pool } from './pool.ts';
import { TUNINGS, type Tuning } from './tuning.ts';

export type { Commands };

export interface Device {
  readonly backend: 'webgpu' | 'cpu';
  readonly name: string;
  /** Whether a WebGPU adapter is emulated on the processor. */
  readonly software: boolean;
}

interface Expected {
  readonly batch: number;
  readonly all: number;
}

/** Times one trip to the device, from before it is recorded. */
export interface Lap {
  timestamps(): GPUComputePassTimestampWrites | undefined;
  submit(work: GPUCommandBuffer): void;
  end(): void;
}

/** What an adapter is, by what it says of itself. */
export function describe(adapter: GPUAdapter): Device {
  const { vendor, architecture, device, description, isFallbackAdapter } = adapter.info;
  // Deno gives the device's number, and its name as the description.
  const given =
    (/^\d+$/.test(device) ? '' : device) || description || `${vendor} ${architecture}`.trim() || 'unnamed adapter';
  const emulator = /llvmpipe|lavapipe|swiftshader|basic.render|\bwarp\b/i.test(
    `${given} ${architecture} ${description}`,
  );
  return { backend: 'webgpu', name: given.replace(/-$/, ''), software: Boolean(emulator || isFallbackAdapter) };
}

/** Firefox looks for finished work every 100 ms (Mozilla's bug 1870699), and at each submission, even of nothing. */
const NEEDS_NUDGING = /Firefox/.test(globalThis.navigator?.userAgent ?? '');
const NUDGE_MILLISECONDS = 4;

let trips = 0;

/** No two trips share a stamp, and a stamp is unlike the small numbers that a spare buffer may hold. */
const nextStamp = (): number => Math.imul(++trips, 0x9e3779b9) >>> 0;

export class Gpu {
  /** Shared with the views that `tuned` and `expecting` give. */
  private readonly state: { lost?: string } = {};
  /** For each task, the seconds that it took here for one second of its estimated cost. */
  readonly pace = new Map<string, number>();
  /** In a view for one batch: the seconds that a core would take over it, and over all the call's jobs of its kernel. */
  readonly expected: Expected = { batch: Infinity, all: Infinity };
  /** Set while the device is being timed. */
  stopwatch?: { lap(): Lap };
  private readonly pool = new Pool();
  private readonly pipelines = recent<Promise<GPUComputePipeline>>(64);

  private constructor(
    readonly device: GPUDevice,
    readonly info: Device,
    readonly tuning: Tuning,
  ) {
    device.lost.then(({ message }) => this.lose(message));
  }

  /** Why the device was lost, once it is. */
  get lost(): string | undefined {
    return this.state.lost;
  }

  private lose(reason: string): void {
    this.state.lost ??= reason || 'no reason given';
  }

  /** The same device under another tuning. */
  tuned(tuning: Tuning): Gpu {
    return Object.create(this, { tuning: { value: tuning } });
  }

  expecting(expected: Expected): Gpu {
    return Object.create(this, { expected: { value: expected } });
  }

  static async open(adapter: GPUAdapter): Promise<Gpu> {
    const info = describe(adapter);
    const opened = await adapter.requestDevice({
      label: 'kalmont',
      requiredFeatures: adapter.features.has('timestamp-query') ? ['timestamp-query'] : [],
      requiredLimits: { maxUniformBufferBindingSize: Math.min(adapter.limits.maxUniformBufferBindingSize, 65_536) },
    });
    const kind = /llvmpipe/i.test(info.name) ? 'llvmpipe' : info.software ? 'software' : 'hardware';
    return new Gpu(opened, info, TUNINGS[kind]);
  }

  /** The pipeline for an entry point of this source, with these values of its `override`s. Recent ones are kept. */
  pipeline(
    label: string,
    code: string,
    constants: Record<string, number> = {},
    entryPoint = 'main',
  ): Promise<GPUComputePipeline> {
    const key = `${entryPoint} ${JSON.stringify(constants)} ${code}`;
    // They are written in as constants, as naga refuses some valid scans while it resolves overrides.
    const resolved = (): string =>
      code.replace(/override (\w+): (\w+);/g, (_, name, type) => `const ${name} = ${type}(${constants[name]});`);
    return this.pipelines(key, () => this.compile(label, resolved(), { entryPoint }));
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

  /** Resolves once the device has accepted the commands. The last of the outputs is the stamps. */
  private async submit(
    commands: Commands,
    record: (commands: Commands) => readonly Output[],
    stamp: number,
    lap?: Lap,
  ): Promise<Output[]> {
    const { device } = this;
    const filters = ['validation', 'internal', 'out-of-memory'] as const;
    let outputs: Output[];
    let scopes: Promise<(GPUError | null)[]>;
    // Error scopes are one stack for the whole device, so nothing may be awaited while these are open.
    for (const filter of filters) device.pushErrorScope(filter);
    try {
      const recorded = record(commands);
      const { submissions, stamps } = commands.finish(stamp);
      outputs = [...recorded, stamps];
      for (const work of submissions) {
        if (lap) lap.submit(work);
        else device.queue.submit([work]);
      }
    } finally {
      // Some browsers reject these on a lost device. Its loss shows when its buffers are mapped.
      scopes = Promise.all(filters.map(() => device.popErrorScope().catch(() => null)));
    }
    const [memory, internal, invalid] = await scopes;
    if (memory) throw new OutOfMemory(`${this.info.name} is out of memory.`);
    const refusal = internal ?? invalid;
    if (refusal) throw new DeviceFault(`A command was refused on ${this.info.name} (${refusal.message}).`);
    return outputs;
  }

  /** Waits for the outputs. After a submission without errors, only the loss of the device makes a mapping fail. */
  private async map(outputs: readonly Output[]): Promise<void> {
    const nudge = NEEDS_NUDGING ? setInterval(() => this.device.queue.submit([]), NUDGE_MILLISECONDS) : undefined;
    await Promise.all(outputs.map((output) => output.map())).catch((error: Error) => this.lose(error.message));
    clearInterval(nudge);
  }

  /** As `run`, but copies nothing: the contents last only while `read` runs. */
  async inspect<Result>(
    record: (commands: Commands) => readonly Output[],
    read: (contents: ArrayBuffer[]) => Result,
  ): Promise<Result> {
    const lap = this.stopwatch?.lap();
    const commands = new Commands(this.device, this.pool, this.tuning.dispatchBudget, lap?.timestamps);
    const stamp = nextStamp();
    try {
      const outputs = await this.submit(commands, record, stamp, lap);
      await this.map(outputs);
      const contents = this.lost ? [] : outputs.map((output) => output.contents());
      // A driver may abort a submission in silence, as Metal can. The spare buffers then hold an earlier trip's numbers.
      if (new Uint32Array(contents.pop() ?? new ArrayBuffer(0)).some((word) => word !== stamp))
        this.lose('its driver dropped a submission');
      if (this.lost) throw new DeviceFault(`${this.info.name} was lost (${this.lost}).`);
      const result = read(contents);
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
