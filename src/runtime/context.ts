// What one call carries through its work: the seed, the device, warnings, progress and cancellation.

import { adapterAdvice, openQueue } from '#platform';
import { ComputationError, InputError, oneOf, wholeNumber } from '../errors.ts';
import type { Device, Gpu } from './gpu.ts';
import type { Batch, Task, Work } from './job.ts';
import { shortened } from './tuning.ts';
import { cpuSlots, slotsFor } from './workers.ts';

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

/** A call that stays on the CPU loads nothing of WebGPU. */
const adapters = () => import('./adapters.ts');

/** Opening an adapter and compiling a shader take about this long. */
const GPU_START_SECONDS = 0.4;

/** What each further thread adds to the speed of one. Half of a processor's threads usually share their cores. */
const THREAD_GAIN = 0.5;

/**
 * The adapter that should finish first, for work of so many seconds on one core.
 * The choice depends on the job alone. llvmpipe has eight f32 lanes to that engine's two of f64, but shares its
 * cores and compiles slowly. Other software adapters are slower than the CPU engine.
 */
async function fastest(seconds: number): Promise<Gpu | undefined> {
  const { findGpu, hasHardware } = await adapters();
  const suitsSoftware = seconds / cpuSlots() > GPU_START_SECONDS;
  if (!suitsSoftware && !(await hasHardware())) return undefined;
  const gpu = await findGpu();
  return !gpu?.info.software || (suitsSoftware && /llvmpipe/i.test(gpu.info.name)) ? gpu : undefined;
}

const HARDWARE_AHEAD = 8;

/** Other machines, which run the portable tasks of one call. */
export interface Queue {
  /** The pieces of work to keep under way, so that no worker waits. */
  readonly ahead: number;
  /** What the user should know about where the call has run. */
  readonly warnings: readonly string[];
  /** The workers' adapter when the call first asks, or the CPU if none has one. */
  device(): Promise<Device>;
  batches<Plan, Result>(context: Context, task: Task<Plan, Result>, work: Work<Plan>): AsyncGenerator<Batch<Result>>;
  /** The jobs of a call that has not `finished` are kept for its next start. */
  close(finished: boolean): Promise<void>;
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
  /** The work that the call has announced: its seconds on one core, and on the CPU engine. */
  private readonly expected = { seconds: 0, wait: 0 };
  /** Jobs that run side by side all meet a device's fault, and it is dealt with once. */
  private readonly replaced = new WeakSet<Gpu>();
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

  /** The independent parts of the call to keep under way at once. Hardware then works while the next is planned. */
  readonly ahead = (): number =>
    this.queue?.ahead ?? (this.device.backend === 'webgpu' && !this.device.software ? HARDWARE_AHEAD : 1);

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
    const { findGpu, refusalsOf } = await adapters();
    const gpu = await findGpu(wanted);
    if (gpu) return gpu;
    const reasons = refusalsOf(wanted);
    const wayOut = reasons.length > 0 ? 'Use device "cpu".' : `Use device "cpu", or ${adapterAdvice(wanted)}.`;
    throw new InputError([...reasons, `There is no WebGPU adapter for device "${wanted}".`, wayOut].join(' '));
  }

  /** Announces work that follows the call's first job, so that `auto` judges the whole call. `slots` threads would share it. */
  expect(cpuSeconds: number, slots = slotsFor(cpuSeconds)): void {
    this.expected.seconds += cpuSeconds;
    this.expected.wait += cpuSeconds / (1 + THREAD_GAIN * (slots - 1));
  }

  /** The call's adapter, or undefined for the CPU. The first caller decides, by its own work and all that is expected. */
  gpu(cpuSeconds: number, slots?: number): Promise<Gpu | undefined> {
    // With a queue, the adapters are the workers'.
    if (this.queue) return Promise.resolve(undefined);
    if (this.chosen) return this.chosen;
    this.expect(cpuSeconds, slots);
    this.chosen = this.choose();
    return this.chosen;
  }

  private async choose(): Promise<Gpu | undefined> {
    const { wanted } = this;
    const { seconds, wait } = this.expected;
    if (wanted === 'cpu' || (wanted === 'auto' && !(wait > GPU_START_SECONDS))) return undefined;
    const gpu = await (wanted === 'auto' ? fastest(seconds) : this.demanded());
    for (const reason of (await adapters()).refusalsOf(wanted)) this.warn(reason);
    return gpu;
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
   * Moves the call from a lost device to a new one, which gets shorter dispatches, or after repeated losses to the CPU.
   * After any other fault it goes to the CPU, unless the adapter was asked for and has not been lost.
   */
  async replace(gpu: Gpu, fault: ComputationError): Promise<void> {
    const { lost, info, tuning } = gpu;
    if (!lost && this.losses === 0 && this.wanted !== 'auto')
      throw new ComputationError(`${fault.message} Use device "cpu".`);
    if (this.replaced.has(gpu)) return;
    this.replaced.add(gpu);
    const reopened =
      lost && ++this.losses <= 2 ? adapters().then(({ findGpu }) => findGpu(this.wanted)) : Promise.resolve(undefined);
    this.chosen = reopened.then((next) => next?.tuned(next.info.name === info.name ? shortened(tuning) : next.tuning));
    const cause = lost ? `${info.name} was lost (${lost}).` : fault.message;
    this.warn(`${cause} The job went on with ${(await this.chosen) ? 'a new device' : 'the CPU'}.`);
  }
}
