// Finding WebGPU adapters: hardware first, then llvmpipe, then SwiftShader. Each is checked once, and shared.

import { adapterSources } from '#platform';
import { checkDevice } from './check.ts';
import { Gpu } from './gpu.ts';

/** One way to ask for an adapter. */
export interface AdapterSource {
  readonly name: 'hardware' | 'llvmpipe' | 'swiftshader';
  request(): Promise<GPUAdapter | null | undefined>;
}

/** For each source whose adapter exists but is not used, a sentence on why. */
export const refusals = new Map<AdapterSource['name'], string>();

const opened = new Map<AdapterSource, Promise<Gpu | undefined>>();

async function checked(source: AdapterSource): Promise<Gpu | undefined> {
  let gpu: Gpu | undefined;
  try {
    const adapter = await source.request();
    if (!adapter) return undefined;
    gpu = await Gpu.open(adapter);
    await checkDevice(gpu);
    refusals.delete(source.name);
    return gpu;
  } catch (error) {
    const fault = gpu ? `${gpu.info.name} failed its check` : `The ${source.name} adapter cannot be opened`;
    refusals.set(source.name, `${fault}, and is not used. ${(error as Error).message}`);
    gpu?.device.destroy();
    return undefined;
  }
}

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
  for (const source of adapterSources.filter(({ name }) => ['auto', 'gpu', name].includes(wanted))) {
    const gpu = await open(source);
    // A system's default adapter may itself be software, and slower than llvmpipe.
    if (gpu?.info.software && source.name === 'hardware') emulated = gpu;
    else if (gpu) return gpu;
  }
  return emulated;
}

/** Every adapter that can be opened, with the name of its source. */
export async function allGpus(): Promise<{ source: AdapterSource['name']; gpu: Gpu }[]> {
  const found: { source: AdapterSource['name']; gpu: Gpu }[] = [];
  for (const source of adapterSources) {
    const gpu = await open(source);
    if (gpu && !found.some((other) => other.gpu.info.name === gpu.info.name)) found.push({ source: source.name, gpu });
  }
  return found;
}
