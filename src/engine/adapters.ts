// Finding WebGPU adapters: hardware first, then llvmpipe, then SwiftShader. Each is opened once and shared.

import { adapterSources } from '#platform';
import { Gpu } from './gpu.ts';

/** One way to ask for an adapter. */
export interface AdapterSource {
  readonly name: 'hardware' | 'llvmpipe' | 'swiftshader';
  request(): Promise<GPUAdapter | null | undefined>;
}

const opened = new Map<AdapterSource, Promise<Gpu | undefined>>();

async function open(source: AdapterSource): Promise<Gpu | undefined> {
  const known = opened.get(source);
  const gpu = await known;
  if (known && !gpu?.lost) return gpu;
  if (opened.get(source) === known)
    opened.set(
      source,
      source.request().then((adapter) => (adapter ? Gpu.open(adapter) : undefined)),
    );
  return opened.get(source);
}

/** The best adapter, or the one from the source of this name; undefined if there is none. */
export async function findGpu(name?: AdapterSource['name']): Promise<Gpu | undefined> {
  let emulated: Gpu | undefined;
  for (const source of adapterSources.filter((one) => name === undefined || one.name === name)) {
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
