// Finding WebGPU adapters: hardware first, then llvmpipe, then SwiftShader. Each is checked once, and shared.

import { adapterSources } from '#platform';
import { InputError } from '../errors.ts';
import type { Gpu } from './gpu.ts';

/** One way to ask for an adapter. */
export interface AdapterSource {
  readonly name: 'hardware' | 'llvmpipe' | 'swiftshader';
  /** It rejects, with the reason and the way out, if the system's WebGPU cannot be loaded. */
  request(): Promise<GPUAdapter | null | undefined>;
}

/** For each source whose adapter may exist but is not used, a sentence on why. */
const refusals = new Map<AdapterSource, string>();

const opened = new Map<AdapterSource, Promise<Gpu | undefined>>();

/** Adapters that have not yet been opened. Each gives only one device. */
const offered = new Map<AdapterSource, ReturnType<AdapterSource['request']>>();

const sourcesFor = (wanted: string): AdapterSource[] =>
  adapterSources.filter(({ name }) => ['auto', 'gpu', name].includes(wanted));

/** Why adapters that would suit this value of the option `device` are not used. */
export const refusalsOf = (wanted: string): string[] => [
  ...new Set(sourcesFor(wanted).flatMap((source) => refusals.get(source) ?? [])),
];

function offer(source: AdapterSource): ReturnType<AdapterSource['request']> {
  const adapter =
    offered.get(source) ?? source.request().catch(({ message }: Error) => void refusals.set(source, message));
  offered.set(source, adapter);
  return adapter;
}

/** Whether the system's own adapter is hardware. It is not opened. */
export async function hasHardware(): Promise<boolean> {
  const [source] = sourcesFor('hardware');
  if (opened.has(source)) return (await opened.get(source))?.info.software === false;
  const adapter = await offer(source);
  return adapter ? !(await import('./gpu.ts')).describe(adapter).software : false;
}

async function checked(source: AdapterSource): Promise<Gpu | undefined> {
  const adapter = await offer(source);
  offered.delete(source);
  if (!adapter) return undefined;
  const [devices, { checkDevice }] = await Promise.all([import('./gpu.ts'), import('./check.ts')]);
  let gpu: Gpu | undefined;
  try {
    gpu = await devices.Gpu.open(adapter);
    await checkDevice(gpu);
    refusals.delete(source);
    return gpu;
  } catch (error) {
    const fault = gpu ? `${gpu.info.name} failed its check` : `The ${source.name} adapter cannot be opened`;
    refusals.set(source, `${fault}, and is not used. ${(error as Error).message}`);
    gpu?.device.destroy();
    return undefined;
  }
}

/** Whether a source gave the adapter that it is named for. A vendor's OpenGL ES driver may answer in llvmpipe's place. */
const isAsNamed = ({ name }: AdapterSource, { info }: Gpu): boolean => info.name.toLowerCase().includes(name);

/** A source's device. One that was lost is replaced, once for all who ask. */
async function open(source: AdapterSource): Promise<Gpu | undefined> {
  const known = opened.get(source);
  const gpu = await known;
  if (known && !gpu?.lost) return gpu;
  if (opened.get(source) === known) {
    gpu?.device.destroy();
    opened.set(source, checked(source));
  }
  return opened.get(source);
}

/** The best adapter for this value of the option `device`; undefined if there is none. */
export async function findGpu(wanted = 'gpu'): Promise<Gpu | undefined> {
  let emulated: Gpu | undefined;
  for (const source of sourcesFor(wanted)) {
    const gpu = await open(source);
    if (gpu && source.name === wanted && !isAsNamed(source, gpu))
      throw new InputError(
        `Device "${wanted}" is not to be had: the system gave ${gpu.info.name} in its place. Use device "gpu" or "cpu".`,
      );
    // A system's default adapter may itself be software, and slower than llvmpipe.
    if (gpu?.info.software && source.name === 'hardware') emulated = gpu;
    else if (gpu) return gpu;
  }
  return emulated;
}

/** Every adapter that can be opened, with the value of the option `device` that picks it. */
export async function allGpus(): Promise<{ option: string; gpu: Gpu }[]> {
  const found: { option: string; gpu: Gpu }[] = [];
  for (const source of adapterSources) {
    const gpu = await open(source);
    if (gpu && !found.some((other) => other.gpu.info.name === gpu.info.name))
      found.push({ option: source.name !== 'hardware' && isAsNamed(source, gpu) ? source.name : 'gpu', gpu });
  }
  return found;
}
