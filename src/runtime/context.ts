// What one call carries through its work: the seed, the device, warnings, progress and cancellation.

import { openQueue } from '#platform';
import { ComputationError, InputError, oneOf, wholeNumber } from '../errors.ts';
import { findGpu, refusals } from './adapters.ts';
import type { Queue } from './batches.ts';
import type { Device, Gpu } from './gpu.ts';
import { cpuSlots } from './workers.ts';

export interface Progress {
  readonly stage: string;
  readonly done: number;
  readonly total: number;
}

const DEVICES = ['auto', 'gpu', 'cpu', 'llvmpipe', 'swiftshader'] as const;

export interface RunOptions {
  readonly seed?: number;
  /** `auto` picks the fastest for the job. `gpu` is any WebGPU adapter, hardware first. */
  readonly device?: (typeof DEVICES)[number];
  /** A Redis server, as `redis://host:port`, whose workers make the draws. Under Node only. */
  readonly queue?: string;
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
}

export const CPU: Device = { backend: 'cpu', name: 'CPU', software: false };

/** Opening an adapter and compiling a shader take about this long. */
const GPU_START_SECONDS = 0.4;

/** How many times faster than the CPU engine a software adapter is. llvmpipe has eight f32 lanes to its two of f64. */
const GAIN = { llvmpipe: 4, other: 0.4 };

/** The adapter, if it would finish before a CPU that needs so many seconds. The choice depends on the job alone. */
async function fastest(seconds: number): Promise<Gpu | undefined> {
  const gpu = seconds > GPU_START_SECONDS ? await findGpu() : undefined;
  if (!gpu?.info.software) return gpu;
  const gain = /llvmpipe/i.test(gpu.info.name) ? GAIN.llvmpipe : GAIN.other;
  return GPU_START_SECONDS / 2 + seconds / gain < seconds ? gpu : undefined;
}

/** A long computation gives way to the event loop this often, in milliseconds. */
const YIELD_INTERVAL = 40;

export class Context {
  readonly seed: number;
  readonly warnings: string[] = [];
  /** Where the call's random draws were made. */
  device: Device = CPU;
  /** Once the call is open, the queue that it asked for. */
  queue?: Queue;
  private readonly wanted: (typeof DEVICES)[number];
  private chosen?: Promise<Gpu | undefined>;
  private losses = 0;
  private lastYield = performance.now();

  constructor(readonly options: RunOptions = {}) {
    this.seed = wholeNumber('The seed', options.seed ?? 1, 0, 2 ** 32 - 1);
    this.wanted = oneOf('device', options.device ?? 'auto', DEVICES);
  }

  /** Finds what the call asks for, a queue or an adapter, before any work is done. */
  async open(): Promise<void> {
    if (this.options.queue === undefined) await this.demanded();
    else this.queue = await openQueue(this.options);
  }

  /** For a part of the call with a seed of its own, which keeps its warnings and its progress to itself. */
  child(seed: number): Context {
    const { device, signal } = this.options;
    return Object.assign(new Context({ seed, device, signal }), { queue: this.queue });
  }

  /** The independent parts of the call to keep under way at once. */
  readonly ahead = (): number => this.queue?.ahead ?? 1;

  warn(message: string): void {
    if (!this.warnings.includes(message)) this.warnings.push(message);
  }

  progress(stage: string, done: number, total: number): void {
    this.options.onProgress?.({ stage, done, total });
  }

  /** Await this often in long work. It throws once the call is cancelled. */
  readonly pause = async (): Promise<void> => {
    if (performance.now() - this.lastYield > YIELD_INTERVAL) {
      await new Promise((resume) => setTimeout(resume));
      this.lastYield = performance.now();
    }
    this.options.signal?.throwIfAborted();
  };

  /** The adapter that was asked for, if one was. It is an error if there is none. */
  async demanded(): Promise<Gpu | undefined> {
    const { wanted } = this;
    if (wanted === 'auto' || wanted === 'cpu') return undefined;
    const gpu = await findGpu(wanted);
    if (gpu) return gpu;
    const reasons = [...refusals.values()].map((reason) => `${reason} `).join('');
    throw new InputError(
      `${reasons}There is no WebGPU adapter for device "${wanted}". Use device "cpu", or install a GPU driver or llvmpipe (on Debian: libegl1 libgles2 libegl-mesa0 libgl1-mesa-dri).`,
    );
  }

  /** The call's adapter, or undefined for the CPU. The first caller decides, by the seconds that one core would need. */
  gpu(cpuSeconds: number): Promise<Gpu | undefined> {
    // With a queue, the adapters are the workers'.
    if (this.queue) return Promise.resolve(undefined);
    this.chosen ??= (this.wanted === 'auto' ? fastest(cpuSeconds / cpuSlots()) : this.demanded()).finally(() => {
      if (this.wanted !== 'cpu') for (const reason of refusals.values()) this.warn(reason);
    });
    return this.chosen;
  }

  /** As `gpu`, but it names the adapter, which may be a worker's. */
  async adapter(cpuSeconds: number): Promise<Device | undefined> {
    const device = this.queue ? await this.queue.device() : (await this.gpu(cpuSeconds))?.info;
    return device?.backend === 'webgpu' ? device : undefined;
  }

  /** Moves the call to the CPU if it has an adapter that `auto` chose, and says whether it did. */
  async leaveGpu(reason: string): Promise<boolean> {
    const gpu = this.wanted === 'auto' ? await this.chosen : undefined;
    if (gpu) await this.replace(gpu, new ComputationError(reason));
    return Boolean(gpu);
  }

  /**
   * Moves the call from a lost device to a new one, or after repeated losses to the CPU. After any other fault it goes
   * to the CPU, unless the adapter was asked for.
   */
  async replace({ lost, info }: Gpu, fault: ComputationError): Promise<void> {
    if (!lost && this.wanted !== 'auto') throw new ComputationError(`${fault.message} Use device "cpu".`);
    const next = lost && ++this.losses <= 2 ? await findGpu(this.wanted) : undefined;
    this.chosen = Promise.resolve(next);
    const cause = lost ? `${info.name} was lost (${lost}).` : fault.message;
    this.warn(`${cause} The job went on with ${next ? 'a new device' : 'the CPU'}.`);
  }
}
